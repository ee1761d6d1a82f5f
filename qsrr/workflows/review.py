"""What qsrr makes of a table, before any job: its columns, structures and unusable rows."""

from dataclasses import dataclass

import pandas as pd

from qsrr.describing.compounds import Compounds, read_compounds
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.rows import method_columns
from qsrr.tables.columns import headers
from qsrr.tables.columns.numbers import read_numbers
from qsrr.tables.columns.roles import TableColumn, find_column
from qsrr.tables.retention.unmeasured import is_unmeasured
from qsrr.tables.table import Table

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
    return columns | {kind: TableColumn(header) for kind, header in method_columns(table).items()}


def review_table(table: Table, resources: Resources, needs_structures: bool) -> Review:
    columns = columns_taken(table)
    checked = table.take(range(min(len(table), MOST_ROWS_CHECKED)))
    if len(checked) < len(table):
        note(f"The first {len(checked):,} of {len(table):,} rows are checked here; jobs take all.")
    compounds = read_compounds(checked, resources, needs_structures)
    structure = columns.get(headers.STRUCTURE)
    typed = checked.text(structure.header) if structure else [""] * len(checked)
    faults = compounds.faults if needs_structures else checked.faults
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
