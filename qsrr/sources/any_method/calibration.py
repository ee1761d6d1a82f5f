"""Calibrate `rp` with standards, or choose the standards to measure."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import counted, warn
from qsrr.learn.correction import most_informative
from qsrr.learn.errors import error_sizes
from qsrr.method.description import Method
from qsrr.method.programs import single_program
from qsrr.method.setup import Setup
from qsrr.runs.given import Given
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.errors import Points
from qsrr.sources.any_method.instrument import learned_of, with_learned_method
from qsrr.sources.any_method.instrument_posterior import Instrument
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.any_method.network import is_same_chemistry
from qsrr.sources.any_method.posterior import linearised, time_covariance, timing_variances
from qsrr.sources.any_method.standards import read_standards
from qsrr.sources.calibration import Calibration, check_size, each_fold
from qsrr.structures.mirror_images import twin_groups

MOST_VALUES = 20_000
_MOST_FOLDS, _FOLDS_OF_MANY = 40, 5
_MOST_REFITTED = 60
_USUAL_RUN = Program.parse("0:0.05,20:0.95")


def calibrate(base: AnyMethodModel, given: Given) -> Calibration:
    """Standards that `base` was calibrated with stay in."""
    table, new, *_ = read_standards(base, given)
    every = base.posterior.runs.followed_by(new) if base.posterior else new
    check_size(len(every), MOST_VALUES)
    if base.posterior and (count := _measured_again(base.posterior.runs, new)):
        warn(
            f"{table.source}: the model already has times for {counted(count, 'compound')} under"
            " this method. Old and new times count alike, and a compound gets their median. If"
            " the times have drifted, calibrate rp itself with the new ones instead."
        )
    refused, points = table.refused(), base.points_of(every)
    own = np.arange(len(every) - len(new), len(every))
    model = replace(base.knowing(every, points), is_calibrated=True)
    model = with_learned_method(model, table.method)
    assert model.posterior is not None
    times = {
        "measured": new.times,
        "predicted": _left_out(model, every, points, own),
        "uncalibrated": times_by(replace(base, posterior=None), new, points.take(own)),
    }
    log_k = {key: np.log10(np.maximum(one - 1, 1e-9)) for key, one in times.items()}
    values = log_k if new.quantity == "logk" else times
    about = {"row": np.array(table.table.rows)[new.rows], "name": new.names}
    far_off = model.posterior.is_far_off(new, times["predicted"])
    return Calibration(
        source=model,
        table=table,
        runs=new,
        predictions=pd.DataFrame({**about, **values, "far_off": far_off, "smiles": new.structures}),
        errors=error_sizes("loo", values["predicted"] - values["measured"])
        | error_sizes("uncalibrated", values["uncalibrated"] - values["measured"]),
        quantity=new.quantity,
        refused=refused,
        learned=learned_of(model, new),
    )


def _measured_again(earlier: MeasuredRuns, new: MeasuredRuns) -> int:
    known = set(zip(earlier.structures, earlier.of_row.tolist(), strict=True))
    same_runs = [
        [
            run
            for run, (own, other) in enumerate(zip(earlier.programs, earlier.methods, strict=True))
            if own == program and other.flow_ml_min == method.flow_ml_min
            if is_same_chemistry(other, method)
        ]
        for program, method in zip(new.programs, new.methods, strict=True)
    ]
    peaks = zip(new.structures, new.of_row, strict=True)
    return len({one for one, run in peaks if any((one, old) in known for old in same_runs[run])})


def times_by(model: AnyMethodModel, runs: MeasuredRuns, points: Points) -> Floats:
    laws = model.group_of(points, np.arange(len(runs))).law
    return np.exp(runs.with_top_held.ln_times(laws, model.instrument))


def _left_out(model: AnyMethodModel, runs: MeasuredRuns, points: Points, own: Ints) -> Floats:
    """Among many, one compound hardly moves the instrument, and a closed form does the rest."""
    known, folds = model.posterior, twin_groups(runs.structures)
    if folds.max() >= _MOST_REFITTED:
        assert known and known.own
        return known.own.left_out_times[known.numbers_of(runs.take(own))]
    base, times = replace(model, posterior=None), np.empty(len(own))
    folds %= _MOST_FOLDS if len(runs) <= 3 * _MOST_FOLDS else _FOLDS_OF_MANY
    for fold in each_fold(folds[own]):
        out, rest = own[folds[own] == fold], np.flatnonzero(folds != fold)
        model = base.knowing(runs.take(rest), points.take(rest)) if len(rest) else base
        times[folds[own] == fold] = times_by(model, runs.take(out), points.take(out))
    return times


def choose(
    model: AnyMethodModel, candidates: Compounds, count: int, setup: Setup, given: Given
) -> tuple[list[int], list[str]]:
    matrix = model.features.compute(candidates, given.resources)
    sound = np.flatnonzero([not fault for fault in matrix.faults])
    measured = _measured_under(model, setup.method)
    twins = twin_groups([*measured, *(candidates.smiles[row] for row in sound)])
    firsts = np.unique(twins, return_index=True)[1] - len(measured)
    rows = np.sort(sound[firsts[firsts >= 0]])
    if not 1 <= count <= len(rows):
        raise QsrrError(f"cannot choose {count} standards from {len(rows)} usable new compounds")
    method, ones = setup.method, np.ones(len(rows))
    own = single_program(given.gradient, setup.scale) if given.gradient else None
    own = own or (setup.own_program() or ("", _USUAL_RUN))[1]
    t0, stated = method.hold_up_time or own.times[-1] / 20 or 1.0, setup.stated
    setup.tell(has_gradients=True)
    runs = MeasuredRuns(
        methods=[method],
        programs=[own],
        inputs=matrix.values[rows],
        times=np.inf * ones,
        hold_up_times=t0 * ones,
        dwell_times=(t0 if method.dwell_time is None else method.dwell_time) * ones,
        assumes_hold_up=np.full(len(rows), stated.t0_min is None),
        assumes_dwell=np.full(len(rows), stated.dwell_time is None),
    )
    points = model.points_of(runs)
    ln_times, gradients = linearised(runs, points.laws, np.zeros((len(rows), 2)), np.zeros(2))
    known, runs = model.posterior, replace(runs, times=np.exp(ln_times))
    unsure = known.instrument_errors if known else Instrument.usual(model.errors).errors
    covariance = time_covariance(
        model.covariance_of(points, with_own=False), gradients, unsure, 0 * ones
    )
    own_variances = model.errors.variances(points) - model.errors.variances(points, with_own=False)
    noise = np.einsum("cp,cpq,cq->c", gradients[:, :2], own_variances, gradients[:, :2])
    noise = np.sqrt(noise + timing_variances(model.errors, runs))
    # A compound that may not elute at all is no standard.
    is_late = runs.times > (own.to_its_top().times[-1] or np.inf) + t0
    noise *= np.where(is_late, 100, 1)
    chosen = most_informative(covariance / np.outer(noise, noise), count)
    return rows[chosen].tolist(), matrix.faults


def _measured_under(model: AnyMethodModel, method: Method) -> list[str]:
    if model.posterior is None:
        return []
    runs = model.posterior.runs
    is_alike = [is_same_chemistry(one, method) for one in runs.methods]
    return [one for one, run in zip(runs.structures, runs.of_row, strict=True) if is_alike[run]]
