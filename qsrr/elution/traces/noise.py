"""How noisy a trace is, even where peaks leave no quiet stretch."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy import signal as filters

from qsrr.arrays import Floats, Ints

_FEWEST_TROUGHS = 6
# Of the absolute values of a normal distribution.
_DECILE_OF_NORMAL, _MEDIAN_OF_NORMAL = 0.1257, 0.6745
_TROUGH_SCATTER = 0.7  # that of white noise's troughs, in its standard deviations
_LONGEST_MEMORY = 30.0
_FINEST_SHARE = 2e-6  # of the signal's range, for a trace that has no noise


class Noise(NamedTuple):
    """The standard deviation, and the number of points that make one independent reading."""

    size: float
    memory: float


def measure_noise(times: Floats, signal: Floats) -> Noise:
    """From the troughs that have no peak between them, of which even a crowded trace has some."""
    # A steep drift would leave the noise no troughs.
    level = max(signal, signal - _rough_trend(times, signal), key=lambda one: len(_troughs(one)))
    size, quiet = _between_troughs(times, level)
    misses = np.abs(_signed_misses(times, level))
    if len(quiet):
        quick = np.median(misses[quiet - 1]) / _MEDIAN_OF_NORMAL
        size = _with_slow_noise(times, level, size)
        memory = np.clip(2 * (size / max(quick, size / 100)) ** 2 - 1, 1, _LONGEST_MEMORY)
    else:
        size, memory = np.quantile(misses, 0.1) / _DECILE_OF_NORMAL, 1
    rounding = _rounding(signal)
    if size < rounding:  # the steps of a rounded drift are long
        memory = _LONGEST_MEMORY
    floor = max(_FINEST_SHARE * np.ptp(signal), 1e-12 * np.abs(signal).max())
    return Noise(float(max(size, rounding, floor)), float(memory))


def local_noise(times: Floats, signal: Floats) -> Floats:
    """The noise about each point, which may grow with the signal or during the run.

    A narrow peak's own bends add to it.
    """
    jitter = np.abs(np.diff(_signed_misses(times, signal), 2)) * np.sqrt(6 / 70)
    return ndimage.median_filter(np.pad(jitter, 2, mode="edge"), 15) / _MEDIAN_OF_NORMAL


def _rough_trend(times: Floats, signal: Floats) -> Floats:
    """A polynomial through the lowest points of 24 stretches, less those that lie on peaks."""
    parts = np.array_split(np.arange(len(signal)), 24 if len(signal) > 240 else 2)
    lowest = np.array([part[signal[part].argmin()] for part in parts])
    for _ in range(len(parts) // 4 + 1):
        line = np.polynomial.Chebyshev.fit(times[lowest], signal[lowest], len(parts) // 4)
        span = times[lowest[[0, -1]]]
        lowest = np.delete(lowest, (signal[lowest] - line(times[lowest])).argmax())
    return line(times.clip(*span))


def _troughs(signal: Floats) -> Ints:
    return filters.find_peaks(-signal)[0]


def _signed_misses(times: Floats, values: Floats) -> Floats:
    """Each value's distance to the line between its neighbours, scaled to the values' noise."""
    share = (times[1:-1] - times[:-2]) / (times[2:] - times[:-2])
    misses = values[1:-1] - (1 - share) * values[:-2] - share * values[2:]
    return misses / np.sqrt(1 + share**2 + (1 - share) ** 2)


def _between_troughs(times: Floats, signal: Floats) -> tuple[float, Ints]:
    """The noise by the scatter of its own troughs, and the points about them; none if too few."""
    troughs = _troughs(signal)
    if len(troughs) < _FEWEST_TROUGHS + 2:
        return 0.0, troughs[:0]
    misses = np.abs(_signed_misses(times[troughs], signal[troughs])) / _TROUGH_SCATTER
    swings = np.maximum.reduceat(signal, troughs)[:-1] - signal[troughs[:-1]]
    swings = np.maximum(swings[:-1], swings[1:])
    size = np.quantile(misses, 0.3) / 0.385
    for _ in range(6):
        is_noise = (swings < 7 * size) & (misses < 5 * size)
        if is_noise.sum() < _FEWEST_TROUGHS:
            return 0.0, troughs[:0]
        size = np.median(misses[is_noise]) / _MEDIAN_OF_NORMAL
    if np.median(np.diff(troughs)[1:][is_noise]) > max(len(signal) / 80, 10):
        return 0.0, troughs[:0]
    is_quiet = np.repeat(is_noise, np.diff(troughs)[1:])
    return float(size), troughs[1] + np.flatnonzero(is_quiet)


def _with_slow_noise(times: Floats, signal: Floats, quick: float) -> float:
    """Slow noise shows only over longer stretches, if enough of them hold no peak."""
    size = quick
    for length in (16, 32, 64, 128, 256):
        if len(signal) < 12 * length:
            break
        scatters = _about_parabolas(times, signal, length)
        quiet = scatters[scatters < 2.5 * size]
        if len(quiet) < len(scatters) / 4:
            break
        size = max(size, min(float(np.median(quiet)), 3 * quick))
    return size


def _about_parabolas(times: Floats, signal: Floats, length: int) -> Floats:
    count = len(signal) // length
    clock, stretches = (one[: count * length].reshape(count, length) for one in (times, signal))
    clock = (clock - clock.mean(axis=1, keepdims=True)) / np.ptp(clock, axis=1, keepdims=True)
    parabolas = np.linalg.qr(clock[..., None] ** np.arange(3))[0]
    fitted = np.einsum("spk,sk->sp", parabolas, np.einsum("spk,sp->sk", parabolas, stretches))
    return (stretches - fitted).std(axis=1, ddof=3)


def _rounding(signal: Floats) -> float:
    """The noise of a signal in whole counts, which may flicker by a count either way."""
    return 0.4 * float(np.diff(np.unique(signal)).min()) if np.ptp(signal) else 0.0


def without_spikes(signal: Floats, noise: float) -> Floats:
    """A lone point far from neighbours that hardly move is electrical."""
    base = ndimage.median_filter(signal, 7, mode="mirror")
    jumps = np.abs(signal - base)
    beside = np.maximum(np.roll(jumps, 1), np.roll(jumps, -1))
    steps = np.abs(np.roll(signal, 1) - np.roll(signal, -1))
    return np.where((jumps > 20 * (beside + noise)) & (jumps > 5 * steps), base, signal)
