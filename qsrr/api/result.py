"""`Result`: what a job with more than one table to show hands back."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from qsrr.feedback import note, warn
from qsrr.method.description import Method
from qsrr.model import Model
from qsrr.report.page import Report
from qsrr.report.remarks import Remark

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The tables, figures and report of a function such as `simulate`; a notebook shows the report.

    `table` is what the command prints, and `summary` what it prints with ``--json``. `method` is
    the method that was simulated or found, and `model` the model that was fitted, if any.
    """

    table: pd.DataFrame
    summary: dict[str, Any]
    _report: Report
    method: Method | None = None
    model: Model | None = None

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return dict(self._report.tables)

    @property
    def figures(self) -> dict[str, "Figure"]:
        return dict(self._report.page.figures)

    def _repr_html_(self) -> str:
        return self._report.page.html(is_embedded=True)

    def __repr__(self) -> str:
        return "\n".join([*(remark.text for remark in self._report.remarks), str(self.table)])


def tell(remarks: Iterable[Remark]) -> None:
    """Hand them to the ``qsrr`` logger, which a front end shows."""
    for remark in remarks:
        (warn if remark.is_warning else note)(remark.text)


def plain_data(value: Any) -> Any:
    """The same, in types that strict JSON has."""
    if isinstance(value, pd.DataFrame):
        return plain_data(value.astype(object).to_dict("records"))
    if isinstance(value, dict):
        return {str(key): plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain_data(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return str(value) if isinstance(value, Path) else value
