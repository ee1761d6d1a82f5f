"""From measured times to observations of the laws, with those that do not fit set aside.

Here the programs of `MeasuredRuns` are in φ, and its `inputs` are each peak's conditions.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qsrr.arrays import Bools, Floats, Ints
from qsrr.feedback import progress
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.across_conditions.belief import Belief, Observations, Shapes
from qsrr.sources.across_conditions.prior import LawPrior
from qsrr.sources.across_conditions.shapes import law_of, within_bounds
from qsrr.sources.across_conditions.shift import NO_SHIFT, Shift

_ROUNDS = 3
_HALVINGS = 22
_USUAL_SHAPE = (0.0, 1.3, 1.5)
_HEIGHTS = (-12.0, 60.0)
_TIMING_IN_T0, _SHARE_OF_TIME = 0.03, 0.001
# One run in fifty is of another peak, which may be anywhere within some ten units of ln k.
_STRAY_DENSITY = 0.02 / 10
_MOST_CHECKS = 8
_MANY_RUNS = 16
_FOLLOWED, _FOLLOWED_QUICKLY = 24, 48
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
    shift: Shift = NO_SHIFT,
) -> list[Narrowed]:
    """`expected` has what is known of each compound beforehand; `scatter` is one run's, in ln k.

    A `pace` below 1 takes more and shorter steps, for laws that are far from the prior.
    """
    rounds = round(_ROUNDS / pace**2)
    with progress(None, "Fitting", rounds * len(expected), "fits") as bar:
        state = Narrowing(prior, runs, expected, scatter, shift, bar.update)
        for _ in range(rounds):
            state.step(pace)
            state.judge_runs()
    return state.found


class Narrowing:
    """Each `step` makes the times linear about the laws so far, and finds better laws."""

    def __init__(
        self,
        prior: LawPrior,
        runs: MeasuredRuns,
        expected: list[Observations],
        scatter: float,
        shift: Shift,
        on_fit: Callable[[], object],
    ) -> None:
        self.prior, self.runs, self.expected = prior, runs, expected
        self.scatter, self.shift, self._on_fit = scatter, shift, on_fit
        self._rows_of = [np.flatnonzero(runs.owners == number) for number in range(len(expected))]
        self.found: list[Narrowed] = []
        self.of_runs = np.zeros(runs.of_row.max() + 1)
        self.shapes = np.tile(_USUAL_SHAPE, (len(runs.times), 1))

    def step(self, pace: float = 1.0, is_quick: bool = False) -> None:
        """A quick step follows only the components that were likely before."""
        runs, found = self.runs, []
        gradients, values, variances = _linear_about(runs, self.shapes)
        for number, rows in enumerate(self._rows_of):
            noise = self.scatter**2 * (1 + variances[rows] / self.prior.scatter**2)
            own = Observations(runs.inputs[rows], gradients[rows], values[rows], np.diag(noise))
            one = _without_strays(
                partial(Belief, self.prior, shift=self.shift),
                self.expected[number],
                own,
                variances[rows],
                self.of_runs[runs.of_row[rows]] ** 2,
                self.found[number] if self.found else None,
                is_quick,
            )
            self.shapes[rows] += pace * (one.belief.under(own.conditions).mean - self.shapes[rows])
            found.append(one)
            self._on_fit()
        self.found = found

    def judge_runs(self, leeway: float = 0.0) -> None:
        self.of_runs = shared_misses(self.runs, self.found, leeway)


def by_programs(runs: MeasuredRuns, shapes: Floats) -> tuple[Floats, Floats]:
    """Each peak's k and gradients, if its compound had the median of its `shapes` in all runs."""
    medians = within_bounds(
        pd.DataFrame(shapes).groupby(runs.owners).transform("median").to_numpy()
    )
    ln_times, slopes = runs.ln_time_derivatives(lambda step: law_of(medians + step), 3)
    return runs.k_of(np.exp(ln_times)), slopes / np.maximum(slopes[:, :1], 1e-6)


def in_order_of(runs: MeasuredRuns, parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Each compound's values for its runs, in the order of the rows."""
    return np.concatenate(parts)[np.argsort(runs.owners, kind="stable").argsort()]


def shared_misses(runs: MeasuredRuns, found: list[Narrowed], leeway: float) -> Floats:
    """For each run, the usual size of its misses if it does not fit as a whole; or else zero.

    Such a run puts the others off too, so only the worst few are taken. `leeway` is how far
    any run may be off as a whole, in ln k.
    """
    misses, variances = (
        in_order_of(runs, [getattr(one, key) for one in found]) for key in ("misses", "variances")
    )
    sizes, scores = np.zeros((2, runs.of_row.max() + 1))
    for number in np.flatnonzero(np.bincount(runs.of_row) >= _ENOUGH_TO_JUDGE_A_RUN):
        own = runs.of_row == number
        sizes[number], scores[number] = (
            np.median(np.abs(one[own])) for one in (misses, misses / (variances + leeway**2) ** 0.5)
        )
    count = len(np.unique(runs.of_row))
    is_worst = (-scores).argsort().argsort() < (count > 2) * max(1, count // 10)
    return 2 * sizes * (is_worst & (scores > _RUN_OFF))


def _without_strays(
    believe: Callable[[Observations, Ints | None], Belief],
    expected: Observations,
    own: Observations,
    timing: Floats,
    of_runs: Floats,
    before: Narrowed | None,
    is_quick: bool,
) -> Narrowed:
    """The least likely runs go first, as one stray makes its neighbours look like strays too."""
    slack, first = before.slack if before else np.zeros(len(own)), len(expected)
    followed = _FOLLOWED if len(own) > _MANY_RUNS else _FOLLOWED_QUICKLY * is_quick
    components = before.belief.likeliest(followed) if before and followed else None
    for done in range(1, _MOST_CHECKS + 1):
        observed = expected.followed_by(
            replace(own, covariance=own.covariance + np.diag(slack + of_runs))
        )
        belief = believe(observed, components)
        misses, variances, densities = (
            part[first:] for part in belief.left_out(np.pad(slack + of_runs, (first, 0)))
        )
        odds = _STRAY_DENSITY / densities * (misses**2 > 4 * variances)
        suspects = np.argsort(-odds * (slack == 0), kind="stable")[: max(1, len(own) // 12)]
        is_stray = (odds > 1) & ((slack > 0) | np.isin(np.arange(len(own)), suspects))
        if done == _MOST_CHECKS or (is_stray == (slack > 0)).all() or 3 * is_stray.sum() > len(own):
            break
        slack = np.where(is_stray, 4 * misses**2, 0.0)
        components = belief.likeliest(followed) if followed else None
    return Narrowed(belief, timing, slack, misses, variances, odds)
