"""Read a table of scouting runs, whose eluent strength is in the table's own unit."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.describing.compounds import NO_STRUCTURE, Compounds
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import note, silence, some_of, warn
from qsrr.method.eluent import WATER
from qsrr.method.factors import MODIFIER, factors_of, in_modifier
from qsrr.method.method_files import method_file_column
from qsrr.method.programs import looks_like_program, read_program_file
from qsrr.method.strength import phi_of, solvent_in
from qsrr.runs.dwell import usual_dwell_time, with_dwell_times
from qsrr.runs.given import Given
from qsrr.runs.mode import is_reversed_phase, varies_chemistry
from qsrr.runs.namesakes import refuse_namesakes
from qsrr.runs.programs import under_programs
from qsrr.runs.reading import read_runs
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.table import RunTable
from qsrr.sources.across_conditions.conditions import conditions_in
from qsrr.sources.fitted.model import FittedCompound
from qsrr.tables.columns.headers import ANY_ORGANIC
from qsrr.units import FRACTION, PERCENT, Axis

FRONT = 1.05
"""An unnamed peak within this many hold-up times is the solvent front."""
NOT_RETAINED = "not retained"
_ENOUGH_TO_CHOOSE_A_LAW = 4
_NOT_YET_SEEN = "not yet seen, as no run gives it a usable time"


@dataclass(frozen=True)
class Scouting:
    table: RunTable
    runs: MeasuredRuns
    axis: Axis
    refused: pd.DataFrame
    is_reversed_phase: bool
    takes_prior: bool

    @property
    def compounds(self) -> Compounds:
        """Each compound once, by its name and from a row that has its structure."""
        every, rows_of = self.table.compounds, self.table.rows_of_compounds()
        firsts = [max(rows, key=lambda row: bool(every.smiles[row])) for rows in rows_of.values()]
        return replace(every.take(firsts), names=list(rows_of))

    @property
    def gradients(self) -> list[Program]:
        return [one for one in dict.fromkeys(self.table.programs) if one]

    @property
    def levels(self) -> list[float]:
        """Where the model predicts when the user names no method."""
        isocratic: list[float] = np.unique(self.runs.strengths[self.runs.is_isocratic]).tolist()
        return isocratic or [self.axis.low, self.axis.high]

    @property
    def unseen(self) -> list[FittedCompound]:
        """The compounds that the table lists, and gives no time that can be used."""
        every, measured = self.table.compounds, self.compounds
        seen, structures = {name.casefold() for name in measured.names}, {"", *measured.smiles}
        found: dict[str, str] = {}
        for name, smiles, fault in zip(every.names, every.smiles, every.table.faults, strict=True):
            if not fault and (name.casefold() not in seen if name else smiles not in structures):
                found[name or smiles] = smiles or found.get(name, "")
        return [FittedCompound(*one, None, _NOT_YET_SEEN) for one in found.items()]

    def for_prior(self, runs: MeasuredRuns, numbers: Ints) -> MeasuredRuns:
        """With the programs in φ, each peak's conditions, and these `numbers` for its run."""
        to_phi = phi_of(self.axis, self.table.method)
        firsts = np.unique(numbers, return_index=True)[1]
        return replace(
            runs,
            methods=[runs.methods[one] for one in runs.of_row[firsts]],
            programs=[to_phi.of_program(runs.programs[one]) for one in runs.of_row[firsts]],
            of_row=numbers,
            inputs=np.array([conditions_in(one) for one in runs.methods])[runs.of_row],
        )


def read_scouting(given: Given, has_prior: bool, drops_front: bool = False) -> Scouting:
    """With a prior, the runs may differ in chemistry. `drops_front` is for unnamed peaks."""
    read = partial(read_runs, given.table, given.method, given.resources, needs_structures=False)
    table, unit = read(across_conditions=has_prior), given.table.options.strength_unit
    listed, strength = read_program_file(str(given.gradient), unit) if given.gradient else ({}, "")
    table = _with_programs(table, listed)
    table = with_dwell_times(table, table.in_gradient)
    if drops_front:
        table = table.refusing_where(
            table.steady_times <= FRONT * table.hold_up_times, NOT_RETAINED
        )
    table = _by_name(table)
    runs = table.runs()
    refuse_namesakes(table)
    axis, refused = _axis_of(table, strength), table.refused()
    table = table.remembering(table.usual_hold_up_time(), usual_dwell_time(table))
    labels = np.array(table.run_labels)
    counts = [len(set(labels[rows])) for rows in table.rows_of_compounds().values()]
    is_few = np.median(counts) < _ENOUGH_TO_CHOOSE_A_LAW
    needs_prior = bool(is_few or table.in_gradient.any() or varies_chemistry(table))
    is_reversed = is_reversed_phase(table, axis, may_guess=needs_prior)
    if takes_prior := has_prior and is_reversed and needs_prior:
        _refuse_unmodelled(table)
        if not table.method.modifiers and (solvent := solvent_in(axis)) not in (
            "",
            WATER,
            ANY_ORGANIC,
        ):
            usual, *each = (
                in_modifier(one, solvent) for one in (table.method, *table.methods.methods)
            )
            table = replace(table, method=usual, methods=replace(table.methods, methods=each))
            runs = table.runs()
    elif has_prior and len(table.used_methods) > 1:
        with silence():  # this stops, if their chemistry differs
            read()
    return Scouting(table, runs, axis, refused, is_reversed, takes_prior)


def _with_programs(table: RunTable, listed: dict[str, Program]) -> RunTable:
    """Those that the `gradient` cells name or spell out, or else that of the row's method."""
    for given in (part.setup.given for part in table.parts if part.setup.given.program):
        if table.strength is None and not any(table.gradients):
            table = replace(table, gradients=[given.name or "method"] * len(table.gradients))
        own = replace(given.program, delay=given.injection_delay_min or 0)
        listed = {given.name or "method": own} | listed
    names = list(dict.fromkeys(filter(None, table.gradients)))
    if names and not any(name in listed or looks_like_program(name) for name in names):
        raise QsrrError(
            f"{table.source} names gradients ({some_of(names, 3)}) that no program was given for;"
            " give --gradients FILE, with columns gradient, time_min and percent_b"
        )
    has_files = method_file_column(table.table) is not None
    rows = np.flatnonzero(np.array(table.gradients, dtype=bool) | has_files)
    return under_programs(table, rows, listed, Program.parse)


def _by_name(table: RunTable) -> RunTable:
    """Compounds go by name, or by structure where they have none. Each row needs a k."""
    compounds, in_gradient = table.compounds, table.in_gradient
    if in_gradient.any() and not np.isfinite(table.times[in_gradient]).any():
        raise QsrrError(f"{table.source}: gradient runs need a time column, such as rt_min")
    keys = [name or smiles for name, smiles in zip(compounds.names, compounds.smiles, strict=True)]
    is_early = in_gradient & ~(table.steady_times > table.hold_up_times)
    table = replace(table.with_log_k(), keys=keys)
    table = table.refusing_where(is_early, "a gradient run needs a time above its t0")
    pairs = zip(keys, compounds.faults, strict=True)
    table = table.refusing(["" if key else f"no name, and {fault}" for key, fault in pairs])
    for key, rows in table.rows_of_compounds().items():
        structures = {compounds.smiles[row] for row in rows} - {""}
        fault = compounds.faults[rows[0]]
        if len(structures) > 1:
            raise QsrrError(f"{table.table.where(rows[-1])}: '{key}' has two different structures")
        if not structures and fault != NO_STRUCTURE:
            warn(f"{table.table.where(rows[0])}: {fault}; '{key}' goes by name only.")
    return table


def _axis_of(table: RunTable, name_in_file: str) -> Axis:
    """The unit is the table's, else the program file's; bare programs are fractions or percent."""
    programs = {cell: one for cell, one in zip(table.gradients, table.programs, strict=True) if one}
    isocratic = table.strengths[table.sound & ~table.in_gradient]
    every = np.concatenate([isocratic, *(program.strengths for program in programs.values())])
    if table.strength is None and len(isocratic):
        raise QsrrError(
            f"{table.source} needs an isocratic composition (phi, percent_b, koh_mm) or a "
            f"gradient for each run; it has {table.table.listed_columns()}"
        )
    stated = [program.unit for program in programs.values() if program.unit]
    if table.strength is not None:
        name, unit = table.strength_name, table.strength.kind
    else:
        unit = table.table.options.strength_unit or next(iter(stated), "")
        unit = unit or (FRACTION if every.max() <= 1 else PERCENT)
        name = name_in_file or {FRACTION: "phi", PERCENT: "percent_b"}.get(unit, "x")
        note(f"The programs are taken to be in {name} ({unit}); --strength-unit changes that.")
    whole = every[every >= 1] if unit == PERCENT and (every >= 1).any() else every
    known = isocratic if len(isocratic) else whole
    for label, program in programs.items():
        so_far = Axis(name, unit, float(known.min()), float(known.max()))
        so_far.check(np.array(program.strengths), f"the program '{label}'", program.unit)
    return Axis(name, unit, float(every.min()), float(every.max()))


def _refuse_unmodelled(table: RunTable) -> None:
    """The prior tells neither two buffers of one pH apart, nor two unusual modifiers."""
    methods = table.used_methods
    unusual = set(factors_of(methods).get(MODIFIER.key, ())) - {"acetonitrile", "methanol"}
    if len({tuple(one.modifiers) for one in methods if unusual & set(one.modifiers)}) > 1:
        raise QsrrError(
            f"{table.source} has runs in {' and '.join(sorted(unusual))}, and a fit takes only one"
            " modifier besides acetonitrile and methanol; pick rows with --where"
        )
    buffers: dict[float | None, set[str]] = {}
    for one in methods:
        own = {additive.name for additive in one.a.contents()}
        if own and own != (first := buffers.setdefault(one.ph, own)):
            raise QsrrError(
                f"{table.source} has runs that differ in {' and '.join(sorted(own ^ first))} at one"
                " pH, and a fit takes one buffer at each pH. Pick rows with --where; or, if a"
                " column buffer makes the difference and it does not matter, give --pool buffer"
            )
