"""Simulate a chromatogram."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from qsrr.elution.peaks import NEVER
from qsrr.elution.programs import Program, Programs
from qsrr.elution.response import RESPONSES, Weights
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.plausibility import warn_of_implausible_times
from qsrr.method.programs import Gradients, Strengths, read_strengths, single_program
from qsrr.prediction.samples import Sample
from qsrr.workflows.separation.deviations import is_beyond_reversed_phase

_SCENARIOS_TO_JUDGE_BY = 1000
_LONGEST_RUN_MINUTES = 10_000


@dataclass(frozen=True)
class CriticalPair:
    """`chance` is that of every pair reaching the resolution `goal`, where it can be known."""

    names: list[str]
    resolution: float
    goal: float
    chance: float | None


@dataclass(frozen=True)
class Simulation:
    sample: Sample
    program: Program
    """In the model's own unit."""
    method: Method | None
    """None where the program cannot be written in %B."""
    peaks: pd.DataFrame
    critical: CriticalPair | None
    """None with fewer than two peaks."""
    scores: dict[str, float]


def chosen_program(sample: Sample, gradient: Gradients | None, at: Strengths | None) -> Program:
    """The flags' program or composition; else the method's, or the one that the model remembers."""
    scale = sample.setup.scale
    strengths = [] if at is None else read_strengths(at, scale)
    if len(strengths) == 1 and not gradient:
        return Program.from_points([0.0], strengths)
    if gradient and not strengths:
        program = single_program(gradient, scale)
        warn_of_implausible_times([program], sample.setup.stated)
        return program
    if strengths or (own := sample.setup.own_program()) is None:
        raise QsrrError(
            "give one method: --method FILE, --gradient PROGRAM, or --at X for an isocratic run"
        )
    return own[1]


def chance_of_separating(sample: Sample, program: Program, goal: float) -> float | None:
    """The share of plausible retention models in which all peaks elute and reach Rs `goal`.

    The models are always drawn alike, so a run always gets the same chance, and no search has
    seen them.
    """
    if is_beyond_reversed_phase(sample):
        return None
    system = sample.system
    mixture = sample.scenarios(_SCENARIOS_TO_JUDGE_BY, np.random.default_rng([0, 1]))
    separation = mixture.separation(mixture.peaks(Programs.of([program]), system), system)
    holds = (separation.resolutions.min(axis=-1) >= goal) & (separation.last_time <= NEVER / 2)
    return float(holds.mean())


def critical_pair(peaks: pd.DataFrame, goal: float, chance: float | None) -> CriticalPair:
    second = int(np.nanargmin(peaks["resolution"]))
    names = peaks["name"].iloc[[second - 1, second]].tolist()
    return CriticalPair(names, float(peaks["resolution"].iloc[second]), goal, chance)


def simulate_run(sample: Sample, program: Program, weights: Weights) -> Simulation:
    peaks, system = sample.peak_table(program), sample.system
    critical, scores = None, {}
    if peaks["resolution"].notna().any():
        chance = chance_of_separating(sample, program, weights.r_goal)
        critical = critical_pair(peaks, weights.r_goal, chance)
        separation = sample.nominal.separation(sample.peaks(program, system), system, True)
        scores = {
            name: float(response(separation, weights)) for name, response in RESPONSES.items()
        }
    run = program
    if program.times[-1] == 0:  # an isocratic run lasts until its last peak is out
        end = np.ceil(np.nanmax([*(peaks["pred_rt_min"] + peaks["width_min"]), 1]))
        run = Program.from_points([0, min(end, _LONGEST_RUN_MINUTES)], program.strengths[-1:] * 2)
    return Simulation(sample, program, sample.setup.scale.method_with(run), peaks, critical, scores)
