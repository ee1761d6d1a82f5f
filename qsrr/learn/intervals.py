"""Prediction intervals: an error distribution, and a scale of it for each compound."""

from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Floats, Ints

_LEVELS = np.linspace(0, 1, 201)
_FLOOR = 0.25
_PRIOR_POWERS, _PRIOR_WIDTH = np.array([0.4, 0.5]), 0.3
_LEAST_DISTANCE_POWER = 0.15


@dataclass(frozen=True)
class ErrorQuantiles:
    """The distribution of |error|/scale: a share `levels[i]` of errors is within `sizes[i]`.

    Past the last level the tail is taken to be exponential.
    """

    levels: Floats
    sizes: Floats

    @classmethod
    def conformal(cls, scores: Floats, compounds: int) -> "ErrorQuantiles":
        """The i-th smallest of n errors bounds a new one with chance i/(n + 1)."""
        levels = _LEVELS if len(scores) > len(_LEVELS) else np.arange(len(scores) + 1) / len(scores)
        sizes = np.quantile(np.abs(scores), levels, method="inverted_cdf")
        return cls(levels * compounds / (compounds + 1), np.where(levels > 0, sizes, 0.0))

    @classmethod
    def student(cls, degrees_of_freedom: float) -> "ErrorQuantiles":
        from scipy.special import stdtrit

        levels = np.append(_LEVELS[:-1], 0.999)
        return cls(levels, stdtrit(degrees_of_freedom, (1 + levels) / 2))

    def size_at(self, level: Floats | float) -> Floats:
        tail = self.sizes[-1] * np.log1p(-level) / np.log1p(-self.levels[-1])
        return np.where(level > self.levels[-1], tail, np.interp(level, self.levels, self.sizes))

    def chance_of_larger(self, score: Floats) -> Floats:
        tail = (1 - self.levels[-1]) ** (score / max(self.sizes[-1], 1e-12))
        return np.where(score > self.sizes[-1], tail, 1 - np.interp(score, self.sizes, self.levels))

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        signed = rng.uniform(-1, 1, shape)
        return np.sign(signed) * self.size_at(np.abs(signed))


@dataclass(frozen=True)
class Difficulty:
    """scale = (distance + c)^a · (spread + c)^b, both relative to their training medians."""

    medians: Floats
    powers: Floats

    @classmethod
    def fit(cls, distances: Floats, spreads: Floats, errors: Floats, owners: Ints) -> "Difficulty":
        """Powers under a Laplace likelihood; `owners` gives the compound of each error."""
        from scipy.optimize import minimize

        medians = np.array([np.median(distances), np.median(spreads)])
        logs = cls(medians, _PRIOR_POWERS)._logs(distances, spreads)
        sizes = np.bincount(owners, np.abs(errors)) / np.bincount(owners) + 1e-12

        def objective(powers: Floats) -> float:
            log_scale = logs @ powers
            misfit = len(sizes) * np.log(np.mean(sizes / np.exp(log_scale))) + log_scale.sum()
            return float(misfit + (((powers - _PRIOR_POWERS) / _PRIOR_WIDTH) ** 2).sum() / 2)

        bounds = [(_LEAST_DISTANCE_POWER, 2), (0, 2)]
        return cls(medians, minimize(objective, _PRIOR_POWERS, bounds=bounds).x)

    def _logs(self, distances: Floats, spreads: Floats) -> Floats:
        known = self.medians > 1e-9
        relative = np.column_stack([distances, spreads]) / np.where(known, self.medians, 1.0)
        return np.log((np.where(known, relative, 1.0) + _FLOOR) / (1 + _FLOOR))

    def scale(self, distances: Floats, spreads: Floats) -> Floats:
        return np.exp(self._logs(distances, spreads) @ self.powers)


def widening(factor: float, count: int, prior_count: float) -> float:
    """A factor on intervals that `count` errors call for, drawn toward 1 while they are few.

    >>> widening(4.0, count=15, prior_count=15)
    2.0
    """
    return float(factor ** (count / (count + prior_count)))


def pooled_scatter(sum_of_squares: float, count: int, usual: float, prior_count: float) -> float:
    """The RMS of `count` errors together with `prior_count` of the `usual` size."""
    return float(np.sqrt((sum_of_squares + prior_count * usual**2) / (count + prior_count)))
