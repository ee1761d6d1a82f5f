"""From measured times to observations of the laws, with those that do not fit set aside.

Here the programs of `MeasuredRuns` are in φ, and its `inputs` are each peak's conditions.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qsrr.arrays import Bools, Floats
from qsrr.feedback import progress
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.across_conditions.belief import Belief, Observations, Shapes
from qsrr.sources.across_conditions.prior import LawPrior
from qsrr.sources.across_conditions.shapes import law_of, within_bounds

_ROUNDS = 3
_HALVINGS = 22
_USUAL_SHAPE = (0.0, 1.3, 1.5)
_HEIGHTS = (-12.0, 60.0)
_TIMING_IN_T0, _SHARE_OF_TIME = 0.03, 0.001
# One run in fifty is of another peak, which may be anywhere within some ten units of ln k.
_STRAY_DENSITY = 0.02 / 10
_MOST_CHECKS = 8
_MANY_RUNS = 16
_FOLLOWED = 24
_LARGEST_VARIANCE = 25.0
_ENOUGH_TO_JUDGE_A_RUN = 4
_RUN_OFF = 2.0


def through_each(runs: MeasuredRuns, shapes: Floats) -> Floats:
    """The shapes, each with the height at which it gives its peak's time."""
    low, high = (np.full(len(shapes), one) for one in _HEIGHTS)
    shapes, measured = within_bounds(shapes), np.log(runs.times)
    for _ in range(_HALVINGS):
        shapes[:, 0] = (low + high) / 2
        is_late = runs.ln_times(law_of(shapes)) > measured
        low, high = np.where(is_late, low, shapes[:, 0]), np.where(is_late, shapes[:, 0], high)
    return shapes


def expected_by(runs: MeasuredRuns, shapes: Shapes, scatter: float) -> tuple[Floats, Floats]:
    """Each peak's ln t under its own condition of `shapes`, and its standard deviation."""
    centres = within_bounds(shapes.centre)
    ln_times, slopes = runs.ln_time_derivatives(lambda step: law_of(centres + step), 3)
    variances = np.einsum("cp,cpq,cq->c", slopes, shapes.covariance, slopes)
    return ln_times, np.sqrt(variances + (scatter * slopes[:, 0]) ** 2 + _SHARE_OF_TIME**2)


def _linear_about(runs: MeasuredRuns, shapes: Floats) -> tuple[Floats, Floats, Floats]:
    """What each time says, in ln k: its gradients, value, and the variance from its timing."""
    shapes = through_each(runs, shapes)
    slopes = runs.ln_time_derivatives(lambda step: law_of(shapes + step), 3)[1]
    by_height = np.maximum(slopes[:, 0], 1e-6)
    gradients = np.column_stack([np.ones(len(shapes)), slopes[:, 1:] / by_height[:, None]])
    times = runs.at_starting_flow(runs.times)
    timing = np.hypot(_TIMING_IN_T0 * runs.hold_up_times / times, _SHARE_OF_TIME)
    values = (gradients * shapes).sum(axis=1)
    return gradients, values, np.minimum((timing / by_height) ** 2, _LARGEST_VARIANCE)


@dataclass(frozen=True)
class Narrowed:
    """One compound. The arrays are for its runs, which end `belief.observed`."""

    belief: Belief
    timing: Floats
    slack: Floats
    misses: Floats
    """In ln k, as the other runs predict each: measured − predicted."""
    variances: Floats
    odds: Floats
    """That the time is of another peak."""

    @property
    def is_stray(self) -> Bools:
        return self.slack > 0


def narrow(
    prior: LawPrior,
    runs: MeasuredRuns,
    expected: list[Observations],
    scatter: float,
    pace: float = 1.0,
) -> list[Narrowed]:
    """`expected` has what is known of each compound beforehand; `scatter` is one run's, in ln k.

    A `pace` below 1 takes more and shorter steps, for laws that are far from the prior.
    """
    rounds = round(_ROUNDS / pace**2)
    shapes = np.tile(_USUAL_SHAPE, (len(runs.times), 1))
    found: dict[int, Narrowed] = {}
    rows_of = [np.flatnonzero(runs.owners == number) for number in range(len(expected))]
    of_runs = np.zeros(runs.of_row.max() + 1)
    with progress(None, "Fitting", rounds * len(expected), "fits") as bar:
        for _ in range(rounds):
            gradients, values, variances = _linear_about(runs, shapes)
            for number, rows in enumerate(rows_of):
                noise = scatter**2 * (1 + variances[rows] / prior.scatter**2)
                own = Observations(runs.inputs[rows], gradients[rows], values[rows], np.diag(noise))
                found[number] = _without_strays(
                    prior,
                    expected[number],
                    own,
                    variances[rows],
                    of_runs[runs.of_row[rows]] ** 2,
                    found.get(number),
                )
                step = found[number].belief.under(own.conditions).mean - shapes[rows]
                shapes[rows] += pace * step
                bar.update()
            of_runs = shared_misses(runs, list(found.values()))
    return list(found.values())


def in_order_of(runs: MeasuredRuns, parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Each compound's values for its runs, in the order of the rows."""
    return np.concatenate(parts)[np.argsort(runs.owners, kind="stable").argsort()]


def shared_misses(runs: MeasuredRuns, found: list[Narrowed]) -> Floats:
    """For each run, the usual size of its misses if it does not fit as a whole; or else zero.

    Such a run puts the others off too, so only the worst few are taken.
    """
    misses, variances = (
        in_order_of(runs, [getattr(one, key) for one in found]) for key in ("misses", "variances")
    )
    sizes, scores = np.zeros((2, runs.of_row.max() + 1))
    for number in np.flatnonzero(np.bincount(runs.of_row) >= _ENOUGH_TO_JUDGE_A_RUN):
        own = runs.of_row == number
        sizes[number], scores[number] = (
            np.median(np.abs(one[own])) for one in (misses, misses / variances**0.5)
        )
    count = len(np.unique(runs.of_row))
    is_worst = (-scores).argsort().argsort() < (count > 2) * max(1, count // 10)
    return 2 * sizes * (is_worst & (scores > _RUN_OFF))


def _without_strays(
    prior: LawPrior,
    expected: Observations,
    own: Observations,
    timing: Floats,
    of_runs: Floats,
    before: Narrowed | None,
) -> Narrowed:
    """The least likely runs go first, as one stray makes its neighbours look like strays too."""
    slack, first = before.slack if before else np.zeros(len(own)), len(expected)
    components = before.belief.likeliest(_FOLLOWED) if before and len(own) > _MANY_RUNS else None
    for done in range(1, _MOST_CHECKS + 1):
        observed = expected.followed_by(
            replace(own, covariance=own.covariance + np.diag(slack + of_runs))
        )
        belief = Belief(prior, observed, components)
        misses, variances, densities = (
            part[first:] for part in belief.left_out(np.pad(slack + of_runs, (first, 0)))
        )
        odds = _STRAY_DENSITY / densities * (misses**2 > 4 * variances)
        suspects = np.argsort(-odds * (slack == 0), kind="stable")[: max(1, len(own) // 12)]
        is_stray = (odds > 1) & ((slack > 0) | np.isin(np.arange(len(own)), suspects))
        if done == _MOST_CHECKS or (is_stray == (slack > 0)).all() or 3 * is_stray.sum() > len(own):
            break
        slack = np.where(is_stray, 4 * misses**2, 0.0)
        components = belief.likeliest(_FOLLOWED) if len(own) > _MANY_RUNS else None
    return Narrowed(belief, timing, slack, misses, variances, odds)
