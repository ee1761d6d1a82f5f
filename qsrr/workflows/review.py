"""What qsrr makes of a table, before any job: its columns, structures and unusable rows."""

from dataclasses import dataclass

import pandas as pd

from qsrr.describing.compounds import Compounds, read_compounds
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.method.rows import method_columns
from qsrr.notes import note, warn
from qsrr.tables import headers
from qsrr.tables.columns import Column, find_column
from qsrr.tables.numbers import read_numbers
from qsrr.tables.table import Table

MOST_ROWS_CHECKED = 20_000
_ROLES = (
    *(headers.STRUCTURE, headers.NAME, headers.RETENTION, headers.STRENGTH, headers.HOLD_UP),
    *(headers.GRADIENT, headers.DWELL, headers.FEATURE),
)


@dataclass(frozen=True)
class Review:
    """`refused` has a `row`, `name`, `structure` and `reason` for each unusable row."""

    table: Table
    columns: dict[str, Column]
    compounds: Compounds
    refused: pd.DataFrame


def review_table(table: Table, resources: Resources, needs_structures: bool) -> Review:
    columns: dict[str, Column] = {}
    for role in _ROLES:
        try:
            columns |= {role: found} if (found := find_column(table, role)) else {}
        except QsrrError as error:  # the user is about to choose
            warn(f"{error}.")
    columns |= {kind: Column(header) for kind, header in method_columns(table).items()}
    checked = table.take(range(min(len(table), MOST_ROWS_CHECKED)))
    if len(checked) < len(table):
        note(f"The first {len(checked):,} of {len(table):,} rows are checked here; jobs take all.")
    compounds = read_compounds(checked, resources, needs_structures)
    structure = columns.get(headers.STRUCTURE)
    typed = checked.text(structure.header) if structure else [""] * len(checked)
    faults = compounds.faults if needs_structures else checked.faults
    gaps = _without_retention(checked, columns.get(headers.RETENTION))
    listed = pd.DataFrame(
        {
            "row": checked.rows,
            "name": compounds.names,
            "structure": typed,
            "reason": [fault or gap for fault, gap in zip(faults, gaps, strict=True)],
        }
    )
    return Review(table, columns, compounds, listed[listed["reason"] != ""])


def _without_retention(table: Table, column: Column | None) -> list[str]:
    if column is None:
        return [""] * len(table)
    read = column.minutes(table) if column.is_time else read_numbers(table, column.header)
    return [fault and f"not used as a measurement: {fault}" for fault in read[1]]
