"""What standards have shown of the instrument and the column."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.elution.laws import NeueKuss
from qsrr.method.description import Method
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.model import NINETY_PERCENT, AnyMethodModel
from qsrr.sources.any_method.setup import with_usual_instrument

HOLD_UP_TIME, DWELL_TIME = "hold-up time (min)", "dwell time (min)"


def with_learned_method(model: AnyMethodModel, stated: Method) -> AnyMethodModel:
    """It remembers `stated`, with the hold-up and dwell time that fit all its standards."""
    assert model.posterior is not None
    runs, (of_t0, of_dwell) = model.posterior.runs, np.exp(model.instrument)
    usual, method = with_usual_instrument(stated, model.network), stated
    if usual.t0_min and not stated.t0_min and runs.assumes_hold_up.any():
        method = replace(method, t0_min=round(float(of_t0 * usual.t0_min), 4))
    if usual.dwell_time is not None and stated.dwell_time is None and runs.assumes_dwell.any():
        minutes, flow = float(of_dwell * usual.dwell_time), stated.flow_ml_min
        if flow:
            method = replace(method, dwell_ml=round(minutes * flow, 4))
        else:
            method = replace(method, dwell_min=round(minutes, 4))
    return replace(model, method=method, stated=stated)


def learned_of(model: AnyMethodModel, runs: MeasuredRuns) -> pd.DataFrame:
    """The hold-up and dwell time and the retentivity of `runs`, as assumed and as found."""
    posterior, found = model.posterior, []
    assert posterior is not None
    row = int(np.argmax(runs.of_row == np.bincount(runs.of_row).argmax()))
    for place, (name, times, is_assumed) in enumerate(
        (
            (HOLD_UP_TIME, runs.hold_up_times, runs.assumes_hold_up),
            (DWELL_TIME, runs.dwell_times, runs.assumes_dwell),
        )
    ):
        if is_assumed[row]:
            bounds = NINETY_PERCENT * posterior.instrument_errors[place] * np.array([0, -1, 1])
            learned = times[row] * np.exp(posterior.instrument[place] + bounds)
            found.append((name, times[row], *learned))
    points = model.points_of(runs)
    after = model.group_of(points, np.arange(len(runs))).law.ln_k(points.pivots)
    change = np.median(after - NeueKuss(points.parameters).ln_k(points.pivots))
    found.append(("retentivity (factor on k)", 1.0, np.exp(change), np.nan, np.nan))
    return pd.DataFrame(found, columns=["quantity", "assumed", "learned", "low", "high"]).round(4)
