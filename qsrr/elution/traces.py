"""Peaks, widths and valleys of a detector trace, over a baseline that may drift."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy import signal as filters

from qsrr.arrays import Floats, Ints

_SIGMAS_AT_HALF_HEIGHT = float(np.sqrt(2 * np.log(2)))
_NOISE_MULTIPLE, _SHOULDER = 9.0, 0.3
# A rise is drift if it has under some 35 plates; or is far broader than the peaks, and no bell.
_BROADEST, _FAR_BROADER = 0.4, 6.0
_TOP, _BELL = 0.2, (1.45, 2.2)  # a Gaussian is 1.76 times as wide at half height as at four fifths
_FLAT, _SPIKE, _DIP_IN_WIDTHS = 0.002, 20.0, 4
_WINDOW_IN_WIDTHS, _FOOT_IN_HALVES, _MOST_LOPSIDED = 10, 4.5, 4.0


class TracePeaks(NamedTuple):
    """`sigmas` has each peak's front and back. Areas are split at the valleys."""

    times: Floats
    heights: Floats
    areas: Floats
    sigmas: Floats
    thetas: Floats
    baseline: Floats
    is_saturated: bool = False

    @property
    def resolutions(self) -> Floats:
        return np.diff(self.times) / (2 * (self.sigmas[:-1, 1] + self.sigmas[1:, 0]))


def measure_trace(times: Floats, signal: Floats, least_height: float = 0.01) -> TracePeaks:
    """Find the peaks that reach `least_height` of the tallest, and stand clear of the noise."""
    even = np.linspace(times[0], times[-1], len(times))
    noise, step = _noise(signal), even[1] - even[0]
    raw = np.interp(even, times, _without_spikes(signal, noise))
    widths = _peak_widths(
        raw, even / step, max(least_height * np.ptp(raw), _NOISE_MULTIPLE * noise)
    )
    if len(widths) == 0:
        none = np.zeros(0)
        return TracePeaks(none, none, none, np.zeros((0, 2)), none, signal)
    window = int(widths.min() / 4) * 2 + 1
    smooth = filters.savgol_filter(raw, window, 4) if window > 5 else raw.copy()
    for first, last in (flat := _flat_tops(raw)):  # smoothing would leave a horn at each end
        near = slice(max(first - window, 0), last + window)
        smooth[near] = raw[near]
    baseline, apexes = _baseline_and_apexes(smooth, even / step, widths.max(), least_height, noise)
    net = smooth - baseline
    for first, last in flat:
        apexes = np.union1d(apexes[(apexes < first) | (apexes > last)], [(first + last) // 2])
    apexes = apexes[net[apexes] >= max(least_height * net[apexes].max(initial=0), 3 * noise)]
    valleys = [a + int(net[a:b].argmin()) for a, b in pairwise(apexes)]
    edges = [0, *valleys, len(net) - 1]
    halves = _half_widths(net, apexes, edges)
    feet = np.column_stack([apexes, apexes]) + 3 * _FOOT_IN_HALVES * halves * [-1, 1]
    feet = (
        feet.clip(np.array(edges[:-1])[:, None], np.array(edges[1:])[:, None]).round().astype(int)
    )
    areas = np.array(
        [np.trapezoid(net[first : last + 1].clip(-3 * noise), dx=step) for first, last in feet]
    )
    places = np.array([_top(net, *pair) for pair in zip(apexes, halves.min(axis=1), strict=True)])
    line = np.interp(valleys, apexes, net[apexes]) if valleys else np.ones(0)
    return TracePeaks(
        even[0] + step * places,
        net[apexes],
        areas,
        step * halves / _SIGMAS_AT_HALF_HEIGHT,
        np.clip(1 - net[valleys] / line, 0, 1),
        np.interp(times, even, baseline),
        len(flat) > 0,
    )


def _noise(signal: Floats) -> float:
    """From the quieter stretches, as a detector's filter hides noise from neighbouring points."""
    size = max(10, len(signal) // 60)
    stretches = signal[: len(signal) // size * size].reshape(-1, size)
    slow = np.quantile(filters.detrend(stretches).std(axis=1), 0.25)
    quick = 1.4826 * np.median(np.abs(np.diff(signal, 2))) / np.sqrt(6)
    rounding = np.diff(np.unique(signal), append=np.inf).min() / np.sqrt(12)
    quick = max(quick, rounding if rounding < 0.02 * np.ptp(signal) else 0)
    # In a trace crowded with peaks no stretch is quiet.
    return float(max(quick, min(slow, 30 * quick), 1e-9 * np.abs(signal).max(), 1e-300))


def _without_spikes(signal: Floats, noise: float) -> Floats:
    """A lone point far above neighbours that hardly rise is electrical."""
    base = ndimage.median_filter(signal, 7, mode="nearest")
    rises = signal - base
    beside = np.maximum(np.abs(np.roll(rises, 1)), np.abs(np.roll(rises, -1)))
    return np.where(rises > _SPIKE * (beside + noise), base, signal)


def _peak_widths(signal: Floats, places: Floats, prominence: float) -> Floats:
    """In points, at half height, of the rises that are no drift and no spike."""
    apexes, about = filters.find_peaks(signal, prominence=prominence, width=1.2)
    widths, heights = about["widths"], about["prominences"]
    shares = widths / np.maximum(places[apexes], 1)
    pointedness = widths / filters.peak_widths(signal, apexes, _TOP)[0]
    sides = np.array([apexes - about["left_ips"], about["right_ips"] - apexes]) + 0.5
    is_bell = (pointedness > _BELL[0]) & (pointedness < _BELL[1])
    is_bell &= sides.max(axis=0) < _BELL[1] * sides.min(axis=0)
    kept = (shares < _BROADEST) & (is_bell | (shares < _BROADEST / 4))
    if kept.sum() > 1:
        weights = (heights / widths**0.5)[kept]
        usual = [
            np.quantile(one[kept], 0.5, method="inverted_cdf", weights=weights)
            for one in (widths, shares)
        ]
        kept &= is_bell | (widths < _FAR_BROADER * usual[0]) | (shares < _FAR_BROADER * usual[1])
    return widths[kept]


def _flat_tops(signal: Floats) -> Ints:
    """The first and last point of each stretch in which the detector was saturated."""
    level = signal.max() - _FLAT * np.ptp(signal)
    about = filters.find_peaks(np.minimum(signal, level), height=level, plateau_size=4, width=0)[1]
    is_flat = about["plateau_sizes"] > about["widths"] / 4
    return np.column_stack([about["left_edges"], about["right_edges"]])[is_flat]


def _baseline_and_apexes(
    signal: Floats, places: Floats, widest: float, least_height: float, noise: float
) -> tuple[Floats, Ints]:
    """A morphological opening shows where the peaks are; a smooth line then bridges them."""
    from pybaselines import Baseline

    fitter, count = Baseline(), len(signal)
    half_window = int(min(_WINDOW_IN_WIDTHS * widest / 2, count / 4)) + 1
    rough = signal - fitter.tophat(signal, half_window=half_window)[0]
    noise = max(noise, float(np.quantile(rough, 0.2)) / 2)  # a detector's filter hides some
    prominence = max(_SHOULDER * least_height * rough.max(), _NOISE_MULTIPLE * noise)
    apexes, about = filters.find_peaks(rough, prominence=prominence, width=1.2)
    sides = np.array([apexes - about["left_ips"], about["right_ips"] - apexes]) + 0.5
    # The opening cuts the corners of a drift off, and leaves them as lopsided or broad peaks.
    is_narrow = about["widths"] <= np.minimum(1.5 * widest + 2, _BROADEST * places[apexes])
    kept = is_narrow & (
        (sides.max(axis=0) < _MOST_LOPSIDED * sides.min(axis=0))
        | (about["widths"] > 0.7 * widest) & (about["prominences"] > 0.3 * rough.max())
    )
    is_free = np.ones(count, dtype=bool)
    floor = np.quantile(rough, 0.25) + 3 * noise
    for apex, front, back in zip(apexes[kept], *sides[:, kept], strict=True):
        first, last = int(apex - _FOOT_IN_HALVES * front), int(apex + _FOOT_IN_HALVES * back) + 1
        is_free[max(first, 0) : last] = False
        # The tail, and whatever is fused with the peak.
        wide = slice(
            max(int(apex - 3 * _FOOT_IN_HALVES * front), 0), int(apex + 3 * _FOOT_IN_HALVES * back)
        )
        is_free[wide] &= rough[wide] < floor + 0.002 * rough[apex]
    is_free[[0, -1]] |= rough[[0, -1]] <= floor
    free = np.flatnonzero(is_free)
    if len(free) < 2:
        return signal - rough, apexes[kept]
    # A median, so that the line does not follow a negative peak.
    level = ndimage.median_filter(signal[free], int(_DIP_IN_WIDTHS * widest) | 1, mode="nearest")
    return np.interp(np.arange(count), free, level), apexes[kept]


def _half_widths(signal: Floats, apexes: Ints, edges: list[int]) -> Floats:
    halves = np.array(
        [
            [_half_width(signal, apex, edges[n + side]) for side in (0, 1)]
            for n, apex in enumerate(apexes)
        ]
    ).reshape(-1, 2)
    # Where a neighbour hides one side the other stands in; where both are hidden, the other peaks.
    halves = np.where(np.isnan(halves), halves[:, ::-1], halves)
    known = halves[np.isfinite(halves)]
    fallback = np.median(known) if len(known) else np.ptp(apexes) if len(apexes) > 1 else 1.0
    return np.nan_to_num(halves, nan=float(fallback))


def _half_width(signal: Floats, apex: int, edge: int) -> float:
    path = np.arange(apex, edge + np.sign(edge - apex), np.sign(edge - apex) or 1)
    below = np.flatnonzero(signal[path] <= signal[apex] / 2)
    if len(below) == 0 or below[0] == 0:
        return np.nan
    pair = path[[below[0], below[0] - 1]]
    return abs(float(np.interp(signal[apex] / 2, signal[pair], pair)) - apex)


def _top(signal: Floats, apex: int, half_width: float) -> float:
    """The apex between points, from a parabola."""
    reach = max(1, int(half_width / 3))
    near = np.arange(max(apex - reach, 0), min(apex + reach + 1, len(signal)))
    curvature, slope, _ = np.polyfit(near - apex, signal[near], 2)
    return float(
        apex
        + (
            np.clip(-slope / curvature / 2, -reach, reach)
            if curvature < -1e-9 * abs(signal[apex])
            else 0
        )
    )
