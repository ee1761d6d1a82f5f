"""`UniversalModel`: laws under any reversed-phase method, sharpened by any standards."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.elution.laws import LN10, NeueKuss
from qsrr.learn.domain import Neighbourhood
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.description import Method
from qsrr.method.setup import Setup
from qsrr.sources.estimates import Estimates
from qsrr.sources.knowledge import Knowledge
from qsrr.sources.learned.model import Domain
from qsrr.sources.universal.errors import ErrorModel, Points
from qsrr.sources.universal.evidence import Evidence, Posterior, explain, time_covariance
from qsrr.sources.universal.joint_laws import JointLawGroup
from qsrr.sources.universal.network import LawNetwork, Laws
from qsrr.sources.universal.setup import UniversalSetup, unlike_training

_NINETY_PERCENT = 1.645
_LARGEST_LOG_K = 2.5
_ENOUGH_TO_TEST = 5
# The public laboratories' errors weigh as much as this many of the user's standards.
_PRIOR_STANDARDS, _LARGEST_SQUARE = 8, 9.0


@dataclass(frozen=True)
class UniversalModel(Knowledge):
    """`quantiles` are those of the errors without standards, and with them.

    `stated` is the standards' method as it was given, without the times that they then showed.
    """

    features: Features
    network: LawNetwork
    errors: ErrorModel
    quantiles: list[ErrorQuantiles]
    neighbourhood: Neighbourhood
    domain: Domain
    posterior: Posterior | None = None
    stated: Method | None = None

    def under(self, given: Method) -> Setup:
        sizes, known = self.errors.sizes, self.posterior
        hold_up = sizes.hold_up if known is None else known.instrument_errors[0]
        is_tested = known is not None and len(known.weights) >= _ENOUGH_TO_TEST
        return UniversalSetup(
            given,
            self.method,
            self.axis,
            network=self.network,
            assumed_hold_up_error=_NINETY_PERCENT * hold_up,
            timing_error=_NINETY_PERCENT * sizes.timing,
            assumed_dwell_error=_NINETY_PERCENT * sizes.dwell,
            tested=unlike_training(self.method) if is_tested else "",
        )

    def usual_strengths(self) -> list[float]:
        return [0.1, 0.3, 0.5, 0.7, 0.9]

    def estimate(self, compounds: Compounds, resources: Resources) -> Estimates:
        return self.estimate_under(
            compounds, resources, [self.method], np.zeros(len(compounds), int)
        )

    def estimate_under(
        self, compounds: Compounds, resources: Resources, methods: Sequence[Method], of_row: Ints
    ) -> Estimates:
        return self.estimate_from(self.features.compute(compounds, resources), methods, of_row)

    def estimate_from(
        self, matrix: FeatureMatrix, methods: Sequence[Method], of_row: Ints
    ) -> Estimates:
        estimates = Estimates(list(matrix.faults), [""] * len(matrix.faults))
        rows = np.flatnonzero(estimates.sound)
        if len(rows) == 0:
            return estimates
        points = self.errors.points(self.network, matrix.values[rows], methods, of_row[rows])
        distances = self.neighbourhood.distances(matrix.values[rows])
        for row, distance, apart in zip(rows, distances, points.disagreements, strict=True):
            size = int(matrix.heavy_atoms[row])
            estimates.doubts[row] = self.domain.doubt(matrix.elements[row], size, distance, apart)
        estimates.groups = [self.group_of(points, rows)]
        return estimates

    def points_of(self, evidence: Evidence) -> Points:
        return self.errors.points(self.network, evidence.hidden, evidence.methods, evidence.of_row)

    def knowing(self, evidence: Evidence, points: Points) -> "UniversalModel":
        """With these standards in the place of any that it had."""
        return replace(self, posterior=explain(self.errors, evidence, points))

    def group_of(self, points: Points, rows: Ints) -> JointLawGroup:
        changes, explained = self._learned_of(points)
        laws = Laws(points.laws.moved(changes), points.pivots)
        variances = self.errors.variances(points) - np.einsum("cpj,cqj->cpq", explained, explained)
        roots = np.linalg.cholesky(variances + 1e-9 * np.eye(2))

        def correlation(positions: Ints) -> Floats:
            some, whitening = points.take(positions), np.linalg.inv(roots[positions])
            covariance = self.errors.covariance(some, some)
            covariance -= np.tensordot(explained[positions], explained[positions], (2, 2))
            return np.einsum("ias,isjt,jbt->iajb", whitening, covariance, whitening, optimize=True)

        assert self.axis is not None
        return JointLawGroup(
            rows,
            NeueKuss(laws.parameters),
            self._scale * laws.steps(roots.transpose(2, 0, 1)),
            self.quantiles[self.posterior is not None],
            self.axis.low,
            self.axis.high,
            LN10 * _LARGEST_LOG_K,
            positions=np.arange(len(rows)),
            correlation=correlation,
        )

    def _learned_of(self, points: Points) -> tuple[Floats, Floats]:
        """The laws' likeliest changes; and a root of the covariance that standards remove."""
        if (known := self.posterior) is None:
            return np.zeros((len(points.pivots), 2)), np.zeros((len(points.pivots), 2, 0))
        standards, whitening = self._standards
        covariance = self.errors.covariance(points, standards)
        with_times = np.einsum("cpjq,jq->cpj", covariance, known.gradients[:, :2])
        whitened = with_times.reshape(-1, len(whitening)) @ whitening.T
        return with_times @ known.weights, whitened.reshape(with_times.shape)

    @cached_property
    def _standards(self) -> tuple[Points, Floats]:
        known = self.posterior
        assert known is not None
        points = self.points_of(known.evidence)
        of_laws = self.errors.covariance(points, points)
        covariance = time_covariance(self.errors, of_laws, known.gradients, known.evidence)
        return points, np.linalg.inv(np.linalg.cholesky(covariance + np.diag(known.slack)))

    @property
    def _scale(self) -> float:
        """Standards that fit better or worse than usual narrow or widen every interval."""
        if self.posterior is None:
            return 1.0
        squares = np.minimum(self.posterior.surprises**2, _LARGEST_SQUARE)
        return float(
            np.sqrt((_PRIOR_STANDARDS + squares.sum()) / (_PRIOR_STANDARDS + len(squares)))
        )
