"""What qsrr makes of a table, before any job: its columns, structures and unusable rows."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from qsrr.describing.compounds import Compounds, read_compounds
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import note, silence, warn
from qsrr.locations import input_path
from qsrr.method.description import Method
from qsrr.method.method_files import method_file_cells, method_file_column, method_of_cell
from qsrr.method.rows import method_columns
from qsrr.tables.columns import headers
from qsrr.tables.columns.numbers import read_numbers
from qsrr.tables.columns.roles import TableColumn, find_column
from qsrr.tables.formats.choosing import open_grid
from qsrr.tables.read import is_file, read_table
from qsrr.tables.retention.unmeasured import is_unmeasured
from qsrr.tables.table import Table, TableOptions

MOST_ROWS_CHECKED = 20_000
_ROLES = (
    *(headers.STRUCTURE, headers.NAME, headers.RETENTION, headers.STRENGTH, headers.HOLD_UP),
    *(headers.GRADIENT, headers.DWELL, headers.FEATURE),
)


@dataclass(frozen=True)
class Review:
    """`refused` has a `row`, `name`, `structure` and `reason` for each unusable row.

    The rows that only lack a measured value are `unmeasured`.
    """

    table: Table
    columns: dict[str, TableColumn]
    compounds: Compounds
    refused: pd.DataFrame
    unmeasured: list[int]


def columns_taken(table: Table) -> dict[str, TableColumn]:
    columns: dict[str, TableColumn] = {}
    for role in _ROLES:
        try:
            columns |= {role: found} if (found := find_column(table, role)) else {}
        except QsrrError as error:  # the user is about to choose
            warn(f"{error}.")
    further = method_columns(table) | {"methods": method_file_column(table)}
    return columns | {kind: TableColumn(header) for kind, header in further.items() if header}


def named_method_files(source: object, options: TableOptions | None) -> dict[str, Path]:
    """By its cell, each method file that a table names. Any job reports an unreadable table."""
    with suppress(QsrrError, OSError, ValueError, EOFError), silence(), ExitStack() as stack:
        if is_file(source):  # the headers spare most tables a second reading
            grid = open_grid(input_path(str(source)), "", options or TableOptions(), stack)
            if not any("method" in one.lower() for one in grid.header):
                return {}
        elif not isinstance(source, pd.DataFrame):
            return {}
        table = read_table(source if isinstance(source, pd.DataFrame) else str(source), options)
        return {one: table.path_of(one) for one in dict.fromkeys(method_file_cells(table)) if one}
    return {}


def review_table(table: Table, resources: Resources, needs_structures: bool) -> Review:
    columns = columns_taken(table)
    checked = table.take(range(min(len(table), MOST_ROWS_CHECKED)))
    if len(checked) < len(table):
        note(f"The first {len(checked):,} of {len(table):,} rows are checked here; jobs take all.")
    compounds = read_compounds(checked, resources, needs_structures)
    structure = columns.get(headers.STRUCTURE)
    typed = checked.text(structure.header) if structure else [""] * len(checked)
    faults = compounds.faults if needs_structures else checked.faults
    files = method_file_cells(checked)
    methods = {one: method_of_cell(table, one, Method()) for one in dict.fromkeys(files) if one}
    unread = {one: found for one, found in methods.items() if isinstance(found, str)}
    faults = [fault or unread.get(file, "") for fault, file in zip(faults, files, strict=True)]
    gaps = _without_retention(checked, columns.get(headers.RETENTION))
    cells = checked.text(columns[headers.RETENTION].header) if any(gaps) else gaps
    is_empty = [bool(gap) and is_unmeasured(cell) for gap, cell in zip(gaps, cells, strict=True)]
    gaps = [gap * (not empty) for gap, empty in zip(gaps, is_empty, strict=True)]
    listed = pd.DataFrame(
        {
            "row": checked.rows,
            "name": compounds.names,
            "structure": typed,
            "reason": [fault or gap for fault, gap in zip(faults, gaps, strict=True)],
        }
    )
    is_refused = listed["reason"] != ""
    unmeasured = listed["row"][~is_refused & pd.Series(is_empty, dtype=bool)].tolist()
    return Review(table, columns, compounds, listed[is_refused], unmeasured)


def _without_retention(table: Table, column: TableColumn | None) -> list[str]:
    if column is None:
        return [""] * len(table)
    read = column.minutes(table) if column.is_time else read_numbers(table, column.header)
    return [fault and f"not used as a measurement: {fault}" for fault in read[1]]
