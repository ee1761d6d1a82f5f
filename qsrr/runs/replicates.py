"""Repeated injections: which peaks they are, and whether they agree."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.feedback import counted, note, some_of, warn
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.table import RunTable
from qsrr.tables.retention.measurements import tolerance_of

# A t0 read from each chromatogram differs by a few percent between replicates.
_SAME_WITHIN_SHARE_OF_T0 = 0.05


def by_instrument(runs: MeasuredRuns | RunTable, peaks: Ints) -> list[Ints]:
    """Split `peaks` into sets with one hold-up and one dwell time, as replicates have."""
    times = np.column_stack([runs.hold_up_times[peaks], runs.dwell_times[peaks]])
    left, sets = np.lexsort(times.T[::-1]), []
    while len(left):
        first = times[left[0]]
        differs = (np.abs(times[left] - first) > _SAME_WITHIN_SHARE_OF_T0 * first[0]).any(axis=1)
        sets.append(np.sort(peaks[left[~differs]]))
        left = left[differs]
    return sets


def replicate_sets(
    runs: MeasuredRuns, keys: Sequence[Any], in_gradient: bool = False
) -> list[Ints]:
    """The peaks that share a key, in the keys' order.

    With `in_gradient`, those under a program must share their hold-up and dwell time too.
    """
    peaks_of = defaultdict(list)
    sets: list[Ints] = []
    for peak, key in enumerate(keys):
        peaks_of[key].append(peak)
    for peaks in (np.array(peaks_of[key]) for key in sorted(peaks_of)):
        may_differ = in_gradient and len(peaks) > 1 and not runs.is_isocratic[peaks[0]]
        sets += by_instrument(runs, peaks) if may_differ else [peaks]
    return sets


def list_replicates(
    table: RunTable, runs: MeasuredRuns, sets: list[Ints], tolerance: float | None = None
) -> pd.DataFrame:
    """List the sets of several peaks, and warn of those that differ by more than `tolerance`.

    By default each set is judged by its own size: as times under a program, or else as log k.
    """
    records = []
    for peaks in (peaks for peaks in sets if len(peaks) > 1):
        is_time = tolerance is None and not runs.is_isocratic[peaks[0]]
        quantity, values = ("rt_min", runs.times) if is_time else (runs.quantity, runs.values)
        allowed = tolerance_of(quantity, values[peaks]) if tolerance is None else tolerance
        names = " / ".join(dict.fromkeys(runs.names[peak] for peak in peaks))
        listed = ", ".join(f"{value:.4g}" for value in values[peaks])
        conflicts = bool(np.ptp(values[peaks]) > allowed)
        records.append((names, table.row_numbers(runs.rows[peaks]), listed, conflicts))
    if records:
        note(f"Replicates are taken as their median, for {counted(len(records), 'measurement')}.")
    if bad := [f"{name} (rows {rows}: {values})" for name, rows, values, bad in records if bad]:
        warn(f"{table.table.source}: conflicting replicates: {some_of(bad, 5)}.")
    return pd.DataFrame(records, columns=["compound", "rows", "values", "conflicting"])
