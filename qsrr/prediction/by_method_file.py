"""Predict a table whose rows name their own method files: each file's rows, as under `--method`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import note, silence, warn
from qsrr.method.method_files import (
    method_file_cells,
    method_file_column,
    method_of_cell,
    warn_of_isocratic_rows,
    warn_of_unread_files,
)
from qsrr.prediction.plan import Plan
from qsrr.prediction.request import Request, make_plan
from qsrr.prediction.table import predict_table
from qsrr.tables.columns.headers import STRENGTH
from qsrr.tables.columns.roles import find_column
from qsrr.tables.table import Table

_Key = tuple[str, bool]
"""A row's file, and whether the row gives an isocratic strength of its own."""


@dataclass(frozen=True)
class ByMethodFile:
    request: Request
    plans: dict[_Key, Plan | str]
    """For the files in the table's survey; a string says why one cannot be used."""
    columns: list[str]
    """Those of the result, which every chunk of a long table must share."""

    @classmethod
    def of(cls, request: Request, table: Table) -> "ByMethodFile":
        table = table.survey
        parts = dict(_parts(table))
        found = cls(request, {key: _plan(request, table, key, parts[key]) for key in parts}, [])
        if all(isinstance(one, str) for one in found.plans.values()):
            raise QsrrError(f"{table.source}: no row is usable: {next(iter(found.plans.values()))}")
        sample = found.predict(table.take([rows[0] for rows in parts.values()]), Resources(1))
        return replace(found, columns=list(sample.columns))

    @property
    def plan(self) -> Plan:
        return next(one for one in self.plans.values() if not isinstance(one, str))

    def predict(self, table: Table, resources: Resources) -> pd.DataFrame:
        results = []
        for key, rows in _parts(table):
            with silence():
                plan = self.plans.get(key) or _plan(self.request, table, key, rows)
            own = replace(table.take(rows.tolist()), sample=table.survey.frame)
            if isinstance(plan, str):
                own = replace(own, faults=[one or plan for one in own.faults])
                found = predict_table(self.request.model, own, self.plan, resources)
                found = found.iloc[:: len(found) // len(rows)]  # a row each, under no run
                found = found.drop(columns={"gradient"}.difference(own.columns), errors="ignore")
            else:
                found = predict_table(self.request.model, own, plan, resources)
            results.append(found.set_axis(rows.repeat(len(found) // len(rows))))
        results.sort(key=lambda one: -len(one.columns))
        every = pd.concat(results).sort_index(kind="stable").reset_index(drop=True)
        every = every.reindex(columns=self.columns or every.columns)
        return (
            every.astype({"gradient": object}).fillna({"gradient": ""})
            if "gradient" in every
            else every
        )


def _parts(table: Table) -> Iterator[tuple[_Key, Ints]]:
    strength = find_column(table, STRENGTH)
    cells = table.text(strength.header) if strength and not strength.is_guess else [""] * len(table)
    numbers, keys = pd.factorize(
        pd.Series([*zip(method_file_cells(table), map(bool, cells), strict=True)])
    )
    return ((key, np.flatnonzero(numbers == number)) for number, key in enumerate(keys))


def _plan(request: Request, table: Table, key: _Key, rows: Ints) -> Plan | str:
    """A row's own cells beat its file, and the file beats the flags."""
    (cell, has_strength), own = key, replace(table.take(rows.tolist()), sample=None)
    if isinstance(given := method_of_cell(table, cell, request.given), str):
        return given
    note(f"Under {cell or '--method'}:")
    if given.program and (request.at is not None or request.gradient):
        warn(f"{given.name} has a program, so --at and --gradient do not apply to its rows.")
        request = replace(request, at=None, gradient=None)
    if given.program and has_strength:
        warn_of_isocratic_rows(given)
        given = replace(given, injection_delay_min=None).with_program(None)
    try:
        plan = make_plan(replace(request, given=given), own)
    except QsrrError as error:
        return f"under the method file '{cell}', {error}"
    # Candidates compete only under one method.
    return replace(
        plan, varied_conditions=[*plan.varied_conditions, str(method_file_column(table))]
    )


def prediction_of(request: Request, table: Table) -> tuple[Plan, Callable[..., pd.DataFrame], str]:
    """The plan; the job that takes a chunk and `resources`; and what decides its results."""
    if method_file_column(table):
        by_file = ByMethodFile.of(request, table)
        return by_file.plan, by_file.predict, repr(by_file.plans)
    warn_of_unread_files(table.survey)
    plan = make_plan(request, table)
    return plan, partial(predict_table, request.model, plan=plan), repr(plan)
