"""Each gradient run's dwell time, and the one that a model remembers."""

from dataclasses import replace

import numpy as np

from qsrr.arrays import Bools
from qsrr.feedback import counted, note, some_of, warn
from qsrr.runs.table import RunTable
from qsrr.tables.columns.headers import DWELL
from qsrr.tables.columns.roles import find_column

_ROUNDING_MINUTES = 0.001


def with_dwell_times(runs: RunTable, in_gradient: Bools) -> RunTable:
    """Give each gradient run its own cell's dwell time, else its method's; refuse a bad cell."""
    table, own, of_method = runs.table, runs.dwell_times, runs.methods.dwell_times
    column, lacking = find_column(table, DWELL), in_gradient
    if column is not None and column.is_guess and np.isfinite(of_method).any():
        own = np.full(len(table), np.nan)
    elif column is not None:
        is_typed = np.array(table.text(column.header), dtype=bool)
        faults = zip(column.minutes(table)[1], in_gradient & is_typed, strict=True)
        runs = runs.refusing([fault if matters else "" for fault, matters in faults])
        runs = runs.refusing_where(in_gradient & (own < 0), f"{column.header} is negative")
        own, lacking = np.where(own >= 0, own, np.nan), in_gradient & ~is_typed
    differing = np.flatnonzero(in_gradient & (np.abs(own - of_method) > _ROUNDING_MINUTES))
    for row in differing[:1].tolist():
        warn(
            f"{table.where(row)}: the dwell time is {own[row]:g} min, and --dwell or the method"
            f" says {of_method[row]:g}. The column is used, in {counted(len(differing), 'row')};"
            " the other value only fills empty cells."
        )
    stated = np.unique(own[runs.sound & (own >= 0)])
    unknown = lacking & np.isnan(of_method) & runs.sound
    if len(stated) > 1:
        runs = runs.refusing_where(
            unknown, "the dwell time is empty and differs between other rows"
        )
    elif unknown.any() and len(stated):
        rows = some_of([table.rows[row] for row in np.flatnonzero(unknown)])
        warn(f"{table.source}: no dwell time in row {rows}; the others' {stated[0]:g} min is used.")
    elif unknown.any():
        which = f" for {counted(int(unknown.sum()), 'row')}" * bool(np.isfinite(of_method).any())
        warn(
            f"No dwell time is given{which}, so 0 is used and saved. If the instrument has one,"
            " other gradients will be predicted wrongly: give --dwell, in minutes, or a dwell_min"
            " column."
        )
    usual = np.where(unknown, stated[0] if len(stated) else 0.0, of_method)
    return replace(runs, dwell_times=np.where(lacking, usual, own))


def usual_dwell_time(runs: RunTable) -> float | None:
    """The one that most gradient runs had; or the method's, where there are none."""
    given, used = runs.method.dwell_time, runs.dwell_times[runs.usual_rows & runs.in_gradient]
    if len(used) == 0 and given is None:
        used = runs.dwell_times[runs.usual_rows & np.isfinite(runs.dwell_times)]
    if len(used) == 0:
        return given
    values, counts = np.unique(used, return_counts=True)
    usual = given if given is not None and given in values else float(values[counts.argmax()])
    if len(values) > 1:
        note(
            f"The runs have dwell times from {values[0]:g} to {values[-1]:g} min. The model saves"
            f" {usual:g}; give --dwell when you predict for another instrument."
        )
    return usual
