"""Standards for a correction: one method's times, isocratic runs, or one known program's times."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.differences import unknowable
from qsrr.method.method_files import method_file_column
from qsrr.method.programs import Gradients, looks_like_program, single_program
from qsrr.runs.by_compound import by_compound, has_levels, one_value_each
from qsrr.runs.dwell import usual_dwell_time, with_dwell_times
from qsrr.runs.programs import on_axis
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.replicates import by_instrument
from qsrr.runs.table import RunTable
from qsrr.sources.base import RetentionSource


def standards_for(
    base: RetentionSource, table: RunTable, gradient: Gradients | None
) -> tuple[RunTable, MeasuredRuns, pd.DataFrame]:
    """The table with the method that they were run under, their medians, and their replicates."""
    varies, method = has_levels(table), table.method
    gradient = None if method.program and method_file_column(table.table) else gradient
    if base.axis is None and varies:
        raise QsrrError(
            f"{table.source} has several compositions, and this model is for one method"
        )
    own_mode = base.method.likely_mode
    is_other_mode = method.is_other_mode and own_mode not in (None, method.likely_mode)
    if base.axis is None or (is_other_mode and not varies):
        if gradient or method.program:
            note("The model cannot follow this method's eluent, so the result is for it alone.")
        return one_value_each(table, with_levels=False)
    setup = replace(base, method=replace(base.method, program=None, gradient=None)).under(method)
    if not method.has_eluents:  # %B has to mean later what it means now
        a, b = setup.method.a.solvents, setup.method.b.solvents
        method = replace(method, a=replace(method.a, solvents=a), b=replace(method.b, solvents=b))
    own = single_program(gradient, setup.scale) if gradient else None
    if own is None and not table.strength and (found := setup.own_program()):
        own = found[1]
    typed = next(filter(looks_like_program, table.gradients), None)
    is_described = own or table.parts[0].setup.is_described
    if typed and is_described and (stated := single_program(typed, setup.scale)) != own:
        if own and (own.times, own.strengths) != (stated.times, stated.strengths):
            warn(
                f"{table.source}: its own gradient, {typed}, is used, and not the other one given."
            )
        own, method = stated, method.with_program(None)
    if (own or table.strength) and (doubt := unknowable(setup.method, base.method, base.axis)):
        warn(
            f"How retention changes with %B still comes from the base model, and {doubt}."
            " Predictions for runs unlike those of the standards are less certain."
        )
    table = replace(table, method=method)
    if own is None:
        return one_value_each(on_axis(table, setup.scale), with_levels=table.strength is not None)
    if varies or np.isfinite(table.log_k).any():
        raise QsrrError(f"with a program, {table.source} must hold retention times under it")
    return _under(own, table)


def _under(program: Program, table: RunTable) -> tuple[RunTable, MeasuredRuns, pd.DataFrame]:
    """A compound counts once for each hold-up and dwell time that it was run with."""
    table = replace(table, programs=[program] * len(table.faults), faults=table.with_log_k().faults)
    table, sets = with_dwell_times(table, table.in_gradient), np.zeros(len(table.faults), dtype=int)
    for number, rows in enumerate(by_instrument(table, np.flatnonzero(table.sound))):
        sets[rows] = number
    runs = replace(table, chemistries=sets).runs()
    table = table.remembering(None, usual_dwell_time(table))
    return table, *by_compound(table, runs, False, sets[runs.rows])
