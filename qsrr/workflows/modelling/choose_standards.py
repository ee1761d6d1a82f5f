"""Choose the standards with which to calibrate a model."""

from dataclasses import dataclass

import pandas as pd

from qsrr.feedback import some_of, warn
from qsrr.prediction.samples import under_own_columns
from qsrr.prediction.table import beside_input
from qsrr.runs.given import Given
from qsrr.sources.adapting import choose_standards
from qsrr.sources.base import RetentionSource


@dataclass(frozen=True)
class Suggestion:
    standards: pd.DataFrame
    refused: int


def suggest_standards(base: RetentionSource, given: Given, count: int) -> Suggestion:
    table, method = given.table, given.method
    setup = under_own_columns(base, method, table) if base.can.any_method else base.under(method)
    chosen, faults = choose_standards(base, given, setup, count)
    if refused := [f"row {row}: {why}" for row, why in zip(table.rows, faults, strict=True) if why]:
        warn(f"{table.source}: {len(refused)} candidates refused ({some_of(refused, 5)}).")
    result = beside_input(table.frame.iloc[chosen], pd.DataFrame({"priority": range(1, count + 1)}))
    return Suggestion(result, len(refused))
