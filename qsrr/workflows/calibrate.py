"""Adapt a model to the user's column and method from a few standards."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from qsrr.descriptors.compounds import read_compounds
from qsrr.descriptors.pool import Resources
from qsrr.elution.laws import LN10
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.model.calibration import calibrate_model, choose_standards
from qsrr.model.dataset import group_by_compound, has_levels, refused_rows
from qsrr.model.knowledge import Knowledge
from qsrr.model.methods import Gradients, Method, single_program
from qsrr.model.model import Model
from qsrr.model.prediction import beside_input
from qsrr.notes import note, some_of, warn
from qsrr.report.accuracy import LABELS, add_agreement
from qsrr.report.page import Page
from qsrr.tables.measurements import Measurements, derive_log_k, read_measurements
from qsrr.tables.read import Source, read_table
from qsrr.tables.table import TableOptions
from qsrr.tracking.runs import Run
from qsrr.tracking.store import DEFAULT_EXPERIMENT
from qsrr.workflows.load import load
from qsrr.workflows.outcome import Outcome, data_origin, destination, publish


def calibrate(
    model: Model | str | Path,
    standards: Source,
    *,
    gradient: Gradients | None = None,
    t0: float | None = None,
    dwell: float | None = None,
    out: str | Path | None = None,
    experiment: str | None = DEFAULT_EXPERIMENT,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Model:
    """Adapt a bundled or trained model with five or more measured standards.

    Times alone give a model for that one method. Times with their `gradient` and `t0`, or
    isocratic runs, give a model that keeps its laws and so predicts other methods too.
    """
    folder, resources, method = destination(out), resources or Resources(), Method(t0, dwell)
    base = (model if isinstance(model, Model) else load(model)).knowledge
    measured = read_measurements(read_table(standards, table_options), t0)
    compounds = read_compounds(measured.table, resources)
    measured.refuse(compounds.faults)
    measured.refuse(base.estimate(compounds, resources).faults)
    with_levels, program = _kind_of_standards(base, measured, gradient)
    data, replicates = group_by_compound(measured, compounds, with_levels)
    refused = refused_rows(measured)
    method = replace(method, hold_up_time=data.hold_up_time)
    calibrated, errors = calibrate_model(base, data, method, program, resources)
    table = pd.DataFrame(
        {"name": np.array(data.compounds.labels)[data.owners], "measured": data.values}
    )

    if program is None:
        errors = errors / LN10 if with_levels else errors
        table["predicted"] = data.values - errors
    else:
        errors = errors / LN10
        table["error_logk"] = -errors
    unit = "logk" if calibrated.axis else data.quantity
    metrics = {
        "loo_rmsep": float(np.sqrt(np.mean(errors**2))),
        "loo_mae": float(np.abs(errors).mean()),
    }
    note(f"Leave-one-out MAE over the standards: {metrics['loo_mae']:.3g} ({LABELS[unit]}).")
    page = partial(_page, measured.table.source, table, LABELS[unit], refused)
    params = {
        "base": None if isinstance(model, Model) else str(model),
        **data_origin(measured.table),
    }
    run = Run(
        "calibrate", "calibrate", params | {"standards": len(data), "quantity": unit}, metrics
    )
    tables = {"standards.csv": table, "refused.csv": refused, "replicates.csv": replicates}
    return publish(calibrated, run, page, tables, folder, experiment)


def _page(source: str, table: pd.DataFrame, label: str, refused: pd.DataFrame) -> Page:
    page = Page(f"Calibration with {source}")
    page.text("Each error is that of a standard left out of the correction.")
    if "predicted" in table:
        add_agreement(page, {"left out": table}, label)
    page.table(table)
    page.refused(refused)
    return page


def _kind_of_standards(
    base: Knowledge, measured: Measurements, gradient: Gradients | None
) -> tuple[bool, Program | None]:
    """Whether they are isocratic runs to correct laws with; or else their program, if given."""
    varies, source = has_levels(measured), measured.table.source
    if base.axis is None:
        if varies:
            raise QsrrError(f"{source} has several strengths, and this model is for one method")
        if gradient:
            note(
                "This model has no laws, so --gradient is not used: the result is for that one"
                " method."
            )
        return False, None
    if not gradient:
        if measured.strength:
            base.axis.check(measured.strengths, source, measured.strength.kind)
        return measured.strength is not None, None
    if varies or np.isfinite(measured.log_k).any():
        raise QsrrError(f"with --gradient, {source} must hold retention times under that gradient")
    derive_log_k(measured)  # refuses times at or below t0
    measured.log_k = np.full(len(measured.times), np.nan)
    return False, single_program(gradient, base.axis)


def suggest_standards(
    model: Model, candidates: Source, count: int, options: TableOptions, resources: Resources
) -> Outcome:
    table = read_table(candidates, options)
    chosen, faults = choose_standards(
        model.knowledge, read_compounds(table, resources), count, resources
    )
    if refused := [
        f"row {row}: {fault}" for row, fault in zip(table.rows, faults, strict=True) if fault
    ]:
        warn(f"{table.source}: {len(refused)} candidates refused ({some_of(refused, 5)}).")
    result = beside_input(table.frame.iloc[chosen], pd.DataFrame({"priority": range(1, count + 1)}))
    return Outcome(result, {"standards": result, "refused": len(refused)})
