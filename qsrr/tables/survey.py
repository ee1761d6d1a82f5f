"""A bounded sample of a table of any length, the same however the table is cut into chunks."""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from qsrr.tables.columns.conditions import condition_of
from qsrr.tables.columns.headers import DWELL, HOLD_UP, RETENTION, STRENGTH, meaning_of
from qsrr.tables.table import Table

_FIRST_ROWS, _SPREAD_ROWS = 200, 2000
_MOST_FORMS, _ROWS_OF_A_FORM = 40, 5
_DIGITS_ALIKE = str.maketrans("23456789", "11111111")


class Survey:
    """Keeps the first rows, an even spread of the others, and the first of each form of cell.

    So a column that is empty for a million rows is still seen for what it holds after them.
    """

    def __init__(self) -> None:
        self._seen, self._stride = 0, 1
        self._kept: list[pd.DataFrame] = []
        self._places: list[np.ndarray] = []
        self._forms: dict[str, Counter[str]] = defaultdict(Counter)

    def add(self, chunk: Table) -> None:
        places = np.arange(self._seen, self._seen + len(chunk))
        self._seen += len(chunk)
        while self._seen > _SPREAD_ROWS * self._stride:
            self._stride *= 2
        places[(places < _FIRST_ROWS) | self._has_new_form(chunk)] = 0  # no stride drops these
        kept = places % self._stride == 0
        self._kept.append(chunk.frame.set_axis(chunk.rows)[kept])
        self._places.append(places[kept])
        if sum(map(len, self._places)) > 2 * _SPREAD_ROWS:
            self.sample()

    def sample(self) -> pd.DataFrame:
        """Its index holds the rows' numbers."""
        places = np.concatenate(self._places)
        kept = places % self._stride == 0
        self._kept, self._places = [pd.concat(self._kept)[kept]], [places[kept]]
        return self._kept[0]

    def _has_new_form(self, chunk: Table) -> np.ndarray:
        is_new = np.zeros(len(chunk), dtype=bool)
        stated = {
            chunk.find(name) for name in vars(chunk.options).values() if isinstance(name, str)
        }
        for header in chunk.columns:
            meaning, forms = meaning_of(header), self._forms[header]
            if not (meaning or header in stated or condition_of(header)):
                continue
            is_number = meaning and meaning.role in (RETENTION, STRENGTH, HOLD_UP, DWELL)
            for row, cell in enumerate(chunk.text(header)):
                form = _form_of_number(cell) if is_number else cell
                if forms[form] < _ROWS_OF_A_FORM and (form in forms or len(forms) < _MOST_FORMS):
                    forms[form] += 1
                    is_new[row] = True
        return is_new


def _form_of_number(cell: str) -> str:
    if not cell.strip("-0.,") or cell.startswith("-1"):  # as placeholders are written
        return cell[:2]
    return cell.translate(_DIGITS_ALIKE).replace("0", "1")
