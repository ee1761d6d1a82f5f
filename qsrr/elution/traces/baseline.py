"""A baseline that is as stiff as the trace allows, and bridges its peaks."""

import numpy as np
from scipy import linalg, ndimage

from qsrr.arrays import Bools, Floats
from qsrr.elution.traces.flanks import Outline, fused_groups, summed, usual_widths
from qsrr.elution.traces.sampling import EvenTrace

_KNOTS_IN_WIDTH = 3
_STIFFEST = 60.0  # the smoothing length, in knots
_MISFIT = 3.5  # in standard errors
_SOFTENING, _MOST_SOFTENINGS = 3.5, 22
_INSIDE = 0.06  # above this share of the peaks' height, no point holds the baseline


def fit_baseline(trace: EvenTrace, peaks: list[Outline], dips: list[Outline]) -> Floats:
    """A penalised spline (Eilers, Anal. Chem. 75, 3631) through the trace less its peaks.

    A point counts for less, the less sure the peaks' share of it is. So the valleys of a crowded
    trace hold the line where nothing better does.
    """
    likely, doubt = summed(peaks, trace)
    doubt += summed(dips, trace).sum(axis=0)
    noise = max(trace.noise.size, 5e-4 * min((one.height for one in peaks), default=0))
    knots = _knots(usual_widths(peaks, len(likely)))
    spacing = np.interp(np.arange(len(likely)), knots, np.gradient(knots))
    # An outline's error is the same at neighbouring points, so it does not average out.
    weights = 1 / (trace.noise.memory + 2 * spacing * (doubt / noise) ** 2)
    weights[_is_inside(peaks, likely)] *= 1e-6
    middle = np.median(trace.signal)
    values = (trace.signal - likely - middle) / noise
    return middle + noise * _spline(knots, values, weights, _STIFFEST, _MOST_SOFTENINGS)


def fit_trend(trace: EvenTrace, widths: Floats, stiffness: float) -> Floats:
    """A line that follows nothing narrower than `stiffness` times these widths."""
    weights = np.ones(len(widths))
    return _spline(_knots(widths), trace.signal, weights, stiffness * _KNOTS_IN_WIDTH, 0)


def _is_inside(peaks: list[Outline], likely: Floats) -> Bools:
    if not peaks:
        return np.zeros(len(likely), dtype=bool)
    places, heights = [one.apex for one in peaks], [one.height for one in peaks]
    is_inside = likely > _INSIDE * np.interp(np.arange(len(likely)), places, heights)
    for group in fused_groups(peaks):
        is_inside[group[0].apex : group[-1].apex] = True
    return is_inside


def _knots(widths: Floats) -> Floats:
    """Closer together where the peaks are narrow."""
    counted = np.cumsum(1 / np.clip(widths / _KNOTS_IN_WIDTH, 2, max(len(widths) / 150, 2)))
    evenly = np.linspace(counted[0], counted[-1], int(counted[-1]) + 3)
    return np.interp(evenly, counted, np.arange(len(widths)))


def _spline(
    knots: Floats, values: Floats, weights: Floats, length: float, softenings: int
) -> Floats:
    """It starts stiff, and is softened wherever it misses the points by more than their noise."""
    points, count = np.arange(len(values)), len(knots)
    places = np.interp(points, knots, np.arange(count))
    left = places.astype(int).clip(0, count - 2)
    share = places - left

    def at_knots(before: Floats, after: Floats) -> Floats:
        lower = np.bincount(left, weights * before, count).astype(float)
        return lower + np.bincount(left + 1, weights * after, count)

    own = at_knots((1 - share) ** 2, share**2)
    shared = np.bincount(left, weights * share * (1 - share), count)
    target, support = at_knots((1 - share) * values, share * values), at_knots(1 - share, share)
    penalties = np.full(count - 2, length**4 * support.mean())

    def solved(penalties: Floats) -> Floats:
        bands = _bending(knots, penalties)
        bands[0] += own + 1e-14 * bands[0]
        bands[1] += shared
        return linalg.solveh_banded(bands, target, lower=True, check_finite=False)

    stiffest = penalties[0]
    for _ in range(softenings):
        line = solved(penalties)
        misses = target - own * line - shared * np.roll(line, -1) - np.roll(shared * line, 1)
        is_missed = np.zeros(count, dtype=bool)
        for size in (3, 9, 27):
            miss, held = (
                np.convolve(np.pad(one, size // 2), np.ones(size), "valid")
                for one in (misses, support)
            )
            is_missed |= ndimage.maximum_filter1d(miss**2 > _MISFIT**2 * held, 2 * size + 1)
        if not is_missed.any():
            break
        penalties[is_missed[1:-1]] /= _SOFTENING
    penalties[penalties < stiffest] /= 3  # a line that only just fits still cuts corners
    return np.interp(points, knots, solved(penalties))


def _bending(knots: Floats, penalties: Floats) -> Floats:
    """The lower bands of the penalty on second differences, which spares any straight line."""
    gaps = np.diff(knots)
    mean = (gaps[:-1] + gaps[1:]) / 2
    terms = mean / gaps[:-1], -mean / gaps[:-1] - mean / gaps[1:], mean / gaps[1:]
    bands = np.zeros((3, len(knots)))
    for column in range(3):
        for row in range(column, 3):
            bands[row - column, column : column + len(mean)] += (
                penalties * terms[row] * terms[column]
            )
    return bands
