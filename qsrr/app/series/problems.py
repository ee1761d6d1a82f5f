"""What is wrong or doubtful in a series, cell by cell."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from qsrr.app.series.cells import (
    FILE,
    HOW_TO_WRITE,
    NAME,
    SMILES,
    condition_of,
    elution_of,
    hold_up_time,
    is_in_fractions,
    is_structure,
    value_of,
    why_unusable,
)
from qsrr.app.series.record import AS_THE_METHOD, CONDITIONS, PROGRAM, Run, Series
from qsrr.elution.programs import Program, split_unit
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.factors import FLOW
from qsrr.method.timetable import looks_like_fractions
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.retention.unmeasured import is_unmeasured
from qsrr.workflows.separation.trial import settings_of

_FASTEST_USUAL_FLOW = 50.0


class Problem(NamedTuple):
    """With the cell that it is about. One that `stops` the fit must be mended first."""

    row: str
    column: str
    text: str
    stops: bool = True
    is_doubt: bool = False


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
                value = condition_of(header, text)
                if header == FLOW.key and float(value) > _FASTEST_USUAL_FLOW:
                    doubt = f"{title}: a flow of {text} mL/min is unusual; is it in µL/min?"
                    yield Problem(header, run.key, doubt, stops=False, is_doubt=True)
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
        raise QsrrError(f"its program is missing; {HOW_TO_WRITE}")
    if not text and not parse_number(split_unit(level)[0]) >= 0:
        raise QsrrError(f"'{level}' is neither a %B nor a concentration")
    if text == AS_THE_METHOD and method.program is None:
        raise QsrrError(f"the method has no program; {HOW_TO_WRITE}")
    if text in ("", AS_THE_METHOD):
        return
    found = elution_of(text)
    strengths = found.strengths if isinstance(found, Program) else (found,)
    if series.strength and not isinstance(found, Program):
        raise QsrrError("an isocratic run takes its composition in the row above")
    if series.strength or "mM" in text:
        return
    if is_in_fractions(series) and not 0 <= min(strengths) <= max(strengths) <= 1:
        raise QsrrError("the first program is in fractions, so write this one like 0:0.05, 20:0.95")
    if not is_in_fractions(series) and looks_like_fractions(strengths):
        raise QsrrError(f"'{text}' stays below 1 %B; write percent, such as 40 for 0.4")
    if not 0 <= min(strengths) <= max(strengths) <= 100:
        raise QsrrError(f"%B is from 0 to 100, and '{text}' goes beyond that")


def _latest_likely(run: Run, method: Method) -> float:
    """A time beyond this is far after the program's end. NaN where that is not known."""
    with suppress(QsrrError):
        program = elution_of(run.conditions.get(PROGRAM, ""))
        if isinstance(program, Program) and len(set(program.strengths)) > 1:
            return 2 * program.times[-1] + 10 * hold_up_time(run, method)
    return math.nan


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
        if one.smiles and not is_structure(one.smiles):
            text = f"Row {number}: '{one.smiles[:30]}' is not a SMILES, so only its name is used"
            yield Problem(one.key, SMILES, text, stops=False)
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
    holders, latest = defaultdict(list), _latest_likely(run, method)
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
            if value_of(one.text_in(run)) > latest:
                doubts.append("it is long after the program's end; if it is in seconds, add an s")
            if fault := why_unusable(series, one, run, method):
                yield Problem(one.key, run.key, f"{where}: {fault}, so it is not fitted", False)
            elif doubt := "; ".join(filter(None, doubts)):
                yield Problem(one.key, run.key, f"{where}: {doubt}", False, is_doubt=True)
