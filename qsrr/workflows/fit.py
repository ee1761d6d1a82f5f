"""Fit retention laws to scouting runs."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from qsrr.descriptors.compounds import read_compounds
from qsrr.descriptors.pool import Resources
from qsrr.elution.catalogue import LAWS
from qsrr.elution.laws import LN10
from qsrr.errors import QsrrError
from qsrr.model.dataset import refused_rows
from qsrr.model.methods import Method, read_program_file
from qsrr.model.model import Model
from qsrr.model.scouting import ScoutingModel
from qsrr.model.scouting_runs import (
    CompoundFit,
    axis_of,
    fit_compound,
    resolve_programs,
    rows_by_compound,
    runs_of,
)
from qsrr.notes import progress, some_of, warn
from qsrr.report.page import Page
from qsrr.report.separation import fitted_laws
from qsrr.tables.measurements import read_measurements
from qsrr.tables.read import Source, read_table
from qsrr.tables.table import TableOptions
from qsrr.tracking.runs import Run
from qsrr.tracking.store import DEFAULT_EXPERIMENT
from qsrr.units import Axis
from qsrr.workflows.outcome import data_origin, destination, publish

_MOST_CURVES_DRAWN = 100


def fit(
    data: Source,
    *,
    law: str | None = None,
    gradients: str | Path | None = None,
    t0: float | None = None,
    dwell: float | None = None,
    out: str | Path | None = None,
    experiment: str | None = DEFAULT_EXPERIMENT,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Model:
    """Fit a law for each compound to isocratic runs, gradient runs, or both.

    Without `law`, each compound gets the one with the best leave-one-out Q². The laws, with
    their parameters and standard errors, are in ``model.info["laws"]``.
    """
    if law not in (None, "auto", *LAWS):
        raise QsrrError(f"'{law}' is no law; choose from {', '.join(LAWS)}")
    folder, given, law = destination(out), Method(t0, dwell), None if law == "auto" else law
    table = read_table(data, table_options)
    measured = read_measurements(table, t0, needs_structures=False)
    listed, strength = (
        read_program_file(gradients, table.options.strength_unit) if gradients else ({}, "")
    )
    programs = resolve_programs(measured, listed)
    compounds = read_compounds(measured.table, resources or Resources(), needs_structures=False)
    grouped = rows_by_compound(measured, compounds)
    axis, refused = axis_of(measured, programs, strength), refused_rows(measured)
    fits = [
        fit_compound(name, smiles, runs_of(measured, rows, programs, dwell or 0.0), law, axis)
        for (name, smiles), rows in progress(grouped.items(), "Fitting", unit="compounds")
    ]
    failed = [f"{one.compound.name}: {one.compound.fault}" for one in fits if one.chosen is None]
    if len(failed) == len(fits):
        raise QsrrError(f"{table.source}: no compound has a law; {failed[0]}")
    if failed:
        warn(f"No law for {len(failed)} compound(s): {some_of(failed, 3)}.")
    if weak := [one.compound.name for one in fits if one.compound.doubt]:
        warn(f"The runs determine these laws only weakly: {some_of(weak)}.")
    levels = np.unique(np.concatenate([one.runs.strengths for one in fits])).tolist()
    method = Method(measured.usual_hold_up_time(), given.dwell_time)
    knowledge = ScoutingModel(
        axis, method, [one.compound for one in fits], levels or [axis.low, axis.high]
    )
    laws = _law_table(fits)
    params = {
        **data_origin(table),
        "law": law or "auto",
        "t0_min": method.hold_up_time,
        "dwell_min": dwell,
    }
    metrics = {"compounds": len(fits) - len(failed), "median_q2": laws["q2"].dropna().median()}
    run = Run(f"fit {Path(table.source).name}", "fit", params, metrics)
    page = partial(_page, table.source, fits, laws, axis, refused)
    tables = {"laws.csv": laws, "refused.csv": refused}
    return publish(knowledge, run, page, tables, folder, experiment, {"laws": laws})


def _law_table(fits: list[CompoundFit]) -> pd.DataFrame:
    rows = []
    for one in fits:
        row = {
            "name": one.compound.name,
            "runs": len(one.runs),
            "law": "",
            "q2": np.nan,
            "parameters": "",
        }
        if chosen := one.chosen:
            names = chosen.law.parameter_names
            each = zip(names, chosen.law.parameters[0], chosen.standard_errors, strict=False)
            text = "; ".join(f"{name} = {value:.6g} ± {error:.2g}" for name, value, error in each)
            row |= {
                "law": chosen.law.name,
                "q2": chosen.q2,
                "parameters": text or "through the points",
            }
        row |= {"status": one.compound.fault or "ok", "warning": one.compound.doubt}
        rows.append(row | {f"q2_{name}": other.q2 for name, other in one.compared.items()})
    return pd.DataFrame(rows).round(6)


def _page(
    source: str, fits: list[CompoundFit], laws: pd.DataFrame, axis: Axis, refused: pd.DataFrame
) -> Page:
    page, curves = Page(f"Retention laws: {source}"), []
    for one in fits[:_MOST_CURVES_DRAWN]:
        if group := one.compound.group:
            x = np.linspace(group.low, group.high, 200)
            line = group.law.ln_k(x[:, None])[:, 0] / LN10
            curves.append((one.compound.name, x, line, one.runs.strengths, one.runs.ln_k / LN10))
    chart = fitted_laws(curves, axis.name, axis.is_logarithmic)
    page.figure(
        "laws", chart, "Each law over the strengths that its runs met; dots are isocratic runs."
    )
    compared = [column for column in laws if str(column).startswith("q2_")]
    page.table(laws.drop(columns=compared))
    page.heading("Leave-one-out Q² of each law")
    page.text(
        "A blank means that the law could not be fitted, or that no run was left to test it on."
    )
    page.table(laws[["name", *compared]].rename(columns=lambda name: name.removeprefix("q2_")))
    page.refused(refused)
    return page
