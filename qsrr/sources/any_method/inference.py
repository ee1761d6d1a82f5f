"""From measured times to the errors of the laws and of the instrument that explain them."""

import zlib
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.feedback import progress
from qsrr.learn.grouped_gaussian import ConditionedInGroups
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.conditioning import (
    MOST_TEACHERS,
    Projection,
    Slack,
)
from qsrr.sources.any_method.errors import ErrorModel, Points, owners_of
from qsrr.sources.any_method.instrument_posterior import Instrument, Peaks, likely_instrument
from qsrr.sources.any_method.posterior import (
    OwnErrors,
    Posterior,
    linearised,
    ln_times_by,
    timing_variances,
)
from qsrr.sources.any_method.readings import read

_ROUNDS, _ROUNDS_OF_INSTRUMENT, _ROUNDS_OF_SLACK = 5, 10, 4
_SETTLED = 0.01
_PACE = 0.8
_PEAKS_FOR_INSTRUMENT = 240
# The squared misses, in their variances, beyond which a compound and a peak get slack.
_ORDINARY_SQUARE, _ORDINARY_SQUARE_OF_PEAK = 3.0, 16.0
_SAME_CHEMISTRY = 0.98
_LEAST_NOISE, _LEAST_SHARE = 1e-3, 0.01
_VAGUE = 0.5  # in ln k
_STRAY = 25.0


class _State(NamedTuple):
    """For each peak; `expected_times` are those that the other compounds give."""

    slopes: Floats
    expected_times: Floats
    slack: Slack


def explain(errors: ErrorModel, runs: MeasuredRuns, points: Points) -> Posterior:
    """First the instrument, and then the laws on that instrument."""
    owners, instrument = owners_of(points), Instrument.usual(errors)
    if runs.assumes_hold_up.any() or runs.assumes_dwell.any():
        some = _for_instrument(runs, owners)
        instrument = _instrument(errors, runs.take(some), points.take(some), instrument)
    state = _at_start(runs, points, instrument)
    rounds: Iterable[int] = range(_ROUNDS)
    for _ in (
        progress(rounds, "Calibrating", unit="rounds") if len(runs) > MOST_TEACHERS else rounds
    ):
        before, (state, found, _) = state, _round(errors, runs, points, owners, instrument, state)
        if _is_settled(before, state):
            break
    return replace(found, misfit=_misfit(errors, found, points, owners))


def _instrument(
    errors: ErrorModel, runs: MeasuredRuns, points: Points, instrument: Instrument
) -> Instrument:
    owners, state = owners_of(points), _at_start(runs, points, instrument)
    for done in range(_ROUNDS_OF_INSTRUMENT):
        before, (state, _, peaks) = state, _round(errors, runs, points, owners, instrument, state)
        expected = replace(runs, times=state.expected_times)
        # At the measured times these would go with each compound's own error, and bias the fit.
        said = read(expected, points.laws, before.slopes, instrument.factors)
        offsets = _means(owners, -said.by_slope)
        peaks = peaks._replace(
            gradients=peaks.gradients + np.outer(offsets, [0, 1]),
            values=peaks.values + offsets * _means(owners, before.slopes),
        )
        found = likely_instrument(errors, peaks, said.by_instrument, instrument.factors)
        step = found.factors - instrument.factors
        instrument = found._replace(factors=instrument.factors + step / (1 + done / 6))
        if np.abs(step / found.errors).max() < 5 * _SETTLED and _is_settled(before, state):
            break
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
    # Only a compound's several runs tell of slopes. Otherwise a slope would be bent to explain
    # details of the elution order, and the more so the more peaks there are.
    offsets, slopes = _means(owners, -said.by_slope), _means(owners, state.slopes)
    gradients = np.column_stack([np.ones(len(runs)), -said.by_slope - offsets])
    values = said.misses - said.by_slope * state.slopes - offsets * slopes
    teachers = _teachers(runs)
    projection = Projection(errors, points, gradients, teachers, owners)
    least, slack = _least_slack(errors, runs, said.by_time, counts[owners] == 1), state.slack
    for done in range(1 + _ROUNDS_OF_SLACK):
        whole = Slack(*np.add(least, slack))
        known = projection.with_slack(whole)
        weights = known.weights(np.column_stack([values, said.by_instrument]))
        wanted, drift = _wanted_slack(projection, known, weights[:, 0], slack)
        if drift < 10 * _SETTLED or done == _ROUNDS_OF_SLACK:
            break
        slack = Slack(*(np.array(slack) + _PACE * np.subtract(wanted, slack)))
    misses, surprises = _left_out(projection, known, weights[:, 0], slack)
    heights = said.misses - misses
    times = np.exp(ln_times_by(runs, laws.moved(np.column_stack([heights, state.slopes])), factors))
    own = OwnErrors(
        whole.own,
        whole.local,
        slack.noise > _STRAY * least.noise,
        offsets,
        slopes,
        teachers,
        weights[:, 1:],
        instrument.correlation,
        times,
    )
    found = Posterior(
        runs, gradients, weights[:, 0], whole.noise, surprises, factors, instrument.errors, own=own
    )
    peaks = Peaks(points, gradients, values, whole, owners, _draws(runs.structures))
    return _State(projection.slopes(weights[:, 0]).clip(-0.99, 0.99), times, slack), found, peaks


def _means(owners: Ints, values: Floats) -> Floats:
    """For each peak, that of its compound."""
    return (np.bincount(owners, values) / np.bincount(owners))[owners]


def _least_slack(errors: ErrorModel, runs: MeasuredRuns, by_time: Floats, is_alone: Bools) -> Slack:
    """A compound's only time stands for it, however little it says of the others.

    The exception is a peak in a steep wash, where very different laws give nearly the same time.
    """
    variances = by_time**2 * timing_variances(errors, runs) + _LEAST_NOISE**2
    is_retained = runs.k_of(runs.times) > 1
    vague = np.maximum(is_retained * variances / (variances + _VAGUE**2), _LEAST_SHARE)
    noise = variances * np.where(is_alone, vague, 1)
    return Slack(variances - noise, 0 * noise, noise)


def _wanted_slack(
    projection: Projection, known: ConditionedInGroups, weights: Floats, slack: Slack
) -> tuple[Slack, float]:
    """What makes each miss an ordinary one, as Student's t would; and how far off `slack` is."""
    wanted, drifts = Slack(*np.zeros((3, len(weights)))), np.zeros(len(weights))
    for rows, near, precision in zip(
        known.groups, projection.closeness, known.precisions, strict=True
    ):
        is_same, size = near > _SAME_CHEMISTRY, rows.shape[1]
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


def _left_out(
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


def _misfit(errors: ErrorModel, found: Posterior, points: Points, owners: Ints) -> float:
    """Only a compound with more runs than a height and a slope can take up shows it."""
    is_shown = np.bincount(owners)[owners] > 2
    if not is_shown.any():
        return 0.0
    changes = found.conditioning(errors, points).errors_of(points).changes[..., 0]
    ln_times, gradients = linearised(found.runs, points.laws, changes, found.instrument)
    misses = np.abs(np.log(found.runs.times) - ln_times) / np.maximum(gradients[:, 0], 0.2)
    return float(np.quantile(misses[is_shown], 0.9) / 1.645)


def _draws(texts: list[str]) -> Ints:
    """Numbers that stand in for a random order, and do not depend on that of the rows."""
    return np.array([zlib.crc32(text.encode()) for text in texts])


def _rank_in_run(runs: MeasuredRuns, draws: Ints) -> Ints:
    order, ranks = np.lexsort((draws, runs.of_row)), np.empty(len(runs), int)
    ranks[order] = np.arange(len(runs)) - np.searchsorted(runs.of_row[order], runs.of_row[order])
    return ranks


def _teachers(runs: MeasuredRuns) -> Ints:
    """As many from each run, so that a few standards are not lost beside a library."""
    if len(runs) <= MOST_TEACHERS:
        return np.arange(len(runs))
    draws = _draws([f"{time} {one}" for time, one in zip(runs.times, runs.structures, strict=True)])
    return np.sort(np.lexsort((draws, _rank_in_run(runs, draws)))[:MOST_TEACHERS])


def _for_instrument(runs: MeasuredRuns, owners: Ints) -> Ints:
    """Whole compounds; first those that were run under most programs, which say the most."""
    counts = np.bincount(owners)[owners]
    order = np.lexsort((owners, _draws(runs.structures), -counts))
    return np.flatnonzero(np.isin(owners, owners[order[:_PEAKS_FOR_INSTRUMENT]]))
