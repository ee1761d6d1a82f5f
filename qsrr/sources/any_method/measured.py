"""The runs that `rp` has learned from, as they were measured."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.sources.any_method.network import is_same_chemistry
from qsrr.sources.any_method.posterior import Posterior
from qsrr.sources.measured import Measured


def measured_in(posterior: Posterior, replaces_predictions: bool) -> Measured:
    """With the hold-up and dwell times that were learned, where none were stated."""
    runs = posterior.runs
    hold_up, dwell = runs.instrument_times(posterior.instrument)
    has_k = np.isfinite(runs.log_k)
    # Where k was measured, the time is in units of t0. It alone is the replicates' median.
    has_time = ~(has_k & (runs.hold_up_times == 1))
    with np.errstate(all="ignore"):
        log_k = np.log10(runs.times / hold_up - 1)
    own = replace(
        runs,
        times=np.where(has_time, runs.times, np.nan),
        log_k=np.where(has_k & np.isfinite(log_k), log_k, np.nan),
        hold_up_times=np.where(has_time, hold_up, np.nan),
        dwell_times=dwell,
    )
    far_off: frozenset[str] = frozenset()
    if posterior.own:
        is_far_off = posterior.is_far_off(runs, posterior.own.left_out_times)
        # Among a compound's many runs, a few are always far off, and its laws rest on the rest.
        shares = pd.Series(is_far_off).groupby(np.array(runs.structures)).mean()
        far_off = frozenset(shares.index[shares > 0.5])
    return Measured(own, is_same_chemistry, replaces_predictions, far_off)
