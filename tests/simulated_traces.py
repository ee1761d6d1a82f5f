"""Detector traces whose peaks are known, for the peak finder's tests and its benchmark."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal, stats

CHOICES = {
    "shape": ("Gaussian", "EMG", "bi-Gaussian"),
    "widths": ("even", "growing"),
    "drifting": ("none", "linear", "curved", "sine", "gradient"),
    "noise": ("white", "averaged", "time constant", "rounded", "none"),
    "sampling": ("even", "jittered", "two rates", "dropped points"),
    "front": ("none", "dip"),
}


class Simulated(NamedTuple):
    times: np.ndarray
    signal: np.ndarray
    apexes: np.ndarray
    heights: np.ndarray
    areas: np.ndarray
    sigmas: np.ndarray
    baseline: np.ndarray
    kind: dict


def simulate(
    seed, count=None, signal_to_noise=(100, 1000), gap=(0, 6), drift=(0.002, 0.1), **fixed
):
    """Peaks from 1 to 1,000 high, with 5 to 100 points across the narrowest one's base.

    `signal_to_noise` is that of a peak of height 1, and `drift` a share of the tallest peak.
    Between the points where two neighbours fall to 1 % of the smaller one lie `gap` σ.
    """
    rng = np.random.default_rng(seed)

    def log_uniform(low, high, size=None):
        return np.exp(rng.uniform(np.log(low), np.log(high), size))

    kind = {name: str(rng.choice(options)) for name, options in CHOICES.items()} | fixed
    count = round(log_uniform(3, 200)) if count is None else count
    points = log_uniform(5, 100 if count < 50 else 30)
    heights = log_uniform(1, 1000, count)
    heights[rng.permutation(count)[:2]] = [1000, 1][:count]
    growth = rng.uniform(2, 6) if kind["widths"] == "growing" else 1
    sigmas = np.geomspace(1, growth, count) * rng.uniform(1, 1.25, count)
    shapes = [
        _shape(kind["shape"], one) for one in rng.uniform(0.2, 1, count) * rng.uniform(0.3, 1)
    ]
    room = rng.uniform(*gap) * rng.uniform(0, 2, count) * (1 + 30 / max(count, 1))
    apexes = np.zeros(count) + rng.uniform(50, 120)
    for n in range(1, count):
        level = 0.01 * min(heights[n - 1 : n + 1])
        back = _OFFSETS[shapes[n - 1] > level / heights[n - 1]][-1] * sigmas[n - 1]
        front = -_OFFSETS[shapes[n] > level / heights[n]][0] * sigmas[n]
        apexes[n] = apexes[n - 1] + back + front + room[n] * sigmas[n]
    end = (apexes[-1] + 25 * sigmas[-1]) * rng.uniform(1, 1.3) if count else rng.uniform(300, 2000)
    times = _clock(kind["sampling"], end, 4 / points, rng)
    baseline = 1000 * log_uniform(*drift) * _drift(kind["drifting"], times / end, rng)
    values = baseline + rng.uniform(-50, 50)
    baseline = values.copy()
    for apex, height, sigma, shape in zip(apexes, heights, sigmas, shapes, strict=True):
        near = slice(*np.searchsorted(times, apex + sigma * _OFFSETS[[0, -1]]))
        values[near] += height * np.interp((times[near] - apex) / sigma, _OFFSETS, shape)
    if kind["front"] == "dip":
        values -= log_uniform(5, 500) * np.exp(-((times - rng.uniform(15, 30)) ** 2) / 2)
    values = _noisy(kind["noise"], values, 1 / log_uniform(*signal_to_noise), rng)
    areas = heights * sigmas * [np.trapezoid(one, _OFFSETS) for one in shapes]
    minutes = 20 / end
    kind |= {"peaks": count, "points": round(points)}
    return Simulated(
        times * minutes, values, apexes * minutes, heights, areas * minutes, sigmas * minutes,
        baseline, kind,
    )  # fmt: skip


def compare(truth, times, areas, least_height):
    """The numbers of peaks that were missed and invented, and the errors of the others' areas."""
    distances = np.abs(truth.apexes[:, None] - times) / truth.sigmas[:, None]
    is_found = (distances < 1).any(axis=1)
    is_due = truth.heights > 1.1 * least_height * truth.heights.max(initial=0)
    nearest = distances[is_found].argmin(axis=1) if is_found.any() else []
    errors = areas[nearest] / truth.areas[is_found] - 1
    return int((is_due & ~is_found).sum()), len(times) - int(is_found.sum()), errors


_OFFSETS = np.arange(-8, 45, 0.02)


def _shape(name, tailing):
    """Of height 1, with its apex at zero. At most, an EMG's τ is 2σ, and a back 2.5 fronts."""
    if name == "EMG":
        apex = _OFFSETS[stats.exponnorm.pdf(_OFFSETS, 2 * tailing).argmax()]
        values = stats.exponnorm.pdf(_OFFSETS + apex, 2 * tailing)
        return values / values.max()
    back = 1 + 1.5 * tailing if name == "bi-Gaussian" else 1
    return np.exp(-((_OFFSETS / np.where(_OFFSETS > 0, back, 1)) ** 2) / 2)


def _clock(name, end, step, rng):
    if name == "two rates":
        change, steps = (
            rng.uniform(0.3, 0.7) * end,
            rng.permutation([step, step / rng.uniform(2, 4)]),
        )
        return np.append(np.arange(0, change, steps[0]), np.arange(change, end, steps[1]))
    if name == "dropped points":
        times = np.arange(0, end, step / 2)
        return times[rng.random(len(times)) > 0.2]
    times = np.arange(0, end, step)
    return times + (name == "jittered") * step * rng.uniform(0, 0.8, len(times))


def _drift(name, x, rng):
    sign = rng.choice([-1, 1])
    if name == "curved":
        return sign * rng.choice([x**2, np.exp(-3 * x), 4 * (x - 0.5) ** 2])
    if name == "sine":
        return np.sin(2 * np.pi * (rng.uniform(0.5, 3) * x + rng.random())) / 2 + sign * x / 2
    if name == "gradient":  # a hold, a ramp, a hold and the return, rounded by the mixer
        corners = [0, rng.uniform(0.05, 0.2), rng.uniform(0.7, 0.85), 0.92, 0.96, 1]
        grid = np.linspace(0, 1, 4001)
        program = ndimage.gaussian_filter1d(np.interp(grid, corners, [0, 0, 1, 1, 0, 0]), 30)
        return sign * np.interp(x, grid, program)
    return sign * x * (name == "linear")


def _noisy(name, values, size, rng):
    noise = rng.normal(size=len(values))
    if name == "averaged":
        noise = ndimage.uniform_filter1d(noise, rng.integers(3, 10), mode="wrap")
    if name == "time constant":
        noise = signal.lfilter([1], [1, -rng.uniform(0.5, 0.9)], noise)
    if name == "rounded":
        return np.round(values / (2 * size) + rng.uniform(0, 0.5) * noise) * 2 * size
    return values + (name != "none") * size * noise / noise.std()
