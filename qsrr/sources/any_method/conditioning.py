"""The errors of any laws, given what was measured.

Compounds inform each other through some of the peaks, the teachers, on which all the others are
projected. Where every peak is a teacher, the result is exact. A measured compound's own peaks
always count for it in full.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.learn.grouped_gaussian import ConditionedInGroups, groups_by_size
from qsrr.sources.any_method.errors import ErrorModel, Points, closeness, first_alike

_AT_ONCE = 256
_NEGLIGIBLE = 1e-10
_BANDS = 8


class Slack(NamedTuple):
    """For each peak, the variance that was added because it did not fit.

    `own` carries over to other methods as the compound's own error does, and `local` holds under
    that eluent and column; so the compound's law follows both. `noise` holds for that peak alone.
    """

    own: Floats
    local: Floats
    noise: Floats


class Projection:
    """The peaks' covariance without any slack, split into what is shared and what is not.

    `gradients` says how each peak's value follows its law's height and slope.
    """

    def __init__(
        self, errors: ErrorModel, points: Points, gradients: Floats, teachers: Ints, owners: Ints
    ) -> None:
        self.errors, self.points, self.gradients, self.owners = errors, points, gradients, owners
        self.is_exact, self.groups = len(teachers) == len(owners), groups_by_size(owners)
        self._teachers = points.take(teachers), gradients[teachers]
        shared, self._of_slopes = np.empty((2, len(owners), len(teachers)))
        for rows in in_chunks(len(owners)):
            both = self._with_teachers(points.take(rows))
            shared[rows] = np.einsum("ip,ipj->ij", gradients[rows], both)
            self._of_slopes[rows] = both[:, 1]
        variances, axes = np.linalg.eigh(shared[teachers])
        kept = variances > _NEGLIGIBLE * variances[-1]
        self._whitening = axes[:, kept] / np.sqrt(variances[kept])
        self.features = shared @ self._whitening

    def _with_teachers(self, points: Points) -> Floats:
        return self.errors.with_peaks(points, *self._teachers, with_own=False)

    def slopes(self, weights: Floats) -> Floats:
        """The likeliest change of each peak's slope."""
        slopes = self._of_slopes @ (self._whitening @ (weights @ self.features))
        own = self.errors.sizes.own_slope**2 * self.gradients[:, 1] * weights
        for rows, carried in zip(self.groups, self._carried, strict=True):
            slopes[rows] += np.einsum("gij,gj->gi", carried, own[rows])
        return slopes

    def features_of(self, points: Points) -> Floats:
        with_teachers = self._with_teachers(points)
        flat = with_teachers.reshape(-1, len(self._whitening)) @ self._whitening
        return flat.reshape(len(with_teachers), 2, -1)

    @cached_property
    def within(self) -> list[Floats]:
        """For each compound's peaks, the covariance that the features leave."""
        found = []
        for rows in self.groups:
            own, features = self.points.take(rows), self.features[rows]
            whole = self.errors.among_peaks(own, self.gradients[rows])
            variances, axes = np.linalg.eigh(whole - features @ features.swapaxes(1, 2))
            found.append(axes * variances.clip(0)[:, None] @ axes.swapaxes(1, 2))
        return found

    @cached_property
    def closeness(self) -> list[Floats]:
        """Of the chemistries of each compound's peaks."""
        return [closeness(*[self.points.take(rows)] * 2) for rows in self.groups]

    def covariances_of(self, slack: Slack) -> list[Floats]:
        """Among each compound's peaks."""
        return [
            covariance_of(Slack(*(one[rows] for one in slack)), carried, near)
            for rows, carried, near in zip(self.groups, self._carried, self.closeness, strict=True)
        ]

    @cached_property
    def _carried(self) -> list[Floats]:
        return [self.errors.own_carried(*[self.points.take(rows)] * 2) for rows in self.groups]

    def with_slack(self, slack: Slack, further: Floats | None = None) -> ConditionedInGroups:
        """`further` has features that no law shares."""
        within = list(map(np.add, self.within, self.covariances_of(slack)))
        features = self.features if further is None else np.hstack([self.features, further])
        return ConditionedInGroups(features, self.groups, within)


def covariance_of(slack: Slack, carried: Floats, near: Floats) -> Floats:
    """Among some peaks; `carried` and `near` are zero between those of different compounds."""
    own, local, noise = (one[..., None, :] for one in slack)
    return own * carried + near * local @ near + noise * np.eye(near.shape[-1])


def in_chunks(count: int) -> Iterator[Ints]:
    return (np.arange(first, min(first + _AT_ONCE, count)) for first in range(0, count, _AT_ONCE))


class Errors(NamedTuple):
    """Of some laws' heights and slopes. `changes` has the shape (laws, 2, cases of weights)."""

    changes: Floats
    variances: Floats
    is_measured: Bools


class _Parts(NamedTuple):
    """Roots of what the peaks remove from a covariance, and of what comes back."""

    changes: Floats
    shared: Floats
    shared_left: Floats
    own: Floats
    own_added: Floats
    owners: Ints
    shear: Floats


@dataclass(frozen=True)
class Conditioning:
    """`weights` has a column for each case, and first for the measured values.

    A law's height is known where it was measured, which is `offsets` in ln k from its pivot. The
    values took that into account for the `slopes` given here, and any other slope turns about it.
    """

    projection: Projection
    slack: Slack
    known: ConditionedInGroups
    weights: Floats
    offsets: Floats
    slopes: Floats

    def errors_of(self, points: Points) -> Errors:
        found = []
        for rows in in_chunks(len(points.pivots)):
            some = points.take(rows)
            parts, variances = self._parts(some), self.projection.errors.variances(some)
            for root, sign in zip(parts[1:5], (-1, 1, -1, 1), strict=True):
                variances += sign * root @ root.swapaxes(1, 2)
            variances = parts.shear @ variances @ parts.shear.swapaxes(1, 2)
            found.append((parts.changes, variances, parts.owners >= 0))
        return Errors(*map(np.concatenate, zip(*found, strict=True)))

    def covariance(self, points: Points, with_own: bool = True) -> Floats:
        """Of the heights and slopes, as (points, 2, points, 2)."""
        parts = self._parts(points, with_own)

        def square(root: Floats) -> Floats:
            return np.tensordot(root, root, (2, 2))

        is_new, is_same = parts.owners < 0, parts.owners[:, None] == parts.owners
        result = self.projection.errors.covariance(points, points, with_own) - square(parts.shared)
        if not self.projection.is_exact:
            result *= (is_same | np.outer(is_new, is_new))[:, None, :, None]
        result += (square(parts.own_added) - square(parts.own)) * is_same[:, None, :, None]
        result += square(parts.shared_left)
        return np.einsum("ias,isjt,jbt->iajb", parts.shear, result, parts.shear, optimize=True)

    @cached_property
    def _causes(self) -> Floats:
        return self.known.features.T @ self.weights

    def _usual_offsets(self, pivots: Floats) -> Floats:
        """Those of the measured compounds that elute nearby."""
        measured = self.projection.points.pivots
        bands = np.array_split(np.argsort(measured), min(_BANDS, len(measured)))
        medians = [(np.median(measured[band]), np.median(self.offsets[band])) for band in bands]
        return np.interp(pivots, *np.transpose(medians))

    def _parts(self, points: Points, with_own: bool = True) -> _Parts:
        projection, known, count = self.projection, self.known, len(points.pivots)
        shared = projection.features_of(points)
        shared = np.pad(shared, [(0, 0), (0, 0), (0, len(self._causes) - shared.shape[2])])
        changes, left = shared @ self._causes, shared.copy()
        alike = first_alike(points, projection.points) if with_own else np.full(count, -1)
        owners = np.where(alike < 0, -1, projection.owners[alike])
        own, added = np.zeros((2, count, 2, 1 + known.groups[-1].shape[1]))
        offsets, allowed_for = self._usual_offsets(points.pivots), changes[:, 1, 0].copy()
        for number, every in enumerate(known.groups):
            of_groups, size = projection.owners[every[:, 0]], every.shape[1]
            rows = np.flatnonzero(np.isin(owners, of_groups))
            if len(rows) == 0:
                continue
            groups = np.searchsorted(of_groups, owners[rows])
            peaks, each = every[groups], points.take(rows[:, None])
            theirs = projection.points.take(peaks)
            cross = projection.errors.with_peaks(each, theirs, projection.gradients[peaks])[:, 0]
            cross -= shared[rows] @ known.features[peaks].swapaxes(1, 2)
            near, local = closeness(each, theirs)[:, 0], self.slack.local[peaks]
            nearest = peaks[np.arange(len(rows)), near.argmax(axis=1)]
            offsets[rows], allowed_for[rows] = self.offsets[nearest], self.slopes[nearest]
            cross[:, 0] += self.slack.own[peaks] * projection.errors.own_carried(each, theirs)[:, 0]
            cross[:, 0] += np.einsum(
                "ij,ijk->ik", near * local, projection.closeness[number][groups]
            )
            added[rows, 0, :size] = near * np.sqrt(local)
            added[rows, 0, -1] = np.sqrt(self.slack.own[peaks[:, 0]])
            changes[rows] += cross @ self.weights[peaks]
            own[rows, :, :size] = whitened = cross @ known.roots[number][groups].swapaxes(1, 2)
            left[rows] -= whitened @ known.whitened[peaks]
        left = (left.reshape(2 * count, -1) @ known.spread).reshape(left.shape)
        shear = np.tile(np.eye(2), (count, 1, 1))
        shear[:, 0, 1] = -offsets
        changes = shear @ changes
        changes[:, 0, 0] += offsets * allowed_for
        return _Parts(changes, shared, left, own, added, owners, shear)
