"""Put compounds measured at their own eluent levels on one grid of levels.

Each compound's curve is a smooth line through its values at the grid's knots. The mean and
covariance of those values over all compounds are estimated by expectation-maximisation; a level
that a compound lacks is then filled in from how its own levels compare with the others'.
"""

from collections import defaultdict

import numpy as np
from scipy.interpolate import CubicSpline

from qsrr.arrays import Floats, Ints
from qsrr.learn.gaussian import Conditioned

_MOST_KNOTS = 10
_EVEN_KNOTS = 7
_ITERATIONS = 60
_PRIOR_COMPOUNDS = 3.0


def choose_knots(positions: Floats, owners: Ints) -> Floats:
    """The levels that many compounds share, or else an even grid over the measured range."""
    levels, counts = np.unique(positions, return_counts=True)
    shared = levels[counts >= max(2, 0.05 * (owners.max() + 1))]
    if len(shared) >= 2 and np.isin(positions, shared).mean() > 0.9:
        return shared[np.unique(np.linspace(0, len(shared) - 1, _MOST_KNOTS).round().astype(int))]
    return np.linspace(levels[0], levels[-1], min(_EVEN_KNOTS, len(levels)))


def values_at_knots(positions: Floats, values: Floats, owners: Ints, knots: Floats) -> Floats:
    """A row for each compound: its measured value at each knot, or the best estimate of it."""
    basis = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(positions)
    rows_of = defaultdict(list)
    for row in np.argsort(positions, kind="stable"):
        rows_of[owners[row]].append(row)
    patterns = defaultdict(list)
    for rows in rows_of.values():
        patterns[positions[rows].tobytes()].append(rows)
    groups = [np.array(rows) for rows in patterns.values()]
    grid = np.zeros((owners.max() + 1, len(knots)))
    if not all(np.isin(knots, positions[rows[0]]).all() for rows in groups):
        grid = _expectation_maximisation(basis, values, owners, groups, knots)
    on_knot = np.isin(positions, knots)
    grid[owners[on_knot], np.searchsorted(knots, positions[on_knot])] = values[on_knot]
    return grid


def _mean_shape(basis: Floats, values: Floats, owners: Ints) -> Floats:
    """The curve that fits best when each compound has its own height.

    Plain means would flatten it: strong eluents are used for the most retained compounds.
    """

    def centred(column: Floats) -> Floats:
        return column - (np.bincount(owners, column) / np.bincount(owners))[owners]

    within = np.column_stack([centred(column) for column in basis.T])
    bends = 0.1 * np.diff(np.eye(basis.shape[1]), 2, axis=0)
    design = np.vstack([within, 0.01 * basis, bends])
    target = np.concatenate([centred(values), 0.01 * values, np.zeros(len(bends))])
    return np.linalg.lstsq(design, target)[0]


def _expectation_maximisation(
    basis: Floats, values: Floats, owners: Ints, groups: list[Ints], knots: Floats
) -> Floats:
    mean = _mean_shape(basis, values, owners)
    variance = max(float(np.var(values - basis @ mean)), 1e-6)
    gaps = np.subtract.outer(knots, knots) / np.ptp(knots)
    prior = variance * (0.7 + 0.3 * np.exp(-(gaps**2) / 0.5))
    covariance, noise = prior, 0.01 * variance
    grid = np.empty((owners.max() + 1, len(knots)))
    for _ in range(_ITERATIONS):
        doubt, misfit = np.zeros_like(prior), 0.0
        for rows in groups:
            design = basis[rows[0]]
            reach, misses = design @ covariance, values[rows] - design @ mean
            gains = Conditioned(reach @ design.T + noise * np.eye(len(design)), misses).gains(
                reach.T
            )
            curves, posterior = mean + misses @ gains, covariance - reach.T @ gains
            grid[owners[rows[:, 0]]] = curves
            doubt += len(rows) * posterior
            misfit += ((values[rows] - curves @ design.T) ** 2).sum()
            misfit += len(rows) * np.trace(design @ posterior @ design.T)
        mean = grid.mean(axis=0)
        scatter = (grid - mean).T @ (grid - mean) + doubt + _PRIOR_COMPOUNDS * prior
        covariance = scatter / (len(grid) + _PRIOR_COMPOUNDS)
        noise = max(misfit / len(values), 1e-4 * variance)
    return grid
