"""`LearnedModel`: descriptors, a trained predictor, intervals and a domain."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from rdkit import Chem

from qsrr.arrays import Floats
from qsrr.describing.compounds import Compounds
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.elution.laws import LN10
from qsrr.learn.domain import Neighbourhood
from qsrr.learn.intervals import Difficulty, ErrorQuantiles
from qsrr.learn.predictors import Predictor
from qsrr.learn.scaling import Scaler
from qsrr.method.capabilities import Capabilities
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.base import RetentionSource
from qsrr.sources.curves import MONOTONE, Curve
from qsrr.sources.estimates import Estimates, LawGroup, Values, scattered
from qsrr.sources.measured import Measured

PROBE_STRUCTURES = [
    "CC(=O)Nc1ccc(O)cc1",
    "OC[C@H]1OC(O)[C@H](O)[C@@H](O)[C@@H]1O",
    "CN(C)C/C=C/c1cnc(Cl)cc1S(N)(=O)=O",
]
_DRIFT_TOLERANCE = 1e-3
_FAR_ABOVE = 0.3  # log k


@dataclass(frozen=True)
class Domain:
    """The limits within which the training compounds support a prediction."""

    elements: list[int]
    heavy_atoms: list[float]
    distance: float
    scale: float

    def doubt(
        self, elements: frozenset[int], heavy_atoms: int, distance: float, scale: float
    ) -> str:
        if unseen := sorted(elements.difference(self.elements)):
            symbols = ", ".join(Chem.GetPeriodicTable().GetElementSymbol(z) for z in unseen)
            return f"no training compound has {symbols}"
        if not self.heavy_atoms[0] <= heavy_atoms <= self.heavy_atoms[1]:
            side = "smaller" if heavy_atoms < self.heavy_atoms[0] else "larger"
            return f"much {side} than the training compounds"
        if distance > self.distance:
            return "unlike the training compounds"
        return "less certain than most training compounds" if scale > self.scale else ""


@dataclass(frozen=True)
class Probes:
    """A few molecules' descriptors as they were at training, to notice a library's change."""

    structures: list[str]
    values: Floats


@dataclass(frozen=True)
class LearnedModel(RetentionSource):
    """Predicts `quantity`: a time or log k under one method, or log k at the knots of `curve`.

    Predictions are kept within `limits`. `level_errors` is the relative error at each knot.
    """

    quantity: str
    features: Features
    scaler: Scaler
    predictor: Predictor
    curve: Curve | None
    limits: list[float]
    largest_measured: float
    neighbourhood: Neighbourhood
    difficulty: Difficulty
    errors: ErrorQuantiles
    level_errors: Floats
    domain: Domain
    probes: Probes | None = None
    runs: MeasuredRuns | None = None
    """The training values. Bundled models, and those of a validation, keep none."""

    @cached_property
    def measurements(self) -> Measured | None:
        if self.runs is None:
            return None
        return Measured.under_one_chemistry(self.runs, self.method, self.axis, False)

    @cached_property
    def can(self) -> Capabilities:
        can = Capabilities(quantity=self.quantity, encoder=self.features.encoder)
        if self.curve is None:
            return can
        knots = [float(f"{x:.4g}") for x in self.curve.knots]
        return replace(can, direction=self.curve.direction, usual_strengths=knots)

    def estimate(self, compounds: Compounds, resources: Resources) -> Estimates:
        return self.estimate_from(self.features.compute(compounds, resources))

    def estimate_with(
        self, features: Features, compounds: Compounds, resources: Resources
    ) -> tuple[Estimates, FeatureMatrix]:
        own, other = self.features.compute_with(features, compounds, resources)
        return self.estimate_from(own), other

    def estimate_from(self, matrix: FeatureMatrix) -> Estimates:
        count = len(matrix.faults)
        estimates = Estimates(list(matrix.faults), [""] * count)
        rows = np.flatnonzero(estimates.sound)
        scaled = self.scaler.transform(matrix.values[rows])
        predicted, spread = self.predictor.predict(scaled)
        predicted = np.clip(predicted, self.limits[0], self.limits[1])
        distances = self.neighbourhood.distances(scaled)
        scales = self.difficulty.scale(distances, spread)
        for row, distance, scale in zip(rows, distances, scales, strict=True):
            size = int(matrix.heavy_atoms[row])
            estimates.doubts[row] = self.domain.doubt(matrix.elements[row], size, distance, scale)
        if self.curve is None or self.axis is None:
            values, scales = scattered(predicted[:, 0], rows, count), scattered(scales, rows, count)
            estimates.values = Values(self.quantity, values, scales, self.errors)
            return estimates
        law = self.curve.laws(predicted)
        shape = self.level_errors if self.curve.form == MONOTONE else law.shift_direction()
        directions = (LN10 * scales[:, None] * shape)[None]
        ranges = self.axis.low, self.axis.high, LN10 * (self.largest_measured + _FAR_ABOVE)
        estimates.groups = [LawGroup(rows, law, directions, self.errors, *ranges)]
        return estimates

    def drifted_descriptors(self) -> list[str]:
        if self.probes is None:
            return []
        now = self.features.of_structures(self.probes.structures, Resources(1, use_cache=False))
        change = self.scaler.transform(now.values) - self.scaler.transform(self.probes.values)
        moved = np.flatnonzero(np.abs(change).max(axis=0) > _DRIFT_TOLERANCE)
        return [self.features.names[column] for column in moved]
