"""Tell two peaks that share a name from the replicates of one."""

from collections import defaultdict
from statistics import median_low
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.errors import QsrrError
from qsrr.feedback import some_of, warn
from qsrr.runs.replicates import by_instrument
from qsrr.runs.table import RunTable
from qsrr.tables.peaks.cells import Cells


class _Limit(NamedTuple):
    """The ratio of two times, and the least gap: in minutes, or in t0 in an isocratic run."""

    in_gradient: float
    isocratic: float
    gap: float


_FAR_APART, _APART = _Limit(1.35, 1.5, 0.2), _Limit(1.08, 1.15, 0.3)
_DOUBTFUL, _DISTINCT = _Limit(1.025, 1.05, 0.15), _Limit(1.01, 1.02, 0.05)
_UNLIKE_AREAS = 3.0


class _Repeats(NamedTuple):
    """One name's rows in one run. `drift` is the usual ratio of the other names' times there."""

    rows: Ints
    times: Floats
    in_gradient: bool
    drift: float
    has_unlike_areas: bool

    def are_peaks(self, limit: _Limit, beyond_drift: bool = True) -> bool:
        """Where most rows agree, the others are slips, which the median passes over."""
        ratio = limit.in_gradient if self.in_gradient else limit.isocratic
        ratio = max(ratio, self.drift**2) if beyond_drift else ratio
        ordered = np.sort(self.times)
        is_gap = (ordered[1:] > ratio * ordered[:-1]) & (np.diff(ordered) > limit.gap)
        return bool(np.bincount(np.cumsum(np.r_[False, is_gap])).max() <= len(ordered) / 2)


def refuse_namesakes(measured: RunTable) -> None:
    """Stop if a name stands for several peaks, whose median would be the time of none.

    They lie far apart in one run, or apart in several. Closer ones get a warning, if the gap is in
    every run or their areas differ.
    """
    certain: dict[str, Ints] = {}
    doubts = []
    for name, sets in _repeats(measured).items():
        far = [one for one in sets if one.are_peaks(_FAR_APART, beyond_drift=False)]
        apart = [one for one in sets if one.are_peaks(_APART)]
        unlike = [one for one in sets if one.has_unlike_areas and one.are_peaks(_DISTINCT)]
        if far or len(apart) > 1:
            certain[name] = (far or apart)[0].rows
        elif unlike:
            doubts.append((name, unlike[0].rows, "their areas differ over threefold"))
        elif len(sets) > 1 and all(one.are_peaks(_DOUBTFUL) for one in sets):
            doubts.append((name, sets[0].rows, "its other repeated runs have such a gap too"))
    for name, rows in certain.items():
        others = list(certain)[1:]
        raise QsrrError(
            f"{_where(measured, rows)}: '{name}' has several peaks in one run, at"
            f" {_values(measured, rows)}, too far apart for replicates. Give each compound a name"
            f" of its own, such as '{name} 1' and '{name} 2', or remove the wrong row."
            + (f" The same holds for {some_of(others)}." if others else "")
        )
    for name, rows, why in doubts:
        warn(
            f"{_where(measured, rows)}: '{name}' is at {_values(measured, rows)} in one run, and"
            f" {why}. The rows are taken as replicates; if they are different compounds, such as"
            " isomers, give each a name of its own."
        )


def _repeats(measured: RunTable) -> dict[str, list[_Repeats]]:
    table = measured.table
    pooled = [table.text(h) for name in table.options.pool or () if (h := table.find(name))]
    runs, in_gradient = np.array(measured.run_labels), measured.in_gradient
    times = np.where(in_gradient, measured.times, 1 + 10**measured.log_k)
    areas = Cells(table).sizes(r"(peak)?area.*")
    by_run: dict[str, list[tuple[str, Ints]]] = defaultdict(list)
    for name, rows in measured.rows_of_compounds().items():
        for run in dict.fromkeys(runs[rows]):
            own = rows[runs[rows] == run]
            sets = by_instrument(measured, own) if len(own) > 1 and in_gradient[own[0]] else [own]
            by_run[run] += [(name, one) for one in sets]
    found: dict[str, list[_Repeats]] = defaultdict(list)
    for named in by_run.values():
        drifts, loads = ([_ratio(values[rows]) for _, rows in named] for values in (times, areas))
        for place, (name, rows) in enumerate(named):
            # Rows that differ in a pooled column are replicates by the user's word.
            if len(rows) > 1 and all(len({cells[row] for row in rows}) == 1 for cells in pooled):
                is_unlike = loads[place] > _UNLIKE_AREAS * _of_others(loads, place)
                drift, is_gradient = _of_others(drifts, place), bool(in_gradient[rows[0]])
                found[name].append(_Repeats(rows, times[rows], is_gradient, drift, is_unlike))
    return found


def _ratio(values: Floats) -> float:
    known = values[values > 0]
    return float(known.max() / known.min()) if len(known) > 1 else 1.0


def _of_others(ratios: list[float], place: int) -> float:
    """What most compounds share is the injections' doing."""
    return median_low(ratios[:place] + ratios[place + 1 :] or [1.0])


def _where(measured: RunTable, rows: Ints) -> str:
    return f"{measured.table.source}, rows {some_of([measured.table.rows[row] for row in rows])}"


def _values(measured: RunTable, rows: Ints) -> str:
    has_times = np.isfinite(measured.times[rows]).all()
    values = [f"{value:.4g}" for value in (measured.times if has_times else measured.log_k)[rows]]
    return f"{some_of(values)} min" if has_times else f"log k = {some_of(values)}"
