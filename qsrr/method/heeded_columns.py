"""Which of a table's columns of conditions a model can take into account, and which it cannot."""

from dataclasses import replace

from qsrr.errors import QsrrError
from qsrr.feedback import warn
from qsrr.method.differences import known_modifiers
from qsrr.method.eluent import WATER
from qsrr.method.factors import FACTORS, FLOW, MODIFIER, chemical_factors, in_modifier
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
from qsrr.tables.columns.headers import ANY_ORGANIC, HOLD_UP, solvent_of
from qsrr.tables.table import Table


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
    for header in unpooled_columns(table):
        kind = condition.kind if (condition := condition_of(header)) else ""
        if kind in matter and header not in (*known.values(), *buffers):
            found += [header] * is_filled(table, header)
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
            f"{table.source}: the model cannot follow {listed}, so the times are wrong wherever"
            " the table differs from the model's own method. Describe such a run with --method."
        )
