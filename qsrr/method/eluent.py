"""What is in a bottle: solvents, additives and pH."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.method.additives import (
    Additive,
    buffer_without_ph,
    estimated_ph,
    millimolar_to_reach,
    read_additive,
)
from qsrr.method.eluent_text import SOLVENTS, WATER, read_eluent, solvent_name, split_ph
from qsrr.method.keys import check_numbers, number, unknown

__all__ = ["WATER", "Eluent", "solvent_name"]
_TRACE_MM = 0.001


@dataclass(frozen=True)
class Eluent:
    """`solvents` gives percent by volume. `ph` is that of the aqueous part.

    In the place of the percentages, one line of text may describe the whole eluent.

    >>> print(Eluent("0.1 % formic acid in water/ACN 95:5"))
    95 % water, 5 % acetonitrile, 0.1 % formic acid
    """

    solvents: Mapping[str, float] = field(default_factory=dict)
    additives: Sequence[str] = ()
    ph: float | None = None

    def __post_init__(self) -> None:
        check_numbers(self, {"ph": (0, 14, "")})
        given = self.solvents
        additives: list[str] = []
        ph: float | None = None
        reagent: str | None = None
        if isinstance(given, str):
            given, additives, ph, reagent = read_eluent(given)
        solvents, stated = _checked(given), {self.ph, ph}
        adjusted_with: list[str | None] = [reagent]
        listed = self.additives if isinstance(self.additives, list | tuple) else [self.additives]
        for text in map(str, listed):
            if re.search(r"\bin\b", text):
                named, added, ph, reagent = read_eluent(text)
                if solvents and _checked(named) != solvents:
                    raise QsrrError(f"additives: '{text}' names other solvents than the eluent's")
                solvents, additives = _checked(named), additives + added
            else:
                bare, ph, reagent = split_ph(text)
                additives.append(bare)
            stated.add(ph)
            adjusted_with.append(reagent)
        if len(values := sorted(one for one in stated if one is not None)) > 1:
            raise QsrrError(f"the pH is given as both {values[0]:g} and {values[1]:g}")
        object.__setattr__(self, "solvents", solvents)
        object.__setattr__(self, "ph", number("ph", values[0], 0, 14) if values else None)
        for name in filter(None, adjusted_with):
            additives += _to_reach(values[0], name, additives)
        object.__setattr__(self, "additives", tuple(additives))
        self.contents()

    def contents(self) -> list[Additive]:
        return [read_additive(text) for text in self.additives]

    def share(self, solvent: str) -> float:
        return self.solvents.get(solvent, 0.0) / (sum(self.solvents.values()) or 1.0)

    @property
    def buffer_without_ph(self) -> str | None:
        return buffer_without_ph(self.additives) if self.ph is None else None

    @property
    def likely_ph(self) -> float | None:
        if self.ph is not None or self.buffer_without_ph:
            return self.ph
        return estimated_ph(self.contents())

    def __str__(self) -> str:
        solvents = [
            name if len(self.solvents) == 1 else f"{x:g} % {name}"
            for name, x in self.solvents.items()
        ]
        ph = [] if self.ph is None else [f"pH {self.ph:g}"]
        return ", ".join([*solvents, *self.additives, *ph])


def _to_reach(ph: float, reagent: str, additives: list[str]) -> list[str]:
    """The acid or base that set the pH is in the bottle too, and TFA, say, pairs with bases."""
    contents = [read_additive(text) for text in additives]
    if reagent in dict(contents):
        return []
    if (millimolar := millimolar_to_reach(ph, reagent, contents)) is None:
        note(
            f"The amount of {reagent} that gives pH {ph:g} cannot be calculated, so only the pH is"
            " kept. To keep it too, list it as an additive with its amount."
        )
        return []
    return [f"{float(f'{millimolar:.2g}'):g} mM {reagent}"] if millimolar >= _TRACE_MM else []


def _checked(given: object) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise QsrrError("solvents takes percentages, such as { water = 90, methanol = 10 }")
    solvents: dict[str, float] = {}
    for text, percent in given.items():
        if (name := solvent_name(text)) is None:
            raise QsrrError(f"solvents: {unknown('known solvent', text, list(SOLVENTS))}")
        solvents[name] = solvents.get(name, 0) + number(f"solvents.{text}", percent, 0, 100, "%")
    # A bottle made up as 99.9 parts of water and 0.1 of acid is all water.
    if solvents and abs(sum(solvents.values()) - 100) > 0.5:
        raise QsrrError(f"solvents sum to {sum(solvents.values()):g} %, and must sum to 100")
    return {name: x for name, x in solvents.items() if x}
