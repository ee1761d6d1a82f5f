"""The size of a set of errors, under the names that runs record."""

import numpy as np
import pandas as pd

from qsrr.arrays import Floats


def error_sizes(prefix: str, errors: Floats, suffix: str = "") -> dict[str, float]:
    """RMSEP and MAE of the errors that are known; nothing where none is.

    >>> error_sizes("loo", np.array([1.0, -7.0, np.nan]), "_min")
    {'loo_rmsep_min': 5.0, 'loo_mae_min': 4.0}
    """
    known = errors[np.isfinite(errors)]
    if len(known) == 0:
        return {}
    return {
        f"{prefix}_rmsep{suffix}": float(np.sqrt(np.mean(known**2))),
        f"{prefix}_mae{suffix}": float(np.abs(known).mean()),
    }


def left_out_sizes(left_out: pd.DataFrame) -> dict[str, float]:
    """The errors of runs left out, and those to expect of the fit that has every run."""
    log_k, minutes, narrowing = left_out[["error_logk", "error_min", "narrowing"]].to_numpy(float).T
    return {
        **error_sizes("loo", log_k),
        **error_sizes("loo", minutes, "_min"),
        **error_sizes("expected", narrowing * log_k),
        **error_sizes("expected", narrowing * minutes, "_min"),
    }
