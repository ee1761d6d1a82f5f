"""One detector's record of a run, and the blocks of numbers that traces are written as."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qsrr.arrays import Floats
from qsrr.notes import some_of, warn
from qsrr.tables.numbers import parse_number

FEWEST_POINTS = 20
_DELIMITERS = ("\t", ";", "|", ",", " ")
_SECONDS = re.compile(r"(?<![a-z])(s|secs?|seconds)(?![a-z])", re.I)


@dataclass(frozen=True)
class Channel:
    """A trace, of `time_min` and `signal`; or peaks, with the columns of `qsrr peaks`."""

    name: str
    frame: pd.DataFrame

    @classmethod
    def of_trace(cls, name: str, minutes: Floats, signal: Floats) -> "Channel":
        return cls(name, pd.DataFrame({"time_min": minutes, "signal": signal}))

    @property
    def is_trace(self) -> bool:
        return "signal" in self.frame


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    cells = (
        next(csv.reader([line], delimiter=delimiter), []) if '"' in line else line.split(delimiter)
    )
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def is_point(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and math.isfinite(parse_number(cells[0]) + parse_number(cells[-1]))


def delimiter_of(lines: Sequence[str]) -> str:
    """The first that makes most lines into points; a comma may also be the decimal mark."""
    sample = lines[:: max(1, len(lines) // 50)]
    return max(_DELIMITERS, key=lambda one: sum(is_point(split(line, one)) for line in sample))


def minutes_per_unit(header: str) -> float:
    return 1 / 60 if _SECONDS.search(header) and "min" not in header.casefold() else 1.0


def read_points(lines: Sequence[str], first_row: int, source: str) -> Floats:
    """The lines' numbers. Lines that are not points of the trace are skipped, and named."""
    delimiter = delimiter_of(lines)
    cells = {row: split(line, delimiter) for row, line in enumerate(lines, first_row)}
    cells = {row: own for row, own in cells.items() if own}
    points = {row: own for row, own in cells.items() if is_point(own)}
    width = int(np.median([len(own) for own in points.values()] or [2]))
    points = {row: own for row, own in points.items() if len(own) == width}
    if skipped := [row for row in cells if row not in points]:
        warn(f"{source}: rows without a time and a signal are skipped: {some_of(skipped)}.")
    numbers = [[parse_number(cell) for cell in own] for own in points.values()]
    return np.array(numbers).reshape(-1, width)
