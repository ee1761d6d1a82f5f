"""Every row of a library with its time under the new method."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from qsrr.arrays import Bools, Floats
from qsrr.describing.compounds import NO_STRUCTURE
from qsrr.errors import QsrrError
from qsrr.feedback import counted, some_of
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.learn.robust_process import DEGREES, RobustProcess
from qsrr.prediction.table import DECIMALS, OK
from qsrr.sources.estimates import Interval, scattered
from qsrr.workflows.moving.expectation import Expectation, by_methods, by_old_times, span_of_new
from qsrr.workflows.moving.preparation import Prepared

FEWEST_STANDARDS = 3
"""Without the methods: two give a straight line, and the third the first idea of its error."""
OF_STANDARD, OF_OLD_TIME, OF_STRUCTURE = "standard", "old time", "structure"
_WIDTH = 0.88
_FAR_OFF, _MATTERS = 5.0, 0.01
_REPEATABILITY = 0.003
_ENOUGH_TO_TEST = 5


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


def expectation_of(prepared: Prepared) -> Expectation:
    if prepared.guess:
        return by_methods(prepared.guess, prepared.structures)
    old, new = prepared.old_times, prepared.times_of_standards
    of_standards = old[prepared.places_of_standards]
    if len(new) < FEWEST_STANDARDS:
        unused = some_of([f"{one.name}: {one.reason}" for one in prepared.unused], 3)
        raise QsrrError(
            f"too few standards: without two reversed-phase methods this needs {FEWEST_STANDARDS},"
            f" and better 10 to 15, but has {counted(len(new), 'usable standard')}"
            + (f" ({unused}). Standards are found by structure, name or id" if unused else "")
        )
    if not (np.ptp(new) and np.ptp(of_standards)):
        raise QsrrError("the standards all have the same time; choose ones that span the run")
    span = span_of_new(old, of_standards, new)
    return by_old_times(old, prepared.structures, float(np.median(new)), span)


def move(prepared: Prepared, level: float) -> Moved:
    expected, places = expectation_of(prepared), prepared.places_of_standards
    measured = prepared.times_of_standards
    process = RobustProcess(expected.terms, places, measured - expected.times[places])
    changes, deviations = process.predict()
    reach = _WIDTH * ErrorQuantiles.student(DEGREES).size_at(level)
    earliest = _earliest(prepared, expected)
    times = np.maximum(expected.times + changes, earliest)
    low = np.maximum(times - reach * deviations, earliest / 2)
    standards = _left_out(prepared, expected, process, reach)
    count, rows = len(prepared.library.values), prepared.rows
    interval = Interval(
        *(scattered(one, rows, count) for one in (times, low, times + reach * deviations))
    )
    origins = np.where(prepared.library.has_value, OF_OLD_TIME, OF_STRUCTURE).astype(object)
    for standard in prepared.standards:
        own = standard.time * (1 + reach * _REPEATABILITY * np.array([0, -1, 1]))
        for values, value in zip(interval, own, strict=True):
            values[standard.in_library] = value
        origins[standard.in_library] = OF_STANDARD
    origins[np.isnan(interval.value)] = ""
    return _tabulated(prepared, interval, origins, standards, level)


def _earliest(prepared: Prepared, expected: Expectation) -> Floats:
    """A line that is drawn on beyond the first standard must not reach zero."""
    old, measured = prepared.old_times, prepared.times_of_standards
    if prepared.guess:
        return np.minimum(expected.times, min([prepared.guess.own.new.front, *measured])) / 2
    first = old[prepared.places_of_standards].min()
    return measured.min() * np.minimum(old / first, 1) / 2


def _left_out(
    prepared: Prepared, expected: Expectation, process: RobustProcess, reach: Floats
) -> pd.DataFrame:
    places, measured = prepared.places_of_standards, prepared.times_of_standards
    changes, deviations = process.left_out()
    predicted = expected.times[places] + changes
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
            "low": predicted - reach * deviations,
            "high": predicted + reach * deviations,
            "error": predicted - measured,
            **({"methods_alone": expected.times[places]} if prepared.guess else {}),
            "far_off": matters & (misses > _FAR_OFF * deviations),
        }
    ).round(DECIMALS)


def _tabulated(
    prepared: Prepared,
    interval: Interval,
    origins: np.ndarray,
    standards: pd.DataFrame,
    level: float,
) -> Moved:
    library, guess, rows = prepared.library, prepared.guess, prepared.rows
    is_moved, is_predicted = origins != "", np.isin(origins, (OF_OLD_TIME, OF_STRUCTURE))
    said: list[list[str]] = [[] for _ in origins]
    in_domain = is_moved.copy()

    def flag(chosen: Bools, text: str | list[str], is_outside: bool = False) -> None:
        for row in np.flatnonzero(chosen):
            if own := text if isinstance(text, str) else text[row]:
                said[row].append(own)
                in_domain[row] &= not is_outside

    flag(is_moved, library.compounds.doubts)
    unread = [f"moved without its structure ({one})" for one in prepared.structure_faults]
    flag(is_predicted & ~np.isin(prepared.structure_faults, ("", NO_STRUCTURE)), unread)
    lacking = [f"predicted from its structure alone ({fault})" for fault in library.faults]
    flag(origins == OF_STRUCTURE, lacking)
    for standard, own in zip(prepared.standards, standards.to_dict("records"), strict=True):
        text = f"this standard does not fit the others, which predict {own['predicted']:.4g} min"
        flag(np.isin(np.arange(len(said)), standard.in_library) & own["far_off"], text)
    is_early, is_late = (one & is_predicted for one in _beyond_standards(prepared, interval.value))
    flag(is_early, "elutes before the first standard", is_outside=guess is None)
    flag(is_late, "elutes after the last standard", is_outside=guess is None)
    if guess:
        doubts = np.full(len(said), "", dtype=object)
        doubts[rows] = guess.doubts
        flag(origins == OF_STRUCTURE, doubts.tolist(), is_outside=True)
        if len(standards) < _ENOUGH_TO_TEST:
            flag(is_predicted, guess.new.doubt or guess.old.doubt, is_outside=True)
        old, new = guess.own.old, guess.own.new
        text = "it was not retained under the old method, which says little of its retention"
        flag(is_predicted & (library.values < old.front), text)
        text = "not eluted by the program's end; this is its time if the highest %B is held"
        flag(is_predicted & (interval.value > new.end), text, is_outside=True)
        may_not = (interval.value <= new.end) & (interval.high > new.end)
        flag(is_predicted & may_not, "may not elute before the run's end")
    ends = zip(("", "_lo", "_hi"), interval, strict=True)
    added = pd.DataFrame(
        {
            **{f"pred_rt_min{end}": values.round(DECIMALS) for end, values in ends},
            "in_domain": in_domain,
            "status": np.where(is_moved, OK, library.faults),
            "warning": ["; ".join(one) for one in said],
            "rt_from": origins.tolist(),
            "standard_smiles": library.compounds.smiles,
            "changes": library.compounds.changes,
        }
    )
    return Moved(prepared, added, standards, is_early | is_late, level)


def _beyond_standards(prepared: Prepared, new_times: Floats) -> tuple[Bools, Bools]:
    """By the old time; by the new one in a row that has none."""
    old, measured = prepared.library.values, prepared.times_of_standards
    known = prepared.old_times[prepared.places_of_standards]
    if not np.isfinite(known).any():
        return np.zeros(len(old), dtype=bool), np.zeros(len(old), dtype=bool)
    has_old = prepared.library.has_value
    return (
        np.where(has_old, old < np.nanmin(known), new_times < measured.min()),
        np.where(has_old, old > np.nanmax(known), new_times > measured.max()),
    )
