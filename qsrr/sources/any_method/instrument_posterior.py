"""The hold-up and dwell time that were not stated, as far as the runs can tell them.

Under one gradient, a longer dwell time and a more retentive column differ only in details that
`rp` does not get quite right. Hundreds of compounds would make those details seem certain. So the
compounds are dealt into small sets, and their likelihoods are averaged instead of multiplied: more
compounds steady the estimate, and never make it surer than one such set could be.
"""

from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.learn.gaussian import Conditioned
from qsrr.sources.any_method.conditioning import Slack, covariance_of
from qsrr.sources.any_method.errors import ErrorModel, Points, closeness

_IN_A_SET = 60
_GRID = np.linspace(-4, 4, 41)
_ZOOMS = 4
_LONGEST_STEPS = np.array([0.15, 1.0])


class Instrument(NamedTuple):
    """The logarithms of the factors on the assumed t0 and dwell time, and how sure they are."""

    factors: Floats
    errors: Floats
    correlation: float

    @classmethod
    def usual(cls, errors: ErrorModel) -> "Instrument":
        return cls(np.zeros(2), np.array([errors.sizes.hold_up, errors.sizes.dwell]), 0.0)


class Peaks(NamedTuple):
    """values = gradients · (the errors of each law) + slack. `draws` puts compounds in order."""

    points: Points
    gradients: Floats
    values: Floats
    slack: Slack
    owners: Ints
    draws: Ints


def likely_instrument(
    errors: ErrorModel, peaks: Peaks, by_instrument: Floats, factors: Floats
) -> Instrument:
    """The peaks' values are those at `factors`, and `by_instrument` has their derivatives."""
    firsts = np.unique(peaks.owners, return_index=True)[1]
    count = -(-len(firsts) // _IN_A_SET)
    sets = (peaks.draws[firsts].argsort(kind="stable").argsort() % count)[peaks.owners]
    curvature, pull = np.zeros((2, 2)), np.zeros(2)
    for rows in (np.flatnonzero(sets == number) for number in range(count)):
        known = Conditioned(_covariance(errors, peaks, rows), peaks.values[rows])
        curvature += by_instrument[rows].T @ known.inverse @ by_instrument[rows] / count
        pull += by_instrument[rows].T @ known.weights / count
    found = _on_a_grid(Instrument.usual(errors).errors, factors, curvature, pull)
    step = (found.factors - factors) / _LONGEST_STEPS
    return found._replace(factors=factors + _LONGEST_STEPS * step / max(1, np.abs(step).max()))


def _covariance(errors: ErrorModel, peaks: Peaks, rows: Ints) -> Floats:
    points, slack = peaks.points.take(rows), Slack(*(one[rows] for one in peaks.slack))
    is_same = peaks.owners[rows, None] == peaks.owners[rows]
    carried, near = errors.own_carried(points, points), closeness(points, points)
    added = covariance_of(slack, carried * is_same, near * is_same)
    return errors.among_peaks(points, peaks.gradients[rows]) + added


def _on_a_grid(usual: Floats, factors: Floats, curvature: Floats, pull: Floats) -> Instrument:
    """Peaks follow the two times, and the prior is in their logarithms; so the two do not add."""
    mean, covariance = np.zeros(2), np.diag(usual**2)
    units = np.stack(np.meshgrid(_GRID, _GRID), axis=-1).reshape(-1, 2)
    for _ in range(_ZOOMS):
        root = np.linalg.cholesky(covariance)
        trials = mean + units @ root.T
        steps = np.expm1(trials - factors)
        misfits = ((trials / usual) ** 2 + steps * (steps @ curvature + 2 * pull)).sum(axis=1)
        weights = np.exp((misfits.min() - misfits) / 2)
        mean = weights @ trials / weights.sum()
        # A peak that is narrower than the grid's spacing must not shrink the next grid to a point.
        variances, axes = np.linalg.eigh(np.cov(units.T, aweights=weights, ddof=0))
        covariance = (
            root @ (axes * variances.clip((_GRID[1] - _GRID[0]) ** 2 / 4)) @ axes.T @ root.T
        )
    sizes = np.sqrt(np.diag(covariance))
    return Instrument(mean, sizes, float(covariance[0, 1] / sizes.prod()))
