"""Tell two peaks that share a name from the replicates of one."""

from collections.abc import Callable, Mapping

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.errors import QsrrError
from qsrr.notes import some_of
from qsrr.tables.measurements import Measurements

# Ratios of two times, in a gradient and in an isocratic run.
_APART = {True: 1.05, False: 1.1}
_FAR_APART = {True: 1.35, False: 1.5}
_FEWEST_THAT_DRIFT = 3


def refuse_namesakes(
    measured: Measurements, rows_of: Mapping[str, Ints], by_instrument: Callable[[Ints], list[Ints]]
) -> None:
    """Stop if a name stands for several peaks, whose median would be the time of none.

    They lie far apart in one run, or apart in several. If most compounds have the latter, it is
    the times that have drifted between injections.
    """
    table = measured.table
    pooled = [table.text(h) for name in table.options.pool or () if (h := table.find(name))]
    runs, in_gradient = np.array(measured.runs), np.array(measured.gradients, dtype=bool)
    times = np.where(in_gradient, measured.times, 1 + 10**measured.log_k)
    far: dict[str, Ints] = {}
    repeatedly: dict[str, Ints] = {}
    for name, rows in rows_of.items():
        names, counts = np.unique(runs[rows], return_counts=True)
        sets = [
            one
            for run in names[counts > 1]
            for own in [rows[runs[rows] == run]]
            for one in (by_instrument(own) if in_gradient[own[0]] else [own])
        ]
        # Rows that differ in a pooled column are replicates by the user's word.
        sets = [one for one in sets if all(len({c[row] for row in one}) == 1 for c in pooled)]
        apart = [one for one in sets if _are_peaks(times[one], _APART[bool(in_gradient[one[0]])])]
        for one in apart:
            if _are_peaks(times[one], _FAR_APART[bool(in_gradient[one[0]])]):
                far.setdefault(name, one)
        if len(apart) > 1:
            repeatedly[name] = apart[0]
    has_drift = len(repeatedly) >= _FEWEST_THAT_DRIFT and len(repeatedly) > len(rows_of) / 2
    if found := far if has_drift else repeatedly | far:
        raise _error(measured, found)


def _are_peaks(times: Floats, ratio: float) -> bool:
    """Where most rows agree, the others are slips, which the median passes over."""
    ordered = np.sort(times)
    groups = np.cumsum(np.r_[False, ordered[1:] > ratio * ordered[:-1]])
    return bool(np.bincount(groups).max() <= len(times) / 2)


def _error(measured: Measurements, found: dict[str, Ints]) -> QsrrError:
    (name, rows), others = next(iter(found.items())), list(found)[1:]
    has_times = np.isfinite(measured.times[rows]).all()
    values = [f"{value:.4g}" for value in (measured.times if has_times else measured.log_k)[rows]]
    at = f"{some_of(values)} min" if has_times else f"log k = {some_of(values)}"
    return QsrrError(
        f"{measured.table.source}, rows {some_of([measured.table.rows[row] for row in rows])}:"
        f" '{name}' has several peaks in one run, at {at}, too far apart for replicates. Give each"
        f" compound a name of its own, such as '{name} 1' and '{name} 2', or remove the wrong row."
        + (f" The same holds for {some_of(others)}." if others else "")
    )
