"""How much slack each measurement needs, so that one that does not fit teaches the rest little."""

import numpy as np

from qsrr.arrays import Bools, Floats
from qsrr.learn.grouped_gaussian import ConditionedInGroups
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.conditioning import Projection, Slack
from qsrr.sources.any_method.errors import SAME_CHEMISTRY, ErrorModel
from qsrr.sources.any_method.posterior import (
    timing_variances,
)

# The squared misses, in their variances, beyond which a compound and a peak get slack.
_ORDINARY_SQUARE, _ORDINARY_SQUARE_OF_PEAK = 3.0, 16.0
_LEAST_NOISE, _LEAST_SHARE = 1e-3, 0.01
_VAGUE = 0.5  # in ln k


def least_slack(errors: ErrorModel, runs: MeasuredRuns, by_time: Floats, is_alone: Bools) -> Slack:
    """A compound's only time stands for it, however little it says of the others.

    The exception is a peak in a steep wash, where very different laws give nearly the same time.
    """
    variances = by_time**2 * timing_variances(errors, runs) + _LEAST_NOISE**2
    is_retained = runs.k_of(runs.times) > 1
    vague = np.maximum(is_retained * variances / (variances + _VAGUE**2), _LEAST_SHARE)
    noise = variances * np.where(is_alone, vague, 1)
    return Slack(variances - noise, 0 * noise, noise)


def wanted_slack(
    projection: Projection, known: ConditionedInGroups, weights: Floats, slack: Slack
) -> tuple[Slack, float]:
    """What makes each miss an ordinary one, as Student's t would; and how far off `slack` is."""
    wanted, drifts = Slack(*np.zeros((3, len(weights)))), np.zeros(len(weights))
    for rows, near, precision in zip(
        known.groups, projection.closeness, known.precisions, strict=True
    ):
        is_same, size = near > SAME_CHEMISTRY, rows.shape[1]
        is_first = is_same.argmax(axis=2) == np.arange(size)
        levels = (
            (np.ones_like(near), True, _ORDINARY_SQUARE),
            (near, is_first & ~is_same.all(axis=2), _ORDINARY_SQUARE),
            (np.eye(size) + 0 * near, is_same.sum(axis=2) > 1, _ORDINARY_SQUARE_OF_PEAK),
        )
        for own, new, (shapes, applies, ordinary) in zip(slack, wanted, levels, strict=True):
            variances = 1 / ((shapes @ precision) * shapes).sum(axis=2)
            misses = np.einsum("gij,gj->gi", shapes, weights[rows]) * variances
            excess = misses**2 - ordinary * np.maximum(variances - own[rows], 0)
            new[rows] = applies * np.maximum(excess, 0) / _ORDINARY_SQUARE
            drifts[rows] += np.abs((new[rows] - own[rows]) / variances)
    return wanted, float(np.quantile(drifts, 0.99, method="higher"))


def left_out(
    projection: Projection, known: ConditionedInGroups, weights: Floats, slack: Slack
) -> tuple[Floats, Floats]:
    """Each peak's miss as the other compounds predict it; and that over the miss to expect."""
    misses, variances = np.zeros((2, len(weights)))
    added = projection.covariances_of(slack)
    for rows, precision, of_slack in zip(known.groups, known.precisions, added, strict=True):
        covariance = np.linalg.inv(precision)
        misses[rows] = np.einsum("gij,gj->gi", covariance, weights[rows])
        variances[rows] = np.diagonal(covariance - of_slack, 0, 1, 2)
    return misses, misses / np.sqrt(np.maximum(variances, 1e-12))
