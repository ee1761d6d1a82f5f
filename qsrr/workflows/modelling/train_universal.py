"""Train with the universal model as the starting point."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.description import Method
from qsrr.prediction.runs import held_out_runs
from qsrr.sources.any_method.blending import LearnerBlend
from qsrr.sources.any_method.instrument import learned_of, with_learned_method
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.any_method.network import is_same_chemistry
from qsrr.sources.any_method.standards import Described, read_standards
from qsrr.sources.dataset import Dataset, group_by_compound, refused_rows
from qsrr.sources.learned.splits import assign_folds
from qsrr.sources.learned.study import Study, Validation
from qsrr.sources.learned.training import Fit, Settings, fit_model, with_probes
from qsrr.sources.learned.validation import inner_table
from qsrr.structures.mirror_images import twin_groups
from qsrr.tables.table import Table
from qsrr.workflows.modelling.preparation import FEWEST_COMPOUNDS, unseen_rows
from qsrr.workflows.modelling.train import run_fits, warn_of_smaller_subsets

# Beside a learner, further values would cost much time and add little.
_MOST_VALUES, _MOST_BESIDE_LEARNER = 2000, 800
_INNER_FOLDS, _SAME_TIMES = 5, 0.2
# The learner's weight starts at a half with this many compounds; errors then move it.
_HALF_WEIGHT_AT, _PRIOR_STRENGTH, _PRIOR_COMPOUNDS = 100, 10.0, 15


@dataclass(frozen=True)
class Material:
    """The runs; and, where they are of one method, the same as a learner takes them."""

    described: Described
    features: Features
    data: Dataset | None
    replicates: pd.DataFrame


@dataclass(frozen=True)
class Trained:
    model: AnyMethodModel
    fit: Fit | None
    inner: pd.DataFrame
    """Each row, as the other compounds predict it."""
    errors: dict[str, float]
    """The inner MAE of each part."""


@dataclass(frozen=True)
class UniversalTraining:
    source: AnyMethodModel
    described: Described
    validation: Validation
    study: Study | None
    errors: dict[str, float]
    learned: pd.DataFrame
    refused: pd.DataFrame
    replicates: pd.DataFrame


def train_from(
    base: AnyMethodModel,
    table: Table,
    test: Table | None,
    given: Method,
    descriptors: str,
    settings: Settings,
    cv: int,
    split: str,
    resources: Resources,
) -> UniversalTraining:
    features = Features.parse(descriptors)
    described = read_standards(base, table, given, None, resources, features)
    material, refused = _material(described, features), refused_rows(described.measured)
    runs, every = described.evidence, np.arange(len(described.evidence))
    if len(runs) > _MOST_VALUES and material.data is None:
        warn(f"{table.source}: a random {_MOST_VALUES:,} of the {len(runs):,} values are learned.")
    note(f"Training from rp: {len(set(runs.structures))} compounds, {len(runs)} values.")
    jobs: list[Callable[[], Any]] = [partial(_train, base, material, every, settings)]
    if cv and twin_groups(runs.structures).max() > 0:
        folds = assign_folds(runs.structures, cv, split, settings.seed)
        jobs += [partial(_held_out, base, material, settings, folds, n) for n in np.unique(folds)]
    trained, *parts = run_fits(jobs, len(set(runs.structures)), resources)
    tables = {"inner": trained.inner} | (
        {"cv": pd.concat(parts, ignore_index=True)} if parts else {}
    )
    model = with_learned_method(trained.model, described.stated)
    if test is not None:
        tested = read_standards(model, test, given, None, resources, features)
        tables["test"] = _test_table(model, tested, described)
    study = None
    if trained.fit and material.data and (blend := model.blend):
        warn_of_smaller_subsets(trained.fit, settings.subset_size)
        study = Study(material.data, descriptors, settings, trained.fit, tables=tables)
        learner = with_probes(blend.learner, resources)
        model = replace(model, blend=replace(blend, learner=learner))
    return UniversalTraining(
        model,
        described,
        Validation(tables=tables),
        study,
        trained.errors,
        learned_of(model, runs),
        refused,
        material.replicates,
    )


def _held_out(
    base: AnyMethodModel, material: Material, settings: Settings, folds: Ints, fold: int
) -> pd.DataFrame:
    known, out = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
    model = _train(base, material, known, settings).model
    return (
        held_out_runs(model, material.described, out, known).drop(columns="run").assign(fold=fold)
    )


def _material(described: Described, features: Features) -> Material:
    runs, compounds = described.evidence, described.compounds
    is_one_run = len(set(runs.programs)) == 1 and all(
        np.allclose(times, times[0], rtol=_SAME_TIMES)
        for times in runs.instrument_times(np.zeros(2))
    )
    is_one_eluent = all(is_same_chemistry(one, runs.methods[0]) for one in runs.methods)
    if not (is_one_eluent and (described.has_levels or is_one_run)):
        note("The runs are of several methods, so the laws alone learn from them.")
        return Material(described, features, None, pd.DataFrame())
    # A time at t0 gives the learner no k, and still tells the laws something.
    measured = replace(described.measured)
    if described.has_levels and not described.is_log_k:
        measured.refuse_where(measured.times <= measured.hold_up_times, "no k")
    return Material(
        described, features, *group_by_compound(measured, compounds, described.has_levels)
    )


def _test_table(model: AnyMethodModel, tested: Described, described: Described) -> pd.DataFrame:
    tested = replace(
        tested, is_judged_in_log_k=tested.is_isocratic and described.quantity == "logk"
    )
    if tested.quantity != described.quantity:
        raise QsrrError(
            f"{tested.measured.table.source} gives {tested.quantity}, and the training table"
            f" {described.quantity}"
        )
    refused_rows(tested.measured)
    new = unseen_rows(tested.compounds.take(tested.rows), described.evidence.structures)
    table = held_out_runs(model, tested, new, new)
    return table.drop(columns="run").assign(training_mean=described.values.mean())


def _train(base: AnyMethodModel, material: Material, rows: Ints, settings: Settings) -> Trained:
    """Everything here sees these rows and no others."""
    described, fit = material.described, _fit_learner(material, rows, settings)
    runs, rng = described.evidence, np.random.default_rng(settings.seed)
    # By structure, so that the order of the table's rows does not matter.
    rows = rows[np.lexsort((runs.times[rows], [runs.structures[row] for row in rows]))]
    twins = twin_groups([runs.structures[row] for row in rows])
    is_used = rng.permutation(len(rows)) < (_MOST_BESIDE_LEARNER if fit else _MOST_VALUES)
    folds = rng.permutation(twins.max() + 1)[twins] % _INNER_FOLDS

    def knowing(some: Ints) -> AnyMethodModel:
        own = runs.take(some)
        return base.knowing(own, base.points_of(own)) if len(some) else base

    parts = [
        held_out_runs(
            knowing(rows[is_used & (folds != fold)]), described, rows[folds == fold], rows
        )
        for fold in np.unique(folds)
    ]
    inner, model = pd.concat(parts, ignore_index=True), knowing(rows[is_used])
    alone = held_out_runs(base, described, rows, rows)
    errors = {"rp with no runs": _mae(alone), "the laws, sharpened": _mae(inner)}
    blend, count = None, twins.max() + 1
    if fit and material.data:
        other = _inner_of_learner(fit, _data_of(material, rows), inner)
        weight = _weight(inner["measured"], inner["predicted"], other, count)
        blend = LearnerBlend.of(fit.model, runs.take(rows[:1]), weight)
        errors["the learner"] = _mae(inner.assign(predicted=other))
        inner[["predicted", "low", "high"]] += (
            weight * (other - inner["predicted"].to_numpy())[:, None]
        )
        errors["both"] = _mae(inner)
    model = replace(model, blend=blend, widening=_widening(inner, count), is_trained=True)
    assert model.posterior is not None
    judged = runs.take(inner.pop("run").to_numpy())
    predicted = inner["predicted"].to_numpy()
    times = (
        judged.hold_up_times * (1 + 10**predicted) if described.quantity == "logk" else predicted
    )
    far_off = model.posterior.is_far_off(judged, times)
    inner = inner.drop(columns=["low", "high", "in_domain"]).assign(far_off=far_off)
    return Trained(model, fit, inner, errors)


def _data_of(material: Material, rows: Ints) -> Dataset:
    assert material.data is not None
    structures = {material.described.evidence.structures[row] for row in rows}
    kept = [smiles in structures for smiles in material.data.compounds.smiles]
    return material.data.take(np.flatnonzero(kept))


def _fit_learner(material: Material, rows: Ints, settings: Settings) -> Fit | None:
    if material.data is None:
        return None
    data = _data_of(material, rows)
    has_variety = (
        len(data) and np.ptp(data.values) > 0 and (not data.axis or np.ptp(data.strengths))
    )
    if not has_variety or twin_groups(data.compounds.smiles).max() + 1 < FEWEST_COMPOUNDS:
        return None
    matrix: FeatureMatrix = material.described.matrix_of(material.features.names)
    return fit_model(data, material.features, matrix.take(data.compounds.rows), settings)


def _inner_of_learner(fit: Fit, data: Dataset, inner: pd.DataFrame) -> Floats:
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
    """The factor after which nine intervals in ten hold; drawn toward 1 where compounds are few."""
    factor = np.clip(_scores(inner).quantile(min(1, 0.9 * (count + 1) / count)), 0.1, 10)
    return float(factor ** (count / (count + _PRIOR_COMPOUNDS)))
