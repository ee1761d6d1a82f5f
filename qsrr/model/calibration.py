"""Fit a `CalibratedModel` to standards, and choose which standards to measure."""

from dataclasses import replace

import numpy as np

from qsrr.arrays import Floats
from qsrr.descriptors.compounds import Compounds
from qsrr.descriptors.features import PRETRAINED, Features
from qsrr.descriptors.pool import Resources
from qsrr.elution.gradient import migration_moments
from qsrr.elution.laws import LN10
from qsrr.elution.programs import Program, Programs
from qsrr.errors import QsrrError
from qsrr.learn.correction import FLAT, Correction, Prior, most_informative
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.model.calibrated import BaseView, CalibratedModel, direction_of, knots_of, level_trends
from qsrr.model.curves import MONOTONE, Curve
from qsrr.model.dataset import Dataset
from qsrr.model.knowledge import Knowledge
from qsrr.model.methods import Method

FEWEST_STANDARDS = 5
_MOST_VALUES = 1000
_MOST_CANDIDATES = 3000
_KERNELS = ["matern:2", "linear", "matern:1"]
_WEIGHTS = [2.0, 10.0, 3.0]
_TREND_OF_A_LAW = 0.3
_VALUE_PRIOR = Prior([FLAT, FLAT], _KERNELS, _WEIGHTS)


def calibrate_model(
    base: Knowledge, data: Dataset, method: Method, program: Program | None, resources: Resources
) -> tuple[CalibratedModel, Floats]:
    """Also returns the leave-one-out error of each value: in ln k for laws, else in its unit."""
    if len(data) < FEWEST_STANDARDS or len(data.values) > _MOST_VALUES:
        raise QsrrError(
            f"calibration takes from {FEWEST_STANDARDS} standards to {_MOST_VALUES:,} measurements,"
            f" and {len(data)} standards are usable; `qsrr train` suits large tables"
        )
    features = Features.parse(PRETRAINED)
    view = BaseView.of(base, features, data.compounds, resources)
    for row in np.flatnonzero(~view.estimates.sound)[:1]:
        where = data.compounds.table.where(int(data.compounds.rows[row]))
        raise QsrrError(
            f"{where}: the model cannot use this standard: {view.estimates.faults[row]}"
        )
    if np.ptp(view.retention) == 0 or np.ptp(data.values) == 0:
        raise QsrrError("the standards all have the same retention; choose ones that span the run")
    scale = [float(view.retention.mean()), float(view.retention.std())]
    axis = base.axis if data.axis or program else None
    curve, prior, values = None, _VALUE_PRIOR, data.values
    trends: tuple[Floats, ...] = ()
    if axis is not None:
        curve = Curve(MONOTONE, knots_of(axis), axis.is_logarithmic, direction_of(view.ln_k), [])
        laws = curve.laws(view.ln_k / LN10).take(data.owners)
        if program is None:
            ln_k = laws.ln_k(data.strengths)
            values, trends = LN10 * data.values - ln_k, level_trends(ln_k, data.strengths, axis)
        else:
            # Multiplying k by c divides ∫dt/k by c, so the factor that fits each time is exact.
            t0, programs = method.required_hold_up_time(), Programs.of([program] * len(laws))
            travelled = migration_moments(laws, programs, values - t0, method.dwell_time or 0, 8)[0]
            values = np.log(travelled / t0)
        prior = replace(prior, trend_variances=[FLAT, *[_TREND_OF_A_LAW] * (1 + len(trends))])
    correction = Correction.fit(prior, view.blocks(data.owners, scale, trends), values)
    model = CalibratedModel(
        axis,
        replace(method, gradient=str(program) if program else None),
        base,
        features,
        correction,
        data.quantity,
        curve,
        bool(trends),
        scale,
        [float(view.retention.min()), float(view.retention.max())],
        float(0.7 * data.values.min() if data.quantity == "rt_min" else data.values.min() - 2),
        ErrorQuantiles.student(min(correction.degrees_of_freedom, len(data) - 1)),
    )
    return model, correction.left_out_errors()


def choose_standards(
    base: Knowledge, candidates: Compounds, count: int, resources: Resources
) -> tuple[list[int], list[str]]:
    """The positions of the most informative candidates, best first; and each one's fault."""
    if len(candidates) > _MOST_CANDIDATES:
        raise QsrrError(f"give at most {_MOST_CANDIDATES:,} candidates, not {len(candidates):,}")
    view = BaseView.of(base, Features.parse(PRETRAINED), candidates, resources)
    sound = np.flatnonzero(view.estimates.sound)
    rows = np.sort(sound[np.unique(np.array(candidates.smiles)[sound], return_index=True)[1]])
    if not 1 <= count <= len(rows):
        raise QsrrError(f"cannot choose {count} standards from {len(rows)} usable compounds")
    scale = [float(view.retention[rows].mean()), float(view.retention[rows].std()) or 1.0]
    chosen = most_informative(_VALUE_PRIOR, view.blocks(rows, scale), count)
    return rows[chosen].tolist(), view.estimates.faults
