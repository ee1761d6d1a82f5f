"""The mode of chromatography: as the user states it, or guessed from the column and the eluents."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.programs import Program
from qsrr.method.column import OTHER_PHASES, Column
from qsrr.method.eluent import WATER, Eluent
from qsrr.method.keys import unknown

REVERSED_PHASE = "reversed-phase"
HILIC = "hilic"
ION_EXCHANGE = "ion-exchange"
OTHER = "other"
MODES = {
    REVERSED_PHASE: "reversed phase",
    HILIC: "HILIC",
    ION_EXCHANGE: "ion exchange",
    OTHER: "another mode",
}
"""Each mode as a method file has it, and as a sentence names it."""

_SPELLINGS = {
    REVERSED_PHASE: r"rp(hp|up)?(lc)?|reversed?(phase)?",
    HILIC: r"hilic|hydrophilicinteraction",
    ION_EXCHANGE: r"(an|cat)?ionexchange|ie[xc]|[ac]ex|ic|ion",
    OTHER: r"other",
}
_MODE_OF_PHASE = dict.fromkeys(OTHER_PHASES, OTHER) | {"HILIC": HILIC, "ion exchange": ION_EXCHANGE}
_LONGEST_RETURN_MINUTES = 0.5


def _spelt(text: str) -> str | None:
    letters = re.sub(r"[\W_]|(liquid )?chromatography", "", text.casefold())
    return next((mode for mode, ways in _SPELLINGS.items() if re.fullmatch(ways, letters)), None)


def read_mode(given: object) -> str:
    """A stated mode, in any ordinary spelling."""
    if mode := _spelt(str(given)):
        return mode
    raise unknown("known mode", str(given), MODES)


def mode_of_name(text: str | None) -> str | None:
    """The mode that a column's name or a table's cell tells, if it tells one.

    >>> [mode_of_name(text) for text in ("RP", "BEH Amide", "DB-5ms", "column 3")]
    ['reversed-phase', 'hilic', 'other', None]
    """
    return _mode_of(Column(text))


def _mode_of(column: Column) -> str | None:
    phase = column.phase
    return _MODE_OF_PHASE.get(phase, REVERSED_PHASE) if phase else _spelt(column.name or "")


class Guess(NamedTuple):
    mode: str | None
    reason: str


@dataclass(frozen=True)
class ModeClues:
    """The parts of a method that show its mode. The program is in %B."""

    column: Column
    a: Eluent
    b: Eluent
    program: Program | None

    def guess(self) -> Guess:
        """The column's name decides, unless the eluents cannot be run in that mode."""
        phase, named = self.column.phase, _mode_of(self.column)
        if named == HILIC and self.program and self._starts_in_water:
            return Guess(OTHER, "the column is for HILIC, but the run starts in mostly water")
        if named == REVERSED_PHASE and self.gains_water and not self._is_isocratic:
            return Guess(OTHER, "the column is for reversed phase, but the gradient gains water")
        if named in (None, OTHER) and self.gains_water:
            return Guess(HILIC, "the run starts mostly organic, and water is its strong solvent")
        if named:
            return Guess(named, f"the column's name is that of {a_column(phase or MODES[named])}")
        if not (self.a.solvents and self.b.solvents):
            return Guess(None, "neither the column's name nor the eluents tell it")
        if not self._is_all_water:
            return Guess(REVERSED_PHASE, "the eluents suggest it and no column's name tells more")
        if self._elutes_with_ions:
            return Guess(ION_EXCHANGE, "the eluents are a salt, acid or hydroxide in water alone")
        return Guess(OTHER, "the eluents have no organic solvent")

    def against(self, mode: str) -> Iterator[str]:
        """What contradicts a stated mode. Any column and eluents may serve in "other"."""
        named = _mode_of(self.column)
        if mode != OTHER and named not in (None, mode):
            yield f"the column's name is that of {a_column(self.column.phase or MODES[named])}"
        if mode == REVERSED_PHASE and self.gains_water and not self._is_isocratic:
            yield "the gradient gains water"
        if mode == REVERSED_PHASE and named is None and self._is_all_water:
            yield "the eluents have no organic solvent"
        if mode == HILIC and (self._is_all_water or self.program and self._starts_in_water):
            yield "the run starts in mostly water"
        is_organic_gradient = self._water.size and np.ptp(self._water) > 0.3
        if mode == ION_EXCHANGE and is_organic_gradient and not self._ions_gained > 0:
            yield "the gradient is one of organic solvent, and not of salt"

    @property
    def gains_water(self) -> bool:
        """Whether the run starts mostly organic, with water as its strong solvent.

        B is the strong eluent, unless %B falls in a ramp; a quick return is no ramp.
        """
        if not (water := self._water).size or water[0] >= 0.5:
            return False
        first = int(np.argmax(water != water[0]))
        if self.b.share(WATER) > self.a.share(WATER):
            return bool(water[first] >= water[0])
        times = self.program.times if self.program else (0, np.inf)
        is_ramp = first > 0 and times[first] - times[first - 1] > _LONGEST_RETURN_MINUTES
        return bool(is_ramp and water[first] > water[0])

    @property
    def _water(self) -> Floats:
        """Its share at each point of the program, or in A and B; empty if they are not known."""
        percent = np.array(self.program.strengths if self.program else (0, 100))
        a, b = self.a.share(WATER), self.b.share(WATER)
        return a + percent / 100 * (b - a) if self.a.solvents and self.b.solvents else np.zeros(0)

    @property
    def _is_isocratic(self) -> bool:
        return self.program is not None and len(set(self.program.strengths)) == 1

    @property
    def _starts_in_water(self) -> bool:
        return bool(self._water.size and self._water[0] > 0.5)

    @property
    def _is_all_water(self) -> bool:
        return self.a.share(WATER) == self.b.share(WATER) == 1

    @property
    def _ions_gained(self) -> float:
        """By how many mM the additives of B exceed those of A."""
        a, b = (sum(amount or 0 for _, amount in one.contents()) for one in (self.a, self.b))
        return b - a

    @property
    def _elutes_with_ions(self) -> bool:
        """A falling salt gradient is hydrophobic interaction, and a plain buffer size exclusion."""
        has_base = any(re.search("hydroxide|carbonate", one.name) for one in self.b.contents())
        return has_base or self._ions_gained > 0


def a_column(phase: str) -> str:
    """
    >>> a_column("C18"), a_column("ion exchange")
    ('a C18 column', 'an ion exchange column')
    """
    return f"{'an' if phase.startswith(('a', 'i', 'SFC')) else 'a'} {phase} column"
