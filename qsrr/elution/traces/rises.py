"""The rises of a trace, each measured without any baseline."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy import signal as filters

from qsrr.arrays import Floats, Ints
from qsrr.elution.traces.sampling import EvenTrace, distances_to

_LEAST_RISE = 6.0  # in standard deviations of the noise
_SHARES = np.array([0.8, 0.5, 0.05])
_WINDOW_IN_HALVES = 4.0


class Rise(NamedTuple):
    """Measured above the tangent that touches the trace on both sides, so no slope distorts it.

    The pairs are for the front and the back. A Gaussian has a `pointedness` of 1.76, and `feet`
    of 2.08; a sine wave has 1.69 and 1.71; a triangle has 2.5 and 1.9.
    """

    apex: int
    height: float
    halves: tuple[float, float]
    """The distance from the apex at half height."""
    feet: tuple[float, float]
    """The distance at 5 % of the height, over that at half height."""
    pointedness: float
    """The width at half height, over that at four fifths."""
    ends: tuple[int, int]
    tilt: float
    """The tangent's climb from end to end, over the height."""
    breadth: float
    """The width at half height, over the time since the injection."""

    @property
    def width(self) -> float:
        return sum(self.halves)

    @property
    def base(self) -> float:
        """The width at 5 % of the height."""
        return float(np.dot(self.halves, self.feet))

    @property
    def lopsidedness(self) -> float:
        return (max(self.halves) + 0.5) / (min(self.halves) + 0.5)

    @property
    def is_rounded(self) -> bool:
        """Neither a corner nor a plateau. A few points cannot show that."""
        return (self.width < 5 or 1.4 < self.pointedness < 2.25) and self.lopsidedness < 3

    @property
    def is_bell(self) -> bool:
        return self.is_rounded and max(self.feet) > 1.92 and min(self.feet) > 1.5


def find_rises(trace: EvenTrace) -> list[Rise]:
    """Every top that stands clear of the noise, in order of time."""
    tops, prominences = _tops(trace)
    limits = [0, *tops.tolist(), len(trace.signal) - 1]
    rises = (
        rise_at(trace, limits[n], limits[n + 1], limits[n + 2], one)
        for n, one in enumerate(prominences)
    )
    near = (
        one
        for one, top in zip(rises, tops, strict=True)
        if one and abs(one.apex - top) <= one.width
    )
    return sorted({rise.apex: rise for rise in near}.values())


def _tops(trace: EvenTrace) -> tuple[Ints, Floats]:
    calm = ndimage.convolve1d(trace.signal, [0.2, 0.6, 0.2], mode="nearest")
    least = _LEAST_RISE * trace.noise.size
    # Equal tops, as whole counts give, would each be as prominent as the whole peak.
    calm += np.linspace(0, 1e-3 * least, len(calm))
    tops, about = filters.find_peaks(calm, prominence=least, width=0, wlen=_reach(len(calm)))
    if len(tops) < 2:
        return tops, about["prominences"]
    heights, widths = about["prominences"], about["widths"]
    usual = np.quantile(widths, 0.5, method="inverted_cdf", weights=(heights / heights.max()) ** 2)
    is_noise = heights < _LEAST_RISE * trace.local_noise[tops]
    is_kept = ~(is_noise & (widths < usual / 2.5))
    return tops[is_kept], heights[is_kept]


def _reach(length: int) -> int | None:
    """Searching all of a long, drifting trace from each of its wiggles would take minutes."""
    return length // 8 if length > 40_000 else None


def rise_at(
    trace: EvenTrace, before: int, top: int, after: int, prominence: float, start: float = 6.0
) -> Rise | None:
    """Widen a window about the top until it holds the rise's feet, or meets the next tops."""
    reach, rise = np.full(2, start), None
    # A ripple on a tall top is not the rise.
    least = np.clip(
        prominence / 2,
        (_LEAST_RISE - 1) * trace.noise.size,
        15 * max(trace.noise.size, trace.local_noise[top]),
    )
    for _ in range(30):
        first, last = max(int(top - reach[0]), before), min(int(top + reach[1]) + 1, after)
        signal = trace.smoothed_for(min(reach) / 3, rise.height if rise else 0)
        rise = above_tangent(trace, signal, first, top, last)
        if rise is None or rise.height < least:
            rise, wanted = None, 2 * reach
        else:
            offset = np.array([top - rise.apex, rise.apex - top])
            wanted = offset + _WINDOW_IN_HALVES * np.array(rise.halves)
        grows = (wanted > reach) & [first > before, last < after]
        if not grows.any():
            break
        reach = np.where(grows, 1.15 * wanted, reach)
    return rise


def above_tangent(trace: EvenTrace, signal: Floats, first: int, top: int, last: int) -> Rise | None:
    front, back = np.arange(first, top), np.arange(top + 1, last + 1)
    start, end = first, last
    for _ in range(8):
        end = int(back[((signal[back] - signal[start]) / (back - start)).argmin()])
        earlier = start
        start = int(front[((signal[end] - signal[front]) / (end - front)).argmax()])
        if start == earlier:
            break
    climb = signal[end] - signal[start]
    above = (
        signal[start : end + 1] - signal[start] - climb / (end - start) * np.arange(end - start + 1)
    )
    apex = int(above.argmax())
    if above[apex] < 1e-3 * trace.noise.size:
        return None
    tops, halves, feet = np.transpose([distances_to(_SHARES, above[apex::way]) for way in (-1, 1)])
    if not np.isfinite(feet).all():
        return None
    # Noise moves the highest point about the top, whose middle is steadier.
    shift = round((tops[1] - tops[0]) / 2)
    halves, feet = halves + [shift, -shift], feet + [shift, -shift]
    apex += start + shift
    return Rise(
        apex=apex,
        height=float(above.max()),
        halves=tuple(halves.tolist()),
        feet=tuple((feet / halves).tolist()),
        pointedness=float(halves.sum() / tops.sum()),
        ends=(start, end),
        tilt=float(climb / above.max()),
        breadth=float(halves.sum() / max(apex + max(trace.times[0], 0) / trace.step, 1)),
    )
