"""`AnyMethodModel`: laws under any reversed-phase method, improved by any standards."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.elution.laws import LN10, NeueKuss
from qsrr.learn.domain import Neighbourhood
from qsrr.learn.intervals import ErrorQuantiles, pooled_scatter
from qsrr.method.capabilities import Capabilities
from qsrr.method.description import Method
from qsrr.method.factors import Factors, chemical_factors
from qsrr.method.setup import Setup
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.replicates import replicate_sets
from qsrr.sources.any_method.blending import LearnerBlend
from qsrr.sources.any_method.conditioning import Conditioning, Errors
from qsrr.sources.any_method.dwell_check import implausible_dwell
from qsrr.sources.any_method.errors import ErrorModel, Points, carried_between, first_alike
from qsrr.sources.any_method.inference import explain
from qsrr.sources.any_method.joint_laws import InstrumentLink, JointLawGroup
from qsrr.sources.any_method.measured import measured_in
from qsrr.sources.any_method.network import LawNetwork, Laws
from qsrr.sources.any_method.other_modes import split_by_mode
from qsrr.sources.any_method.posterior import FAR_OFF, Posterior, replicate_numbers
from qsrr.sources.any_method.setup import AnyMethodSetup, unlike_training
from qsrr.sources.base import RetentionSource
from qsrr.sources.estimates import Estimates
from qsrr.sources.learned.model import Domain
from qsrr.sources.measured import Measured

NINETY_PERCENT = 1.645
STANDARDS = (0, 1, 3, 10, 30)
_LARGEST_LOG_K = 2.5
_ENOUGH_TO_TEST = 5
# The public laboratories' errors weigh as much as this many of the user's standards.
_PRIOR_STANDARDS = 8
_LARGEST_SQUARE = 9.0
# Factors on a calibration's errors, with which its intervals hold on held-out systems and pairs.
_WIDTH_OF_OTHERS, _WIDTH_OF_MEASURED = 1.3, 1.1


@dataclass(frozen=True)
class AnyMethodModel(RetentionSource):
    """`quantiles` are those of the errors with each of `STANDARDS`.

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
    blend: LearnerBlend | None = field(default=None, metadata={"stored_as": "second_opinion"})
    widening: float = 1.0
    """A factor on the errors, from a training's own validation."""
    is_trained: bool = False
    is_calibrated: bool = False
    """Whether its last step was a calibration, which may have followed a training."""

    @cached_property
    def all_features(self) -> Features:
        """Its own, and then those that only a blended learner needs."""
        blend = self.blend
        return self.features.joined(blend.learner.features) if blend else self.features

    @property
    def instrument(self) -> Floats:
        return self.posterior.instrument if self.posterior else np.zeros(2)

    @cached_property
    def measurements(self) -> Measured | None:
        return measured_in(self.posterior, self.is_calibrated) if self.posterior else None

    def cautions(self) -> list[str]:
        return implausible_dwell(self.posterior) if self.posterior else []

    def drifted_descriptors(self) -> list[str]:
        return self.blend.learner.drifted_descriptors() if self.blend else []

    @cached_property
    def can(self) -> Capabilities:
        factors: Factors = {factor.key: [] for factor in chemical_factors()}
        return Capabilities(
            usual_strengths=(0.1, 0.3, 0.5, 0.7, 0.9),
            any_method=True,
            factors=factors,
            encoder=self.features.encoder,
        )

    def under(self, given: Method) -> Setup:
        sizes, known = self.errors.sizes, self.posterior
        hold_up = sizes.hold_up if known is None else known.instrument_errors[0]
        is_same_size = given.column.tube_ml in (None, self.method.column.tube_ml)
        if self.stated and self.stated.t0_min and is_same_size:
            hold_up = 0.0
        learned = np.abs(known.instrument_steps).sum(axis=0) if known else np.zeros(2)
        return AnyMethodSetup(
            given,
            self.method,
            self.axis,
            self.can,
            network=self.network,
            assumed_hold_up_error=NINETY_PERCENT * hold_up,
            has_learned_hold_up=bool(learned[0] and is_same_size),
            has_learned_dwell=bool(learned[1]),
            timing_error=NINETY_PERCENT * sizes.timing,
            assumed_dwell_error=NINETY_PERCENT * sizes.dwell,
            tested=self._tested,
            trained_on=known.runs if known and self.is_trained else None,
        )

    @cached_property
    def _tested(self) -> frozenset[str]:
        """The unusual chemistries under which enough compounds have been run."""
        if self.posterior is None:
            return frozenset()
        runs = self.posterior.runs
        doubts = [unlike_training(one) for one in runs.methods]
        pairs = set(zip(runs.structures, (doubts[one] for one in runs.of_row), strict=True))
        counts = Counter(doubt for _, doubt in pairs)
        return frozenset(doubt for doubt, count in counts.items() if count >= _ENOUGH_TO_TEST)

    def estimate_under(
        self, compounds: Compounds, resources: Resources, methods: Sequence[Method], of_row: Ints
    ) -> Estimates:
        return self.estimate_from(self.all_features.compute(compounds, resources), methods, of_row)

    def estimate_with(
        self, features: Features, compounds: Compounds, resources: Resources
    ) -> tuple[Estimates, FeatureMatrix]:
        own, other = self.all_features.compute_with(features, compounds, resources)
        return self.estimate_from(own, [self.method], np.zeros(len(compounds), int)), other

    def estimate_from(
        self, matrix: FeatureMatrix, methods: Sequence[Method], of_row: Ints
    ) -> Estimates:
        estimates = Estimates(list(matrix.faults), [""] * len(matrix.faults))
        rows = np.flatnonzero(estimates.sound)
        if len(rows) == 0:
            return estimates
        hidden = matrix.values[rows, : len(self.features.names)]
        points = self.errors.points(self.network, hidden, methods, of_row[rows])
        distances = self.neighbourhood.distances(hidden)
        for row, distance, apart in zip(rows, distances, points.disagreements, strict=True):
            size = int(matrix.heavy_atoms[row])
            estimates.doubts[row] = self.domain.doubt(matrix.elements[row], size, distance, apart)
        further: Floats | float = 0.0
        if blend := self.blend:
            own = matrix.take(rows).only(self.all_features.columns_of(blend.learner.features.names))
            further, known = self._drawn_toward(blend, own, hidden, points)
            for row in rows[known]:
                estimates.doubts[row] = ""
        is_other_mode = np.array([one.is_other_mode for one in methods])[of_row[rows]]
        estimates.groups = split_by_mode(self.group_of(points, rows, further), is_other_mode)
        return estimates

    def _drawn_toward(
        self, blend: LearnerBlend, matrix: FeatureMatrix, hidden: Floats, points: Points
    ) -> tuple[Floats, Bools]:
        """The laws' further changes; and the compounds that are like those of the training."""
        of_row = np.full(len(hidden), blend.runs.of_row[0])
        trained = self.errors.points(self.network, hidden, blend.runs.methods, of_row)
        laws = Laws(trained.laws.moved(self.errors_of(trained).changes[..., 0]), trained.pivots)
        estimates = blend.learner.estimate_from(matrix)
        changes = blend.changes(estimates, laws, self.instrument)
        is_known = np.array([not doubt for doubt in estimates.doubts])
        assert self.posterior is not None
        # The laws of a compound that was measured need no learner.
        counts = self.posterior.trusts_own_times | (np.abs(self.posterior.surprises) < FAR_OFF)
        standards = self._conditioning.projection.points.take(np.flatnonzero(counts))
        is_measured = (
            first_alike(points, standards) >= 0 if counts.any() else np.zeros_like(is_known)
        )
        return changes * (carried_between(trained, points) * ~is_measured)[:, None], is_known

    def points_of(self, runs: MeasuredRuns) -> Points:
        return self.errors.points(self.network, runs.inputs, runs.methods, runs.of_row)

    def knowing(self, runs: MeasuredRuns, points: Points) -> "AnyMethodModel":
        """With these standards in the place of any that it had.

        Replicates count as their median, or one would vouch for the other.
        """
        sets = replicate_sets(runs, replicate_numbers(runs).tolist())
        firsts = np.array([peaks[0] for peaks in sets])
        merged = replace(runs.take(firsts), times=runs.merged(sets).times)
        errors = self.errors.for_learning
        return replace(self, errors=errors, posterior=explain(errors, merged, points.take(firsts)))

    def group_of(self, points: Points, rows: Ints, further: Floats | float = 0.0) -> JointLawGroup:
        (changes, variances, is_measured), known = self.errors_of(points), self.posterior
        laws = Laws(points.laws.moved(changes[..., 0] + further), points.pivots)
        scales = np.full(len(rows), self.widening * self._scale)
        if known and known.trusts_own_times:
            # How well structures predict says nothing of a compound that has its own times.
            scales = np.where(is_measured, _WIDTH_OF_MEASURED, _WIDTH_OF_OTHERS * scales)
        floor = np.tile(1e-9 * np.eye(2), (len(rows), 1, 1))
        floor[:, 0, 0] += ((known.misfit if known else 0) / scales) ** 2
        roots = np.linalg.cholesky(variances + floor)

        def correlation(positions: Ints) -> Floats:
            covariance = self.covariance_of(points.take(positions))
            covariance += np.eye(len(positions))[:, None, :, None] * floor[positions][:, :, None]
            whitening = np.linalg.inv(roots[positions])
            return np.einsum("ias,isjt,jbt->iajb", whitening, covariance, whitening, optimize=True)

        link = None
        if known and (steps := known.instrument_steps).any():
            link = InstrumentLink(
                steps, laws.steps(np.einsum("cpi,si->scp", changes[..., 1:], steps))
            )
        assert self.axis is not None
        return JointLawGroup(
            rows,
            NeueKuss(laws.parameters),
            scales[:, None] * laws.steps(roots.transpose(2, 0, 1)),
            self._quantiles,
            self.axis.low,
            self.axis.high,
            LN10 * _LARGEST_LOG_K,
            positions=np.arange(len(rows)),
            correlation=correlation,
            link=link,
        )

    def errors_of(self, points: Points) -> Errors:
        if self.posterior:
            return self._conditioning.errors_of(points)
        count = len(points.pivots)
        return Errors(np.zeros((count, 2, 1)), self.errors.variances(points), np.zeros(count, bool))

    def covariance_of(self, points: Points, with_own: bool = True) -> Floats:
        """Of the laws' heights and slopes, as (points, 2, points, 2)."""
        if self.posterior:
            return self._conditioning.covariance(points, with_own)
        return self.errors.covariance(points, points, with_own)

    @cached_property
    def _conditioning(self) -> Conditioning:
        assert self.posterior is not None
        return self.posterior.conditioning(self.errors, self.points_of(self.posterior.runs))

    @cached_property
    def _quantiles(self) -> ErrorQuantiles:
        count = len(set(self.posterior.runs.structures)) if self.posterior else 0
        sizes = np.array([one.sizes for one in self.quantiles]).T
        between = [np.interp(np.log1p(count), np.log1p(STANDARDS), each) for each in sizes]
        return replace(self.quantiles[0], sizes=np.array(between))

    @property
    def _scale(self) -> float:
        """Standards that fit better or worse than usual narrow or widen every interval."""
        if self.posterior is None:
            return 1.0
        squares = np.minimum(self.posterior.surprises**2, _LARGEST_SQUARE)
        return pooled_scatter(squares.sum(), len(squares), 1.0, _PRIOR_STANDARDS)
