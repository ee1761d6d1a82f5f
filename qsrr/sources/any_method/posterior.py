"""Measured standards, and the errors of the laws and the instrument that best explain them."""

from dataclasses import dataclass, field, replace

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.elution.laws import NeueKuss
from qsrr.learn.gaussian import Conditioned
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.errors import ErrorModel, Points
from qsrr.sources.any_method.network import Laws
from qsrr.tables.retention.measurements import tolerance_of

FAR_OFF = 3.5
"""A time that the others miss by this many of their standard deviations is an outlier."""
_ROUNDS, _SETTLED = 20, 2e-3
_LARGEST_MISS = 0.7  # in ln t; a longer step than this outruns the linear picture
_ORDINARY_SQUARE = 3.0
_REPEATABILITY = 0.005
_REPLICATES = 0.04


def replicate_numbers(runs: MeasuredRuns) -> Ints:
    """One number for the peaks of a compound and run whose times agree."""
    every = list(zip(runs.methods, runs.programs, strict=True))
    same_run = {number: every.index(every[number]) for number in set(runs.of_row.tolist())}
    numbers = np.arange(len(runs))
    firsts: dict[tuple[str, int], int] = {}
    times = np.column_stack([runs.times, runs.hold_up_times, runs.dwell_times])
    for row in np.argsort(runs.times, kind="stable").tolist():
        key = runs.structures[row], same_run[runs.of_row[row]]
        if key in firsts and np.allclose(times[row], times[firsts[key]], rtol=_REPLICATES):
            numbers[row] = firsts[key]
        else:
            firsts[key] = row
    return np.unique(numbers, return_inverse=True)[1]


def ln_times_by(runs: MeasuredRuns, parameters: Floats, instrument: Floats) -> Floats:
    return runs.with_top_held.ln_times(NeueKuss(parameters), instrument)


def linearised(
    runs: MeasuredRuns, laws: Laws, changes: Floats, instrument: Floats
) -> tuple[Floats, Floats]:
    """ln t, and its derivatives by the laws' height and slope, by ln t0 and by ln dwell time."""
    return runs.with_top_held.ln_time_derivatives(
        lambda step: NeueKuss(laws.moved(changes + step)), 2, instrument
    )


@dataclass(frozen=True)
class Posterior:
    """A point's likeliest error is its covariance with the times, times `weights`.

    `slack` is the variance added for a time that does not fit; `surprises` has each time's error,
    predicted from the others, over the expected one. The programs of `runs` are in φ.
    """

    runs: MeasuredRuns = field(metadata={"stored_as": "evidence"})
    gradients: Floats
    weights: Floats
    slack: Floats
    surprises: Floats
    instrument: Floats
    instrument_errors: Floats
    misfit: float = 0.0
    """How far in ln k the laws still miss the times, as when their curvature is wrong."""
    trusts_own_times: bool = False
    """Whether a standard's prediction is its own time. Earlier releases' calibrations say no."""

    def is_far_off(self, runs: MeasuredRuns, predicted: Floats) -> Bools:
        """For some of the measurements, or their replicates, each as the others predict it."""
        numbers = replicate_numbers(self.runs.followed_by(runs))
        surprises = np.zeros(numbers.max() + 1)
        surprises[numbers[: len(self.runs)]] = np.abs(self.surprises)
        matters = np.abs(predicted - runs.times) > tolerance_of("rt_min", runs.times)
        return matters & (surprises[numbers[len(self.runs) :]] > FAR_OFF)


def instrument_variances(errors: ErrorModel) -> Floats:
    return np.array([errors.sizes.hold_up, errors.sizes.dwell]) ** 2


def time_covariance(
    errors: ErrorModel, of_laws: Floats, gradients: Floats, runs: MeasuredRuns
) -> Floats:
    """Of the ln t; `of_laws` is the points' covariance with themselves."""
    by_laws, by_instrument = gradients[:, :2], gradients[:, 2:]
    covariance = np.einsum("ipj,ip->ij", np.einsum("ipjq,jq->ipj", of_laws, by_laws), by_laws)
    covariance += by_instrument * instrument_variances(errors) @ by_instrument.T
    noise = np.hypot(errors.sizes.timing * runs.hold_up_times / runs.times, _REPEATABILITY)
    return covariance + np.diag(noise**2)


def explain(errors: ErrorModel, runs: MeasuredRuns, points: Points) -> Posterior:
    """Gauss–Newton on ln t. A time that the others make unlikely counts for less."""
    of_laws, measured = errors.covariance(points, points), np.log(runs.times)
    changes, instrument, slack = np.zeros((len(runs), 2)), np.zeros(2), np.zeros(len(runs))
    for done in range(_ROUNDS):
        ln_times, gradients = linearised(runs, points.laws, changes, instrument)
        explained = (gradients[:, :2] * changes).sum(axis=1) + gradients[:, 2:] @ instrument
        targets = explained + (measured - ln_times)
        covariance = time_covariance(errors, of_laws, gradients, runs)
        known = Conditioned(covariance + np.diag(slack), targets)
        (left_out, variances), weights = known.left_out(), known.weights
        expected = np.maximum(variances - slack, 1e-12)
        new_changes = np.tensordot(of_laws, gradients[:, :2] * weights[:, None], 2)
        by_instrument = gradients[:, 2:] * instrument_variances(errors)
        new_instrument = by_instrument.T @ weights
        moves = (gradients[:, :2] * (new_changes - changes)).sum(axis=1)
        unsure = instrument_variances(errors) - np.diag(
            by_instrument.T @ known.inverse @ by_instrument
        )
        surprises = left_out / np.sqrt(expected)
        found = Posterior(
            runs, gradients, weights, slack, surprises, new_instrument, np.sqrt(unsure)
        )
        wanted = np.maximum(left_out**2 / _ORDINARY_SQUARE - expected, 0)
        drift = np.abs((wanted - slack) / (expected + slack)).max() / 25
        if done and max(np.abs(moves).max(), drift) < _SETTLED:
            break
        # Shorter steps later on settle a peak that swings across a corner of the program.
        share = 0.8 / (1 + done / 10)
        reach = np.minimum(1, _LARGEST_MISS / np.maximum(np.abs(moves), 1e-12))[:, None]
        changes = changes + share * reach * (new_changes - changes)
        instrument = instrument + share * (new_instrument - instrument)
        slack = slack + share * (wanted - slack)
    # Only a compound with more runs than a height and a slope can take up shows the misfit.
    _, owners, counts = np.unique(runs.structures, return_inverse=True, return_counts=True)
    misses = np.abs(measured - ln_times) / np.maximum(gradients[:, 0], 0.2)
    shown = misses[counts[owners] > 2]
    return replace(found, misfit=float(np.quantile(shown, 0.9) / 1.645) if len(shown) else 0.0)
