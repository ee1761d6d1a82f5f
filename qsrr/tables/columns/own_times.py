"""A row's own hold-up or dwell time, beside the one that the user gives for all rows."""

import numpy as np

from qsrr.arrays import Floats
from qsrr.feedback import note, warn
from qsrr.tables.columns.roles import TableColumn, find_column
from qsrr.tables.table import Table


def own_time_column(table: Table, role: str, given: float | None) -> TableColumn | None:
    """The column of t0 or of dwell times. The user's value beats one whose header is a guess."""
    column = find_column(table, role)
    if column is None or given is None:
        return column
    if column.is_guess:
        note(
            f"{table.source}: --{role} applies; the column '{column.header}' is only carried along."
        )
        return None
    own = column.minutes(table.survey)[0]
    if (np.abs(own - given) > 0.05 * given + 1e-9).any():
        warn(
            f"{table.source}: the column '{column.header}' differs from --{role} or the method,"
            f" {given:g} min. It applies row by row, and that value only where it is empty."
        )
    return column


def hold_up_times(table: Table, column: TableColumn | None, default: float | None) -> Floats:
    """Each row's own t0; the default only where its cell is empty."""
    times = own_times(table, column, default)
    return np.where(times > 0, times, np.nan)


def own_times(table: Table, column: TableColumn | None, default: Floats | float | None) -> Floats:
    fallback = np.nan if default is None else default
    if column is None:
        return np.full(len(table), fallback)
    empty = np.array([not cell for cell in table.text(column.header)])
    return np.where(empty, fallback, column.minutes(table)[0])
