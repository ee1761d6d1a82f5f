"""Read a table of measured runs."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.description import Method
from qsrr.method.plausibility import (
    warn_of_implausible_times,
    warn_of_unretained,
)
from qsrr.method.rows import (
    RowMethods,
    buffer_column,
    follows_flow,
    method_columns,
    row_methods,
    warn_of_contradictions,
)
from qsrr.tables.columns.conditions import (
    ELUENT,
    FLOW,
    MODIFIER,
    PH,
    TEMPERATURE,
)
from qsrr.tables.columns.roles import is_placeholder
from qsrr.tables.retention.measurements import Measurements, read_measurements
from qsrr.tables.table import Table


def read_runs(
    table: Table, given: Method, needs_structures: bool = True
) -> tuple[Measurements, Method]:
    """The table's measurements, and the method that its rows share, for a model to remember.

    Each row's `hold_up_times` and `dwell_times` are its own cell's, or else its method's.
    """
    return read_runs_across(table, given, False, needs_structures)[:2]


def read_runs_across(
    table: Table, given: Method, frees_chemistry: bool, needs_structures: bool = False
) -> tuple[Measurements, Method, RowMethods]:
    """Also gives each row's method. If freed, their pH, modifier and temperature may differ."""
    columns = method_columns(table)
    if frees_chemistry and PH in columns:
        columns |= buffer_column(table)
    free = {kind: header for kind, header in columns.items() if kind != FLOW and frees_chemistry}
    options = replace(table.options, pool=(*(table.options.pool or ()), *free.values()))
    measured = read_measurements(
        replace(table, options=options), given.t0_min, needs_structures, follows_flow(given)
    )
    columns = method_columns(measured.table) | free
    if given.injection_delay_min and any(measured.gradients):  # it is not of their programs
        given = replace(given, program=None, injection_delay_min=None)
    warn_of_contradictions(measured.table, columns, given)
    rows = row_methods(measured.table, columns, given)
    if follows_flow(given):
        measured.refuse(rows.faults)
    if free and any(rows.faults):
        warn(f"{table.source}: a condition is not used: {next(filter(None, rows.faults))}.")
    if any(len(set(measured.table.text(header))) > 1 for header in free.values()):
        note(f"{table.source}: {', '.join(f'{k} from {h!r}' for k, h in free.items())}.")
        measured.refuse(rows.faults)
        measured.refuse([rows.unread[number] for number in rows.of_row])
        measured.refuse(_gaps(measured.table, free, given))
        measured.chemistries = rows.of_row
    measured.take_times_from(rows.hold_up_times, rows.dwell_times)
    warn_of_unretained(measured)
    warn_of_implausible_times(_typed_programs(measured.gradients), given)
    usual = np.bincount(rows.of_row[measured.sound], minlength=1).argmax()
    is_usual = [one.flow_ml_min == rows.methods[usual].flow_ml_min for one in rows.methods]
    measured.at_usual_flow = np.array(is_usual)[rows.of_row]
    return measured, replace(rows.methods[usual], name=None), rows


def _typed_programs(cells: list[str]) -> Iterator[Program]:
    """Names and faulty programs are dealt with where each row's program is settled."""
    for cell in dict.fromkeys(cells):
        with suppress(QsrrError):
            yield Program.parse(cell)


def _gaps(table: Table, columns: dict[str, str], given: Method) -> list[str]:
    """An empty cell is a fault, unless the method fills it."""
    stated = {
        MODIFIER: given.modifiers,
        PH: given.ph,
        TEMPERATURE: given.temperature_c,
        ELUENT: True,
    }
    faults = [""] * len(table)
    for kind, header in columns.items():
        cells = table.text(header)
        if not stated[kind]:
            faults = [
                old or f"{header} is empty" * is_placeholder(cell)
                for old, cell in zip(faults, cells, strict=True)
            ]
    return faults


def as_measured(method: Method, hold_up_time: float | None, dwell_time: float | None) -> Method:
    """The method with the times that were used, where they are not those that it gives anyway."""
    if hold_up_time and not math.isclose(hold_up_time, method.hold_up_time or 0, rel_tol=1e-3):
        method = replace(method, t0_min=hold_up_time)
    if dwell_time is not None and dwell_time != method.dwell_time:
        method = replace(method, dwell_min=dwell_time, dwell_ml=None, injection_delay_min=None)
    return method
