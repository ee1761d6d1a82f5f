"""Find the best settings from the results of planned experiments."""

from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.response import RESPONSES
from qsrr.elution.surfaces import Surface
from qsrr.errors import QsrrError
from qsrr.feedback import counted, some_of, warn
from qsrr.tables.columns.numbers import read_numbers
from qsrr.tables.retention.pooling import refuse_mixed_conditions
from qsrr.tables.table import Table


@dataclass(frozen=True)
class SurfaceFit:
    """`settings` has a row for each run; it and `best` follow the order of `factors`."""

    response: str
    factors: list[str]
    settings: Floats
    surface: Surface
    best: Floats
    is_on_edge: bool


def fit_surface(table: Table, response: str, factors: list[str], goal: str | None) -> SurfaceFit:
    if not factors:
        raise QsrrError("name the columns that were varied with --factors")
    response, factors = table.named(response), [table.named(factor) for factor in factors]
    if goal is None and response.lower() not in RESPONSES:
        raise QsrrError(
            f"say whether '{response}' should be high or low: --goal max, or --goal min"
        )
    sign = RESPONSES[response.lower()].sign if goal is None else 1 if goal == "max" else -1
    columns, reasons = zip(
        *(read_numbers(table, header) for header in (*factors, response)), strict=True
    )
    faults = [
        next((one for one in each if one), "") for each in zip(table.faults, *reasons, strict=True)
    ]
    if refused := [
        f"row {row}: {fault}" for row, fault in zip(table.rows, faults, strict=True) if fault
    ]:
        if len(refused) == len(table):
            raise QsrrError(f"{table.source}: no row is usable; {refused[0]}")
        warn(f"{table.source}: {counted(len(refused), 'run')} left out ({some_of(refused)}).")
    sound = [row for row, fault in enumerate(faults) if not fault]
    refuse_mixed_conditions(table, [sound], used=[*factors, response])
    values = np.column_stack(columns)[[not fault for fault in faults]]
    settings, fitted = values[:, :-1], Surface.fit(values[:, :-1], values[:, -1])
    best = fitted.optimum(sign)
    on_edge = bool(
        fitted.distance_inside(best) < 1e-3
        or (np.abs(best - fitted.centre) > 0.999 * fitted.half_range).any()
    )
    return SurfaceFit(response, factors, settings, fitted, best, on_edge)
