"""Train with `rp` as the starting point, blended with a learner on descriptors."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.describing.features import Features
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.learn.intervals import widening
from qsrr.prediction.runs import held_out_runs
from qsrr.runs.by_compound import by_compound
from qsrr.runs.given import Given
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.blending import LearnerBlend
from qsrr.sources.any_method.calibration import MOST_VALUES
from qsrr.sources.any_method.instrument import learned_of, with_learned_method
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.any_method.network import is_same_chemistry
from qsrr.sources.any_method.standards import Standards, read_standards
from qsrr.sources.learned.splits import assign_folds
from qsrr.sources.learned.study import Study, Validation
from qsrr.sources.learned.training import Fit, Settings, fit_model, with_probes
from qsrr.sources.learned.validation import inner_table
from qsrr.structures.mirror_images import twin_groups
from qsrr.tables.table import Table
from qsrr.workflows.modelling.preparation import FEWEST_COMPOUNDS, unseen_rows
from qsrr.workflows.modelling.train import Design, Training, run_fits, warn_of_smaller_subsets

# The inner folds only set a weight and a width, and further values would hardly move those.
_MOST_IN_FOLDS, _MOST_BESIDE_LEARNER = 2000, 800
_INNER_FOLDS = 5
_SAME_TIMES = 0.2
_LEAST_K = 1e-3
# The learner's weight starts at a half with this many compounds; errors then move it.
_HALF_WEIGHT_AT, _PRIOR_STRENGTH, _PRIOR_COMPOUNDS = 100, 10.0, 15


@dataclass(frozen=True)
class Material:
    """The runs; and, where they are of one method, the same as a learner takes them."""

    standards: Standards
    features: Features
    data: MeasuredRuns | None
    replicates: pd.DataFrame


@dataclass(frozen=True)
class Trained:
    model: AnyMethodModel
    fit: Fit | None
    inner: pd.DataFrame
    """Each row, as the other compounds predict it."""
    errors: dict[str, float]
    """The inner MAE of each part."""


def train_from(base: AnyMethodModel, given: Given, test: Table | None, design: Design) -> Training:
    features = Features.parse(design.descriptors)
    settings = design.settings
    resources = given.resources
    material = _material(read_standards(base, given, features), features)
    (read, runs, *_), refused = material.standards, material.standards.table.refused()
    if len(runs) > MOST_VALUES:
        warn(f"{read.source}: rp learns a random {MOST_VALUES:,} of the {len(runs):,} values.")
    note(f"Training from rp: {len(set(runs.structures))} compounds, {len(runs)} values.")
    jobs: list[Callable[[], Any]] = [
        partial(_train, base, material, np.arange(len(runs)), settings)
    ]
    if design.cv and twin_groups(runs.structures).max() > 0:
        folds = assign_folds(runs.structures, design.cv, design.split, settings.seed)
        jobs += [partial(_held_out, base, material, settings, folds, n) for n in np.unique(folds)]
    trained, *parts = run_fits(jobs, len(set(runs.structures)), resources)
    tables = {"inner": trained.inner}
    tables |= {"cv": pd.concat(parts, ignore_index=True)} if parts else {}
    model = with_learned_method(trained.model, read.method)
    if test is not None:
        tested = read_standards(model, given._replace(table=test), features)
        tables["test"] = _test_table(model, tested, runs)
    study = None
    if trained.fit and material.data and (blend := model.blend):
        warn_of_smaller_subsets(trained.fit, settings.subset_size)
        study = Study(material.data, design.descriptors, settings, trained.fit, tables=tables)
        learner = with_probes(blend.learner, resources)
        model = replace(model, blend=replace(blend, learner=learner))
    return Training(
        source=model,
        table=read,
        runs=runs,
        validation=Validation(tables=tables),
        study=study,
        refused=refused,
        replicates=material.replicates,
        learned=learned_of(model, runs),
        errors_of_parts=trained.errors,
        learner_share=model.blend.weight if model.blend else 0.0,
    )


def _held_out(
    base: AnyMethodModel, material: Material, settings: Settings, folds: Ints, fold: int
) -> pd.DataFrame:
    known, out = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
    model = _train(base, material, known, settings).model
    found = held_out_runs(model, material.standards, out, known)
    return found.drop(columns="run").assign(fold=fold)


def _judged_in_log_k(standards: Standards) -> Standards:
    k = standards.runs.times / standards.runs.hold_up_times - 1
    log_k = np.log10(np.maximum(k, _LEAST_K))
    return standards._replace(runs=replace(standards.runs, log_k=log_k, quantity="logk"))


def _material(standards: Standards, features: Features) -> Material:
    runs, has_levels = standards.runs, standards.runs.has_levels
    judged = _judged_in_log_k(standards) if has_levels or runs.quantity == "logk" else standards
    is_one_run = len(set(runs.programs)) == 1 and all(
        np.allclose(times, times[0], rtol=_SAME_TIMES)
        for times in (runs.hold_up_times, runs.dwell_times)
    )
    is_one_eluent = all(is_same_chemistry(one, runs.methods[0]) for one in runs.methods)
    if not (is_one_eluent and (has_levels or is_one_run)):
        note("The runs are of several methods, so rp learns from them without further descriptors.")
        return Material(judged, features, None, pd.DataFrame())
    if has_levels and runs.quantity != "logk":
        # A time at t0 gives the learner no k, and still tells the laws something.
        runs = runs.take(np.flatnonzero(runs.times > runs.hold_up_times))
        runs = replace(runs, log_k=np.log10(runs.times / runs.hold_up_times - 1), quantity="logk")
    return Material(judged, features, *by_compound(standards.table, runs, has_levels))


def _test_table(model: AnyMethodModel, tested: Standards, trained: MeasuredRuns) -> pd.DataFrame:
    is_isocratic = all(len(set(one.strengths)) == 1 for one in tested.runs.programs)
    gives_k = tested.runs.has_levels or tested.runs.quantity == "logk"
    if gives_k or is_isocratic and trained.quantity == "logk":
        tested = _judged_in_log_k(tested)
    if (quantity := tested.runs.quantity) != trained.quantity:
        raise QsrrError(
            f"{tested.table.source} gives {quantity}, and the training table {trained.quantity}"
        )
    tested.table.refused()
    new = unseen_rows(tested.runs, trained.structures)
    table = held_out_runs(model, tested, new, new)
    return table.drop(columns="run").assign(training_mean=trained.values.mean())


def _train(base: AnyMethodModel, material: Material, rows: Ints, settings: Settings) -> Trained:
    """Everything here sees these rows and no others."""
    standards, fit = material.standards, _fit_learner(material, rows, settings)
    runs, rng = standards.runs, np.random.default_rng(settings.seed)
    # By structure, so that the order of the table's rows does not matter.
    rows = rows[np.lexsort((runs.times[rows], [runs.structures[row] for row in rows]))]
    twins = twin_groups([runs.structures[row] for row in rows])
    places = rng.permutation(len(rows))
    is_used = places < (_MOST_BESIDE_LEARNER if fit else _MOST_IN_FOLDS)
    folds = rng.permutation(twins.max() + 1)[twins] % _INNER_FOLDS

    def knowing(some: Ints) -> AnyMethodModel:
        own = runs.take(some)
        return base.knowing(own, base.points_of(own)) if len(some) else base

    parts = [
        held_out_runs(
            knowing(rows[is_used & (folds != fold)]), standards, rows[folds == fold], rows
        )
        for fold in np.unique(folds)
    ]
    inner, model = pd.concat(parts, ignore_index=True), knowing(rows[places < MOST_VALUES])
    alone = held_out_runs(base, standards, rows, rows)
    errors = {"rp with no runs": _mae(alone), "rp, calibrated on the runs": _mae(inner)}
    blend, count = None, twins.max() + 1
    if fit and material.data:
        other = _inner_of_learner(fit, _data_of(material, rows), inner)
        weight = _weight(inner["measured"], inner["predicted"], other, count)
        blend = LearnerBlend.of(fit.model, runs.take(rows[:1]), weight)
        errors["the learner on descriptors"] = _mae(inner.assign(predicted=other))
        inner[["predicted", "low", "high"]] += (
            weight * (other - inner["predicted"].to_numpy())[:, None]
        )
        errors["both"] = _mae(inner)
    model = replace(model, blend=blend, widening=_widening(inner, count), is_trained=True)
    assert model.posterior is not None
    judged = runs.take(inner.pop("run").to_numpy())
    predicted = inner["predicted"].to_numpy()
    times = judged.hold_up_times * (1 + 10**predicted) if runs.quantity == "logk" else predicted
    far_off = model.posterior.is_far_off(judged, times)
    inner = inner.drop(columns=["low", "high", "in_domain"]).assign(far_off=far_off)
    return Trained(model, fit, inner, errors)


def _data_of(material: Material, rows: Ints) -> MeasuredRuns:
    assert material.data is not None
    structures = material.standards.runs.take(rows).structures
    return material.data.of_compounds(
        np.flatnonzero(np.isin(material.data.compounds.structures, structures))
    )


def _fit_learner(material: Material, rows: Ints, settings: Settings) -> Fit | None:
    if material.data is None or len(data := _data_of(material, rows)) == 0:
        return None
    has_variety = np.ptp(data.values) > 0 and (not data.axis or data.has_levels)
    if not has_variety or twin_groups(data.compounds.structures).max() + 1 < FEWEST_COMPOUNDS:
        return None
    matrix = material.standards.matrix_of(material.features.names)
    return fit_model(data, material.features, matrix.take(data.compounds.rows), settings)


def _inner_of_learner(fit: Fit, data: MeasuredRuns, inner: pd.DataFrame) -> Floats:
    keys = [key for key in ("smiles", "strength") if key in inner]
    own = inner[keys].merge(inner_table(fit, data), "left", keys)["predicted"]
    return own.fillna(inner["predicted"]).to_numpy()


def _mae(table: pd.DataFrame) -> float:
    return float((table["predicted"] - table["measured"]).abs().mean())


def _weight(
    measured: "pd.Series[float]", laws: "pd.Series[float]", learner: Floats, count: int
) -> float:
    """The learner's share, under a Laplace likelihood and a Gaussian prior."""
    weights, usual = np.linspace(0, 1, 101), count / (count + _HALF_WEIGHT_AT)
    errors = [np.abs(laws + one * (learner - laws) - measured).mean() for one in weights]
    misfits = np.log(np.maximum(errors, 1e-12)) + _PRIOR_STRENGTH / count * (weights - usual) ** 2
    return float(weights[misfits.argmin()])


def _scores(inner: pd.DataFrame) -> "pd.Series[float]":
    """Each error, over the reach of its interval on that side."""
    errors = inner["measured"] - inner["predicted"]
    reach = inner["high"].where(errors > 0, inner["low"]) - inner["predicted"]
    return errors.abs() / reach.abs().clip(lower=1e-9)


def _widening(inner: pd.DataFrame, count: int) -> float:
    """The factor after which nine intervals in ten hold."""
    factor = np.clip(_scores(inner).quantile(min(1, 0.9 * (count + 1) / count)), 0.1, 10)
    return widening(factor, count, _PRIOR_COMPOUNDS)
