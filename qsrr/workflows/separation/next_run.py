"""Rank runs by their chance of separating, and say which to make next."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qsrr.elution.programs import Program, Programs
from qsrr.elution.robust import critical_resolutions
from qsrr.feedback import progress
from qsrr.prediction.samples import Sample
from qsrr.workflows.separation.deviations import is_beyond_reversed_phase

WORTH_TRYING = 0.1
SEPARATES, INFORMS = "most likely to separate", "most informative"
_OF_RESOLUTION = 0.02


class Candidate(NamedTuple):
    """`sample` is under the candidate's method, and `program` in the model's own unit."""

    name: str
    sample: Sample
    program: Program


@dataclass(frozen=True)
class Prospect:
    """`information` is what the run would add, in bits for each compound, given the peak widths."""

    candidate: Candidate
    chance: float | None
    resolution: float
    likely_resolution: float
    last_peak_min: float
    information: float


def prospects_of(
    candidates: Sequence[Candidate], goal: float, max_time: float, draws: int, seed: int
) -> list[Prospect]:
    """Best first, by a quick estimate of the chance that they separate within `max_time`."""
    found = []
    for one in progress(candidates, "Judging runs", unit="runs"):
        system, programs = one.sample.system, Programs.of([one.program])
        peaks = one.sample.nominal.peaks(programs, system)
        mixture = one.sample.scenarios(draws, np.random.default_rng([seed, 1]))
        times = mixture.times(programs, system)[0]
        critical = critical_resolutions(times, peaks.sigmas[0], system)
        critical *= times.max(axis=1) <= max_time
        spreads = np.subtract(*np.quantile(times, [0.84, 0.16], axis=0)) / 2
        bits = np.log2(1 + (spreads / peaks.sigmas[0, 0]) ** 2) / 2
        bits *= peaks.times[0, 0] <= max_time
        planned = critical_resolutions(peaks.times, peaks.sigmas, system).item()
        chance = None if is_beyond_reversed_phase(one.sample) else float((critical >= goal).mean())
        likely = float(np.minimum(critical, 2 * goal).mean())
        found.append(
            Prospect(one, chance, planned, likely, float(peaks.times.max()), float(bits.mean()))
        )
    return best_first(found, goal)


def best_first(prospects: Sequence[Prospect], goal: float) -> list[Prospect]:
    """Among runs with no chance, the best is that which comes nearest. Unknown ones go last."""

    def merit(one: Prospect) -> float:
        chance = -1 if one.chance is None else one.chance
        return chance + _OF_RESOLUTION * one.likely_resolution / goal

    return sorted(prospects, key=merit, reverse=True)


def next_run(ranked: Sequence[Prospect]) -> tuple[Prospect, str]:
    """The run, and why."""
    if (ranked[0].chance or 0) >= WORTH_TRYING:
        return ranked[0], SEPARATES
    return max(ranked, key=lambda one: (one.chance is not None, one.information)), INFORMS
