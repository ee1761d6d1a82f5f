"""Elution programs: holds, ramps either way, steps and curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.errors import QsrrError
from qsrr.units import MILLIMOLAR, PERCENT, UNKNOWN


@dataclass(frozen=True)
class Program:
    """(time, x) points from time zero; x keeps its last value afterwards.

    The segment that ends at point i runs x = x_start + (x_end − x_start)·s^shapes[i], where s is
    the share of its time that has passed. Two points at one time make a step.
    """

    times: tuple[float, ...]
    strengths: tuple[float, ...]
    shapes: tuple[float, ...]
    unit: str = UNKNOWN

    @classmethod
    def from_points(
        cls,
        times: Sequence[float] | Floats,
        strengths: Sequence[float] | Floats,
        shapes: Sequence[float] | Floats | None = None,
        unit: str = UNKNOWN,
        what: str = "the program",
    ) -> "Program":
        points = np.array([times, strengths, np.ones(len(times)) if shapes is None else shapes])
        if not np.isfinite(points).all():
            raise QsrrError(f"{what} has a time or strength that is not a number")
        if (points[:2] < 0).any() or (points[2] <= 0).any():
            raise QsrrError(f"{what} has a negative time or strength, or a shape of zero or less")
        for earlier, later in zip(points[0], points[0, 1:], strict=False):
            if later < earlier:
                raise QsrrError(f"{what} goes backward in time, from {earlier:g} to {later:g} min")
        if points[0, 0] > 0:
            points = np.column_stack([[0.0, points[1, 0], 1.0], points])
        first, second, third = (tuple(row) for row in points.astype(float).tolist())
        return cls(first, second, third, unit)

    @classmethod
    def parse(cls, text: str) -> "Program":
        """Read ``time:x`` points; ``^shape`` after a point curves the segment that ends there.

        >>> Program.parse("0:5, 10:5, 35:98^2").strength_at(np.array([5.0, 22.5, 99.0]))
        array([ 5.  , 28.25, 98.  ])
        """
        what = f"the program '{text}'"
        bare, unit = split_unit(text)
        points = []
        for point in bare.replace(";", ",").split(","):
            position, _, shape = point.partition("^")
            try:
                time, strength = position.split(":")
                points.append((float(time), float(strength), float(shape or 1)))
            except ValueError:
                raise QsrrError(
                    f"{what} has '{point.strip()}' where time:strength belongs; "
                    "write it like 0:5,10:5,35:98, with decimal points"
                ) from None
        times, strengths, shapes = zip(*points, strict=True)
        return cls.from_points(times, strengths, shapes, unit, what)

    def __str__(self) -> str:
        return ",".join(
            f"{time:g}:{strength:g}" + ("" if shape == 1 else f"^{shape:g}")
            for time, strength, shape in zip(self.times, self.strengths, self.shapes, strict=True)
        )

    def strength_at(self, time: Floats) -> Floats:
        """The strength that the pump delivers at each time."""
        times, strengths = np.array(self.times), np.array(self.strengths)
        start = np.clip(np.searchsorted(times, time, side="right") - 1, 0, len(times) - 1)
        end = np.minimum(start + 1, len(times) - 1)
        share = np.clip((time - times[start]) / np.maximum(times[end] - times[start], 1e-12), 0, 1)
        rise = strengths[end] - strengths[start]
        return strengths[start] + rise * share ** np.array(self.shapes)[end]


def split_unit(text: str) -> tuple[str, str]:
    """Take a ``%`` or ``mM`` mark out of typed strengths."""
    unit = next((unit for unit in (PERCENT, MILLIMOLAR) if unit in text), UNKNOWN)
    return text.replace(unit, ""), unit


@dataclass(frozen=True)
class Programs:
    """Many programs as rows of equal length; shorter ones repeat their last point."""

    times: Floats
    strengths: Floats
    shapes: Floats

    @classmethod
    def of(cls, programs: Sequence[Program]) -> "Programs":
        length = max(len(program.times) for program in programs)

        def padded(rows: list[tuple[float, ...]]) -> Floats:
            return np.array([row + row[-1:] * (length - len(row)) for row in rows])

        return cls(
            padded([program.times for program in programs]),
            padded([program.strengths for program in programs]),
            padded([program.shapes for program in programs]),
        )

    @classmethod
    def linear(cls, times: Floats, strengths: Floats) -> "Programs":
        return cls(times, strengths, np.ones_like(times))

    def __len__(self) -> int:
        return len(self.times)

    def take(self, rows: Ints) -> "Programs":
        return Programs(*(np.take(values, rows, axis=0) for values in vars(self).values()))
