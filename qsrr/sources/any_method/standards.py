"""Runs that `rp` can learn from, under one method or several."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Bools
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.errors import QsrrError
from qsrr.feedback import note, silence, warn
from qsrr.method.description import Method
from qsrr.method.heeded_columns import unheeded_columns, warn_of_unheeded
from qsrr.method.method_files import method_file_column
from qsrr.method.plausibility import warn_of_implausible_times
from qsrr.method.programs import Gradients, looks_like_program, read_programs, typed_program
from qsrr.method.rows import method_columns
from qsrr.method.strength import SHARES
from qsrr.runs.by_compound import describe_rows
from qsrr.runs.dwell import with_dwell_times
from qsrr.runs.given import Given
from qsrr.runs.parts import split_by_file
from qsrr.runs.programs import on_axis, under_programs
from qsrr.runs.reading import read_runs
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.table import Part, RunTable
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.tables.columns.conditions import FLOW, MODIFIER
from qsrr.tables.columns.headers import DWELL, GRADIENT, HOLD_UP, INDEX, RETENTION, STRENGTH
from qsrr.tables.columns.roles import cells_of, find_column, require_column
from qsrr.tables.retention.pooling import varied_conditions
from qsrr.tables.table import Table

_EARLIEST_IN_KNOWN_T0 = 0.7
_LATEST_IN_RUNS = 1.5


class Standards(NamedTuple):
    table: RunTable
    runs: MeasuredRuns
    """Each with a time; where k was measured, in units of t0."""
    features: Features
    matrix: FeatureMatrix
    """Of `features`, for every row of the table."""

    def matrix_of(self, names: list[str]) -> FeatureMatrix:
        return self.matrix.only(self.features.columns_of(names))


def _methods_of(model: AnyMethodModel, given: Given) -> list[Method]:
    with silence():
        return [
            part.setup.stated for part in split_by_file(given.table, model.under(given.method))[0]
        ]


def describes_runs(model: AnyMethodModel, given: Given) -> bool:
    """Whether the runs are reversed-phase, and their eluent is known at every moment."""
    methods, strength = _methods_of(model, given), find_column(given.table, STRENGTH)
    is_typed = given.gradient or any(map(looks_like_program, cells_of(given.table, GRADIENT)))
    has_program = any(one.program or one.gradient for one in methods)
    is_known = is_typed or has_program or (strength and not strength.is_guess)
    return bool(is_known) and not any(one.is_other_mode for one in methods)


def varies_method(table: Table) -> bool:
    """Whether the rows have methods of their own, or differ in pH, modifier or temperature.

    Several programs in a named modifier count too.
    """
    columns, varied = method_columns(table), {one.header for one in varied_conditions(table)}
    programs = set(filter(looks_like_program, cells_of(table, GRADIENT)))
    is_varied = any(header in varied for kind, header in columns.items() if kind != FLOW)
    return bool(method_file_column(table) or is_varied or len(programs) > 1 and MODIFIER in columns)


def suits_training(model: AnyMethodModel, given: Given) -> bool:
    """Whether a training can start from the model: the runs are described, with their t0."""
    table = given.table
    strength, retention = find_column(table, STRENGTH), require_column(table, RETENTION)
    is_share = strength is None or strength.is_guess or strength.kind in (*SHARES, "")
    methods, has_flow = _methods_of(model, given), FLOW in method_columns(table)
    has_t0 = any(one.hold_up_time or one.column.tube_ml and has_flow for one in methods)
    has_t0 = has_t0 or bool(find_column(table, HOLD_UP)) or not retention.is_time
    is_usable = (
        is_share and has_t0 and retention.kind != INDEX and all(m.modifiers for m in methods)
    )
    return is_usable and describes_runs(model, given)


def read_standards(
    model: AnyMethodModel, given: Given, further: Features | None = None
) -> Standards:
    """`further` descriptors are computed beside the model's own."""
    given_table, method, resources, gradient = given
    setup = replace(model, method=model.stated or model.method, posterior=None).under(method)
    setup = setup.for_other_programs() if gradient else setup
    table = read_runs(given_table, setup, resources, across_conditions=True)
    warn_of_unheeded(given_table, unheeded_columns(setup, given_table))
    if table.quantity == INDEX:
        raise QsrrError(f"{table.source} gives retention indices, and this needs times or k")
    features = model.features.joined(further) if further else model.features
    table, (matrix,) = describe_rows(table, [features], resources)
    for part in table.parts:
        table = _with_programs(table, part, gradient)
    in_gradient = np.array([bool(one and np.ptp(one.strengths)) for one in table.programs])
    stated, of_row = table.methods.methods, table.methods.of_row
    knows_t0 = np.array([bool(one.t0_min or one.column.porosity) for one in stated])[of_row]
    assumes_hold_up = table.lacks_hold_up & ~knows_t0 & (table.quantity != "logk")
    has_own_dwell = find_column(table.table, DWELL) is not None
    assumes_dwell = np.isnan(table.methods.dwell_times) & in_gradient & (not has_own_dwell)
    if has_own_dwell or np.isfinite(table.methods.dwell_times).all():
        table = with_dwell_times(table, in_gradient)
    else:
        own, t0 = table.methods.completed_by(setup).dwell_times, table.hold_up_times
        table = replace(
            table, dwell_times=np.where(np.isnan(own), setup.usual_dwell_times(t0), own)
        )
    if table.quantity == "logk":
        table = table.refusing_where(in_gradient, "under a program, give the retention time")
    else:
        table = _without_impossible_times(table, assumes_hold_up)
    runs = table.runs()
    if runs.quantity == "logk":
        runs = replace(runs, times=1 + 10**runs.log_k, hold_up_times=np.ones(len(runs)))
    runs = replace(
        runs,
        methods=[setup.completed(one) for one in runs.methods],
        inputs=matrix.values[runs.rows, : len(model.features.names)],
        dwell_times=np.nan_to_num(runs.dwell_times),
        assumes_hold_up=assumes_hold_up[runs.rows],
        assumes_dwell=assumes_dwell[runs.rows],
    )
    for _, own_setup in table.parts:
        if len(table.parts) > 1:
            note(f"Under {own_setup.given.name}:")
        own_setup.tell(bool(in_gradient.any()) and not has_own_dwell, not table.lacks_hold_up.all())
    told = ["", *(part.setup.doubt for part in table.parts)]
    for doubt in (
        one for one in dict.fromkeys(map(setup.doubt_of, runs.methods)) if one not in told
    ):
        warn(f"{table.source}: some rows are outside the applicability domain: {doubt}.")
    return Standards(_with_usual_method(table, runs, bool(gradient)), runs, features, matrix)


def _with_programs(table: RunTable, part: Part, gradient: Gradients | None) -> RunTable:
    """Each row's own program, or its strength held, or else the one that is given for all."""
    (rows, setup), source, strength = part, table.source, table.strength
    named, own = read_programs(gradient or [], setup.scale), setup.own_program()
    warn_of_implausible_times(named.values(), setup.stated)
    if own and (setup.given.program or not (named or strength)):
        named = named | dict([own]) if method_file_column(table.table) else named or dict([own])
    for_all = next(iter(named.values())) if len(named) == 1 else None
    table, cells = on_axis(table, setup.scale, rows), {table.gradients[row] for row in rows}
    if for_all and strength:
        note(f"{source}: the program applies only where '{strength.header}' is empty.")
        faults, empty = np.array(table.faults, dtype=object), f"{strength.header} is empty"
        faults[rows[(faults[rows] == empty) & (table.times[rows] > 0)]] = ""
        table = replace(table, faults=faults.tolist())
    if for_all and any(looks_like_program(cell) and cell not in named for cell in cells):
        warn(f"{source}: its own gradients apply row by row, and the other only where it has none.")
    return under_programs(table, rows, named, partial(typed_program, scale=setup.scale), for_all)


def _without_impossible_times(table: RunTable, assumes_hold_up: Bools) -> RunTable:
    times, t0, has_an_end = table.times, table.hold_up_times, np.zeros(len(table.times), dtype=bool)
    for rows, setup in table.parts:
        has_an_end[rows] = setup.given.program is not None
        if np.isnan(t0).all() and table.sound.any():
            setup.method.required_hold_up_time()
    is_early = table.steady_times < t0 * np.where(assumes_hold_up, 0.5, 1) * _EARLIEST_IN_KNOWN_T0
    ends = np.array([one and one.times[-1] or np.inf for one in table.programs])
    is_late = (times > _LATEST_IN_RUNS * (ends + t0 + table.dwell_times)) & has_an_end
    return (
        table.refusing_where(np.isnan(t0), "t0 is missing, or not a positive number")
        .refusing_where(is_early, "the time is far below t0; check both, and the time's unit")
        .refusing_where(is_late, "the time is far beyond the run's end; is it in seconds?")
    )


def _with_usual_method(table: RunTable, runs: MeasuredRuns, has_gradient_flag: bool) -> RunTable:
    """That of the commonest run, with its program and the times that were stated for it."""
    peak = int(np.argmax(runs.of_row == np.bincount(runs.of_row).argmax()))
    row, program = runs.rows[peak], runs.programs[runs.of_row[peak]]
    in_gradient, setup = np.ptp(program.strengths) > 0, next(s for r, s in table.parts if row in r)
    table = replace(
        table, method=replace(table.methods.methods[table.methods.of_row[row]], name=None)
    )
    if runs.quantity != "logk":
        t0 = None if runs.assumes_hold_up[peak] else float(runs.hold_up_times[peak])
        has_dwell = in_gradient and not runs.assumes_dwell[peak]
        table = table.remembering(t0, float(runs.dwell_times[peak]) if has_dwell else None)
    is_one_run = in_gradient or (has_gradient_flag and not table.strength)
    if is_one_run and (setup.own_program() or ("", None))[1] != program:
        own = replace(table.method, program=None, injection_delay_min=None, gradient=str(program))
        return replace(table, method=own)
    return table
