"""How far laws are off, and together with which others: a Gaussian process.

There is a part that all compounds share, from the column and the eluent; a part that relatives
share; and each compound's own. All of them carry over only in part to another chemistry.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.learn.kernels import squared_distances
from qsrr.method.column_names import column_key
from qsrr.method.description import Method
from qsrr.sources.any_method.network import LawNetwork, Laws, chemistry_of

_USUAL_SLOPE, _SLOPES = 15.0, (3.0, 80.0)
_SAME_COMPOUND = 1e-8
# The changes of each term and of pH after which errors are about as much new as old.
_TERM_LENGTHS = np.array([0.7, 0.7, 1.5, *[np.inf] * 3, 1.5, 1.0, *[np.inf] * 5])
_PH_LENGTH = 1.5
_OTHER_COLUMN = 1.5
_ALWAYS_CARRIED = 0.5
# These only matter once compounds are measured. They were chosen on pairs of methods.
_FOR_LEARNING = {"own_slope": 0.07, "relatives_slope": 0.05, "warp_slope": 0.08, "own_carried": 0.7}
_SHARPNESS, SAME_CHEMISTRY = 2.0, 0.98
_DIGITS, _AT_ONCE = 16, 500


class Points(NamedTuple):
    """Compounds, each under some method."""

    parameters: Floats
    pivots: Floats
    shared: Floats
    profiles: Floats
    bearings: Floats
    disagreements: Floats
    chemistry: Floats
    columns: Floats

    @property
    def laws(self) -> Laws:
        return Laws(self.parameters, self.pivots)

    def take(self, rows: Ints) -> "Points":
        return Points(*(values[rows] for values in self))


@dataclass(frozen=True)
class ErrorSizes:
    """Standard deviations, in ln k unless said otherwise."""

    learned: float = 0.4
    """A factor on the ways in which the training systems differ."""
    height: float = 0.2
    stretch: float = 0.05
    """Of the scale of φ, as a share."""
    slope: float = 0.08
    warp: float = 0.15
    """Shared by compounds that elute near one φ, as when the program is not quite as stated."""
    warp_length: float = 0.2
    profile: float = 0.15
    relatives: float = 0.22
    length: float = 0.8
    own: float = 0.2
    own_slope: float = 0.1
    steepness_power: float = 0.3
    disagreement_power: float = 0.8
    hold_up: float = 0.18
    """In ln t0, where it is assumed."""
    dwell: float = 0.8
    """In the logarithm of an assumed dwell volume."""
    timing: float = 0.08
    """Of any one time, in hold-up times."""
    repeatability: float = 0.005
    """Of any one time, as a share of it."""
    relatives_slope: float = 0.0
    warp_slope: float = 0.0
    own_carried: float = _ALWAYS_CARRIED
    """The share of the variance of a compound, and of its relatives, that holds in any eluent."""


@dataclass(frozen=True)
class ErrorModel:
    """`to_profile` gives the ways in which systems' orders of elution differ; `to_disagreement`
    how far the encoder's members are apart, with a usual length of 1."""

    centre: Floats
    scale: Floats
    to_profile: Floats
    to_disagreement: Floats
    sizes: ErrorSizes

    @property
    def for_learning(self) -> "ErrorModel":
        return replace(self, sizes=replace(self.sizes, **_FOR_LEARNING))

    def points(
        self, network: LawNetwork, hidden: Floats, methods: Sequence[Method], of_row: Ints
    ) -> Points:
        count = len(hidden)
        parameters, pivots = np.zeros((count, 3)), np.zeros(count)
        shared = np.zeros((count, len(network.spread), 2))
        chemistry = np.zeros((count, 1 + len(_TERM_LENGTHS)))
        for number in np.unique(of_row):
            rows, (ph, terms) = of_row == number, chemistry_of(methods[number])
            (parameters[rows], pivots[rows]), shared[rows] = network.laws(
                hidden[rows], methods[number]
            )
            chemistry[rows] = np.append(terms / _TERM_LENGTHS, ph / _PH_LENGTH)
        centred = hidden.astype(float) - self.centre
        scaled = centred / self.scale
        return Points(
            parameters=parameters,
            pivots=pivots,
            shared=shared,
            profiles=centred @ self.to_profile,
            bearings=scaled / np.linalg.norm(scaled, axis=1, keepdims=True),
            disagreements=np.linalg.norm(
                hidden @ self.to_disagreement[:-1] + self.to_disagreement[-1], axis=1
            ),
            chemistry=chemistry,
            columns=np.array([column_key(one.column.name) for one in methods])[of_row],
        )

    def _parts(self, points: Points) -> tuple[Floats, Floats, Floats]:
        """The shared directions; the factor on the other errors; and that on a compound's own."""
        flat = Laws(points.parameters.reshape(-1, 3), points.pivots.ravel())
        sizes, slopes = self.sizes, flat.slopes.clip(*_SLOPES).reshape(points.pivots.shape)
        gains = (slopes / _USUAL_SLOPE) ** sizes.steepness_power
        plain = np.zeros((*slopes.shape, 3, 2))
        plain[..., 0, 0], plain[..., 2, 1] = sizes.height * gains, sizes.slope
        plain[..., 1, 0] = sizes.stretch * slopes * points.pivots
        doubt = ((points.disagreements + 0.25) / 1.25) ** sizes.disagreement_power
        return np.concatenate([sizes.learned * points.shared, plain], axis=-2), gains, doubt

    def with_peaks(
        self, points: Points, peaks: Points, gradients: Floats, with_own: bool = True
    ) -> Floats:
        """Between the points' heights and slopes and `gradients` times those of `peaks`.

        The shape is (points, 2, peaks), after any leading axes of independent cases.
        """
        sizes, (shared, gains, doubt), other = self.sizes, self._parts(points), self._parts(peaks)
        squares = squared_distances(points.bearings, peaks.bearings)
        reach, is_same = np.sqrt(3 * squares) / sizes.length, (squares < _SAME_COMPOUND) * with_own
        related = (1 + reach) * np.exp(-reach)
        gaps = (points.pivots[..., None] - peaks.pivots[..., None, :]) / sizes.warp_length
        nearby, apart = np.exp(-(gaps**2) / 2), _apart(points, peaks)
        carried, of_own = _carried(apart, _ALWAYS_CARRIED), _carried(apart, sizes.own_carried)
        alike = (sizes.relatives**2 * related + sizes.own**2 * is_same) * _outer(doubt, other[2])
        profiles = sizes.profile**2 * points.profiles @ peaks.profiles.swapaxes(-1, -2)
        heights = alike * of_own + (profiles + sizes.warp**2 * nearby) * carried
        slopes = sizes.own_slope**2 * is_same + sizes.relatives_slope**2 * related
        slopes = slopes * of_own + sizes.warp_slope**2 * nearby * carried
        of_peaks = np.einsum("...jwq,...jq->...wj", other[0], gradients)
        flat = shared.swapaxes(-1, -2).reshape(*shared.shape[:-3], -1, shared.shape[-2]) @ of_peaks
        result = flat.reshape(*gains.shape, 2, -1) * carried[..., None, :]
        result[..., 0, :] += heights * _outer(gains, other[1] * gradients[..., 0])
        result[..., 1, :] += slopes * gradients[..., None, :, 1]
        return result

    def own_carried(self, first: Points, second: Points) -> Floats:
        """The share of a compound's own error under one method that holds under another."""
        return _carried(_apart(first, second), self.sizes.own_carried)

    def among_peaks(self, peaks: Points, gradients: Floats) -> Floats:
        """The covariance of `gradients` times each peak's height and slope."""
        return np.einsum("...ip,...ipj->...ij", gradients, self.with_peaks(peaks, peaks, gradients))

    def covariance(self, first: Points, second: Points, with_own: bool = True) -> Floats:
        """Of the heights and slopes, as (first, 2, second, 2)."""
        units = np.eye(2)[:, None].repeat(len(second.pivots), axis=1)
        return np.stack([self.with_peaks(first, second, one, with_own) for one in units], axis=-1)

    def variances(self, points: Points, with_own: bool = True) -> Floats:
        """The blocks on the diagonal of `covariance`, as (points, 2, 2)."""
        sizes, (shared, gains, doubt) = self.sizes, self._parts(points)
        result = np.einsum("cwp,cwq->cpq", shared, shared)
        profile = sizes.profile**2 * (points.profiles**2).sum(axis=1) + sizes.warp**2
        result[:, 0, 0] += gains**2 * (
            doubt**2 * (sizes.relatives**2 + with_own * sizes.own**2) + profile
        )
        result[:, 1, 1] += (
            with_own * sizes.own_slope**2 + sizes.relatives_slope**2 + sizes.warp_slope**2
        )
        return result


def carried_between(first: Points, second: Points) -> Floats:
    """For each pair, the share of an error under one method that holds under the other."""
    each = np.arange(len(first.pivots))[:, None]
    return _carried(_apart(first.take(each), second.take(each))[:, 0, 0], _ALWAYS_CARRIED)


def closeness(first: Points, second: Points) -> Floats:
    """1 for one eluent and column, and all but 0 for others."""
    return np.exp(-_SHARPNESS * _apart(first, second))


def first_alike(points: Points, others: Points) -> Ints:
    """The first of `others` that the encoder takes for the same compound; or else −1."""
    own, theirs, found = _digest(points), _digest(others), []
    for first in range(0, len(own), _AT_ONCE):
        is_same = squared_distances(own[first : first + _AT_ONCE], theirs) < _SAME_COMPOUND
        found.append(np.where(is_same.any(axis=1), is_same.argmax(axis=1), -1))
    return np.concatenate(found)


def owners_of(points: Points) -> Ints:
    """A number for each compound."""
    return np.unique(first_alike(points, points), return_inverse=True)[1]


def series_of(points: Points, owners: Ints, runs: Ints) -> Ints:
    """A number for each compound's peaks in one eluent and column; `runs` numbers their methods."""
    _, firsts, of_peak = np.unique(runs, return_index=True, return_inverse=True)
    each = points.take(firsts)
    chemistries = (closeness(each, each) > SAME_CHEMISTRY).argmax(axis=1)[of_peak]
    return np.unique(owners * len(firsts) + chemistries, return_inverse=True)[1]


def _digest(points: Points) -> Floats:
    """A few sums tell compounds apart as well as all the bearings do, and sooner."""
    width = points.bearings.shape[1]
    return np.add.reduceat(points.bearings, np.arange(0, width, -(-width // _DIGITS)), axis=1)


def _outer(first: Floats, second: Floats) -> Floats:
    return first[..., None] * second[..., None, :]


def _apart(first: Points, second: Points) -> Floats:
    """A column that is not named is taken to be the same one."""
    own, other = first.columns[..., None], second.columns[..., None, :]
    differs = (own != other) & (own != "") & (other != "")
    return squared_distances(first.chemistry, second.chemistry) + _OTHER_COLUMN * differs


def _carried(apart: Floats, always: float) -> Floats:
    return always + (1 - always) * np.exp(-apart / 2)
