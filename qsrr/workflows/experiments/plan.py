"""Plan experiments over several factors."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qsrr.elution.surfaces import central_composite, full_factorial
from qsrr.errors import QsrrError

_MOST_FACTORS = 6


@dataclass(frozen=True)
class Design:
    runs: pd.DataFrame
    below_zero: list[str]
    """The factors that an axial run makes negative."""


def plan_runs(
    factors: Mapping[str, tuple[float, float]],
    design: str,
    levels: int,
    centre_points: int | None,
    alpha: float | None,
) -> Design:
    """`factors` gives each one's low and high factorial level."""
    if not 1 <= len(factors) <= _MOST_FACTORS or any(low >= high for low, high in factors.values()):
        raise QsrrError(
            f"give 1 to {_MOST_FACTORS} factors, each as NAME=LOW:HIGH with LOW below HIGH"
        )
    if (
        not 2 <= levels <= 7
        or not 0 <= (centre_points or 0) <= 100
        or (alpha is not None and not alpha > 0)
    ):
        raise QsrrError("--levels must be 2 to 7, --centre-points 0 to 100, and --alpha above zero")
    if design == "factorial":
        coded = np.vstack(
            [full_factorial(len(factors), levels), np.zeros((centre_points or 0, len(factors)))]
        )
    else:
        coded = central_composite(
            len(factors), 4 if centre_points is None else centre_points, alpha
        )
    low, high = np.array(list(factors.values())).T
    table = pd.DataFrame((low + high) / 2 + coded * (high - low) / 2, columns=list(factors)).round(
        4
    )
    negative = [name for name, (least, _) in factors.items() if least >= 0 > table[name].min()]
    table.insert(0, "run", range(1, len(table) + 1), allow_duplicates=True)
    return Design(table, negative)
