"""Search the programs, and the factors beside them, for the best method."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qsrr.elution.gradient import check_domain
from qsrr.elution.optimiser import Limits, Problem, Search, linear_grid, optimise
from qsrr.elution.programs import Program, Programs
from qsrr.elution.response import Weights
from qsrr.elution.robust import ROBUST, Deviation, RobustProblem, simplest, until
from qsrr.errors import QsrrError
from qsrr.feedback import note, progress
from qsrr.method.programs import read_strengths
from qsrr.prediction.samples import Sample
from qsrr.workflows.separation.deviations import deviations_of

_SCENARIOS, _ROBUST_SCENARIOS, _SCREENING_SCENARIOS = 32, 54, 20
_FINALISTS = 4
_USUAL_SEGMENTS = 3
_STEEPER, _FLATTER = 1.5, 2.0  # than the gradients that were run
_QUICKEST_IN_T0 = 10.0  # without any such runs, the fewest hold-up times for a whole gradient


@dataclass(frozen=True)
class Goal:
    objective: str = ROBUST
    resolution: float = 1.5
    segments: int | None = None
    max_time: float = 30.0
    min_strength: str | float | None = None
    max_strength: str | float | None = None
    max_slope: float | None = None
    scenarios: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if not self.resolution > 0 or min(self.seed, self.scenarios or 0) < 0:
            raise QsrrError(
                "--resolution must be above zero; --seed and --scenarios cannot be negative"
            )

    @property
    def most_segments(self) -> int:
        return _USUAL_SEGMENTS if self.segments is None else self.segments

    def draws_for(self, sample: Sample) -> int:
        if self.scenarios is not None:
            return self.scenarios
        if self.objective == ROBUST:
            return _ROBUST_SCENARIOS
        return 0 if sample.is_measured else _SCENARIOS


@dataclass(frozen=True)
class Found:
    sample: Sample
    problem: Problem
    search: Search

    @property
    def cost(self) -> float:
        return float(self.problem.assess(Programs.of([self.search.program]))[0][0])

    @property
    def program(self) -> Program:
        """It ends soon after the last peak, and holds its final composition until then."""
        program, limits = self.search.program, self.problem.limits
        last = self.problem.assess(Programs.of([program]))[2][0]
        if isinstance(self.problem, RobustProblem):
            program = until(program, last, 10 * limits.step)
        end = min(float(np.ceil(min(1.05 * last, limits.max_time) * 10) / 10), limits.max_time)
        if end <= program.times[-1]:
            return program
        return Program.from_points(
            [*program.times, end], [*program.strengths, program.strengths[-1]]
        )


def search_methods(samples: list[Sample], goal: Goal, weights: Weights) -> Found:
    """`samples` has the mixture under each set of conditions, which linear gradients first rank."""
    with progress(None, "Optimising", unit="rounds") as bar:
        if len(samples) > 1:
            costs = [_screening_cost(one, goal, weights, bar.update) for one in samples]
            finalists = [samples[place] for place in np.argsort(costs, kind="stable")[:_FINALISTS]]
            simple = replace(goal, segments=min(1, goal.most_segments))
            searched = (_search(one, simple, weights, bar.update) for one in finalists)
            samples = [min(searched, key=lambda one: one.cost).sample]
        found = _search(samples[0], goal, weights, bar.update)
        if found.search.is_feasible or goal.objective != ROBUST or goal.max_slope is not None:
            return found
        steeper = _search(samples[0], replace(goal, max_slope=np.inf), weights, bar.update)
    if steeper.search.is_feasible:
        note(
            "No program of the usual slopes elutes every compound in time, so this one is steeper."
        )
    return steeper


def _search(sample: Sample, goal: Goal, weights: Weights, on_round: Callable[[], object]) -> Found:
    count, rng = goal.draws_for(sample), np.random.default_rng(goal.seed)
    if goal.objective != ROBUST:
        problem = _plain(sample, goal, weights, count)
        return Found(sample, problem, optimise(problem, goal.most_segments, goal.seed, on_round))
    robust = _robust(sample, goal, deviations_of(sample, count, rng))
    # An isocratic run is a long way from gradients, and from retention that was only predicted.
    fewest = 0 if sample.is_measured and not sample.slopes else 1
    counts = range(fewest, _USUAL_SEGMENTS + 1) if goal.segments is None else [goal.segments]
    return Found(sample, robust, simplest(robust, counts, goal.seed, on_round))


def _plain(sample: Sample, goal: Goal, weights: Weights, count: int) -> Problem:
    mixture = sample.scenarios(count, np.random.default_rng(goal.seed)) if count else sample.nominal
    return Problem(
        mixture, sample.system, limits_of(sample, goal), goal.objective, goal.resolution, weights
    )


def _robust(sample: Sample, goal: Goal, deviations: list[Deviation]) -> RobustProblem:
    limits, slopes = limits_of(sample, goal), sample.slopes
    usual = (limits.high - limits.low) / (_QUICKEST_IN_T0 * sample.system.hold_up_time)
    steepest = goal.max_slope or (_STEEPER * max(slopes) if slopes else usual)
    flattest = min(slopes) / _FLATTER if slopes else 0.0 if sample.is_measured else usual / 20
    return RobustProblem(
        sample.nominal,
        sample.system,
        replace(limits, slope=steepest),
        resolution=goal.resolution,
        deviations=deviations,
        ceiling=sample.axis.ceiling,
        least_slope=min(flattest, steepest / 3),
    )


def _screening_cost(
    sample: Sample, goal: Goal, weights: Weights, on_round: Callable[[], object]
) -> float:
    on_round()
    count, rng = min(goal.draws_for(sample), _SCREENING_SCENARIOS), np.random.default_rng(goal.seed)
    if goal.objective == ROBUST:
        mixture = sample.scenarios(count, rng, with_likeliest=True) if count else sample.nominal
        problem: Problem = _robust(sample, goal, [Deviation("", mixture, sample.system)])
    else:
        problem = _plain(sample, goal, weights, count // 4)
    genes = (
        np.linspace(0, 1, 100)[:, None]
        if goal.segments == 0
        else [0, 0.4, 0.2] + linear_grid(5, 3, 6) * [0.4, 0.6, 0.8]
    )
    return float(problem.assess(problem.limits.programs(genes))[0].min())


def limits_of(sample: Sample, goal: Goal) -> Limits:
    """By default the range that the data cover, in the direction that lowers retention."""
    axis, scale = sample.axis, sample.setup.scale
    low, high = axis.low, axis.high
    if goal.min_strength is not None:
        low = read_strengths(goal.min_strength, scale, "--min-strength")[0]
    if goal.max_strength is not None:
        high = read_strengths(goal.max_strength, scale, "--max-strength")[0]
    low, high = scale.within_reach(low, high)
    rises = 0.0
    for group in sample.groups:
        check_domain(group.law, np.array([low]))
        rises += float(np.nansum(np.sign(group.law.ln_k(group.high) - group.law.ln_k(group.low))))
    slope = np.inf if goal.max_slope is None else goal.max_slope
    return Limits(low, high, goal.max_time, slope, -1 if rises > 0 else 1)
