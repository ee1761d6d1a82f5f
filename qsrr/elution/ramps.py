"""The gradient proper within a program: without its holds, its steps and its return."""

from dataclasses import replace

import numpy as np

from qsrr.arrays import Bools
from qsrr.elution.programs import Program

# A step, such as that to the wash, is this much steeper and shorter than the main ramp.
_STEEPER, _SHORTER = 4.0, 0.15


def _top(program: Program) -> int:
    """The first point that is farthest from the start."""
    return int(np.abs(np.subtract(program.strengths, program.strengths[0])).argmax())


def ramp_segments(program: Program) -> Bools:
    """For each segment, whether it counts towards the gradient time."""
    lengths, rises = np.diff(program.times), np.abs(np.diff(program.strengths))
    moves = (lengths * rises > 0) & (np.arange(len(lengths)) < _top(program))
    if not moves.any():
        return moves
    main = (lengths * moves).argmax()
    is_steep = rises * lengths[main] > _STEEPER * rises[main] * lengths
    return moves & ~(is_steep & (lengths <= _SHORTER * lengths[main]))


def ramp_of(program: Program) -> Program:
    """The program up to the end of its gradient. An isocratic one stays whole."""
    ramps = np.flatnonzero(ramp_segments(program))
    last = int(ramps[-1]) + 1 if len(ramps) else _top(program) or len(program.times) - 1
    parts = ("times", "strengths", "shapes")
    return replace(program, flows=(), **{one: getattr(program, one)[: last + 1] for one in parts})


def gradient_time(program: Program) -> float:
    """The minutes spent on ramps. For a program that has none, it is the length.

    >>> gradient_time(Program.parse("0:5, 2:5, 10:60, 12:60, 12.1:95, 15:95"))
    8.0
    """
    on_ramps = float(np.diff(program.times)[ramp_segments(program)].sum())
    return round(on_ramps, 9) or ramp_of(program).times[-1]


def reshaped(program: Program, minutes: float, start: float, end: float) -> Program:
    """The same shape with another gradient time, start and end. Holds and steps keep their time."""
    lengths, strengths = np.diff(program.times), np.array(program.strengths)
    if strengths[0] == strengths[-1] or not lengths.any():
        return Program.from_points([0, minutes], [start, end])
    stretches = ramps if (ramps := ramp_segments(program)).any() else lengths > 0
    lengths[stretches] *= minutes / lengths[stretches].sum()
    shares = (strengths - strengths[0]) / (strengths[-1] - strengths[0])
    return Program.from_points([0, *lengths.cumsum()], (start + shares * (end - start)).clip(0))
