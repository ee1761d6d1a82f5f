"""Fit a `CalibratedModel` to standards, and choose which standards to measure."""

from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.features import PRETRAINED, Features
from qsrr.describing.pool import Resources
from qsrr.elution.laws import LN10
from qsrr.elution.programs import Program
from qsrr.encoder.weights import bundled_encoder
from qsrr.errors import QsrrError
from qsrr.feedback import progress
from qsrr.learn.correction import FLAT, Correction, Prior, most_informative
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.description import Method
from qsrr.sources.base import RetentionSource
from qsrr.sources.calibrated.model import (
    BaseView,
    CalibratedModel,
    direction_of,
    knots_of,
    level_trends,
)
from qsrr.sources.calibrated.standards import Errors, Standards
from qsrr.sources.curves import MONOTONE, Curve
from qsrr.sources.estimates import Estimates
from qsrr.structures.mirror_images import twin_groups

FEWEST_STANDARDS = 5
_MOST_VALUES = 1000
_MOST_CANDIDATES = 3000
_MOST_FOLDS = 40
_FALSE_ALARMS = 0.05
_TIMES_THE_MEDIAN, _ENOUGH_FOR_A_MEDIAN = 10, 8
_MATTERS_IN_LOG_K, _MATTERS_AS_SHARE = 0.1, 0.05
_KERNELS = ["matern:2", "linear", "matern:1"]
_WEIGHTS = [2.0, 10.0, 3.0]
_TREND_OF_A_LAW = 0.3
_VALUE_PRIOR = Prior([FLAT, FLAT], _KERNELS, _WEIGHTS)
# A compound's levels share one error, which the noise of single values cannot stand for. A short,
# heavy kernel on the hidden layer gives each compound an error of its own.
_LEVELS_PRIOR = Prior([FLAT, FLAT], [*_KERNELS[:2], "matern:0.3"], [*_WEIGHTS[:2], 15.0])


@dataclass(frozen=True)
class Calibration:
    """A model, and how well each of the standards' values is predicted without its standard."""

    model: CalibratedModel
    left_out: Errors
    uncalibrated: Errors | None
    far_off: Bools


def view_of(base: RetentionSource, compounds: Compounds, resources: Resources) -> BaseView:
    return BaseView.of(base, _encoded_like(base), compounds, resources)


def calibrate_model(
    base: RetentionSource, standards: Standards, method: Method, view: BaseView
) -> Calibration:
    """`view` has a row for each of the standards' compounds."""
    data = standards.data
    count = len(set(data.compounds.smiles))
    if count < FEWEST_STANDARDS or len(data.values) > _MOST_VALUES:
        raise QsrrError(
            f"calibration takes from {FEWEST_STANDARDS} standards to {_MOST_VALUES:,} measurements,"
            f" and {count} standards are usable; `qsrr train` suits large tables"
        )
    features = _encoded_like(base)
    if np.ptp(view.retention) == 0 or np.ptp(data.values) == 0:
        raise QsrrError("the standards all have the same retention; choose ones that span the run")
    model, left_out = fit_and_leave_out(base, features, method, standards, view)
    uncalibrated = _uncalibrated_errors(base, view.estimates, standards)
    far_off = _far_off(left_out, standards, model)
    twins = twin_groups(data.compounds.smiles)
    owners = twins[data.owners]
    if len(set(owners[far_off])) > 1 and len(set(twins)) >= FEWEST_STANDARDS:
        # One bad standard pulls its neighbours' predictions off too, so judge them without it.
        worst = owners[np.argmax(far_off * np.abs(left_out.values) / left_out.scales)]
        rest = np.flatnonzero(twins != worst)
        others = standards.take(rest)
        without, errors = fit_and_leave_out(base, features, method, others, view.take(rest))
        far_off[owners != worst] &= _far_off(errors, others, without)
    return Calibration(model, left_out, uncalibrated, far_off)


def fit_and_leave_out(
    base: RetentionSource, features: Features, method: Method, standards: Standards, view: BaseView
) -> tuple[CalibratedModel, Errors]:
    """The model of all standards, and the errors of models without each and its mirror image."""
    data = standards.data
    if standards.program and method.program is None:
        method = replace(method, gradient=str(standards.program))
    twins = twin_groups(data.compounds.smiles)

    def fitted_to(rows: Ints) -> CalibratedModel:
        return _fit(base, features, method, standards.take(rows), view.take(rows), twins[rows])

    # Scaling and kernel weights are redone too: tuned with a standard, they flatter its error.
    folds, parts = twins % _MOST_FOLDS, np.empty((3, len(data.values)))
    for fold in progress(np.unique(folds), "Leaving standards out", unit="fits"):
        out = np.flatnonzero(folds == fold)
        estimates = fitted_to(np.flatnonzero(folds != fold)).estimate_from(view.take(out))
        parts[:, folds[data.owners] == fold] = standards.take(out).errors_of(estimates)
    return fitted_to(np.arange(len(data))), Errors(*parts)


def _fit(
    base: RetentionSource,
    features: Features,
    method: Method,
    standards: Standards,
    view: BaseView,
    twins: Ints,
) -> CalibratedModel:
    data = standards.data
    scale = [float(view.retention.mean()), float(view.retention.std()) or 1.0]
    axis = base.axis if data.axis or standards.program else None
    curve, prior, values = None, _VALUE_PRIOR, data.values
    trends: tuple[Floats, ...] = ()
    if axis is not None:
        curve = Curve(MONOTONE, knots_of(axis), axis.is_logarithmic, direction_of(view.ln_k), [])
        laws = curve.laws(view.ln_k / LN10).take(data.owners)
        values = standards.missing_ln_k(laws, np.arange(len(values)))
        if standards.program is None:
            trends = level_trends(laws.ln_k(data.strengths), data.strengths, axis)
            prior = _LEVELS_PRIOR
        prior = replace(prior, trend_variances=[FLAT, *[_TREND_OF_A_LAW] * (1 + len(trends))])
    correction = Correction.fit(prior, view.blocks(data.owners, scale, trends), values)
    return CalibratedModel(
        axis,
        method,
        base,
        features,
        correction,
        data.quantity,
        curve,
        bool(trends),
        scale,
        [float(view.retention.min()), float(view.retention.max())],
        float(data.values.min() - 2 if data.quantity == "logk" else 0.7 * data.values.min()),
        ErrorQuantiles.student(max(1, min(correction.degrees_of_freedom, len(set(twins)) - 1))),
    )


def _uncalibrated_errors(
    base: RetentionSource, estimates: Estimates, standards: Standards
) -> Errors | None:
    """None where the base model, asked by itself, gives nothing to set beside the standards."""
    data, saved = standards.data, base.method
    if estimates.values is not None:
        is_alike = estimates.values.quantity == data.quantity
        return standards.errors_of(estimates) if is_alike else None
    if data.axis or standards.program:
        return standards.errors_of(estimates)
    if data.quantity != "rt_min" or not (saved.gradient and saved.hold_up_time):
        return None
    times = (np.full(len(data.values), t or 0.0) for t in (saved.hold_up_time, saved.dwell_time))
    errors = Standards(data, Program.parse(saved.gradient), *times).errors_of(estimates)
    return errors._replace(values=errors.minutes)


def _far_off(errors: Errors, standards: Standards, model: CalibratedModel) -> Bools:
    """Errors that matter, and that chance would seldom give any one of so many standards."""
    data, sizes = standards.data, np.abs(errors.values)
    is_log_k = model.axis is not None or data.quantity == "logk"
    least = _MATTERS_IN_LOG_K if is_log_k else _MATTERS_AS_SHARE * float(np.median(data.values))
    count, chances = len(data), model.errors.chance_of_larger(sizes / errors.scales)
    is_unlikely = chances * len(sizes) < _FALSE_ALARMS
    # Two bad standards widen each other's scale, but not the median.
    stands_out = (sizes > _TIMES_THE_MEDIAN * np.median(sizes)) & (count >= _ENOUGH_FOR_A_MEDIAN)
    return (sizes > least) & (is_unlikely | stands_out)


def choose_standards(
    base: RetentionSource, candidates: Compounds, count: int, resources: Resources
) -> tuple[list[int], list[str]]:
    """The positions of the most informative candidates, best first; and each one's fault."""
    if len(candidates) > _MOST_CANDIDATES:
        raise QsrrError(f"give at most {_MOST_CANDIDATES:,} candidates, not {len(candidates):,}")
    view = view_of(base, candidates, resources)
    sound = np.flatnonzero(view.estimates.sound)
    rows = np.sort(sound[np.unique(np.array(candidates.smiles)[sound], return_index=True)[1]])
    if not 1 <= count <= len(rows):
        raise QsrrError(f"cannot choose {count} standards from {len(rows)} usable compounds")
    scale = [float(view.retention[rows].mean()), float(view.retention[rows].std()) or 1.0]
    chosen = most_informative(_VALUE_PRIOR, view.blocks(rows, scale), count)
    return rows[chosen].tolist(), view.estimates.faults


def _encoded_like(base: RetentionSource) -> Features:
    """With the base's own encoder, or else the first: a new default changes no calibration."""
    own: Features | None = getattr(base, "features", None)
    return Features.parse(PRETRAINED, (own and own.encoder) or bundled_encoder("encoder-1"))
