"""Figures of merit for predictions."""

import numpy as np
from scipy import stats

from qsrr.arrays import Floats, Ints

_RESAMPLES = 2000


def error_metrics(measured: Floats, predicted: Floats, baseline: Floats) -> dict[str, float]:
    """RMSEP, MAE, R², Q², and the test for systematic error.

    R² is the squared correlation. Q² = 1 − PRESS/Σ(measured − baseline)², with the training mean
    as `baseline`. There is no systematic error where the 95 % intervals of the line of predicted
    against measured hold an intercept of 0 and a slope of 1.
    """
    errors = predicted - measured
    metrics = {
        "rmsep": float(np.sqrt(np.mean(errors**2))),
        "mae": float(np.mean(np.abs(errors))),
        "q2": float(1 - np.sum(errors**2) / (np.sum((measured - baseline) ** 2) or np.nan)),
    }
    if len(measured) < 3 or np.ptp(measured) == 0 or np.ptp(predicted) == 0:
        return metrics
    line, t = stats.linregress(measured, predicted), stats.t.ppf(0.975, len(measured) - 2)
    margins = t * line.stderr, t * line.intercept_stderr
    return metrics | {
        "r2": float(line.rvalue**2),
        "slope": float(line.slope),
        "slope_margin": float(margins[0]),
        "intercept": float(line.intercept),
        "intercept_margin": float(margins[1]),
        "systematic_error": float(
            abs(line.slope - 1) > margins[0] or abs(line.intercept) > margins[1]
        ),
    }


def paired_rmse_difference(
    errors: Floats, reference: Floats, owners: Ints, seed: int
) -> tuple[float, float]:
    """The 95 % interval of RMSE(errors) − RMSE(reference), resampling whole compounds."""
    owners = np.unique(owners, return_inverse=True)[1]
    sums = np.array([np.bincount(owners, part) for part in (errors**2, reference**2, None)])
    rng = np.random.default_rng(seed)
    count = sums.shape[1]
    totals = np.array(
        [sums[:, rng.integers(count, size=count)].sum(axis=1) for _ in range(_RESAMPLES)]
    )
    rmse = np.sqrt(totals[:, :2] / totals[:, 2:])
    low, high = np.quantile(rmse[:, 0] - rmse[:, 1], [0.025, 0.975])
    return float(low), float(high)
