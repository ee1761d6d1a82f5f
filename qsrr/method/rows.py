"""A method for each row of a table, from its modifier, pH, temperature and flow."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.errors import QsrrError
from qsrr.feedback import warn
from qsrr.method.additives import read_additive
from qsrr.method.description import Method
from qsrr.method.differences import known_modifiers
from qsrr.method.eluent import WATER, solvent_name
from qsrr.method.factors import in_modifier
from qsrr.method.plausibility import (
    warn_of_implausible,
)
from qsrr.method.setup import Setup
from qsrr.tables.columns.conditions import (
    COLUMN,
    ELUENT,
    FLOW,
    MODIFIER,
    PH,
    SOLVENT,
    TEMPERATURE,
    condition_of,
)
from qsrr.tables.columns.header_checks import with_role
from qsrr.tables.columns.headers import ANY_ORGANIC, HOLD_UP, solvent_of, words
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.columns.roles import is_placeholder
from qsrr.tables.table import Table

_KINDS = (MODIFIER, PH, TEMPERATURE, FLOW)
_CHEMISTRY = (MODIFIER, PH, TEMPERATURE, COLUMN, ELUENT, SOLVENT)
_UNITS = {TEMPERATURE: ("°c", "°", "c"), FLOW: ("ml/min",)}


@dataclass(frozen=True)
class RowMethods:
    """The distinct methods, and which is each row's."""

    methods: list[Method]
    of_row: Ints
    faults: list[str]
    unread: list[str]
    """For each method, the cells that say something else than a value."""

    def completed_by(self, setup: Setup) -> "RowMethods":
        return replace(self, methods=[setup.completed(one) for one in self.methods])

    @property
    def hold_up_times(self) -> Floats:
        return np.array([one.hold_up_time or np.nan for one in self.methods])[self.of_row]

    @property
    def dwell_times(self) -> Floats:
        return np.array([one.dwell_time for one in self.methods], dtype=float)[self.of_row]


def method_columns(table: Table) -> dict[str, str]:
    """The header for each kind of condition that the table gives."""
    pooled = {table.find(name) for name in table.options.pool or ()}
    found: dict[str, str] = {}
    for header in table.columns:
        kind = condition.kind if (condition := condition_of(header)) else ""
        if kind not in _KINDS or header in pooled or words(header)[-1] in ("a", "b"):
            continue
        if not all(map(is_placeholder, table.survey.text(header))):
            found.setdefault(kind, header)
    return found


def buffer_column(table: Table) -> dict[str, str]:
    """For a model that knows additives."""
    pooled = {table.find(name) for name in table.options.pool or ()}
    named = (one for one in table.columns if words(one) in (["buffer"], ["additive"]))
    return next(({ELUENT: one} for one in named if one not in pooled), {})


def _additive(cell: str) -> str | None:
    """One that is named without an amount counts as 10 mM."""
    for text in (f"10 mM {cell}", cell):
        with suppress(QsrrError):
            read_additive(text)
            return text
    return None


def _value(kind: str, header: str, cell: str) -> str | float | None:
    if kind == ELUENT:
        return _additive(cell)
    if kind == MODIFIER:
        return name if (name := solvent_name(cell)) != WATER else None
    text = cell.casefold().replace(" ", "").removeprefix("ph")
    for unit in _UNITS.get(kind, ()):
        text = text.removesuffix(unit)
    value, unit = parse_number(text), "".join(words(header))
    if math.isnan(value):
        return None
    if kind == FLOW and unit.endswith(("ulmin", "μlmin")):
        return value / 1000
    return value - 273.15 if kind == TEMPERATURE and unit.endswith("k") else value


def row_methods(table: Table, columns: dict[str, str], base: Method) -> RowMethods:
    """An empty cell leaves that part of `base` as it is."""
    rows = list(zip(*(table.text(header) for header in columns.values()), strict=True))
    rows = rows or [()] * len(table)
    numbers = {cells: number for number, cells in enumerate(dict.fromkeys(rows))}
    methods, faults = [], []
    for cells in numbers:
        try:
            methods.append(_with_cells(base, columns, cells))
            faults.append("")
        except QsrrError as error:
            methods.append(base)
            faults.append(str(error))
    of_row = np.array([numbers[cells] for cells in rows])
    unread = [_unread(columns, cells) for cells in numbers]
    return RowMethods(methods, of_row, [faults[number] for number in of_row], unread)


def _unread(columns: dict[str, str], cells: tuple[str, ...]) -> str:
    return "; ".join(
        f"{header} is '{cell[:30]}', which is no {kind} that qsrr knows"
        + " without its pH" * (kind == ELUENT)
        for (kind, header), cell in zip(columns.items(), cells, strict=True)
        if not is_placeholder(cell) and _value(kind, header, cell) is None
        if kind != ELUENT or PH not in columns  # any buffer will do, where its pH is given
    )


def _with_cells(base: Method, columns: dict[str, str], cells: tuple[str, ...]) -> Method:
    own: dict[str, str | float | None] = {}
    for (kind, header), cell in zip(columns.items(), cells, strict=True):
        own[kind] = _value(kind, header, cell)
        if cell and own[kind] is None and kind == FLOW:
            raise QsrrError(f"{header} is '{cell[:30]}', not a number")
    method = Method(temperature_c=own.get(TEMPERATURE), flow_ml_min=own.get(FLOW)).over(base)  # type: ignore[arg-type]
    if isinstance(modifier := own.get(MODIFIER), str):
        method = in_modifier(method, modifier)
    if isinstance(additive := own.get(ELUENT), str):
        a, b = replace(method.a, additives=[additive]), replace(method.b, additives=[])
        is_same = {one.name for one in a.contents()} <= {one.name for one in method.a.contents()}
        method = (
            method if is_same else replace(method, a=replace(a, ph=None), b=replace(b, ph=None))
        )
    if isinstance(ph := own.get(PH), float):
        method = replace(method, a=replace(method.a, ph=ph), b=replace(method.b, ph=None))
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
    if FLOW in columns:
        fastest = max(rows.methods, key=lambda one: one.flow_ml_min or 0)
        warn_of_implausible(fastest, table.source, beyond=given)
    for kind in dict.fromkeys(kind for one in rows.methods for kind in _contradicted(one, given)):
        warn(
            f"{table.source}: the column '{columns[kind]}' differs from the method's {kind}. It"
            " applies row by row, and the method only where it is empty."
        )


def _contradicted(row: Method, given: Method) -> Iterator[str]:
    if given.modifiers and row.modifiers != given.modifiers:
        yield MODIFIER
    for kind, own, other, slack in (
        (PH, row.ph, given.ph, 0.35),
        (TEMPERATURE, row.temperature_c, given.temperature_c, 1.0),
        (FLOW, row.flow_ml_min, given.flow_ml_min, 1e-6),
    ):
        if own is not None and other is not None and abs(own - other) > slack:
            yield kind


def follows_flow(method: Method) -> bool:
    """Whether the hold-up and dwell times can be had for any flow."""
    return bool(method.flow_ml_min or method.column.tube_ml)


def known_method_columns(setup: Setup, table: Table, with_fallback: bool = True) -> dict[str, str]:
    """The conditions that the model can compare with its own, or that set a time."""
    saved = setup.saved
    is_known = {
        MODIFIER: bool(known_modifiers(saved, setup.axis)),
        PH: saved.ph is not None,
        TEMPERATURE: saved.temperature_c is not None,
        FLOW: follows_flow(setup.method),
    }
    other = setup.fallback if with_fallback else None
    if setup.knows_any_chemistry or (other and other.knows_any_chemistry):
        is_known |= dict.fromkeys((MODIFIER, PH, TEMPERATURE), True)
    known = {kind: header for kind, header in method_columns(table).items() if is_known[kind]}
    return known | (buffer_column(table) if setup.knows_any_chemistry else {})


def unheeded_columns(setup: Setup, table: Table) -> list[str]:
    """Conditions that would change this model's times, and that it cannot take from a column."""
    known, found = method_columns(table), []
    if FLOW in known and setup.axis and not follows_flow(setup.method):
        lacks_own = not (with_role(table, HOLD_UP) or setup.given.t0_min)
        found += [known[FLOW]] if lacks_own and setup.saved.t0_min else []
    if setup.is_fitted_across:
        heeded = known_method_columns(setup, table, with_fallback=False)
        found += [header for kind, header in known.items() if kind not in (*heeded, FLOW)]
    pooled = {table.find(name) for name in table.options.pool or ()}
    matter = _CHEMISTRY if setup.knows_any_chemistry else _described_parts(setup)
    buffers = buffer_column(table).values() if setup.knows_any_chemistry else ()
    for header in table.columns:
        kind = condition.kind if (condition := condition_of(header)) else ""
        is_used = header in (*known.values(), *pooled, *buffers)
        if kind in matter and not is_used:
            found += [header] * (not all(map(is_placeholder, table.survey.text(header))))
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
