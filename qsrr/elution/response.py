"""Response functions: one number for the quality of a whole chromatogram.

R are the resolutions of the n − 1 neighbouring pairs, θ their Carle values, t1 and tf the first
and last times, and N the number of peaks seen.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.errors import QsrrError

_POLE_GUARD = 1e-3
_LARGEST_EXPONENT = 50.0


@dataclass(frozen=True)
class Separation:
    """Pairs run along the last axis. A lost peak is a pair with R = θ = 0."""

    resolutions: Floats
    thetas: Floats
    first_time: Floats
    last_time: Floats
    peaks_seen: Floats
    hold_up_time: Floats | float


@dataclass(frozen=True)
class Weights:
    """The functions' constants; the defaults are those of the comparison study."""

    r_goal: float = 1.5
    r_min: float = 0.5
    t_max: float = 10.0
    t_min: float = 3.0
    t_opt: float = 10.0
    w1: float = 1.0
    w2: float = 1.0
    w3: float = 1.0
    glajch_a: float = 3.0
    glajch_b: float = 1.0
    morris_a: float = 3.0
    ncrf_a: float = 5.0
    ncrf_b: float = 1.0
    ncrf2_a: float = 5.0
    cap: float = 0.0
    """1 caps every R at `r_goal`, so that a wide gap cannot hide an overlap."""

    def updated(self, changes: Mapping[str, float]) -> "Weights":
        known = [part.name for part in fields(self)]
        for name, value in changes.items():
            if name not in known:
                raise QsrrError(f"'{name}' is no weight; choose from {', '.join(known)}")
            if not 0 <= value < np.inf or (value == 0 and name in ("r_goal", "t_max", "t_opt")):
                raise QsrrError(f"the weight {name} cannot be {value:g}")
        return replace(self, **changes)


def _berridge(s: Separation, w: Weights) -> Floats:
    """ΣR + N^w1 − w2·|T_max − tf| − w3·|T_min − t1|"""
    timing = w.w2 * np.abs(w.t_max - s.last_time) + w.w3 * np.abs(w.t_min - s.first_time)
    return s.resolutions.sum(axis=-1) + s.peaks_seen**w.w1 - timing


def _glajch(s: Separation, w: Weights) -> Floats:
    """A·Σln(R/R_goal) + B·(T_max − tf)"""
    logs = np.log(np.maximum(s.resolutions, _POLE_GUARD) / w.r_goal)
    return w.glajch_a * logs.sum(axis=-1) + w.glajch_b * (w.t_max - s.last_time)


def _dose(s: Separation, w: Weights) -> Floats:
    """tf/T_max + Σexp(−R/R_goal)"""
    return s.last_time / w.t_max + np.exp(-s.resolutions / w.r_goal).sum(axis=-1)


def _schlabach(s: Separation, w: Weights) -> Floats:
    """[Σ(R − R_goal)²/(R·(R − R_min)²) + ΣR²/((n − 1)·mean(R)²)]·tf/n"""
    r = np.maximum(s.resolutions, _POLE_GUARD)
    misses = (r - w.r_goal) ** 2 / (r * np.maximum(np.abs(r - w.r_min), _POLE_GUARD) ** 2)
    unevenness = (r**2).mean(axis=-1) / r.mean(axis=-1) ** 2
    return (misses.sum(axis=-1) + unevenness) * s.last_time / (r.shape[-1] + 1)


def _morris(s: Separation, w: Weights) -> Floats:
    """[Σ(1 − exp(a·(R_goal − R)))² + 1]·(1 + tf/T_max)"""
    exponents = np.minimum(w.morris_a * (w.r_goal - s.resolutions), _LARGEST_EXPONENT)
    return ((np.expm1(exponents) ** 2).sum(axis=-1) + 1) * (1 + s.last_time / w.t_max)


def _duarte(s: Separation, w: Weights) -> Floats:
    """Σθ + N − (tf − t0)/tf"""
    return s.thetas.sum(axis=-1) + s.peaks_seen - (s.last_time - s.hold_up_time) / s.last_time


def _ncrf(s: Separation, w: Weights) -> Floats:
    """(a·(1 − Σθ/(n − 1)) + 1)·(1 + (tf/T_opt)^b)"""
    return (w.ncrf_a * (1 - s.thetas.mean(axis=-1)) + 1) * (1 + (s.last_time / w.t_opt) ** w.ncrf_b)


def _ncrf2(s: Separation, w: Weights) -> Floats:
    """`ncrf`, but with b = 0 and its own a while tf < T_opt"""
    in_time = _ncrf(s, replace(w, ncrf_a=w.ncrf2_a, ncrf_b=0.0))
    return np.where(s.last_time < w.t_opt, in_time, _ncrf(s, w))


class Response(NamedTuple):
    formula: Callable[[Separation, Weights], Floats]
    sign: int
    """+1 where higher is better, −1 where lower is."""
    needs_thetas: bool = False

    def __call__(self, separation: Separation, weights: Weights) -> Floats:
        if weights.cap:
            capped = np.minimum(separation.resolutions, weights.r_goal)
            separation = replace(separation, resolutions=capped)
        return self.formula(separation, weights)


RESPONSES = {
    "resolution": Response(lambda s, _: s.resolutions.min(axis=-1), 1),
    "berridge": Response(_berridge, 1),
    "glajch": Response(_glajch, 1),
    "dose": Response(_dose, -1),
    "schlabach": Response(_schlabach, -1),
    "morris": Response(_morris, -1),
    "duarte": Response(_duarte, 1, True),
    "ncrf": Response(_ncrf, -1, True),
    "ncrf2": Response(_ncrf2, -1, True),
}
