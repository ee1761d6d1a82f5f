"""`apriori` and `eluent`: what the theory of generalized charges gives."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from qsrr.api.arguments import Data, Numbers, Ranges, checked
from qsrr.api.batches import collect
from qsrr.api.destinations import model_destination
from qsrr.api.result import Result, tell
from qsrr.api.saving import publish
from qsrr.describing.pool import Resources
from qsrr.method.choice import MethodSource, choose_method
from qsrr.method.description import Method
from qsrr.method.programs import Gradients, Strengths
from qsrr.model import Model
from qsrr.prediction.request import Request
from qsrr.report.page import Report
from qsrr.report.theory import report_theory, with_predictions
from qsrr.tables.origin import data_origin
from qsrr.tables.picking import for_second_table
from qsrr.tables.table import TableOptions
from qsrr.tracking.runs import Run
from qsrr.workflows.batches import prediction_batch
from qsrr.workflows.theory.apriori import constants_with, set_up_theory
from qsrr.workflows.theory.eluent import cheapest_eluent


@checked
def apriori(
    data: Data,
    *,
    modifier: str | None = None,
    temperature: float | None = None,
    constant: Numbers | None = None,
    fit: str | Path | pd.DataFrame | None = None,
    details: bool = False,
    method: MethodSource | None = None,
    at: Strengths | None = None,
    gradient: Gradients | None = None,
    t0: float | None = None,
    dwell: float | None = None,
    level: float = 0.9,
    out: str | Path | None = None,
    experiment: str | None = None,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Result:
    """Estimate reversed-phase retention from the theory of generalized charges, with no training.

    For example, ``apriori("c1ccccc1", at=0.8)`` gives benzene in 80 % acetonitrile. Its k may be
    off by a factor of ten or more. The keywords are the flags of ``qsrr apriori``. The result's
    `table` has the predictions, and its `model` can be given to `simulate` and `optimize`.
    """
    options, resources = table_options or TableOptions(), resources or Resources()
    given = choose_method(
        method, t0=t0, dwell=dwell, has_own_program=at is not None or bool(gradient)
    )
    model, report = theory_model(
        given,
        options,
        resources,
        modifier=modifier,
        temperature=temperature,
        constant=constant,
        fit=fit,
        details=details,
        out=out,
        experiment=experiment,
    )
    options = options if fit is None else for_second_table(options)
    batch = prediction_batch(Request(model.source, given, at, gradient, level), data, options)
    table, summary = collect(batch, resources)
    return Result(table, summary, with_predictions(report, table), model=model)


def theory_model(
    method: Method,
    table_options: TableOptions,
    resources: Resources,
    *,
    modifier: str | None,
    temperature: float | None,
    constant: Numbers | None,
    fit: str | Path | pd.DataFrame | None,
    details: bool,
    out: str | Path | None,
    experiment: str | None,
) -> tuple[Model, Report]:
    """It is recorded only if it is fitted or saved."""
    folder = model_destination(out, ())
    temperature = method.temperature_c if temperature is None else temperature
    constants = constants_with(temperature, constant or {})
    modifier = modifier or next(iter(method.modifiers), "acetonitrile")
    picks = TableOptions(where=table_options.where, pool=table_options.pool)
    theory = set_up_theory(modifier, constants, method, fit, picks, resources)
    report, source, info = report_theory(theory, details), theory.source, {}
    tell(report.remarks)
    if theory.fit or folder is not None:
        origin, metrics = (
            (data_origin(theory.fit.table), theory.fit.errors) if theory.fit else ({}, {})
        )
        params = {"modifier": source.modifier, **vars(source.constants), **origin}
        run = Run(f"apriori {source.modifier}", "apriori", params, metrics)
        info = publish(source, run, report, folder, experiment).info
    return Model(replace(source, with_details=bool(details)), info), report


@checked
def eluent(
    *,
    like: Numbers | None = None,
    strength: float | None = None,
    price: Numbers | None = None,
    bounds: Ranges | None = None,
    temperature: float | None = None,
    constant: Numbers | None = None,
) -> Result:
    """Find the cheapest reversed-phase eluent that elutes as strongly as yours.

    ``like={"acetonitrile": 0.8}`` is 80 % acetonitrile in water. `price` is in USD per litre,
    `bounds` are volume fractions, and `temperature` is in °C. The keywords are the flags of
    ``qsrr eluent``. The result's ``figures["cost"]`` plots cost against elution strength.
    """
    from qsrr.report.eluent import report_eluent  # `apriori` needs no matplotlib

    constants = constants_with(temperature, constant or {})
    choice = cheapest_eluent(like or {}, strength, price or {}, bounds or {}, constants)
    report = report_eluent(choice)
    tell(report.remarks)
    summary = {
        "strength": choice.strength,
        "cheapest": choice.cheapest,
        "cost_usd_per_litre": choice.cost,
    }
    if choice.saving_percent is not None:
        summary["saving_percent"] = choice.saving_percent
    return Result(choice.mixtures, summary, report)
