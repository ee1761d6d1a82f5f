"""Filter, impute and scale descriptors, from training compounds only."""

from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Floats, Ints

_MOST_MISSING = 0.2
_STRAIGHT_PART = 4.0
_COLUMNS_AT_ONCE = 256


@dataclass(frozen=True)
class Scaler:
    """z = arcsinh((value − centre)/scale), which tames outliers; a missing value is the median."""

    median: Floats
    centre: Floats
    scale: Floats

    @classmethod
    def fit(cls, values: Floats, as_counts: Ints, well_behaved: Ints) -> tuple["Scaler", Ints]:
        """Return the scaler and the columns it is for: those neither constant nor often missing.

        Columns in `as_counts` keep their zero, as the min-max kernel needs. Those in
        `well_behaved` have no wild values, and stay on the straight part of arcsinh.
        """
        statistics = np.zeros((3, values.shape[1]))
        present = np.flatnonzero(np.isnan(values).mean(axis=0) <= _MOST_MISSING)
        for first in range(0, len(present), _COLUMNS_AT_ONCE):
            columns = present[first : first + _COLUMNS_AT_ONCE]
            part = values[:, columns].astype(float)
            median = np.nanmedian(part, axis=0)
            part = np.where(np.isnan(part), median, part)
            statistics[:, columns] = median, part.mean(axis=0), part.std(axis=0)
        kept = np.flatnonzero(statistics[2] > 1e-6 * np.abs(statistics[1]) + 1e-9)
        statistics[2, well_behaved] *= _STRAIGHT_PART
        statistics[1:, as_counts] = [[0.0], [1.0]]
        return cls(*statistics[:, kept].astype(np.float32)), kept

    def transform(self, values: Floats) -> Floats:
        scaled = np.where(np.isnan(values), self.median, values)
        scaled -= self.centre
        scaled /= self.scale
        return np.arcsinh(scaled, out=scaled)

    def take(self, columns: Ints) -> "Scaler":
        return Scaler(self.median[columns], self.centre[columns], self.scale[columns])


def informative_columns(values: Floats, order: Ints, most_correlation: float = 0.97) -> Ints:
    """Drop near-constant columns, and each that repeats one earlier in `order`."""
    unusual = (values != np.median(values, axis=0)).sum(axis=0)
    least = max(2, len(values) // 50) if len(values) >= 10 else 1
    order = order[unusual[order] >= least] if (unusual[order] >= least).any() else order
    unit = values[:, order] - values[:, order].mean(axis=0)
    unit /= np.maximum(np.linalg.norm(unit, axis=0), 1e-12)
    alike = np.abs(unit.T @ unit) > most_correlation
    kept, dropped = [], np.zeros(len(order), dtype=bool)
    for position in range(len(order)):
        if not dropped[position]:
            kept.append(position)
            dropped |= alike[position]
    return np.sort(order[kept])


def principal_targets(targets: Floats, most: int = 3) -> tuple[Floats, Floats, Floats]:
    """Several levels move together: return their mean, leading scores and the axes of those."""
    mean = targets.mean(axis=0)
    _, sizes, axes = np.linalg.svd(targets - mean, full_matrices=False)
    axes = axes[: max(1, min(most, int((sizes > 1e-3 * sizes[0]).sum())))]
    return mean, (targets - mean) @ axes.T, axes
