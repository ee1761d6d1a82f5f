"""The column: its name, its size, and what follows from them."""

import math
import re
import unicodedata
from dataclasses import dataclass

from qsrr.errors import QsrrError
from qsrr.method.keys import check_numbers

POROUS, CORE_SHELL = 0.62, 0.52
"""The usual share of the empty tube that the eluent fills."""
POROSITY_ERROR = 0.15
HILIC, ION_EXCHANGE = "HILIC", "ion exchange"

_CORE_SHELL_NAMES = re.compile(
    r"kinetex|cortecs|halo|ascentis[ -]?express|raptor|aeris|velox|boltimate|bioresolve rp|"
    r"(poro|nucleo|sun|bio|blue|eiro|core[ -]?)shell|\bspp\b|superficial|"
    r"\bcore\b|(accu|ultra|cosmo|speed|inert|capcell|solid|fused)core"
)
_LENGTH = r"(?:0[.,]\d+|\d+(?:[.,]\d{1,2})?) ?(?:[mcuμ]m)?(?: i\.? ?d\.?)?"
_SIZE = re.compile(rf"(?<![a-z\d.]){_LENGTH} ?[x×*] ?{_LENGTH}(?![\d])")
_OF_NO_PHASE = re.compile(r"[®™©]|\((?:r|tm)\)|\b(?:u?hp|up|rs|uf)lc(?![a-z])")
# The C of C18, but not the last letter of just any word before a number.
_C = r"(?:c-?|(?:\bl?|basi)c -?)"
# The first that fits counts: `C18-Amide` is reversed phase, and any phase may be on silica.
_PHASES = {
    HILIC: r"hilic",
    "chiral": r"chiral|chirobiotic|cyclobond|cellulose|amylose|whelk",
    ION_EXCHANGE: r"carbopac|ionpac|ion.?exchange|\biex\b|mono ?[qs]\b|deae|"
    r"metrosep|\bs[ac]x\b|\bw[ac]x\b",
    "pentafluorophenyl": r"pfp|\bf5\b|fluoro",
    "phenyl": r"phenyl",
    "cyano": r"cyano|\bcn\b",
    "graphite": r"hypercarb|graphit",
    "C30": rf"{_C}30\b",
    "C18": rf"{_C}18|\bods|rp[ -]?18|\bt3\b",
    "C8": rf"{_C}8\b|rp[ -]?8\b",
    "C4": rf"{_C}4\b(?![.,]\d\b)",
    "reversed-phase": rf"\brp\b|alkyl|{_C}1[246]\b|\babz|bonus|amino acid",
}
_ALSO_HILIC = re.compile(r"amide|\bzic|\bnh2\b|\bamino\b|\bdiol\b|\bsilica\b")


def plain_name(name: str | None) -> str:
    """In small letters, and without the trademarks and sizes that catalogues add.

    >>> plain_name("Ascentis® Express C₁₈ HPLC, 15 cm × 4.6 mm")
    'ascentis express c18 ,'
    """
    text = unicodedata.normalize("NFKC", _OF_NO_PHASE.sub(" ", (name or "").casefold()))
    return " ".join(_SIZE.sub(" ", " ".join(text.split())).split())


@dataclass(frozen=True)
class Column:
    name: str | None = None
    length_mm: float | None = None
    diameter_mm: float | None = None
    particle_um: float | None = None
    porosity: float | None = None
    plates: float | None = None
    tailing: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str | None):
            raise QsrrError(f"name takes text in quotes, not {self.name!r}")
        limits = {
            "length_mm": (1, 1e5, "mm"),
            "diameter_mm": (0.01, 1000, "mm"),
            "particle_um": (0.5, 200, "µm"),
            "porosity": (0.01, 1, ""),
            "plates": (10, 1e12, ""),
            "tailing": (0.5, 10, ""),
        }
        check_numbers(self, limits)
        if self.length_mm and self.diameter_mm and self.length_mm < self.diameter_mm:
            raise QsrrError(
                "length_mm is less than diameter_mm; are they swapped, or is the length in cm or"
                " the diameter in µm?"
            )

    @property
    def phase(self) -> str | None:
        """The kind of stationary phase, where the name tells it."""
        name = plain_name(self.name)
        named = (phase for phase, marks in _PHASES.items() if re.search(marks, name))
        return next(named, HILIC if _ALSO_HILIC.search(name) else None)

    @property
    def is_core_shell(self) -> bool:
        return _CORE_SHELL_NAMES.search(plain_name(self.name)) is not None

    @property
    def tube_ml(self) -> float | None:
        if not (self.length_mm and self.diameter_mm):
            return None
        return math.pi * self.diameter_mm**2 / 4 * self.length_mm / 1000

    @property
    def likely_porosity(self) -> float:
        return self.porosity or (CORE_SHELL if self.is_core_shell else POROUS)

    def __str__(self) -> str:
        size = f"{self.length_mm:g} × {self.diameter_mm:g} mm" if self.tube_ml else ""
        particle = f"{self.particle_um:g} µm" if self.particle_um else ""
        return ", ".join(filter(None, [self.name, size, particle]))
