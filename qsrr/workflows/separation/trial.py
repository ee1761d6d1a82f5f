"""A method that is tried out by hand, one change at a time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qsrr.elution.programs import Program
from qsrr.elution.ramps import gradient_time, ramp_of, reshaped
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.factors import FACTORS, PH, TEMPERATURE, numeric_factors, with_factors
from qsrr.method.timetable import as_points
from qsrr.prediction.samples import Sample
from qsrr.sources.base import RetentionSource
from qsrr.workflows.separation.maps import (
    END,
    LENGTH,
    OF_PROGRAM,
    START,
    ResolutionMap,
    map_resolution,
)
from qsrr.workflows.separation.searching import Goal, limits_of

_FIRST_RUN_MINUTES = 20.0
_TRIED = ("program", TEMPERATURE.key, "a", "b")


def settings_of(method: Method) -> dict[str, Any]:
    """The values that `adjusted` can change, where the method has them."""
    found = {one.key: one.value_in(method) for one in FACTORS if len(one.values_in(method)) == 1}
    if method.program is None:
        return found
    ramp = ramp_of(method.program)
    return found | {LENGTH: gradient_time(ramp), START: ramp.strengths[0], END: ramp.strengths[-1]}


def adjusted(method: Method, changes: Mapping[str, Any], original: Method) -> Method:
    """A pH that comes back near that of the `original` gets its buffer back."""
    if PH.key in changes:
        a, b = (
            replace(own, additives=first.additives, ph=first.ph)
            for own, first in ((method.a, original.a), (method.b, original.b))
        )
        is_near = PH.varied_to(original, changes[PH.key]).a.additives
        method = replace(method, a=a, b=b) if is_near else method
    method = with_factors(method, changes)
    if any(name in changes for name in OF_PROGRAM):
        method = _with_ramp(method, settings_of(method) | dict(changes))
    return method


def carried_over(trial: Method, old: Method, new: Method) -> Method | None:
    """The `new` method, with the trial's changes to those parts of the `old` one that it shares.

    None if nothing of the trial is left, or if it was no variation of the old method.
    """
    if trial.column != old.column:
        return None
    flow = trial.flow_ml_min if new.flow_ml_min == old.flow_ml_min else new.flow_ml_min
    trial, old, moved = (Method(flow_ml_min=flow).over(one) for one in (trial, old, new))
    kept = {one: getattr(trial, one) for one in _TRIED if getattr(moved, one) == getattr(old, one)}
    return None if (carried := replace(moved, **kept)) == new else carried


def _with_ramp(method: Method, values: dict[str, float]) -> Method:
    """Whatever follows the ramp keeps its length, and follows the ramp's ends."""
    if method.program is None or not values[LENGTH] > 0:
        raise QsrrError("the gradient time must be above zero, and needs a program")
    old, points = ramp_of(method.program), as_points(method.program)
    new = reshaped(old, *(values[name] for name in OF_PROGRAM))
    is_like = len(new.times) == len(old.times)
    flows = [point[2:] for point in (points if is_like else points[:1] * len(new.times))]
    ramp = [[*point, *flow] for point, flow in zip(as_points(new), flows, strict=False)]
    levels = {old.strengths[-1]: values[END], old.strengths[0]: values[START]}
    shift = new.times[-1] - old.times[-1]
    tail = [[t + shift, levels.get(b, b), *own] for t, b, *own in points[len(old.times) :]]
    rounded = [[round(t, 4), round(b, 3), *own] for t, b, *own in ramp + tail]
    return replace(method, program=rounded)


def map_around(sample: Sample, pair: tuple[str, str], goal: Goal) -> ResolutionMap:
    """The map around the ramp of the sample's method, with a start or end in %B."""
    own, stated = sample.setup.own_program(), settings_of(sample.setup.method)
    followed = sample.setup.can.factors
    varied = {  # over what was measured, or else over what is usual
        key: factor.span(followed[key] if len(followed[key]) > 1 else list(factor.usual))
        for key, factor in numeric_factors(followed).items()
    }
    if own is None or pair[0] == pair[1]:
        raise QsrrError("a map needs a program, and two different factors")
    for name in (name for name in pair if name not in OF_PROGRAM):
        if name not in varied or name not in stated:
            raise QsrrError(f"a map over {name} needs a model that follows it, and a value for it")
    limits, ramp = limits_of(sample, goal), ramp_of(own[1])
    low, high = min(limits.low, *ramp.strengths), max(limits.high, *ramp.strengths)
    limits = replace(limits, low=low, high=high)
    grid = map_resolution(sample, ramp, pair, varied, limits, goal.resolution)
    x, y = (
        sample.setup.scale.as_percent_b(values) if name in (START, END) else values
        for name, values in zip(pair, (grid.x, grid.y), strict=True)
    )
    return replace(grid, x=x, y=y, chosen=(stated[pair[0]], stated[pair[1]]))


def is_on_map(method: Method, around: Method, pair: tuple[str, str]) -> bool:
    """Whether it differs from the method that a map was drawn `around` in those factors alone."""
    own = settings_of(method)
    return method in (around, adjusted(around, {name: own[name] for name in pair}, around))


def own_method(model: RetentionSource) -> Method:
    """The method that a model remembers; if it has no program, with a ramp over its range."""
    setup, axis = model.under(Method()), model.axis
    if axis is None:
        raise QsrrError("this model is for one fixed method, and cannot follow another")
    ends = [axis.low, axis.high][:: -model.can.direction]
    own = setup.own_program() or ("", Program.from_points([0, _FIRST_RUN_MINUTES], ends))
    if (method := setup.scale.method_with(own[1])) is None:
        raise QsrrError(f"this model's {axis.name} cannot be written as %B; describe its eluents")
    return method
