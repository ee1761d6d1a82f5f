"""The factors of a method beside its program: pH, temperature, modifier and flow.

A new factor is one class here, with an instance in `FACTORS`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from qsrr.method.description import Method
from qsrr.method.eluent import WATER, Eluent
from qsrr.tables.columns import conditions

Factors: TypeAlias = dict[str, list[Any]]
"""Some values of each factor, by its key."""


class Factor(ABC):
    """A setting of a method that may differ from run to run."""

    key: str
    """Its name in `--vary`, in tables of results and in saved models."""
    name: str
    """Its name in a sentence."""
    is_chemical = True
    """Whether it changes retention factors, so that only some models can predict its effect."""

    @abstractmethod
    def values_in(self, method: Method) -> list[Any]:
        """None, one, or for a blend of modifiers several."""

    def value_in(self, method: Method) -> Any:
        """None if the method does not state it."""
        return " + ".join(self.values_in(method)) or None

    def worded(self, value: Any) -> str:
        return str(value)


class NumericFactor(Factor):
    unit = ""

    def values_in(self, method: Method) -> list[Any]:
        return [] if (value := self.value_in(method)) is None else [value]

    def value_in(self, method: Method) -> Any:
        return getattr(method, self.key)

    def worded(self, value: float) -> str:
        return f"{value:g} {self.unit}" if self.unit else f"{self.name} {value:g}"


class Ph(NumericFactor):
    key = "ph"
    name = conditions.PH


class Temperature(NumericFactor):
    key = "temperature_c"
    name = conditions.TEMPERATURE
    unit = "°C"


class Flow(NumericFactor):
    key = "flow_ml_min"
    name = conditions.FLOW
    unit = "mL/min"
    is_chemical = False


class Modifier(Factor):
    key = "modifier"
    name = conditions.MODIFIER

    def values_in(self, method: Method) -> list[str]:
        return method.modifiers


PH, TEMPERATURE, MODIFIER, FLOW = Ph(), Temperature(), Modifier(), Flow()
FACTORS: list[Factor] = [PH, TEMPERATURE, MODIFIER, FLOW]
_BUFFERS_REACH = 0.75


def factor_of(key: str) -> Factor:
    """
    >>> factor_of("ph").worded(3.0), factor_of("temperature_c").worded(30.0)
    ('pH 3', '30 °C')
    """
    return {factor.key: factor for factor in FACTORS}[key]


def chemical_factors() -> list[Factor]:
    return [factor for factor in FACTORS if factor.is_chemical]


def factors_of(methods: Sequence[Method]) -> Factors:
    """The sorted values of each chemical factor that any of these methods states."""
    return {
        factor.key: sorted(values)
        for factor in chemical_factors()
        if (values := {value for one in methods for value in factor.values_in(one)})
    }


def with_factors(method: Method, values: Mapping[str, Any]) -> Method:
    """A pH far from the method's own needs another buffer, so its additives go."""
    if MODIFIER.key in values and [values[MODIFIER.key]] != method.modifiers:
        method = in_modifier(method, values[MODIFIER.key])
    if PH.key in values:
        ph, a, b = round(float(values[PH.key]), 3), method.a, replace(method.b, ph=None)
        if method.ph is None or abs(ph - method.ph) > _BUFFERS_REACH:
            a, b = replace(a, additives=()), replace(b, additives=())
        method = replace(method, a=replace(a, ph=ph), b=b)
    if TEMPERATURE.key in values:
        method = replace(method, temperature_c=round(float(values[TEMPERATURE.key]), 3))
    return method


def in_modifier(method: Method, modifier: str) -> Method:
    return replace(method, a=_filled(method.a, modifier, 100.0), b=_filled(method.b, modifier, 0.0))


def _filled(bottle: Eluent, modifier: str, usual_water: float) -> Eluent:
    water = 100 * bottle.share(WATER) if bottle.solvents else usual_water
    return replace(bottle, solvents={WATER: water, modifier: 100 - water})
