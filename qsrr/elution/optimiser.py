"""Search for the best program: a dense grid of linear ones, then differential evolution."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import differential_evolution

from qsrr.arrays import Floats
from qsrr.elution.mixtures import Mixture
from qsrr.elution.peaks import System
from qsrr.elution.programs import Program, Programs
from qsrr.elution.response import RESPONSES, Weights
from qsrr.errors import QsrrError

SHORTEST = "time"
OBJECTIVES = (*RESPONSES, SHORTEST)
CONFIDENCE = 0.9
"""With uncertain laws, a limit has to hold in this share of the scenarios."""
INFEASIBLE = 1e12
_TIME_STEP = 0.01
_SHORTEST_SEGMENT = 0.1  # instruments refuse two rows at one time
_PEAKS_AT_ONCE = 400_000
_PEAKS_IN_A_GRID = 1_200_000


@dataclass(frozen=True)
class Limits:
    """Programs stay from `low` to `high`, and move only in `direction`, at up to `slope`."""

    low: float
    high: float
    max_time: float
    slope: float = np.inf
    direction: int = 1

    def __post_init__(self) -> None:
        if not self.low < self.high:
            raise QsrrError(f"the limits {self.low:g} and {self.high:g} leave the eluent no range")
        if not (0 < self.max_time < np.inf and self.slope > 0):
            raise QsrrError("the limits on time and slope must be above zero")

    @property
    def step(self) -> float:
        """Strengths are rounded to this."""
        return float(10 ** np.floor(np.log10((self.high - self.low) / 400)))

    def programs(self, genes: Floats) -> Programs:
        """Map points of the unit cube to programs within the limits, rounded as they are typed.

        The genes are the start, the length, then each segment's rise, then where each but the
        last ends.
        """
        span, step = self.high - self.low, self.step
        segments = (genes.shape[1] - 1) // 2
        edges = np.zeros((len(genes), 1))
        if segments:
            edges = np.column_stack([edges, np.sort(genes[:, segments + 2 :]), edges + 1])
            length = self.max_time * (0.02 + 0.98 * genes[:, 1:2])
            shortest = np.minimum(_SHORTEST_SEGMENT, length / segments)
            edges = edges * (length - segments * shortest) + shortest * np.arange(segments + 1)
        times = np.floor(edges / _TIME_STEP + 1e-9) * _TIME_STEP
        done = [np.round(genes[:, 0] * span / step) * step]
        for segment in range(segments):
            room = np.maximum(span - done[-1], 0)
            if np.isfinite(self.slope):
                room = np.minimum(room, self.slope * (times[:, segment + 1] - times[:, segment]))
            done.append(done[-1] + np.floor(genes[:, 2 + segment] * room / step + 1e-9) * step)
        start = self.low if self.direction > 0 else self.high
        strengths = np.clip(start + self.direction * np.column_stack(done), self.low, self.high)
        return Programs.linear(times.round(6), strengths.round(9))


@dataclass(frozen=True)
class Problem:
    mixture: Mixture
    system: System
    limits: Limits
    objective: str = "resolution"
    resolution: float = 1.5
    weights: Weights = Weights()

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            raise QsrrError(
                f"'{self.objective}' is no objective; choose from robust, {', '.join(OBJECTIVES)}"
            )

    @property
    def size(self) -> int:
        """What one program costs, in peaks."""
        return sum(map(len, self.mixture.laws))

    def assess(self, programs: Programs) -> tuple[Floats, Floats, Floats]:
        """Each program's cost (lower is better), mean critical resolution, and run time."""
        size = max(1, _PEAKS_AT_ONCE // self.size)
        blocks = np.array_split(np.arange(len(programs)), -(-len(programs) // size))
        cost, critical, time = np.hstack([self._assess(programs.take(rows)) for rows in blocks])
        return cost, critical, time

    def _assess(self, programs: Programs) -> Floats:
        response = RESPONSES.get(self.objective)
        peaks = self.mixture.peaks(programs, self.system)
        separation = self.mixture.separation(
            peaks, self.system, bool(response and response.needs_thetas)
        )
        critical = separation.resolutions.min(axis=-1)
        time = np.quantile(separation.last_time, CONFIDENCE, axis=1)
        excess = np.maximum(time / self.limits.max_time - 1, 0)
        if response is None:
            reached = np.quantile(critical, 1 - CONFIDENCE, axis=1)
            cost, excess = time, excess + np.maximum(1 - reached / self.resolution, 0)
        else:
            scores = -response.sign * response(separation, self.weights)
            # A few scenarios at a pole would rule a plain mean.
            cost = np.arcsinh(scores).mean(axis=1) + 1e-7 * time
        return np.array(
            [np.where(excess > 0, INFEASIBLE * (1 + excess), cost), critical.mean(axis=1), time]
        )


@dataclass(frozen=True)
class Search:
    """The best program, and what the search saw on its way."""

    program: Program
    is_feasible: bool
    linear: Programs
    times: Floats
    critical_resolutions: Floats
    """With `times`, for every program tried; the `linear` grid comes first."""
    linear_genes: tuple[Floats, Floats]
    """The best linear programs' genes and costs, from which a search with more segments starts."""


def linear_grid(starts: int, lengths: int, rises: int) -> Floats:
    axes = np.linspace(0, 1, starts), np.linspace(0, 1, lengths), np.linspace(0, 1, rises)
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)


def optimise(
    problem: Problem,
    segments: int,
    seed: int = 0,
    on_round: Callable[[], object] = lambda: None,
    start: Search | None = None,
) -> Search:
    """0 segments is isocratic. Each stage starts from the best so far, so never loses."""
    if not 0 <= segments <= 8:
        raise QsrrError(f"a program has 0 (isocratic) to 8 segments, not {segments}")
    effort = min(1.0, _PEAKS_IN_A_GRID / 25**3 / problem.size)
    side = max(8, round(25 * effort ** (1 / 3)))
    genes = linear_grid(side, side, side) if segments else np.linspace(0, 1, 1001)[:, None]
    grid, seen = problem.limits.programs(genes), []

    def cost(columns: Floats) -> Floats:
        costs, critical, times = problem.assess(problem.limits.programs(columns.T))
        seen.append((times, critical))
        on_round()
        return costs

    is_resumed = start is not None and start.linear_genes[0].shape[1] == 3
    genes, costs = linear = start.linear_genes if start and is_resumed else (genes, cost(genes.T))
    rng = np.random.default_rng(seed)
    population = max(24, round(100 * effort**0.5))
    for stage in sorted({min(1, segments), segments} - {0, int(is_resumed)}):
        best = genes[np.argsort(costs, kind="stable")[: population // (1 if stage == 1 else 4)]]
        if stage > 1:
            best = _split(best, stage, problem.limits, rng)
        first = np.vstack([best, rng.random((population - len(best), best.shape[1]))])
        result = differential_evolution(
            cost,
            [(0, 1)] * first.shape[1],
            strategy="randtobest1bin",
            maxiter=30 if stage == 1 else round(50 * stage * effort**0.25),
            init=first,
            tol=0,
            recombination=0.9,
            rng=rng,
            polish=False,
            updating="deferred",
            vectorized=True,
        )
        if stage == 1 or result.fun < costs.min():
            genes, costs = result.population, result.population_energies
        linear = (genes, costs) if stage == 1 else linear
    chosen = problem.limits.programs(genes[[costs.argmin()]])
    times, critical = np.hstack(seen)
    program = _tidy(chosen.times[0], chosen.strengths[0])
    return Search(program, bool(costs.min() < INFEASIBLE), grid, times, critical, linear)


def _split(linear: Floats, segments: int, limits: Limits, rng: np.random.Generator) -> Floats:
    """The genes of about the same linear programs, cut into several segments."""
    cuts = np.sort(rng.random((len(linear), segments - 1)))
    shares = np.diff(cuts, prepend=0, append=1)
    whole = replace(limits, direction=1).programs(linear)
    rises = shares * np.diff(whole.strengths)
    room = limits.high - whole.strengths[:, :1] - (rises.cumsum(axis=1) - rises)
    room = np.minimum(room, limits.slope * (shares * whole.times[:, 1:] + 1e-12))
    return np.column_stack([linear[:, :2], np.clip(rises / np.maximum(room, 1e-12), 0, 1), cuts])


def _tidy(times: Floats, strengths: Floats) -> Program:
    points = list(dict.fromkeys(zip(times.tolist(), strengths.tolist(), strict=True)))
    while len(points) > 1 and points[-1][1] == points[-2][1]:
        points.pop()
    return Program.from_points([time for time, _ in points], [x for _, x in points])
