"""Choose the standards with which to calibrate a model."""

from dataclasses import dataclass

import pandas as pd

from qsrr.describing.compounds import read_compounds
from qsrr.describing.pool import Resources
from qsrr.feedback import some_of, warn
from qsrr.method.description import Method
from qsrr.method.programs import Gradients
from qsrr.model import Model
from qsrr.prediction.samples import under_own_columns
from qsrr.prediction.table import beside_input
from qsrr.sources.adapting import choose_standards
from qsrr.tables.read import Source, read_table
from qsrr.tables.table import TableOptions


@dataclass(frozen=True)
class Suggestion:
    standards: pd.DataFrame
    refused: int


def suggest_standards(
    model: Model,
    candidates: Source,
    count: int,
    options: TableOptions,
    resources: Resources,
    given: Method,
    gradient: Gradients | None,
) -> Suggestion:
    base, table = model.source, read_table(candidates, options)
    setup = under_own_columns(base, given, table) if base.can.any_method else base.under(given)
    compounds = read_compounds(table, resources)
    chosen, faults = choose_standards(base, compounds, count, setup, gradient, resources)
    if refused := [f"row {row}: {why}" for row, why in zip(table.rows, faults, strict=True) if why]:
        warn(f"{table.source}: {len(refused)} candidates refused ({some_of(refused, 5)}).")
    result = beside_input(table.frame.iloc[chosen], pd.DataFrame({"priority": range(1, count + 1)}))
    return Suggestion(result, len(refused))
