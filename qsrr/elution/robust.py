"""A program that a chemist would accept: simple, of usual slopes, and robust."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.mixtures import Mixture
from qsrr.elution.optimiser import CONFIDENCE, INFEASIBLE, Problem, Search, optimise
from qsrr.elution.peaks import System, resolutions
from qsrr.elution.programs import Program, Programs

ROBUST = "robust"
_SOFTNESS = 0.15
_OF_MARGIN = 0.2
_ENOUGH_MARGIN = 2.0
_OF_TIME = 0.04
_SHORTEST_IN_T0, _FIRST_PEAK_IN_T0 = 1.0, 2.0
_DOES_THE_JOB = 0.8
_WORTH_A_SEGMENT = 0.15


class Deviation(NamedTuple):
    """One ordinary error. `mixture` has the likeliest laws first, and then draws."""

    name: str
    mixture: Mixture
    system: System
    offset: float = 0.0
    factor: float = 1.0

    def applied(self, programs: Programs, ceiling: float) -> Programs:
        moved = self.factor * programs.strengths + self.offset
        return replace(programs, strengths=np.clip(moved, programs.strengths / 2, ceiling))


class Outlook(NamedTuple):
    """For each program. `worst` is the likeliest laws' lowest resolution under any deviation."""

    planned: Floats
    worst: Floats
    chance: Floats
    merit: Floats
    time: Floats


@dataclass(frozen=True)
class RobustProblem(Problem):
    """`mixture` has the likeliest laws alone. The first of `deviations` is the run as planned."""

    deviations: Sequence[Deviation] = field(kw_only=True)
    ceiling: float = field(kw_only=True)
    least_slope: float = field(kw_only=True)

    @property
    def size(self) -> int:
        return sum(len(law) for one in self.deviations for law in one.mixture.laws) // 3 + 1

    def outlook(self, programs: Programs) -> Outlook:
        """Widths are those of the run as planned, since errors move peaks far more."""
        peaks = self.mixture.peaks(programs, self.system)
        each = [
            one.mixture.times(one.applied(programs, self.ceiling), one.system)
            for one in self.deviations
        ]
        times = np.concatenate(each, axis=1)
        critical = critical_resolutions(times, peaks.sigmas, self.system) / self.resolution
        likeliest = np.cumsum([0, *(one.shape[1] for one in each[:-1])])
        worst = critical[:, likeliest].min(axis=1)
        merits = [_merit(critical).mean(axis=1), _merit(worst)]
        time = np.quantile(times.max(axis=2), CONFIDENCE, axis=1)
        merit = np.average(merits, axis=0, weights=(2, 1)) - _OF_TIME * time / self.limits.max_time
        merit -= self._faults(programs, peaks.times[:, 0])
        chance = (critical >= 1).mean(axis=1)
        return Outlook(
            self.resolution * critical[:, 0], self.resolution * worst, chance, merit, time
        )

    def _faults(self, programs: Programs, times: Floats) -> Floats:
        """Segments too flat or too short; peaks near the front, or after the program."""
        t0, lengths = self.system.hold_up_time, np.diff(programs.times)
        faults = 0.1 * np.clip(_FIRST_PEAK_IN_T0 - times.min(axis=1) / t0, 0, 1)
        if lengths.size == 0:
            return faults
        slopes = np.abs(np.diff(programs.strengths)) / np.maximum(lengths, 1e-9)
        faults += np.clip(1 - slopes / max(self.least_slope, 1e-300), 0, 1).max(axis=1) * (
            self.least_slope > 0
        )
        faults += np.clip(1 - lengths / (_SHORTEST_IN_T0 * t0), 0, 1).max(axis=1)
        held = times.max(axis=1) - t0 - self.system.dwell_time - programs.times[:, -1]
        return faults + 0.5 * np.clip(held / np.maximum(programs.times[:, -1], t0), 0, 1)

    def _assess(self, programs: Programs) -> Floats:
        found = self.outlook(programs)
        excess = np.maximum(found.time / self.limits.max_time - 1, 0)
        return np.array(
            [
                np.where(excess > 0, INFEASIBLE * (1 + excess), -found.merit),
                found.planned,
                found.time,
            ]
        )


def critical_resolutions(times: Floats, sigmas: Floats, system: System) -> Floats:
    order = np.argsort(times)
    sigmas = np.take_along_axis(np.broadcast_to(sigmas, times.shape), order, -1)
    return resolutions(np.take_along_axis(times, order, -1), sigmas, system.tail_ratio).min(axis=-1)


def _merit(shares_of_goal: Floats) -> Floats:
    """A soft step at the goal, and a little for the way to it and for a margin beyond."""
    step = (1 + np.tanh((shares_of_goal - 1) / _SOFTNESS)) / 2
    return step + _OF_MARGIN * np.minimum(shares_of_goal, _ENOUGH_MARGIN)


def simplest(
    problem: RobustProblem, counts: Sequence[int], seed: int, on_round: Callable[[], object]
) -> Search:
    """Try more segments only until the job is done, and keep them only if they gain much."""
    best, best_merit = None, -np.inf
    for count in counts:
        search = optimise(
            problem, count, seed, on_round, start=best if best and count > 1 else None
        )
        found = problem.outlook(Programs.of([search.program]))
        merit = found.merit[0] if search.is_feasible else -np.inf
        if (
            best is None
            or not best.is_feasible
            or merit > best_merit + _WORTH_A_SEGMENT * (count > 1)
        ):
            best, best_merit = search, merit
        if (
            search is best
            and search.is_feasible
            and found.worst[0] >= problem.resolution
            and found.chance[0] >= _DOES_THE_JOB
        ):
            break
    assert best is not None
    return best


def until(program: Program, end: float, step: float) -> Program:
    """Without what follows `end`. The last strength is a multiple of `step`, on the same slope."""
    place = int(np.searchsorted(program.times, end))
    if not 0 < place < len(program.times):
        return program
    times = np.array(program.times[: place + 1])
    strengths = np.array(program.strengths[: place + 1])
    rise = strengths[-1] - strengths[-2]
    kept = np.ceil(abs(float(program.strength_at(np.array(end))) - strengths[-2]) / step) * step
    if 0 < kept < abs(rise):
        times[-1] = np.ceil(100 * (times[-2] + kept / abs(rise) * (times[-1] - times[-2]))) / 100
        strengths[-1] = round(strengths[-2] + np.sign(rise) * kept, 9)
    return Program.from_points(times, strengths)
