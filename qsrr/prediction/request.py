"""From what the user asks, and the input's own columns, to a `Plan`."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.method.description import Method
from qsrr.method.heeded_columns import (
    known_method_columns,
    unheeded_columns,
    warn_of_other_buffers,
    warn_of_unheeded,
)
from qsrr.method.plausibility import warn_of_implausible_times
from qsrr.method.programs import (
    Gradients,
    Strengths,
    looks_like_program,
    read_programs,
    read_strengths,
)
from qsrr.method.rows import warn_of_contradictions
from qsrr.method.strength import Line, Scale
from qsrr.prediction.plan import Plan
from qsrr.sources.base import RetentionSource
from qsrr.tables.columns.header_checks import with_role
from qsrr.tables.columns.headers import (
    DWELL,
    FEATURE,
    GRADIENT,
    HOLD_UP,
    INDEX,
    MASS,
    RETENTION,
    SAMPLE,
    STRENGTH,
    STRUCTURE,
    strength_name,
)
from qsrr.tables.columns.numbers import read_numbers
from qsrr.tables.columns.own_times import own_time_column
from qsrr.tables.columns.roles import TableColumn, describe_columns, find_column, require_column
from qsrr.tables.retention.pooling import is_another_name, varied_conditions
from qsrr.tables.table import Table
from qsrr.units import FRACTION, PERCENT, Axis


@dataclass(frozen=True)
class Request:
    """`at` and `gradient` stand in for the method's program; `level` is that of the intervals."""

    model: RetentionSource
    given: Method
    at: Strengths | None = None
    gradient: Gradients | None = None
    level: float = 0.9


def make_plan(request: Request, table: Table) -> Plan:
    model, given, at, gradient, level = vars(request).values()
    if not 0.5 <= level <= 0.999:
        raise QsrrError(f"the intervals' level is a fraction from 0.5 to 0.999, not {level:g}")
    setup, table = model.under(given), table.survey
    columns = _find_columns(model, table, given)
    plan = Plan(
        setup, level, columns, observed_quantity=INDEX if model.can.quantity == INDEX else "rt_min"
    )
    if model.axis is None and (at is not None or gradient):
        raise QsrrError(
            "this model is for one fixed method, so --at and --gradient do not apply; "
            "a model trained at several isocratic compositions takes them"
        )
    if model.axis is not None:
        plan = _with_runs(plan, model, table, at, gradient)
        if strength := columns[STRENGTH]:
            setup = setup.with_strength_column(strength.header, table.source)
        if at is not None or gradient or columns[GRADIENT]:
            setup = setup.for_other_programs()
    else:
        _warn_of_unused_runs(model, table, given)
    known = known_method_columns(setup, table)
    warn_of_contradictions(table, known, given)
    of_first = known_method_columns(setup, table, with_fallback=False)
    buffers = warn_of_other_buffers(setup, table)
    varied = _varied_conditions(table, columns, [*of_first.values(), *buffers])
    warn_of_unheeded(table, [one for one in unheeded_columns(setup, table) if one not in varied])
    plan = replace(plan, setup=setup, method_columns=known, varied_conditions=varied)
    if plan.has_gradients and not plan.knows_hold_up_time:
        setup.method.required_hold_up_time()
    if len(table.columns) > 1 and (known or any(columns.values())):
        own = {kind: TableColumn(header) for kind, header in known.items()}
        note(f"{table.source}: {describe_columns(columns | own)}.")
    setup.tell(plan.has_gradients and not columns[DWELL], bool(columns[HOLD_UP]))
    return plan


def _with_runs(
    plan: Plan,
    model: RetentionSource,
    table: Table,
    at: Strengths | None,
    gradient: Gradients | None,
) -> Plan:
    """The flags' strengths and programs; else the method's, the rows' or the model's own."""
    setup, columns, scale = plan.setup, plan.columns, plan.setup.scale
    strengths = [] if at is None else read_strengths(at, scale)
    programs = read_programs(gradient or [], scale)
    warn_of_implausible_times(programs.values(), setup.stated)
    if setup.given.program and (own := setup.own_program()):
        programs = dict([own])
    line = _settle_own_columns(scale, table, columns, strengths, programs)
    if not (strengths or programs or columns[STRENGTH] or columns[GRADIENT]):
        programs = dict([own] if (own := setup.own_program()) else [])
        strengths = [] if programs else list(model.can.usual_strengths)
        note(f"No --at or --gradient: predicting at {own[0] if own else 'the usual compositions'}.")
        plan = replace(plan, runs_own_program=bool(setup.method.program))
    return replace(plan, strengths=strengths, programs=programs, to_strength=line)


def _warn_of_unused_runs(model: RetentionSource, table: Table, given: Method) -> None:
    """A model of one fixed method takes no program, and a model of its times no t0 either."""
    gradient = find_column(table, GRADIENT)
    typed = set(filter(looks_like_program, table.text(gradient.header))) if gradient else set()
    unused = [f"the column '{gradient.header}'"] if gradient and typed else []
    if model.method.program:
        unused += [f"the column '{header}'" for header in with_role(table, STRENGTH)]
    if model.can.quantity == "rt_min":
        flags = {"--t0": given.t0_min, "--dwell": given.dwell_min}
        unused += [flag for flag, time in flags.items() if time and given.name is None]
        own = with_role(table, HOLD_UP, DWELL).items()
        unused += [f"the column '{header}'" for header, one in own if not one.is_guess]
    if unused:
        ignored = " and ".join(unused)
        warn(f"This model predicts for its one fixed method, whatever {ignored} may say.")


def _varied_conditions(
    table: Table, columns: dict[str, TableColumn | None], known: Collection[str]
) -> list[str]:
    """Each row is predicted on its own, so nothing is pooled; but all get one method's answer."""
    own = [table.text(one.header) for one in (columns[STRENGTH], columns[GRADIENT]) if one]
    runs = list(zip(*own, strict=True))
    varied = [
        one.header
        for one in varied_conditions(table, used=[one.header for one in columns.values() if one])
        if not (own and is_another_name(one.kind, one.values, runs))
    ]
    for header in (header for header in varied if header not in known):
        values = some_of([cell for cell in dict.fromkeys(table.text(header)) if cell])
        warn(
            f"{table.source}: '{header}' differs between rows ({values}), and the model does not"
            " know it: every row is predicted for the model's own conditions. --where picks rows."
        )
    return varied


def _find_columns(
    model: RetentionSource, table: Table, given: Method
) -> dict[str, TableColumn | None]:
    columns = {
        STRUCTURE: (require_column if model.can.needs_structures else find_column)(
            table, STRUCTURE
        ),
        STRENGTH: find_column(table, STRENGTH) if model.axis else None,
        GRADIENT: find_column(table, GRADIENT) if model.axis else None,
        HOLD_UP: own_time_column(table, HOLD_UP, given.t0_min),
        DWELL: own_time_column(
            table, DWELL, given.dwell_time if given.flow_ml_min else given.dwell_min
        )
        if model.axis
        else None,
        FEATURE: find_column(table, FEATURE),
    }
    try:
        gives_indices = model.can.quantity == INDEX
        columns[RETENTION] = find_column(table, RETENTION, not gives_indices, gives_indices)
    except QsrrError as error:  # predictions do not depend on it
        if table.options.retention_column:
            raise
        warn(f"Not comparing with observed times: {error}.")
        columns[RETENTION] = None
    columns[SAMPLE] = find_column(table, SAMPLE) if columns[RETENTION] else None
    columns[MASS] = find_column(table, MASS) if columns[RETENTION] else None
    return columns


def _is_another_quantity(column: TableColumn, axis: Axis) -> bool:
    """Such as a buffer's concentration beside a model in φ; percent for φ is a mistake instead."""
    if strength_name(column.header) == axis.name:
        return False
    is_share = [unit in (FRACTION, PERCENT) for unit in (column.kind, axis.unit)]
    return column.is_guess or (bool(column.kind and axis.unit) and is_share[0] != is_share[1])


def _settle_own_columns(
    scale: Scale,
    table: Table,
    columns: dict[str, TableColumn | None],
    strengths: list[float],
    programs: dict[str, Program],
) -> Line:
    """Drop whichever of a column and a flag cannot apply beside the other, and say so.

    Returns what turns the strength column into the model's strength.
    """
    axis, line = scale.axis, None
    if gradient := columns[GRADIENT]:
        names = set(table.text(gradient.header))
        is_typed = any(map(looks_like_program, programs))
        if not (names & set(programs) or any(map(looks_like_program, names))):
            is_one_method = len(names) == 1 and len(programs) == 1
            if not (is_one_method or (not programs and (strengths or columns[STRENGTH]))):
                raise QsrrError(
                    f"{table.source} names gradients in '{gradient.header}', such as "
                    f"'{max(names)}'; give their programs with --gradient FILE"
                )
            columns[GRADIENT] = None
        elif programs and (not names & set(programs) or (is_typed and names != set(programs))):
            warn(f"The column '{gradient.header}' applies row by row, so no other program is used.")
    strength = columns[STRENGTH]
    if strength and strength.is_guess and strengths:
        note(f"--at applies; the column '{strength.header}' is only carried along.")
        columns[STRENGTH] = strength = None
    if strength and not table.options.strength_column and _is_another_quantity(strength, axis):
        note(
            f"The column '{strength.header}' is not the model's {axis.name}; it is only carried"
            " along."
        )
        columns[STRENGTH] = strength = None
    if strength and programs and not columns[GRADIENT]:
        note(f"Predicting under the program; the column '{strength.header}' is only carried along.")
        columns[STRENGTH] = strength = None
    if strength:
        values = read_numbers(table, strength.header, strength.kind)[0]
        known = np.sort(values[np.isfinite(values)])
        typical = known[(len(known) - 1) // 2 :][:1]
        line = scale.line_for(strength.header, strength.kind, table.source)
        own = replace(axis, unit=strength.kind) if line and strength.kind else axis
        own.check(typical, f"{table.source}: the column '{strength.header}'", strength.kind)
    if strengths and (strength or columns[GRADIENT]):
        warn("The input's own conditions apply row by row, so --at is not used.")
        strengths.clear()
    return line or Line()
