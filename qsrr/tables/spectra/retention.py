"""The times and indices in a record: their units, and whether they were measured."""

import math
import re
from typing import NamedTuple

from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.spectra.keys import MARKS, MINUTES, SECONDS, unit_of
from qsrr.tables.spectra.records import Field, Spectrum

_WITH_UNIT = re.compile(
    r"([^\s(]*\d\.?)\s*[(\[]?(m|mins?|minutes?|s|secs?|seconds?)\.?[)\]]?(\s*\(.*\))?", re.I
)
_NIST_INDEX = re.compile(r"([A-Za-z]+)=(\d+\.?\d*)")


class Reading(NamedTuple):
    """`number` is NaN where the text is none, and `unit` empty where nothing states it."""

    field: Field
    number: float
    unit: str = ""
    has_unit_in_value: bool = False
    phase: str = ""
    """The class of column that NIST names before an index."""

    @property
    def is_placeholder(self) -> bool:
        return self.number <= 0 or not any(letter.isdigit() for letter in self.field.value)


def reading_of(field: Field) -> Reading:
    if match := _WITH_UNIT.fullmatch(field.value.strip()):
        unit = SECONDS if match[2][0] in "sS" else MINUTES
        return Reading(field, parse_number(match[1]), unit, True)
    if match := _NIST_INDEX.match(field.value):
        return Reading(field, float(match[2]), phase=match[1])
    return Reading(field, parse_number(field.value), unit_of(field.key))


def in_unit(time: float, unit: str, wanted: str) -> float:
    if unit == wanted:
        return time
    return time * 60 if wanted == SECONDS else time / 60


def is_predicted(spectrum: Spectrum, reading: Reading) -> bool:
    """Whether qsrr wrote this value. One that was typed over it since is a measurement."""
    marks = spectrum.having(MARKS[reading.field.header])
    written = parse_number(marks[0].value.partition(" ")[0].rstrip(",")) if marks else math.nan
    # Other programs may have changed the unit.
    return any(math.isclose(reading.number, written * f, rel_tol=1e-5) for f in (1, 60, 1 / 60))


def best_reading(spectrum: Spectrum, quantity: str) -> Reading | None:
    """Of several fields, a measured one; of several such, one that states its unit."""

    def rank(one: Reading) -> tuple[bool, ...]:
        return one.is_placeholder, is_predicted(spectrum, one), not one.unit

    return min(map(reading_of, spectrum.having(quantity)), key=rank, default=None)


def measured_reading(spectrum: Spectrum, quantity: str) -> Reading | None:
    best = best_reading(spectrum, quantity)
    return None if best is None or best.is_placeholder or is_predicted(spectrum, best) else best
