"""Numbers as people type them: decimal commas, grouped thousands, a unit after the digits."""

import math
import re
import unicodedata
from collections import Counter

import numpy as np

from qsrr.arrays import Floats
from qsrr.errors import QsrrError
from qsrr.tables.columns.headers import INDEX, RETENTION, RareUnit, rare_time_unit
from qsrr.tables.table import Table
from qsrr.units import FRACTION

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*([.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SUFFIXES = {"%": "%", FRACTION: "%", "mM": "mm"}
_SPREAD = re.compile(r"\s*(±|\+/?-)\s*[\d.,]+\s*%?")
_MINUTES_IN = {
    **dict.fromkeys(("min", "mins", "minute", "minutes", "m"), 1.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
    **dict.fromkeys(("ms", "msec", "msecs", "millisecond", "milliseconds"), 1 / 60_000),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
}
_WITH_UNIT = re.compile(rf"(.*?[\d.])\s*[(\[]?({'|'.join(_MINUTES_IN)})\.?[)\]]?", re.I)
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,3}):([0-5]\d(?:[.,]\d+)?)(?:\s*min)?", re.I)
_MINUTES_AND_SECONDS = re.compile(r"()(\d+)\s*m(?:in)?\s*(\d+(?:[.,]\d+)?)\s*s(?:ec)?", re.I)
_HOURS_AND_MINUTES = re.compile(r"(\d+)\s*h\s*(\d+(?:[.,]\d+)?)\s*m(?:in)?", re.I)
_DURATION = re.compile(r"PT([\d.]+)([HMS])")  # as mzXML writes it


def parse_number(text: str) -> float:
    """One cell as a finite number, or NaN. A lone comma is a decimal mark.

    >>> [parse_number(text) for text in ("1,5", "1.234,5", "1 234.5", "−2e-1", "n.d.")]
    [1.5, 1234.5, 1234.5, -0.2, nan]
    """
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    text = text.strip().removeprefix("'")
    grouped = _GROUPED.fullmatch(text)
    if grouped and not _EITHER.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    value = float(text) if _NUMBER.fullmatch(text) else math.nan
    return value if math.isfinite(value) else math.nan


def minutes_in(unit: str) -> float:
    """The length of a unit of time in minutes; NaN for any other text."""
    return _MINUTES_IN.get(unit.strip(" .()[]").lower(), math.nan)


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(cell) is not None


def split_time(cell: str) -> tuple[str, float]:
    """A time's number, and the length in minutes of the unit that the cell gives, or NaN.

    >>> [split_time(cell) for cell in ("2:30", "4.5 ± 0.1 min", "4.5")]
    [('2.5000000', 1.0), ('4.5', 1.0), ('4.5', nan)]
    """
    cell = _SPREAD.sub("", cell, count=1).removeprefix("'")
    if match := _CLOCK.fullmatch(cell) or _MINUTES_AND_SECONDS.fullmatch(cell):
        hours, minutes, seconds = (parse_number(part or "0") for part in match.groups())
        # A spreadsheet saves a typed 2:30 as 02:30:00, which is no time of two and a half hours.
        if hours and not seconds:
            return cell, math.nan
        return f"{60 * hours + minutes + seconds / 60:.7f}", 1.0
    if match := _HOURS_AND_MINUTES.fullmatch(cell):
        return f"{60 * int(match[1]) + parse_number(match[2]):.7f}", 1.0
    if match := _DURATION.fullmatch(cell) or _WITH_UNIT.fullmatch(cell):
        return match[1], minutes_in(match[2])
    return cell, math.nan


def rare_unit_of(table: Table, column: str) -> RareUnit | None:
    """The hours or milliseconds of a header, unless the user has given the times' unit."""
    rare = rare_time_unit(column)
    return (
        None if rare and rare.meaning.role == RETENTION and table.options.retention_kind else rare
    )


def _bare(cells: list[str], unit: str, rare: RareUnit | None = None) -> tuple[list[str], Floats]:
    """The cells without unit or ± spread, and the factor that puts each in the column's unit."""
    if unit.startswith("rt"):
        parts = [split_time(cell) for cell in cells]
        lengths = np.array([length for _, length in parts])
        lengths = np.nan_to_num(lengths, nan=rare.minutes) if rare else lengths
        lengths = lengths * (60 if unit == "rt_s" else 1)
        return [text for text, _ in parts], np.nan_to_num(lengths, nan=1.0)
    suffix = _SUFFIXES.get(unit, "")
    cells = [_SPREAD.sub("", cell, count=1) for cell in cells]
    marked = [bool(suffix) and cell.lower().endswith(suffix) for cell in cells]
    bare = [
        cell[: -len(suffix)].strip() if has else cell
        for cell, has in zip(cells, marked, strict=True)
    ]
    return bare, np.where(marked, 0.01 if unit == FRACTION else 1.0, 1.0)


def read_numbers(table: Table, column: str, unit: str = "") -> tuple[Floats, list[str]]:
    """A column's values in `unit`, and for each cell that has none, why."""
    cells = table.text(column)
    bare, factors = _bare(cells, unit, rare_unit_of(table, column))
    values = np.array([parse_number(cell) for cell in bare], dtype=float)
    values = np.where(factors == 1, values, values / (1 / factors))
    faults = [
        "" if known else f"{column} is " + _why_no_number(cell)
        for cell, known in zip(cells, np.isfinite(values), strict=True)
    ]
    either = [index for index, cell in enumerate(bare) if _EITHER.fullmatch(cell)]
    if unit == INDEX:  # none is below 10, so the mark in 1,220 groups thousands
        grouped = [index for index in either if values[index] < 10]
        values[grouped] = (values[grouped] * 1000).round()
        either = [index for index in either if index not in set(grouped)]
    usual = decimal_mark(table, column, unit) if either else ""
    for index in (index for index in either if bare[index][-4] != usual):
        values[index] = np.nan
        faults[index] = f"{column} is '{cells[index]}', whose mark may be decimal or thousands"
    return values, faults


def _why_no_number(cell: str) -> str:
    if is_clock(cell) and cell.count(":") == 2:
        return f"'{cell}', which may be hours or minutes; write it in minutes"
    return f"'{cell[:30]}', not a number" if cell else "empty"


def decimal_mark(table: Table, column: str, unit: str = "") -> str:
    """How a column marks decimals, which settles what cells such as 1,234 may be."""
    cells = _bare(table.survey.text(column), unit)[0]
    numbers = [cell for cell in cells if math.isfinite(parse_number(cell))]
    clear = [cell for cell in numbers if not _EITHER.fullmatch(cell)]
    marks = Counter(mark[-1] for cell in clear if (mark := re.findall("[.,]", cell)))
    if not marks and any(len(cell.lstrip("+-")) >= 3 and cell.isdigit() for cell in clear):
        marks = Counter(".")  # 987 beside 1,234
    marks = marks or Counter(cell[-4] for cell in numbers if _EITHER.fullmatch(cell))
    return marks.most_common(1)[0][0] if marks else "."


def required_numbers(table: Table, column: str, unit: str = "") -> Floats:
    values, faults = read_numbers(table, column, unit)
    for index, fault in enumerate(faults):
        if fault:
            raise QsrrError(f"{table.where(index)}: {fault}")
    return values
