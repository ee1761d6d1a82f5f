"""Cells and blocks of numbers in the lines of a text export."""

import csv
import math
from collections.abc import Sequence

import numpy as np

from qsrr.arrays import Floats
from qsrr.feedback import some_of, warn
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.instruments.channels import FEWEST_POINTS

MOST_TITLE_LINES = 200
_DELIMITERS = ("\t", ";", "|", ",", " ")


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


def delimiter_in(header: str) -> str:
    return max("\t;,|", key=header.count)


def entries(lines: Sequence[str], delimiter: str) -> dict[str, str]:
    """Of lines that give a key and its value."""
    return {cells[0]: cells[1] for line in lines if len(cells := split(line, delimiter)) > 1}


def remarks_on_count(name: str, points: Floats, stated: str) -> tuple[str, ...]:
    if not len(points) < parse_number(stated):
        return ()
    return (f"{name} has {len(points)} of its {stated} points; is the file cut short?",)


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
    # The times show the decimal mark, so the other mark groups a signal's thousands.
    marks = {
        mark for own in points.values() for cell in own[:-1][:2] for mark in ".," if mark in cell
    }
    grouping = {".": ",", ",": "."}[marks.pop()] if len(marks) == 1 else None

    def number(cell: str) -> float:
        is_grouped = cell[-4:-3] == grouping and not cell.startswith(("0", "-0"))
        return parse_number(cell.replace(cell[-4], "") if is_grouped else cell)

    numbers = [list(map(number, own)) for own in points.values()]
    return np.array(numbers).reshape(-1, width)


def is_sampled_evenly(times: Floats) -> bool:
    """As a trace is, and a list of peaks is not. Two kinds of scan may take turns."""
    if len(times) < FEWEST_POINTS - 3:
        return False
    return any(
        np.quantile(np.abs(steps - np.median(steps)), 0.75) < 0.3 * np.median(steps)
        for steps in (np.diff(times[::every]) for every in (1, 2, 3))
        if len(steps) >= FEWEST_POINTS - 4
    )
