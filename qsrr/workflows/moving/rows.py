"""The columns that a moved library gains: each row's new time, and what is doubtful about it."""

import numpy as np
import pandas as pd

from qsrr.arrays import Bools, Floats
from qsrr.describing.compounds import NO_STRUCTURE
from qsrr.prediction.table import DECIMALS, OK
from qsrr.sources.estimates import Interval
from qsrr.workflows.moving.expectation import USUAL_SCATTER
from qsrr.workflows.moving.preparation import Prepared

OF_STANDARD, OF_OLD_TIME, OF_STRUCTURE = "standard", "old time", "structure"
_ENOUGH_TO_TEST = 5
_LEEWAY = 1.05


def tabulate(
    prepared: Prepared,
    interval: Interval,
    origins: np.ndarray,
    standards: pd.DataFrame,
) -> tuple[pd.DataFrame, Bools]:
    """Also the rows that lie beyond the standards. `origins` says what each time rests on."""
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
    for number in np.flatnonzero(standards["far_off"]):
        predicted = standards["predicted"][number]
        text = f"this standard does not fit the others, which predict {predicted:.4g} min"
        flag(np.isin(np.arange(len(said)), prepared.standards[number].in_library), text)
    is_early, is_late = (one & is_predicted for one in _beyond_standards(prepared, interval.value))
    flag(is_early, "elutes before the first standard", is_outside=guess is None)
    flag(is_late, "elutes after the last standard", is_outside=guess is None)
    if guess:
        doubts = np.full(len(said), "", dtype=object)
        doubts[rows] = guess.doubts
        flag(origins == OF_STRUCTURE, doubts.tolist(), is_outside=True)
        if len(standards) < _ENOUGH_TO_TEST:
            flag(is_predicted, guess.method_doubt, is_outside=True)
        has_structure, is_far_off = np.zeros((2, len(said)), dtype=bool)
        has_structure[rows], is_far_off[rows] = guess.has_structure, guess.is_far_off
        text = "it has no structure, and the new eluent moves some compounds far more than others"
        flag(is_predicted & ~has_structure & changes_order(prepared), text, is_outside=True)
        flag(is_predicted & is_far_off, "its old time is far from what its structure suggests")
        text = "its old time is after the end of the old program"
        flag(is_predicted & after_old_run(prepared), text, is_outside=True)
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
    return added, is_early | is_late


def changes_order(prepared: Prepared) -> bool:
    """As a new pH does, beyond what an old time alone can foretell."""
    return bool(prepared.guess and prepared.guess.scatter > 1.5 * USUAL_SCATTER)


def after_old_run(prepared: Prepared) -> Bools:
    """The rows whose old time the old method does not account for."""
    if prepared.guess is None:
        return np.zeros(len(prepared.library.values), dtype=bool)
    old = prepared.guess.own.old
    return prepared.library.values > _LEEWAY * (old.end + old.hold_up_time + old.dwell_time)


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
