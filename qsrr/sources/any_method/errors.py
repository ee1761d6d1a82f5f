"""How far laws are off, and together with which others: a Gaussian process.

There is a part that all compounds share, from the column and the eluent; a part that relatives
share; and each compound's own. All of them carry over only in part to another chemistry.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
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


@dataclass(frozen=True)
class ErrorModel:
    """`to_profile` gives the ways in which systems' orders of elution differ; `to_disagreement`
    how far the encoder's members are apart, with a usual length of 1."""

    centre: Floats
    scale: Floats
    to_profile: Floats
    to_disagreement: Floats
    sizes: ErrorSizes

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
        sizes, slopes = self.sizes, points.laws.slopes.clip(*_SLOPES)
        gains = (slopes / _USUAL_SLOPE) ** sizes.steepness_power
        plain = np.zeros((len(slopes), 3, 2))
        plain[:, 0, 0], plain[:, 2, 1] = sizes.height * gains, sizes.slope
        plain[:, 1, 0] = sizes.stretch * slopes * points.pivots
        doubt = ((points.disagreements + 0.25) / 1.25) ** sizes.disagreement_power
        return np.hstack([sizes.learned * points.shared, plain]), gains, doubt

    def covariance(self, first: Points, second: Points, with_own: bool = True) -> Floats:
        """Of the heights and slopes, as (first, 2, second, 2)."""
        sizes, (shared, gains, doubt), other = self.sizes, self._parts(first), self._parts(second)
        result = np.tensordot(shared, other[0], (1, 1))
        squares = squared_distances(first.bearings, second.bearings)
        reach, is_same = np.sqrt(3 * squares) / sizes.length, (squares < _SAME_COMPOUND) * with_own
        alike = sizes.relatives**2 * (1 + reach) * np.exp(-reach) + sizes.own**2 * is_same
        heights = (
            alike * np.outer(doubt, other[2])
            + sizes.profile**2 * first.profiles @ second.profiles.T
        )
        gaps = (first.pivots[:, None] - second.pivots) / sizes.warp_length
        heights += sizes.warp**2 * np.exp(-(gaps**2) / 2)
        result[:, 0, :, 0] += heights * np.outer(gains, other[1])
        result[:, 1, :, 1] += sizes.own_slope**2 * is_same
        differs = _differ(first.columns[:, None], second.columns)
        carried = _carried(squared_distances(first.chemistry, second.chemistry), differs)
        return result * carried[:, None, :, None]

    def variances(self, points: Points) -> Floats:
        """The blocks on the diagonal of `covariance`, as (points, 2, 2)."""
        sizes, (shared, gains, doubt) = self.sizes, self._parts(points)
        result = np.einsum("cwp,cwq->cpq", shared, shared)
        profile = sizes.profile**2 * (points.profiles**2).sum(axis=1) + sizes.warp**2
        result[:, 0, 0] += gains**2 * (doubt**2 * (sizes.relatives**2 + sizes.own**2) + profile)
        result[:, 1, 1] += sizes.own_slope**2
        return result


def carried_between(first: Points, second: Points) -> Floats:
    """For each pair, the share of an error under one method that holds under the other."""
    squares = ((first.chemistry - second.chemistry) ** 2).sum(axis=1)
    return _carried(squares, _differ(first.columns, second.columns))


def is_same_compound(first: Points, second: Points) -> Bools:
    return squared_distances(first.bearings, second.bearings) < _SAME_COMPOUND


def _differ(columns: Floats, others: Floats) -> Bools:
    """A column that is not named is taken to be the same one."""
    return (columns != others) & (columns != "") & (others != "")


def _carried(squares: Floats, other_column: Bools) -> Floats:
    apart = squares + _OTHER_COLUMN * other_column
    return _ALWAYS_CARRIED + (1 - _ALWAYS_CARRIED) * np.exp(-apart / 2)
