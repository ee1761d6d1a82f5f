"""Measured standards, and the errors of the laws and the instrument that best explain them."""

from dataclasses import dataclass, field

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.elution.laws import NeueKuss
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.conditioning import Conditioning, Projection, Slack
from qsrr.sources.any_method.errors import ErrorModel, Points, owners_of
from qsrr.sources.any_method.network import Laws
from qsrr.tables.retention.measurements import tolerance_of

FAR_OFF = 3.5
"""A time that the others miss by this many of their standard deviations is an outlier."""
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
class OwnErrors:
    """What lets each measured compound keep its own times; `conditioning` explains the terms."""

    own_slack: Floats
    local_slack: Floats
    is_stray: Bools
    """Whether a peak contradicts its compound's other peaks in the same eluent."""
    offsets: Floats
    slopes: Floats
    teachers: Ints
    instrument_weights: Floats
    """The derivatives of the weights by ln t0 and by ln dwell time."""
    instrument_correlation: float
    left_out_times: Floats
    """Each peak as the other compounds predict it."""


@dataclass(frozen=True)
class Posterior:
    """A point's likeliest error is its covariance with the peaks, times `weights`.

    `gradients` says how each peak follows its law's height and slope, and `slack` is the variance
    of that peak alone. `surprises` has each peak's error, predicted from the other compounds, over
    the expected one. The programs of `runs` are in φ.

    A record without `own` is from release d8aabe7, and keeps its predictions. Its peaks are in
    ln t, not ln k; `gradients` ends with the instrument's two; and `slack` lacks the timing.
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
    own: OwnErrors | None = None

    @property
    def trusts_own_times(self) -> bool:
        return self.own is not None

    def conditioning(self, errors: ErrorModel, points: Points) -> Conditioning:
        """Its cases are the likeliest errors, and then their derivatives by the instrument."""
        nothing, owners, further = np.zeros(len(self.runs)), owners_of(points), None
        if own := self.own:
            slack = Slack(own.own_slack, own.local_slack, self.slack)
            teachers, by_instrument = own.teachers, own.instrument_weights
            turns = own.offsets, own.slopes
        else:
            slack = Slack(nothing, nothing, self.slack + timing_variances(errors, self.runs))
            teachers, turns = np.arange(len(nothing)), (nothing, nothing)
            further = self.gradients[:, 2:] * [errors.sizes.hold_up, errors.sizes.dwell]
            by_instrument = 0 * further
        projection = Projection(errors, points, self.gradients[:, :2], teachers, owners)
        weights = np.column_stack([self.weights, by_instrument])
        return Conditioning(
            projection, slack, projection.with_slack(slack, further), weights, *turns
        )

    @property
    def instrument_steps(self) -> Floats:
        """Two independent errors of ln t0 and ln dwell time, as rows.

        A time that no run had to assume has none. Without `own`, they are in the laws' errors.
        """
        if self.own is None:
            return np.zeros((2, 2))
        correlation = self.own.instrument_correlation
        root = np.array([[correlation, 1], [np.sqrt(1 - correlation**2), 0]])
        is_assumed = np.array([self.runs.assumes_hold_up.any(), self.runs.assumes_dwell.any()])
        return root * self.instrument_errors * is_assumed

    def numbers_of(self, runs: MeasuredRuns) -> Ints:
        """For some of the measurements, or their replicates, the peak that stands for each."""
        numbers = replicate_numbers(self.runs.followed_by(runs))
        peaks = np.full(numbers.max() + 1, -1)
        peaks[numbers[: len(self.runs)]] = np.arange(len(self.runs))
        return peaks[numbers[len(self.runs) :]]

    def is_far_off(self, runs: MeasuredRuns, predicted: Floats) -> Bools:
        """For some of the measurements, or their replicates, each as the others predict it."""
        peaks, is_stray = self.numbers_of(runs), self.own.is_stray if self.own else False
        matters = np.abs(predicted - runs.times) > tolerance_of("rt_min", runs.times)
        return matters & (peaks >= 0) & ((np.abs(self.surprises) > FAR_OFF) | is_stray)[peaks]


def timing_variances(errors: ErrorModel, runs: MeasuredRuns) -> Floats:
    """Of each ln t."""
    sizes = errors.sizes
    return (sizes.timing * runs.hold_up_times / runs.times) ** 2 + sizes.repeatability**2


def time_covariance(
    of_laws: Floats, gradients: Floats, instrument_errors: Floats, noise: Floats
) -> Floats:
    """Of the ln t; `of_laws` is the points' covariance with themselves."""
    by_laws, by_instrument = gradients[:, :2], gradients[:, 2:] * instrument_errors
    covariance = np.einsum("ipj,ip->ij", np.einsum("ipjq,jq->ipj", of_laws, by_laws), by_laws)
    return covariance + by_instrument @ by_instrument.T + np.diag(noise)
