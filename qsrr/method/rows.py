"""A method for each row of a table, from its modifier, pH, temperature and flow."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.errors import QsrrError
from qsrr.feedback import warn
from qsrr.method.description import Method
from qsrr.method.differences import known_modifiers
from qsrr.method.eluent import WATER
from qsrr.method.factors import (
    BUFFER,
    FACTORS,
    FLOW,
    MODIFIER,
    PH,
    Factor,
    chemical_factors,
    factor_named,
    in_modifier,
)
from qsrr.method.plausibility import warn_of_implausible
from qsrr.method.setup import Setup
from qsrr.tables.columns.conditions import COLUMN, ELUENT, SOLVENT, condition_of
from qsrr.tables.columns.header_checks import with_role
from qsrr.tables.columns.headers import ANY_ORGANIC, HOLD_UP, solvent_of, words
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
    for header, factor in product(_unpooled(table), FACTORS):
        if (
            factor.heads(header)
            and words(header)[-1] not in ("a", "b")
            and _is_filled(table, header)
        ):
            found.setdefault(factor.name, header)
    return found


def buffer_column(table: Table) -> dict[str, str]:
    """Like `method_columns`, for a model that knows additives."""
    return next(({BUFFER.name: one} for one in _unpooled(table) if BUFFER.heads(one)), {})


def _unpooled(table: Table) -> list[str]:
    pooled = {table.find(name) for name in table.options.pool or ()}
    return [header for header in table.columns if header not in pooled]


def _is_filled(table: Table, header: str) -> bool:
    return not all(map(is_placeholder, table.survey.text(header)))


def row_methods(table: Table, columns: dict[str, str], base: Method) -> RowMethods:
    """An empty cell leaves that part of `base` as it is."""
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


def with_strength_header(setup: Setup, header: str, source: str) -> Setup:
    """For a model that follows the modifier, which a header such as ``percent_methanol`` names."""
    solvent = solvent_of(header)
    if solvent in ("", WATER, ANY_ORGANIC) or setup.stated.modifiers == [solvent]:
        return setup
    if setup.given.modifiers:
        raise QsrrError(
            f"{source}: '{header}' is a share of {solvent}, and the method has"
            f" {' with '.join(setup.given.modifiers)}"
        )
    return replace(setup, saved=in_modifier(setup.saved, solvent))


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


def known_method_columns(setup: Setup, table: Table, with_fallback: bool = True) -> dict[str, str]:
    """The conditions that the model can compare with its own, or that set a time."""
    is_known = {factor.name: bool(factor.values_in(setup.saved)) for factor in FACTORS}
    is_known[MODIFIER.name] = bool(known_modifiers(setup.saved, setup.axis))
    is_known[FLOW.name] = follows_flow(setup.method)
    other = setup.fallback if with_fallback else None
    if setup.knows_any_chemistry or (other and other.knows_any_chemistry):
        is_known |= {factor.name: True for factor in chemical_factors()}
    known = {kind: header for kind, header in method_columns(table).items() if is_known[kind]}
    return known | (buffer_column(table) if setup.knows_any_chemistry else {})


def unheeded_columns(setup: Setup, table: Table) -> list[str]:
    """Conditions that would change this model's times, and that it cannot take from a column."""
    known, found = method_columns(table), []
    if FLOW.name in known and setup.axis and not follows_flow(setup.method):
        lacks_own = not (with_role(table, HOLD_UP) or setup.given.t0_min)
        found += [known[FLOW.name]] if lacks_own and setup.saved.t0_min else []
    if setup.is_fitted_across:
        heeded = known_method_columns(setup, table, with_fallback=False)
        found += [header for kind, header in known.items() if kind not in (*heeded, FLOW.name)]
    chemistry = (*(factor.name for factor in chemical_factors()), COLUMN, ELUENT, SOLVENT)
    matter = chemistry if setup.knows_any_chemistry else _described_parts(setup)
    buffers = buffer_column(table).values() if setup.knows_any_chemistry else ()
    for header in _unpooled(table):
        kind = condition.kind if (condition := condition_of(header)) else ""
        if kind in matter and header not in (*known.values(), *buffers):
            found += [header] * _is_filled(table, header)
    return found


def _described_parts(setup: Setup) -> tuple[str, ...]:
    """Those of the model's method that no cell is compared with; a fit names its buffers itself."""
    knows_eluent = setup.saved.ph is not None and not setup.is_fitted_across
    return (COLUMN,) * bool(setup.saved.column.name) + (ELUENT,) * knows_eluent


def warn_of_other_buffers(setup: Setup, table: Table) -> list[str]:
    """Not even a method changes a fit's buffers. Returns the columns that it has warned of."""
    headers = list(buffer_column(table).values()) if setup.is_fitted_across else []
    for header in headers:
        warn(f"{table.source}: a fit predicts for its own runs' buffers, whatever '{header}' says.")
    return headers


def warn_of_unheeded(table: Table, headers: list[str]) -> None:
    if headers:
        listed = ", ".join(f"'{header}'" for header in headers)
        warn(
            f"{table.source}: the model cannot follow {listed}, so the times are wrong if that"
            " differs from its method. Only --method can describe that."
        )
