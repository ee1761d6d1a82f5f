"""Times that look as if they were typed in another unit than the rest of their run."""

from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints

_FEWEST_TIMES = 5
_WIDE_GAP, _NARROW_GAP = 8.0, 3.0
_NONE = np.zeros(0, dtype=int)


class Strays(NamedTuple):
    """Positions among the times."""

    seconds: Ints = _NONE
    """Far beyond all the others, and among them if read as seconds."""
    doubtful: Ints = _NONE


def stray_times(minutes: Floats) -> Strays:
    """
    >>> stray_times(np.array([1, 2, 270, 4, 5, 6.0])).seconds
    array([2])
    """
    if len(minutes) < _FEWEST_TIMES:
        return Strays()
    order = np.argsort(minutes, kind="stable")
    times = minutes[order]
    gaps = times[1:] / times[:-1]
    middle = len(gaps) // 2
    cut = middle + int(gaps[middle:].argmax()) + 1
    late, usual = times[cut:], times[:cut]
    fits = ((late / 60 >= 0.5 * usual[0]) & (late / 60 <= 2 * usual[-1])).all()
    is_few = len(late) <= max(1, 0.1 * len(times))
    if gaps[cut - 1] >= _WIDE_GAP and fits and late[0] > 30:
        return Strays(seconds=order[cut:])
    if (gaps[cut - 1] >= _WIDE_GAP and is_few) or (gaps[cut - 1] >= _NARROW_GAP and fits):
        return Strays(doubtful=order[cut:])
    cut = int(gaps[:middle].argmax()) + 1
    early = 60 * times[:cut]
    if gaps[cut - 1] >= _WIDE_GAP and early[0] >= 0.5 * times[cut] and early[-1] <= 2 * times[-1]:
        return Strays(doubtful=order[:cut] if times[0] < 0.2 else _NONE)
    return Strays()
