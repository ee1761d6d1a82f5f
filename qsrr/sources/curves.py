"""From log k predicted at a few eluent levels to a law."""

from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.elution.knot_laws import Pchip
from qsrr.elution.laws import LN10, Adsorption, Law, LinearSolventStrength, LogQuadratic, Quadratic
from qsrr.errors import QsrrError

MONOTONE = "monotone"
CURVES = (MONOTONE, "line", "parabola", "filtered-line", "filtered-parabola")
_GOOD_FIT = 0.8


@dataclass(frozen=True)
class Curve:
    """`direction` is −1 where retention falls with strength and +1 where it rises."""

    form: str
    knots: Floats
    logarithmic: bool
    direction: int
    slope_limits: list[float]

    @classmethod
    def fit(cls, form: str, knots: Floats, logarithmic: bool, log_k: Floats) -> "Curve":
        """Take the direction, and the range of plausible slopes, from the training compounds."""
        if "parabola" in form and len(knots) < 3:
            raise QsrrError(f"a parabola needs three compositions, and the table has {len(knots)}")
        positions = np.log10(knots) if logarithmic else knots
        line = np.polyfit(positions, log_k.T, 1)
        residuals = log_k - np.outer(line[0], positions) - line[1][:, None]
        direction = 1 if np.median(line[0]) > 0 else -1
        good = residuals.var(axis=1) <= (1 - _GOOD_FIT) * log_k.var(axis=1)
        slopes = line[0][good & (line[0] * direction > 0)]
        slopes = slopes if len(slopes) else line[0]
        return cls(form, knots, logarithmic, direction, [float(slopes.min()), float(slopes.max())])

    @property
    def _positions(self) -> Floats:
        return np.log10(self.knots) if self.logarithmic else self.knots

    def laws(self, log_k: Floats) -> Law:
        if self.form == MONOTONE:
            return Pchip(LN10 * self._monotone(log_k), self.knots, self.logarithmic)
        degree = 2 if "parabola" in self.form else 1
        fits = [self._polynomial(row, degree) for row in log_k]
        coefficients = np.array(fits).reshape(len(log_k), degree + 1)
        if degree == 2:
            return (
                LogQuadratic(coefficients)
                if self.logarithmic
                else Quadratic(LN10 * coefficients[:, ::-1])
            )
        slope, intercept = coefficients.T
        if self.logarithmic:
            return Adsorption(np.column_stack([LN10 * intercept, -slope]))
        return LinearSolventStrength(LN10 * np.column_stack([intercept, -slope]))

    def _monotone(self, log_k: Floats) -> Floats:
        """Midway between the nearest monotone rows above and below; a monotone one is kept."""
        rising = self.direction * log_k
        above = np.maximum.accumulate(rising, axis=1)
        below = np.minimum.accumulate(rising[:, ::-1], axis=1)[:, ::-1]
        return self.direction * (above + below) / 2

    def _polynomial(self, log_k: Floats, degree: int) -> Floats:
        kept: Ints = np.arange(len(log_k))
        if self.form.startswith("filtered") and len(kept) > degree + 1:
            kept = self._plausible_points(log_k)
        return np.polyfit(self._positions[kept], log_k[kept], degree)

    def _plausible_points(self, log_k: Floats) -> Ints:
        """Janda's filter: all points if plausible, else without the one that spoils them."""
        every = np.arange(len(log_k))
        if self._misfit(log_k, every) < np.inf:
            return every
        options = [np.delete(every, dropped) for dropped in every]
        misfits = [self._misfit(log_k, kept) for kept in options]
        return options[int(np.argmin(misfits))] if min(misfits) < np.inf else every

    def _misfit(self, log_k: Floats, kept: Ints) -> float:
        """Scatter about a line; infinite if the points turn round or their slope is implausible."""
        x, y = self._positions[kept], log_k[kept]
        line = np.polyfit(x, y, 1)
        is_monotone = (self.direction * np.diff(y) >= 0).all()
        if not is_monotone or not self.slope_limits[0] <= line[0] <= self.slope_limits[1]:
            return np.inf
        return float(np.var(y - np.polyval(line, x)))
