"""One compound's laws under all conditions, given what has been observed of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.learn.gaussian import Conditioned
from qsrr.sources.across_conditions.prior import LawPrior, Seen
from qsrr.sources.across_conditions.shift import NO_SHIFT, Shift

_KEPT_SHARE = 0.998
_CENTRING_ROUNDS = 4
_BLUR = np.diag([1e-3, 1e-4, 1e-3])


@dataclass(frozen=True)
class Observations:
    """values = gradients · (the law's shape under conditions) + errors with this `covariance`."""

    conditions: Floats
    gradients: Floats
    values: Floats
    covariance: Floats

    def __len__(self) -> int:
        return len(self.values)

    def followed_by(self, other: "Observations") -> "Observations":
        covariance = np.pad(self.covariance, (0, len(other)))
        covariance[len(self) :, len(self) :] = other.covariance
        return Observations(
            np.vstack([self.conditions, other.conditions]),
            np.vstack([self.gradients, other.gradients]),
            np.concatenate([self.values, other.values]),
            covariance,
        )


NOTHING = Observations(np.zeros((0, 5)), np.zeros((0, 3)), np.zeros(0), np.zeros((0, 0)))


class Shapes(NamedTuple):
    """A Gaussian mixture under each of some conditions; components come first."""

    weights: Floats
    means: Floats
    covariances: Floats
    leverage: Floats
    """The covariance that a unit error in each of the runs would add."""
    common: Floats
    """The sources of error that all compounds share, as their column's `Shift` is not exact."""

    @property
    def mean(self) -> Floats:
        return np.tensordot(self.weights, self.means, 1)

    @property
    def centre(self) -> Floats:
        """A kind of median, so that it does not fall between two rival guesses at a pKa."""
        centre, weights = self.mean, self.weights.reshape(-1, *[1] * (self.means.ndim - 2))
        precisions = np.linalg.inv(self.covariances + _BLUR)
        for _ in range(_CENTRING_ROUNDS):
            offsets = self.means - centre
            squares = np.einsum("...p,...pq,...q->...", offsets, precisions, offsets)
            pulls = (weights / np.sqrt(1 + squares))[..., None]
            centre = (pulls * self.means).sum(axis=0) / pulls.sum(axis=0)
        return centre

    @property
    def covariance(self) -> Floats:
        offsets = self.means - self.mean
        return np.tensordot(
            self.weights, self.covariances + offsets[..., None] * offsets[..., None, :], 1
        )


class Belief:
    def __init__(
        self,
        prior: LawPrior,
        observed: Observations,
        components: Ints | None = None,
        shift: Shift = NO_SHIFT,
    ) -> None:
        self.prior, self.observed, self.shift = prior, observed, shift
        self.components = np.arange(len(prior.pka)) if components is None else components
        self._seen = prior.seen(np, self.components, observed.conditions, observed.gradients)
        covariance = prior.covariance(np, self._seen, self._seen) + observed.covariance
        means = self._seen.means + self.effects() @ shift.mean
        self.known = Conditioned(covariance, observed.values - means)
        misfits = self.known.misfit + self.known.log_determinant
        self.log_weights = prior.log_weights[self.components] - misfits / 2
        self.weights = _softmax(self.log_weights)

    def effects(self, places: Ints | slice = slice(None)) -> Floats:
        """Of the shift's numbers on the observations, for the components at these places."""
        points = self.observed.conditions, self.observed.gradients
        return self.shift.effects(self.prior, self.components[places], *points)

    @property
    def log_evidence(self) -> float:
        return float(np.logaddexp.reduce(self.log_weights))

    def likeliest(self, count: int) -> Ints:
        return self.components[np.argsort(-self.weights, kind="stable")[:count]]

    def _kept(self) -> Ints:
        order = np.argsort(-self.weights, kind="stable")
        return order[: np.searchsorted(self.weights[order].cumsum(), _KEPT_SHARE) + 1]

    def under(self, conditions: Floats) -> Shapes:
        kept, count, prior = self._kept(), len(conditions), self.prior
        components = self.components[kept]
        seen = Seen(*self._seen[:2], *(part[kept] for part in self._seen[2:]))
        points = conditions.repeat(3, axis=0), np.tile(np.eye(3), (count, 1))
        new, effects = (
            prior.seen(np, components, *points),
            self.shift.effects(prior, components, *points),
        )
        with_seen = prior.covariance(np, new, seen)
        means = new.means + (with_seen @ self.known.weights[kept, :, None])[..., 0]
        means += effects @ self.shift.mean
        size = len(kept), count, 3, -1
        each = Seen(
            new.conditions.reshape(size[1:]),
            np.eye(3),
            means,
            new.factors.reshape(size),
            new.amplitudes.reshape(size),
        )
        gains = (with_seen @ self.known.inverse[kept]).reshape(size)
        explained = gains @ with_seen.reshape(size).swapaxes(2, 3)
        weights = self.weights[kept] / self.weights[kept].sum()
        gain = np.tensordot(weights, gains, 1)
        covariances = prior.covariance(np, each, each) - explained
        unexplained = effects - gains.reshape(len(kept), 3 * count, -1) @ self.effects(kept)
        common = np.tensordot(weights, unexplained, 1) @ self.shift.root
        return Shapes(
            weights,
            means.reshape(size[:3]),
            covariances,
            gain @ gain.swapaxes(1, 2),
            common.reshape(count, 3, common.shape[1]),
        )

    def left_out_by_all(self, shifts: Sequence[Shift]) -> tuple[Floats, Floats]:
        """As `left_out`, for the last observations, each with a shift learned without its run.

        Gives the misses, and the variances that the shifts' own errors add.
        """
        rows, inverse, effects = np.arange(-len(shifts), 0), self.known.inverse, self.effects()
        changes = np.array([one.mean for one in shifts]) - self.shift.mean
        left = self.known.misses[..., None] - effects @ changes.T
        pulls, precisions = inverse @ left, inverse[:, rows, rows]
        misses = pulls[:, rows, rows] / precisions
        misfits = (pulls * left).sum(axis=1) - misses**2 * precisions + np.log(precisions)
        weights = _softmax((self.log_weights + self.known.misfit / 2)[:, None] - misfits / 2)
        gains = (weights / precisions)[..., None] * inverse[:, rows]
        unexplained = (gains @ effects).sum(axis=0)
        common = [
            np.square(own @ one.root).sum() for own, one in zip(unexplained, shifts, strict=True)
        ]
        return (weights * misses).sum(axis=0), np.array(common)

    def left_out(self, slack: Floats) -> tuple[Floats, Floats, Floats]:
        """Each observation's miss as the others predict it, that miss's variance, and its density.

        `slack` is the part of each one's variance that only says that it is not trusted.
        """
        misses, variances = self.known.left_out()
        trusted = np.maximum(variances - slack, 1e-10)
        weights = _softmax(
            self.log_weights[:, None] + (misses**2 / variances + np.log(variances)) / 2
        )
        mean = (weights * misses).sum(axis=0)
        # Student's t with four degrees of freedom, as the model is never quite right.
        densities = 0.375 * (1 + misses**2 / trusted / 4) ** -2.5 / np.sqrt(trusted)
        return (
            mean,
            (weights * (trusted + (misses - mean) ** 2)).sum(axis=0),
            (weights * densities).sum(axis=0),
        )


def _softmax(logarithms: Floats) -> Floats:
    """Along the first axis. SciPy's would add a sixth of a second to each prediction's start."""
    weights = np.exp(logarithms - logarithms.max(axis=0))
    return weights / weights.sum(axis=0)
