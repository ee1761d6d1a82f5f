"""Measured standards with their method, and how far a model's estimates are from them."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.elution.gradient import elute_pairs, migration_moments
from qsrr.elution.laws import LN10, Law
from qsrr.elution.programs import Program, Programs
from qsrr.sources.dataset import Dataset, group_by_compound
from qsrr.sources.estimates import Estimates
from qsrr.sources.run_settings import by_setting
from qsrr.tables.retention.measurements import Measurements

_PANELS = 8
_LONGEST_MINUTES = 1e6


class Errors(NamedTuple):
    """Predicted − measured, with the scale that the model expected of each.

    From laws, `values` are in log k: under a gradient, the amount by which the whole law is too
    high for the measured time. `minutes` then holds the error of the time itself.
    """

    values: Floats
    scales: Floats
    minutes: Floats


@dataclass(frozen=True)
class Standards:
    """Under a `program`, each value is a time, with its own hold-up and dwell time."""

    data: Dataset
    program: Program | None = None
    hold_up_times: Floats = field(default_factory=lambda: np.zeros(0))
    dwell_times: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def under(
        cls, program: Program, measured: Measurements, compounds: Compounds
    ) -> tuple["Standards", pd.DataFrame]:
        """Also lists the replicates. A compound has an entry for each t0 and dwell that it met."""
        every, smiles = np.arange(len(compounds)), np.array(compounds.smiles)
        parts, replicates, settings = [], [], []
        for rows in by_setting(measured, every[measured.sound]) or [every[:0]]:
            own = replace(measured)
            own.refuse_where(~np.isin(every, rows), "another run")
            part, repeated = group_by_compound(own, compounds, with_levels=False)
            parts.append(part)
            replicates.append(repeated)
            for structure in part.compounds.smiles:
                same = rows[smiles[rows] == structure]
                times = measured.hold_up_times[same], measured.dwell_times[same]
                settings.append(np.median(times, axis=1))
        data = replace(
            parts[0],
            compounds=compounds.take(np.concatenate([part.compounds.rows for part in parts])),
            owners=np.arange(len(settings)),
            strengths=np.zeros(len(settings)),
            values=np.concatenate([part.values for part in parts]),
            hold_up_time=measured.usual_hold_up_time(),
        )
        return cls(data, program, *np.array(settings).T), pd.concat(replicates, ignore_index=True)

    def take(self, compounds: Ints) -> "Standards":
        if self.program is None:
            return Standards(self.data.take(compounds))
        kept = np.isin(self.data.owners, compounds)
        times = self.hold_up_times[kept], self.dwell_times[kept]
        return Standards(self.data.take(compounds), self.program, *times)

    def row_of(self, value: int) -> int:
        """The row in the user's file where this value's compound first stands."""
        compounds = self.data.compounds
        return int(compounds.table.rows[compounds.rows[self.data.owners[value]]])

    def missing_ln_k(self, laws: Law, values: Ints) -> Floats:
        """What must be added to the ln k of law i for it to give the value at `values[i]`."""
        measured = self.data.values[values]
        if self.program is None:
            return LN10 * measured - laws.ln_k(self.data.strengths[values])
        # Multiplying k by c divides ∫dt/k by c, so the factor that fits each time is exact.
        programs, t0 = Programs.of([self.program] * len(laws)), self.hold_up_times[values]
        dwell, until = self.dwell_times[values], programs.retention_volumes(measured) - t0
        return np.log(migration_moments(laws, programs, until, dwell, _PANELS)[0] / t0)

    def errors_of(self, estimates: Estimates) -> Errors:
        data = self.data
        errors = Errors(*np.full((3, len(data.values)), np.nan))
        if (found := estimates.values) is not None:
            errors.values[:] = found.interval(0.9).value[data.owners] - data.values
            errors.scales[:] = found.scales[data.owners]
        for group in estimates.groups:
            position = np.full(len(data), -1)
            position[group.rows] = np.arange(len(group.rows))
            values = np.flatnonzero(position[data.owners] >= 0)
            own = group.take(position[data.owners[values]])
            missing = self.missing_ln_k(own.law, values)
            moved = own.law.with_parameters(own.law.parameters + own.directions[0])
            errors.values[values] = -missing / LN10
            errors.scales[values] = np.abs(missing - self.missing_ln_k(moved, values)) / LN10
            if self.program is not None:
                programs = Programs.of([self.program] * len(values))
                settings = self.hold_up_times[values], self.dwell_times[values]
                times = elute_pairs(own.law, programs, *settings).time
                errors.minutes[values] = np.minimum(times, _LONGEST_MINUTES) - data.values[values]
        return errors
