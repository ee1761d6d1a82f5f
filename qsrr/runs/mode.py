"""Whether measured runs are reversed-phase: by their method, their table and their retention."""

from dataclasses import replace

import numpy as np

from qsrr.feedback import note, warn
from qsrr.method.description import Method
from qsrr.method.eluent import WATER
from qsrr.method.factors import factors_of
from qsrr.method.heeded_columns import other_modes_in
from qsrr.method.mode import MODES
from qsrr.method.plausibility import warn_of_implausible
from qsrr.method.strength import SHARES, phi_of, solvent_in
from qsrr.runs.table import RunTable
from qsrr.tables.table import Table
from qsrr.units import Axis

_MOST_WATER_IN_HILIC = 0.6


def with_mode_of(table: Table, given: Method) -> Method:
    """Unless the method states a mode, it takes one that the table names, as in `column`."""
    for header, mode in other_modes_in(table).items():
        if given.mode is None:
            note(f"{table.source}: the runs are taken as {MODES[mode]}, from '{header}'.")
            warn_of_implausible(named := replace(given, mode=mode), table.source, beyond=given)
            return named
        if given.mode != mode:
            fact = f"{table.source}: '{header}' names {MODES[mode]}"
            warn(f"{fact}, but the method states {given.mode_in_words}, and that is used.")
    return given


def varies_chemistry(table: RunTable) -> bool:
    return any(len(values) > 1 for values in factors_of(table.used_methods).values())


def is_reversed_phase(table: RunTable, axis: Axis, may_guess: bool) -> bool:
    """Retention must fall with the share of an organic solvent, and no method be of another mode.

    If nothing names the mode, `may_guess` takes runs for it that go beyond what HILIC can.
    """
    method, solvent = table.method, solvent_in(axis)
    is_organic = axis.unit in SHARES and solvent != WATER and phi_of(axis, method).factor > 0
    if any(one.is_other_mode for one in table.used_methods) or not is_organic:
        return False
    is_said = method.likely_mode or method.modifiers or solvent
    is_wide = axis.high > _MOST_WATER_IN_HILIC * axis.ceiling
    is_likely = is_said or may_guess and (is_wide or varies_chemistry(table))
    return bool(is_likely) and not _rises_with_strength(table)


def _rises_with_strength(table: RunTable) -> bool:
    programs = (one.strengths for one in set(table.programs) if one)
    if any(min(strengths) < strengths[0] == max(strengths) for strengths in programs):
        return True
    signs, methods, is_isocratic = 0.0, table.methods.of_row, ~table.in_gradient
    for rows in table.rows_of_compounds().values():
        own = rows[is_isocratic[rows] & (methods[rows] == methods[rows[0]])]
        if len(own) > 1:
            signs += np.sign(np.cov(table.strengths[own], table.log_k[own])[0, 1])
    return signs > 0
