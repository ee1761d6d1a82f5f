"""The apostrophe that stops a spreadsheet from running a cell of a CSV file as a formula."""

import math

from qsrr.tables.columns.numbers import parse_number

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def is_formula(cell: object) -> bool:
    if not isinstance(cell, str) or len(cell) < 2 or not cell.startswith(_FORMULA_STARTS):
        return False
    return math.isnan(parse_number(cell))


def unguarded(cell: str) -> str:
    """
    >>> [unguarded(cell) for cell in ("'-OH form", "'t Hooft's dye", "5'-AMP")]
    ['-OH form', "'t Hooft's dye", "5'-AMP"]
    """
    return cell[1:] if cell.startswith("'") and is_formula(cell[1:]) else cell
