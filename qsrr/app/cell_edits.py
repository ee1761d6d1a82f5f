"""Cells that are typed or pasted into a table."""

import math

import pandas as pd

from qsrr.app.outcomes import attempt, report
from qsrr.errors import QsrrError
from qsrr.feedback import counted, some_of
from qsrr.tables.columns.headers import NAME, STRUCTURE, meaning_of
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.columns.roles import find_column
from qsrr.tables.table import Table


def with_block(table: Table, row: int, header: str, block: list[list[str]]) -> pd.DataFrame:
    """The table's cells, with a block put in from that cell on. Rows are added as needed.

    A block that begins with the table's names goes to the rows of those names.
    """
    frame, left = table.frame.astype(object), table.columns.index(header)
    if len(block) > 1 and _is_heading(table, block):
        report(f"The first row, {some_of(block[0], 3)}, is taken for headers and left out.")
        block = block[1:]
    name, structure = (_header(table, role) for role in (NAME, STRUCTURE))
    columns, rows = table.columns[left:], list(range(row, row + len(block)))
    if name and (named := _rows_by_name(table.text(name), block)):
        columns, rows = [name, *(one for one in columns if one != name)], named
        report(f"{counted(len(rows), 'row')} pasted, each into the row of its name.")
    if (width := max(map(len, block))) > len(columns):
        raise QsrrError(f"there is no room for {counted(width, 'column')} from '{header}' on")
    edited = frame.reindex(range(max(len(frame), max(rows) + 1)), fill_value="")
    for place, cells in zip(rows, block, strict=True):
        for column, text in zip(columns, cells, strict=False):
            edited.loc[place, column] = text
    if name and structure and structure not in columns[:width] and width * len(block) > 1:
        _warn_of_new_names(table, edited, name, structure)
    return edited


def _header(table: Table, role: str) -> str | None:
    column = attempt(lambda: find_column(table, role)).value
    return column.header if column else None


def _is_heading(table: Table, block: list[list[str]]) -> bool:
    """Of words that are headers; or, in a block of several columns, words above numbers."""
    first, second = block[:2]
    if any(not math.isnan(parse_number(cell)) for cell in first):
        return False
    is_known = [bool(table.find(cell) or meaning_of(cell)) for cell in first if cell]
    has_numbers = any(not math.isnan(parse_number(cell)) for cell in second)
    return bool(is_known) and (all(is_known) or (has_numbers and any(is_known)))


def _rows_by_name(names: list[str], block: list[list[str]]) -> list[int]:
    """Empty unless the block has further columns, and its first tells some of the rows apart."""
    known, pasted = [one.casefold() for one in names], [one[0].casefold() for one in block]
    shared = set(known) & set(pasted) - {""}
    if not shared or max(map(len, block)) < 2:
        return []
    if any(known.count(one) > 1 or pasted.count(one) > 1 for one in shared):
        return []
    new = iter(range(len(known), len(known) + len(pasted)))
    return [known.index(one) if one in shared else next(new) for one in pasted]


def _warn_of_new_names(table: Table, edited: pd.DataFrame, name: str, structure: str) -> None:
    each = zip(table.rows, table.text(name), edited[name], table.text(structure), strict=False)
    if rows := [
        row
        for row, old, new, smiles in each
        if old and smiles and old.casefold() != str(new).casefold()
    ]:
        report(
            f"The name has changed in row{'s' * (len(rows) > 1)} {some_of(rows)}, and the structure"
            " has not. Check that they belong together, or Undo",
            is_warning=True,
        )
