"""What each measured time says about its compound's law, in ln k."""

from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.derivatives import derivatives
from qsrr.elution.gradient import migration_moments
from qsrr.elution.laws import NeueKuss
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.network import Laws

_STEP = 1e-3
_PANELS = 4
# A time at t0, or before it, has no ln k; about here k goes smoothly to zero instead.
_SMALL_K = 0.03
_TINY = 1e-300


class Readings(NamedTuple):
    """`misses` has the change of each law's height after which it gives its peak's time.

    The others are its derivatives: by the law's slope, by ln t, and by ln t0 and ln dwell time.
    """

    misses: Floats
    by_slope: Floats
    by_time: Floats
    by_instrument: Floats


def read(runs: MeasuredRuns, laws: Laws, slopes: Floats, instrument: Floats) -> Readings:
    """For `laws` with their `slopes` changed.

    A height is a factor on k, so by the gradient equation it is ∫ dV/k up to the peak, over V0.
    """
    programs = runs.with_top_held.each_program

    def misses(step: Floats) -> Floats:
        law = NeueKuss(laws.moved(np.column_stack([0 * slopes, slopes + step[0]])))
        hold_up, dwell = runs.instrument_times(instrument + step[2:])
        k = programs.retention_volumes(runs.times * np.exp(step[1])) / hold_up - 1
        until = hold_up * _SMALL_K * np.logaddexp(0, k / _SMALL_K)
        travelled = migration_moments(law, programs, until, dwell, _PANELS)[0]
        return np.log(np.maximum(travelled / hold_up, _TINY))

    values, by_each = derivatives(lambda steps: [*map(misses, steps)], np.full(4, _STEP))
    return Readings(values, by_each[:, 0], by_each[:, 1], by_each[:, 2:])
