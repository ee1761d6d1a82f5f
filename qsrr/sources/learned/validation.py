"""Judge the whole training procedure on compounds that it has not seen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.elution.laws import LN10
from qsrr.errors import QsrrError
from qsrr.feedback import progress
from qsrr.learn.metrics import error_metrics
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.estimates import Estimates
from qsrr.sources.learned.training import Fit, Settings, fit_model

LEVEL = 0.9
_FEWEST_TO_TRAIN_ON = 5


def held_out_table(estimates: Estimates, data: MeasuredRuns, training_mean: float) -> pd.DataFrame:
    """A row for each measurement, with its prediction and 90 % interval."""
    if estimates.values is not None:
        interval = np.array(estimates.values.interval(LEVEL))[:, data.owners]
    else:
        group = estimates.groups[0].take(data.owners)
        interval = np.array(group.interval(lambda law: law.ln_k(data.strengths), LEVEL)) / LN10
    frame = measurement_table(data, interval[0], training_mean)
    in_domain = [not estimates.doubts[owner] for owner in data.owners]
    return frame.assign(low=interval[1], high=interval[2], in_domain=in_domain)


def measurement_table(data: MeasuredRuns, predicted: Floats, training_mean: float) -> pd.DataFrame:
    frame = pd.DataFrame(
        {
            "name": data.names,
            "smiles": data.structures,
            "strength": data.strengths,
            "measured": data.values,
            "predicted": predicted,
            "training_mean": training_mean,
        }
    )
    return frame if data.axis else frame.drop(columns="strength")


def fold_jobs(
    data: MeasuredRuns, features: Features, matrix: FeatureMatrix, settings: Settings, folds: Ints
) -> list[Callable[[], pd.DataFrame]]:
    """Each gives one fold's held-out table."""
    if (fewest := len(folds) - np.unique(folds, return_counts=True)[1].max()) < _FEWEST_TO_TRAIN_ON:
        raise QsrrError(
            f"a fold leaves only {fewest} compounds to train on; use more folds or --split random"
        )
    given = data, features, matrix, settings, folds
    return [partial(_held_out, *given, fold) for fold in np.unique(folds)]


def _held_out(
    data: MeasuredRuns,
    features: Features,
    matrix: FeatureMatrix,
    settings: Settings,
    folds: Ints,
    fold: int,
) -> pd.DataFrame:
    """Filters, scaling, selection, blending and intervals are all redone inside each fold."""
    train, test = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
    known = data.of_compounds(train)
    estimates = fit_model(known, features, matrix.take(train), settings).estimate(matrix.take(test))
    return held_out_table(estimates, data.of_compounds(test), float(known.values.mean())).assign(
        fold=fold
    )


def inner_table(fit: Fit, data: MeasuredRuns) -> pd.DataFrame:
    return measurement_table(data, fit.inner_predictions, float(data.values.mean()))


def summarise(table: pd.DataFrame) -> dict[str, float]:
    measured, predicted, mean = table[["measured", "predicted", "training_mean"]].to_numpy().T
    metrics = error_metrics(measured, predicted, mean)
    if "low" in table:
        metrics["coverage"] = float(table["measured"].between(table["low"], table["high"]).mean())
        metrics["interval_width"] = float((table["high"] - table["low"]).mean())
        metrics["in_domain_share"] = float(table["in_domain"].mean())
    return metrics


def scrambled_q2(
    data: MeasuredRuns, features: Features, matrix: FeatureMatrix, settings: Settings, repeats: int
) -> list[float]:
    """Out-of-fold Q² when compounds get one another's retention: what chance alone achieves."""
    rng = np.random.default_rng(settings.seed)
    scores = []
    for _ in progress(range(repeats), "y-scrambling", unit="repeats"):
        shuffled = replace(matrix, values=matrix.values[rng.permutation(len(data.compounds))])
        scores.append(
            summarise(inner_table(fit_model(data, features, shuffled, settings), data))["q2"]
        )
    return scores
