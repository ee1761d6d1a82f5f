"""Elution programs: holds, ramps either way, steps and curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.errors import QsrrError
from qsrr.units import MILLIMOLAR, PERCENT, UNKNOWN


@dataclass(frozen=True)
class Program:
    """(time, x) points from time zero; x keeps its last value afterwards.

    The segment that ends at point i runs x = x_start + (x_end − x_start)·s^shapes[i], where s is
    the share of its time that has passed. Two points at one time make a step.

    `flows`, in any unit, change linearly from point to point; with none the flow is constant.
    Retention times count from the injection, which is `delay` minutes into the program.
    """

    times: tuple[float, ...]
    strengths: tuple[float, ...]
    shapes: tuple[float, ...]
    unit: str = UNKNOWN
    flows: tuple[float, ...] = ()
    delay: float = 0.0

    def __post_init__(self) -> None:
        for name in ("times", "strengths", "shapes", "flows"):  # a model folder gives lists
            object.__setattr__(self, name, tuple(getattr(self, name)))

    @classmethod
    def from_points(
        cls,
        times: Sequence[float] | Floats,
        strengths: Sequence[float] | Floats,
        shapes: Sequence[float] | Floats | None = None,
        unit: str = UNKNOWN,
        what: str = "the program",
        flows: Sequence[float] = (),
    ) -> "Program":
        points = np.array([times, strengths, np.ones(len(times)) if shapes is None else shapes])
        if not np.isfinite(points).all():
            raise QsrrError(f"{what} has a time or composition that is not a number")
        if (points[:2] < 0).any() or (points[2] <= 0).any():
            raise QsrrError(
                f"{what} has a negative time or composition, or a shape of zero or less"
            )
        for earlier, later in zip(points[0], points[0, 1:], strict=False):
            if later < earlier:
                raise QsrrError(f"{what} goes backward in time, from {earlier:g} to {later:g} min")
        if points[0, 0] > 0:
            points = np.column_stack([[0.0, points[1, 0], 1.0], points])
            flows = [*flows[:1], *flows]
        if not all(0 < flow < np.inf for flow in flows):
            raise QsrrError(f"{what} has a flow that is not above zero")
        first, second, third = (tuple(row) for row in points.astype(float).tolist())
        return cls(first, second, third, unit, tuple(map(float, flows)))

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
                    f"{what} has '{point.strip()}' where minutes:%B belongs; "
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

    def to_its_top(self) -> "Program":
        """Without the return to the start, and whatever follows it."""
        end = len(self.times) - int(np.argmax(self.strengths[::-1]))
        parts = ("times", "strengths", "shapes", "flows")
        return replace(self, **{name: getattr(self, name)[:end] for name in parts})

    def strength_at_outlet(self, time: Floats, lag: float) -> Floats:
        """The strength that leaves the column; `lag` is the hold-up plus the dwell time."""
        each = Programs.of([self]).take(np.zeros(time.size, dtype=int))
        left_pump = each.retention_volumes(time.ravel()) - lag
        return self.strength_at(each.clock(np.maximum(left_pump, 0)).reshape(time.shape))


def split_unit(text: str) -> tuple[str, str]:
    """Take a ``%`` or ``mM`` mark out of typed strengths."""
    unit = next((unit for unit in (PERCENT, MILLIMOLAR) if unit in text), UNKNOWN)
    return text.replace(unit, ""), unit


@dataclass(frozen=True)
class Programs:
    """Many programs as rows of equal length; shorter ones repeat their last point.

    Elution depends on the volume pumped alone, and the flow only says when that is reached.
    Volumes are in minutes at the starting flow, so that at constant flow they are the times.
    """

    times: Floats
    strengths: Floats
    shapes: Floats
    flows: Floats | None = None
    """Relative to each program's first; None where none of them varies."""
    delays: Floats | None = None

    @classmethod
    def of(cls, programs: Sequence[Program]) -> "Programs":
        length = max(len(program.times) for program in programs)

        def padded(rows: list[tuple[float, ...]]) -> Floats:
            return np.array([row + row[-1:] * (length - len(row)) for row in rows])

        plain = cls(
            padded([program.times for program in programs]),
            padded([program.strengths for program in programs]),
            padded([program.shapes for program in programs]),
        )
        if all(len(set(program.flows)) <= 1 for program in programs):
            return plain
        flows = padded([program.flows or (1.0,) for program in programs])
        delays = np.array([program.delay for program in programs])
        return replace(plain, flows=flows / flows[:, :1], delays=delays)

    @classmethod
    def linear(cls, times: Floats, strengths: Floats) -> "Programs":
        return cls(times, strengths, np.ones_like(times))

    def __len__(self) -> int:
        return len(self.times)

    def take(self, rows: Ints) -> "Programs":
        parts = {name: values for name, values in vars(self).items() if values is not None}
        return Programs(**{name: np.take(values, rows, axis=0) for name, values in parts.items()})

    @property
    def volumes(self) -> Floats:
        """What has been pumped at each point."""
        if self.flows is None:
            return self.times
        parts = np.diff(self.times) * (self.flows[:, 1:] + self.flows[:, :-1]) / 2
        return np.column_stack([np.zeros(len(self)), parts.cumsum(axis=1)])

    @property
    def pumped_at_injection(self) -> Floats | float:
        return 0.0 if self.delays is None else self.pumped(self.delays)

    def _pieces(self, edges: Floats, value: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The time, volume, flow and flow's slope of program i's segment at value i."""
        assert self.flows is not None
        rows, last = np.arange(len(self)), edges.shape[1] - 1
        start = np.maximum((edges <= value[:, None]).sum(axis=1) - 1, 0)
        end = np.minimum(start + 1, last)
        time, flow = self.times[rows, start], self.flows[rows, start]
        slope = (self.flows[rows, end] - flow) / np.maximum(self.times[rows, end] - time, 1e-300)
        return time, self.volumes[rows, start], flow, slope

    def pumped(self, clock: Floats) -> Floats:
        """The volume that program i has pumped by its time i."""
        if self.flows is None:
            return clock
        time, volume, flow, slope = self._pieces(self.times, clock)
        return volume + (clock - time) * (flow + slope * (clock - time) / 2)

    def clock(self, pumped: Floats) -> Floats:
        """The inverse of `pumped`."""
        if self.flows is None:
            return pumped
        time, volume, flow, slope = self._pieces(self.volumes, pumped)
        left = pumped - volume
        gain = 2 * slope * np.where(slope == 0, 0.0, left)
        return time + 2 * left / (flow + np.sqrt(np.maximum(flow**2 + gain, 0)))

    def retention_volumes(self, times: Floats) -> Floats:
        if self.delays is None:
            return times
        return self.pumped(times + self.delays) - self.pumped_at_injection

    def retention_times(self, volumes: Floats) -> Floats:
        if self.delays is None:
            return volumes
        return self.clock(volumes + self.pumped_at_injection) - self.delays

    def flows_at(self, times: Floats) -> Floats | float:
        """The relative flow at these retention times."""
        if self.delays is None:
            return 1.0
        time, _, flow, slope = self._pieces(self.times, times + self.delays)
        return flow + slope * (times + self.delays - time)
