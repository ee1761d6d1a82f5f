"""Numbers as people type them: decimal commas, grouped thousands, a unit after the digits."""

import math
import re
import unicodedata
from collections import Counter

import numpy as np

from qsrr.arrays import Floats
from qsrr.errors import QsrrError
from qsrr.tables.table import Table
from qsrr.units import FRACTION

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*([.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SUFFIXES = {"rt_min": "min", "rt": "min", "rt_s": "s", "%": "%", FRACTION: "%", "mM": "mm"}


def parse_number(text: str) -> float:
    """One cell as a finite number, or NaN. A lone comma is a decimal mark.

    >>> [parse_number(text) for text in ("1,5", "1.234,5", "1 234.5", "−2e-1", "n.d.")]
    [1.5, 1234.5, 1234.5, -0.2, nan]
    """
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    text = text.strip().removeprefix("'")
    grouped = _GROUPED.fullmatch(text)
    if grouped and not _EITHER.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    value = float(text) if _NUMBER.fullmatch(text) else math.nan
    return value if math.isfinite(value) else math.nan


def read_numbers(table: Table, column: str, unit: str = "") -> tuple[Floats, list[str]]:
    """A column's values, and for each cell that has none, why."""
    cells = table.text(column)
    suffix = _SUFFIXES.get(unit, "")
    bare = [
        cell[: -len(suffix)].strip() if suffix and cell.lower().endswith(suffix) else cell
        for cell in cells
    ]
    values = np.array([parse_number(cell) for cell in bare], dtype=float)
    if unit == FRACTION:
        values[[cell.endswith("%") for cell in cells]] /= 100
    faults = [
        "" if known else f"{column} is " + (f"'{cell[:30]}', not a number" if cell else "empty")
        for cell, known in zip(cells, np.isfinite(values), strict=True)
    ]
    for index in _doubtful_marks(bare, values):
        values[index] = np.nan
        faults[index] = f"{column} is '{cells[index]}', whose mark may be decimal or thousands"
    return values, faults


def _doubtful_marks(cells: list[str], values: Floats) -> list[int]:
    """Cells such as 1,234 that disagree with how the rest of their column marks decimals."""
    numbers = [(index, cell) for index, cell in enumerate(cells) if np.isfinite(values[index])]
    either = [(index, cell[-4]) for index, cell in numbers if _EITHER.fullmatch(cell)]
    if not either:
        return []
    clear = [cell for _, cell in numbers if not _EITHER.fullmatch(cell)]
    marks = Counter(mark[-1] for cell in clear if (mark := re.findall("[.,]", cell)))
    if not marks and any(len(cell.lstrip("+-")) >= 3 and cell.isdigit() for cell in clear):
        marks = Counter(".")  # 987 beside 1,234
    usual = (marks or Counter(mark for _, mark in either)).most_common(1)[0][0]
    return [index for index, mark in either if mark != usual]


def required_numbers(table: Table, column: str, unit: str = "") -> Floats:
    values, faults = read_numbers(table, column, unit)
    for index, fault in enumerate(faults):
        if fault:
            raise QsrrError(f"{table.where(index)}: {fault}")
    return values
