"""Whether a column's values and neighbours bear out what its header suggests."""

import numpy as np
import pandas as pd

from qsrr.arrays import Floats
from qsrr.tables.columns.headers import (
    DWELL,
    FEATURE,
    HOLD_UP,
    INDEX,
    MASS,
    NAME,
    RETENTION,
    STRENGTH,
    STRUCTURE,
    WINDOW,
    Meaning,
    meaning_of,
    plain_words,
    words,
)
from qsrr.tables.columns.numbers import is_clock, read_numbers
from qsrr.tables.columns.own_output import measured_by_a_model
from qsrr.tables.table import Table

_FEWEST_TO_JUDGE_BY = 5
_SMALLEST_INDEX = 10.0  # a refractive index is below 2
_LONGEST_HOLD_UP_MINUTES = 20.0
_LARGEST_HOLD_UP_RATIO = 3.0
_SHORTEST_DWELL_MINUTES = 0.03
_YES_OR_NO = {"", "yes", "no", "y", "n", "true", "false"}


def with_role(table: Table, *roles: str) -> dict[str, Meaning]:
    earlier = measured_by_a_model(table.columns)
    meanings = ((header, meaning_of(header)) for header in table.columns if header not in earlier)
    return {header: one for header, one in meanings if one and one.role in roles}


def is_borne_out(table: Table, header: str, meaning: Meaning) -> bool:
    if is_window_start(table, header):
        return False
    if meaning.role == DWELL:
        return _is_gradient_dwell(table, header, meaning)
    if not meaning.is_guess:
        return True
    values = read_numbers(table, header, meaning.kind)[0]
    known = values[np.isfinite(values)]
    if meaning.role in (NAME, FEATURE):  # `Drug` may say yes or no, and `Peak` may be a height
        flags = _YES_OR_NO | ({"x", "0", "1"} if meaning.role == NAME else set())
        is_flag = {cell.casefold() for cell in table.text(header)} <= flags
        is_amount = len(known) > len(table) / 2 and (known != known.round()).any()
        return not (is_flag or is_amount)
    if len(known) == 0:
        return False
    if meaning.role == STRENGTH:
        return not _are_row_numbers(table, known)
    if meaning.role == HOLD_UP:  # `Tm` is also a melting point
        return bool(
            0 < known.min() <= _LONGEST_HOLD_UP_MINUTES
            and known.max() <= _LARGEST_HOLD_UP_RATIO * known.min()
        )
    if meaning.kind == INDEX:
        return bool(np.nanmax(read_numbers(table, header)[0], initial=0) > _SMALLEST_INDEX)
    if meaning.kind == "k":
        return follows_the_times(table, values)
    return not is_temperature(table, header) and not any(map(is_clock, table.text(header)))


def is_window_start(table: Table, header: str) -> bool:
    """`rt_min` is a time in minutes, except beside `rt_max`."""
    own = "".join(plain_words(header))
    if not own.endswith("min") or header.rstrip().endswith((")", "]")):
        return False
    end = own.removesuffix("min") + "max"
    return any("".join(plain_words(other)) == end for other in with_role(table, WINDOW))


def is_temperature(table: Table, header: str) -> bool:
    """A bare T beside compounds. Only a small t, with values of its own on most rows, is a time."""
    if words(header) != ["t"] or not with_role(table, STRUCTURE, NAME):
        return False
    values = read_numbers(table, header)[0]
    known = values[np.isfinite(values)]
    has_letter_case = any(other != other.upper() for other in table.columns)
    are_set_points = len(set(known)) <= len(known) / 2 and (known == known.round()).all()
    has_retention = any(other != header for other in with_role(table, RETENTION))
    return bool(("T" in header and has_letter_case) or are_set_points or has_retention)


def _are_row_numbers(table: Table, values: Floats) -> bool:
    """R calls them X. Filtering leaves gaps in them, and sorting shuffles them."""
    if len(values) < _FEWEST_TO_JUDGE_BY or (values != values.round()).any():
        return False
    steps = np.diff(np.sort(values))
    is_one_compound = all(len(set(table.text(h))) == 1 for h in with_role(table, STRUCTURE, NAME))
    return bool(steps.min() > 0 and not is_one_compound)


def follows_the_times(table: Table, k: Floats) -> bool:
    """A k beside times is their retention factor only if the two rise together."""
    if with_role(table, HOLD_UP):
        return True
    for header, meaning in with_role(table, RETENTION).items():
        if meaning.is_time and not meaning.is_guess:
            both = pd.DataFrame({"k": k, "time": read_numbers(table, header, meaning.kind)[0]})
            if len(both := both.dropna()) >= _FEWEST_TO_JUDGE_BY and both["time"].nunique() > 1:
                return bool(both["k"].nunique() > 1 and both.rank().corr().to_numpy()[0, 1] > 0.5)
    return True


def _is_gradient_dwell(table: Table, header: str, meaning: Meaning) -> bool:
    """A mass spectrometer has a dwell time too, of some milliseconds."""
    if meaning.kind == "rt_min":
        return True
    values = read_numbers(table, header, meaning.kind)[0] / (60 if meaning.kind == "rt_s" else 1)
    known = values[values > 0]
    is_likely = (known >= _SHORTEST_DWELL_MINUTES) & (known <= _LONGEST_HOLD_UP_MINUTES)
    return bool(is_likely.all()) and not with_role(table, MASS)
