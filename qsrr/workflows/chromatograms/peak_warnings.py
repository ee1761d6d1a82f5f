"""What a user must know about a run's peaks beyond their table: what was left out, and why."""

import math
from collections.abc import Sequence

import numpy as np

from qsrr.elution.traces import TracePeaks
from qsrr.feedback import some_of, warn


def tell_about_trace(source: str, found: TracePeaks, least_height: float) -> None:
    if found.is_inverted:
        warn(
            f"{source}: the peaks are negative, as when the detector's polarity is inverted. The"
            " trace was turned upright, so heights and areas are positive."
        )
    if found.is_saturated:
        warn(f"{source}: the detector was saturated, so the tallest areas and widths are wrong.")
    if found.dips:
        way = "points" if len(found.dips) == 1 else "point"
        warn(
            f"{source}: the {_peaks_at(found.dips)} {way} the opposite way to the others, and"
            f" {'is' if len(found.dips) == 1 else 'are'} left out."
        )
    for time in found.disturbances:
        warn(
            f"{source}: the rise at {time:.2f} min looks like the gradient's return to the starting"
            " eluent, and is left out."
        )
    for time in found.suspects:
        warn(
            f"{source}: the baseline steps or dips at the peak at {time:.2f} min, which may be the"
            " gradient's return to the starting eluent. Compare it with a blank run."
        )
    tell_about_small_peaks(source, found.under_threshold, least_height)


def tell_about_small_peaks(source: str, shares: Sequence[float], least_height: float) -> None:
    """`shares` are the heights of the peaks under the threshold, over that of the tallest."""
    if not shares:
        return
    count, verb, them = (
        ("1 peak lies", "is", "it")
        if len(shares) == 1
        else (f"{len(shares)} peaks lie", "are", "them")
    )
    warn(
        f"{source}: {count} under the threshold of {100 * least_height:g} % of the tallest peak,"
        f" and {verb} left out. To list {them}, set --prominence to {_round_below(min(shares))}."
    )


def why_no_peak(found: TracePeaks) -> str:
    reason = "no peak stands clear of the noise and the baseline's drift"
    if not found.dips:
        return reason
    return (
        f"{reason}, apart from the negative {_peaks_at(found.dips)}. If the detector's polarity"
        " was inverted, multiply the signal by -1"
    )


def _peaks_at(times: Sequence[float]) -> str:
    listed = some_of([f"{time:.2f}" for time in sorted(times)])
    return f"{'peak' if len(times) == 1 else 'peaks'} at {listed} min"


def _round_below(share: float) -> str:
    """A round number safely under it.

    >>> [_round_below(share) for share in (0.0008, 0.001, 0.00003, 0)]
    ['0.0005', '0.0005', '0.00002', '0']
    """
    if share <= 0:
        return "0"
    power = math.floor(math.log10(0.9 * share))
    digit = max(one for one in (1, 2, 5) if one == 1 or one * 10.0**power <= 0.9 * share)
    return np.format_float_positional(digit * 10.0**power, precision=12, trim="-")
