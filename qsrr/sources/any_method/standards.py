"""From a table of standards, under one method or several, to `Evidence`."""

from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.column import ION_EXCHANGE
from qsrr.method.description import Method
from qsrr.method.heeded_columns import unheeded_columns, warn_of_unheeded
from qsrr.method.plausibility import warn_of_implausible_times, warn_of_unretained
from qsrr.method.programs import Gradients, looks_like_program, read_programs
from qsrr.method.rows import (
    buffer_column,
    follows_flow,
    method_columns,
    row_methods,
    warn_of_contradictions,
)
from qsrr.method.setup import Setup
from qsrr.method.strength import SHARES, put_on_axis
from qsrr.runs.reading import as_measured
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.any_method.posterior import Evidence
from qsrr.sources.dataset import describe_rows
from qsrr.sources.run_settings import settle_dwell_times
from qsrr.tables.columns.conditions import FLOW, MODIFIER
from qsrr.tables.columns.headers import DWELL, GRADIENT, HOLD_UP, INDEX, RETENTION, STRENGTH
from qsrr.tables.columns.roles import cells_of, find_column, require_column
from qsrr.tables.retention.measurements import Measurements, read_measurements
from qsrr.tables.retention.pooling import varied_conditions
from qsrr.tables.retention.wide import as_long
from qsrr.tables.table import Table

_EARLIEST_IN_KNOWN_T0, _LATEST_IN_RUNS = 0.7, 1.5
_LEAST_K = 1e-3


@dataclass(frozen=True)
class Described:
    """`rows` are those of `measured` that the evidence has; `stated` is their usual method."""

    evidence: Evidence
    rows: Ints
    measured: Measurements
    compounds: Compounds
    stated: Method
    is_log_k: bool
    features: Features
    matrix: FeatureMatrix
    """Of `features`, for every row of the table."""
    is_judged_in_log_k: bool = False

    @property
    def is_isocratic(self) -> bool:
        return all(len(set(one.strengths)) == 1 for one in self.evidence.programs)

    @property
    def has_levels(self) -> bool:
        """Whether the runs are isocratic, at several strengths."""
        return self.is_isocratic and bool(np.ptp(self.measured.strengths[self.rows]) > 0)

    @property
    def quantity(self) -> str:
        """What a training on these runs is judged in."""
        return "logk" if self.is_log_k or self.has_levels or self.is_judged_in_log_k else "rt_min"

    @property
    def values(self) -> Floats:
        times, k = self.evidence.times, self.evidence.times / self.evidence.hold_up_times - 1
        return np.log10(np.maximum(k, _LEAST_K)) if self.quantity == "logk" else times

    def matrix_of(self, names: list[str]) -> FeatureMatrix:
        return self.matrix.only(self.features.columns_of(names))


def describes_runs(
    model: AnyMethodModel, table: Table, given: Method, gradient: Gradients | None
) -> bool:
    """Whether the standards' eluent is known at every moment, and is reversed-phase."""
    method, strength = given.over(model.method), find_column(as_long(table), STRENGTH)
    typed = any(map(looks_like_program, cells_of(table, GRADIENT)))
    is_known = (
        gradient
        or typed
        or method.program
        or method.gradient
        or (strength and not strength.is_guess)
    )
    return bool(is_known) and not method.is_hilic


def varies_method(table: Table) -> bool:
    """Whether the rows differ in pH, modifier or temperature; or in a named modifier's program."""
    columns = method_columns(table)
    varied = {one.header for one in varied_conditions(table)}
    programs = set(filter(looks_like_program, cells_of(table, GRADIENT)))
    is_varied = any(header in varied for kind, header in columns.items() if kind != FLOW)
    return is_varied or (len(programs) > 1 and MODIFIER in columns)


def suits_training(model: AnyMethodModel, table: Table, given: Method) -> bool:
    """Whether a training can start from the model: the runs are reversed-phase, and described."""
    method, table = given.over(model.method), as_long(table)
    strength, retention = find_column(table, STRENGTH), require_column(table, RETENTION)
    is_share = strength is None or strength.is_guess or strength.kind in (*SHARES, "")
    has_t0 = method.hold_up_time or method.column.tube_ml and FLOW in method_columns(table)
    has_t0 = has_t0 or find_column(table, HOLD_UP) or not retention.is_time
    is_other_mode = method.column.phase == ION_EXCHANGE or method.gains_water
    return bool(
        describes_runs(model, table, given, None)
        and (is_share and has_t0 and method.modifiers)
        and not (is_other_mode or retention.kind == INDEX)
    )


def read_standards(
    model: AnyMethodModel,
    table: Table,
    given: Method,
    gradient: Gradients | None,
    resources: Resources,
    further: Features | None = None,
) -> Described:
    """`further` descriptors are computed beside the model's own."""
    setup = replace(model, method=model.stated or model.method, posterior=None).under(given)
    if gradient or any(map(looks_like_program, cells_of(table, GRADIENT))):
        setup = setup.for_other_programs()
    measured, columns = _read(table, setup)
    if measured.strength and not all(measured.gradients):
        setup = setup.with_strength_column(measured.strength.header, table.source)
    stated = setup.stated
    if measured.quantity == INDEX:
        raise QsrrError(f"{table.source} gives retention indices, and this needs times or k")
    features = model.features.joined(further) if further else model.features
    compounds, (matrix,) = describe_rows(measured, [features], resources)
    own = row_methods(measured.table, columns, stated).completed_by(setup)
    for faults in (matrix.faults, own.faults, [own.unread[number] for number in own.of_row]):
        measured.refuse(faults)
    programs = _programs(measured, setup, gradient)
    in_gradient = np.array([len(set(one.strengths)) > 1 for one in programs])
    assumes_hold_up = measured.lacks_hold_up & (not (stated.t0_min or stated.column.porosity))
    states_dwell = stated.dwell_ml is not None or stated.dwell_min is not None
    assumes_dwell = not states_dwell and find_column(measured.table, DWELL) is None
    measured.take_times_from(own.hold_up_times, own.dwell_times)
    warn_of_unretained(measured)
    if not given.program:
        warn_of_implausible_times(dict.fromkeys(programs), stated)
    _settle_dwell_times(measured, setup, in_gradient)
    if is_log_k := measured.quantity == "logk":
        measured.refuse_where(in_gradient, "under a program, give the retention time")
        measured.hold_up_times, assumes_hold_up = np.ones(len(programs)), assumes_hold_up & False
        measured.times = 1 + 10**measured.log_k
    elif np.isnan(measured.hold_up_times).all():
        setup.method.required_hold_up_time()
    _refuse_impossible_times(measured, programs, assumes_hold_up, given.program is not None)
    replace(measured, chemistries=own.of_row).refuse_hidden_conditions(compounds.smiles)
    rows = np.flatnonzero(measured.sound)
    if len(rows) == 0:
        raise QsrrError(f"{measured.table.where(0)}: no standard is usable: {measured.faults[0]}")
    pairs = [(own.of_row[row], programs[row]) for row in rows]
    numbers = {pair: number for number, pair in enumerate(dict.fromkeys(pairs))}
    evidence = Evidence(
        [replace(own.methods[number], name=None) for number, _ in numbers],
        [program for _, program in numbers],
        [compounds.smiles[row] for row in rows],
        np.array([numbers[pair] for pair in pairs]),
        matrix.values[rows, : len(model.features.names)],
        measured.times[rows],
        measured.hold_up_times[rows],
        np.nan_to_num(measured.dwell_times[rows]),
        assumes_hold_up[rows],
        (assumes_dwell & in_gradient)[rows],
    )
    usual = int(np.bincount(evidence.of_row).argmax())
    row = rows[evidence.of_row == usual][0]
    stated = replace(
        row_methods(measured.table, columns, stated).methods[own.of_row[row]], name=None
    )
    if not is_log_k:
        t0 = None if assumes_hold_up[row] else float(measured.hold_up_times[row])
        is_given = in_gradient[row] and not assumes_dwell
        stated = as_measured(stated, t0, float(measured.dwell_times[row]) if is_given else None)
    is_one_run = in_gradient[row] or (gradient and not measured.strength)
    if is_one_run and (setup.own_program() or ("", None))[1] != programs[row]:
        stated = replace(
            stated, program=None, injection_delay_min=None, gradient=str(programs[row])
        )
    has_own_dwell = find_column(measured.table, DWELL) is not None
    setup.tell(bool(in_gradient.any()) and not has_own_dwell, not measured.lacks_hold_up.all())
    for doubt in dict.fromkeys(map(setup.doubt_of, evidence.methods)):
        if doubt not in ("", setup.doubt):
            warn(f"{table.source}: some rows are outside the domain: {doubt}.")
    return Described(evidence, rows, measured, compounds, stated, is_log_k, features, matrix)


def _read(table: Table, setup: Setup) -> tuple[Measurements, dict[str, str]]:
    """The conditions that are modelled may differ between rows; also returns their headers."""
    columns = method_columns(table) | buffer_column(table)
    if not (follows_flow(setup.stated) or find_column(table, HOLD_UP)):
        columns.pop(FLOW, None)
    warn_of_contradictions(table, columns, setup.given)
    free = (*(table.options.pool or ()), *columns.values())
    measured = read_measurements(replace(table, options=replace(table.options, pool=free)))
    if columns:
        note(f"{table.source}: {', '.join(f'{k} from {h!r}' for k, h in columns.items())}.")
    warn_of_unheeded(table, unheeded_columns(setup, table))
    return measured, method_columns(table) | buffer_column(table)


def _settle_dwell_times(measured: Measurements, setup: Setup, in_gradient: Bools) -> None:
    """As for any model where a dwell time is given somewhere; or else a usual one."""
    stated, own = setup.stated, measured.method_dwell_times
    assert own is not None
    if stated.dwell_time is not None or find_column(measured.table, DWELL):
        measured.method_dwell_times = None if stated.dwell_time is None else own
        settle_dwell_times(measured, in_gradient, stated.dwell_time)
    else:
        usual = setup.usual_dwell_times(measured.hold_up_times)
        measured.dwell_times = np.where(np.isnan(own), usual, own)


def _programs(measured: Measurements, setup: Setup, gradient: Gradients | None) -> list[Program]:
    """Each row's own, or its strength held, or else the one that is given for all."""
    named, source = read_programs(gradient or [], setup.scale), measured.table.source
    if (
        not named
        and (own := setup.own_program())
        and (setup.given.program or not measured.strength)
    ):
        named = dict([own])
    cells, for_all = measured.gradients, next(iter(named.values())) if len(named) == 1 else None
    is_label = len(set(filter(None, cells))) == 1
    put_on_axis(measured, setup.scale)
    if for_all and measured.strength:
        note(f"{source}: the program applies only where '{measured.strength.header}' is empty.")
        empty = f"{measured.strength.header} is empty"
        measured.faults = [
            fault * (fault != empty or not time > 0)
            for fault, time in zip(measured.faults, measured.times, strict=True)
        ]
    if for_all and any(looks_like_program(cell) and cell not in named for cell in set(cells)):
        warn(f"{source}: its own gradients apply row by row, and the other only where it has none.")
    programs, faults = [], []
    for cell, strength in zip(cells, measured.strengths, strict=True):
        program, fault = named.get(cell), f"the gradient '{cell}' is not in a --gradient file"
        try:
            if program is None and looks_like_program(cell):
                program = named[cell] = read_programs(cell, setup.scale)[cell]
        except QsrrError as error:
            program, fault, is_label = None, str(error), False
        if program is None and not cell and np.isfinite(strength):
            program = Program.from_points([0], [strength])
        if program is None and (not cell or is_label):
            program = for_all
        programs.append(program or Program.from_points([0], [0]))
        faults.append("" if program else fault if cell else "the gradient is empty")
    measured.refuse(faults)
    return programs


def _refuse_impossible_times(
    measured: Measurements, programs: list[Program], assumes_hold_up: Bools, has_an_end: bool
) -> None:
    times, t0 = measured.times, measured.hold_up_times
    measured.refuse_where(np.isnan(t0), "t0 is missing, or not a positive number")
    is_early = times < t0 * np.where(assumes_hold_up, 0.5, 1) * _EARLIEST_IN_KNOWN_T0
    measured.refuse_where(is_early, "the time is far below t0; check both, and the time's unit")
    ends = np.array([one.times[-1] or np.inf for one in programs]) + t0 + measured.dwell_times
    is_late = (times > _LATEST_IN_RUNS * ends) & has_an_end
    measured.refuse_where(is_late, "the time is far beyond the run's end; is it in seconds?")
