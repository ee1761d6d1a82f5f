"""Which of a table's columns of conditions a model can take into account, and which it cannot."""

from qsrr.feedback import warn
from qsrr.method.differences import known_modifiers
from qsrr.method.factors import FACTORS, FLOW, MODIFIER, chemical_factors
from qsrr.method.mode import REVERSED_PHASE, mode_of_name
from qsrr.method.rows import (
    buffer_column,
    follows_flow,
    is_filled,
    method_columns,
    unpooled_columns,
)
from qsrr.method.setup import Setup
from qsrr.tables.columns.conditions import COLUMN, ELUENT, SOLVENT, condition_of
from qsrr.tables.columns.header_checks import with_role
from qsrr.tables.columns.headers import HOLD_UP, words
from qsrr.tables.table import Table


def known_method_columns(setup: Setup, table: Table, with_fallback: bool = True) -> dict[str, str]:
    """The conditions that the model can compare with its own, or that set a time."""
    is_known = {factor.name: bool(factor.values_in(setup.saved)) for factor in FACTORS}
    is_known[MODIFIER.name] = bool(known_modifiers(setup.saved, setup.axis))
    is_known[FLOW.name] = follows_flow(setup.method)
    other = setup.fallback if with_fallback else None
    if setup.can.any_method or (other and other.can.any_method):
        is_known |= {factor.name: True for factor in chemical_factors()}
    known = {kind: header for kind, header in method_columns(table).items() if is_known[kind]}
    return known | (buffer_column(table) if setup.can.any_method else {})


def unheeded_columns(setup: Setup, table: Table) -> list[str]:
    """Conditions that would change this model's times, and that it cannot take from a column."""
    known, found = method_columns(table), []
    if FLOW.name in known and setup.axis and not follows_flow(setup.method):
        lacks_own = not (with_role(table, HOLD_UP) or setup.given.t0_min)
        found += [known[FLOW.name]] if lacks_own and setup.saved.t0_min else []
    if setup.can.across_conditions:
        heeded = known_method_columns(setup, table, with_fallback=False)
        found += [header for kind, header in known.items() if kind not in (*heeded, FLOW.name)]
    chemistry = (*(factor.name for factor in chemical_factors()), COLUMN, ELUENT, SOLVENT)
    matter = chemistry if setup.can.any_method else _described_parts(setup)
    buffers = buffer_column(table).values() if setup.can.any_method else ()
    for header in unpooled_columns(table):
        kind = condition.kind if (condition := condition_of(header)) else ""
        if kind in matter and header not in (*known.values(), *buffers):
            found += [header] * is_filled(table, header)
    modes, own = other_modes_in(table).items(), setup.stated.likely_mode
    return found + [one for one, mode in modes if own not in (None, mode) and one not in found]


def other_modes_in(table: Table) -> dict[str, str]:
    """By header, a mode other than reversed phase that a column such as `mode` names."""
    found = {}
    for header in table.columns:
        if (kind := condition_of(header)) and kind.kind == COLUMN or words(header)[-1:] == ["mode"]:
            modes = filter(None, map(mode_of_name, set(table.text(header))))
            found[header] = min({*modes} - {REVERSED_PHASE}, default="")
    return {header: mode for header, mode in found.items() if mode}


def _described_parts(setup: Setup) -> tuple[str, ...]:
    """Those of the model's method that no cell is compared with; a fit names its buffers itself."""
    knows_eluent = setup.saved.ph is not None and not setup.can.across_conditions
    return (COLUMN,) * bool(setup.saved.column.name) + (ELUENT,) * knows_eluent


def warn_of_other_buffers(setup: Setup, table: Table) -> list[str]:
    """Not even a method changes a fit's buffers. Returns the columns that it has warned of."""
    headers = list(buffer_column(table).values()) if setup.can.across_conditions else []
    for header in headers:
        warn(f"{table.source}: a fit predicts for its own runs' buffers, whatever '{header}' says.")
    return headers


def warn_of_unheeded(table: Table, headers: list[str]) -> None:
    if headers:
        listed = ", ".join(f"'{header}'" for header in headers)
        warn(
            f"{table.source}: the model cannot follow {listed}, so the times are wrong wherever"
            " the table differs from the model's own method. Describe such a run with --method."
        )
