"""Which method each input row is predicted under."""

from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.elution.programs import Program
from qsrr.method.programs import program_named, typed_program
from qsrr.method.rows import RowMethods, row_methods
from qsrr.method.setup import Setup
from qsrr.method.strength import Line
from qsrr.tables.columns.conditions import FLOW
from qsrr.tables.columns.headers import DWELL, GRADIENT, HOLD_UP, STRENGTH
from qsrr.tables.columns.numbers import read_numbers
from qsrr.tables.columns.own_times import own_times
from qsrr.tables.columns.roles import TableColumn
from qsrr.tables.table import Table
from qsrr.units import Axis, ceiling_of


@dataclass(frozen=True)
class Cases:
    """An entry for each output row: its input row, and its method as the solver takes it."""

    rows: Ints
    strengths: Floats
    gradient_names: list[str]
    programs: list[Program | None]
    faults: list[str]
    hold_up_times: Floats
    dwell_times: Floats
    doubts: list[str]
    methods: RowMethods | None = None
    """Of the input's rows, where it was read for them."""

    def remarks(self, setup: Setup) -> list[str]:
        methods = self.methods.methods if self.methods else [setup.method]
        numbers = self.methods.of_row[self.rows] if self.methods else np.zeros_like(self.rows)
        held = cache(lambda x: Program.from_points([0], [x]) if 0 <= x <= 1 else None)
        runs = [own or held(x) for own, x in zip(self.programs, self.strengths, strict=True)]
        remark = cache(lambda number, run: setup.remark_on(methods[number], run) if run else "")
        return list(map(remark, numbers.tolist(), runs))


@dataclass(frozen=True)
class Plan:
    """Settled once, from the model, the user's request and a survey of the input."""

    setup: Setup
    level: float
    columns: dict[str, TableColumn | None]
    strengths: list[float] = field(default_factory=list)
    programs: dict[str, Program] = field(default_factory=dict)
    observed_quantity: str = "rt_min"
    to_strength: Line = Line()
    """From the strength column's values to the model's."""
    method_columns: dict[str, str] = field(default_factory=dict)
    varied_conditions: list[str] = field(default_factory=list)
    """Columns such as pH that differ between rows."""
    runs_own_program: bool = False
    """Whether the program is a method's, whose last point is the end of its run."""

    @property
    def axis(self) -> Axis | None:
        return self.setup.axis

    @property
    def has_gradients(self) -> bool:
        return bool(self.programs or self.columns.get(GRADIENT))

    @property
    def has_isocratic(self) -> bool:
        return bool(self.strengths or self.columns.get(STRENGTH))

    @property
    def knows_hold_up_time(self) -> bool:
        method = self.setup.method
        by_flow = FLOW in self.method_columns and method.column.tube_ml
        return bool(method.hold_up_time or self.columns.get(HOLD_UP) or by_flow)

    def cases(self, table: Table) -> Cases:
        setup, columns = self.setup, self.columns
        own = row_methods(table, self.method_columns, setup.stated).completed_by(setup)
        t0 = own_times(table, columns[HOLD_UP], own.hold_up_times)
        usual = np.where(np.isnan(own.dwell_times), setup.usual_dwell_times(t0), own.dwell_times)
        dwell = own_times(table, columns[DWELL], usual)
        if self.axis and (columns[STRENGTH] or columns[GRADIENT]):
            cases = self._own_cases(table, self.axis)
        else:
            cases = self.cases_for_all(len(table))
        is_compared = setup.is_described or bool(self.method_columns) or setup.can.any_method
        doubts = [setup.doubt_of(one) * is_compared for one in own.methods]
        doubts = ["; ".join(filter(None, pair)) for pair in zip(doubts, own.unread, strict=True)]
        rows = cases.rows
        return replace(
            cases,
            hold_up_times=np.where(t0 > 0, t0, np.nan)[rows],
            dwell_times=dwell[rows],
            faults=[
                own.faults[row] or fault for row, fault in zip(rows, cases.faults, strict=True)
            ],
            doubts=[doubts[own.of_row[row]] for row in rows],
            methods=own,
        )

    def cases_for_all(self, count: int) -> Cases:
        """Every strength and program for each row; one entry each under a fixed method."""
        isocratic = self.strengths if self.axis else [np.nan]
        strengths = [*isocratic, *[np.nan] * len(self.programs)]
        names = [""] * len(isocratic) + list(self.programs)
        rows = np.repeat(np.arange(count), len(names))
        method, size = self.setup.method, len(rows)
        return Cases(
            rows,
            np.tile(strengths, count),
            names * count,
            [*[None] * len(isocratic), *self.programs.values()] * count,
            faults=[""] * size,
            hold_up_times=np.full(size, method.hold_up_time or np.nan),
            dwell_times=np.full(size, method.dwell_time or 0.0),
            doubts=[self.setup.doubt] * size,
        )

    def _own_cases(self, table: Table, axis: Axis) -> Cases:
        """Its times and doubts are for the caller to fill in."""
        strength = self.columns[STRENGTH]
        gradient = self.columns[GRADIENT]
        blank = [""] * len(table)
        strengths, faults = np.full(len(table), np.nan), ["gradient is empty"] * len(table)
        if strength:
            typed, faults = read_numbers(table, strength.header, strength.kind)
            strengths = self.to_strength(typed)
            is_impossible = (typed < 0) | (typed > ceiling_of(strength.kind or axis.unit))
            for row in np.flatnonzero(is_impossible | (strengths < 0)).tolist():
                faults[row] = f"{strength.header} is {typed[row]:g}, which is impossible"
        names, levels = (table.text(one.header) if one else blank for one in (gradient, strength))
        if self.setup.given.program and len(self.programs) == 1:
            usual = next(iter(self.programs))
            names = [name or usual * (not cell) for name, cell in zip(names, levels, strict=True)]
        read_typed = partial(typed_program, scale=self.setup.scale)
        found = {name: program_named(name, self.programs, read_typed) for name in {*names} - {""}}
        programs: list[Program | None] = [None] * len(table)
        for row, own in ((row, found[name]) for row, name in enumerate(names) if name):
            strengths[row] = np.nan
            programs[row], faults[row] = (None, own) if isinstance(own, str) else (own, "")
        rows = np.arange(len(table))
        return Cases(rows, strengths, names, programs, faults, strengths, strengths, doubts=blank)
