"""How far a model's estimates are from measured standards."""

from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.gradient import migration_moments
from qsrr.elution.laws import LN10, Law
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.estimates import Estimates

_PANELS = 8
_LONGEST_MINUTES = 1e6


class Errors(NamedTuple):
    """Predicted − measured, with the scale that the model expected of each.

    From laws, `values` are in log k: under a gradient, the amount by which the whole law is too
    high for the measured time. `minutes` then holds the error of the time itself.
    """

    values: Floats
    scales: Floats
    minutes: Floats


def missing_ln_k(runs: MeasuredRuns, laws: Law) -> Floats:
    """What must be added to the ln k of each peak's law for it to give the measured value."""
    if not runs.has_gradient:
        return LN10 * runs.log_k - laws.ln_k(runs.strengths)
    # Multiplying k by c divides ∫dt/k by c, so the factor that fits each time is exact.
    programs, t0 = runs.each_program, runs.hold_up_times
    until = programs.retention_volumes(runs.times) - t0
    return np.log(migration_moments(laws, programs, until, runs.dwell_times, _PANELS)[0] / t0)


def errors_of(runs: MeasuredRuns, estimates: Estimates) -> Errors:
    """`estimates` has an entry for each compound."""
    errors, each = Errors(*np.full((3, len(runs)), np.nan)), estimates.take(runs.owners)
    if each.values is not None:
        errors.values[:] = each.values.interval(0.9).value - runs.values
        errors.scales[:] = each.values.scales
    for group in each.groups:
        own, law = runs.take(group.rows), group.law
        missing = missing_ln_k(own, law)
        moved = law.with_parameters(law.parameters + group.directions[0])
        errors.values[group.rows] = -missing / LN10
        errors.scales[group.rows] = np.abs(missing - missing_ln_k(own, moved)) / LN10
        if runs.has_gradient:
            times = np.minimum(np.exp(own.ln_times(law)), _LONGEST_MINUTES)
            errors.minutes[group.rows] = times - own.times
    return errors
