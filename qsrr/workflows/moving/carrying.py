"""Carry a measured time to another run: shift the compound's ln k until its law gives that time."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.gradient import elute_pairs, migration_moments
from qsrr.elution.laws import NeueKuss
from qsrr.elution.programs import Program, Programs
from qsrr.errors import QsrrError
from qsrr.method.setup import Setup
from qsrr.sources.any_method.network import Laws

_LEAST_K, _PANELS = 0.02, 8
_LONGEST_MINUTES = 1e6


@dataclass(frozen=True)
class Run:
    """A method as the solver takes it, with its highest strength held to the end."""

    program: Program
    hold_up_time: float
    dwell_time: float
    end: float
    """The last time of the method's program; infinite for an isocratic run of no stated length."""

    @classmethod
    def of(cls, setup: Setup) -> "Run":
        if (own := setup.own_program()) is None:
            raise QsrrError("the old method has no program; an isocratic one is such as [[0, 40]]")
        method, program = setup.method, own[1]
        if method.hold_up_time is None:
            raise QsrrError(
                "the methods need the column's hold-up time: give t0_min, or flow_ml_min with the"
                " column's length_mm and diameter_mm"
            )
        end = program.times[-1] - program.delay or np.inf
        return cls(program.to_its_top(), method.hold_up_time, method.dwell_time or 0, end)

    def _each(self, count: int) -> Programs:
        return Programs.of([self.program]).take(np.zeros(count, dtype=int))

    @property
    def is_isocratic(self) -> bool:
        return len(set(self.program.strengths)) == 1

    @property
    def front(self) -> float:
        """When an unretained compound leaves."""
        return float(self._each(1).retention_times(np.array([self.hold_up_time]))[0])

    def times(self, parameters: Floats) -> Floats:
        each = self._each(len(parameters))
        found = elute_pairs(NeueKuss(parameters), each, self.hold_up_time, self.dwell_time)
        return np.minimum(found.time, _LONGEST_MINUTES)

    def shifts(self, parameters: Floats, times: Floats) -> tuple[Floats, Floats]:
        """The changes of ln k that give these times; and the factor still missing before t0."""
        each, t0 = self._each(len(times)), self.hold_up_time
        volumes = each.retention_volumes(times)
        reached = np.maximum(volumes, t0 * (1 + _LEAST_K))
        law = NeueKuss(parameters)
        travelled = migration_moments(law, each, reached - t0, self.dwell_time, _PANELS)[0]
        return np.log(np.maximum(travelled, 1e-300) / t0), volumes / reached

    def scaled(self, ln_hold_up: float, ln_dwell: float) -> "Run":
        t0, dwell = self.hold_up_time * np.exp(ln_hold_up), self.dwell_time * np.exp(ln_dwell)
        return replace(self, hold_up_time=t0, dwell_time=dwell)


class Passage(NamedTuple):
    """Compounds' laws under two runs, and their times under the old one; NaN where unknown."""

    old: Run
    new: Run
    old_laws: Floats
    new_laws: Floats
    old_times: Floats

    def shifted(self) -> tuple["Passage", Floats]:
        is_known = np.isfinite(self.old_times)
        shifts, early = self.old.shifts(self.old_laws, np.where(is_known, self.old_times, 1.0))
        steps = np.outer(shifts * is_known, [1, 0, 0])
        moved = self._replace(old_laws=self.old_laws + steps, new_laws=self.new_laws + steps)
        return moved, np.where(is_known, early, 1.0)

    def new_times(self) -> Floats:
        moved, early = self.shifted()
        return self.new.times(moved.new_laws) * early

    def with_new_heights(self, ln_factor: float) -> "Passage":
        return self._replace(new_laws=self.new_laws + np.array([ln_factor, 0, 0]))

    def with_slopes(self, ln_factor: float) -> "Passage":
        changes = np.tile([0, ln_factor], (len(self.old_times), 1))
        old, new = (Laws.of(one).moved(changes) for one in (self.old_laws, self.new_laws))
        return self._replace(old_laws=old, new_laws=new)
