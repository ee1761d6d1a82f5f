"""Fit retention laws to scouting runs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from qsrr.elution.catalogue import LAWS
from qsrr.errors import QsrrError
from qsrr.feedback import progress
from qsrr.learn.errors import left_out_sizes
from qsrr.method.strength import with_solvent
from qsrr.sources.fitted.checks import (
    left_out_runs,
    list_replicates,
    with_contradictions,
    with_shared_scatter,
)
from qsrr.sources.fitted.fitting import (
    CompoundFit,
    fit_compound,
    runs_of,
)
from qsrr.sources.fitted.model import FittedModel, ramp_slopes
from qsrr.units import Axis
from qsrr.workflows.modelling.scouting_runs import ScoutingRuns


@dataclass(frozen=True)
class Scouting:
    """`left_out` has the runs that were predicted from the others, and `errors` their sizes."""

    source: FittedModel
    axis: Axis
    fits: list[CompoundFit]
    left_out: pd.DataFrame
    errors: dict[str, float]
    refused: pd.DataFrame
    replicates: pd.DataFrame

    @property
    def with_law(self) -> int:
        return sum(one.chosen is not None for one in self.fits)


def chosen_law(law: str | None) -> str | None:
    if law not in (None, "auto", *LAWS):
        raise QsrrError(f"'{law}' is no law; choose from {', '.join(LAWS)}")
    return None if law == "auto" else law


def fit_laws(runs: ScoutingRuns, law: str | None) -> Scouting:
    measured, programs, axis = runs.measured, runs.programs, runs.axis
    fits = [
        fit_compound(name, smiles, *runs_of(measured, rows, programs), law, axis)
        for (name, smiles), rows in progress(runs.grouped.items(), "Fitting", unit="compounds")
    ]
    replicates = list_replicates([(one.compound.name, one.rows) for one in fits], measured)
    if all(one.chosen is None for one in fits):
        first = fits[0].compound
        raise QsrrError(
            f"{measured.table.source}: no compound has a law; {first.name}: {first.fault}"
        )
    fits = with_contradictions(fits, measured, law, axis)
    left_out = left_out_runs(fits, measured, law, axis)
    fits = with_shared_scatter(fits, left_out)
    levels = np.unique(np.concatenate([one.runs.strengths for one in fits])).tolist()
    source = FittedModel(
        with_solvent(axis, runs.saved),
        runs.saved,
        [one.compound for one in fits],
        levels or [axis.low, axis.high],
        ramp_slopes(programs.values()),
    )
    return Scouting(source, axis, fits, left_out, _errors(left_out), runs.refused, replicates)


def _errors(left_out: pd.DataFrame) -> dict[str, float]:
    log_k, minutes, narrowing = (
        left_out[column].to_numpy(float) for column in ("error_logk", "error_min", "narrowing")
    )
    return left_out_sizes(log_k, minutes, narrowing)
