"""`RunTable`: a table of measured runs while it is read, with each row's method and compound."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from qsrr.arrays import Bools, Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.elution.programs import Program, Programs
from qsrr.errors import QsrrError
from qsrr.feedback import some_of, warn
from qsrr.method.description import Method
from qsrr.method.rows import RowMethods
from qsrr.method.setup import Setup
from qsrr.runs.record import NO_PROGRAM, MeasuredRuns
from qsrr.tables.retention.measurements import Measurements
from qsrr.tables.retention.unmeasured import lack_only_their_value


class Part(NamedTuple):
    """The rows that share a method file; without that column, all rows."""

    rows: Ints
    setup: Setup


@dataclass(frozen=True, kw_only=True)
class RunTable(Measurements):
    """Refused rows stay in it, with their `faults`. `runs` gives the record of the others."""

    compounds: Compounds
    keys: list[str]
    """What tells each row's compound from the others: its structure, or in a fit its name."""
    parts: list[Part]
    methods: RowMethods
    """As the user stated them, before any model assumes the rest."""
    method: Method
    """That of most rows, for a model to remember."""
    programs: list[Program | None]

    @property
    def in_gradient(self) -> Bools:
        return np.array([program is not None for program in self.programs])

    @property
    def steady_times(self) -> Floats:
        times, own = self.times.copy(), {r: p for r, p in enumerate(self.programs) if p and p.flows}
        if own:
            times[[*own]] = Programs.of([*own.values()]).retention_volumes(times[[*own]])
        return times

    @property
    def used_methods(self) -> list[Method]:
        return [self.methods.methods[one] for one in np.unique(self.methods.of_row[self.sound])]

    @property
    def usual_rows(self) -> Bools:
        """Those with the flow and the size of column that `method` has."""
        sizes = [
            (one.flow_ml_min, one.column.tube_ml) for one in (self.method, *self.methods.methods)
        ]
        return self.sound & np.array([size == sizes[0] for size in sizes[1:]])[self.methods.of_row]

    def rows_of_compounds(self) -> dict[str, Ints]:
        """The usable rows of each compound, by its key."""
        rows = defaultdict(list)
        for row in np.flatnonzero(self.sound):
            rows[self.keys[row]].append(row)
        return {key: np.array(own) for key, own in rows.items()}

    def usual_hold_up_time(self) -> float | None:
        """The median t0: as given, or as it follows from a time beside a k."""
        implied = self.times / (1 + 10**self.log_k)
        known = np.where(np.isnan(self.hold_up_times), implied, self.hold_up_times)[self.usual_rows]
        return round(float(np.nanmedian(known)), 4) if np.isfinite(known).any() else None

    def remembering(self, hold_up_time: float | None, dwell_time: float | None) -> "RunTable":
        """With these times in `method`, where they are not those that it gives anyway."""
        method = self.method
        if hold_up_time and not np.isclose(method.hold_up_time or 0, hold_up_time, 1e-3, 0):
            method = replace(method, t0_min=hold_up_time)
        if dwell_time is not None and dwell_time != method.dwell_time:
            method = replace(method, dwell_min=dwell_time, dwell_ml=None, injection_delay_min=None)
        return replace(self, method=method)

    def runs(self) -> MeasuredRuns:
        """A peak for each usable row. It stops if a column shows that replicates are none."""
        rows, labels = np.flatnonzero(self.sound), self.compounds.labels
        if len(rows) == 0:
            raise QsrrError(f"no row is usable; {self.table.where(0)}: {self.faults[0]}")
        self.refuse_hidden_conditions(self.keys)
        strengths = np.where(self.in_gradient, np.nan, self.strengths)
        held = cache(lambda x: Program.from_points([0], [x]) if x >= 0 else NO_PROGRAM)
        each = [(self.methods.of_row[r], self.programs[r] or held(strengths[r])) for r in rows]
        numbers = {run: number for number, run in enumerate(dict.fromkeys(each))}
        return MeasuredRuns(
            methods=[replace(self.methods.methods[number], name=None) for number, _ in numbers],
            programs=[program for _, program in numbers],
            of_row=np.array([numbers[run] for run in each]),
            structures=[self.compounds.smiles[row] for row in rows],
            names=[labels[row] for row in rows],
            owners=pd.factorize(np.array(self.keys)[rows])[0],
            rows=rows,
            strengths=strengths[rows],
            times=self.times[rows],
            log_k=self.log_k[rows],
            indices=self.indices[rows],
            hold_up_times=self.hold_up_times[rows],
            dwell_times=self.dwell_times[rows],
            quantity=self.quantity,
        )

    def row_numbers(self, rows: Ints) -> str:
        """As the user sees them in the file."""
        return ", ".join(str(self.table.rows[row]) for row in rows)

    def refused(self) -> pd.DataFrame:
        """List the rows that were left out, and tell the user of them."""
        table, rows, names = self.table, np.flatnonzero(~self.sound), self.names
        records = [(table.rows[i], names[i], self.structures[i], self.faults[i]) for i in rows]
        is_empty = lack_only_their_value(table, self.faults)[rows]
        empty = [f"{names[i]} in row {table.rows[i]}".removeprefix(" in ") for i in rows[is_empty]]
        if reasons := [f"row {table.rows[i]}: {self.faults[i]}" for i in rows[~is_empty]]:
            listed = some_of(reasons, 5)
            warn(f"{self.source}: {len(reasons)} of {len(table)} rows refused ({listed}).")
        if empty:
            warn(f"{self.source}: there is no measured value to use for {some_of(empty)}.")
        return pd.DataFrame(records, columns=["row", "name", "structure", "reason"])
