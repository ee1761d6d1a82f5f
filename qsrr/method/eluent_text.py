"""An eluent as a paper or a bottle's label words it: solvents, additives and pH in one line."""

import re
import unicodedata
from typing import NamedTuple

from qsrr.errors import QsrrError
from qsrr.method.additives import AMOUNT, reagent_name
from qsrr.method.keys import unknown

WATER = "water"
SOLVENTS = {
    WATER: "h2o",
    "acetonitrile": "acn mecn ch3cn",
    "methanol": "meoh ch3oh",
    "2-propanol": "ipa isopropanol iproh propan2ol isopropylalcohol",
    "1-propanol": "npropanol propan1ol",
    "ethanol": "etoh",
    "thf": "tetrahydrofuran",
    "acetone": "",
}
_NUMBER = r"\d+(?:[.,]\d+)?"
_PH = re.compile(
    rf"(?:(?:adjusted )?(?:to|at) )?\bpH ?[=:]? ?({_NUMBER})"
    r"(,? \(?(?:adjusted )?with (\w+(?: acid| hydroxide)?))?",
    re.IGNORECASE,
)
_RATIO = re.compile(rf"(?<![\w.]){_NUMBER}(?: ?[:/] ?{_NUMBER})+(?![\w-])")
_IDLE = re.compile(
    r"\([vw](?:[/:]v)+\)|\b[vw](?:[/:]v)+\b|\b(?:hplc|lc-?ms)[ -]grade\b|,(?= ?(?:mono|di)basic)"
    r"|\b(?:aqueous|aq|solution|(?:ultra-? ?)?pure|deioni[sz]ed|milli-?q)\b\.?",
    re.IGNORECASE,
)
# A bracket of a formula, as in (NH4)2CO3, and the stroke of mol/L part nothing.
_BETWEEN = re.compile(
    r"[;+:]|(?<!mol)/|,(?!\d)|(?<!\d),|\((?!NH4\))|(?<!\(NH4)\)"
    r"|\b(?:and|with|w(?=/)|in|containing)\b",
    re.IGNORECASE,
)
_SHARE = re.compile(rf"({_NUMBER}) ?%")
_EXAMPLE = "write it like '0.1 % formic acid in water' or 'water/methanol 90:10 + 5 mM NH4OAc'"


class Described(NamedTuple):
    solvents: dict[str, float]
    additives: list[str]
    ph: float | None


def solvent_name(text: str) -> str | None:
    compact = re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", text).casefold())
    for name, aliases in SOLVENTS.items():
        if compact in (name.replace("-", ""), *aliases.split()):
            return name
    return None


def split_ph(text: str) -> tuple[str, float | None]:
    """
    >>> split_ph("10 mM sodium acetate buffer (pH 4,5)")
    ('10 mM sodium acetate buffer', 4.5)
    """
    if (found := _PH.search(text)) is None:
        return text, None
    end = found.end() if reagent_name(found[3] or "") else found.end(1)  # what it was adjusted with
    rest = re.sub(r"\( *\)", "", text[: found.start()] + text[end:])
    return rest.strip(" ,;"), _as_number(found[1])


def read_eluent(text: str) -> Described:
    """A solvent with no share makes up the rest; where none is named for that, water does.

    >>> read_eluent("10 mM NH4OAc in 90 % ACN, pH 5")
    Described(solvents={'acetonitrile': 90.0, 'water': 10.0}, additives=['10 mM NH4OAc'], ph=5.0)
    """
    rest, ph = split_ph(" ".join(text.split()))
    ratio = _RATIO.search(rest)
    rest = _IDLE.sub("", rest.replace(ratio[0], ";", 1) if ratio else rest)
    shares: list[tuple[str, float]] = []
    additives, bare = [], []
    for piece in _pieces(rest):
        share = _SHARE.search(piece)
        if share and (name := solvent_name(piece.replace(share[0], ""))):
            shares.append((name, _as_number(share[1])))
        elif AMOUNT.search(piece):
            additives.append(piece)
        elif solvent_name(piece) or reagent_name(piece):
            bare.append(piece)
        else:
            raise QsrrError(f"solvents: {unknown('known solvent', piece, list(SOLVENTS))}")
    named = [name for name in map(solvent_name, bare) if name]
    parts = list(map(_as_number, re.split("[:/]", ratio[0]))) if ratio else []
    is_clear = len(parts) == len(bare) and sum(parts) > 0 and not shares
    if not (is_clear if ratio else len(named) <= 1):
        raise QsrrError(f"solvents: '{text}' does not give each solvent's share; {_EXAMPLE}")
    if ratio:
        shares, added = _by_ratio(bare, parts)
        additives += added
    else:
        additives += [piece for piece in bare if not solvent_name(piece)]
        left = round(100 - sum(share for _, share in shares), 6)
        if named or ((shares or additives) and WATER not in dict(shares) and left > 0.5):
            shares.append((named[0] if named else WATER, left))
    solvents = {name: sum(x for one, x in shares if one == name) for name, _ in shares}
    return Described(solvents, additives, ph)


def _pieces(text: str) -> list[str]:
    """An amount that stands alone, as in ``formic acid (0.1 %)``, is of what comes before it."""
    found: list[str] = []
    for piece in filter(None, (" ".join(one.split()) for one in _BETWEEN.split(text))):
        halves = re.split(r"(?<!\d)[-–](?![12]\b)", piece)
        if found and AMOUNT.fullmatch(piece):
            found[-1] = f"{piece} {found[-1]}"
        else:
            found += halves if all(map(solvent_name, halves)) else [piece]
    return found


def _by_ratio(names: list[str], parts: list[float]) -> tuple[list[tuple[str, float]], list[str]]:
    """Such as water, acetonitrile and formic acid, 95:5:0.1."""
    pairs = list(zip(names, parts, strict=True))
    solvents = [(name, part) for text, part in pairs if (name := solvent_name(text))]
    total = sum(part for _, part in solvents) or 1.0
    additives = [f"{100 * x / sum(parts):.2g} % {one}" for one, x in pairs if not solvent_name(one)]
    return [(name, round(100 * part / total, 6)) for name, part in solvents], additives


def _as_number(text: str) -> float:
    return float(text.replace(",", "."))
