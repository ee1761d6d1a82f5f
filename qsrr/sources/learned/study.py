"""One training with its validation: what the report and the MLflow run are made from."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from qsrr.runs.record import MeasuredRuns
from qsrr.sources.learned.training import Fit, Settings
from qsrr.sources.learned.validation import summarise


@dataclass(frozen=True, kw_only=True)
class Validation:
    """`tables` holds held-out predictions: always `inner`, and `cv` and `test` if asked for."""

    tables: dict[str, pd.DataFrame]
    scrambled: list[float] = field(default_factory=list)

    @cached_property
    def scores(self) -> dict[str, dict[str, float]]:
        return {name: summarise(table) for name, table in self.tables.items()}

    @property
    def shown(self) -> dict[str, pd.DataFrame]:
        """The inner errors helped to fit the model, so they stand in only for want of others."""
        return {
            name: table for name, table in self.tables.items() if name != "inner"
        } or self.tables

    @property
    def metrics(self) -> dict[str, float]:
        metrics = {
            f"{name}_{key}": v for name in self.shown for key, v in self.scores[name].items()
        }
        if self.scrambled:
            metrics |= {
                "inner_q2": self.scores["inner"]["q2"],
                "scrambled_q2_max": max(self.scrambled),
            }
        return metrics


@dataclass(frozen=True)
class Study(Validation):
    data: MeasuredRuns
    descriptors: str
    settings: Settings
    fit: Fit
