"""Every row of a library with its time under the new method."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qsrr.arrays import Bools, Floats
from qsrr.errors import QsrrError
from qsrr.feedback import counted, some_of
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.learn.robust_process import DEGREES, RobustProcess
from qsrr.prediction.table import DECIMALS
from qsrr.sources.estimates import Interval, scattered
from qsrr.workflows.moving.expectation import Expectation, by_methods, by_old_times, span_of_new
from qsrr.workflows.moving.preparation import Prepared
from qsrr.workflows.moving.rows import OF_OLD_TIME, OF_STANDARD, OF_STRUCTURE, tabulate

FEWEST_STANDARDS = 3
"""Without the methods: two give a straight line, and the third the first idea of its error."""
_FAR_OFF, _MATTERS = 5.0, 0.01
_UNLIKELY = 3.0
_REPEATABILITY = 0.003
_ENOUGH_TO_CONTRADICT, _CLEARLY_LIKELIER = 5, 1.0


@dataclass(frozen=True)
class Moved:
    """`added` has the new columns for each row of the library."""

    prepared: Prepared
    added: pd.DataFrame
    standards: pd.DataFrame
    """Each as the others predict it."""
    is_beyond: Bools
    """The rows that elute before the first standard, or after the last."""
    level: float
    contradicts_methods: bool = False
    """If so, `prepared` is without them."""
    unconfirmed: tuple[str, ...] = ()
    """Standards that are far from what the methods give, with too few others to judge them."""


def move(prepared: Prepared, level: float) -> Moved:
    guess, places, measured = (
        prepared.guess,
        prepared.places_of_standards,
        prepared.times_of_standards,
    )
    if guess is None:
        _require_enough_standards(prepared)
    expected = by_methods(guess, prepared.structures) if guess else _by_standards(prepared)
    process = expected.corrected(places, measured)
    if guess and (plain := _if_contradicted(prepared, expected, process)):
        return replace(move(plain, level), contradicts_methods=True)
    changes, deviations = process.predict()
    width = np.interp(len(places), [*expected.width], [*expected.width.values()])
    reach = width * ErrorQuantiles.student(DEGREES).size_at(level)
    earliest = _earliest(prepared, expected)
    times = np.maximum(expected.after(changes), earliest)
    low, high = (expected.after(changes + side * reach * deviations) for side in (-1, 1))
    ends = np.maximum(low, 0.8 * earliest), np.maximum(high, times + (high - low) / 4)
    count = len(prepared.library.values)
    interval = Interval(*(scattered(one, prepared.rows, count) for one in (times, *ends)))
    origins = np.where(prepared.library.has_value, OF_OLD_TIME, OF_STRUCTURE).astype(object)
    for standard in prepared.standards:
        own = standard.time * (1 + reach * _REPEATABILITY * np.array([0, -1, 1]))
        for values, value in zip(interval, own, strict=True):
            values[standard.in_library] = value
        origins[standard.in_library] = OF_STANDARD
    origins[np.isnan(interval.value)] = ""
    standards = _left_out(prepared, expected, process, reach)
    added, is_beyond = tabulate(prepared, interval, origins, standards)
    unconfirmed = _unconfirmed(prepared, expected)
    return Moved(prepared, added, standards, is_beyond, level, unconfirmed=unconfirmed)


def _unconfirmed(prepared: Prepared, expected: Expectation) -> tuple[str, ...]:
    places = prepared.places_of_standards
    if not (prepared.guess and 0 < len(places) < FEWEST_STANDARDS):
        return ()
    misses = expected.corrected(places, prepared.times_of_standards).values
    is_far = np.abs(misses) > _UNLIKELY * RobustProcess(expected.terms).predict().deviation[places]
    return tuple(one.name for one, far in zip(prepared.standards, is_far, strict=True) if far)


def _require_enough_standards(prepared: Prepared) -> None:
    if (count := len(prepared.standards)) < FEWEST_STANDARDS:
        unused = some_of([f"{one.name}: {one.reason}" for one in prepared.unused], 3)
        raise QsrrError(
            f"too few standards: without two reversed-phase methods this needs {FEWEST_STANDARDS},"
            f" and better 10 to 15, but has {counted(count, 'usable standard')}"
            + (f" ({unused}). Standards are found by structure, name or id" if unused else "")
        )
    if not _spread_out(prepared):
        raise QsrrError("the standards all have the same time; choose ones that span the run")


def _spread_out(prepared: Prepared) -> bool:
    old = prepared.old_times[prepared.places_of_standards]
    return bool(np.ptp(old) and np.ptp(prepared.times_of_standards))


def _by_standards(prepared: Prepared) -> Expectation:
    old, new = prepared.old_times, prepared.times_of_standards
    span = span_of_new(old, old[prepared.places_of_standards], new)
    return by_old_times(old, prepared.structures, float(np.median(new)), span)


def _if_contradicted(
    prepared: Prepared, expected: Expectation, process: RobustProcess
) -> Prepared | None:
    """The same without its methods, if the standards are likelier so: a method file is wrong."""
    plain = prepared.without_methods()
    is_testable = len(plain.standards) == len(prepared.standards) >= _ENOUGH_TO_CONTRADICT
    if not (is_testable and _spread_out(plain)):
        return None
    without = _by_standards(plain).corrected(plain.places_of_standards, plain.times_of_standards)
    places = prepared.places_of_standards
    stretch = (
        np.log(expected.times[places] / plain.times_of_standards) @ expected.is_isocratic[places]
    )
    return (
        plain if without.ln_evidence > process.ln_evidence + stretch + _CLEARLY_LIKELIER else None
    )


def _earliest(prepared: Prepared, expected: Expectation) -> Floats:
    """A line that is drawn on beyond the first standard must not reach zero."""
    old, measured = prepared.old_times, prepared.times_of_standards
    if prepared.guess:
        return 0.75 * np.minimum(expected.times, min([prepared.guess.own.new.front, *measured]))
    first = old[prepared.places_of_standards].min()
    return np.minimum(old, measured.min() * np.minimum(old / first, 1)) / 2


def _left_out(
    prepared: Prepared, expected: Expectation, process: RobustProcess, reach: Floats
) -> pd.DataFrame:
    places, measured = prepared.places_of_standards, prepared.times_of_standards
    changes, deviations = process.left_out()
    predicted = expected.after(changes, places)
    misses = np.abs(predicted - measured)
    matters = misses > _MATTERS * np.median(expected.times)
    old = "old_ri" if prepared.library.is_index else "old_rt_min"
    return pd.DataFrame(
        {
            "name": [one.name for one in prepared.standards],
            "row": [one.row for one in prepared.standards],
            "library_row": np.array(prepared.library.table.rows)[prepared.rows[places]],
            old: prepared.old_times[places],
            "measured": measured,
            "predicted": predicted,
            "low": expected.after(changes - reach * deviations, places),
            "high": expected.after(changes + reach * deviations, places),
            "error": predicted - measured,
            **({"methods_alone": expected.times[places]} if prepared.guess else {}),
            "far_off": matters & (np.abs(changes - process.values) > _FAR_OFF * deviations),
        }
    ).round(DECIMALS)
