"""The factors of a method that can be varied beside its program: pH, temperature and modifier."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from qsrr.method.description import Method
from qsrr.method.eluent import WATER, Eluent

PH, TEMPERATURE, MODIFIER = FACTORS = "ph", "temperature_c", "modifier"
Factors: TypeAlias = dict[str, list[Any]]
_BUFFERS_REACH = 0.75


def factors_of(methods: Sequence[Method]) -> Factors:
    """The sorted values that these methods state; a factor that none states is left out."""
    found: dict[str, set[Any]] = {
        PH: {one.ph for one in methods},
        TEMPERATURE: {one.temperature_c for one in methods},
        MODIFIER: {name for one in methods for name in one.modifiers},
    }
    return {name: sorted(known) for name, values in found.items() if (known := values - {None})}


def with_factors(method: Method, values: dict[str, Any]) -> Method:
    """A pH far from the method's own needs another buffer, so its additives go."""
    if MODIFIER in values and [values[MODIFIER]] != method.modifiers:
        method = in_modifier(method, values[MODIFIER])
    if PH in values:
        ph, a, b = round(float(values[PH]), 3), method.a, replace(method.b, ph=None)
        if method.ph is None or abs(ph - method.ph) > _BUFFERS_REACH:
            a, b = replace(a, additives=()), replace(b, additives=())
        method = replace(method, a=replace(a, ph=ph), b=b)
    if TEMPERATURE in values:
        method = replace(method, temperature_c=round(float(values[TEMPERATURE]), 3))
    return method


def in_modifier(method: Method, modifier: str) -> Method:
    return replace(method, a=_filled(method.a, modifier, 100.0), b=_filled(method.b, modifier, 0.0))


def _filled(bottle: Eluent, modifier: str, usual_water: float) -> Eluent:
    water = 100 * bottle.share(WATER) if bottle.solvents else usual_water
    return replace(bottle, solvents={WATER: water, modifier: 100 - water})
