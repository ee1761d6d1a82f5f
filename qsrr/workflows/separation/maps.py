"""Critical resolution over any two factors, around a chosen method."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy.interpolate import RectBivariateSpline

from qsrr.arrays import Bools, Floats
from qsrr.elution.optimiser import Limits
from qsrr.elution.programs import Program, Programs
from qsrr.elution.ramps import gradient_time, reshaped
from qsrr.elution.robust import critical_resolutions
from qsrr.errors import QsrrError
from qsrr.method.factors import Factors, factors_of, key_of, numeric_factors, with_factors
from qsrr.prediction.samples import Sample
from qsrr.workflows.separation.deviations import (
    chemical_errors,
    is_beyond_reversed_phase,
    pump_errors,
)

LENGTH, START, END = OF_PROGRAM = "gradient_time", "start", "end"
_MOST_PIXELS = 160
_MOST_TIMES = 600_000


@dataclass(frozen=True)
class ResolutionMap:
    """`critical` has a row for each y; it is NaN where the run is too long."""

    factors: tuple[str, str]
    x: Floats
    y: Floats
    critical: Floats
    is_robust: Bools
    chosen: tuple[float, float]


def map_pairs(wanted: Sequence[str], sample: Sample, varied: Factors) -> list[tuple[str, str]]:
    """By default every pair of the gradient time and what was varied."""
    stated = factors_of([sample.setup.method]) | varied
    known = [*numeric_factors(stated.keys() & sample.setup.can.factors.keys()), *OF_PROGRAM]
    pairs = [tuple(map(key_of, one.split(","))) for one in wanted]
    for text, pair in zip(wanted, pairs, strict=True):
        if len(set(pair)) != 2 or len(pair) != 2 or set(pair) - set(known):
            raise QsrrError(
                f"--map takes two of {', '.join(known)}, joined by a comma; not '{text}'"
            )
    free = [key for key in numeric_factors(varied) if np.ptp(varied[key]) > 0]
    usual = [*combinations([*free, LENGTH], 2), (LENGTH, START)]
    return [(one[0], one[1]) for one in pairs] or usual


def map_resolution(
    sample: Sample,
    program: Program,
    pair: tuple[str, str],
    varied: Factors,
    limits: Limits,
    goal: float,
) -> ResolutionMap:
    """Times are smooth in every factor and resolution is not, so the times are interpolated."""
    own = {name: values[0] for name, values in factors_of([sample.setup.method]).items()}
    own |= {
        LENGTH: gradient_time(program) or limits.max_time / 2,
        START: program.strengths[0],
        END: program.strengths[-1],
    }
    nodes = [_nodes(name, own[name], varied, limits) for name in pair]
    pixels = min(_MOST_PIXELS, int((_MOST_TIMES / len(sample.names)) ** 0.5))
    x, y = (np.linspace(one[0], one[-1], pixels) for one in nodes)
    points = [own | dict(zip(pair, one, strict=True)) for one in product(*nodes)]

    def fine(values: Floats) -> Floats:
        grid = np.log(values).reshape(len(nodes[0]), len(nodes[1]), -1)
        each = [
            RectBivariateSpline(*nodes, one, kx=2, ky=2)(x, y).T for one in grid.transpose(2, 0, 1)
        ]
        return np.exp(np.stack(each, axis=-1))

    sigmas, planned, *deviated = map(fine, _peaks_at(sample, program, points, pair))
    critical = critical_resolutions(planned, sigmas, sample.system)
    worst = np.min(
        [critical, *(critical_resolutions(one, sigmas, sample.system) for one in deviated)], axis=0
    )
    in_time = planned.max(axis=-1) <= limits.max_time
    is_robust = in_time & (worst >= goal) & (not is_beyond_reversed_phase(sample))
    critical = np.where(in_time, critical, np.nan)
    return ResolutionMap(pair, x, y, critical, is_robust, (own[pair[0]], own[pair[1]]))


def _nodes(name: str, own: float, varied: Factors, limits: Limits) -> Floats:
    if name == LENGTH:
        return np.geomspace(own / 3, max(min(3 * own, 1.2 * limits.max_time), 1.2 * own), 13)
    if name in OF_PROGRAM:
        reach = (limits.high - limits.low) / 4
        return np.linspace(max(limits.low, own - reach), min(limits.high, own + reach), 13)
    factor = numeric_factors([name])[name]
    around = [factor.clipped(own + sign * factor.map_reach) for sign in (-1, 1)]
    low, high = varied[name] if name in varied and np.ptp(varied[name]) > 0 else around
    return np.linspace(low, high, factor.map_nodes)


def _peaks_at(
    sample: Sample, program: Program, points: list[dict[str, float]], pair: tuple[str, str]
) -> Floats:
    """At each point the widths, the times as planned, and the times under each ordinary error."""
    chemical = [name for name in pair if name not in OF_PROGRAM]
    keys = [tuple(point[name] for name in chemical) for point in points]
    distinct, own = list(dict.fromkeys(keys)), factors_of([sample.setup.method])
    changed = [{}, *chemical_errors(sample).values()]
    errors = [{name: x - own[name][0] for name, x in one.items()} for one in changed]
    methods = []
    for key, error in product(distinct, errors):
        values = {name: own[name][0] for name in error} | dict(zip(chemical, key, strict=True))
        factors = numeric_factors(values)
        moved = {name: factors[name].clipped(x + error.get(name, 0)) for name, x in values.items()}
        methods.append(with_factors(sample.setup.method, moved))
    samples, system, of_pump = iter(sample.under(methods)), sample.system, pump_errors(sample)[1:]
    found = np.empty((1 + len(errors) + len(of_pump), len(points), len(sample.names)))
    for key in distinct:
        rows = [row for row, one in enumerate(keys) if one == key]
        shapes = ([points[row][name] for name in OF_PROGRAM] for row in rows)
        programs = Programs.of([reshaped(program, *one) for one in shapes])
        planned, *others = (next(samples).nominal for _ in errors)
        peaks = planned.peaks(programs, system)
        parts = [peaks.sigmas, peaks.times, *(one.times(programs, system) for one in others)]
        parts += [
            planned.times(one.applied(programs, sample.axis.ceiling), one.system) for one in of_pump
        ]
        found[:, rows] = np.array(parts)[:, :, 0]
    return found
