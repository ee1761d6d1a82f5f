"""A Gaussian process for a few measurements, whose terms have unknown sizes and heavy tails.

Few measurements cannot settle the sizes, so predictions are averaged over a grid of them, each
weighted by its likelihood.
"""

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.learn.gaussian import Conditioned
from qsrr.learn.kernels import LINEAR, kernel_matrices

DEGREES = 3.0
"""Of Student's t, which each case's own error follows."""
_FIRST_GRIDS, _GRID, _ENOUGH_POINTS, _ROUNDS = (256, 256), 512, 40, 8
_MOST_TO_WEIGH, _NUMBERS_AT_ONCE = 40, 1_000_000
_FOR_VARIANCES, _ROWS_AT_ONCE = 48, 2000


@dataclass(frozen=True)
class Term:
    """A source of error, which cases with similar `inputs` share. Without any, it is a case's own.

    Its standard deviation is `scales` times an unknown factor, whose logarithm is 0 ± `doubt`.
    """

    scales: Floats
    doubt: float
    inputs: Floats | None = None
    """A row for each case, which is NaN where it is not known."""
    kernel: str = LINEAR

    @cached_property
    def is_own(self) -> Bools:
        if self.inputs is None:
            return np.ones(len(self.scales), dtype=bool)
        return np.isnan(self.inputs[:, 0])

    def shared(self, first: Ints, second: Ints) -> Floats:
        if self.inputs is None:
            return np.zeros((len(first), len(second)))
        one, other = (np.nan_to_num(self.inputs[rows]) for rows in (first, second))
        scales = self.scales * ~self.is_own
        (alike,) = kernel_matrices(one, other, [self.kernel])
        return alike * np.outer(scales[first], scales[second])

    @cached_property
    def variances(self) -> Floats:
        if self.inputs is None or self.kernel != LINEAR:
            return self.scales**2
        return self.scales**2 * np.where(self.is_own, 1.0, (self.inputs**2).sum(axis=1))


class Scatter(NamedTuple):
    value: Floats
    deviation: Floats


class _Fit(NamedTuple):
    """For each point of the grid. `slack` is the variance added for a value that does not fit."""

    factors: Floats
    known: Conditioned
    slack: Floats
    ln_chances: Floats


@dataclass(frozen=True)
class RobustProcess:
    """`values` were measured at `rows` of the terms' cases; there may be none."""

    terms: list[Term]
    rows: Ints = field(default_factory=lambda: np.zeros(0, int))
    values: Floats = field(default_factory=lambda: np.zeros(0))
    common_doubt: float = 0.0
    """That of one more unknown factor, on all the terms whose size is in doubt."""

    def predict(self) -> Scatter:
        """For a new measurement of each case."""
        fit, chances = self._fit, _shares(self._fit.ln_chances)
        weights = (fit.factors * chances[:, None]).T @ fit.known.weights
        # Evenly spaced draws stand for the whole grid.
        draws = np.searchsorted(
            chances.cumsum(), (np.arange(_FOR_VARIANCES) + 0.5) / _FOR_VARIANCES
        )
        points, counts = np.unique(draws, return_counts=True)
        variances = np.array([term.variances for term in self.terms])
        found = Scatter(*np.zeros((2, variances.shape[1])))
        for first in range(0, len(found.value), _ROWS_AT_ONCE):
            rows = np.arange(first, min(first + _ROWS_AT_ONCE, len(found.value)))
            parts = np.array([term.shared(rows, self.rows) for term in self.terms])
            found.value[rows] = np.einsum("tcm,tm->c", parts, weights)
            for point, count in zip(points, counts, strict=True):
                cross = np.tensordot(fit.factors[point], parts, 1)
                left = fit.factors[point] @ variances[:, rows]
                left -= (cross @ fit.known.inverse[point] * cross).sum(axis=1)
                apart = cross @ fit.known.weights[point] - found.value[rows]
                found.deviation[rows] += np.sqrt(left.clip(0) + apart**2) * count / _FOR_VARIANCES
        return found

    def left_out(self) -> Scatter:
        """Each value as the others predict it; nor does it have a say in the terms' sizes."""
        fit = self._fit
        misses, variances = fit.known.left_out()
        usual = np.maximum(variances - fit.slack, 1e-6 * variances)
        ln_own = -np.log(usual) / 2 - (DEGREES + 1) / 2 * np.log1p(misses**2 / usual / DEGREES)
        chances = _shares(fit.ln_chances[:, None] - ln_own)
        miss = (chances * misses).sum(axis=0)
        deviation = (chances * np.sqrt(usual + (misses - miss) ** 2)).sum(axis=0)
        return Scatter(self.values - miss, deviation)

    @property
    def ln_evidence(self) -> float:
        """How well these terms foresaw the values; only differences between processes matter."""
        ln_chances = self._fit.ln_chances
        return float(np.logaddexp.reduce(ln_chances) - np.log(_GRID))

    def covariance(self, rows: Ints) -> tuple[Floats, Floats]:
        """With the usual sizes and no measurement: what these cases share, and their variances."""
        shared = sum((term.shared(rows, rows) for term in self.terms), np.zeros(1))
        return shared, np.sum([term.variances[rows] for term in self.terms], axis=0)

    @cached_property
    def _fit(self) -> _Fit:
        """The grid moves toward the likely sizes, and its weights make up for that.

        Some of many values suffice to place it, and only its best points then get them all.
        """
        count, doubts = len(self.rows), np.array([term.doubt for term in self.terms])
        some = np.linspace(0, count - 1, min(count, _MOST_TO_WEIGH)).astype(int)
        loadings = np.vstack([np.diag(doubts), self.common_doubt * (doubts > 0)])
        grid = _normal_grid(len(loadings))
        centre, spread = np.zeros_like(grid[0]), np.ones_like(grid[0])
        for size in (*_FIRST_GRIDS, _GRID):
            points = centre + spread * grid[:size]
            ln_priors = ((grid[:size] ** 2 - points**2) / 2 + np.log(spread)).sum(axis=1)
            fit = self._fitted(np.exp(2 * points @ loadings), ln_priors, some)
            chances = _tempered(fit.ln_chances)
            mean = chances @ points
            centre, spread = mean, np.sqrt((chances @ (points - mean) ** 2 + spread**2) / 2)
        if count == len(some):
            return fit
        best = np.argsort(-fit.ln_chances, kind="stable")[: max(2, _NUMBERS_AT_ONCE // count**2)]
        return self._fitted(fit.factors[best], ln_priors[best], np.arange(count))

    def _fitted(self, factors: Floats, ln_priors: Floats, chosen: Ints) -> _Fit:
        """Student's t as a normal error of unknown variance, by variational Bayes."""
        rows, values, eye = self.rows[chosen], self.values[chosen], np.eye(len(chosen))
        shared = np.tensordot(factors, [term.shared(rows, rows) for term in self.terms], 1)
        own = factors @ [(term.variances * term.is_own)[rows] for term in self.terms]
        inflation = np.ones_like(own)
        for _ in range(_ROUNDS):
            noise = own * inflation
            known = Conditioned(shared + noise[..., None] * eye, values)
            unsure = noise - noise**2 * np.diagonal(known.inverse, axis1=1, axis2=2)
            squares = (noise * known.weights) ** 2 + unsure
            inflation = (DEGREES + squares / own) / (DEGREES + 1)
        known = Conditioned(shared + (own * inflation)[..., None] * eye, values)
        cost = DEGREES * (np.log(inflation) + 1 / inflation).sum(axis=1)
        ln_chances = ln_priors - (known.log_determinant + known.misfit + cost) / 2
        return _Fit(factors, known, own * (inflation - 1), ln_chances)


def _shares(ln_chances: Floats) -> Floats:
    chances = np.exp(ln_chances - ln_chances.max(axis=0))
    return chances / chances.sum(axis=0)


def _tempered(ln_chances: Floats) -> Floats:
    """Shares that are flattened until enough points have a say."""
    while 1 / ((chances := _shares(ln_chances)) ** 2).sum() < _ENOUGH_POINTS:
        ln_chances = 0.7 * ln_chances
    return chances


@cache
def _normal_grid(dimensions: int) -> Floats:
    """Points of a standard normal distribution, in opposite pairs. They are always the same."""
    half = np.random.default_rng(0).normal(size=(_GRID // 2, dimensions))
    return np.stack([half, -half], axis=1).reshape(_GRID, dimensions)
