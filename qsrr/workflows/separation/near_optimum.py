"""What lies around an optimum: the other programs tried, and inseparable pairs."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.mixtures import pair_resolutions
from qsrr.elution.optimiser import Problem, Search
from qsrr.elution.programs import Programs
from qsrr.prediction.samples import Sample


@dataclass(frozen=True)
class TradeOff:
    """The run time and critical resolution of the programs tried, and of the chosen one."""

    times: Floats
    critical: Floats
    chosen: tuple[float, float]


def inseparable_pairs(sample: Sample, nominal: Problem, search: Search) -> list[tuple[str, str]]:
    """Pairs that stay below the goal in every program of the grid in which both elute in time."""
    step = max(1, len(search.linear) * len(sample.names) // 100_000) | 1
    grid = np.arange(0, len(search.linear), step)
    batches = [search.linear.take(rows) for rows in np.array_split(grid, -(-len(grid) // 100))]
    best = np.full((len(sample.names),) * 2, -1.0)
    for programs in (Programs.of([search.program]), *batches):
        peaks = nominal.mixture.peaks(programs, nominal.system)
        in_time = peaks.times <= nominal.limits.max_time
        both = in_time[..., :, None] & in_time[..., None, :]
        resolutions = np.where(both, pair_resolutions(peaks, nominal.system), -1)
        best = np.maximum(best, resolutions.max(axis=(0, 1)))
    order = np.argsort(sample.peaks(search.program, nominal.system).times, kind="stable")
    pairs = (pair for pair in combinations(order, 2) if 0 <= best[pair] < nominal.resolution)
    return [(sample.names[first], sample.names[second]) for first, second in pairs]


def weigh_time(problem: Problem, search: Search) -> TradeOff:
    _, critical, time = problem.assess(Programs.of([search.program]))
    seen = search.times <= problem.limits.max_time
    return TradeOff(search.times[seen], search.critical_resolutions[seen], (time[0], critical[0]))
