"""A program as the instrument's table has it: minutes, %B and flow."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.method.keys import number
from qsrr.units import PERCENT

FLOW_LIMITS = (1e-5, 1e4, "mL/min")
_DECIMALS = 4
_EXAMPLE = (
    "program takes points of [minutes, %B] or [minutes, %B, mL/min], as in [[0, 5], [20, 95]]"
)


def read_points(points: object, flow: float | None) -> Program:
    """A point that gives no flow has the method's own."""
    if isinstance(points, str):
        parsed = Program.parse(points)
        if set(parsed.shapes) != {1}:
            raise QsrrError("program has a curve, and takes straight segments only")
        points = list(zip(parsed.times, parsed.strengths, strict=True))
    points = points.tolist() if isinstance(points, np.ndarray) else points
    if not isinstance(points, Sequence) or not points:
        raise QsrrError(_EXAMPLE)
    rows = []
    for place, point in enumerate(points, 1):
        if not isinstance(point, list | tuple) or len(point) not in (2, 3):
            raise QsrrError(f"{_EXAMPLE}; point {place} is {point!r}")
        where = f"program, point {place}:"
        time = number(f"{where} the time", point[0], 0, 1e5, "min")
        share = number(f"{where} %B", point[1], 0, 100)
        rows.append(
            (
                time,
                share,
                number(f"{where} the flow", point[2], *FLOW_LIMITS) if point[2:] else flow,
            )
        )
    times, shares, flows = zip(*rows, strict=True)
    if looks_like_fractions(shares):
        raise QsrrError(
            f"program reaches only {max(shares):g} %B; write percent, such as 95 for 0.95"
        )
    if None in flows and any(flows):
        raise QsrrError("program gives a flow at some points only; give it at all, or flow_ml_min")
    if flow and not math.isclose(flows[0], flow, rel_tol=1e-4):
        raise QsrrError(
            f"flow_ml_min is {flow:g}, but program starts at {flows[0]:g}; keep one of them"
        )
    return Program.from_points(times, shares, None, PERCENT, "program", flows if any(flows) else ())


def looks_like_fractions(percent_b: Sequence[float]) -> bool:
    """No pump mixes a whole program below 1 %B."""
    return max(percent_b) <= 1 and any(0 < share < 1 for share in percent_b)


def as_points(program: Program) -> list[list[float]]:
    columns = [program.times, program.strengths, *filter(None, [program.flows])]
    return [list(point) for point in zip(*columns, strict=True)]


def stretched(program: Program, time_factor: float, flow_factor: float) -> Program:
    times = tuple(time * time_factor for time in program.times)
    return replace(program, times=times, flows=tuple(flow * flow_factor for flow in program.flows))


def started_later(program: Program, minutes: float) -> tuple[Program, float]:
    """Lengthen the first hold, or shorten it as far as it goes; also returns what is left over."""
    points = as_points(program)
    changes = next((i for i, point in enumerate(points) if point[1:] != points[0][1:]), None)
    if changes is None:  # nothing ever changes, so the dwell volume does not matter
        return _rounded(points, program), 0.0
    shift = max(minutes, -points[changes - 1][0])
    moved = [[point[0] + shift, *point[1:]] for point in points[changes - 1 :]]
    return _rounded([points[0], *moved] if moved[0][0] > 1e-9 else moved, program), shift - minutes


def _rounded(points: list[list[float]], like: Program) -> Program:
    times, strengths, *flows = zip(*points, strict=True)
    times = tuple(round(max(time, 0.0), _DECIMALS) for time in times)
    own = tuple(float(f"{flow:.6g}") for flow in flows[0]) if flows else ()
    return Program(times, strengths, (1.0,) * len(times), like.unit, own)
