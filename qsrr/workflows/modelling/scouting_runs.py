"""Read a table of scouting runs, and tell whether they are reversed-phase."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qsrr.arrays import Bools, Ints
from qsrr.describing.compounds import Compounds, read_compounds
from qsrr.describing.pool import Resources
from qsrr.elution.programs import Program, Programs
from qsrr.errors import QsrrError
from qsrr.feedback import silence
from qsrr.method.column import HILIC, ION_EXCHANGE, Column
from qsrr.method.description import Method
from qsrr.method.eluent import WATER
from qsrr.method.factors import MODIFIER, factors_of, in_modifier
from qsrr.method.programs import read_program_file
from qsrr.method.rows import RowMethods
from qsrr.method.strength import SHARES, Line, is_percent_b, solvent_in
from qsrr.runs.reading import as_measured, read_runs, read_runs_across
from qsrr.sources.across_conditions.conditions import conditions_in
from qsrr.sources.across_conditions.narrowing import Runs
from qsrr.sources.dataset import refused_rows
from qsrr.sources.fitted.fitting import axis_of, resolve_programs, rows_by_compound
from qsrr.sources.fitted.model import FittedCompound
from qsrr.sources.run_settings import by_setting, settle_dwell_times, usual_dwell_time
from qsrr.tables.columns.conditions import COLUMN, condition_of
from qsrr.tables.columns.headers import ANY_ORGANIC, words
from qsrr.tables.retention.measurements import Measurements
from qsrr.tables.table import Table
from qsrr.units import Axis

FRONT = 1.05
"""An unnamed peak within this many hold-up times is the solvent front."""
# HILIC never goes beyond this share of its strong solvent.
_MOST_WATER_IN_HILIC = 0.6
_ENOUGH_TO_CHOOSE_A_LAW = 4
_NOT_YET_SEEN = "not yet seen, as no run gives it a usable time"


@dataclass(frozen=True)
class ScoutingRuns:
    """`grouped` has each compound's rows, by name and structure; `saved` is the usual method."""

    measured: Measurements
    compounds: Compounds
    grouped: dict[tuple[str, str], Ints]
    programs: dict[str, Program]
    methods: RowMethods
    saved: Method
    axis: Axis
    refused: pd.DataFrame

    @cached_property
    def in_gradient(self) -> Bools:
        return np.array(self.measured.gradients, dtype=bool)

    @cached_property
    def _runs(self) -> NDArray[np.str_]:
        return np.array(self.measured.runs)

    @property
    def unseen(self) -> list[FittedCompound]:
        """The compounds that the table lists, and gives no time that can be used."""
        found: dict[str, str] = {}
        seen = {name.casefold() for name, _ in self.grouped}
        measured = {smiles for _, smiles in self.grouped if smiles}
        for row, name in enumerate(self.compounds.names):
            smiles = self.compounds.smiles[row]
            is_new = name.casefold() not in seen if name else smiles and smiles not in measured
            if is_new and not self.measured.table.faults[row]:
                found[name or smiles] = smiles or found.get(name, "")
        return [FittedCompound(*one, None, _NOT_YET_SEEN) for one in found.items()]

    @property
    def used_methods(self) -> list[Method]:
        return [
            self.methods.methods[one] for one in np.unique(self.methods.of_row[self.measured.sound])
        ]

    @property
    def to_phi(self) -> Line:
        saved = self.saved
        if not (is_percent_b(self.axis.name) and saved.has_eluents and self.axis.unit in SHARES):
            return Line(0.0, 1 / min(self.axis.ceiling, max(self.axis.high, 100.0)))
        a, b = (1 - bottle.share(WATER) for bottle in (saved.a, saved.b))
        return Line(a, (b - a) / self.axis.ceiling)

    @cached_property
    def is_reversed_phase(self) -> bool:
        """Where nothing says so, runs are taken for it if they go beyond what HILIC can."""
        axis, saved = self.axis, self.saved
        is_other = saved.is_hilic or saved.gains_water or saved.column.phase == ION_EXCHANGE
        is_other = is_other or _names_another_mode(self.measured.table)
        is_organic = axis.unit in SHARES and solvent_in(axis) != WATER and self.to_phi.factor > 0
        if is_other or not is_organic or self._rises_with_strength():
            return False
        is_said = saved.modifiers or saved.column.phase or solvent_in(axis)
        is_wide = axis.high > _MOST_WATER_IN_HILIC * axis.ceiling
        return bool(is_said or self._needs_prior and (is_wide or self._varies_chemistry))

    @property
    def takes_prior(self) -> bool:
        return self.is_reversed_phase and self._needs_prior

    @property
    def _varies_chemistry(self) -> bool:
        return any(len(one) > 1 for one in factors_of(self.used_methods).values())

    @property
    def _needs_prior(self) -> bool:
        counts = [len(set(self._runs[rows])) for rows in self.grouped.values()]
        is_few = np.median(counts) < _ENOUGH_TO_CHOOSE_A_LAW
        return bool(is_few or self.in_gradient.any() or self._varies_chemistry)

    def _rises_with_strength(self) -> bool:
        if any(
            one.strengths[0] > min(one.strengths) and one.strengths[0] == max(one.strengths)
            for one in self.programs.values()
        ):
            return True
        measured, signs = self.measured, 0.0
        for rows in self.grouped.values():
            own = rows[
                ~self.in_gradient[rows]
                & (self.methods.of_row[rows] == self.methods.of_row[rows[0]])
            ]
            if len(own) > 1:
                signs += np.sign(np.cov(measured.strengths[own], measured.log_k[own])[0, 1])
        return signs > 0

    def program_of(self, row: int) -> Program:
        """The row's gradient, or its isocratic strength as a program."""
        gradient = self.programs.get(self.measured.gradients[row])
        return gradient or Program.from_points([0], [self.measured.strengths[row]])

    def in_phi(self, sets: list[Ints], compounds: Ints, numbers: Ints) -> Runs:
        """A run for each set of rows, which are replicates."""
        measured, firsts = self.measured, [rows[0] for rows in sets]
        programs = [self.program_of(row) for row in firsts]
        hold_up = np.nan_to_num(measured.hold_up_times, nan=1.0)
        times = np.where(self.in_gradient, measured.times, hold_up * (1 + 10**measured.log_k))
        columns = times, hold_up, np.nan_to_num(measured.dwell_times)
        batch = Programs.of(programs)
        conditions = np.array([conditions_in(one) for one in self.methods.methods])
        return Runs(
            replace(batch, strengths=self.to_phi(batch.strengths)),
            compounds,
            numbers,
            conditions[self.methods.of_row[firsts]],
            *(np.array([np.median(one[rows]) for rows in sets]) for one in columns),
        )

    def replicate_sets(self, rows: Ints) -> list[Ints]:
        runs = self._runs[rows]
        found: list[Ints] = []
        for run in sorted(set(runs)):
            own = rows[runs == run]
            found += by_setting(self.measured, own) if self.in_gradient[own[0]] else [own]
        return found


def read_scouting(
    table: Table,
    given: Method,
    gradients: str | Path | None,
    resources: Resources,
    has_prior: bool,
    drops_front: bool = False,
) -> ScoutingRuns:
    """With a prior, the runs may differ in chemistry. `drops_front` is for unnamed peaks."""
    measured, shared, methods = read_runs_across(table, given, has_prior)
    listed, strength = (
        read_program_file(gradients, table.options.strength_unit) if gradients else ({}, "")
    )
    if given.program and measured.strength is None and not any(measured.gradients):
        measured.gradients = [given.name or "method"] * len(measured.gradients)
        listed = {
            measured.gradients[0]: replace(given.program, delay=given.injection_delay_min or 0)
        }
    programs = resolve_programs(measured, listed)
    compounds = read_compounds(measured.table, resources, needs_structures=False)
    in_gradient = np.array(measured.gradients, dtype=bool)
    settle_dwell_times(measured, in_gradient, shared.dwell_time)
    if drops_front:
        measured.refuse_where(measured.times <= FRONT * measured.hold_up_times, "not retained")
    grouped = rows_by_compound(measured, compounds)
    axis, refused = axis_of(measured, programs, strength), refused_rows(measured)
    if has_prior and not shared.modifiers and solvent_in(axis) not in ("", WATER, ANY_ORGANIC):
        named = [in_modifier(one, solvent_in(axis)) for one in (shared, *methods.methods)]
        with_modifier = named[0], replace(methods, methods=named[1:])
    else:
        with_modifier = shared, methods
    times = (
        measured.usual_hold_up_time(),
        usual_dwell_time(measured, in_gradient, shared.dwell_time),
    )
    runs = ScoutingRuns(
        measured, compounds, grouped, programs, methods, as_measured(shared, *times), axis, refused
    )
    if has_prior and runs.takes_prior:
        _refuse_unmodelled(table, runs.used_methods)
        return replace(runs, saved=as_measured(with_modifier[0], *times), methods=with_modifier[1])
    if has_prior and len(runs.used_methods) > 1:
        with silence():
            read_runs(table, given, needs_structures=False)  # stops, if their chemistry differs
    measured.chemistries = None
    return runs


def _names_another_mode(table: Table) -> bool:
    kinds = {one: found.kind for one in table.columns if (found := condition_of(one))}
    headers = [
        one for one in table.columns if kinds.get(one) == COLUMN or words(one)[-1:] == ["mode"]
    ]
    names = {cell for header in headers for cell in table.text(header)}
    return any(Column(name).phase in (HILIC, ION_EXCHANGE) for name in names)


def _refuse_unmodelled(table: Table, methods: list[Method]) -> None:
    """The prior tells neither two buffers of one pH apart, nor two unusual modifiers."""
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
                f"{table.source} has runs with {' and with '.join(sorted(own ^ first))} at one pH."
                " Pick one with --where; or, if that makes no difference, give --pool buffer"
            )
