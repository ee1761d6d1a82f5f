"""Fit a retention model for each compound to its own scouting runs alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from qsrr.elution.catalogue import LAWS
from qsrr.errors import QsrrError
from qsrr.feedback import progress
from qsrr.learn.errors import left_out_sizes
from qsrr.method.strength import with_solvent
from qsrr.runs.record import NO_PROGRAM
from qsrr.runs.replicates import list_replicates, replicate_sets
from qsrr.sources.fitted.checks import left_out_runs, with_contradictions, with_shared_scatter
from qsrr.sources.fitted.fitting import CompoundFit, fit_compound
from qsrr.sources.fitted.model import FittedModel, ramp_slopes
from qsrr.workflows.modelling.scouting_runs import Scouting


@dataclass(frozen=True, kw_only=True)
class Fitted:
    """`left_out` has the runs that were predicted from the others, and `errors` their sizes."""

    source: FittedModel
    scouting: Scouting
    left_out: pd.DataFrame
    errors: dict[str, float]
    replicates: pd.DataFrame


@dataclass(frozen=True, kw_only=True)
class FittedAlone(Fitted):
    fits: list[CompoundFit]


def chosen_law(law: str | None) -> str | None:
    if law not in (None, "auto", *LAWS):
        raise QsrrError(f"'{law}' is no retention model; choose from {', '.join(LAWS)}")
    return None if law == "auto" else law


def fit_laws(scouting: Scouting, law: str | None) -> FittedAlone:
    """Replicates become their median, so that leaving one out leaves out a whole condition."""
    table, runs, axis, compounds = scouting.table, scouting.runs, scouting.axis, scouting.compounds
    named = sorted(set(zip(table.gradients, table.programs, strict=True)), key=lambda one: one[0])
    first_name = {program: cell for cell, program in reversed(named) if program}
    names = [first_name.get(table.programs[row] or NO_PROGRAM, "") for row in runs.rows]
    keys = list(zip(runs.owners, names, np.nan_to_num(runs.strengths), strict=True))
    sets = replicate_sets(runs, keys, in_gradient=True)
    merged, fits = runs.merged(sets), []

    def run_name(row: int) -> str:
        gradient = table.gradients[row]
        return f"'{gradient}'" if gradient else f"at {axis.name} {table.strengths[row]:g}"

    for number in progress(range(len(compounds)), "Fitting", unit="compounds"):
        own = np.flatnonzero(merged.owners == number)
        labels = [
            f"{run_name(merged.rows[run])} (row {table.row_numbers(runs.rows[sets[run]])})"
            for run in own
        ]
        name, smiles = compounds.names[number], compounds.smiles[number]
        fits.append(fit_compound(name, smiles, merged.take(own), labels, law, axis))
    replicates = list_replicates(table, runs, sets)
    if all(one.chosen is None for one in fits):
        first = fits[0].compound
        raise QsrrError(f"{table.source}: no compound can be fitted; {first.name}: {first.fault}")
    fits = with_contradictions(fits, law, axis)
    left_out = left_out_runs(fits, law, axis)
    fits = with_shared_scatter(fits, left_out)
    model = FittedModel(
        with_solvent(axis, table.method),
        table.method,
        [one.compound for one in fits],
        scouting.levels,
        ramp_slopes(scouting.gradients),
    )
    return FittedAlone(
        source=model,
        scouting=scouting,
        left_out=left_out,
        errors=left_out_sizes(left_out),
        replicates=replicates,
        fits=fits,
    )
