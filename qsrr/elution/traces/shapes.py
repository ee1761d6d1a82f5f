"""Which rises are shaped like peaks, and which like a drift's crests, corners and steps."""

import numpy as np

from qsrr.elution.traces.rises import Rise, rise_at
from qsrr.elution.traces.sampling import EvenTrace

_BROADEST = 0.4  # some 35 plates
_LEVEL = 0.25  # the tilt up to which a rise ends at the level at which it began


def shaped_like_peaks(rises: list[Rise], trace: EvenTrace) -> list[Rise]:
    """A bell is a peak unless it is very broad. Other shapes must be about as narrow as bells."""
    length = len(trace.signal)
    rises = [one for one in rises if one.breadth < _BROADEST or one.width < length / 50]
    footed = {one for one in rises if abs(one.tilt) < _LEVEL or flares_out(one, trace)}
    bells = _without_humps([one for one in rises if one.is_bell and one in footed])
    places, widths = np.reshape([(one.apex, one.width) for one in bells], (-1, 2)).T

    def is_peak(rise: Rise) -> bool:
        usual = np.interp(rise.apex, places, widths) if bells else 0.0
        is_narrow = rise.breadth < 0.03 or rise.width < max(2.5 * usual, length / 100)
        if rise not in footed:  # a dip may have taken one foot, but beside a peak it is a corner
            is_alone = (np.abs(places - rise.apex) > 4 * rise.width + widths).all()
            return bool(is_narrow and is_alone and rise.lopsidedness < 2.5 and min(rise.feet) > 1.7)
        if rise.is_bell:
            return rise in bells
        if rise.pointedness < 1.35:  # two tops that have merged, or else a plateau
            return bool(rise.width < 2 * usual and rise.breadth < 0.1)
        if rise.width < 1.5 * usual and rise.lopsidedness < 4:
            return True
        if rise.is_rounded:
            return bool(is_narrow and min(rise.feet) > 1.6)
        # An overloaded peak is a triangle, but it ends at the level at which it began.
        is_slim = rise.breadth < 0.12 or rise.width < length / 100
        return is_slim and abs(rise.tilt) < _LEVEL and rise.base > 1.65 * rise.width

    return [one for one in rises if is_peak(one) or _is_in_cluster(one, trace)]


def _without_humps(bells: list[Rise]) -> list[Rise]:
    """Less those that are far broader than the rest, even if widths grow with time."""
    if not bells:
        return []
    sizes = np.array([(one.width, one.breadth) for one in bells])
    weights = [(one.height / one.width) ** 0.5 for one in bells]
    usual = np.quantile(sizes, 0.5, axis=0, method="inverted_cdf", weights=weights)
    return [
        one
        for one, ratio in zip(bells, (sizes / usual).min(axis=1), strict=True)
        if ratio < (12 if one.breadth < 0.18 and min(one.feet) > 1.75 else 3)
    ]


def _is_in_cluster(rise: Rise, trace: EvenTrace) -> bool:
    """Whether it is one of several tops of a larger rise that has a peak's feet."""
    if abs(rise.tilt) < 0.1:
        return False
    top = min(max(rise.apex, 1), len(trace.signal) - 2)
    whole = rise_at(trace, 0, top, len(trace.signal) - 1, 0, 4 * rise.width)
    if whole is None or not whole.ends[0] < rise.apex < whole.ends[1]:
        return False
    floor = np.interp(rise.apex, whole.ends, trace.signal[list(whole.ends)])
    return bool(
        trace.signal[rise.apex] - floor > max(1.3 * rise.height, 0.15 * whole.height)
        and whole.breadth < 0.3
        and rise.width < 0.8 * whole.width
        and abs(whole.tilt) < 0.5
        and min(whole.feet) > 1.2
        and flares_out(whole, trace)
    )


def flares_out(rise: Rise, trace: EvenTrace) -> bool:
    """Whether both flanks level off into feet. Beside a corner or a step, one runs straight on."""
    signal = trace.smoothed_for(rise.width, rise.height)
    places = rise.apex + np.outer([-rise.halves[0], rise.halves[1]], [0.6, 1.8, 3.0])
    values = np.interp(places, np.arange(len(signal)), signal)
    return bool((values @ [0.5, -1, 0.5]).min() > 0.1 * rise.height)
