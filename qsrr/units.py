"""The eluent strength and its unit. A unit belongs to a column, a model and a program."""

from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Floats
from qsrr.errors import QsrrError

FRACTION = "fraction"
PERCENT = "%"
MILLIMOLAR = "mM"
MOLAR = "M"
UNKNOWN = ""

_DESCRIPTIONS = {FRACTION: "a fraction (0 to 1)", PERCENT: "percent (0 to 100)"}
_FAR_OUTSIDE = 5.0


def describe_unit(unit: str) -> str:
    return _DESCRIPTIONS.get(unit, unit or "no stated unit")


@dataclass(frozen=True)
class Axis:
    """A model's eluent strength: its column name, its unit, and the range that data cover."""

    name: str
    unit: str
    low: float
    high: float
    solvent: str = ""
    """The solvent whose share it is, where that is known and `name` does not say."""

    @property
    def is_logarithmic(self) -> bool:
        """Whether retention is more nearly linear in log x, as it is for concentrations."""
        return self.unit in (MILLIMOLAR, MOLAR) and self.low > 0

    @property
    def ceiling(self) -> float:
        return ceiling_of(self.unit)

    def check(self, x: Floats, what: str, unit: str = UNKNOWN) -> None:
        """Refuse strengths that state another unit, or that only make sense in one."""
        expected = f"the model's {self.name} is in {describe_unit(self.unit)}"
        if unit and self.unit and unit != self.unit:
            raise QsrrError(f"{what} is in {describe_unit(unit)}, but {expected}")
        x = x[np.isfinite(x)]
        if len(x) == 0:
            return
        if x.min() < 0:
            raise QsrrError(f"{what} has a negative composition, {x.min():g}")
        if x.max() > self.ceiling:
            raise QsrrError(f"{what} has {x.max():g}, but {expected}")
        if unit:
            return
        fractions = x[(x > 0) & (x < 1)]
        if self.unit == PERCENT and self.high > 1 and (len(fractions) or x.max() == 1):
            doubtful = fractions[0] if len(fractions) else 1.0
            if doubtful < self.low or x.max() <= 1:
                raise QsrrError(
                    f"{what} has {doubtful:g}, which looks like a fraction, but {expected}; "
                    f"write {doubtful * 100:g}, or {doubtful:g}% if you mean that"
                )
        is_far = 0 < x.max() <= min(self.low / 2, 1) or x.min() > self.high * _FAR_OUTSIDE
        if is_far and self.unit in (MILLIMOLAR, MOLAR):
            raise QsrrError(
                f"{what} reaches {x.max():g}, but {expected} and was measured from "
                f"{self.low:g} to {self.high:g}; if the unit is right, write it out: 0.5mM"
            )


def ceiling_of(unit: str) -> float:
    return {FRACTION: 1.0, PERCENT: 100.0}.get(unit, np.inf)
