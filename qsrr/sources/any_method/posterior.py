"""Measured standards, and the errors of the laws and the instrument that best explain them."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.elution.gradient import elute_pairs
from qsrr.elution.laws import NeueKuss
from qsrr.elution.programs import Program, Programs
from qsrr.method.description import Method
from qsrr.sources.any_method.errors import ErrorModel, Points
from qsrr.sources.any_method.network import Laws

_ROUNDS, _STEP, _SETTLED = 20, 1e-3, 2e-3
_LARGEST_MISS = 0.7  # in ln t; a longer step than this outruns the linear picture
_ORDINARY_SQUARE, FAR_OFF, _MATTERS_AS_SHARE = 3.0, 3.5, 0.05
_REPEATABILITY, _REPLICATES = 0.005, 0.04
_LONGEST_MINUTES = 1e9


@dataclass(frozen=True)
class Evidence:
    """A row for each measured time. Programs are in φ; `of_row` points into them and `methods`."""

    methods: list[Method]
    programs: list[Program]
    structures: list[str]
    of_row: Ints
    hidden: Floats
    times: Floats
    hold_up_times: Floats
    dwell_times: Floats
    assumes_hold_up: Bools
    assumes_dwell: Bools

    def __len__(self) -> int:
        return len(self.times)

    def take(self, rows: Ints) -> "Evidence":
        arrays = {one.name: getattr(self, one.name)[rows] for one in fields(self)[3:]}
        return replace(self, structures=[self.structures[row] for row in rows], **arrays)

    def followed_by(self, other: "Evidence") -> "Evidence":
        other = replace(other, of_row=other.of_row + len(self.methods))
        arrays = (
            np.concatenate([getattr(one, part.name) for one in (self, other)])
            for part in fields(self)[3:]
        )
        lists = self.methods + other.methods, self.programs + other.programs
        return Evidence(*lists, self.structures + other.structures, *arrays)

    def replicate_numbers(self) -> Ints:
        """One number for the rows of a compound and run whose times agree."""
        runs = list(zip(self.methods, self.programs, strict=True))
        same_run = {number: runs.index(runs[number]) for number in set(self.of_row.tolist())}
        numbers = np.arange(len(self))
        firsts: dict[tuple[str, int], int] = {}
        times = np.column_stack([self.times, self.hold_up_times, self.dwell_times])
        for row in np.argsort(self.times, kind="stable").tolist():
            key = self.structures[row], same_run[self.of_row[row]]
            if key in firsts and np.allclose(times[row], times[firsts[key]], rtol=_REPLICATES):
                numbers[row] = firsts[key]
            else:
                firsts[key] = row
        return np.unique(numbers, return_inverse=True)[1]

    def instrument_times(self, instrument: Floats) -> tuple[Floats, Floats]:
        """`instrument` has the logarithms of the factors on an assumed t0 and dwell time."""
        return (
            self.hold_up_times * np.exp(instrument[0] * self.assumes_hold_up),
            self.dwell_times * np.exp(instrument[1] * self.assumes_dwell),
        )

    def ln_times(self, parameters: Floats, instrument: Floats) -> Floats:
        programs = Programs.of([one.to_its_top() for one in self.programs]).take(self.of_row)
        times = elute_pairs(NeueKuss(parameters), programs, *self.instrument_times(instrument)).time
        return np.log(np.minimum(times, _LONGEST_MINUTES))


class Linear(NamedTuple):
    """ln t near one state; `gradients` are by height, slope, ln t0 and ln dwell."""

    ln_times: Floats
    gradients: Floats

    @classmethod
    def at(cls, evidence: Evidence, laws: Laws, changes: Floats, instrument: Floats) -> "Linear":
        values = [
            evidence.ln_times(laws.moved(changes + step[:2]), instrument + step[2:])
            for step in _STEP * np.eye(5, 4, -1)
        ]
        return cls(values[0], (np.array(values[1:]) - values[0]).T / _STEP)


@dataclass(frozen=True)
class Posterior:
    """A point's likeliest error is its covariance with the times, times `weights`.

    `slack` is the variance added for a time that does not fit; `surprises` has each time's error,
    predicted from the others, over the expected one.
    """

    evidence: Evidence
    gradients: Floats
    weights: Floats
    slack: Floats
    surprises: Floats
    instrument: Floats
    instrument_errors: Floats
    misfit: float = 0.0
    """How far in ln k the laws still miss the times, as when their curvature is wrong."""

    def is_far_off(self, runs: Evidence, predicted: Floats) -> Bools:
        """For some of the measurements, or their replicates, each as the others predict it."""
        numbers = self.evidence.followed_by(runs).replicate_numbers()
        surprises = np.zeros(numbers.max() + 1)
        surprises[numbers[: len(self.evidence)]] = np.abs(self.surprises)
        matters = np.abs(predicted - runs.times) > _MATTERS_AS_SHARE * np.median(runs.times)
        return matters & (surprises[numbers[len(self.evidence) :]] > FAR_OFF)


def instrument_variances(errors: ErrorModel) -> Floats:
    return np.array([errors.sizes.hold_up, errors.sizes.dwell]) ** 2


def time_covariance(
    errors: ErrorModel, of_laws: Floats, gradients: Floats, evidence: Evidence
) -> Floats:
    """Of the ln t; `of_laws` is the points' covariance with themselves."""
    by_laws, by_instrument = gradients[:, :2], gradients[:, 2:]
    covariance = np.einsum("ipj,ip->ij", np.einsum("ipjq,jq->ipj", of_laws, by_laws), by_laws)
    covariance += by_instrument * instrument_variances(errors) @ by_instrument.T
    noise = np.hypot(errors.sizes.timing * evidence.hold_up_times / evidence.times, _REPEATABILITY)
    return covariance + np.diag(noise**2)


def explain(errors: ErrorModel, evidence: Evidence, points: Points) -> Posterior:
    """Gauss–Newton on ln t. A time that the others make unlikely counts for less."""
    of_laws, measured = errors.covariance(points, points), np.log(evidence.times)
    changes, instrument, slack = np.zeros((len(evidence), 2)), np.zeros(2), np.zeros(len(evidence))
    for done in range(_ROUNDS):
        ln_times, gradients = Linear.at(evidence, points.laws, changes, instrument)
        explained = (gradients[:, :2] * changes).sum(axis=1) + gradients[:, 2:] @ instrument
        targets = explained + (measured - ln_times)
        covariance = time_covariance(errors, of_laws, gradients, evidence)
        inverse = np.linalg.inv(covariance + np.diag(slack))
        left_out = inverse @ targets / np.diag(inverse)
        expected = np.maximum(1 / np.diag(inverse) - slack, 1e-12)
        weights = inverse @ targets
        new_changes = np.tensordot(of_laws, gradients[:, :2] * weights[:, None], 2)
        by_instrument = gradients[:, 2:] * instrument_variances(errors)
        new_instrument = by_instrument.T @ weights
        moves = (gradients[:, :2] * (new_changes - changes)).sum(axis=1)
        unsure = instrument_variances(errors) - np.diag(by_instrument.T @ inverse @ by_instrument)
        surprises = left_out / np.sqrt(expected)
        found = Posterior(
            evidence, gradients, weights, slack, surprises, new_instrument, np.sqrt(unsure)
        )
        wanted = np.maximum(left_out**2 / _ORDINARY_SQUARE - expected, 0)
        if (
            done
            and max(np.abs(moves).max(), np.abs((wanted - slack) / (expected + slack)).max() / 25)
            < _SETTLED
        ):
            break
        # Shorter steps later on settle a peak that swings across a corner of the program.
        share = 0.8 / (1 + done / 10)
        reach = np.minimum(1, _LARGEST_MISS / np.maximum(np.abs(moves), 1e-12))[:, None]
        changes = changes + share * reach * (new_changes - changes)
        instrument = instrument + share * (new_instrument - instrument)
        slack = slack + share * (wanted - slack)
    # Only a compound with more runs than a height and a slope can take up shows the misfit.
    _, owners, counts = np.unique(evidence.structures, return_inverse=True, return_counts=True)
    misses = np.abs(measured - ln_times) / np.maximum(gradients[:, 0], 0.2)
    shown = misses[counts[owners] > 2]
    return replace(found, misfit=float(np.quantile(shown, 0.9) / 1.645) if len(shown) else 0.0)
