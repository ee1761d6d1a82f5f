"""`koppel_palm`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import pandas as pd

from qsrr.api.arguments import as_list, checked
from qsrr.api.destinations import model_destination
from qsrr.api.result import Result, tell
from qsrr.api.saving import publish
from qsrr.describing.pool import Resources
from qsrr.report.equation import report_equation
from qsrr.sources.koppel_palm.model import PropertySources
from qsrr.tables.origin import data_origin
from qsrr.tables.read import read_table
from qsrr.tables.table import TableOptions
from qsrr.tracking.runs import Run
from qsrr.workflows.theory.equation_inputs import Procedure
from qsrr.workflows.theory.koppel_palm import fit_equation


@checked
def koppel_palm(
    data: str | Path | pd.DataFrame,
    *,
    target: str,
    terms: str | Sequence[str] | None = None,
    equation: Literal["extended", "classic"] = "extended",
    exclude: str | Sequence[str] | None = None,
    stepwise: bool | None = None,
    min_r: float = 0.95,
    max_outliers: int = 3,
    no_log: bool = False,
    chemicals: bool = False,
    estimate_blanks: bool = False,
    out: str | Path | None = None,
    experiment: str | None = None,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Result:
    """Fit the Koppel–Palm or Abraham solvation equation to the retention in the column `target`.

    The keywords are the flags of ``qsrr koppel-palm``. The result's `table` has the coefficients,
    and its `model` predicts other compounds.
    """
    folder = model_destination(out, ("coefficients", "steps", "compounds"), data)
    procedure = Procedure(
        terms=as_list(terms),
        equation=equation,
        exclude=tuple(as_list(exclude)),
        stepwise=stepwise,
        least_r=min_r,
        most_outliers=max_outliers,
        take_log=not no_log,
        sources=PropertySources(chemicals, estimate_blanks),
    )
    table = read_table(data, table_options)
    result = fit_equation(table, target, procedure, resources or Resources())
    report = report_equation(result)
    tell(report.remarks)
    shown = {name: report.tables[name] for name in ("coefficients", "steps")}
    last = shown["steps"].iloc[-1].drop("step")
    metrics = {str(name): float(value) for name, value in last.items()} | result.errors
    params = {
        **data_origin(table),
        "target": result.target,
        "terms": ", ".join(result.source.terms),
        "excluded": ", ".join(procedure.exclude),
    }
    run = Run(f"koppel-palm {result.target}", "koppel-palm", params, metrics)
    model = publish(result.source, run, report, folder, experiment, shown)
    return Result(shown["coefficients"], dict(model.info), report, model=model)
