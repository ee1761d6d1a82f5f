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
    OTHER: '"other"',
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
_WIDE_SOLVENT_RANGE = 0.3
_STATE_IT = "state mode in the method file"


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
    """`is_assumed` is true where nothing shows the mode, and reversed phase is only the usual."""

    mode: str | None
    reason: str
    is_assumed: bool = False

    def __str__(self) -> str:
        if self.is_assumed:
            return (
                f"not known, because {self.reason}. Reversed phase is assumed, unless the model or"
                f" the measured runs show another mode; {_STATE_IT} to be sure"
            )
        taken = MODES[self.mode or OTHER]
        return f"taken as {taken}, because {self.reason}; {_STATE_IT} if that is wrong"


@dataclass(frozen=True)
class ModeClues:
    """The parts of a method that show its mode. The program is in %B."""

    column: Column
    a: Eluent
    b: Eluent
    program: Program | None

    def guess(self) -> Guess:
        """The column's name decides, unless the eluents cannot be run in that mode."""
        named = _mode_of(self.column)
        if named == HILIC and self._starts_in_water:
            return Guess(OTHER, "the column is for HILIC, but the run starts in mostly water")
        if named == REVERSED_PHASE and self._ramps_to_water:
            reason = "the gradient gains water on a reversed-phase column (are A and B swapped?)"
            return Guess(OTHER, reason)
        if named in (None, OTHER) and self.gains_water:
            return Guess(HILIC, "the run starts mostly organic, and water is its strong solvent")
        if named:
            return Guess(named, self._by_name)
        if self._elutes_with_ions:
            return Guess(ION_EXCHANGE, "the eluents elute with a salt, an acid or a hydroxide")
        if self._is_all_water:
            return Guess(OTHER, "the eluents have no organic solvent")
        reason = "the column's name does not tell it" if self.column.name else "no column is named"
        return Guess(REVERSED_PHASE if self._water.size else None, reason, is_assumed=True)

    def against(self, mode: str) -> Iterator[str]:
        """What contradicts a stated mode. Any column and eluents may serve in "other"."""
        named = _mode_of(self.column)
        if mode != OTHER and named not in (None, mode):
            yield self._by_name
        if mode == REVERSED_PHASE and self._ramps_to_water:
            yield "the gradient gains water"
        if self._is_all_water and (mode == HILIC or mode == REVERSED_PHASE != named):
            yield "the eluents have no organic solvent"
        elif mode == HILIC and self._starts_in_water:
            yield "the run starts in mostly water"
        has_solvent_range = self._water.size and np.ptp(self._water) > _WIDE_SOLVENT_RANGE
        if mode == ION_EXCHANGE and has_solvent_range and self._ions_gained <= 0:
            yield "the eluents differ in organic solvent, and not in salt"

    def in_words(self, mode: str) -> str:
        """A mode's name for a sentence; for "other", what is known of it."""
        if mode != OTHER:
            return MODES[mode]
        if self.column.phase in _MODE_OF_PHASE:
            return a_column(self.column.phase)
        return "HILIC or another gradient that gains water" if self.gains_water else "another mode"

    @property
    def _by_name(self) -> str:
        column, phase = self.column, self.column.phase or MODES[_mode_of(self.column) or OTHER]
        clue = "name" if mode_of_name(column.name) == _mode_of(column) else "length"
        return f"the column's {clue} is that of {a_column(phase)}"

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
    def _ramps_to_water(self) -> bool:
        return self.gains_water and bool(np.ptp(self._water))

    @property
    def _starts_in_water(self) -> bool:
        return bool(self.program and self._water.size and self._water[0] > 0.5)

    @property
    def _is_all_water(self) -> bool:
        return self.a.share(WATER) == self.b.share(WATER) == 1

    @property
    def _ions_gained(self) -> float:
        """By how many mM the additives of B exceed those of A; a solid in percent counts as 1."""
        a, b = (sum(amount or 1 for _, amount in one.contents()) for one in (self.a, self.b))
        return b - a

    @property
    def _elutes_with_ions(self) -> bool:
        """A falling salt gradient is hydrophobic interaction, and a plain buffer size exclusion."""
        has_base = any(re.search("hydroxide|carbonate", one.name) for one in self.b.contents())
        is_same_solvent = self.a.solvents == self.b.solvents and self.a.share(WATER) >= 0.5
        return is_same_solvent and (self._ions_gained > 0 or has_base and self._is_all_water)


def a_column(phase: str) -> str:
    """
    >>> a_column("C18"), a_column("ion exchange")
    ('a C18 column', 'an ion exchange column')
    """
    return f"{'an' if phase.startswith(('a', 'i', 'SFC')) else 'a'} {phase} column"
