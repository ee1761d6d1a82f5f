"""The gradient equation for Neue–Kuss laws in PyTorch, so that laws can be learned through it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from qsrr.arrays import Floats
from qsrr.elution.programs import Program, Programs

_PIECES = 4  # of a ramp whose flow changes, in which φ is not linear in the volume
_LAST_HOLD = 1e5
_LARGEST_EXPONENT = 30.0


class Timetables(NamedTuple):
    """Rows of points, linear in between. Volumes are in minutes at the starting flow."""

    clock: Tensor
    volumes: Tensor
    strengths: Tensor

    @classmethod
    def of(cls, programs: Sequence[Program]) -> "Timetables":
        rows = [_points(program) for program in programs]
        length = max(row.shape[1] for row in rows)
        padded = [np.pad(row, ((0, 0), (length - row.shape[1], 0)), "edge") for row in rows]
        return cls(*torch.tensor(np.array(padded), dtype=torch.float32).unbind(1))

    def take(self, rows: Tensor) -> "Timetables":
        return Timetables(*(values[rows] for values in self))


def _points(program: Program) -> Floats:
    """Up to the top of the program, which is then held: no peak is measured after the return."""
    top = len(program.times) - int(np.argmax(program.strengths[::-1]))
    points = np.array(
        [program.times, program.strengths, program.flows or np.ones(len(program.times))]
    )
    parts = [points[:2, :1]]
    for before, after in zip(points.T[: top - 1], points.T[1:top], strict=True):
        pieces = 1 if before[2] == after[2] else _PIECES
        parts.append(np.linspace(before[:2], after[:2], pieces + 1)[1:].T)
    clock, strengths = np.hstack(parts)
    volumes = Programs.of([program] * len(clock)).pumped(clock)
    end = [
        clock[-1] + _LAST_HOLD * points[2, 0] / points[2, top - 1],
        volumes[-1] + _LAST_HOLD,
        strengths[-1],
    ]
    return np.column_stack([np.array([clock, volumes, strengths]), end])


def retention_times(laws: Tensor, programs: Timetables, hold_up: Tensor, dwell: Tensor) -> Tensor:
    """Compound i under program i, in closed form: the law is linear in w = φ/(1 + S2·φ)."""
    ln_kw, s1, s2 = laws[:, :, None].unbind(1)
    phi = torch.cat([programs.strengths[:, :1], programs.strengths], 1)
    durations = torch.cat([dwell[:, None], programs.volumes.diff()], 1)
    stretch = 1 + s2 * phi
    warped = phi / stretch
    speeds = torch.exp((s1 * warped - ln_kw).clamp(-_LARGEST_EXPONENT, _LARGEST_EXPONENT))[:, :-1]
    with_ramp = _exprel((s1 * warped.diff()).clamp(max=_LARGEST_EXPONENT))
    used = durations * speeds * with_ramp / (stretch[:, :-1] * stretch[:, 1:])
    before = torch.cat([torch.zeros_like(used[:, :1]), used[:, :-1].cumsum(1)], 1)
    last = (before < hold_up[:, None]).sum(1, keepdim=True) - 1

    def at(values: Tensor) -> Tensor:
        return values.gather(1, last)

    slope = at(phi.diff()) / at(durations).clamp(min=1e-6)
    if_flat = (hold_up[:, None] - at(before)) / at(speeds)
    reach = if_flat * _logrel(if_flat * slope * s1)
    elapsed = reach * at(stretch) / (1 - s2 * (at(warped) + reach * slope)).clamp(min=0.05)
    volume = hold_up[:, None] + at(durations.cumsum(1)) - at(durations) + elapsed
    return _clock(programs, volume)[:, 0]


def _clock(programs: Timetables, volume: Tensor) -> Tensor:
    start = (programs.volumes[:, :-1] <= volume).sum(1, keepdim=True) - 1
    pace = programs.clock.diff().gather(1, start) / programs.volumes.diff().gather(1, start)
    return programs.clock.gather(1, start) + pace * (volume - programs.volumes.gather(1, start))


def _exprel(x: Tensor) -> Tensor:
    """(eˣ − 1)/x"""
    safe = torch.where(x.abs() < 1e-3, 1.0, x)
    return torch.where(x.abs() < 1e-3, 1 + x / 2, torch.expm1(safe) / safe)


def _logrel(x: Tensor) -> Tensor:
    """ln(1 + x)/x"""
    safe = torch.where(x.abs() < 1e-3, 1.0, x.clamp(min=-0.999999))
    return torch.where(x.abs() < 1e-3, 1 - x / 2, torch.log1p(safe) / safe)
