"""Peak widths and shapes, and the measures of how well neighbours are separated."""

from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Bools, Floats
from qsrr.elution.gradient import elute, migration_moments
from qsrr.elution.laws import Law
from qsrr.elution.programs import Programs
from qsrr.errors import QsrrError

NEVER = 1e6
"""Stands for the time of a compound that does not elute, so that scores stay finite."""
_PAIRS_AT_ONCE = 16_384
_VALLEY_GRID = np.linspace(0, 1, 33)[1:-1]


@dataclass(frozen=True)
class System:
    """`tailing` is the pharmacopoeias' factor, (left + right)/(2·left)."""

    hold_up_time: float
    dwell_time: float = 0.0
    plates: float = 10_000.0
    tailing: float = 1.0

    def __post_init__(self) -> None:
        if not 10 <= self.plates < np.inf:
            raise QsrrError(f"the plate number must be at least 10, not {self.plates:g}")
        if not 0.5 < self.tailing <= 10:
            raise QsrrError(f"the tailing factor must be above 0.5, up to 10; not {self.tailing:g}")

    @property
    def tail_ratio(self) -> float:
        """A peak's back is this many times as wide as its front."""
        return 2 * self.tailing - 1


@dataclass(frozen=True)
class Peaks:
    """Compounds run along the last axis. `sigmas` are the standard deviations of the fronts."""

    times: Floats
    sigmas: Floats
    strengths: Floats
    after_program: Bools


def peaks_of(law: Law, programs: Programs, system: System) -> Peaks:
    """Peaks of shape (programs, compounds), with σ = G·t0·(1 + k_e)/√N.

    k_e is k at elution. Poppe's band compression, G² = (k_e/(1 + k_e))²·⟨(1 + 1/k)²⟩ averaged
    along the column, is 1 in an isocratic run and holds for any law and program. That is
    a width in volume, so a faster flow at the detector narrows it in time.
    """
    elution = elute(law, programs, system.hold_up_time, system.dwell_time)
    times = np.nan_to_num(np.minimum(elution.time, NEVER), nan=NEVER)
    compounds, which = (index.ravel() for index in np.indices(times.shape))
    sigmas = np.empty(times.size)
    for first in range(0, times.size, _PAIRS_AT_ONCE):
        block = slice(first, first + _PAIRS_AT_ONCE)
        some = law.take(compounds[block])
        own = programs.take(which[block])
        at = times.ravel()[block]
        until = own.retention_volumes(at) - system.hold_up_time
        travelled, spread = migration_moments(some, own, until, system.dwell_time)
        with np.errstate(all="ignore"):
            k = np.exp(some.ln_k(elution.strength.ravel()[block]))
            # A step can leave k_e far below any k that the band met; it still has some width.
            sigmas[block] = np.fmax(k * np.sqrt(spread / travelled), 0.5) / own.flows_at(at)
    sigmas = (
        np.minimum(system.hold_up_time * sigmas.reshape(times.shape), times) / system.plates**0.5
    )
    return Peaks(times.T, sigmas.T, elution.strength.T, elution.after_program.T)


def resolutions(times: Floats, sigmas: Floats, tail_ratio: float = 1.0) -> Floats:
    """Rs = (tR2 − tR1)/(2·(σ1 + σ2)) of neighbours in order of time; σ1 is the first one's back."""
    return np.diff(times) / (2 * (tail_ratio * sigmas[..., :-1] + sigmas[..., 1:]))


def heights(sigmas: Floats, amounts: Floats, tail_ratio: float = 1.0) -> Floats:
    """Apex heights of peaks whose areas are `amounts`."""
    return amounts / (np.sqrt(2 * np.pi) * sigmas * (1 + tail_ratio) / 2)


def trace(
    grid: Floats, times: Floats, sigmas: Floats, amounts: Floats, tail_ratio: float = 1.0
) -> Floats:
    """The detector's signal: a sum of Gaussians, each wider behind its apex than before it."""
    signal = np.zeros(len(grid))
    for time, sigma, height in zip(
        times, sigmas, heights(sigmas, amounts, tail_ratio), strict=True
    ):
        offset = (grid - time) / np.where(grid > time, sigma * tail_ratio, sigma)
        signal += height * np.exp(-(offset**2) / 2)
    return signal


def pair_thetas(times: Floats, sigmas: Floats, amounts: Floats, tail_ratio: float = 1.0) -> Floats:
    """Carle's θ of neighbours in order of time, from the two peaks alone.

    θ = 1 − (valley height)/(height there of the line through the two apexes): 1 at baseline
    separation, 0 where there is no valley.
    """
    tops = heights(sigmas, amounts, tail_ratio)
    gaps = np.diff(times)
    back, front = gaps / (tail_ratio * sigmas[..., :-1]), gaps / sigmas[..., 1:]

    def signal(share: float) -> Floats:
        first = tops[..., :-1] * np.exp(-((share * back) ** 2) / 2)
        return first + tops[..., 1:] * np.exp(-(((1 - share) * front) ** 2) / 2)

    first, last = signal(0.0), signal(1.0)
    valley, line = np.minimum(first, last), np.minimum(first, last)
    for share in _VALLEY_GRID:
        here = signal(share)
        line = np.where(here < valley, first + share * (last - first), line)
        valley = np.minimum(here, valley)
    return 1 - valley / line
