"""Size `rp`'s errors on laboratories that no weight has seen."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular
from scipy.optimize import minimize

from qsrr.arrays import Floats
from qsrr.describing.features import FeatureMatrix
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.pretraining.systems import Libraries, in_phi
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.calibration import times_by
from qsrr.sources.any_method.errors import ErrorSizes, Points
from qsrr.sources.any_method.instrument_posterior import Instrument
from qsrr.sources.any_method.model import STANDARDS, AnyMethodModel
from qsrr.sources.any_method.posterior import (
    linearised,
    ln_times_by,
    time_covariance,
    timing_variances,
)
from qsrr.sources.any_method.setup import with_usual_instrument

_FEWEST_COMPOUNDS = 30
_GROUP = 30
_GROUPS = 4
_TAILS = 4.0
_PRIOR_WIDTH = 0.25
_MISASSIGNED = 3.5
_DRAWS, _SCORED = 6, 250
# One run says little of slopes, and the linear picture would bend these to fit its own misses.
_KEPT: tuple[str, ...] = ("slope", "own_slope", "steepness_power", "warp_length")
_KEPT += ("repeatability", "relatives_slope", "warp_slope", "own_carried")
# The likelihood sets the tails aside and so makes these too small; they were chosen by the MAE.
_KEPT += ("own", "disagreement_power")


def held_out_systems(
    model: AnyMethodModel,
    runs: Libraries,
    train: Libraries,
    encode: Callable[["pd.Series[str]"], FeatureMatrix],
) -> dict[str, MeasuredRuns]:
    found = {}
    for system, rows in runs.rows.groupby("system"):
        if system not in train.methods and len(rows) >= _FEWEST_COMPOUNDS:
            method = with_usual_instrument(runs.methods[str(system)], model.network)
            ones = np.ones(len(rows))
            found[str(system)] = MeasuredRuns(
                methods=[method],
                programs=[in_phi(method)],
                structures=list(rows["smiles"]),
                inputs=encode(rows["smiles"]).values,
                times=rows["rt_min"].to_numpy(),
                hold_up_times=method.required_hold_up_time() * ones,
                dwell_times=(method.dwell_time or 0.0) * ones,
                assumes_hold_up=ones > 0,
                assumes_dwell=ones > 0,
            )
    return found


def with_error_sizes(
    model: AnyMethodModel, systems: dict[str, MeasuredRuns], seed: int
) -> AnyMethodModel:
    rng = np.random.default_rng(seed)
    model = replace(
        model, errors=replace(model.errors, sizes=_likeliest_sizes(model, systems, rng))
    )
    rows, scores = [], defaultdict(list)
    for system, runs in systems.items():
        points = model.points_of(runs)
        for count in STANDARDS[:1] + STANDARDS[1:] * _DRAWS:
            known, rest = np.split(rng.permutation(len(runs))[: count + _SCORED], [count])
            own = model.knowing(runs.take(known), points.take(known)) if count else model
            others = runs.take(rest), points.take(rest)
            errors = times_by(own, *others) - others[0].times
            rows.append((system, count, 60 * np.abs(errors).mean()))
            scores[count].append(rng.choice(_scores(own, *others), 200))  # systems count alike
    table = pd.DataFrame(rows, columns=["system", "standards", "mae"])
    table = table.pivot_table("mae", "standards", "system")
    print(table.assign(geometric_mean=np.exp(np.log(table).mean(axis=1))).round(1).to_string())
    quantiles = [
        ErrorQuantiles.conformal(np.concatenate(one), 200 * len(systems)) for one in scores.values()
    ]
    print(model.errors.sizes, "\n90 % lie within", [float(one.size_at(0.9)) for one in quantiles])
    return replace(model, quantiles=quantiles)


def _scores(model: AnyMethodModel, runs: MeasuredRuns, points: Points) -> Floats:
    """For each time, the least multiple of the laws' errors whose interval holds it.

    The errors of the instrument are added as prediction adds them, in proportion to the level.
    """
    group, sizes = model.group_of(points, np.arange(len(runs))), model.errors.sizes
    known, parameters = model.posterior, group.law.parameters
    instrument = known.instrument if known else np.zeros(2)
    hold_up = np.hypot(known.instrument_errors[0] if known else sizes.hold_up, sizes.timing)
    value, scores = np.exp(ln_times_by(runs, parameters, instrument)), np.full(len(runs), 20.0)
    side, miss = np.sign(runs.times - value), np.abs(runs.times - value)
    moves = np.diag([hold_up, 0.0 if known else sizes.dwell])
    for multiple in np.geomspace(20, 0.02, 50):
        steps = [sign * multiple * one for one in group.directions for sign in (1, -1)]
        ln_times = [ln_times_by(runs, parameters + step, instrument) for step in steps]
        ln_times += [
            ln_times_by(runs, parameters, instrument + min(multiple, 1.645) * one)
            for one in (*moves, *-moves)
        ]
        reach = np.linalg.norm(np.fmax(side * (np.exp(ln_times) - value), 0), axis=0)
        scores[reach >= miss] = multiple
    return scores


def _likeliest_sizes(
    model: AnyMethodModel, systems: dict[str, MeasuredRuns], rng: np.random.Generator
) -> ErrorSizes:
    """Each time is predicted from those before it in a random group, under Student's t.

    The times are taken as linear in the errors, about the state that fits the group. Those far off
    are left out here, as calibration all but leaves them out; they do count in the quantiles.
    """
    groups = []
    for runs in systems.values():
        every = model.points_of(runs)
        for _ in range(_GROUPS):
            rows = rng.permutation(len(runs))[:_GROUP]
            some, points = runs.take(rows), every.take(rows)
            fitted = model.knowing(some, points)
            known = fitted.posterior
            assert known is not None
            changes = fitted.errors_of(points).changes[..., 0]
            ln_times, gradients = linearised(some, points.laws, changes, known.instrument)
            explained = (gradients[:, :2] * changes).sum(axis=1) + gradients[
                :, 2:
            ] @ known.instrument
            targets = explained + np.log(some.times) - ln_times
            kept = np.flatnonzero(np.abs(known.surprises) < _MISASSIGNED)
            groups.append((some.take(kept), points.take(kept), gradients[kept], targets[kept]))
    usual = {key: size for key, size in asdict(ErrorSizes()).items() if key not in _KEPT}

    def sizes_at(logs: Floats) -> ErrorSizes:
        sizes = np.array([*usual.values()]) * np.exp(logs)
        return ErrorSizes(**dict(zip(usual, sizes.round(6).tolist(), strict=True)))

    def misfit(logs: Floats) -> float:
        errors, total = replace(model.errors, sizes=sizes_at(logs)), 0.0
        for some, points, gradients, targets in groups:
            of_laws, noise = errors.covariance(points, points), timing_variances(errors, some)
            covariance = time_covariance(of_laws, gradients, Instrument.usual(errors).errors, noise)
            root = np.linalg.cholesky(covariance)
            squares = solve_triangular(root, targets, lower=True) ** 2
            total += (
                np.log(np.diag(root)).sum()
                + (_TAILS + 1) / 2 * np.log1p(squares / (_TAILS - 1)).sum()
            )
        return float(total / _GROUPS + ((logs / _PRIOR_WIDTH) ** 2).sum() / 2)

    options = {"eps": 1e-3, "maxiter": 15, "ftol": 1e-5}
    return sizes_at(minimize(misfit, np.zeros(len(usual)), method="L-BFGS-B", options=options).x)
