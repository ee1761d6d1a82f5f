"""The compounds to separate, with their laws."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import Compounds, read_compounds
from qsrr.describing.pool import Resources
from qsrr.elution.mixtures import Mixture
from qsrr.elution.peaks import NEVER, Peaks, System
from qsrr.elution.programs import Program, Programs
from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.method.description import Method
from qsrr.method.heeded_columns import known_method_columns, unheeded_columns
from qsrr.method.method_files import method_file_column
from qsrr.method.rows import row_methods, warn_of_contradictions
from qsrr.method.setup import Setup
from qsrr.prediction.plan import Plan
from qsrr.prediction.table import OK, tabulate
from qsrr.sources.base import RetentionSource
from qsrr.sources.estimates import LawGroup
from qsrr.tables.columns.header_checks import with_role
from qsrr.tables.columns.headers import DWELL, GRADIENT, HOLD_UP, STRENGTH, STRUCTURE, words
from qsrr.tables.columns.roles import require_column
from qsrr.tables.read import Source, read_table
from qsrr.tables.retention.pooling import varied_conditions
from qsrr.tables.table import Table, TableOptions
from qsrr.units import Axis

MOST_COMPOUNDS = 300


class Sample:
    """Each distinct compound of the input, or of a fitted model itself.

    `names`, `amounts` and the mixtures cover those that have a law.
    """

    def __init__(
        self,
        model: RetentionSource,
        source: "Source | Compounds | None",
        given: Method,
        options: TableOptions,
        resources: Resources,
        keeps_program: bool = False,
    ) -> None:
        """`keeps_program` says that it is to be run under the method's own program."""
        if model.axis is None:
            raise QsrrError(
                "this model is for one fixed method and cannot predict other gradients; train on "
                "several isocratic compositions, use `qsrr fit`, or calibrate rp with --method"
            )
        self.axis: Axis = model.axis
        self.keeps_program = keeps_program
        self.is_measured = model.can.only_measured
        self.slopes = model.can.gradient_slopes
        if not isinstance(source, Compounds):
            source = read_mixture(model, source, options, resources)
        self.compounds: Compounds = source
        self.setup = under_own_columns(model, given, self.compounds.table)
        if not keeps_program:
            self.setup = self.setup.for_other_programs()
        for_all = [self.setup.method], np.zeros(len(self.compounds), dtype=int)
        self.estimates = model.estimate_under(self.compounds, resources, *for_all)
        amounts = self._read_amounts()
        self.rows: Ints = np.flatnonzero(self.estimates.sound)
        self.refused = [
            f"{label}: {fault}"
            for label, fault in zip(self.compounds.labels, self.estimates.faults, strict=True)
            if fault
        ]
        if len(self.rows) == 0:
            raise QsrrError(f"no compound can be predicted; {self.refused[0]}")
        if self.refused:
            warn(f"Left out of the mixture: {some_of(self.refused)}.")
        self.names, self.amounts = self.compounds.take(self.rows).labels, amounts[self.rows]
        self._model, self._resources = model, resources
        self._take_laws()

    def _take_laws(self) -> None:
        kept = (g.take(np.flatnonzero(np.isin(g.rows, self.rows))) for g in self.estimates.groups)
        self.groups: list[LawGroup] = [
            replace(group, rows=np.searchsorted(self.rows, group.rows))
            for group in kept
            if len(group.rows)
        ]
        self.nominal = Mixture.of([(group.rows, group.law) for group in self.groups], self.amounts)

    @property
    def unseen(self) -> list[tuple[str, str]]:
        """The names and SMILES of the compounds that no scouting run has shown yet."""
        left_out = set(self.compounds.labels) - set(self.names)
        return [one for one in self._model.can.unseen if one[0] in left_out]

    def under(self, methods: Sequence[Method], with_instrument: bool = False) -> list["Sample"]:
        """The same compounds under other chemistries; `with_instrument`, flows and columns too."""
        if not methods:
            return []
        count, found = len(self.compounds), []
        setups = [replace(self._model.under(one), is_from_rows=True) for one in methods]
        of_row, rows = np.divmod(np.arange(count * len(methods)), count)
        every = self._model.estimate_under(
            self.compounds.take(rows), self._resources, [one.method for one in setups], of_row
        )
        for number, setup in enumerate(setups):
            own = copy(self)
            parts = (one.take(np.flatnonzero(of_row[one.rows] == number)) for one in every.groups)
            groups = [replace(one, rows=rows[one.rows]) for one in parts if len(one.rows)]
            own.setup, own.estimates = setup, replace(self.estimates, groups=groups)
            try:
                own.system = setup.method.system() if with_instrument else self.system
            except QsrrError as error:
                name = setup.given.name if with_instrument else None
                raise QsrrError(f"{name}: {error}" if name else str(error)) from None
            own._take_laws()
            found.append(own)
        return found

    @cached_property
    def system(self) -> System:
        self.tell()
        return self.setup.method.system()

    def tell(self) -> None:
        system = self.setup.method.system()
        note(
            f"t0 {system.hold_up_time:.3g} min, dwell time {system.dwell_time:.3g} min,"
            f" {system.plates:.0f} plates."
        )
        self.setup.tell(has_gradients=True)

    def _read_amounts(self) -> Floats:
        columns = self.compounds.table.columns
        header = next((name for name in columns if words(name)[:1] in (["amount"], ["area"])), None)
        if header is None:
            return np.ones(len(self.compounds))
        note(f"Peak areas from '{header}'.")
        amounts, faults = self.compounds.numbers(header)
        for row in np.flatnonzero(~(amounts > 0)):
            reason = faults[row] or f"{header} is not above zero"
            self.estimates.faults[row] = self.estimates.faults[row] or reason
        return amounts

    def scenarios(
        self, count: int, rng: np.random.Generator, with_likeliest: bool = False
    ) -> Mixture:
        """Draws of the laws; `with_likeliest`, the laws themselves come before them."""
        laws = [group.draws(count, rng) for group in self.groups]
        if with_likeliest:
            pairs = zip(self.groups, laws, strict=True)
            laws = [
                one.with_parameters(np.vstack([g.law.parameters, one.parameters]))
                for g, one in pairs
            ]
        return Mixture.of(
            [(g.rows, one) for g, one in zip(self.groups, laws, strict=True)], self.amounts
        )

    def peaks(self, program: Program, system: System) -> Peaks:
        peaks = self.nominal.peaks(Programs.of([program]), system)
        return Peaks(*(values[0, 0] for values in vars(peaks).values()))

    def peak_table(self, program: Program) -> pd.DataFrame:
        """In order of elution; resolution and θ are with the peak before."""
        own, system = self.keeps_program and bool(self.setup.method.program), self.system
        plan = Plan(self.setup, 0.9, {}, programs={"": program}, runs_own_program=own)
        cases = plan.cases_for_all(len(self.compounds))
        table = tabulate(self.compounds, self.estimates, cases, plan)
        peaks = self.peaks(program, system)
        separation = self.nominal.separation(peaks, system, True)
        order = np.argsort(peaks.times, kind="stable")
        columns = {
            "width_min": 2 * (1 + system.tail_ratio) * peaks.sigmas[order],
            "resolution": np.append(np.nan, separation.resolutions),
            "theta": np.append(np.nan, separation.thetas),
            f"{self.axis.name}_at_elution": peaks.strengths[order],
        }
        shapes = pd.DataFrame(columns, index=self.rows[order])[peaks.times[order] < NEVER].round(4)
        times = table.filter(like="pred_rt_min")
        table = pd.concat([times, shapes, table.drop(columns=times.columns)], axis=1)
        table.insert(0, "name", pd.Series(self.compounds.labels))
        if not (table["status"] == OK).any():
            raise QsrrError(f"no compound has a time: {table['status'].iloc[0]}")
        return table.sort_values("pred_rt_min", kind="stable").reset_index(drop=True)


def read_mixture(
    model: RetentionSource, source: "Source | None", options: TableOptions, resources: Resources
) -> Compounds:
    """Each distinct compound once. None stands for a fitted model's own."""
    table = read_table(_own_compounds(model) if source is None else source, options)
    if model.can.needs_structures:
        note(f"{table.source}: structure from '{require_column(table, STRUCTURE).header}'.")
    every = read_compounds(table, resources, model.can.needs_structures)
    repeated = pd.DataFrame({"label": every.labels, "smiles": every.smiles}).duplicated()
    if repeated.any():
        note(f"{repeated.sum()} rows repeat a compound; each compound is taken once.")
    if (count := int((~repeated).sum())) > MOST_COMPOUNDS:
        raise QsrrError(f"a mixture has at most {MOST_COMPOUNDS} compounds, not {count}")
    return every.take(np.flatnonzero(~repeated))


def under_own_columns(model: RetentionSource, given: Method, table: Table) -> Setup:
    """A mixture has one method; the input's conditions join it if all rows share them."""
    setup = model.under(given)
    columns = known_method_columns(setup, table)
    rows = row_methods(table, columns, setup.stated)
    is_shared = all(one == rows.methods[0] for one in rows.methods) and not any(
        rows.unread + rows.faults
    )
    unused = [] if is_shared else list(columns.values())
    unused += [*unheeded_columns(setup, table), *filter(None, [method_file_column(table)])]
    unused += [one.header for one in varied_conditions(table) if one.kind != STRENGTH]
    unused += [
        h for h, one in with_role(table, GRADIENT, HOLD_UP, DWELL).items() if not one.is_guess
    ]
    if unused:
        listed = ", ".join(f"'{header}'" for header in dict.fromkeys(unused))
        warn(f"{table.source}: a mixture is run under one method, so {listed} is not used.")
    if not (columns and is_shared):
        return setup
    warn_of_contradictions(table, columns, given)
    return replace(model.under(replace(rows.methods[0], name=given.name)), is_from_rows=True)


def _own_compounds(model: RetentionSource) -> pd.DataFrame:
    if not model.can.compounds:
        raise QsrrError(
            "give INPUT, the compounds to separate; only a model from `qsrr fit` has its own"
        )
    return pd.DataFrame([*model.can.compounds, *model.can.unseen], columns=["name", "smiles"])
