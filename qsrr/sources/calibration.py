"""What any calibration gives."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.errors import QsrrError
from qsrr.feedback import progress
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.table import RunTable
from qsrr.sources.base import RetentionSource


@dataclass(frozen=True, kw_only=True)
class Calibration:
    source: RetentionSource
    table: RunTable
    runs: MeasuredRuns
    predictions: pd.DataFrame
    """Each standard, as a calibration without it predicts it, and as the base model does."""
    errors: dict[str, float]
    quantity: str
    """What the `errors` are in."""
    refused: pd.DataFrame
    replicates: pd.DataFrame = field(default_factory=pd.DataFrame)
    learned: pd.DataFrame = field(default_factory=pd.DataFrame)
    """For `rp`, the hold-up and dwell time and the retentivity, as assumed and as found."""


def check_size(count: int, most: int) -> None:
    if count > most:
        raise QsrrError(
            f"this calibration takes at most {most:,} measurements, not {count:,};"
            " `qsrr train` suits large tables"
        )


def each_fold(folds: Ints) -> Iterator[int]:
    yield from progress(np.unique(folds), "Leaving standards out", unit="fits")
