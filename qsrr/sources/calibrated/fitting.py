"""Fit a `CalibratedModel` to standards, and choose which standards to measure."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from qsrr.arrays import Bools, Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.features import PRETRAINED, Features
from qsrr.describing.pool import Resources
from qsrr.elution.laws import LN10
from qsrr.elution.programs import Program
from qsrr.encoder.weights import bundled_encoder
from qsrr.errors import QsrrError
from qsrr.learn.correction import FLAT, Correction, Prior, most_informative
from qsrr.learn.errors import error_sizes
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.description import Method
from qsrr.method.strength import with_solvent
from qsrr.runs.given import Given
from qsrr.runs.reading import read_runs
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.base import RetentionSource
from qsrr.sources.calibrated.errors import Errors, errors_of, missing_ln_k
from qsrr.sources.calibrated.model import (
    BaseView,
    CalibratedModel,
    direction_of,
    knots_of,
    level_trends,
)
from qsrr.sources.calibrated.standards import standards_for
from qsrr.sources.calibration import Calibration, check_size, each_fold
from qsrr.sources.curves import MONOTONE, Curve
from qsrr.sources.estimates import Estimates
from qsrr.structures.mirror_images import twin_groups
from qsrr.tables.retention.measurements import tolerance_of

FEWEST_STANDARDS = 5
_MOST_VALUES = 1000
_MOST_FOLDS = 40
_FALSE_ALARMS = 0.05
_TIMES_THE_MEDIAN, _ENOUGH_FOR_A_MEDIAN = 10, 8
_ALLOWED_EXCESS = 1.5  # chosen on MassBank's methods; below it, intervals come out too narrow
_LARGEST_EXCESS = 1e4
_KERNELS = ["matern:2", "linear", "matern:1"]
_WEIGHTS = [2.0, 10.0, 3.0]
_TREND_OF_A_LAW = 0.3
_VALUE_PRIOR = Prior([FLAT, FLAT], _KERNELS, _WEIGHTS)
# A compound's levels share one error, which the noise of single values cannot stand for. A short,
# heavy kernel on the hidden layer gives each compound an error of its own.
_LEVELS_PRIOR = Prior([FLAT, FLAT], [*_KERNELS[:2], "matern:0.3"], [*_WEIGHTS[:2], 15.0])


def view_of(base: RetentionSource, compounds: Compounds, resources: Resources) -> BaseView:
    return BaseView.of(base, _encoded_like(base), compounds, resources)


def calibrate(base: RetentionSource, given: Given) -> Calibration:
    table = read_runs(given.table, given.method, given.resources)
    base = replace(base, axis=base.axis and with_solvent(base.axis, table.method))
    if isinstance(base, CalibratedModel):
        # Its standards' own times would make it seem better than it is for any other compound.
        base = replace(base, runs=None)
    view = view_of(base, table.compounds, given.resources)
    table = table.refusing(view.estimates.faults)
    table, runs, replicates = standards_for(base, table, given.gradient)
    refused, view = table.refused(), view.take(runs.compounds.rows)
    method = table.remembering(table.usual_hold_up_time(), None).method
    check_size(len(runs), _MOST_VALUES)
    if (count := len(set(runs.structures))) < FEWEST_STANDARDS:
        raise QsrrError(
            f"this calibration needs {FEWEST_STANDARDS} standards or more, and {count} are usable"
        )
    if np.ptp(view.retention) == 0 or np.ptp(runs.values) == 0:
        raise QsrrError("the standards all have the same retention; choose ones that span the run")
    model, left_out = fit_and_leave_out(base, method, runs, view)
    far_off = _outliers(model, left_out, runs, view)
    # Fewer others than a calibration needs agree by chance too often to overrule a standard.
    if far_off.any() and len(set(runs.owners[~far_off])) >= FEWEST_STANDARDS:
        slack = far_off * _slack(model, left_out, runs)
        model, left_out = fit_and_leave_out(base, method, runs, view, slack)
    found: dict[str, Any] = {"name": runs.names, "measured": runs.values}
    found |= {"error_logk": left_out.values} if runs.has_gradient else {}
    errors: dict[str, float] = {}
    uncalibrated = _uncalibrated_errors(base, view.estimates, runs)
    for prefix, one in {"loo": left_out, "uncalibrated": uncalibrated}.items():
        if one is not None:
            column = "predicted" if one is left_out else prefix
            found[column] = runs.values + (one.minutes if runs.has_gradient else one.values)
            errors |= error_sizes(prefix, one.values)
            errors |= error_sizes(prefix, one.minutes, "_min") if runs.has_gradient else {}
    found |= {runs.axis.name: runs.strengths} if runs.axis else {}
    found |= {"far_off": far_off, "smiles": runs.structures}
    found |= {} if runs.axis else {"row": np.array(table.table.rows)[runs.rows]}
    return Calibration(
        source=replace(model, runs=runs),
        table=table,
        runs=runs,
        predictions=pd.DataFrame(found),
        errors=errors,
        quantity="logk" if model.axis else runs.quantity,
        refused=refused,
        replicates=replicates,
    )


def fit_and_leave_out(
    base: RetentionSource,
    method: Method,
    runs: MeasuredRuns,
    view: BaseView,
    slack: Floats | None = None,
) -> tuple[CalibratedModel, Errors]:
    """The model of all standards, and the errors of models without each and its mirror image."""
    if runs.has_gradient and method.program is None:
        method = replace(method, gradient=str(runs.programs[0]))
    twins = twin_groups(runs.compounds.structures)

    slacks = np.zeros(len(runs)) if slack is None else slack

    def fitted_to(some: Ints) -> CalibratedModel:
        own = slacks[np.isin(runs.owners, some)]
        return _fit(base, method, runs.of_compounds(some), view.take(some), twins[some], own)

    # Scaling and kernel weights are redone too: tuned with a standard, they flatter its error.
    folds, parts = twins % _MOST_FOLDS, np.empty((3, len(runs)))
    for fold in each_fold(folds):
        out = np.flatnonzero(folds == fold)
        estimates = fitted_to(np.flatnonzero(folds != fold)).estimate_from(view.take(out))
        parts[:, folds[runs.owners] == fold] = errors_of(runs.of_compounds(out), estimates)
    return fitted_to(np.arange(len(twins))), Errors(*parts)


def _fit(
    base: RetentionSource,
    method: Method,
    runs: MeasuredRuns,
    view: BaseView,
    twins: Ints,
    slack: Floats,
) -> CalibratedModel:
    scale = [float(view.retention.mean()), float(view.retention.std()) or 1.0]
    axis = base.axis if runs.axis or runs.has_gradient else None
    curve, prior, values = None, _VALUE_PRIOR, runs.values
    trends: tuple[Floats, ...] = ()
    if axis is not None:
        curve = Curve(MONOTONE, knots_of(axis), axis.is_logarithmic, direction_of(view.ln_k), [])
        laws = curve.laws(view.ln_k / LN10).take(runs.owners)
        values = missing_ln_k(runs, laws)
        if not runs.has_gradient:
            trends = level_trends(laws.ln_k(runs.strengths), runs.strengths, axis)
            prior = _LEVELS_PRIOR
        prior = replace(prior, trend_variances=[FLAT, *[_TREND_OF_A_LAW] * (1 + len(trends))])
    correction = Correction.fit(prior, view.blocks(runs.owners, scale, trends), values, slack)
    degrees = max(1, min(correction.degrees_of_freedom, len(set(twins)) - 1))
    return CalibratedModel(
        axis=axis,
        method=method,
        base=base,
        features=_encoded_like(base),
        correction=correction,
        quantity=runs.quantity,
        curve=curve,
        uses_levels=bool(trends),
        retention_scale=scale,
        retention_range=[float(view.retention.min()), float(view.retention.max())],
        floor=float(runs.values.min() - 2 if runs.quantity == "logk" else 0.7 * runs.values.min()),
        errors=ErrorQuantiles.student(degrees),
    )


def _uncalibrated_errors(
    base: RetentionSource, estimates: Estimates, runs: MeasuredRuns
) -> Errors | None:
    """None where the base model, asked by itself, gives nothing to set beside the standards."""
    if estimates.values is not None:
        return errors_of(runs, estimates) if estimates.values.quantity == runs.quantity else None
    if runs.axis or runs.has_gradient:
        return errors_of(runs, estimates)
    saved, ones = base.method, np.ones(len(runs))
    if runs.quantity != "rt_min" or not (saved.gradient and saved.hold_up_time):
        return None
    as_saved = MeasuredRuns(
        programs=[Program.parse(saved.gradient)],
        owners=runs.owners,
        times=runs.times,
        hold_up_times=saved.hold_up_time * ones,
        dwell_times=(saved.dwell_time or 0.0) * ones,
    )
    errors = errors_of(as_saved, estimates)
    return errors._replace(values=errors.minutes)


def _outliers(model: CalibratedModel, errors: Errors, runs: MeasuredRuns, view: BaseView) -> Bools:
    far_off, twins = _far_off(errors, runs, model), twin_groups(runs.compounds.structures)
    owners = twins[runs.owners]
    if len(set(owners[far_off])) > 1 and len(set(twins)) >= FEWEST_STANDARDS:
        # One bad standard pulls its neighbours' predictions off too, so judge them without it.
        worst = owners[np.argmax(far_off * np.abs(errors.values) / errors.scales)]
        others = runs.of_compounds(rest := np.flatnonzero(twins != worst))
        without, errors = fit_and_leave_out(model.base, model.method, others, view.take(rest))
        far_off[owners != worst] &= _far_off(errors, others, without)
    return far_off


def _far_off(errors: Errors, runs: MeasuredRuns, model: CalibratedModel) -> Bools:
    """Errors that matter, and that chance would seldom give any one of so many standards."""
    sizes, is_log_k = np.abs(errors.values), model.axis is not None or runs.quantity == "logk"
    least = tolerance_of("logk" if is_log_k else "rt_min", runs.values)
    is_unlikely = model.errors.chance_of_larger(sizes / errors.scales) * len(sizes) < _FALSE_ALARMS
    # Two bad standards widen each other's scale, but not the median.
    has_median = len(runs.compounds) >= _ENOUGH_FOR_A_MEDIAN
    stands_out = (sizes > _TIMES_THE_MEDIAN * np.median(sizes)) & has_median
    return (sizes > least) & (is_unlikely | stands_out)


def _slack(model: CalibratedModel, errors: Errors, runs: MeasuredRuns) -> Floats:
    """The variance that brings an error down to the limit, so the further off, the less it teaches.

    To drop such a standard would make the intervals too narrow: some compounds truly are far off.
    """
    sizes = np.abs(errors.values)
    ordinary = model.errors.size_at(1 - _FALSE_ALARMS / len(sizes)) * errors.scales
    if len(runs.compounds) >= _ENOUGH_FOR_A_MEDIAN:
        ordinary = np.minimum(ordinary, _TIMES_THE_MEDIAN * np.median(sizes))
    excess = sizes / np.maximum(_ALLOWED_EXCESS * ordinary, sizes / _LARGEST_EXCESS + 1e-12)
    return np.nan_to_num(np.maximum(excess**2 - 1, 0)) / np.diag(model.correction.inverse)


def choose(
    base: RetentionSource, candidates: Compounds, count: int, resources: Resources
) -> tuple[list[int], list[str]]:
    view = view_of(base, candidates, resources)
    sound = np.flatnonzero(view.estimates.sound)
    rows = np.sort(sound[np.unique(np.array(candidates.smiles)[sound], return_index=True)[1]])
    if not 1 <= count <= len(rows):
        raise QsrrError(f"cannot choose {count} standards from {len(rows)} usable compounds")
    scale = [float(view.retention[rows].mean()), float(view.retention[rows].std()) or 1.0]
    blocks = view.blocks(rows, scale)
    chosen = most_informative(_VALUE_PRIOR.covariance(blocks, blocks), count)
    return rows[chosen].tolist(), view.estimates.faults


def _encoded_like(base: RetentionSource) -> Features:
    """With the base's own encoder, or else the first: a new default changes no calibration."""
    return Features.parse(PRETRAINED, base.can.encoder or bundled_encoder("encoder-1"))
