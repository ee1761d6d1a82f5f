"""Checks of a method's keys and values. Each error names the key and what it takes."""

import math
from collections.abc import Collection, Mapping
from dataclasses import fields
from difflib import get_close_matches
from numbers import Real
from typing import Any, TypeVar

from qsrr.errors import QsrrError

Part = TypeVar("Part")
PORE_SIZE = "That is probably the pore size in Å; give the particle size, such as 1.8 or 5 µm"
# For a value that is refused: its other units, their factors and offsets, and the usual values.
_OTHER_UNITS: dict[str, tuple[dict[str, tuple[float, float]], float, float]] = {
    "temperature_c": ({"kelvin": (1, -273.15)}, 0, 100),
    "dwell_ml": ({"µL": (1e-3, 0)}, 0, 20),
    "flow_ml_min": ({"nL/min": (1e-6, 0)}, 0, 0.1),
    "length_mm": ({"metres": (1e3, 0)}, 10, 1000),
    "diameter_mm": ({"metres": (1e3, 0), "µm": (1e-3, 0)}, 1, 10),
    "particle_um": ({"mm": (1e3, 0), "metres": (1e6, 0), "nm": (1e-3, 0), "Å": (1e-4, 0)}, 1.2, 12),
    "porosity": ({"percent": (0.01, 0)}, 0.2, 1),
}


def unknown(what: str, given: str, choices: Collection[str]) -> QsrrError:
    close = get_close_matches(given.casefold(), list(choices), n=1)
    hint = f" (did you mean '{close[0]}'?)" if close else ""
    return QsrrError(f"'{given}' is no {what}{hint}; choose from {', '.join(choices)}")


def known_keys(given: Mapping[str, Any], choices: Collection[str]) -> dict[str, Any]:
    """The same entries, with keys in small letters."""
    entries = {str(key).casefold(): value for key, value in given.items()}
    for key in (key for key in given if str(key).casefold() not in choices):
        raise unknown("key here", key, choices)
    if len(entries) < len(given):
        raise QsrrError("a key is given twice, in different letter case")
    return entries


def section(kind: type[Part], key: str, given: object) -> Part:
    """A section of the method, such as its column, given as an object or as a table of keys."""
    if isinstance(given, kind):
        return given
    names = [part.name for part in fields(kind)]  # type: ignore[arg-type]
    if not isinstance(given, Mapping):
        raise QsrrError(f"{key} is a table, [{key}], with the keys {', '.join(names)}")
    try:
        return kind(**known_keys(given, names))
    except QsrrError as error:
        raise QsrrError(f"[{key}]: {error}") from None


def number(key: str, value: object, low: float, high: float, unit: str = "") -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not low <= float(value) <= high:  # type: ignore[arg-type]
        limits = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of {low:g} or more"
        hint = _likely_unit(key, float(value), unit) if is_number else ""  # type: ignore[arg-type]
        raise QsrrError(f"{key} takes a number {limits}{unit and ' ' + unit}, not {value!r}{hint}")
    return float(value)  # type: ignore[arg-type]


def _likely_unit(key: str, value: float, unit: str) -> str:
    others, low, high = _OTHER_UNITS.get(key, ({}, 0, 0))
    for other, (factor, offset) in others.items():
        if low < (right := value * factor + offset) <= high:
            return f". It is probably in {other}: that would be {right:.4g} {unit}".rstrip()
    return f". {PORE_SIZE}" if key == "particle_um" and 200 < value <= 1200 else ""


def check_numbers(part: object, limits: Mapping[str, tuple[float, float, str]]) -> None:
    """Check the numbers that a frozen record has, and store them as floats."""
    for key, (low, high, unit) in limits.items():
        if (value := getattr(part, key)) is not None:
            object.__setattr__(part, key, number(key, value, low, high, unit))
