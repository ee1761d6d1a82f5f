"""For identification: how well candidate structures fit an observed time, and their ranks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from qsrr.arrays import Floats
from qsrr.feedback import counted, note, warn
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.prediction.plan import Plan
from qsrr.sources.estimates import Interval
from qsrr.tables.columns.headers import FEATURE, GRADIENT, INDEX, MASS, RETENTION, SAMPLE, STRENGTH
from qsrr.tables.columns.roles import is_placeholder
from qsrr.tables.picking import same_value

_ERROR = {"rt_min": "rt_error_min", INDEX: "ri_error"}
_PREFIX = {"rt_min": "rt", INDEX: INDEX}
_SAME_PEAK = 1.1
_NEARER_ANOTHER_UNIT = 60**0.5


def fit_to_observed(
    quantity: str,
    observed: Floats,
    predicted: Interval,
    errors: list[ErrorQuantiles | None],
    level: float,
) -> dict[str, Floats]:
    """The error, the chance of one as large for the true structure, and a score to rank by.

    The score is the log of a Laplace density, so that a candidate does not win merely because
    the model knows little about it. An observed 0 or −1 is a placeholder, and gets none of them.
    """
    error = np.where(observed > 0, observed, np.nan) - predicted.value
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
    prefix = _PREFIX[quantity]
    columns = {_ERROR[quantity]: error, f"{prefix}_p_value": chance, f"{prefix}_score": score}
    return {name: values.round(4) for name, values in columns.items()}


class Ranking:
    """Takes the predictions chunk by chunk, since a feature's candidates may lie in any."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._prefix = plan, _PREFIX[plan.observed_quantity]
        self._parts: list[pd.DataFrame] = []

    def applies_to(self, predictions: pd.DataFrame) -> bool:
        return self._plan.columns[RETENTION] is not None and f"{self._prefix}_score" in predictions

    def add(self, predictions: pd.DataFrame) -> None:
        quantity = self._plan.observed_quantity
        feature, predicted = self._plan.columns[FEATURE], predictions[f"pred_{quantity}"]
        labels = predictions[feature.header].tolist() if feature else [""] * len(predictions)
        part = {
            "key": self._keys(predictions, with_feature=True),
            "time_key": self._keys(predictions, with_feature=False),
            "has_feature": [
                not (pd.isna(one) or is_placeholder(str(one).strip())) for one in labels
            ],
            "observed": predicted + predictions[_ERROR[quantity]],
            "score": predictions[f"{self._prefix}_score"],
            "ratio": 1 + predictions[_ERROR[quantity]] / predicted,
        }
        self._parts.append(pd.DataFrame(part))

    def ranks(self) -> Iterator["pd.Series[int]"]:
        """Those of each chunk in turn."""
        every = pd.concat(self._parts, ignore_index=True)
        rank = every["score"].groupby(self._features(every)).rank(method="min", ascending=False)
        shared = " and ".join(f"'{header}'" for header in self._grouping(with_feature=True))
        note(f"Candidates are ranked among the rows that share {shared}.")
        self._check_unit(every["ratio"].dropna())
        ends = np.cumsum([len(part) for part in self._parts])
        for part, end in zip(self._parts, ends, strict=True):
            yield rank.iloc[end - len(part) : end].astype("Int64")

    def with_ranks(self, predictions: pd.DataFrame, rank: "pd.Series[int]") -> pd.DataFrame:
        name = "rank" if "rank" not in predictions else f"{self._prefix}_rank"
        while name in predictions:
            name += "_new"
        return predictions.assign(**{name: rank.array})

    def _grouping(self, with_feature: bool) -> list[str]:
        """Rows compete if they share a feature, or else an observed time and a mass."""
        columns = self._plan.columns
        roles = [FEATURE] if with_feature and columns[FEATURE] else [RETENTION, MASS]
        found = (columns[role] for role in (*roles, SAMPLE, STRENGTH, GRADIENT))
        return [one.header for one in found if one] + self._plan.varied_conditions

    def _keys(self, predictions: pd.DataFrame, with_feature: bool) -> "pd.Series[int]":
        axis = self._plan.axis
        headers = self._grouping(with_feature) + ([axis.name, "gradient"] if axis else [])
        cells = predictions[[header for header in dict.fromkeys(headers) if header in predictions]]
        texts = cells.astype(object).fillna("").astype(str)
        return pd.util.hash_pandas_object(texts.map(same_value), index=False)

    def _features(self, every: pd.DataFrame) -> "pd.Series[int]":
        """A row with no feature joins that of a row with its time and mass, if there is one."""
        named = every[every["has_feature"]]
        adopted = named.drop_duplicates("time_key").set_index("time_key")["key"].to_dict()
        others = [adopted.get(key, key) for key in every["time_key"].tolist()]
        observed = named.groupby("key")["observed"]
        if count := int((observed.max() > _SAME_PEAK * observed.min()).sum()):
            some = counted(count, "feature")
            warn(f"In {some} the observed times differ; their rows compete all the same.")
        return every["key"].where(every["has_feature"], pd.Series(others, dtype="uint64"))

    def _check_unit(self, ratios: "pd.Series[float]") -> None:
        column = self._plan.columns[RETENTION]
        if column is None or not column.is_time or len(ratios) == 0:
            return
        ratio = float(ratios.median())
        if ratio > _NEARER_ANOTHER_UNIT and column.kind != "rt_s":
            unit, kind = "seconds", "rt_s"
        elif ratio < 1 / _NEARER_ANOTHER_UNIT and column.kind == "rt_s":
            unit, kind = "minutes", "rt_min"
        else:
            return
        warn(
            f"The observed times in '{column.header}' look like {unit}: they are typically"
            f" {ratio:.2g} times the predicted ones. If so, the errors and ranks are wrong; give"
            f" --retention-kind {kind}."
        )
