"""The gradient equation: V0 = ∫ dV / k(x(V − VD)), from 0 to VR − V0.

V is the volume pumped, V0 the hold-up volume and VD the dwell volume, before which x keeps its
first value. All are in minutes at the starting flow; `Programs` maps them to the clock.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.elution.laws import ClosedFormLaw, Law
from qsrr.elution.programs import Programs
from qsrr.elution.quadrature import NODES, WEIGHTS, Segments, integrate
from qsrr.errors import QsrrError

_PAIRS_AT_ONCE = 8192  # small enough for the processor's cache
_FLAT = 1e-7
_LARGEST_SENSITIVITY = 1e4


@dataclass(frozen=True)
class Elution:
    """When each compound leaves, and at what strength.

    The time is infinite for a compound that never moves, and NaN where its law gives no
    positive k at a strength that it meets.
    """

    time: Floats
    strength: Floats
    after_program: Bools
    """Whether it left only because the last strength was held beyond the program's end."""


def elute(
    law: Law, programs: Programs, hold_up_time: Floats | float, dwell_time: Floats | float = 0.0
) -> Elution:
    """Solve every compound under every program; results have shape (compounds, programs).

    >>> from qsrr.elution.laws import LinearSolventStrength
    >>> from qsrr.elution.programs import Program
    >>> law = LinearSolventStrength(np.array([[5.0, 10.0]]))
    >>> elute(law, Programs.of([Program.parse("0:0.05,20:0.95")]), hold_up_time=1.0).time.round(3)
    array([[9.28]])
    """
    shape = len(law), len(programs)
    compounds, which = (index.ravel() for index in np.indices(shape, dtype=np.int32))
    hold_up, dwell = (np.broadcast_to(time, shape).ravel() for time in (hold_up_time, dwell_time))
    flat = _elute_in_blocks(law, compounds, programs, which, hold_up, dwell)
    return Elution(*(values.reshape(shape) for values in vars(flat).values()))


def elute_pairs(
    law: Law, programs: Programs, hold_up_time: Floats | float, dwell_time: Floats | float = 0.0
) -> Elution:
    """Solve compound i under program i."""
    pairs = np.arange(len(law))
    hold_up, dwell = (np.broadcast_to(time, len(law)) for time in (hold_up_time, dwell_time))
    return _elute_in_blocks(law, pairs, programs, pairs, hold_up, dwell)


def check_domain(law: Law, strengths: Floats) -> None:
    if law.needs_positive_x and (strengths <= 0).any():
        raise QsrrError(f"{law.name} takes the logarithm of the composition; start above 0")


def _elute_in_blocks(
    law: Law, compounds: Ints, programs: Programs, which: Ints, hold_up: Floats, dwell: Floats
) -> Elution:
    check_domain(law, programs.strengths)
    result = Elution(np.empty(len(which)), np.empty(len(which)), np.empty(len(which), dtype=bool))
    for first in range(0, len(which), _PAIRS_AT_ONCE):
        block = slice(first, first + _PAIRS_AT_ONCE)
        with np.errstate(all="ignore"):
            solved = _solve(
                law.take(compounds[block]),
                programs.take(which[block]),
                hold_up[block],
                dwell[block],
            )
        result.time[block], result.strength[block], result.after_program[block] = solved
    return result


def _segments(programs: Programs, dwell: Floats) -> Iterator[tuple[Floats, Segments]]:
    """Each stretch as the column sees it, with its starting volume: dwell, program, last hold."""
    times, strengths = programs.volumes.T, programs.strengths.T
    flows = programs.flows
    flat, linear = np.zeros(len(dwell)), np.ones(len(dwell))
    yield flat, Segments(strengths[0], flat, dwell, linear)
    for end in range(1, len(times)):
        rise, duration = strengths[end] - strengths[end - 1], times[end] - times[end - 1]
        ratio = None if flows is None else flows[:, end] / flows[:, end - 1]
        segments = Segments(strengths[end - 1], rise, duration, programs.shapes[:, end], ratio)
        yield dwell + times[end - 1], segments
    yield dwell + times[-1], Segments(strengths[-1], flat, flat + np.inf, linear)


def _solve(
    law: Law, programs: Programs, hold_up: Floats, dwell: Floats
) -> tuple[Floats, Floats, Bools]:
    time, strength = np.full(len(law), np.inf), programs.strengths[:, -1].copy()
    needed = hold_up.astype(float)
    waiting = np.ones(len(law), dtype=bool)
    for start_time, all_segments in _segments(programs, dwell):
        is_flat = np.abs(all_segments.rise) <= _FLAT * np.abs(all_segments.start)
        is_exact = all_segments.is_straight & isinstance(law, ClosedFormLaw) & ~is_flat
        active = waiting & (all_segments.duration > 0)
        for kind in (is_flat, is_exact, ~is_flat & ~is_exact):
            pairs = np.flatnonzero(active & kind)
            if len(pairs) == 0:
                continue
            some, segments = law.take(pairs), all_segments.take(pairs)
            if kind is is_flat:
                used, elapsed = _hold(some, segments, needed[pairs])
            elif kind is is_exact and isinstance(some, ClosedFormLaw):
                used, elapsed = _exact_ramp(some, segments, needed[pairs])
            else:
                sensitivity = _sensitivity(
                    some, programs.strengths[pairs], needed[pairs], programs.times[pairs]
                )
                used, share = integrate(some, segments, needed[pairs], sensitivity)
                elapsed = share * segments.duration
            needed[pairs] -= used
            gone = np.flatnonzero(np.isfinite(elapsed) | np.isnan(used))
            out = pairs[gone]
            elapsed = np.where(np.isnan(used[gone]), np.nan, elapsed[gone])
            time[out] = hold_up[out] + start_time[out] + elapsed
            strength[out] = segments.take(gone).strength(elapsed / segments.duration[gone])
            waiting[out] = False
    end = programs.volumes[:, -1]
    return programs.retention_times(time), strength, (time > end + dwell + hold_up) & (end > 0)


def _sensitivity(law: Law, strengths: Floats, needed: Floats, times: Floats) -> Floats:
    """A bound on k at elution: what is left at the last strength, or the pace of the program."""
    last_k = np.nan_to_num(np.exp(law.ln_k(strengths[:, -1])), nan=1.0)
    return np.clip(np.maximum(last_k, times[:, -1] / needed), 1.0, _LARGEST_SENSITIVITY)


def _hold(law: Law, segments: Segments, needed: Floats) -> tuple[Floats, Floats]:
    k = np.exp(law.ln_k(segments.start))
    used = np.where(np.isinf(k), 0.0, segments.duration / k)
    return used, np.where(used >= needed, needed * k, np.inf)


def _exact_ramp(law: ClosedFormLaw, segments: Segments, needed: Floats) -> tuple[Floats, Floats]:
    slope = segments.rise / segments.duration
    used = law.integral(segments.start, segments.start + segments.rise) / slope
    used[np.isnan(law.ln_k(segments.start))] = np.nan
    leaves = np.flatnonzero(used >= needed)
    start, slope = segments.start[leaves], slope[leaves]
    elapsed = np.full(len(used), np.inf)
    end = law.take(leaves).end_of_integral(start, needed[leaves] * slope)
    elapsed[leaves] = np.fmin((end - start) / slope, segments.duration[leaves])
    return used, elapsed


def migration_moments(
    law: Law, programs: Programs, until: Floats, dwell_time: Floats | float, panels: int = 2
) -> tuple[Floats, Floats]:
    """∫ dV/k and ∫ (1 + 1/k)² dV/k for compound i under program i, up to the volume `until`."""
    travelled, spread = np.zeros(len(law)), np.zeros(len(law))
    nodes = np.concatenate([(NODES + panel) / panels for panel in range(panels)])
    weights = np.tile(WEIGHTS, panels) / panels
    with np.errstate(all="ignore"):
        for start_time, segments in _segments(programs, np.broadcast_to(dwell_time, len(law))):
            spent = np.clip(until - start_time, 0, segments.duration)
            pairs = np.flatnonzero(spent > 0)
            points = nodes if segments.rise.any() else nodes[:1]
            shares = points * (spent[pairs] / segments.duration[pairs])
            speed = np.exp(-law.take(pairs).ln_k(segments.take(pairs).strength(shares)))
            rule = weights if len(points) > 1 else np.ones(1)
            travelled[pairs] += spent[pairs] * (rule @ speed)
            spread[pairs] += spent[pairs] * (rule @ (speed * (1 + speed) ** 2))
    return travelled, spread
