"""An eluent as a paper or a bottle's label words it: solvents, additives and pH in one line."""

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

from qsrr.errors import QsrrError
from qsrr.method.additives import AMOUNT, diluted, reagent_name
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
    r"(?:,? \(?(?:adjusted )?(?:with|using) (?:(?:dilute|concentrated|conc\.?|glacial) )?"
    rf"(?P<stock>{_NUMBER} ?(?:[MN]|%) )?(?P<reagent>\w+(?: acid| hydroxide)?)\)?)?",
    re.IGNORECASE,
)
_RATIO = re.compile(rf"(?<![\w.]){_NUMBER}(?: ?[:/] ?{_NUMBER})+(?![\w-])")
_IDLE = re.compile(
    r"\([vw](?:[/:]v)+\)|\b[vw](?:[/:]v)+\b|\b(?:hplc|lc-?ms)[ -]grade\b|,(?= ?(?:mono|di)basic)"
    r"|\b(?:aqueous|aq|solution|(?:ultra-? ?)?pure|deioni[sz]ed|milli-?q)\b\.?",
    re.IGNORECASE,
)
# A bracket of a formula, as in (NH4)2CO3, and the strokes of mol/L and g/L part nothing.
_BETWEEN = re.compile(
    r"[;+:]|/(?!m?L\b)|,(?!\d)|(?<!\d),|\((?!NH4\))|(?<!\(NH4)\)"
    r"|\b(?:and|with|w(?=/)|in|containing)\b",
    re.IGNORECASE,
)
_SHARE = re.compile(rf"({_NUMBER}) ?%")
_EXAMPLE = "write it like '0.1 % formic acid in water' or 'water/methanol 90:10 + 5 mM NH4OAc'"


class Described(NamedTuple):
    solvents: dict[str, float]
    additives: list[str]
    ph: float | None
    adjusted_with: str | None = None
    """The acid or base that set the pH, which has no amount."""


def solvent_name(text: str) -> str | None:
    compact = re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", text).casefold())
    for name, aliases in SOLVENTS.items():
        if compact in (name.replace("-", ""), *aliases.split()):
            return name
    return None


def split_ph(text: str) -> tuple[str, float | None, str | None]:
    """The rest of the text, the pH, and the reagent that it was adjusted with.

    >>> split_ph("10 mM sodium acetate buffer (pH 4,5)")
    ('10 mM sodium acetate buffer', 4.5, None)
    """
    if (found := _PH.search(text)) is None:
        return text, None, None
    # Adjusted with 1 M NaOH names the stock solution; pH 8 with 1 M NaCl names an additive.
    is_adjusted = "adjusted" in found[0].casefold()
    is_stock = is_adjusted and not re.match(r"0[.,]\d+ ?%", found["stock"] or "")
    reagent = reagent_name(found["reagent"] or "") if is_stock or not found["stock"] else None
    rest = text[: found.start()] + text[found.end() if reagent else found.end(1) :]
    rest = re.sub(r"\( *(\)|$)", "", rest)
    return rest.strip(" ,;"), _as_number(found[1]), reagent


def read_eluent(text: str) -> Described:
    """A solvent with no share makes up the rest; where none is named for that, water does.

    >>> read_eluent("10 mM NH4OAc in 90 % ACN, pH 5")[:3]
    ({'acetonitrile': 90.0, 'water': 10.0}, ['10 mM NH4OAc'], 5.0)
    """
    rest, ph, adjusted_with = split_ph(" ".join(text.split()))
    ratio = _RATIO.search(rest)
    rest = _IDLE.sub("", rest.replace(ratio[0], ";", 1) if ratio else rest)
    if ratio:  # acetonitrile-0.1 % formic acid
        rest = re.sub(rf"(?<=[a-z]) ?[-–] ?(?={AMOUNT.pattern})", "/", rest, flags=re.IGNORECASE)
    shares: list[tuple[str, float]] = []
    additives, bare, components = [], [], []
    for piece in _pieces(rest):
        share = _SHARE.search(piece)
        if share and (name := solvent_name(piece.replace(share[0], ""))):
            shares.append((name, _as_number(share[1])))
        elif AMOUNT.search(piece):
            additives.append(piece)
            own = re.escape(piece)
            components += [piece] if re.search(rf"[/:][ (]*{own}|{own}[ ),]*[/:]", rest) else []
        elif solvent_name(piece) or reagent_name(piece):
            bare.append(piece)
            components.append(piece)
        else:
            raise QsrrError(f"solvents: {unknown('known solvent', piece, list(SOLVENTS))}")
    named = [name for name in map(solvent_name, bare) if name]
    parts = list(map(_as_number, re.split("[:/]", ratio[0]))) if ratio else []
    components = bare if len(bare) == len(parts) else components
    is_clear = len(parts) == len(components) and sum(parts) > 0 and not shares
    if not (is_clear if ratio else len(named) <= 1):
        raise QsrrError(f"solvents: '{text}' does not give each solvent's share; {_EXAMPLE}")
    if ratio:
        shares, added = _by_ratio(components, parts)
        additives = [one for one in additives if one not in components] + added
    else:
        additives += [piece for piece in bare if not solvent_name(piece)]
        left = round(100 - sum(share for _, share in shares), 6)
        if named or ((shares or additives) and WATER not in dict(shares) and left > 0.5):
            shares.append((named[0] if named else WATER, left))
    solvents = {name: sum(x for one, x in shares if one == name) for name, _ in shares}
    return Described(solvents, additives, ph, adjusted_with)


def _pieces(text: str) -> list[str]:
    """An amount that stands alone, as in ``formic acid (0.1 %)``, is of what comes before it."""
    found: list[str] = []
    parted = (own for one in _BETWEEN.split(text) for own in _at_amounts(" ".join(one.split())))
    for piece in filter(None, parted):
        halves = re.split(r"(?<!\d)[-–](?![12]\b)", piece)
        if found and AMOUNT.fullmatch(piece):
            found[-1] = f"{piece} {found[-1]}"
        else:
            found += halves if all(map(solvent_name, halves)) else [piece]
    return found


def _at_amounts(piece: str) -> list[str]:
    """Where only a space parts two things, as in ``90% ACN 10% water`` or ``ACN 0.1% FA``."""
    amounts = list(AMOUNT.finditer(piece))
    if not amounts:
        return [piece]
    if amounts[0].start() and amounts[-1].end() == len(piece):
        cuts = [one.end() for one in amounts]
    else:
        is_led = solvent_name(piece[: amounts[0].start()])
        cuts = [one.start() for one in amounts[0 if is_led else 1 :]]
    return [piece[start:end].strip() for start, end in pairwise([0, *cuts, len(piece)])]


def _by_ratio(names: list[str], parts: list[float]) -> tuple[list[tuple[str, float]], list[str]]:
    """Such as water, acetonitrile and formic acid, 95:5:0.1.

    A part such as 10 mM ammonium acetate is a solution in water, which the others dilute.
    """
    solvents, additives = [], []
    for text, part in zip(names, parts, strict=True):
        if AMOUNT.search(text):
            solvents.append((WATER, part))
            additives.append(diluted(text, part / sum(parts)))
        elif name := solvent_name(text):
            solvents.append((name, part))
        else:
            additives.append(f"{100 * part / sum(parts):.2g} % {text}")
    total = sum(part for _, part in solvents) or 1.0
    return [(name, round(100 * part / total, 6)) for name, part in solvents], additives


def _as_number(text: str) -> float:
    return float(text.replace(",", "."))
