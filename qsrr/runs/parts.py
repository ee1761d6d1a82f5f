"""The parts of a table of runs that have a `method_file` each, and whether they go together."""

from dataclasses import replace

import numpy as np

from qsrr.feedback import warn
from qsrr.method.column_names import column_key
from qsrr.method.description import Method
from qsrr.method.eluent import WATER
from qsrr.method.method_files import (
    method_file_cells,
    method_file_column,
    method_of_cell,
    warn_of_unread_files,
)
from qsrr.method.programs import looks_like_program
from qsrr.method.rows import RowMethods, row_methods, unpooled_columns, warn_of_contradictions
from qsrr.method.setup import Setup
from qsrr.runs.mode import with_mode_of
from qsrr.runs.table import Part, RunTable
from qsrr.tables.columns.conditions import COLUMN, condition_of
from qsrr.tables.columns.headers import GRADIENT, HOLD_UP
from qsrr.tables.columns.own_times import own_time_column
from qsrr.tables.columns.roles import TableColumn, cells_of, find_column
from qsrr.tables.retention.measurements import Measurements
from qsrr.tables.retention.pooling import mixed_rows
from qsrr.tables.table import Table
from qsrr.units import PERCENT


def split_by_file(table: Table, setup: Setup) -> tuple[list[Part], list[str], list[str]]:
    """The parts; each row's fault; and the name of each row's file, if that has a program."""
    cells, gradients = np.array(method_file_cells(table)), np.array(cells_of(table, GRADIENT))
    parts, (faults, programs) = [], np.full((2, len(table)), "", dtype=object)
    warn_of_unread_files(table)
    for cell in dict.fromkeys(cells.tolist()):
        rows = np.flatnonzero(cells == cell)
        given = method_of_cell(table, cell, setup.given) if any(cells) else setup.given
        if isinstance(given, str):
            faults[rows] = given
            continue
        if any(cells):  # the rows' own cells beat their file
            some = replace(table.take(rows.tolist()), sample=None)
            given = with_mode_of(some, given)
            _warn_of_other_column(some, given)
            if cell and (column := find_column(some, HOLD_UP)) and not column.is_guess:
                own_time_column(some, HOLD_UP, given.t0_min)
        # A delayed injection belongs to the method's own program, and to no other.
        own = replace(setup, given=given)
        if setup.can.any_method and any(map(looks_like_program, set(gradients[rows]))):
            own = own.for_other_programs()
        elif given.injection_delay_min and any(gradients[rows]) and not setup.can.any_method:
            own = replace(own, given=_without_program(given))
        programs[rows] = given.name if own.given.program and any(cells) else ""
        parts.append(Part(rows, own))
    return parts or [Part(np.arange(len(table)), setup)], faults.tolist(), programs.tolist()


def _warn_of_other_column(table: Table, given: Method) -> None:
    agreeing = {"", column_key(given.column.name)}
    for header in unpooled_columns(table) if given.column.name else ():
        is_column = (kind := condition_of(header)) and kind.kind == COLUMN
        if is_column and not agreeing.issuperset(map(column_key, table.text(header))):
            fact = f"{table.source}: '{header}' differs from the column in {given.name}"
            warn(f"{fact}. That file's is used: {given.column.name}.")


def _without_program(method: Method) -> Method:
    return replace(method, injection_delay_min=None).with_program(None)


def as_isocratic(measured: Measurements, parts: list[Part]) -> tuple[Measurements, list[Part]]:
    """Files that each hold one %B are the same as a column of %B."""
    strengths, plain = np.full(len(measured.table), np.nan), []
    for rows, setup in parts:
        program = setup.given.program
        is_held = program and len(set(program.strengths)) == 1 and not program.flows
        if not is_held or {measured.gradients[row] for row in rows} != {setup.given.name}:
            return measured, parts
        strengths[rows] = program.strengths[0]
        plain.append(Part(rows, replace(setup, given=_without_program(setup.given))))
    if len(parts) == 1:
        return measured, parts
    column, blank = TableColumn("percent_b", PERCENT), [""] * len(strengths)
    return replace(measured, strength=column, strengths=strengths, gradients=blank), plain


def methods_of_parts(table: Table, columns: dict[str, str], parts: list[Part]) -> RowMethods:
    """Each row's cells, laid over its part's method."""
    methods: list[Method] = []
    unread: list[str] = []
    of_row, faults = np.zeros(len(table), dtype=int), np.full(len(table), "", dtype=object)
    for rows, setup in parts:
        own = replace(table.take(rows.tolist()), sample=None)
        warn_of_contradictions(own, columns, setup.given)
        found = row_methods(own, columns, setup.stated)
        of_row[rows], faults[rows] = found.of_row + len(methods), found.faults
        methods, unread = methods + found.methods, unread + found.unread
    return RowMethods(methods, of_row, faults.tolist(), unread)


def refuse_unlike_parts(runs: RunTable, across_conditions: bool) -> None:
    """Only `rp` can put different stationary phases into one model; a fit, different eluents."""
    header, methods = method_file_column(runs.table), [part.setup.given for part in runs.parts]
    if header is None or header in map(runs.table.find, runs.table.options.pool or ()):
        return
    for what, first in _chemistry(methods[0], across_conditions).items():
        if any(_chemistry(one, across_conditions)[what] != first for one in methods):
            why = f", and these methods differ in their {what}, which this job cannot take together"
            raise mixed_rows(runs.table, header, np.flatnonzero(runs.sound), why)


def _chemistry(method: Method, across_conditions: bool) -> dict[str, object]:
    always = {
        "column's name": column_key(method.column.name),
        "mode": method.is_other_mode and method.likely_mode,
        "share of water in A or B": (method.a.share(WATER), method.b.share(WATER)),
    }
    others = {"eluents": (method.a, method.b), "temperature": method.temperature_c}
    return {**always, **({} if across_conditions else others)}
