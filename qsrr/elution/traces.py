"""Peaks, widths and valleys of a detector trace."""

from typing import NamedTuple

import numpy as np
from scipy import signal as filters

from qsrr.arrays import Floats

_SIGMAS_AT_HALF_HEIGHT = float(np.sqrt(2 * np.log(2)))
_NOISE_MULTIPLE = 10.0


class TracePeaks(NamedTuple):
    times: Floats
    resolutions: Floats
    thetas: Floats


def measure_trace(times: Floats, signal: Floats, least_prominence: float = 0.01) -> TracePeaks:
    """Find peaks that stand out by `least_prominence` of the tallest, and clear of the noise."""
    noise = 1.4826 * float(np.median(np.abs(np.diff(signal, 2)))) / np.sqrt(6)
    signal = signal - _baseline(times, signal, noise)
    threshold = max(least_prominence * signal.max(), _NOISE_MULTIPLE * noise, 1e-300)
    apexes = filters.find_peaks(signal, prominence=threshold)[0]
    valleys = [a + int(signal[a:b].argmin()) for a, b in zip(apexes, apexes[1:], strict=False)]
    edges = [0, *valleys, len(signal) - 1]
    halves = np.array(
        [
            [_half_width(times, signal, apex, edges[number + side]) for side in (0, 1)]
            for number, apex in enumerate(apexes)
        ]
    ).reshape(-1, 2)
    # Where a neighbour hides one side the other stands in; where both are hidden, the other peaks.
    halves = np.where(np.isnan(halves), halves[:, ::-1], halves)
    known = halves[np.isfinite(halves)]
    fallback = np.median(known) if len(known) else np.ptp(times[apexes]) if len(apexes) else 1.0
    sigmas = np.nan_to_num(halves, nan=fallback) / _SIGMAS_AT_HALF_HEIGHT
    line = np.interp(times[valleys], times[apexes], signal[apexes]) if valleys else np.ones(0)
    thetas = np.clip(1 - signal[valleys] / line, 0, 1)
    gaps = np.diff(times[apexes])
    return TracePeaks(times[apexes], gaps / (2 * (sigmas[:-1, 1] + sigmas[1:, 0])), thetas)


def _baseline(times: Floats, signal: Floats, noise: float) -> Floats:
    """A straight line through the points that do not rise above it."""
    quiet = np.ones(len(signal), dtype=bool)
    for _ in range(50):
        line = np.polyval(np.polyfit(times[quiet], signal[quiet], 1), times)
        lower = quiet & (signal <= line + 2 * noise + 1e-6 * np.ptp(signal))
        if lower.sum() == quiet.sum() or lower.sum() < max(3, len(signal) // 20):
            break
        quiet = lower
    return line


def _half_width(times: Floats, signal: Floats, apex: int, edge: int) -> float:
    path = np.arange(apex, edge + np.sign(edge - apex), np.sign(edge - apex))
    below = np.flatnonzero(signal[path] <= signal[apex] / 2)
    if len(below) == 0 or below[0] == 0:
        return np.nan
    pair = path[[below[0], below[0] - 1]]
    return abs(float(np.interp(signal[apex] / 2, signal[pair], times[pair])) - times[apex])
