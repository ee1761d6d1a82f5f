"""Turn a table with a column for each eluent level into one with a row for each."""

from dataclasses import replace

import numpy as np

from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.tables.columns.headers import RETENTION, Level, level_of, solvent_of
from qsrr.tables.columns.roles import find_column, settle_retention_kind
from qsrr.tables.table import Table
from qsrr.units import FRACTION, MILLIMOLAR, MOLAR, PERCENT

_NAME_OF_UNIT = {FRACTION: "phi", PERCENT: "percent_b", MILLIMOLAR: "eluent_mm", MOLAR: "eluent_m"}


def as_long(table: Table) -> Table:
    """Return a wide table in long form, and any other as it is."""
    levels = {header: level for header in table.columns if (level := level_of(header))}
    if len(levels) < 2 or find_column(table, RETENTION) is not None:
        return table
    levels = _one_kind(table, levels)
    header, first = next(iter(levels.items()))
    kind = settle_retention_kind(
        table, header, table.options.retention_kind or first.retention_kind
    )
    unit = table.options.strength_unit or first.unit
    if not unit and all(level.strength < 1 for level in levels.values()):
        unit = FRACTION
    if not unit:
        raise QsrrError(
            f"{table.source}: the columns {', '.join(levels)} give no unit. If they are isocratic "
            "runs, give --strength-unit; if not, choose one with --retention-column"
        )
    name = first.strength_name if first.unit == unit else _NAME_OF_UNIT[unit]
    note(f"{table.source} is wide: read {', '.join(levels)} as {kind} at several values of {name}.")
    cells = np.array([table.text(header) for header in levels], dtype=object).T
    # An empty cell is a level that was not measured; a row of them is still reported.
    kept = cells != ""
    kept[~kept.any(axis=1), 0] = True
    rows, positions = np.nonzero(kept)
    frame = table.frame.drop(columns=list(levels)).iloc[rows].reset_index(drop=True)
    frame[name] = np.array([f"{level.strength:g}" for level in levels.values()])[positions]
    frame[kind] = cells[rows, positions]
    options = replace(table.options, strength_column=name, strength_unit=unit)
    numbers, faults = [table.rows[row] for row in rows], [table.faults[row] for row in rows]
    return Table(frame, table.source, numbers, faults, options)


def _one_kind(table: Table, levels: dict[str, Level]) -> dict[str, Level]:
    """Where there are columns of k and of time, k wins, as it does in a long table."""
    order = ["logk", "ln_k", "k", "rt_min", "rt_s", "rt", ""]
    kind = min((level.retention_kind for level in levels.values()), key=order.index)
    kept = {header: level for header, level in levels.items() if level.retention_kind == kind}
    if len({level.unit for level in kept.values()}) > 1:
        raise QsrrError(f"{table.source}: the columns {', '.join(kept)} mix units of composition")
    if len(solvents := {solvent_of(level.strength_name) for level in kept.values()} - {""}) > 1:
        raise QsrrError(
            f"{table.source}: the columns {', '.join(kept)} are from runs in different solvents"
            f" ({', '.join(sorted(solvents))}); keep those of one"
        )
    return kept
