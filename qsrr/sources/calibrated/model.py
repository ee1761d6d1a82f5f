"""A model adapted to the user's column and method."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.features import Features
from qsrr.describing.pool import Resources
from qsrr.elution.gradient import elute
from qsrr.elution.laws import LN10
from qsrr.elution.programs import Programs
from qsrr.learn.correction import Correction
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.capabilities import Capabilities
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.base import RetentionSource
from qsrr.sources.calibrated.own_laws import with_own_laws
from qsrr.sources.curves import Curve
from qsrr.sources.estimates import Estimates, LawGroup, Values, scattered
from qsrr.sources.measured import Measured
from qsrr.units import Axis

_KNOTS = 11
_REFERENCE_GRADIENT_IN_T0 = 20.0
_BEYOND_STANDARDS = 0.25


def knots_of(axis: Axis) -> Floats:
    return (np.geomspace if axis.is_logarithmic else np.linspace)(axis.low, axis.high, _KNOTS)


@dataclass(frozen=True)
class BaseView:
    """What the base model and the encoder say about some compounds.

    `retention` is the base's value or, from laws, the share of a linear gradient over the whole
    range that passes before elution.
    """

    estimates: Estimates
    retention: Floats
    ln_k: Floats
    outputs: Floats
    hidden: Floats

    @classmethod
    def of(
        cls, base: RetentionSource, features: Features, compounds: Compounds, resources: Resources
    ) -> "BaseView":
        estimates, matrix = base.estimate_with(features, compounds, resources)
        estimates.faults = [a or b for a, b in zip(estimates.faults, matrix.faults, strict=True)]
        ln_k = np.full((len(compounds), _KNOTS), np.nan)
        retention = estimates.values.values if estimates.values else np.full(len(compounds), np.nan)
        for group in estimates.groups if base.axis else ():
            knots = knots_of(base.axis)  # type: ignore[arg-type]
            ln_k[group.rows] = group.law.ln_k(knots[:, None]).T
            ends = knots[[0, -1] if direction_of(ln_k[group.rows]) < 0 else [-1, 0]]
            ramp = Programs.linear(np.array([[0, _REFERENCE_GRADIENT_IN_T0]]), ends[None])
            share = elute(group.law, ramp, 1.0).time[:, 0] / _REFERENCE_GRADIENT_IN_T0
            retention[group.rows] = np.minimum(share, 1.5)
        for row in np.flatnonzero(estimates.sound & ~np.isfinite(retention)):
            estimates.faults[row] = "the base model gives no retention"
        families = np.array(features.families())
        outputs, hidden = (
            matrix.values[:, families == f"pretrained:{n}"] for n in ("output", "hidden")
        )
        return cls(estimates, retention, ln_k, outputs, hidden)

    def take(self, rows: Ints) -> "BaseView":
        arrays = self.retention, self.ln_k, self.outputs, self.hidden
        return BaseView(self.estimates.take(rows), *(values[rows] for values in arrays))

    def blocks(
        self, rows: Ints, scale: list[float], trends: tuple[Floats, ...] = ()
    ) -> list[Floats]:
        """A `Correction`'s inputs: its trends, then retention, encoder outputs and hidden layer."""
        retention = ((self.retention[rows] - scale[0]) / scale[1])[:, None]
        outputs = self.outputs[rows] / np.sqrt(self.outputs.shape[1])
        hidden = self.hidden[rows] / np.linalg.norm(self.hidden[rows], axis=1, keepdims=True)
        trend = np.column_stack([np.ones(len(rows)), retention, *trends])
        return [trend, retention, outputs, hidden]


def direction_of(ln_k: Floats) -> int:
    return 1 if np.nansum(np.sign(ln_k[:, -1] - ln_k[:, 0])) > 0 else -1


def level_trends(ln_k: Floats, strengths: Floats, axis: Axis) -> tuple[Floats, Floats]:
    """Isocratic standards also show how the error changes with k and with strength."""
    return ln_k / LN10, np.interp(strengths, knots_of(axis), np.linspace(-2, 2, _KNOTS))


@dataclass(frozen=True)
class CalibratedModel(RetentionSource):
    """With a `curve`, the correction is added to the base's ln k; without, it is the prediction."""

    base: RetentionSource
    features: Features
    correction: Correction
    quantity: str
    curve: Curve | None
    uses_levels: bool
    retention_scale: list[float]
    retention_range: list[float]
    floor: float
    errors: ErrorQuantiles
    runs: MeasuredRuns | None = None
    """The standards. Calibrations of earlier releases, and those of a validation, keep none."""

    @cached_property
    def measurements(self) -> Measured | None:
        if self.runs is None:
            return None
        return Measured.under_one_chemistry(self.runs, self.method, self.axis, True)

    @cached_property
    def can(self) -> Capabilities:
        can = Capabilities(quantity=self.quantity, encoder=self.features.encoder)
        if self.curve is None:
            return can
        usual = self.base.can.usual_strengths
        return replace(can, direction=self.curve.direction, usual_strengths=usual)

    def estimate(self, compounds: Compounds, resources: Resources) -> Estimates:
        estimates = self.estimate_from(BaseView.of(self.base, self.features, compounds, resources))
        if self.curve is not None and (measured := self.measurements):
            (group,) = estimates.groups
            estimates.groups = with_own_laws(group, self.curve, measured, compounds.smiles)
        return estimates

    def estimate_from(self, view: BaseView) -> Estimates:
        """From the structures alone, as if none of these compounds were a standard."""
        estimates = Estimates(list(view.estimates.faults), list(view.estimates.doubts))
        count, rows = len(view.retention), np.flatnonzero(estimates.sound)
        low, high = self.retention_range
        beyond = np.maximum(low - view.retention, view.retention - high) > _BEYOND_STANDARDS * (
            high - low
        )
        for row in np.flatnonzero(beyond):
            estimates.doubts[row] = estimates.doubts[row] or "elutes well outside the standards"
        if self.curve is None or self.axis is None:
            mean, scale = self.correction.predict(view.blocks(rows, self.retention_scale))
            values = scattered(np.maximum(mean, self.floor), rows, count)
            scales = scattered(scale, rows, count)
            estimates.values = Values(self.quantity, values, scales, self.errors)
            return estimates
        ln_k, corrections = view.ln_k[rows], []
        for column, knot in enumerate(self.curve.knots if self.uses_levels else [0.0]):
            trends = level_trends(ln_k[:, column], np.full(len(rows), knot), self.axis)
            blocks = view.blocks(rows, self.retention_scale, trends if self.uses_levels else ())
            corrections.append(self.correction.predict(blocks))
        shift, scale = np.array(corrections).transpose(1, 2, 0)
        law = self.curve.laws((ln_k + shift) / LN10)
        directions = (scale * law.shift_direction())[None]
        estimates.groups = [
            LawGroup(rows, law, directions, self.errors, self.axis.low, self.axis.high)
        ]
        return estimates

    def drifted_descriptors(self) -> list[str]:
        return self.base.drifted_descriptors()
