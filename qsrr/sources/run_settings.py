"""Each gradient run's dwell time, and which rows share a hold-up and a dwell time."""

import numpy as np

from qsrr.arrays import Bools, Ints
from qsrr.feedback import note, some_of, warn
from qsrr.tables.columns.headers import DWELL
from qsrr.tables.columns.roles import find_column
from qsrr.tables.retention.measurements import Measurements

# A t0 read from each chromatogram differs by a few percent between replicates.
_SAME_WITHIN_SHARE_OF_T0 = 0.05
_ROUNDING_MINUTES = 0.001


def settle_dwell_times(measured: Measurements, in_gradient: Bools, given: float | None) -> None:
    """Give each gradient run its own cell's dwell time, else `given`; refuse a bad cell's row."""
    table, own = measured.table, measured.dwell_times
    column = find_column(table, DWELL)
    if column is not None and column.is_guess and given is not None:
        column, own = None, np.full(len(table), np.nan)
    empty = np.ones(len(table), dtype=bool)
    if column is not None:
        empty = np.array([not cell for cell in table.text(column.header)])
        faults = zip(column.minutes(table)[1], in_gradient & ~empty, strict=True)
        measured.refuse([fault if matters else "" for fault, matters in faults])
        measured.refuse_where(in_gradient & (own < 0), f"{column.header} is negative")
    own = np.where(own >= 0, own, np.nan)
    stated, lacking = np.unique(own[measured.sound & (own >= 0)]), in_gradient & empty
    if given is not None:
        differing = np.flatnonzero(in_gradient & (np.abs(own - given) > _ROUNDING_MINUTES))
        if len(differing):
            warn(
                f"{table.where(int(differing[0]))}: the dwell time is {own[differing[0]]:g} min,"
                f" and --dwell says {given:g}. The column is used, in {len(differing)} such"
                " row(s); --dwell only fills empty cells."
            )
    elif len(stated) > 1:
        measured.refuse_where(lacking, "the dwell time is empty and differs between other rows")
    elif (lacking & measured.sound).any() and len(stated):
        given = float(stated[0])
        rows = some_of([table.rows[row] for row in np.flatnonzero(lacking & measured.sound)])
        warn(f"{table.source}: no dwell time in row {rows}; the others' {given:g} min is used.")
    elif (lacking & measured.sound).any():
        given = 0.0
        warn(
            "No dwell time is given, so 0 is used and saved. If the instrument has one, other"
            " gradients will be predicted wrongly: give --dwell, in minutes, or a dwell_min column."
        )
    usual = np.full(len(table), np.nan if given is None else given)
    if (by_flow := measured.method_dwell_times) is not None:
        usual = np.where(np.isfinite(by_flow), by_flow, usual)
    measured.dwell_times = np.where(lacking, usual, own)


def usual_dwell_time(
    measured: Measurements, in_gradient: Bools, given: float | None
) -> float | None:
    """The dwell time for a model to save: the one used, or `given` where none was."""
    rows = measured.sound & measured.at_usual_flow
    used = measured.dwell_times[rows & in_gradient]
    if len(used) == 0 and given is None:
        used = measured.dwell_times[rows & np.isfinite(measured.dwell_times)]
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


def by_setting(measured: Measurements, rows: Ints) -> list[Ints]:
    """Split `rows` into sets with one hold-up and one dwell time, as replicates have."""
    settings = np.column_stack([measured.hold_up_times, measured.dwell_times])
    left, sets = rows[np.lexsort(settings[rows].T[::-1])], []
    while len(left):
        first = settings[left[0]]
        differs = (np.abs(settings[left] - first) > _SAME_WITHIN_SHARE_OF_T0 * first[0]).any(axis=1)
        sets.append(np.sort(left[~differs]))
        left = left[differs]
    return sets
