"""Sharpen the universal model with standards, or choose the standards to measure."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.pool import Resources
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import progress
from qsrr.learn.correction import most_informative_of
from qsrr.learn.errors import error_sizes
from qsrr.method.description import Method
from qsrr.method.programs import Gradients, single_program
from qsrr.prediction.samples import under_own_columns
from qsrr.sources.any_method.errors import Points
from qsrr.sources.any_method.instrument import learned_of, with_learned_method
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.any_method.network import is_same_chemistry
from qsrr.sources.any_method.posterior import Evidence, Linear, time_covariance
from qsrr.sources.any_method.standards import read_standards
from qsrr.sources.dataset import refused_rows
from qsrr.structures.mirror_images import twin_groups
from qsrr.tables.table import Table

_MOST_VALUES, _MOST_CANDIDATES = 2000, 3000
_FEW, _FOLDS_OF_MANY = 40, 5
_USUAL_RUN = Program.parse("0:0.05,20:0.95")


@dataclass(frozen=True)
class Sharpened:
    """`predictions` has each standard, as a calibration without it predicts it.

    `learned` has the hold-up and dwell time and the retentivity, as assumed and as found.
    """

    source: AnyMethodModel
    method: Method
    table: Table
    compounds: int
    quantity: str
    predictions: pd.DataFrame
    learned: pd.DataFrame
    errors: dict[str, float]
    refused: pd.DataFrame


def sharpen(
    base: AnyMethodModel,
    table: Table,
    given: Method,
    gradient: Gradients | None,
    resources: Resources,
) -> Sharpened:
    """Standards that `base` was calibrated with stay in."""
    described = read_standards(base, table, given, gradient, resources)
    new, measured, rows = described.evidence, described.measured, described.rows
    evidence = base.posterior.evidence.followed_by(new) if base.posterior else new
    if len(evidence) > _MOST_VALUES:
        raise QsrrError(
            f"calibration takes at most {_MOST_VALUES:,} measurements, not {len(evidence):,};"
            " `qsrr train` suits large tables"
        )
    refused, points = refused_rows(measured), base.points_of(evidence)
    own = np.arange(len(evidence) - len(new), len(evidence))
    model = with_learned_method(base.knowing(evidence, points), described.stated)
    assert model.posterior is not None
    times = {
        "measured": new.times,
        "predicted": _left_out(base, evidence, points, own),
        "uncalibrated": times_by(replace(base, posterior=None), new, points.take(own)),
    }
    values = {key: np.log10(np.maximum(one - 1, 1e-9)) for key, one in times.items()}
    predictions = pd.DataFrame(
        {
            "row": [measured.table.rows[row] for row in rows],
            "name": [described.compounds.labels[row] for row in rows],
            **(values if described.is_log_k else times),
            "far_off": model.posterior.is_far_off(new, times["predicted"]),
            "smiles": new.structures,
        }
    )
    errors: dict[str, float] = {}
    for prefix, column in (("loo", "predicted"), ("uncalibrated", "uncalibrated")):
        errors |= error_sizes(prefix, (predictions[column] - predictions["measured"]).to_numpy())
    quantity = "logk" if described.is_log_k else "rt_min"
    learned = learned_of(model, new)
    return Sharpened(
        model,
        model.method,
        measured.table,
        len(set(new.structures)),
        quantity,
        predictions,
        learned,
        errors,
        refused,
    )


def times_by(model: AnyMethodModel, runs: Evidence, points: Points) -> Floats:
    laws = model.group_of(points, np.arange(len(runs))).law
    return np.exp(runs.ln_times(laws.parameters, model.instrument))


def _left_out(base: AnyMethodModel, evidence: Evidence, points: Points, own: Ints) -> Floats:
    base = replace(base, posterior=None)
    folds = twin_groups(evidence.structures) % (
        _FEW if len(evidence) <= 3 * _FEW else _FOLDS_OF_MANY
    )
    times = np.empty(len(own))
    for fold in progress(np.unique(folds[own]), "Leaving standards out", unit="fits"):
        out, rest = own[folds[own] == fold], np.flatnonzero(folds != fold)
        model = base.knowing(evidence.take(rest), points.take(rest)) if len(rest) else base
        times[folds[own] == fold] = times_by(model, evidence.take(out), points.take(out))
    return times


def choose_for_universal(
    model: AnyMethodModel,
    candidates: Compounds,
    count: int,
    given: Method,
    gradient: Gradients | None,
    resources: Resources,
) -> tuple[list[int], list[str]]:
    """The candidates that say most about all the others, best first; and each one's fault."""
    if len(candidates) > _MOST_CANDIDATES:
        raise QsrrError(f"give at most {_MOST_CANDIDATES:,} candidates, not {len(candidates):,}")
    matrix = model.features.compute(candidates, resources)
    setup = under_own_columns(model, given, candidates.table)
    sound = np.flatnonzero([not fault for fault in matrix.faults])
    measured = _measured_under(model, setup.method)
    twins = twin_groups([*measured, *(candidates.smiles[row] for row in sound)])
    firsts = np.unique(twins, return_index=True)[1] - len(measured)
    rows = np.sort(sound[firsts[firsts >= 0]])
    if not 1 <= count <= len(rows):
        raise QsrrError(f"cannot choose {count} standards from {len(rows)} usable new compounds")
    method, ones = setup.method, np.ones(len(rows))
    own = (
        single_program(gradient, setup.scale)
        if gradient
        else (setup.own_program() or ("", _USUAL_RUN))[1]
    )
    t0, stated = method.hold_up_time or own.times[-1] / 20 or 1.0, setup.stated
    setup.tell(has_gradients=True)
    runs = Evidence(
        [method],
        [own],
        [candidates.smiles[row] for row in rows],
        np.zeros(len(rows), int),
        matrix.values[rows],
        ones,
        t0 * ones,
        (t0 if method.dwell_time is None else method.dwell_time) * ones,
        np.full(len(rows), stated.t0_min is None),
        np.full(len(rows), stated.dwell_time is None),
    )
    points = model.points_of(runs)
    ln_times, gradients = Linear.at(runs, points.laws, np.zeros((len(rows), 2)), np.zeros(2))
    runs = replace(runs, times=np.exp(ln_times))
    common = model.errors.covariance(points, points, with_own=False)
    covariance = time_covariance(
        model.errors, common, gradients, replace(runs, times=np.inf * ones)
    )
    whole = time_covariance(model.errors, model.errors.covariance(points, points), gradients, runs)
    known = model.explained_times(points, gradients)
    covariance, whole = covariance - known @ known.T, whole - known @ known.T
    # A compound that may not elute at all is no standard.
    is_late = runs.times > (own.to_its_top().times[-1] or np.inf) + t0
    noise = np.sqrt(np.diag(whole) - np.diag(covariance)) * np.where(is_late, 100, 1)
    return rows[
        most_informative_of(covariance / np.outer(noise, noise), count)
    ].tolist(), matrix.faults


def _measured_under(model: AnyMethodModel, method: Method) -> list[str]:
    if model.posterior is None:
        return []
    runs = model.posterior.evidence
    is_alike = [is_same_chemistry(one, method) for one in runs.methods]
    return [one for one, run in zip(runs.structures, runs.of_row, strict=True) if is_alike[run]]
