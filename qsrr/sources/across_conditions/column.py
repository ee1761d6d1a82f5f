"""What a table's compounds show together: their column's shift, and the sizes of their errors."""

from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Floats
from qsrr.feedback import progress
from qsrr.learn.intervals import ErrorQuantiles, widening
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.across_conditions.belief import Belief, Observations
from qsrr.sources.across_conditions.groups import Spread
from qsrr.sources.across_conditions.narrowing import Narrowed, Narrowing, by_programs, in_order_of
from qsrr.sources.across_conditions.pooling import Pool
from qsrr.sources.across_conditions.prior import LawPrior
from qsrr.sources.across_conditions.shift import Shift, usual_shift

RUN_LEEWAY = 0.03
"""A run that is this far off as a whole, in ln k, is an ordinary one."""
_MOST_ROUNDS = 6
_SETTLED = 0.5  # of the shift's standard deviations
_SCATTERS = (0.1, 0.3, 1.0, 2.0, 4.0, 10.0)
_SURE_ENOUGH = 3.0
_JUDGED_BY = 15
_INTO_THE_RAMP = 0.06  # in φ; a compound that elutes before this hardly meets the gradient
# These are chosen for the intervals' coverage on the training parts of the benchmarks.
_DRIFT = 0.1
_USUAL_RATIO, _LEAST_RATIO = 0.9, 0.4  # of the left-out runs' median miss to the expected one
_PRIOR_RUNS = 20


@dataclass(frozen=True)
class Learned:
    """`without` has for each run the shift that the others give; `scatter` is a run's, in ln k."""

    found: list[Narrowed]
    shift: Shift
    without: list[Shift]
    scatter: float


def learn_column(prior: LawPrior, runs: MeasuredRuns, expected: list[Observations]) -> Learned:
    """The compounds' laws and their shift in turn. No run is blamed until the shift has settled."""
    usual = usual_shift(runs.inputs, shows_curvature=len(set(runs.programs)) > 2)
    with progress(None, "Fitting", unit="fits") as bar:
        state = Narrowing(prior, runs, expected, float(prior.scatter[0]), usual, bar.update)
        state.step()
        pool = _settle(state, usual)
        if state.of_runs.any():
            pool = _settle(state, usual)
        if (factor := _likeliest_scatter(prior, state.found)) != 1:
            state.scatter *= factor
            pool = _settle(state, usual)
        state.step()
    return Learned(state.found, state.shift, pool.without_each_run(), state.scatter)


def _settle(state: Narrowing, usual: Shift) -> Pool:
    for _ in range(_MOST_ROUNDS):
        state.step(is_quick=True)
        beliefs, before = [one.belief for one in state.found], state.shift
        pool = Pool(usual, beliefs, state.runs, by_programs(state.runs, state.shapes)[1])
        state.shift = pool.shift
        change = np.linalg.solve(state.shift.root, state.shift.mean - before.mean)
        if np.abs(change).max() < _SETTLED:
            break
    state.judge_runs(RUN_LEEWAY)
    return pool


def _likeliest_scatter(prior: LawPrior, found: list[Narrowed]) -> float:
    """A factor on the usual scatter, where the runs clearly show another."""
    evidence = np.zeros(len(_SCATTERS))
    for one in [one for one in found if len(one.slack) > 2][:_JUDGED_BY]:
        seen, components = one.belief.observed, one.belief.likeliest(20)
        noise = np.pad(prior.scatter**2 + one.timing, (len(seen) - len(one.slack), 0))
        for place, factor in enumerate(_SCATTERS):
            covariance = seen.covariance + np.diag((factor**2 - 1) * noise)
            evidence[place] += Belief(
                prior, replace(seen, covariance=covariance), components, one.belief.shift
            ).log_evidence
    evidence[_SCATTERS.index(1.0)] += _SURE_ENOUGH
    return _SCATTERS[int(evidence.argmax())]


def left_out_and_spread(
    prior: LawPrior, runs: MeasuredRuns, learned: Learned
) -> tuple[Floats, Spread]:
    """Each peak's miss in ln k, with its run left out for all compounds; and what errors to expect.

    Runs that predict each other worse or better than usual widen or narrow the intervals.
    """
    found, errors = learned.found, ErrorQuantiles(*prior.error_sizes)
    each = [
        one.belief.left_out_by_all(
            [learned.without[run] for run in runs.of_row[runs.owners == number]]
        )
        for number, one in enumerate(found)
    ]
    misses, common = (in_order_of(runs, part) for part in zip(*each, strict=True))
    scores = misses / np.sqrt(common + in_order_of(runs, [one.variances for one in found]))
    scores = scores[np.bincount(runs.owners)[runs.owners] > 1]
    ratio = np.median(np.abs(scores)) / errors.size_at(0.5) / _USUAL_RATIO if len(scores) else 1
    factor = widening(max(float(ratio), _LEAST_RATIO), len(runs) - len(found), _PRIOR_RUNS)
    starts = [one.strengths[0] if np.ptp(one.strengths) else 1.0 for one in runs.programs]
    ramps_from, shared = float(np.median(starts)) + _INTO_THE_RAMP, float(prior.shared[0])
    return misses, Spread(errors, learned.scatter, factor, shared, _DRIFT, ramps_from)
