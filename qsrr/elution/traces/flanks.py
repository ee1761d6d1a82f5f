"""Each peak's front and back, continued to where noise or a neighbour hides them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.elution.traces.rises import Rise
from qsrr.elution.traces.sampling import EvenTrace, distances_to

_LOWEST_SHARE = 0.003  # of the height, to which a flank is measured and not extrapolated
_HIGHEST_VALLEY = 0.3  # of the height; above it, too little of the flank shows
_FLOORLESS = 0.79  # of the gap, taken up by two Gaussians down to 5 % at a resolution of 1.4


class Flank(NamedTuple):
    """Beyond the distance `start`, ln(height / signal) = fall + slope·x + bend·x².

    That holds for a Gaussian, and with no bend for an exponential tail.
    """

    half: float
    start: float
    fall: float
    slope: float
    bend: float

    @classmethod
    def gaussian(cls, half: float) -> "Flank":
        bend, start = np.log(2) / half**2, 2 * half
        return cls(half, start, bend * start**2, 2 * bend * start, bend)

    @classmethod
    def guessed(cls, half: float, foot: float) -> "Flank":
        """From a rise's flank, whose tangent cuts its tail short. It errs on the long side."""
        half, foot, fall = 1.05 * max(half, 0.7), np.clip(foot * 1.05, 2.1, 5), -np.log(0.05)
        power = max(np.log(fall / np.log(2)) / np.log(foot) - 0.1, 1)
        return cls(
            half, foot * half, fall, power * fall / (foot * half), 0.5 * fall / (foot * half) ** 2
        )

    @classmethod
    def measured(cls, values: Floats, noise: float, is_fused: bool) -> "Flank | None":
        """From the values between the apex and the valley; None if they do not fall far enough."""
        if values.min() < -0.1 * values[0] - 4 * noise:  # a dip, and no error of the baseline
            values = values.clip(0)
        valley, blur = values.min() / values[0], noise / values[0]
        lowest = np.clip(max(5 * abs(valley), 10 * blur), _LOWEST_SHARE, 0.1)
        if valley < _HIGHEST_VALLEY and not is_fused:
            # Else a baseline that is too low would pass for a long tail, and stay too low.
            values = values - max(values.min() - 2 * noise, 0) - min(values.min() + 3 * noise, 0)
            lowest = max(lowest, 2 * blur)
        else:
            lowest = max(1.5 * valley, 2 * blur)
        if lowest > _HIGHEST_VALLEY:
            return None
        falls = np.linspace(max(np.log(2), -np.log(lowest) - 3), -np.log(lowest), 3)
        # Between few points, the root of the fall is straighter than the signal.
        roots = np.sqrt(np.log(values[0] / values.clip(1e-3 * lowest * values[0], values[0])))
        half, near, middle, far = distances_to(1 - np.sqrt([np.log(2), *falls]) / 10, 10 - roots)
        if not near < middle < far:
            return None
        inner, outer = np.diff(falls) / [middle - near, far - middle]
        bend = float(np.clip((outer - inner) / (far - near), 0, falls[2] / far**2))
        slope = np.clip(outer + bend * (far - middle), 0.5 * falls[2] / far, 2.0 * falls[2] / far)
        return cls(half, far, falls[2], slope, bend)

    def reach(self, share: float) -> float:
        """The distance beyond which the flank is surely under this share of the height."""
        return self.start + max(-np.log(share) - self.fall, 0) / self.slope

    def shares(self, distances: Floats) -> tuple[Floats, Floats]:
        """The likely share of the height at these distances, and how far that may be off."""
        beyond = (distances - self.start).clip(0)
        inside = (distances / self.start).clip(0, 1) ** (self.slope * self.start / self.fall)
        most = np.exp(-self.fall * inside - self.slope * beyond)
        likely = most * np.exp(-self.bend * beyond**2)
        return likely, 0.8 * (most - likely) + 0.35 * likely


class Outline(NamedTuple):
    apex: int
    height: float
    front: Flank
    back: Flank
    extents: tuple[float, float]
    """The distances at 5 % of the height above the tangent, which no baseline changes."""
    least_height: float
    """What it must reach above any sound baseline; zero if its shape leaves that open."""

    @classmethod
    def of_rise(cls, rise: Rise) -> "Outline":
        front, back = map(Flank.guessed, rise.halves, rise.feet)
        extents = rise.halves[0] * rise.feet[0], rise.halves[1] * rise.feet[1]
        return cls(rise.apex, rise.height, front, back, extents, 0.7 * rise.height * rise.is_bell)

    @property
    def width(self) -> float:
        return self.front.half + self.back.half

    def is_fused_with(self, later: "Outline") -> bool:
        """Whether the valley has no flat floor, as under a resolution of about 1.4."""
        gap, extents = later.apex - self.apex, self.extents[1] + later.extents[0]
        is_close = gap < min(1.8 * extents, 1.6 * (self.back.half + later.front.half))
        return is_close or _FLOORLESS * gap < extents

    def span(self, level: float, length: int) -> tuple[int, int]:
        """The first and last point at which the peak may exceed this level."""
        front, back = (one.reach(level / self.height) for one in (self.front, self.back))
        return max(int(self.apex - front), 0), min(int(self.apex + back) + 1, length - 1)

    def signal(self, first: int, last: int) -> Floats:
        """Two rows: the likely signal at these points, and how far that may be off."""
        offsets = np.arange(first, last + 1.0) - self.apex
        front = self.front.shares(-offsets[offsets < 0])
        back = self.back.shares(offsets[offsets >= 0])
        return self.height * np.hstack([front, back])


def summed(outlines: list[Outline], trace: EvenTrace) -> Floats:
    """Two rows: the likely signal of all the peaks, and how far that may be off."""
    total = np.zeros((2, len(trace.signal)))
    for one in outlines:
        first, last = one.span(0.05 * trace.noise.size, len(trace.signal))
        total[:, first : last + 1] += one.signal(first, last)
    return total


def usual_widths(peaks: list[Outline], length: int) -> Floats:
    """The width that a peak would have at each point."""
    if not peaks:
        return np.full(length, max(length / 60, 3))
    return np.interp(np.arange(length), [one.apex for one in peaks], [one.width for one in peaks])


def fused_groups(peaks: list[Outline]) -> list[list[Outline]]:
    groups = [[one] for one in peaks[:1]]
    for one, other in pairwise(peaks):
        if one.is_fused_with(other):
            groups[-1].append(other)
        else:
            groups.append([other])
    return groups


def valleys_between(outlines: list[Outline], net: EvenTrace) -> Ints:
    """The lowest point between each two peaks; where that is baseline, one clear of both."""
    valleys = []
    for one, other in pairwise(outlines):
        signal = net.smoothed_for(min(one.width, other.width), max(one.height, other.height))
        end = one.span(0.3 * net.noise.size, len(signal))[1]
        start = other.span(0.3 * net.noise.size, len(signal))[0]
        first, last = (end, start) if end < start else (max(start, one.apex), min(end, other.apex))
        valleys.append(first + _valley(signal[first : last + 1], min(one.height, other.height)))
    return np.array(valleys, dtype=int)


def _valley(between: Floats, lower_height: float) -> int:
    lowest = int(between.argmin())
    if 0 < lowest < len(between) - 1 or between[lowest] <= lower_height:
        return lowest
    # An apex that is not yet settled lies lower than a shallow valley.
    rims = np.minimum(np.maximum.accumulate(between), np.maximum.accumulate(between[::-1])[::-1])
    return int((rims - between).argmax())


def remeasured(outlines: list[Outline], net: EvenTrace, is_final: bool = False) -> list[Outline]:
    """The outlines above a new baseline. Those that do not rise above it are gone."""
    edges = [0, *valleys_between(outlines, net).tolist(), len(net.signal) - 1]
    found = []
    fused = [False, *(one.is_fused_with(other) for one, other in pairwise(outlines)), False]
    for n, one in enumerate(outlines):
        first, last = edges[n : n + 2]
        signal = net.smoothed_for(one.width, one.height)
        if signal[one.apex] < one.least_height and not is_final:  # the baseline is at fault
            found.append(one)
            continue
        start = max(first, round(one.apex - one.front.half / 2))
        apex = start + int(
            signal[start : min(last, round(one.apex + one.back.half / 2)) + 1].argmax()
        )
        if signal[apex] < 3 * net.noise.size or (found and apex <= found[-1].apex):
            continue
        reach = int(5 * one.width) + 2
        first, last = max(first, apex - reach), min(last, apex + reach)
        sides = signal[first : apex + 1][::-1], signal[apex : last + 1]
        if signal[apex] - max(side.min() for side in sides) < 3 * net.noise.size:
            continue
        noise = net.noise.size * min(1, 2 * (net.noise.memory / one.width) ** 0.5)
        front, back = (
            Flank.measured(side, noise, is_fused)
            or Flank.gaussian(_hidden_half(side, earlier.half))
            for side, earlier, is_fused in zip(
                sides, (one.front, one.back), fused[n:], strict=False
            )
        )
        found.append(one._replace(apex=apex, height=float(signal[apex]), front=front, back=back))
    return list({one.apex: one for one in sorted(found)}.values())


def _hidden_half(values: Floats, earlier: float) -> float:
    half = distances_to(np.array([0.5]), values)[0]
    return max(float(half) if np.isfinite(half) else max(earlier, len(values)), 0.7)
