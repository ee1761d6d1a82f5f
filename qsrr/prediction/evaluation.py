"""Estimates under each row's method: values, intervals and flags."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from statistics import NormalDist

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.elution.gradient import Elution, check_domain, elute_pairs
from qsrr.elution.laws import LN10, Law
from qsrr.elution.programs import Program, Programs
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.prediction.plan import Cases, Plan
from qsrr.sources.estimates import Estimates, Interval, LawGroup
from qsrr.tables.columns.headers import DWELL, HOLD_UP

NOT_ELUTED = "not eluted by the program's end; this is its time if the final composition is held"
_TOP_HELD = "not eluted by the program's end; this is its time if the highest %B is held"
_LONGEST_MINUTES = 1e6
_LARGEST_LN_K = 50.0
_WELL_RETAINED_K = 3.0
_NEARLY_ISOCRATIC = 0.7
"""The share of its mean k that a peak still has as it elutes."""


@dataclass
class Results:
    """An entry for each output row. Quantities have rows for the value and its two bounds."""

    quantities: dict[str, Floats]
    faults: list[str]
    warnings: list[list[str]]
    in_domain: Bools
    errors: list[ErrorQuantiles | None]

    def put(self, quantity: str, rows: Ints, interval: Interval) -> None:
        self.quantities[quantity][:, rows] = interval

    def refuse(self, rows: Ints, reason: str) -> None:
        for row in rows:
            self.faults[row] = self.faults[row] or reason

    def warn(self, rows: Ints, reason: str) -> None:
        for row in rows:
            self.warnings[row].append(reason)


def evaluate(estimates: Estimates, cases: Cases, plan: Plan) -> Results:
    rows, values = cases.rows, estimates.values
    quantities = [values.quantity] if values else ["logk"] if plan.has_isocratic else []
    if plan.has_gradients or (quantities == ["logk"] and plan.knows_hold_up_time):
        quantities.append("rt_min")
    origins = estimates.details.get("law_from", [""] * len(estimates.faults))
    of_fallback = [plan.setup.fallback_doubt * (origins[row] == "fallback") for row in rows]
    each = zip((estimates.doubts[row] for row in rows), cases.doubts, of_fallback, strict=True)
    doubts = ["; ".join(filter(None, said)) for said in each]
    results = Results(
        {quantity: np.full((3, len(rows)), np.nan) for quantity in quantities},
        [estimates.faults[row] or fault for row, fault in zip(rows, cases.faults, strict=True)],
        [[doubt] if doubt else [] for doubt in doubts],
        np.array([not doubt for doubt in doubts]),
        [values.errors if values else None] * len(rows),
    )
    if values:
        results.quantities[values.quantity][:] = np.array(values.interval(plan.level))[:, rows]
    usable = np.array([not fault for fault in results.faults])
    in_gradient = np.array([program is not None for program in cases.programs])
    for group in estimates.groups:
        check_domain(group.law, np.array(plan.strengths))
        for program in plan.programs.values():
            check_domain(group.law, np.array(program.strengths))
        position = np.full(len(estimates.faults), -1)
        position[group.rows] = np.arange(len(group.rows))
        for chosen, apply in ((~in_gradient, _isocratic), (in_gradient, _gradient)):
            own = np.flatnonzero(usable & chosen & (position[rows] >= 0))
            if len(own):
                apply(results, own, group.take(position[rows[own]]), cases, plan)
            for row in own:
                results.errors[row] = group.errors
    if "logk" in quantities and "rt_min" in quantities:
        times = cases.hold_up_times * (1 + 10 ** results.quantities["logk"])
        error = _hold_up_error(plan) * times[0]
        times = (
            np.array(Interval(*times).widened(np.array([error, -error]))) if error.any() else times
        )
        times[1] = np.maximum(times[1], cases.hold_up_times * (1 - _hold_up_error(plan)))
        results.quantities["rt_min"][:, ~in_gradient] = times[:, ~in_gradient]
        results.warn(np.flatnonzero(np.isnan(cases.hold_up_times)), "no t0, so no time")
    return results


def _isocratic(results: Results, rows: Ints, group: LawGroup, cases: Cases, plan: Plan) -> None:
    strengths = cases.strengths[rows]
    ln_k = group.interval(lambda law: law.ln_k(strengths), plan.level)
    results.put("logk", rows, Interval(*(np.clip(ln_k, -_LARGEST_LN_K, _LARGEST_LN_K) / LN10)))
    results.refuse(rows[~np.isfinite(ln_k.value)], "the model gives no positive k here")
    _flag_range(results, rows, group, strengths, "the composition is")


def _gradient(results: Results, rows: Ints, group: LawGroup, cases: Cases, plan: Plan) -> None:
    each: list[Program] = [p for row in rows if (p := cases.programs[row]) is not None]
    allowed = np.array([min(p.strengths) > 0 or not group.law.needs_positive_x for p in each])
    results.refuse(rows[~allowed], "the model takes a logarithm, and the program reaches 0")
    results.refuse(rows[np.isnan(cases.hold_up_times[rows])], "t0 is missing")
    results.refuse(rows[~(cases.dwell_times[rows] >= 0)], "the dwell time is not a number")
    kept = np.flatnonzero([not results.faults[row] for row in rows])
    rows, group = rows[kept], group.take(kept)
    own = Programs.of(each).take(kept)
    tops = (
        Programs.of(list(map(cache(Program.to_its_top), each))).take(kept)
        if plan.setup.can.any_method
        else None
    )
    solve = partial(
        elute_pairs if tops is None else partial(_or_with_top_held, tops=tops),
        programs=own,
        hold_up_time=cases.hold_up_times[rows],
        dwell_time=cases.dwell_times[rows],
    )
    elution = solve(group.law)

    def times(law: Law) -> Floats:
        return np.minimum((elution if law is group.law else solve(law)).time, _LONGEST_MINUTES)

    t0, dwell = cases.hold_up_times[rows], cases.dwell_times[rows]
    error = _hold_up_error(plan, in_gradient=True)
    lates = [] if plan.columns.get(DWELL) else plan.setup.dwell_errors(dwell)
    others = [solve(group.law, hold_up_time=t0 * (1 + e)) for e in (error, -error) if error]
    dwells = [np.maximum(dwell + late * _share_of_bounds(plan), 0) for late in lates]
    others += [solve(group.law, dwell_time=one) for one in dwells]
    changes = [np.minimum(one.time, _LONGEST_MINUTES) - times(group.law) for one in others]
    changes += group.instrument_changes(
        lambda law, on_t0, on_dwell: np.minimum(
            solve(law, hold_up_time=on_t0 * t0, dwell_time=on_dwell * dwell).time, _LONGEST_MINUTES
        ),
        plan.level,
        _is_left_to_model(plan),
    )
    of_law = _time_interval(group.on_its_instrument(), times, elution, own, t0, plan.level)
    value, low, high = of_law.widened(np.array(changes)) if changes else of_law
    earliest = own.retention_times(t0 * (1 - _hold_up_error(plan)))
    results.put("rt_min", rows, Interval(value, np.maximum(low, np.minimum(earliest, value)), high))
    results.refuse(rows[np.isnan(value)], "the model gives no positive k under this program")
    results.refuse(rows[value >= _LONGEST_MINUTES], "never elutes under this program")
    results.warn(rows[elution.after_program], NOT_ELUTED if tops is None else _TOP_HELD)
    if plan.setup.given.program or plan.runs_own_program:
        ends = np.array([one.times[-1] - one.delay or np.inf for one in each])[kept]
        results.warn(rows[(value > ends) & ~elution.after_program], "elutes after the run's end")
        results.warn(rows[(value <= ends) & (high > ends)], "may not elute before the run's end")
    _flag_range(results, rows, group, elution.strength, "elutes")


def _time_interval(
    group: LawGroup,
    times: Callable[[Law], Floats],
    elution: Elution,
    programs: Programs,
    hold_up_times: Floats,
    level: float,
) -> Interval:
    """A law's errors add in minutes under a gradient, and in ln k at a constant strength.

    A peak whose k has hardly fallen by the time it elutes is all but isocratic. Its interval
    goes over from the one to the other, so that a flat program gives what that strength gives.
    """
    plain, front = group.interval(times, level), programs.retention_times(hold_up_times)
    with np.errstate(all="ignore"):
        usual_k = programs.retention_volumes(plain.value) / hold_up_times - 1
        kept = np.nan_to_num(np.exp(group.law.ln_k(elution.strength)) / usual_k)
    weights = np.clip((kept - _NEARLY_ISOCRATIC) / (1 - _NEARLY_ISOCRATIC), 0, 1)
    # Near the front the two ways all but agree.
    is_flat = np.ptp(programs.strengths, axis=1) == 0
    weights *= np.where(is_flat, 1, np.clip(np.nan_to_num(usual_k) / _WELL_RETAINED_K - 1, 0, 1))
    if not weights.any():
        return plain
    _, *ends = group.interval(lambda law: np.log(np.fmax(times(law) - front, 1e-12)), level)
    low, high = (
        own + weights * (np.minimum(front + np.exp(end), _LONGEST_MINUTES) - own)
        for own, end in zip(plain[1:], ends, strict=True)
    )
    return Interval(plain.value, low, high)


def _or_with_top_held(
    law: Law, programs: Programs, hold_up_time: Floats, dwell_time: Floats, tops: Programs
) -> Elution:
    """A rough law that just misses the wash would otherwise give days, at the starting strength."""
    elution = elute_pairs(law, programs, hold_up_time, dwell_time)
    late = np.flatnonzero(elution.after_program)
    held = elute_pairs(law.take(late), tops.take(late), hold_up_time[late], dwell_time[late])
    elution.time[late], elution.strength[late] = held.time, held.strength
    return elution


def _share_of_bounds(plan: Plan) -> float:
    """A method's assumptions are stated as 90 % bounds."""
    return NormalDist().inv_cdf((1 + plan.level) / 2) / NormalDist().inv_cdf(0.95)


def _hold_up_error(plan: Plan, in_gradient: bool = False) -> float:
    error = plan.setup.hold_up_error_in_gradients if in_gradient else plan.setup.hold_up_error
    return 0.0 if plan.columns.get(HOLD_UP) else error * _share_of_bounds(plan)


def _is_left_to_model(plan: Plan) -> Bools:
    """For t0 and the dwell time."""
    given, columns = plan.setup.given, plan.columns
    has_dwell = given.dwell_ml is not None or given.dwell_min is not None
    has_t0 = given.t0_min or given.column.porosity
    return np.array([not (has_t0 or columns.get(HOLD_UP)), not (has_dwell or columns.get(DWELL))])


def _flag_range(results: Results, rows: Ints, group: LawGroup, x: Floats, subject: str) -> None:
    slack = 1e-3 * (group.high - group.low)
    outside = (x < group.low - slack) | (x > group.high + slack)
    results.in_domain[rows[outside]] = False
    results.warn(
        rows[outside], f"{subject} outside the measured range, {group.low:g} to {group.high:g}"
    )
    ln_k = group.law.ln_k
    if group.largest_ln_k is not None:
        beyond = rows[ln_k(x) > group.largest_ln_k]
        results.in_domain[beyond] = False
        results.warn(beyond, "k is far above any that was measured, and may be larger still")
    with np.errstate(invalid="ignore"):
        turned = (ln_k(x + slack) - ln_k(x)) * (ln_k(group.high) - ln_k(group.low)) < -1e-12
    results.warn(rows[outside & turned], "the fitted curve has turned round there")
