"""A method for each row of a table, from its modifier, pH, temperature and flow."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.errors import QsrrError
from qsrr.feedback import warn
from qsrr.method.description import Method
from qsrr.method.factors import BUFFER, FACTORS, FLOW, PH, Factor, factor_named
from qsrr.method.plausibility import warn_of_implausible
from qsrr.method.setup import Setup
from qsrr.tables.columns.headers import words
from qsrr.tables.columns.roles import is_placeholder
from qsrr.tables.table import Table


@dataclass(frozen=True)
class RowMethods:
    """The distinct methods of a table, and which of them each row has."""

    methods: list[Method]
    of_row: Ints
    faults: list[str]
    unread: list[str]
    """For each method, what is wrong with the cells that could not be read."""

    def completed_by(self, setup: Setup) -> "RowMethods":
        return replace(self, methods=[setup.completed(one) for one in self.methods])

    @property
    def hold_up_times(self) -> Floats:
        return np.array([one.hold_up_time or np.nan for one in self.methods])[self.of_row]

    @property
    def dwell_times(self) -> Floats:
        return np.array([one.dwell_time for one in self.methods], dtype=float)[self.of_row]


class _Cell(NamedTuple):
    header: str
    text: str
    value: Any


def method_columns(table: Table) -> dict[str, str]:
    """By each factor's name, the first header under which the table gives it."""
    found: dict[str, str] = {}
    for header, factor in product(unpooled_columns(table), FACTORS):
        if (
            factor.heads(header)
            and words(header)[-1] not in ("a", "b")
            and is_filled(table, header)
        ):
            found.setdefault(factor.name, header)
    return found


def buffer_column(table: Table) -> dict[str, str]:
    """Like `method_columns`, for a model that knows additives."""
    return next(({BUFFER.name: one} for one in unpooled_columns(table) if BUFFER.heads(one)), {})


def unpooled_columns(table: Table) -> list[str]:
    pooled = {table.find(name) for name in table.options.pool or ()}
    return [header for header in table.columns if header not in pooled]


def is_filled(table: Table, header: str) -> bool:
    return not all(map(is_placeholder, table.survey.text(header)))


def row_methods(table: Table, columns: dict[str, str], base: Method) -> RowMethods:
    """`base` with the values in each row's `columns`. An empty cell changes nothing."""
    rows = list(zip(*(table.text(header) for header in columns.values()), strict=True))
    rows = rows or [()] * len(table)
    numbers = {cells: number for number, cells in enumerate(dict.fromkeys(rows))}
    factors = [factor_named(name) for name in columns]
    methods, faults, unread = [], [], []
    for texts in numbers:
        cells = {
            factor: _Cell(header, text, factor.read(text, header))
            for factor, header, text in zip(factors, columns.values(), texts, strict=True)
        }
        unread.append(_unread(cells))
        try:
            methods.append(_with_cells(base, cells))
            faults.append("")
        except QsrrError as error:
            methods.append(base)
            faults.append(str(error))
    of_row = np.array([numbers[texts] for texts in rows])
    return RowMethods(methods, of_row, [faults[number] for number in of_row], unread)


def _unread(cells: dict[Factor, _Cell]) -> str:
    return "; ".join(
        f"{cell.header} is '{cell.text[:30]}', which is no {factor.name} that qsrr knows"
        + " without its pH" * (factor is BUFFER)
        for factor, cell in cells.items()
        if cell.value is None and not is_placeholder(cell.text)
        if not (factor is BUFFER and PH in cells)  # any buffer will do, where its pH is given
    )


def _with_cells(method: Method, cells: dict[Factor, _Cell]) -> Method:
    for factor in (one for one in (BUFFER, *reversed(FACTORS)) if one in cells):
        header, text, value = cells[factor]
        if value is not None:
            method = factor.applied(method, value)
        elif text and not factor.is_chemical:  # every time would be wrong, not just doubtful
            raise QsrrError(f"{header} is '{text[:30]}', not a number")
    return method


def warn_of_contradictions(table: Table, columns: dict[str, str], given: Method) -> None:
    rows = row_methods(table.survey, columns, given)
    if FLOW.name in columns:
        fastest = max(rows.methods, key=lambda one: one.flow_ml_min or 0)
        warn_of_implausible(fastest, table.source, beyond=given)
    for factor in FACTORS:
        header = columns.get(factor.name) or (factor is PH and columns.get(BUFFER.name))
        if header and any(factor.contradicts(one, given) for one in rows.methods):
            warn(
                f"{table.source}: the column '{header}' differs from the method's {factor.name}."
                " Each row's own value is used, and the method's only where the cell is empty."
            )


def follows_flow(method: Method) -> bool:
    """Whether the hold-up and dwell times can be had for any flow."""
    return bool(method.flow_ml_min or method.column.tube_ml)
