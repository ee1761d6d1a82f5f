"""Carry a method's wash and re-equilibration over to a new program."""

import math
from dataclasses import replace

import numpy as np

from qsrr.method.description import Method
from qsrr.method.timetable import as_points

_STEP_MINUTES = 0.1  # instruments refuse two rows at one time


def with_wash(new: Method, old: Method, last_peak_end: float) -> Method | None:
    """`new`, and after its last peak what `old` does from its top on; None if `old` never returns.

    The wash keeps its length and flow, and is no weaker than the end of the new program.
    """
    if old.program is None:
        return None
    percent = np.array(old.program.strengths)
    reach = np.abs(percent - percent[0])
    if not reach[-1] < reach.max() / 2:
        return None
    first = last = int(np.flatnonzero(reach == reach.max())[-1])
    while percent[first - 1] == percent[last]:
        first -= 1
    flow = old.program.flows[:1]
    points = [[*point[:2], *flow] for point in as_points(new.program)]
    start, end = points[0][1], points[-1][1]
    top = (max if percent[last] > percent[0] else min)(float(percent[last]), end)
    clock = math.ceil(10 * last_peak_end) / 10
    if clock > points[-1][0]:
        points.append([clock, end, *flow])
    tail = as_points(old.program)[first:]
    is_there = [top, *tail[0][2:]] == points[-1][1:]
    shift = points[-1][0] + (0 if is_there else _STEP_MINUTES) - tail[0][0]
    levels = {percent[last]: top, percent[-1]: start}
    moved = [[round(time + shift, 4), levels.get(b, b), *own] for time, b, *own in tail]
    return replace(new, program=_without_idle_points(points + moved[is_there:]))


def _without_idle_points(points: list[list[float]]) -> list[list[float]]:
    """A point in the middle of a hold is one more row to type."""
    return [
        point
        for place, point in enumerate(points)
        if place in (0, len(points) - 1)
        or not points[place - 1][1:] == point[1:] == points[place + 1][1:]
    ]
