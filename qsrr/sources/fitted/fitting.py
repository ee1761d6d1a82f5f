"""One compound's best law, with its uncertainty."""

from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Floats
from qsrr.errors import RowError
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.mode import REVERSED_PHASE
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.estimates import LawGroup
from qsrr.sources.fitted.contradictions import Contradiction
from qsrr.sources.fitted.least_squares import PRIOR_DEGREES, USUAL_SCATTER, LawFit, fit_all, fit_law
from qsrr.sources.fitted.model import FittedCompound
from qsrr.units import Axis

_WEAK_LN_K = 0.5
# The mode may stand in the place of a law's name, for the best of those that are usual in it.
_OF_REVERSED_PHASE = ("lss", "quadratic", "neue-kuss", "pchip")


@dataclass(frozen=True)
class CompoundFit:
    """`labels` names each run, with its rows in the table."""

    compound: FittedCompound
    runs: MeasuredRuns
    labels: list[str]
    chosen: LawFit | None
    compared: dict[str, LawFit]
    misfit: Contradiction | None = None


def choose_law(runs: MeasuredRuns, law: str | None, axis: Axis) -> tuple[LawFit, dict[str, LawFit]]:
    if law is None:
        return fit_all(runs, axis.is_logarithmic)
    if law == REVERSED_PHASE:
        return fit_all(runs, axis.is_logarithmic, _OF_REVERSED_PHASE)
    chosen = fit_law(law, runs, axis.is_logarithmic)
    return chosen, {law: chosen}


def directions_of(fit: LawFit, least_scatter: float = 0.0) -> Floats:
    """A law's sources of error: its parameters, and the scatter of a new run in ln k."""
    # However smooth one series is, a run on another day differs by the usual scatter.
    scatter = max(fit.scatter, USUAL_SCATTER, least_scatter) * fit.law.shift_direction()
    return np.vstack([fit.directions, scatter])[:, None, :]


def fit_compound(
    name: str, smiles: str, runs: MeasuredRuns, labels: list[str], law: str | None, axis: Axis
) -> CompoundFit:
    try:
        chosen, compared = choose_law(runs, law, axis)
    except RowError as error:
        return CompoundFit(FittedCompound(name, smiles, None, str(error)), runs, labels, None, {})
    met = runs.strengths_met
    group = LawGroup(
        np.zeros(1, dtype=int),
        chosen.law,
        directions_of(chosen),
        ErrorQuantiles.student(chosen.degrees_of_freedom + PRIOR_DEGREES),
        float(met.min()),
        float(met.max()),
    )
    at_runs = group.interval(lambda one: one.ln_k(met[: len(runs), None]), 0.68)
    is_weak = not np.median(at_runs.high - at_runs.low) < 2 * _WEAK_LN_K
    doubt = "the runs determine its retention model only weakly" if is_weak else ""
    compound = FittedCompound(name, smiles, group, doubt=doubt)
    return CompoundFit(compound, runs, labels, chosen, compared)
