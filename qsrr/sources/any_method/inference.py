"""From measured times to the errors of the laws and of the instrument that explain them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.feedback import progress
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.conditioning import Projection, Slack
from qsrr.sources.any_method.errors import ErrorModel, Points, owners_of, series_of
from qsrr.sources.any_method.instrument_posterior import Instrument, Peaks, likely_instrument
from qsrr.sources.any_method.outliers import least_slack, left_out, wanted_slack
from qsrr.sources.any_method.posterior import (
    OwnErrors,
    Posterior,
    ln_times_by,
)
from qsrr.sources.any_method.readings import read
from qsrr.sources.any_method.subsets import (
    MOST_TEACHERS,
    draws_of,
    peaks_for_instrument,
    teachers_of,
)

_ROUNDS, _ROUNDS_OF_INSTRUMENT, _ROUNDS_OF_SLACK = 5, 10, 4
_SETTLED = 0.01
_PACE = 0.8
# A compound's several runs show the dwell time only as well as the law's curvature is known.
_LEAST_ERRORS = np.array([0.0, 0.2])
_STRAY = 25.0  # times the variance of its timing


class _State(NamedTuple):
    """For each peak; `expected_times` are those that the other compounds give."""

    slopes: Floats
    expected_times: Floats
    slack: Slack


def explain(errors: ErrorModel, runs: MeasuredRuns, points: Points) -> Posterior:
    """First the instrument, and then the laws on that instrument."""
    owners, instrument = owners_of(points), Instrument.usual(errors)
    if runs.assumes_hold_up.any() or runs.assumes_dwell.any():
        some = peaks_for_instrument(runs, owners)
        instrument = _instrument(errors, runs.take(some), points.take(some), instrument)
    state = _at_start(runs, points, instrument)
    rounds: Iterable[int] = range(_ROUNDS)
    if len(runs) > MOST_TEACHERS:
        rounds = progress(rounds, "Calibrating", unit="rounds")
    for _ in rounds:
        before, (state, found, _) = state, _round(errors, runs, points, owners, instrument, state)
        if _is_settled(before, state):
            break
    return replace(found, misfit=_misfit(errors, found, points, owners))


def _instrument(
    errors: ErrorModel, runs: MeasuredRuns, points: Points, instrument: Instrument
) -> Instrument:
    owners, state = owners_of(points), _at_start(runs, points, instrument)
    series = series_of(points, owners, runs.of_row)
    for done in range(_ROUNDS_OF_INSTRUMENT):
        before, (state, _, peaks) = state, _round(errors, runs, points, owners, instrument, state)
        expected = replace(runs, times=state.expected_times)
        # At the measured times these would go with each compound's own error, and bias the fit.
        said = read(expected, points.laws, before.slopes, instrument.factors)
        offsets = _means(series, -said.by_slope)
        peaks = peaks._replace(
            gradients=peaks.gradients + np.outer(offsets, [0, 1]),
            values=peaks.values + offsets * _means(series, before.slopes),
        )
        found = likely_instrument(errors, peaks, said.by_instrument, instrument.factors)
        step = found.factors - instrument.factors
        instrument = found._replace(factors=instrument.factors + step / (1 + done / 6))
        if np.abs(step / found.errors).max() < 5 * _SETTLED and _is_settled(before, state):
            break
    if len(set(zip(series, runs.of_row, strict=True))) > series.max() + 1:
        return instrument._replace(errors=np.maximum(instrument.errors, _LEAST_ERRORS))
    return instrument


def _at_start(runs: MeasuredRuns, points: Points, instrument: Instrument) -> _State:
    times = np.exp(ln_times_by(runs, points.parameters, instrument.factors))
    return _State(np.zeros(len(runs)), times, Slack(*np.zeros((3, len(runs)))))


def _is_settled(before: _State, after: _State) -> bool:
    moves = (
        np.abs(after.slopes - before.slopes),
        np.abs(np.log(after.expected_times / before.expected_times)),
    )
    return bool(max(np.quantile(one, 0.95) for one in moves) < _SETTLED)


def _round(
    errors: ErrorModel,
    runs: MeasuredRuns,
    points: Points,
    owners: Ints,
    instrument: Instrument,
    state: _State,
) -> tuple[_State, Posterior, Peaks]:
    """Take each time as linear in its law's height and slope, and condition on all of them."""
    laws, counts, factors = points.laws, np.bincount(owners), instrument.factors
    said = read(runs, laws, state.slopes, factors)
    # Only a compound's several runs in one eluent tell of slopes. Otherwise a slope would be bent
    # to explain details of the elution order, and the more so the more peaks there are.
    series = series_of(points, owners, runs.of_row)
    offsets, slopes = _means(series, -said.by_slope), _means(series, state.slopes)
    gradients = np.column_stack([np.ones(len(runs)), -said.by_slope - offsets])
    values = said.misses - said.by_slope * state.slopes - offsets * slopes
    teachers = teachers_of(runs)
    projection = Projection(errors, points, gradients, teachers, owners)
    least, slack = least_slack(errors, runs, said.by_time, counts[owners] == 1), state.slack
    for done in range(1 + _ROUNDS_OF_SLACK):
        whole = Slack(*np.add(least, slack))
        known = projection.with_slack(whole)
        weights = known.weights(np.column_stack([values, said.by_instrument]))
        wanted, drift = wanted_slack(projection, known, weights[:, 0], slack)
        if drift < 10 * _SETTLED or done == _ROUNDS_OF_SLACK:
            break
        slack = Slack(*(np.array(slack) + _PACE * np.subtract(wanted, slack)))
    misses, surprises = left_out(projection, known, weights[:, 0], slack)
    heights = said.misses - misses
    times = np.exp(ln_times_by(runs, laws.moved(np.column_stack([heights, state.slopes])), factors))
    own = OwnErrors(
        own_slack=whole.own,
        local_slack=whole.local,
        is_stray=slack.noise > _STRAY * least.noise,
        offsets=offsets,
        slopes=slopes,
        teachers=teachers,
        instrument_weights=weights[:, 1:],
        instrument_correlation=instrument.correlation,
        left_out_times=times,
    )
    found = Posterior(
        runs=runs,
        gradients=gradients,
        weights=weights[:, 0],
        slack=whole.noise,
        surprises=surprises,
        instrument=factors,
        instrument_errors=instrument.errors,
        own=own,
    )
    peaks = Peaks(points, gradients, values, whole, owners, draws_of(runs.structures))
    return _State(projection.slopes(weights[:, 0]).clip(-0.99, 0.99), times, slack), found, peaks


def _means(series: Ints, values: Floats) -> Floats:
    """For each peak, that of its series."""
    return (np.bincount(series, values) / np.bincount(series))[series]


def _misfit(errors: ErrorModel, found: Posterior, points: Points, owners: Ints) -> float:
    """The further error with which the laws' intervals hold nine in ten peaks that are left out.

    Only a compound with more runs than a height and a slope can take up shows it.
    """
    is_shown = np.bincount(owners)[owners] > 2
    if not is_shown.any():
        return 0.0
    known, variances = found.conditioning(errors, points).known, np.empty(len(owners))
    for rows, precision in zip(known.groups, known.precisions, strict=True):
        variances[rows] = 1 / np.diagonal(precision, 0, 1, 2)
    lacking = (found.weights * variances / 1.645) ** 2 - (variances - found.slack)
    return float(np.sqrt(max(np.quantile(lacking[is_shown], 0.9), 0)))
