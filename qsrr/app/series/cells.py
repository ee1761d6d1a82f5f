"""What a series' cells mean."""

import math
import re
from contextlib import suppress

from qsrr.app.series.record import MINUTES, PROGRAM, Compound, Run, Series
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.factors import FLOW, NumericFactor, factor_of
from qsrr.method.timetable import looks_like_fractions
from qsrr.tables.columns.headers import HOLD_UP, meaning_of
from qsrr.tables.columns.numbers import parse_number, split_time

NAME, SMILES, FILE, LEAST = "name", "smiles", "file", "least_percent"
_RAMP = re.compile(
    r"([\d.,]+)\s*%?\s*B?\s*(?:-|–|→|to)\s*([\d.,]+)\s*%?\s*B?\s*(?:in|over|/|;|,\s)\s*([\d.,]+)"
    r"\s*(?:min\w*)?",
    re.I,
)
HOW_TO_WRITE = "write it like 0:5, 20:95 or 5-95 in 20; a single number is an isocratic %B"
_STRUCTURE = re.compile(r"(Cl|Br|\[[^\]]+\]|[BCNOPSFIbcnops\d()=#@/\\%.,:*-])+|InChI=.+")


def value_of(text: str, quantity: str = MINUTES) -> float:
    """NaN for text that is no number. A time may have a unit, or read 4:30."""
    bare, unit = split_time(text) if quantity == MINUTES else (text, math.nan)
    return parse_number(bare) * (1 if math.isnan(unit) else unit)


def is_structure(text: str) -> bool:
    """By its letters alone, which is enough to tell it from a name."""
    return _STRUCTURE.fullmatch(text) is not None and math.isnan(parse_number(text))


def elution_of(text: str) -> Program | float:
    """A program; or the composition of an isocratic run.

    >>> [str(elution_of(text)) for text in ("5-95 %B in 20 min", "0:5; 7,5:60", "40 %")]
    ['0:5,20:95', '0:5,7.5:60', '40.0']
    """
    if not math.isnan(level := parse_number(re.sub(r"\s*%\s*B?$", "", text, flags=re.I))):
        return level
    if ramp := _RAMP.fullmatch(text):
        start, end, minutes = map(parse_number, ramp.groups())
        return Program.from_points([0, minutes], [start, end])
    if ":" not in text:
        raise QsrrError(f"'{text}' is no program; {HOW_TO_WRITE}")
    return Program.parse(text.replace(",", ".") if ";" in text else text)


def is_in_fractions(series: Series) -> bool:
    """Whether its programs give the share of organic solvent from 0 to 1. The first one decides."""
    for text in (one.conditions.get(PROGRAM, "") for one in series.runs):
        with suppress(QsrrError):
            if isinstance(found := elution_of(text), Program):
                return not series.strength and looks_like_fractions(found.strengths)
    return False


def condition_of(key: str, text: str) -> float | str:
    """The value of a factor, from its cell."""
    factor = factor_of(key)
    value: float | str | None = None if re.search(r"\d\s+\d", text) else factor.read(text)
    if isinstance(factor, NumericFactor):
        low, high = factor.limits
        if not isinstance(value, float) or not low <= value <= high:
            limits = "above zero" if low > 0 else f"from {low} to {high}"
            raise QsrrError(f"“{factor.title}” takes a number {limits}, not '{text}'")
    if value is None:
        raise QsrrError(f"'{text}' is no {factor.noun} that qsrr knows")
    return value


def hold_up_time(run: Run, method: Method, own: dict[str, str] | None = None) -> float:
    """NaN if it is not known. `own` has the further cells of one compound's row."""
    for header, text in (run.conditions | (own or {})).items():
        if text and (meaning := meaning_of(header)) and meaning.role == HOLD_UP:
            return value_of(text) / (60 if meaning.kind == "rt_s" else 1)
    with suppress(QsrrError):
        method = FLOW.applied(method, condition_of(FLOW.key, run.conditions.get(FLOW.key, "")))
    return method.hold_up_time or math.nan


def why_unusable(series: Series, compound: Compound, run: Run, method: Method) -> str:
    """Of a cell that has an entry; empty if it can be fitted."""
    text = compound.text_in(run)
    if math.isnan(value := value_of(text, series.quantity)):
        return f"'{text}' is not a number"
    if value <= 0 and series.quantity in (MINUTES, "k"):
        return f"{text} is not above zero"
    t0 = hold_up_time(run, method, compound.times[run.key].others)
    if series.quantity == MINUTES and value <= t0:
        return f"{value:g} min is not after the hold-up time, {t0:.3g} min"
    return ""
