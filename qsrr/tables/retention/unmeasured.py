"""Cells that say that there is no measurement, which is no fault of their row."""

import re

import numpy as np

from qsrr.arrays import Bools
from qsrr.tables.columns.headers import RETENTION
from qsrr.tables.columns.roles import find_column
from qsrr.tables.table import Table

_NOTHING = re.compile(
    r"[-–—?]*|n\.?/?[adf]\.?|#n/a|nan|null|none|not (yet )?(seen|found|detected|measured)", re.I
)


def is_unmeasured(cell: str) -> bool:
    """
    >>> [is_unmeasured(cell) for cell in ("", "n.d.", "not found", "-3", "7,2.5")]
    [True, True, True, False, False]
    """
    return _NOTHING.fullmatch(cell.strip()) is not None


def lack_only_their_value(table: Table, faults: list[str]) -> Bools:
    """For each row, whether its fault is that it has no retention."""
    if not any(faults) or (column := find_column(table, RETENTION)) is None:
        return np.zeros(len(table), dtype=bool)
    pairs = zip(table.text(column.header), faults, strict=True)
    return np.array(
        [is_unmeasured(x) and why.startswith(f"{column.header} is") for x, why in pairs]
    )
