"""The factors of a method beside its program: pH, temperature, modifier and flow.

A new factor is one class here, with an instance in `FACTORS`. Tables of runs, `--vary`, resolution
maps, the table of robustness and the app take their factors from that list.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from qsrr.errors import QsrrError
from qsrr.method.additives import read_additive
from qsrr.method.description import Method
from qsrr.method.eluent import WATER, Eluent, solvent_name
from qsrr.tables.columns import conditions
from qsrr.tables.columns.headers import words
from qsrr.tables.columns.numbers import parse_number

Factors: TypeAlias = dict[str, list[Any]]
"""Some values of each factor, by its key."""


class Factor(ABC):
    """A setting of a method that may differ from run to run. Its values are names, by default."""

    key: str  # in --vary, in tables of results and in saved models
    name: str  # in a sentence; also the kind that `condition_of` gives its headers
    unit = ""
    noun = "value"  # what a message calls one of its values
    aliases: tuple[str, ...] = ()  # what --vary and --map take beside the key
    row_label = ""  # a pattern for what else its row may be called in a pasted sheet
    usual: tuple[Any, ...] = ()  # the choices that the app offers; or for a number, its range
    is_chemical = True  # it changes retention factors, so only some models can follow it

    @abstractmethod
    def values_in(self, method: Method) -> list[Any]:
        """Empty if the method does not state it; several for a blend of modifiers."""

    @abstractmethod
    def read(self, cell: str, header: str = "") -> Any:
        """The value in a table's cell; None if the cell has none that qsrr knows."""

    @abstractmethod
    def applied(self, method: Method, value: Any) -> Method:
        """The method of a run that the user says had this value."""

    def varied_to(self, method: Method, value: Any) -> Method:
        """The method to run, if this value is to be tried instead of its own."""
        return method if self.values_in(method) == [value] else self.applied(method, value)

    def value_in(self, method: Method) -> Any:
        return " + ".join(self.values_in(method)) or None

    def worded(self, value: Any) -> str:
        return str(value)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def title(self) -> str:
        return self.label[0].upper() + self.label[1:] if self.name.islower() else self.label

    def heads(self, header: str) -> bool:
        condition = conditions.condition_of(header)
        return condition.kind == self.name if condition else words(header) == words(self.key)

    def contradicts(self, row: Method, given: Method) -> bool:
        return self.values_in(given) not in ([], self.values_in(row))

    def beyond(self, method: Method, measured: list[Any], strictly: bool) -> list[Any]:
        """The method's values that the measured ones do not cover."""
        return [value for value in self.values_in(method) if value not in measured]

    def checked(self, values: list[Any]) -> list[Any]:
        """What the user asks to vary it over, as a `span`."""
        found = [self.read(str(value)) for value in values]
        if not found or None in found:
            example = ",".join(self.usual)
            raise QsrrError(f"{self.key} takes {self.noun}s, such as {example}; not {values}")
        return self.span(found)

    def span(self, values: list[Any]) -> list[Any]:
        """The distinct names; or for a number, the lowest and the highest."""
        return list(dict.fromkeys(values))

    def levels(self, span: list[Any]) -> list[Any]:
        """The values that a search tries."""
        return span


class NumericFactor(Factor):
    """One whose values are numbers. By default its key is that of the method file."""

    marks = ""  # a pattern for what may stand beside the number in a cell
    limits: tuple[float, float]  # of what can be typed
    slider: tuple[float, float, float]  # the app's lowest, highest and step
    row_tolerance: float  # a row that is further from the method contradicts it
    run_tolerance: float  # a value this near the measured ones counts as measured
    domain_tolerance: float  # a value that is further from them is outside the domain
    ordinary_error: float  # what a robust method must withstand, either way
    search_limits: tuple[float, float]
    search_step: float
    search_decimals: int
    most_levels: int
    map_reach: float  # how far a map goes to either side, if the factor was not varied
    map_nodes: int

    def values_in(self, method: Method) -> list[Any]:
        return [] if (value := self.value_in(method)) is None else [value]

    def value_in(self, method: Method) -> Any:
        return getattr(method, self.key)

    def read(self, cell: str, header: str = "") -> float | None:
        value = parse_number(re.sub(self.marks, "", cell.casefold().replace(" ", "")))
        return None if math.isnan(value) else self.converted(value, "".join(words(header)))

    def converted(self, value: float, header: str) -> float:
        """From the unit that ends the header, such as ``temperaturek``, to the factor's own."""
        return value

    def applied(self, method: Method, value: Any) -> Method:
        return Method(**{self.key: value}).over(method)

    def varied_to(self, method: Method, value: float) -> Method:
        return self.applied(method, round(float(value), 3))

    def worded(self, value: float) -> str:
        return f"{value:g} {self.unit}" if self.unit else f"{self.name} {value:g}"

    def clipped(self, value: float) -> float:
        """An error or a map goes neither below zero nor beyond the limits."""
        return float(np.clip(value, max(self.limits[0], 0), self.limits[1]))

    def contradicts(self, row: Method, given: Method) -> bool:
        own, other = self.value_in(row), self.value_in(given)
        return None not in (own, other) and abs(own - other) > self.row_tolerance

    def beyond(self, method: Method, measured: list[Any], strictly: bool) -> list[Any]:
        slack = self.run_tolerance if strictly else self.domain_tolerance
        low, high = min(measured) - slack, max(measured) + slack
        return [value for value in self.values_in(method) if not low <= value <= high]

    def checked(self, values: list[Any]) -> list[Any]:
        low, high = self.search_limits
        are_within = all(isinstance(x, int | float) and low <= x <= high for x in values)
        if len(values) not in (1, 2) or not are_within:
            raise QsrrError(
                f"{self.key} takes one value or two limits, from {low} to {high}; not {values}"
            )
        return self.span(values)

    def span(self, values: list[Any]) -> list[Any]:
        return [float(min(values)), float(max(values))]

    def levels(self, span: list[Any]) -> list[Any]:
        low, high = span
        count = min(self.most_levels, math.ceil((high - low) / self.search_step) + 1)
        rounded = np.linspace(low, high, count).round(self.search_decimals)
        return sorted(set(rounded.clip(low, high).tolist()))


class Ph(NumericFactor):
    key = "ph"
    name = conditions.PH
    marks = "^ph"
    limits = search_limits = (0, 14)
    usual = (2.0, 10.0)
    slider = (2, 11, 0.1)
    row_tolerance = domain_tolerance = 0.35
    run_tolerance = 0.05
    ordinary_error = 0.1
    search_step = 0.1
    search_decimals = 1
    most_levels = 33
    map_reach = 1.0
    map_nodes = 25
    buffer_reach = 0.75

    def applied(self, method: Method, value: float) -> Method:
        return replace(method, a=replace(method.a, ph=value), b=replace(method.b, ph=None))

    def varied_to(self, method: Method, value: float) -> Method:
        """A pH far from the method's own needs another buffer, so its additives go."""
        if method.ph is None or abs(round(float(value), 3) - method.ph) > self.buffer_reach:
            a, b = (replace(one, additives=()) for one in (method.a, method.b))
            method = replace(method, a=a, b=b)
        return super().varied_to(method, value)


class Temperature(NumericFactor):
    key = "temperature_c"
    name = conditions.TEMPERATURE
    unit = "°C"
    aliases = ("temperature", "temp")
    row_label = r"(column )?temp(erature)?(_c)?|t(?= ?\(?°)"
    marks = "°?c?$"
    limits = (-20, 200)
    usual = (20.0, 60.0)
    slider = (20, 60, 1)
    row_tolerance = 1.0
    run_tolerance = 0.5
    domain_tolerance = 3.0
    ordinary_error = 2.0
    search_limits = (0, 150)
    search_step = 5.0
    search_decimals = 0
    most_levels = 4
    map_reach = 10.0
    map_nodes = 4

    def converted(self, value: float, header: str) -> float:
        return value - 273.15 if header.endswith("k") else value


class Flow(NumericFactor):
    """It is not chemical, so it is neither searched nor mapped, and needs no settings for that."""

    key = "flow_ml_min"
    name = conditions.FLOW
    unit = "mL/min"
    row_label = "flow rate"
    marks = "ml/min$"
    is_chemical = False
    limits = (1e-6, 1000)
    slider = (0.1, 3, 0.05)
    row_tolerance = 1e-6

    def converted(self, value: float, header: str) -> float:
        return value / 1000 if header.endswith(("ulmin", "μlmin")) else value

    def varied_to(self, method: Method, value: float) -> Method:
        return self.applied(method, value)  # rounding would lose a flow of nanolitres


class Modifier(Factor):
    key = "modifier"
    name = conditions.MODIFIER
    noun = "organic solvent"
    row_label = "organic( modifier)?|solvent"
    usual = ("acetonitrile", "methanol")

    def values_in(self, method: Method) -> list[str]:
        return method.modifiers

    def read(self, cell: str, header: str = "") -> str | None:
        return name if (name := solvent_name(cell)) != WATER else None

    def applied(self, method: Method, value: str) -> Method:
        return in_modifier(method, value)


class Buffer(Factor):
    """It is read only from a column that a caller asks for, and so is not among the `FACTORS`."""

    key = "buffer"
    name = conditions.ELUENT

    def heads(self, header: str) -> bool:
        return words(header) in (["buffer"], ["additive"])

    def values_in(self, method: Method) -> list[str]:
        return [additive.name for additive in method.a.contents()]

    def read(self, cell: str, header: str = "") -> str | None:
        """One that is named without an amount counts as 10 mM."""
        for text in (f"10 mM {cell}", cell):
            with suppress(QsrrError):
                read_additive(text)
                return text
        return None

    def applied(self, method: Method, value: str) -> Method:
        a, b = replace(method.a, additives=[value]), replace(method.b, additives=[])
        if {additive.name for additive in a.contents()} <= set(self.values_in(method)):
            return method
        return replace(method, a=replace(a, ph=None), b=replace(b, ph=None))


PH = Ph()
TEMPERATURE = Temperature()
MODIFIER = Modifier()
FLOW = Flow()
BUFFER = Buffer()
FACTORS: list[Factor] = [PH, TEMPERATURE, MODIFIER, FLOW]
"""In the order in which they are shown. They are applied last to first, so that the pH is set in
the final eluents."""


def factor_of(key: str) -> Factor:
    """
    >>> factor_of("ph").worded(3.0), factor_of("temperature_c").worded(30.0)
    ('pH 3', '30 °C')
    """
    return {factor.key: factor for factor in FACTORS}[key]


def factor_named(name: str) -> Factor:
    return {factor.name: factor for factor in (*FACTORS, BUFFER)}[name]


def key_of(typed: str) -> str:
    """
    >>> key_of("Temp"), key_of("gradient-time")
    ('temperature_c', 'gradient_time')
    """
    name = typed.strip().casefold().replace("-", "_")
    return next((factor.key for factor in FACTORS if name in factor.aliases), name)


def chemical_factors() -> list[Factor]:
    return [factor for factor in FACTORS if factor.is_chemical]


def numeric_factors(keys: Container[str]) -> dict[str, NumericFactor]:
    """Those of these factors whose values are numbers, by their keys."""
    return {one.key: one for one in FACTORS if isinstance(one, NumericFactor) and one.key in keys}


def factors_of(methods: Sequence[Method]) -> Factors:
    """The sorted values of each chemical factor that any of these methods states."""
    return {
        factor.key: sorted(values)
        for factor in chemical_factors()
        if (values := {value for one in methods for value in factor.values_in(one)})
    }


def with_factors(method: Method, values: Mapping[str, Any]) -> Method:
    """The method with each factor among the keys `varied_to` its value."""
    for factor in reversed(FACTORS):
        if factor.key in values:
            method = factor.varied_to(method, values[factor.key])
    return method


def in_modifier(method: Method, modifier: str) -> Method:
    return replace(method, a=_filled(method.a, modifier, 100.0), b=_filled(method.b, modifier, 0.0))


def _filled(bottle: Eluent, modifier: str, usual_water: float) -> Eluent:
    water = 100 * bottle.share(WATER) if bottle.solvents else usual_water
    return replace(bottle, solvents={WATER: water, modifier: 100 - water})
