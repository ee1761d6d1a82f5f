"""The one reader of measured runs, behind `fit`, `calibrate` and `train`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qsrr.describing.compounds import read_compounds
from qsrr.describing.pool import Resources
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.description import Method
from qsrr.method.factors import chemical_factors
from qsrr.method.method_files import method_file_column, warn_of_isocratic_rows
from qsrr.method.plausibility import warn_of_implausible_times, warn_of_unretained
from qsrr.method.rows import buffer_column, follows_flow, method_columns
from qsrr.method.setup import Setup
from qsrr.runs.parts import as_isocratic, methods_of_parts, refuse_unlike_parts, split_by_file
from qsrr.runs.table import Part, RunTable
from qsrr.tables.columns.conditions import FLOW, PH
from qsrr.tables.columns.headers import HOLD_UP
from qsrr.tables.columns.roles import find_column, is_placeholder
from qsrr.tables.retention.measurements import read_measurements
from qsrr.tables.retention.wide import as_long
from qsrr.tables.table import Table


def read_runs(
    table: Table,
    given: Method | Setup,
    resources: Resources,
    *,
    across_conditions: bool = False,
    needs_structures: bool = True,
) -> RunTable:
    """Give each row its compound, its measurement and its method, or the reason for refusing it.

    A row's cells beat its `method_file`, and that beats `given`, which is a `Setup` where a model
    fills the gaps. With `across_conditions` the pH, modifier and temperature may differ.
    """
    setup = given if isinstance(given, Setup) else Setup(given, Method(), None)
    table, any_method = as_long(table), setup.can.any_method
    parts, file_faults, file_programs = split_by_file(table, setup)
    has_flow = all(follows_flow(part.setup.stated) for part in parts)
    free = _free_columns(table, any_method, has_flow) if across_conditions else {}
    options = replace(table.options, pool=(*(table.options.pool or ()), *free.values()))
    measured = read_measurements(
        replace(table, options=options),
        setup.given.t0_min,
        needs_structures,
        follows_flow=has_flow,
        method_files=(method_file_column(table), file_programs),
    )
    measured, parts = as_isocratic(measured.refusing(file_faults), parts)
    for rows, own in parts:
        if any(file_programs[row] and not measured.gradients[row] for row in rows):
            warn_of_isocratic_rows(own.given)
    if measured.strength and not all(measured.gradients):
        named = measured.strength.header, table.source
        parts = [part._replace(setup=part.setup.with_strength_column(*named)) for part in parts]
    columns = method_columns(table) | free
    methods = methods_of_parts(table, columns, parts)
    varies = any_method or any(len(set(table.text(header))) > 1 for header in free.values())
    measured = measured.refusing(methods.faults) if varies or has_flow else measured
    if varies:
        if free:
            note(f"{table.source}: {', '.join(f'{k} from {h!r}' for k, h in free.items())}.")
        measured = measured.refusing([methods.unread[number] for number in methods.of_row])
        measured = measured if any_method else measured.refusing(_gaps(table, free, parts))
    elif free and any(methods.faults):
        warn(f"{table.source}: a condition is not used: {next(filter(None, methods.faults))}.")
    measured = replace(
        measured,
        hold_up_times=np.where(
            measured.lacks_hold_up,
            methods.completed_by(setup).hold_up_times,
            measured.hold_up_times,
        ),
        chemistries=methods.of_row if varies or len(parts) > 1 else None,
    )
    warn_of_unretained(measured)
    warn_of_implausible_times(_typed_programs(measured.gradients), setup.stated)
    usual = methods.methods[np.bincount(methods.of_row[measured.sound], minlength=1).argmax()]
    compounds = read_compounds(measured.table, resources, needs_structures)
    found = RunTable(
        **vars(measured),
        compounds=compounds,
        keys=compounds.smiles,
        parts=parts,
        methods=methods,
        method=replace(usual, name=None),
        programs=[None] * len(table),
    )
    if not any_method:
        refuse_unlike_parts(found, across_conditions)
    return found.refusing(compounds.faults) if needs_structures else found


def _free_columns(table: Table, any_method: bool, has_flow: bool) -> dict[str, str]:
    """The conditions that may differ between rows, with their headers."""
    free = method_columns(table)
    if not (any_method and (has_flow or find_column(table, HOLD_UP))):
        free.pop(FLOW, None)
    return free | (buffer_column(table) if any_method or PH in free else {})


def _gaps(table: Table, columns: dict[str, str], parts: list[Part]) -> list[str]:
    """An empty cell is a fault, unless the row's method fills it."""
    faults = [""] * len(table)
    for factor in (one for one in chemical_factors() if one.name in columns):
        cells = table.text(header := columns[factor.name])
        for part in (one for one in parts if not factor.values_in(one.setup.given)):
            for row in (row for row in part.rows if is_placeholder(cells[row])):
                faults[row] = faults[row] or f"{header} is empty"
    return faults


def _typed_programs(cells: list[str]) -> Iterator[Program]:
    """Names and faulty programs are dealt with where each row's program is settled."""
    for cell in dict.fromkeys(cells):
        with suppress(QsrrError):
            yield Program.parse(cell)
