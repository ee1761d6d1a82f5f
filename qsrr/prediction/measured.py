"""A compound's own measurement, for the rows that ask for the method it was measured under."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.elution.programs import Program
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.description import Method
from qsrr.prediction.evaluation import Results
from qsrr.prediction.plan import Cases, Plan
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.measured import Measured
from qsrr.tables.columns.headers import DWELL, HOLD_UP, INDEX
from qsrr.tables.retention.measurements import tolerance_of

# The scale of the difference between two injections: a fixed part, and a share of the value.
_REPEATABILITY = {"rt_min": (0.01, 0.005), "logk": (0.005, 0.0), INDEX: (1.0, 0.002)}
_DEGREES_OF_FREEDOM = 4
_SAME_SIZE, _SAME_STRENGTH, _SAME_MINUTES = 0.02, 1e-3, 2e-3
# As shares of t0. One that was read from each chromatogram scatters about the model's own.
_SAME_IF_STATED, _SAME_IF_REMEMBERED = 0.02, 0.05
_FAR = 2.0  # times the 90 % bound
_FAR_OFF = "this follows its measured retention, which is far from what its structure suggests"
_WORDS = {"rt_min": "time", "logk": "log k", INDEX: "index"}


def with_measured(
    results: Results, measured: Measured, structures: list[str], cases: Cases, plan: Plan
) -> dict[str, Floats]:
    """The columns of measured values. `results` takes them up, or warns of those far from it."""
    runs, found = measured.runs, {}
    peaks = _Matcher(measured, cases, plan).peaks_by_row(structures, results.faults)
    for quantity, values in (("logk", runs.log_k), ("rt_min", runs.times), (INDEX, runs.indices)):
        is_asked = quantity == runs.quantity or quantity in results.quantities
        if is_asked and np.isfinite(values).any():
            found[quantity] = np.full((3, len(cases.rows)), np.nan)
            for row, own in peaks.items():
                if len(known := values[own][np.isfinite(values[own])]):
                    found[quantity][:, row] = np.median(known), known.min(), known.max()
    shown = {quantity: one for quantity, one in found.items() if quantity in results.quantities}
    if measured.replaces_predictions:
        _replace(results, shown, cases, plan.level)
    elif shown:
        quantity = runs.quantity if runs.quantity in shown else next(iter(shown))
        _warn_of_distance(results, quantity, shown[quantity][0], plan.level)
    is_far_off = [structures[row] in measured.far_off for row in cases.rows]
    results.warn(np.flatnonzero(is_far_off), _FAR_OFF)
    return {f"measured_{quantity}": one[0] for quantity, one in found.items()}


@dataclass(frozen=True)
class _Matcher:
    measured: Measured
    cases: Cases
    plan: Plan

    def peaks_by_row(self, structures: list[str], faults: list[str]) -> dict[int, list[int]]:
        """A compound's own peaks come before those of its mirror image."""
        measured, cases, asked = self.measured, self.cases, self.cases.methods
        assert asked is not None
        of_mirror_image, same_until = cache(measured.peaks_of_mirror_image), cache(self._same_until)
        found = {}
        for row, compound in enumerate(cases.rows.tolist()):
            number, smiles = int(asked.of_row[compound]), structures[compound]
            if faults[row] or asked.unread[number]:
                continue
            for peaks in (measured.peaks_of(smiles), of_mirror_image(smiles)):
                run = cases.programs[row] or float(np.nan_to_num(cases.strengths[row]))
                if same := [
                    peak
                    for peak in peaks
                    if self._fits(peak, row, same_until(measured.runs.of_row[peak], number, run))
                ]:
                    found[row] = same
                    break
        return found

    def _same_until(self, run: int, number: int, asked: Program | float) -> float:
        """The minutes for which a measured run is the one that is asked for."""
        assert self.cases.methods is not None
        runs, method = self.measured.runs, self.cases.methods.methods[number]
        own = runs.methods[run]
        if not (_is_same_size(own, method) and self.measured.is_same_chemistry(own, method)):
            return 0.0
        if self.plan.axis is None:
            return np.inf
        program = asked if isinstance(asked, Program) else Program((0.0,), (asked,), (1.0,))
        return time_of_parting(runs.programs[run], program)

    def _fits(self, peak: int, row: int, same_until: float) -> bool:
        """Whatever the pump does after a peak has left the column cannot move that peak."""
        runs = self.measured.runs
        if np.isnan(runs.times[peak]):  # a k or an index does not depend on the instrument
            return same_until == np.inf
        return bool(runs.times[peak] <= same_until) and self._is_same_instrument(runs, peak, row)

    def _is_same_instrument(self, runs: MeasuredRuns, peak: int, row: int) -> bool:
        given, columns, cases = self.plan.setup.given, self.plan.columns, self.cases
        is_fixed, t0 = self.plan.axis is None, runs.hold_up_times[peak]

        def differs(own: float, asked: float, is_stated: object, was_assumed: bool) -> bool:
            allowed = np.inf if was_assumed or is_fixed else _SAME_IF_REMEMBERED
            return bool(abs(own - asked) > t0 * (_SAME_IF_STATED if is_stated else allowed))

        states_t0 = given.t0_min or given.column.porosity or columns[HOLD_UP]
        if differs(t0, cases.hold_up_times[row], states_t0, runs.assumes_hold_up[peak]):
            return False
        if is_fixed or np.ptp(runs.programs[runs.of_row[peak]].strengths) == 0:
            return True
        states_dwell = (given.dwell_ml, given.dwell_min) != (None, None) or columns[DWELL]
        dwell_times = runs.dwell_times[peak], cases.dwell_times[row]
        return not differs(*dwell_times, states_dwell, runs.assumes_dwell[peak])


def _is_same_size(first: Method, second: Method) -> bool:
    """In flow and column, as far as both state them."""
    sizes = (
        (one.flow_ml_min, one.column.length_mm, one.column.diameter_mm) for one in (first, second)
    )
    return all(
        abs(own / other - 1) <= _SAME_SIZE
        for own, other in zip(*sizes, strict=True)
        if own and other
    )


def time_of_parting(first: Program, second: Program) -> float:
    """The minutes from the injection for which two programs are the same.

    >>> time_of_parting(Program.parse("0:5,20:95"), Program.parse("0:5,10:50,20:95,25:95,26:5"))
    25.0
    >>> time_of_parting(Program.parse("0:40"), Program.parse("0:40,30:40"))
    inf
    """
    if abs(first.delay - second.delay) > _SAME_MINUTES:
        return 0.0
    edges = np.unique([*first.times, *second.times])
    lengths = np.append(np.diff(edges), 1.0)
    times = edges[:, None] + lengths[:, None] * np.array([0.1, 0.5, 0.9])

    def delivered(program: Program) -> Floats:
        flows = np.array(program.flows or np.ones(len(program.times)))
        return np.hstack(
            [program.strength_at(times), np.interp(times, program.times, flows / flows[0])]
        )

    is_same = np.isclose(delivered(first), delivered(second), rtol=_SAME_STRENGTH).all(axis=1)
    partings = edges[~is_same & (lengths > _SAME_MINUTES)]
    return float(partings[0] - first.delay) if len(partings) else np.inf


def _replace(results: Results, found: dict[str, Floats], cases: Cases, level: float) -> None:
    """`found` has rows for each quantity's median, lowest and highest replicate."""
    has = {quantity: np.isfinite(one[0]) for quantity, one in found.items()}
    rows = np.flatnonzero(np.any([*has.values()], axis=0))
    if len(rows) == 0:
        return
    errors = ErrorQuantiles.student(_DEGREES_OF_FREEDOM)
    for row in rows:
        results.warnings[row], results.errors[row], results.in_domain[row] = [], errors, True
    disagree = np.zeros(len(cases.rows), dtype=bool)
    for quantity, (value, lowest, highest) in found.items():
        fixed, share = _REPEATABILITY[quantity]
        margin, own = errors.size_at(level) * np.hypot(fixed, share * value), has[quantity]
        ends = np.minimum(value - margin, lowest), np.maximum(value + margin, highest)
        results.quantities[quantity][:, own] = np.array([value, *ends])[:, own]
        if own.any():
            disagree |= highest - lowest > tolerance_of(quantity, value)
    results.warn(np.flatnonzero(disagree), "its measurements disagree, and this is their median")
    if {"logk", "rt_min"} <= results.quantities.keys():
        _derive_the_other(results, rows, has, cases.hold_up_times)
        results.warn(rows[np.isnan(cases.hold_up_times[rows])], "no t0, so no time")


def _derive_the_other(results: Results, rows: Ints, has: dict[str, Bools], t0: Floats) -> None:
    """A time from a measured k, or the reverse. Its interval stays as wide, as t0 may be off."""
    log_k, times = results.quantities["logk"], results.quantities["rt_min"]
    no_k, no_time = (rows[~has[one][rows]] if one in has else rows for one in ("logk", "rt_min"))
    times[:, no_time] *= t0[no_time] * (1 + 10 ** log_k[0, no_time]) / times[0, no_time]
    no_k = no_k[times[0, no_k] > t0[no_k]]
    log_k[:, no_k] += np.log10(times[0, no_k] / t0[no_k] - 1) - log_k[0, no_k]


def _warn_of_distance(results: Results, quantity: str, values: Floats, level: float) -> None:
    for row in np.flatnonzero(np.isfinite(values)):
        (predicted, low, high), errors = results.quantities[quantity][:, row], results.errors[row]
        distance = abs(values[row] - predicted)
        if errors is None or not distance > tolerance_of(quantity, values[row : row + 1]):
            continue
        margin = max(high - predicted if values[row] > predicted else predicted - low, 1e-9)
        if distance / margin * errors.size_at(level) > _FAR * errors.size_at(0.9):
            results.warnings[row].append(
                f"its measured {_WORDS[quantity]} is far from this prediction"
            )
