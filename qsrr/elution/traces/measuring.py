"""The times, heights, areas and widths of a trace's peaks."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.elution.traces.flanks import Outline, valleys_between
from qsrr.elution.traces.sampling import EvenTrace, distances_to
from qsrr.elution.traces.separating import Parts, separate

_SIGMAS_AT_HALF_HEIGHT = float(np.sqrt(2 * np.log(2)))
_FEWEST_TIMES = 10
_SHOULDER = 0.3  # of the threshold: the least that a peak must rise above its valley
_NOTABLE_DIP = 0.2  # of the tallest peak
_ON_A_TAIL = 0.05  # a valley under this share of a peak's height lies on its tail


class TracePeaks(NamedTuple):
    """`sigmas` has each peak's front and back."""

    times: Floats
    heights: Floats
    areas: Floats
    sigmas: Floats
    thetas: Floats
    baseline: Floats
    is_saturated: bool = False
    is_inverted: bool = False
    """The peaks point down. Their heights and areas are given as positive all the same."""
    under_threshold: tuple[float, ...] = ()
    """The heights of the peaks that were too small to list, as shares of the tallest."""
    disturbances: tuple[float, ...] = ()
    """The times of swings that were taken for the gradient's return to its start."""
    suspects: tuple[float, ...] = ()
    """The times of listed peaks that may be such swings too."""
    dips: tuple[float, ...] = ()
    """The times of peaks that point the other way, and are of a size with the others."""

    @property
    def resolutions(self) -> Floats:
        return np.diff(self.times) / (2 * (self.sigmas[:-1, 1] + self.sigmas[1:, 0]))


def measure_trace(times: Floats, signal: Floats, least_height: float = 0.01) -> TracePeaks:
    """Find the peaks that reach `least_height` of the tallest, and stand clear of the noise."""
    none = np.zeros(0)
    nothing = TracePeaks(none, none, none, np.zeros((0, 2)), none, signal)
    if len(np.unique(times)) < _FEWEST_TIMES or np.ptp(signal) == 0:
        return nothing
    trace = EvenTrace.of(times, signal)
    parts, is_inverted = separate(trace)
    sign = -1 if is_inverted else 1
    trace = trace.with_signal(sign * trace.signal)
    tallest = max((one.height for one in parts.peaks), default=0)
    found = _measured(trace, parts, least_height) if parts.peaks else nothing

    def times_of(outlines: list[Outline], least_height: float = least_height) -> tuple[float, ...]:
        return tuple(
            float(trace.times[one.apex]) for one in outlines if one.height > least_height * tallest
        )

    return found._replace(
        baseline=sign * np.interp(times, trace.times, parts.baseline),
        is_inverted=is_inverted,
        disturbances=times_of(parts.disturbances),
        suspects=times_of(parts.suspects),
        dips=times_of(parts.dips, _NOTABLE_DIP),
    )


def _measured(trace: EvenTrace, parts: Parts, least_height: float) -> TracePeaks:
    net, flat = trace.with_signal(trace.signal - parts.baseline), trace.flat_tops()
    peaks = _without_shoulders(parts.peaks, net, least_height)
    valleys = valleys_between(peaks, net)
    edges = list(pairwise([0, *valleys.tolist(), len(net.signal) - 1]))
    places, heights = np.transpose([_top(one, net, flat) for one in peaks])
    halves = _half_widths(peaks, places, heights, edges, net)
    is_listed = heights >= least_height * heights.max()
    listed = [one for one, is_kept in zip(peaks, is_listed, strict=True) if is_kept]
    lows = valleys_between(listed, net)
    floors = [
        net.smoothed(min(one.width, other.width) / 2)[one.apex : other.apex].min()
        for one, other in pairwise(listed)
    ]
    return TracePeaks(
        trace.times[0] + trace.step * places[is_listed],
        heights[is_listed],
        trace.step * _areas(peaks, edges, net)[is_listed],
        trace.step * halves[is_listed] / _SIGMAS_AT_HALF_HEIGHT,
        np.clip(1 - floors / np.interp(lows, places[is_listed], heights[is_listed]), 0, 1),
        parts.baseline,
        any(first <= place <= last for first, last in flat for place in places),
        under_threshold=tuple((heights[~is_listed] / heights.max()).tolist()),
    )


def _without_shoulders(peaks: list[Outline], net: EvenTrace, least_height: float) -> list[Outline]:
    """A ripple high on a taller peak's flank belongs to that peak."""
    least = _SHOULDER * least_height * max(one.height for one in peaks)
    floors = net.signal[valleys_between(peaks, net)]
    is_shoulder = np.zeros(len(peaks), dtype=bool)
    for n, floor in enumerate(floors):
        lower = n if peaks[n].height < peaks[n + 1].height else n + 1
        is_shoulder[lower] |= peaks[lower].height - floor < min(least, floor)
    return [one for one, is_lost in zip(peaks, is_shoulder, strict=True) if not is_lost]


def _areas(peaks: list[Outline], edges: list[tuple[int, int]], net: EvenTrace) -> Floats:
    """Split at the valleys. A tail that runs on under a neighbour goes back to its own peak."""
    noise = net.noise.size
    spans = [_span(one, *own, net) for one, own in zip(peaks, edges, strict=True)]
    areas = np.array([np.trapezoid(net.signal[a : b + 1].clip(-3 * noise)) for a, b in spans])
    split = areas.copy()
    for n, one in enumerate(peaks):
        for other, valley in ((n - 1, edges[n][0]), (n + 1, edges[n][1])):
            if 0 <= other < len(peaks) and net.signal[valley] < _ON_A_TAIL * one.height:
                tail = min(np.trapezoid(one.signal(*spans[other])[0]), 0.8 * split[other])
                areas[n] += tail
                areas[other] -= tail
    return areas


def _span(peak: Outline, first: int, last: int, net: EvenTrace) -> tuple[int, int]:
    """As far as the outline goes, and on over any shoulder until the baseline is reached."""
    level = max(1e-4 * peak.height, 0.1 * net.noise.size)
    start, end = np.clip(peak.span(level, len(net.signal)), first, last)
    first = min(max(first, int(peak.apex - 7 * peak.width)), start)
    last = max(min(last, int(peak.apex + 7 * peak.width)), end)
    down = first + np.flatnonzero(net.signal[first : last + 1] < 2 * net.noise.size + level)
    return down[down <= start].max(initial=first), down[down >= end].min(initial=last)


def _top(peak: Outline, net: EvenTrace, flat: Ints) -> tuple[float, float]:
    """The apex between points, and its height, from a parabola."""
    for first, last in flat:
        if first - 1 <= peak.apex <= last + 1:
            return (first + last) / 2, float(net.signal[(first + last) // 2])
    signal, half = net.smoothed_for(peak.width, peak.height), min(peak.front.half, peak.back.half)
    reach = max(1, int(half / 3))
    first = max(peak.apex - reach, 0)
    apex = first + int(signal[first : peak.apex + reach + 1].argmax())
    near = np.arange(max(apex - reach, 0), min(apex + reach + 1, len(signal)))
    if len(near) < 3:
        return apex, float(signal[apex])
    parabola = np.polyfit(near - apex, signal[near], 2)
    is_bent = parabola[0] < -1e-9 * peak.height
    offset = np.clip(-parabola[1] / parabola[0] / 2, -reach, reach) if is_bent else 0
    return apex + offset, max(float(np.polyval(parabola, offset)), 0.8 * peak.height)


def _half_widths(
    peaks: list[Outline],
    places: Floats,
    heights: Floats,
    edges: list[tuple[int, int]],
    net: EvenTrace,
) -> Floats:
    halves = np.full((len(peaks), 2), np.nan)
    for n, (one, (first, last)) in enumerate(zip(peaks, edges, strict=True)):
        signal = net.smoothed_for(one.width, one.height)
        half = np.array([heights[n] / 2 / signal[one.apex]])
        offset = places[n] - one.apex
        halves[n, 0] = distances_to(half, signal[first : one.apex + 1][::-1])[0] + offset
        halves[n, 1] = distances_to(half, signal[one.apex : last + 1])[0] - offset
    halves[halves <= 0] = np.nan
    # Where a neighbour hides one side the other stands in; where both are hidden, the other peaks.
    halves = np.where(np.isnan(halves), halves[:, ::-1], halves)
    known = halves[np.isfinite(halves)]
    fallback = np.median(known) if len(known) else np.ptp(places) if len(places) > 1 else 1.0
    return np.nan_to_num(halves, nan=float(fallback))
