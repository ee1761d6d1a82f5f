"""Fit a `LearnedModel`. Everything here sees the training compounds and nothing else."""

from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from qsrr.arrays import Floats, Ints
from qsrr.describing.features import PRETRAINED, FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.elution.laws import LN10
from qsrr.errors import QsrrError
from qsrr.learn.base import Regressor
from qsrr.learn.blending import EachOutput
from qsrr.learn.catalogue import MOST_FOR_GAUSSIAN_PROCESS, check_learner, make_learner
from qsrr.learn.domain import Neighbourhood
from qsrr.learn.gaussian_process import COUNT_FAMILY, GaussianProcess
from qsrr.learn.intervals import Difficulty, ErrorQuantiles
from qsrr.learn.levels import choose_knots, values_at_knots
from qsrr.learn.predictors import Prediction, Predictor
from qsrr.learn.sampling import count_groups, first_rows, one_of_each
from qsrr.learn.scaling import Scaler
from qsrr.method.description import Method
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.curves import CURVES, MONOTONE, Curve
from qsrr.sources.estimates import Estimates
from qsrr.sources.learned.model import PROBE_STRUCTURES, Domain, LearnedModel, Probes
from qsrr.structures.mirror_images import twin_groups

_ROWS_TO_JUDGE_THE_ENCODER = 400
_FEWEST_UNLIKE_COMPOUNDS = 3
_UNRETAINED, _IMMOBILE = -1.3, 2.7  # log k
_MARGIN = 0.25
_SIZE_MARGIN = 1.5
_PRIOR_ROWS_AT_A_LEVEL = 20.0


@dataclass(frozen=True)
class Settings:
    learner: str = "auto"
    curve: str = MONOTONE
    subset_size: int | None = None
    members: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        check_learner(self.learner)
        if self.curve not in CURVES:
            raise QsrrError(f"'{self.curve}' is no curve; choose from {', '.join(CURVES)}")
        if any(count is not None and count < 1 for count in (self.subset_size, self.members)):
            raise QsrrError("the subset size and the number of members must be at least 1")
        if not 0 <= self.seed < 2**32:
            raise QsrrError(f"the seed must be from 0 to {2**32 - 1}")


@dataclass(frozen=True)
class Fit:
    """A model, and what the report wants to know about how it came about."""

    model: LearnedModel
    learner: Regressor
    candidates: Features
    scaled: Floats
    """The training compounds' scaled values of `candidates`, which the learner saw."""
    columns: Ints
    """Where the model's features are in the matrix that it was trained from."""
    inner_predictions: Floats
    encoder_ratio: float | None
    """The error with the encoder's features over that without; from 1 on, `auto` drops them."""

    def estimate(self, matrix: FeatureMatrix) -> Estimates:
        return self.model.estimate_from(matrix.only(self.columns))


def fit_model(
    data: MeasuredRuns, features: Features, matrix: FeatureMatrix, settings: Settings
) -> Fit:
    # Small matrices gain nothing from threads, and on one the result is the same everywhere.
    with threadpool_limits(1 if len(data.compounds) <= MOST_FOR_GAUSSIAN_PROCESS else None):
        return _fit(data, features, matrix, settings)


def _fit(data: MeasuredRuns, features: Features, matrix: FeatureMatrix, settings: Settings) -> Fit:
    if np.ptp(data.values) == 0:
        raise QsrrError("every compound has the same retention, so there is nothing to learn")
    twins = twin_groups(data.compounds.structures)
    if count_groups(twins) < _FEWEST_UNLIKE_COMPOUNDS:
        raise QsrrError(
            f"too few compounds to train on: {count_groups(twins)}, with mirror images as one"
        )
    scaler, usable = fit_scaler(features, matrix)
    candidates, scaled = features.take(usable), scaler.transform(matrix.values[:, usable])
    curve, targets = targets_of(data, settings.curve)
    encoder_ratio = (
        _encoder_ratio(candidates, scaled, targets, twins) if settings.learner == "auto" else None
    )
    if encoder_ratio is not None and encoder_ratio >= 1:
        kept = _without_encoder(candidates)
        usable, scaler = usable[kept], scaler.take(kept)
        candidates, scaled = candidates.take(kept), scaled[:, kept]
    learner = make_learner(
        settings.learner,
        len(data.compounds),
        candidates.families(),
        candidates.costs(),
        settings.seed,
        settings.subset_size,
        settings.members,
    )
    if curve is not None and curve.form != MONOTONE:
        learner = EachOutput(learner, settings.seed)
    predictor = learner.fit(scaled, targets, twins).predictor_
    left_out = learner.out_of_fold(scaled, targets)
    parts = Parts(candidates, scaler, predictor, curve)
    model, used, inner = assemble(parts, data, matrix, scaled, left_out, twins=twins)
    return Fit(model, learner, candidates, scaled, usable[used], inner, encoder_ratio)


def _without_encoder(features: Features) -> Ints:
    return np.flatnonzero([not name.startswith(f"{PRETRAINED}:") for name in features.names])


def _encoder_ratio(
    features: Features, scaled: Floats, targets: Floats, twins: Ints
) -> float | None:
    """On chemistry unlike its training data, such as ion exchange, the encoder only adds noise."""
    others = _without_encoder(features)
    if len(others) in (0, len(features.names)):
        return None
    rows = one_of_each(twins, np.random.default_rng(0))[:_ROWS_TO_JUDGE_THE_ENCODER]
    errors = []
    for columns in (np.arange(len(features.names)), others):
        process = GaussianProcess(features.take(columns).families(), random_state=0)
        with threadpool_limits(1):
            process.fit(scaled[rows][:, columns], targets[rows])
        errors.append(np.abs(process.left_out_.values - targets[rows]).mean())
    return float(errors[0] / max(errors[1], 1e-12))


def fit_scaler(features: Features, matrix: FeatureMatrix) -> tuple[Scaler, Ints]:
    counts = np.flatnonzero(np.array(features.families()) == COUNT_FAMILY)
    encoded = np.array([*features.by_set.get(PRETRAINED, {}).values()], dtype=int)
    scaler, usable = Scaler.fit(matrix.values, counts, encoded)
    if len(usable) == 0:
        raise QsrrError("no descriptor differs between these compounds; try other --descriptors")
    return scaler, usable


def targets_of(data: MeasuredRuns, form: str) -> tuple[Curve | None, Floats]:
    """A row for each compound: its one value, or its log k at each of the curve's knots."""
    if data.axis is None:
        return None, data.values[np.argsort(data.owners), None]
    if len(np.unique(data.strengths)) < 2:
        raise QsrrError("too few compounds were measured at more than one composition")
    logarithmic = data.axis.is_logarithmic
    positions = np.log(data.strengths) if logarithmic else data.strengths
    knots = choose_knots(positions, data.owners)
    targets = values_at_knots(positions, data.values, data.owners, knots)
    curve = Curve.fit(form, np.exp(knots) if logarithmic else knots, logarithmic, targets)
    limits = _law_limits(data)
    return curve, np.clip(targets, limits[0], limits[1])


@dataclass(frozen=True)
class Parts:
    features: Features
    scaler: Scaler
    predictor: Predictor
    curve: Curve | None


def assemble(
    parts: Parts,
    data: MeasuredRuns,
    matrix: FeatureMatrix,
    scaled: Floats,
    left_out: Prediction,
    keep_compounds: bool = True,
    twins: Ints | None = None,
) -> tuple[LearnedModel, Ints, Floats]:
    """Add intervals and a domain, from predictions made without each compound's own value.

    Also returns the columns that the model kept, and those predictions for each measurement.
    Compounds with one number in `twins` count once, and are not each other's neighbours.
    """
    twins = np.arange(len(data.compounds)) if twins is None else twins
    firsts = first_rows(twins)
    used = parts.predictor.used_columns()
    features = parts.features.take(used)
    new_number = np.zeros(scaled.shape[1], dtype=np.int32)
    new_number[used] = np.arange(len(used))
    space, distances = Neighbourhood.fit(
        scaled.T[np.ix_(used, firsts)].T, features.families(), keep_compounds
    )
    curve, limits = parts.curve, _limits(data, twins)
    predicted = np.clip(left_out.values, limits[0], limits[1])
    if curve is None:
        predicted = predicted[data.owners, 0]
    else:
        predicted = curve.laws(predicted).take(data.owners).ln_k(data.strengths) / LN10
    difficulty = Difficulty.fit(
        distances, left_out.spread[firsts], predicted - data.values, twins[data.owners]
    )
    scales = difficulty.scale(distances[twins], left_out.spread)
    scores = np.abs(predicted - data.values) / scales[data.owners]
    level_errors: Floats = np.ones(1)
    if curve is not None and curve.form == MONOTONE:
        level_errors = _level_errors(curve.knots, data.strengths, scores)
        scores /= np.interp(data.strengths, curve.knots, level_errors)
    model = LearnedModel(
        axis=data.axis,
        method=Method(),
        quantity=data.quantity,
        features=features,
        scaler=parts.scaler.take(used),
        predictor=parts.predictor.renumbered(new_number),
        curve=curve,
        limits=limits,
        largest_measured=float(data.values.max()),
        neighbourhood=space,
        difficulty=difficulty,
        errors=ErrorQuantiles.conformal(scores, len(firsts)),
        level_errors=level_errors,
        domain=_domain(matrix, distances, scales[firsts]),
    )
    return model, used, predicted


def _law_limits(data: MeasuredRuns) -> list[float]:
    """A law levels off only where the compound leaves at t0 or stands still."""
    return [
        min(float(np.quantile(data.values, 0.05)) - 0.5, _UNRETAINED),
        max(float(data.values.max()) + 0.5, _IMMOBILE),
    ]


def _limits(data: MeasuredRuns, twins: Ints) -> list[float]:
    """A little beyond the measured range, except where compounds pile up at its end."""
    if data.axis is not None:
        return _law_limits(data)
    low, high = float(data.values.min()), float(data.values.max())
    span, owners = high - low, twins[data.owners]
    is_floor, is_ceiling = (
        len(set(owners[np.abs(data.values - end) < 0.02 * span])) >= 3 for end in (low, high)
    )
    below = _MARGIN * span if data.quantity == "logk" else min(_MARGIN * span, low / 2)
    return [low - (0.0 if is_floor else below), high + (0.0 if is_ceiling else _MARGIN * span)]


def _level_errors(knots: Floats, strengths: Floats, scores: Floats) -> Floats:
    """A smooth trend of the error with strength, so that the bounds are laws of the same shape."""
    position = np.interp(strengths, knots, np.linspace(-1, 1, len(knots)))
    centred, relative = position - position.mean(), scores / max(scores.mean(), 1e-12)
    slope = centred @ (relative - 1) / (centred @ centred + _PRIOR_ROWS_AT_A_LEVEL)
    return np.exp(np.clip(slope, -0.7, 0.7) * (np.linspace(-1, 1, len(knots)) - position.mean()))


def _domain(matrix: FeatureMatrix, distances: Floats, scales: Floats) -> Domain:
    sizes = matrix.heavy_atoms
    return Domain(
        sorted(frozenset().union(*matrix.elements)),
        [float(sizes.min() / _SIZE_MARGIN), float(sizes.max() * _SIZE_MARGIN)],
        float(np.quantile(distances, 0.98)),
        float(np.quantile(scales, 0.95)),
    )


def with_probes(model: LearnedModel, resources: Resources) -> LearnedModel:
    uncached = replace(resources, use_cache=False)
    values = model.features.of_structures(PROBE_STRUCTURES, uncached).values
    return replace(model, probes=Probes(PROBE_STRUCTURES, values))
