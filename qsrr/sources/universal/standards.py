"""From a table of standards, under one method or several, to `Evidence`."""

from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Bools, Ints
from qsrr.describing.compounds import Compounds, read_compounds
from qsrr.describing.pool import Resources
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.programs import Gradients, looks_like_program, read_programs
from qsrr.method.rows import method_columns, row_methods, warn_of_contradictions
from qsrr.method.setup import Setup
from qsrr.method.strength import put_on_axis
from qsrr.notes import note, warn
from qsrr.sources.run_settings import settle_dwell_times
from qsrr.sources.universal.evidence import Evidence
from qsrr.sources.universal.model import UniversalModel
from qsrr.sources.universal.setup import DWELL_IN_T0
from qsrr.tables.columns import cells_of, find_column
from qsrr.tables.conditions import PH
from qsrr.tables.headers import DWELL, GRADIENT, INDEX, STRENGTH, words
from qsrr.tables.measurements import Measurements, read_measurements
from qsrr.tables.table import Table

_EARLIEST_IN_KNOWN_T0, _LATEST_IN_RUNS = 0.7, 1.5


@dataclass(frozen=True)
class Described:
    """`rows` are those of `measured` that the evidence has; `stated` is their usual method."""

    evidence: Evidence
    rows: Ints
    measured: Measurements
    compounds: Compounds
    stated: Method
    is_log_k: bool


def describes_runs(
    model: UniversalModel, table: Table, given: Method, gradient: Gradients | None
) -> bool:
    """Whether the standards' eluent is known at every moment, and is reversed-phase."""
    method, strength = given.over(model.method), find_column(table, STRENGTH)
    typed = any(map(looks_like_program, cells_of(table, GRADIENT)))
    is_known = (
        gradient
        or typed
        or method.program
        or method.gradient
        or (strength and not strength.is_guess)
    )
    return bool(is_known) and not method.is_hilic


def read_standards(
    model: UniversalModel,
    table: Table,
    given: Method,
    gradient: Gradients | None,
    resources: Resources,
) -> Described:
    setup = replace(model, method=model.stated or model.method, posterior=None).under(given)
    if gradient or any(map(looks_like_program, cells_of(table, GRADIENT))):
        setup = setup.for_other_programs()
    stated, columns = setup.given.over(setup.saved), method_columns(table)
    warn_of_contradictions(table, columns, given)
    # These columns are modelled, so they may differ; a buffer's name goes with its pH.
    buffers = [header for header in table.columns if PH in columns and words(header) == ["buffer"]]
    free = (*(table.options.pool or ()), *columns.values(), *buffers)
    measured = read_measurements(replace(table, options=replace(table.options, pool=free)))
    if measured.quantity == INDEX:
        raise QsrrError(f"{table.source} gives retention indices, and this needs times or k")
    compounds = read_compounds(measured.table, resources)
    matrix = model.features.compute(compounds, resources)
    own = row_methods(measured.table, columns, setup.method)
    for faults in (matrix.faults, own.faults, [own.unread[number] for number in own.of_row]):
        measured.refuse(faults)
    programs = _programs(measured, setup, gradient)
    in_gradient = np.array([len(set(one.strengths)) > 1 for one in programs])
    assumes_hold_up = measured.lacks_hold_up & (not (stated.t0_min or stated.column.porosity))
    assumes_dwell = stated.dwell_time is None and find_column(measured.table, DWELL) is None
    measured.take_times_from(own.hold_up_times, np.nan_to_num(own.dwell_times))
    _settle_dwell_times(measured, setup.method, stated, in_gradient)
    if is_log_k := measured.quantity == "logk":
        measured.refuse_where(in_gradient, "under a program, give the retention time")
        measured.hold_up_times, assumes_hold_up = np.ones(len(programs)), assumes_hold_up & False
        measured.times = 1 + 10**measured.log_k
    elif np.isnan(measured.hold_up_times).all():
        setup.method.required_hold_up_time()
    _refuse_impossible_times(measured, programs, assumes_hold_up, given.program is not None)
    runs = [f"{run} {number}" for run, number in zip(measured.runs, own.of_row, strict=True)]
    replace(measured, gradients=runs).refuse_hidden_conditions(compounds.smiles)
    rows = np.flatnonzero(measured.sound)
    if len(rows) == 0:
        raise QsrrError(f"{measured.table.where(0)}: no standard is usable: {measured.faults[0]}")
    pairs = [(own.of_row[row], programs[row]) for row in rows]
    numbers = {pair: number for number, pair in enumerate(dict.fromkeys(pairs))}
    evidence = Evidence(
        [replace(own.methods[number], name=None) for number, _ in numbers],
        [program for _, program in numbers],
        np.array([numbers[pair] for pair in pairs]),
        matrix.values[rows],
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
    if in_gradient[row] and (setup.own_program() or ("", None))[1] != programs[row]:
        stated = replace(
            stated, program=None, injection_delay_min=None, gradient=str(programs[row])
        )
    setup.tell(bool(in_gradient.any()))
    return Described(evidence, rows, measured, compounds, stated, is_log_k)


def _settle_dwell_times(
    measured: Measurements, usual: Method, stated: Method, in_gradient: Bools
) -> None:
    """As for any model where a dwell time is given somewhere; or else a usual one."""
    if stated.dwell_time is not None or find_column(measured.table, DWELL):
        measured.method_dwell_times = (
            None if stated.dwell_time is None else measured.method_dwell_times
        )
        settle_dwell_times(measured, in_gradient, stated.dwell_time)
    elif usual.dwell_time is None or measured.method_dwell_times is None:
        measured.dwell_times = DWELL_IN_T0 * measured.hold_up_times
    else:
        measured.dwell_times = measured.method_dwell_times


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
