"""A Bayesian correction to a model, from a handful of standards."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from qsrr.arrays import Floats
from qsrr.learn.gaussian import Conditioned
from qsrr.learn.kernels import kernel_matrices

FLAT = 1e4
"""A prior variance so wide that the data alone set the coefficient."""
_GRID = (-2.0, 0.0, 2.0)
_PRIOR_WIDTH = 1.5


@dataclass(frozen=True)
class Prior:
    """Variances, relative to the noise, of each trend's coefficient and of each block's kernel."""

    trend_variances: list[float]
    kernels: list[str]
    weights: list[float]

    def parts(self, first: list[Floats], second: list[Floats]) -> Floats:
        """The trend's covariance, then each block's. The trend's columns are the first block."""
        trend = (first[0] * self.trend_variances) @ second[0].T
        blocks = zip(first[1:], second[1:], self.kernels, strict=True)
        return np.array([trend, *(kernel_matrices(a, b, [kernel])[0] for a, b, kernel in blocks)])

    def covariance(self, first: list[Floats], second: list[Floats]) -> Floats:
        return np.tensordot([1.0, *self.weights], self.parts(first, second), axes=1)

    def variance(self, blocks: list[Floats]) -> Floats:
        pieces = [slice(first, first + 100) for first in range(0, max(1, len(blocks[0])), 100)]
        each = ([block[rows] for block in blocks] for rows in pieces)
        return np.concatenate([np.diag(self.covariance(some, some)) for some in each])


@dataclass(frozen=True)
class Correction:
    """A Gaussian process whose noise level is inferred, so that its errors follow Student's t."""

    prior: Prior
    standards: list[Floats]
    inverse: Floats
    dual: Floats
    noise: float
    degrees_of_freedom: int

    @classmethod
    def fit(
        cls, prior: Prior, blocks: list[Floats], values: Floats, slack: Floats | float = 0.0
    ) -> "Correction":
        """Kernel weights are the posterior mean over a small grid round the prior's.

        `slack` is each value's further variance, relative to the noise.
        """
        own = np.diag(np.ones(len(values)) + slack)
        degrees = len(values) - prior.trend_variances.count(FLAT)
        parts = prior.parts(blocks, blocks)
        offsets = np.array(list(product(_GRID, repeat=len(prior.weights))))
        evidence = -((offsets / _PRIOR_WIDTH) ** 2).sum(axis=1) / 2
        for index, offset in enumerate(offsets):
            weights = [1.0, *(prior.weights * np.exp(offset))]
            known = Conditioned(np.tensordot(weights, parts, axes=1) + own, values)
            evidence[index] -= (known.log_determinant + degrees * np.log(known.misfit + 1e-12)) / 2
        chances = np.exp(evidence - evidence.max())
        weights = (prior.weights * np.exp(chances @ offsets / chances.sum())).tolist()
        fitted = Prior(prior.trend_variances, prior.kernels, weights)
        known = Conditioned(fitted.covariance(blocks, blocks) + own, values)
        noise = float(np.sqrt(max(float(known.misfit), 1e-12) / degrees))
        return cls(fitted, blocks, known.inverse, known.weights, noise, degrees)

    def predict(self, blocks: list[Floats]) -> tuple[Floats, Floats]:
        """The mean, and the scale of a new measurement's error."""
        cross = self.prior.covariance(blocks, self.standards)
        variance = self.prior.variance(blocks) - ((cross @ self.inverse) * cross).sum(axis=1)
        return cross @ self.dual, self.noise * np.sqrt(1 + np.maximum(variance, 0))


def most_informative(covariance: Floats, count: int) -> list[int]:
    """Pick, one by one, the candidate whose measurement, of unit noise, most cuts all variance."""
    chosen: list[int] = []
    for _ in range(count):
        gains = (covariance**2).sum(axis=0) / (np.diag(covariance) + 1)
        gains[chosen] = -np.inf
        chosen.append(int(gains.argmax()))
        column = covariance[chosen[-1]]
        covariance = covariance - np.outer(column, column) / (column[chosen[-1]] + 1)
    return chosen
