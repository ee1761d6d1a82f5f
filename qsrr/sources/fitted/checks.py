"""Test fitted laws against their own runs: runs that do not fit, and runs left out."""

import zlib
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.elution.laws import LN10
from qsrr.errors import RowError
from qsrr.feedback import progress
from qsrr.sources.fitted.contradictions import (
    BACKWARD,
    Contradiction,
    direction_of_compounds,
    direction_of_programs,
    distances,
    find_contradiction,
    usual_distance,
    worded_outliers,
)
from qsrr.sources.fitted.fitting import CompoundFit, choose_law, directions_of
from qsrr.sources.fitted.least_squares import LawFit, fit_all
from qsrr.units import Axis

_REFITS = 100
_ENOUGH_TO_SHARE = 3


def with_contradictions(fits: list[CompoundFit], law: str | None, axis: Axis) -> list[CompoundFit]:
    """A compound whose runs contradict each other keeps its law, with a doubt that names them."""
    every = [one.runs for one in fits]
    direction = direction_of_programs({runs.programs[run] for runs in every for run in runs.of_row})
    direction = direction or direction_of_compounds(every)
    laws = [
        _every_law(one, law, axis) for one in progress(fits, "Other equations", unit="compounds")
    ]
    usual = usual_distance([distances(*pair) for pair in zip(every, laws, strict=True)])
    checked = []
    for one, own in zip(progress(fits, "Checking runs", unit="compounds"), laws, strict=True):
        misfit = one.chosen and find_contradiction(
            one.runs, own, axis.is_logarithmic, direction, usual
        )
        if misfit:
            doubts = _worded(misfit, one, axis), one.compound.doubt
            compound = replace(one.compound, doubt="; ".join(filter(None, doubts)))
            checked.append(replace(one, compound=compound, misfit=misfit))
        else:
            checked.append(one)
    return checked


def _every_law(one: CompoundFit, law: str | None, axis: Axis) -> list[LawFit]:
    """A run is not to blame where only the law that the user asked for misses it."""
    if law is not None and one.chosen is not None and len(one.runs) > 2:
        with suppress(RowError):
            return list(fit_all(one.runs, axis.is_logarithmic)[1].values())
    return list(one.compared.values())


def _worded(misfit: Contradiction, one: CompoundFit, axis: Axis) -> str:
    reason = ": no retention model comes near them all"
    if misfit.is_reversed:
        against = f": retention moves with {axis.name} against the table's direction"
        reason = against if one.runs.is_isocratic.all() else BACKWARD
    return worded_outliers([one.labels[run] for run in misfit.runs], False, reason)


def left_out_runs(fits: list[CompoundFit], law: str | None, axis: Axis) -> pd.DataFrame:
    """Predict runs from their compound's other runs, choosing the law anew each time.

    The runs at the lowest and highest strength stay in, as leaving them out would test
    extrapolation. Leaving out one of n runs widens the gaps between the rest by (n − 1)/(n − 2);
    `narrowing` is the inverse. A large table is sampled, with a run or more of each compound.
    """
    spare = [one for one in fits if one.chosen is not None and len(one.runs) > 2]
    records = []
    for one in progress(spare, "Leaving runs out", unit="compounds"):
        runs, count = one.runs, len(one.runs)
        inner = np.argsort(runs.strengths_met[:count], kind="stable")[1:-1]
        rng = np.random.default_rng(zlib.crc32(one.compound.name.encode()))
        for run in np.sort(rng.permutation(inner)[: max(1, _REFITS // len(spare))]):
            try:
                others = runs.take(np.delete(np.arange(count), run))
                predicted = runs.ln_k_by(choose_law(others, law, axis)[0].law)[0, run]
            except RowError:
                continue
            if not np.isfinite(predicted):
                continue
            observed, t0 = runs.ln_k[run], runs.hold_up_times[run]
            volumes = t0 * (1 + np.exp([predicted, observed]))
            late, measured = runs.each_program.take(np.full(2, run)).retention_times(volumes)
            errors = (predicted - observed) / LN10, late - measured
            records.append((one.compound.name, one.labels[run], *errors, (count - 2) / (count - 1)))
    return pd.DataFrame(records, columns=["name", "run", "error_logk", "error_min", "narrowing"])


def with_shared_scatter(fits: list[CompoundFit], left_out: pd.DataFrame) -> list[CompoundFit]:
    """Make no law surer than the table's left-out runs allow; its own few runs flatter it."""
    if len(left_out) < _ENOUGH_TO_SHARE:
        return fits
    errors = LN10 * left_out["error_logk"].abs()  # not narrowed, as noise ignores the gaps
    scatter = errors.median() / np.log(2)  # the mean of an exponential, unmoved by a wild run
    widened = []
    for one in fits:
        if one.chosen and one.compound.group:
            group = replace(one.compound.group, directions=directions_of(one.chosen, scatter))
            widened.append(replace(one, compound=replace(one.compound, group=group)))
        else:
            widened.append(one)
    return widened
