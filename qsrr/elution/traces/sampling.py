"""A trace on an even clock, smoothed as much as each peak allows."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import interpolate
from scipy import signal as filters

from qsrr.arrays import Floats, Ints
from qsrr.elution.traces.noise import Noise, local_noise, measure_noise, without_spikes

_MOST_REFINED = 8
_FLAT = 0.002  # of the signal's range


@dataclass
class EvenTrace:
    """Positions and widths on it are counted in points."""

    times: Floats
    signal: Floats
    noise: Noise
    local_noise: Floats
    _smoothed: dict[int, Floats] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, times: Floats, signal: Floats) -> "EvenTrace":
        """The clock is as fine as the fastest sampling. Points of one time are averaged."""
        times, which, counts = np.unique(times, return_inverse=True, return_counts=True)
        signal = np.bincount(which, signal) / counts
        noise = measure_noise(times, signal)
        signal = without_spikes(signal, noise.size)
        stride = min(20, len(times) - 1)
        finest = np.quantile(times[stride:] - times[:-stride], 0.05) / stride
        refined = min(np.ptp(times) / (len(times) - 1) / finest, _MOST_REFINED)
        even = np.linspace(times[0], times[-1], round((len(times) - 1) * refined) + 1)
        with np.errstate(over="ignore"):  # the far tails of a trace with no noise
            values = interpolate.PchipInterpolator(times, signal)(even)
        return cls(
            even,
            values,
            Noise(noise.size, noise.memory * refined),
            np.interp(even, times, local_noise(times, signal)),
        )

    @property
    def step(self) -> float:
        return float(self.times[1] - self.times[0])

    @cached_property
    def turned(self) -> "EvenTrace":
        """Upside down."""
        return self.with_signal(-self.signal)

    def with_signal(self, signal: Floats) -> "EvenTrace":
        return EvenTrace(self.times, signal, self.noise, self.local_noise)

    def smoothed(self, width: float) -> Floats:
        """Savitzky–Golay smoothing that keeps the shape of a peak this wide at half height."""
        half = 2 ** int(np.log2(max(min(width, len(self.signal) / 2) / 2, 1)))
        if half < 4:
            return self.signal
        if half not in self._smoothed:
            places = np.linspace(-1, 1, 2 * half + 1)
            weights = np.linalg.pinv(np.vander(places, 5))[-1]
            padded = np.pad(self.signal, half, mode="reflect", reflect_type="odd")
            self._smoothed[half] = filters.convolve(padded, weights, mode="valid")
        return self._smoothed[half]

    def smoothed_for(self, width: float, height: float) -> Floats:
        """A peak far above the noise needs no smoothing, which would blunt it."""
        needed = self.noise.memory * (1000 * self.noise.size / max(height, self.noise.size)) ** 2
        return self.smoothed(min(width, needed))

    def flat_tops(self) -> Ints:
        """The first and last point of each stretch in which the detector was saturated."""
        level = self.signal.max() - _FLAT * (self.signal.max() - np.quantile(self.signal, 0.2))
        capped = np.minimum(self.signal, level)
        about = filters.find_peaks(capped, height=level, plateau_size=4, width=0)[1]
        is_flat = about["plateau_sizes"] > about["widths"] / 4
        return np.column_stack([about["left_edges"], about["right_edges"]])[is_flat]


def distances_to(shares: Floats, flank: Floats) -> Floats:
    """How far from its first point a flank first falls to each share of that point's height.

    NaN where it does not.
    """
    lowest, levels = np.minimum.accumulate(flank), shares * flank[0]
    after = np.searchsorted(-lowest, -levels)
    is_reached = (after > 0) & (after < len(flank))
    after = np.where(is_reached, after, 0)
    fall = np.where(is_reached, flank[after - 1] - flank[after], np.nan)
    return after - (levels - flank[after]) / fall
