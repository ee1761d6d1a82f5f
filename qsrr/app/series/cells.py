"""What a series' cells mean, and what is wrong with them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from qsrr.app.series.record import (
    AS_THE_METHOD,
    CONDITIONS,
    MINUTES,
    PROGRAM,
    Compound,
    Run,
    Series,
)
from qsrr.elution.programs import Program, split_unit
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.eluent import WATER, solvent_name
from qsrr.method.factors import MODIFIER, PH, TEMPERATURE
from qsrr.tables.headers import HOLD_UP, meaning_of
from qsrr.tables.numbers import parse_number, split_time
from qsrr.tables.unmeasured import is_unmeasured
from qsrr.workflows.trial import FLOW, settings_of

NAME, SMILES, FILE, LEAST = "name", "smiles", "file", "least_percent"
_RAMP = re.compile(
    r"([\d.,]+)\s*%?\s*B?\s*(?:-|–|→|to)\s*([\d.,]+)\s*%?\s*B?\s*(?:in|over|/|;|,\s)\s*([\d.,]+)"
    r"\s*(?:min\w*)?",
    re.I,
)
_LIMITS = {PH: (0, 14), TEMPERATURE: (-20, 200), FLOW: (1e-6, 1000)}
_UNIT = re.compile(r"^ph|\s*(°\s*c?|c|ml\s*/\s*min)$", re.I)
_HOW = "write it like 0:5, 20:95 or 5-95 in 20; a single number is an isocratic %B"


class Problem(NamedTuple):
    """With the cell that it is about. One that `stops` the fit must be mended first."""

    row: str
    column: str
    text: str
    stops: bool = True
    is_doubt: bool = False


def value_of(text: str, quantity: str = MINUTES) -> float:
    """NaN for text that is no number. A time may have a unit, or read 4:30."""
    bare, unit = split_time(text) if quantity == MINUTES else (text, math.nan)
    return parse_number(bare) * (1 if math.isnan(unit) else unit)


def elution_of(text: str) -> Program | float:
    """A program; or the strength of an isocratic run.

    >>> [str(elution_of(text)) for text in ("5-95 %B in 20 min", "0:5; 7,5:60", "40 %")]
    ['0:5,20:95', '0:5,7.5:60', '40.0']
    """
    if not math.isnan(level := parse_number(re.sub(r"\s*%\s*B?$", "", text, flags=re.I))):
        return level
    if ramp := _RAMP.fullmatch(text):
        start, end, minutes = map(parse_number, ramp.groups())
        return Program.from_points([0, minutes], [start, end])
    if ":" not in text:
        raise QsrrError(f"'{text}' is no program; {_HOW}")
    return Program.parse(text.replace(",", ".") if ";" in text else text)


def condition_of(header: str, text: str) -> float | str:
    """One of the usual conditions, other than the program."""
    if header == MODIFIER:
        if (name := solvent_name(text)) in (None, WATER):
            raise QsrrError(f"'{text}' is no organic solvent that qsrr knows")
        return str(name)
    low, high = _LIMITS[header]
    if not low <= (value := parse_number(_UNIT.sub("", text))) <= high:
        limits = "above zero" if header == FLOW else f"from {low} to {high}"
        raise QsrrError(f"“{CONDITIONS[header]}” takes a number {limits}, not '{text}'")
    return value


def hold_up_time(run: Run, method: Method, own: dict[str, str] | None = None) -> float:
    """NaN if it is not known. `own` has the further cells of one compound's row."""
    for header, text in (run.conditions | (own or {})).items():
        if text and (meaning := meaning_of(header)) and meaning.role == HOLD_UP:
            return value_of(text) / (60 if meaning.kind == "rt_s" else 1)
    flow = parse_number(_UNIT.sub("", run.conditions.get(FLOW, "")))
    is_usual = not _LIMITS[FLOW][0] <= flow <= _LIMITS[FLOW][1]
    return (method if is_usual else Method(flow_ml_min=flow).over(method)).hold_up_time or math.nan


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


def problems_of(series: Series, method: Method) -> list[Problem]:
    """`method` is what the series was measured under; it stands for conditions left empty."""
    return [
        *(one for run in series.runs for one in _of_run(series, run, method)),
        *_of_twin_runs(series),
        *_of_names(series),
        *(one for run in series.runs for one in _of_times(series, run, method)),
    ]


def _of_run(series: Series, run: Run, method: Method) -> Iterator[Problem]:
    """A run that has no times yet may be incomplete."""
    title, is_measured, stated = series.title(run), series.is_measured(run), settings_of(method)
    if run.fault:
        yield Problem(FILE, run.key, f"{title}: {run.fault}")
    for header, label in CONDITIONS.items():
        text = run.conditions.get(header, "")
        try:
            if header == PROGRAM:
                _check_elution(series, run, method)
            elif text:
                condition_of(header, text)
            elif header not in stated and any(
                one.conditions.get(header) for one in series.runs if series.is_measured(one)
            ):
                raise QsrrError(f"“{label}” is empty, and the other runs have one")
        except QsrrError as error:
            if text or is_measured:
                yield Problem(header, run.key, f"{title}: {error}", stops=is_measured)


def _check_elution(series: Series, run: Run, method: Method) -> None:
    text, level = (run.conditions.get(one, "") for one in (PROGRAM, series.strength))
    if not text and not level:
        raise QsrrError(f"its program is missing; {_HOW}")
    if not text and not parse_number(split_unit(level)[0]) >= 0:
        raise QsrrError(f"'{level}' is no strength")
    if text == AS_THE_METHOD and method.program is None:
        raise QsrrError(f"the method has no program; {_HOW}")
    if text in ("", AS_THE_METHOD):
        return
    found = elution_of(text)
    strengths = found.strengths if isinstance(found, Program) else [found]
    if series.strength and not isinstance(found, Program):
        raise QsrrError(f"an isocratic run takes its strength in the row '{series.strength}'")
    if not (series.strength or "mM" in text) and not 0 <= min(strengths) <= max(strengths) <= 100:
        raise QsrrError(f"%B is from 0 to 100, and '{text}' goes beyond that")


def _of_twin_runs(series: Series) -> Iterator[Problem]:
    first: dict[str, Run] = {}
    for run in series.measured_runs:
        said = {header: text.replace(" ", "") for header, text in run.conditions.items() if text}
        earlier = first.setdefault(str(sorted(said.items())), run)
        if said.get(PROGRAM) and earlier is not run:
            text = (
                f"{series.title(run)} has the conditions of {series.title(earlier).lower()}, so"
                " the two are fitted as replicates"
            )
            yield Problem(PROGRAM, run.key, text, stops=False, is_doubt=True)


def _of_names(series: Series) -> Iterator[Problem]:
    first: dict[str, int] = {}
    for number, one in enumerate(series.compounds, 1):
        if not one.label and one.times:
            yield Problem(one.key, NAME, f"Row {number} has times, and needs a name")
        elif one.label and (earlier := first.setdefault(one.label, number)) != number:
            text = (
                f"Rows {earlier} and {number} are both '{one.label}'. Give one another name; or, if"
                " they are one compound, select both and merge them"
            )
            yield Problem(one.key, NAME, text)


def _of_times(series: Series, run: Run, method: Method) -> Iterator[Problem]:
    timed = [one for one in series.compounds if not is_unmeasured(one.text_in(run))]
    holders = defaultdict(list)
    for one in timed:
        holders[run.peak_at(value_of(one.text_in(run)))].append(one)
    for peak, sharing in holders.items():
        for one in sharing:
            where = f"{one.label or 'The row without a name'}, {series.title(run).lower()}"
            doubts = [one.times[run.key].doubt]
            if peak and len(sharing) > 1:
                others = ", ".join(other.label for other in sharing if other is not one)
                doubts.append(f"it shares its peak with {others}")
            elif run.peaks and not peak:
                doubts.append("the file has no peak at this time; it is fitted as typed")
            if fault := why_unusable(series, one, run, method):
                yield Problem(one.key, run.key, f"{where}: {fault}, so it is not fitted", False)
            elif doubt := "; ".join(filter(None, doubts)):
                yield Problem(one.key, run.key, f"{where}: {doubt}", False, is_doubt=True)
