"""For identification: how well candidate structures fit an observed time, and their ranks."""

import numpy as np
import pandas as pd

from qsrr.arrays import Floats
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.model.conditions import Plan
from qsrr.model.estimates import Interval
from qsrr.tables.headers import FEATURE, GRADIENT, RETENTION, STRENGTH, words

SCORE = "rt_score"
_MASS_HEADERS = {"mz", "precursormz", "mass"}


def fit_to_observed(
    observed: Floats, predicted: Interval, errors: list[ErrorQuantiles | None], level: float
) -> dict[str, Floats]:
    """The error, the chance of one as large for the true structure, and a score to rank by.

    The score is the log of a Laplace density, so that a candidate does not win merely because
    the model knows little about it.
    """
    error = observed - predicted.value
    margin = np.where(error > 0, predicted.high - predicted.value, predicted.value - predicted.low)
    margin = np.maximum(margin, 1e-6)
    chance = np.full(len(error), np.nan)
    for quantiles in {id(one): one for one in errors if one is not None}.values():
        rows = np.array([one is quantiles for one in errors])
        units = np.abs(error[rows]) / margin[rows] * quantiles.size_at(level)
        chance[rows] = quantiles.chance_of_larger(units)
    per_margin = -np.log1p(-level)
    width = np.maximum(predicted.high - predicted.low, 1e-6)
    score = np.log(per_margin / width) - per_margin * np.abs(error) / margin
    return {"rt_error_min": error.round(4), "rt_p_value": chance.round(4), SCORE: score.round(4)}


def feature_keys(predictions: pd.DataFrame, plan: Plan) -> "pd.Series[int]":
    """Rows compete if they share a feature, or else an observed time and a mass."""
    feature, observed = plan.columns[FEATURE], plan.columns[RETENTION]
    masses = [name for name in predictions.columns if "".join(words(str(name))) in _MASS_HEADERS]
    headers = [feature.header] if feature else [observed.header, *masses] if observed else []
    headers += [one.header for one in (plan.columns[STRENGTH], plan.columns[GRADIENT]) if one]
    added = (plan.axis.name, "gradient") if plan.axis else ()
    headers += [name for name in added if name in predictions]
    return pd.util.hash_pandas_object(predictions[headers].astype(str), index=False)


def ranks(keys: "pd.Series[int]", scores: "pd.Series[float]") -> "pd.Series[int]":
    return scores.groupby(keys).rank(method="min", ascending=False).astype("Int64")


def with_ranks(predictions: pd.DataFrame, rank: "pd.Series[int]") -> pd.DataFrame:
    name = "rank" if "rank" not in predictions else "rt_rank"
    return predictions.assign(**{name: rank.array})
