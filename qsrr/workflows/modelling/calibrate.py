"""Adapt a model to the user's column and method from a few standards."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qsrr.describing.compounds import read_compounds
from qsrr.describing.pool import Resources
from qsrr.feedback import some_of, warn
from qsrr.learn.errors import error_sizes
from qsrr.method.description import Method
from qsrr.method.programs import Gradients
from qsrr.method.strength import with_solvent
from qsrr.model import Model
from qsrr.prediction.table import beside_input
from qsrr.runs.reading import as_measured, read_runs
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.base import RetentionSource
from qsrr.sources.calibrated.fitting import Calibration, calibrate_model, choose_standards, view_of
from qsrr.sources.calibrated.kinds import kind_of_standards
from qsrr.sources.calibrated.standards import Standards
from qsrr.sources.dataset import group_by_compound, refused_rows
from qsrr.sources.run_settings import settle_dwell_times, usual_dwell_time
from qsrr.tables.read import Source, read_table
from qsrr.tables.table import Table, TableOptions
from qsrr.workflows.modelling.calibrate_universal import choose_for_universal


@dataclass(frozen=True)
class Calibrated:
    """`predictions` has each standard, as a calibration without it predicts it."""

    source: RetentionSource
    method: Method
    table: Table
    standards: Standards
    quantity: str
    """What the `errors` are in."""
    predictions: pd.DataFrame
    errors: dict[str, float]
    refused: pd.DataFrame
    replicates: pd.DataFrame


@dataclass(frozen=True)
class Suggestion:
    standards: pd.DataFrame
    refused: int


def calibrate_with(
    base: RetentionSource,
    table: Table,
    given: Method,
    gradient: Gradients | None,
    resources: Resources,
) -> Calibrated:
    measured, saved = read_runs(table, given)
    base = replace(base, axis=base.axis and with_solvent(base.axis, saved))
    compounds = read_compounds(measured.table, resources)
    measured.refuse(compounds.faults)
    view = view_of(base, compounds, resources)
    measured.refuse(view.estimates.faults)
    with_levels, program, saved = kind_of_standards(
        base, measured, saved, gradient, given.name is not None
    )
    dwell = None
    if program is None:
        data, replicates = group_by_compound(measured, compounds, with_levels)
        known = Standards(data)
    else:
        every = np.ones(len(measured.times), dtype=bool)
        settle_dwell_times(measured, every, saved.dwell_time)
        known, replicates = Standards.under(program, measured, compounds)
        dwell = usual_dwell_time(measured, every, saved.dwell_time)
    refused = refused_rows(measured)
    saved = as_measured(saved, known.data.hold_up_time, dwell)
    result = calibrate_model(base, known, saved, view.take(known.data.compounds.rows))
    return Calibrated(
        result.model,
        saved,
        measured.table,
        known,
        "logk" if result.model.axis else known.data.quantity,
        _standards_table(known, result),
        _metrics(result, program is not None),
        refused,
        replicates,
    )


def _standards_table(standards: Standards, result: Calibration) -> pd.DataFrame:
    data = standards.data
    table = pd.DataFrame(
        {"name": np.array(data.compounds.labels)[data.owners], "measured": data.values}
    )
    if standards.program:
        table["error_logk"] = result.left_out.values
    for column, errors in (("predicted", result.left_out), ("uncalibrated", result.uncalibrated)):
        if errors is not None:
            table[column] = data.values + (errors.minutes if standards.program else errors.values)
    if data.axis:
        table[data.axis.name] = data.strengths
    return table.assign(far_off=result.far_off, smiles=np.array(data.compounds.smiles)[data.owners])


def _metrics(result: Calibration, with_minutes: bool) -> dict[str, float]:
    metrics: dict[str, float] = {}
    for prefix, errors in (("loo", result.left_out), ("uncalibrated", result.uncalibrated)):
        if errors is not None:
            metrics |= error_sizes(prefix, errors.values)
            metrics |= error_sizes(prefix, errors.minutes, "_min") if with_minutes else {}
    return metrics


def suggest_standards(
    model: Model,
    candidates: Source,
    count: int,
    options: TableOptions,
    resources: Resources,
    given: Method,
    gradient: Gradients | None,
) -> Suggestion:
    table = read_table(candidates, options)
    base, compounds = model.source, read_compounds(table, resources)
    if isinstance(base, AnyMethodModel) and not given.is_hilic:
        chosen, faults = choose_for_universal(base, compounds, count, given, gradient, resources)
    else:
        chosen, faults = choose_standards(base, compounds, count, resources)
    if refused := [
        f"row {row}: {fault}" for row, fault in zip(table.rows, faults, strict=True) if fault
    ]:
        warn(f"{table.source}: {len(refused)} candidates refused ({some_of(refused, 5)}).")
    result = beside_input(table.frame.iloc[chosen], pd.DataFrame({"priority": range(1, count + 1)}))
    return Suggestion(result, len(refused))
