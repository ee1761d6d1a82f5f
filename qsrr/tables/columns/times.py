"""Times in minutes, whether the cell, a column of units, the header or the user gives the unit."""

import math
import re

import numpy as np

from qsrr.arrays import Floats
from qsrr.errors import QsrrError
from qsrr.tables.columns.headers import MILLISECONDS, TIME_OF_NO_UNIT, words
from qsrr.tables.columns.numbers import minutes_in, rare_unit_of, read_numbers, split_time
from qsrr.tables.table import Table

MINUTES, SECONDS = "rt_min", "rt_s"
LONGEST_LIKELY_MINUTES = 200.0
_THOUSANDS = re.compile(r"\d,\d{3}")
_UNIT_HEADER = re.compile(r"(rt|tr|time|retention|retentiontime|rettime)?units?(rt|time)?")


def unit_column(table: Table) -> str | None:
    """A column such as `rt_units`; a bare `unit` only if it mostly holds units of time."""
    for header in table.columns:
        if match := _UNIT_HEADER.fullmatch("".join(words(header))):
            units = [minutes_in(cell) for cell in table.text(header) if cell]
            if units and (match[1] or match[2] or np.isfinite(units).mean() > 0.5):
                return header
    return None


def own_units(table: Table, header: str, units: str | None) -> Floats:
    """The length in minutes of the unit that each row gives for itself, or NaN."""
    beside = table.text(units) if units else [""] * len(table)
    pairs = zip((split_time(cell)[1] for cell in table.text(header)), beside, strict=True)
    return np.array([minutes_in(unit) if math.isnan(own) else own for own, unit in pairs])


def read_minutes(
    table: Table, header: str, kind: str, units: str | None = None
) -> tuple[Floats, list[str]]:
    """`kind` is the unit of rows that give none; if it is unknown, they are refused."""
    values, faults = read_numbers(table, header, MINUTES)
    in_cell = np.isfinite([split_time(cell)[1] for cell in table.text(header)])
    usual = {MINUTES: 1.0, SECONDS: 1 / 60}.get(kind, np.nan)
    in_cell |= rare_unit_of(table, header) is not None
    lengths = np.where(in_cell, 1.0, own_units(table, header, units))
    has_unit = np.array([bool(cell) for cell in table.text(units)]) if units else in_cell
    lengths = np.where(np.isnan(lengths) & ~has_unit, usual, lengths)
    unknown = np.flatnonzero(np.isfinite(values) & np.isnan(lengths)).tolist()
    own = own_units(table.survey, header, units) if unknown else values[:0]
    other = "hours" if (own > 1).any() else MILLISECONDS if (own < 1 / 60).any() else "seconds"
    for row in unknown:
        faults[row] = (
            f"{units} is neither minutes nor seconds, nor ms or h"
            if has_unit[row]
            else f"{header} has no unit, and other rows are in {other}; give --retention-kind"
        )
    if kind == SECONDS and all(map(_THOUSANDS.fullmatch, filter(None, table.survey.text(header)))):
        reason = "whose comma may be decimal or thousands; save the times without it"
        return values * np.nan, [f"{header} is '{cell}', {reason}" for cell in table.text(header)]
    return values / (1 / lengths), faults


def settle_unit(table: Table, header: str, kind: str, units: str | None = None) -> str:
    """The unit of the rows that give none: minutes, unless other rows or their size say not."""
    values, own = read_numbers(table, header, MINUTES)[0], own_units(table, header, units)
    bare, rare = values[np.isnan(own) & (values > 0)], rare_unit_of(table, header)
    if rare and rare.name == MILLISECONDS and len(bare) and bare.max() < 1 / 60:
        raise QsrrError(
            f"{table.source}: '{header}' says milliseconds, but no time in it reaches a second; "
            "correct the header, or give --retention-kind rt_min or rt_s"
        )
    if kind != TIME_OF_NO_UNIT:
        return kind
    if ((own < 1) | (own > 1)).any():
        return TIME_OF_NO_UNIT
    if len(bare) and np.median(bare) > 60 * LONGEST_LIKELY_MINUTES:
        raise QsrrError(
            f"{table.source}: '{header}' has no unit and looks like milliseconds; if so, end the "
            "header with (ms). If not, give --retention-kind rt_s, or rt_min"
        )
    if len(bare) and np.quantile(bare, 0.9, method="lower") > LONGEST_LIKELY_MINUTES:
        raise QsrrError(
            f"{table.source}: '{header}' has no unit and looks like seconds, as in row"
            f" {table.rows[int(np.nanargmax(np.where(np.isnan(own), values, 0)))]}; "
            "give --retention-kind rt_s, or rt_min"
        )
    return MINUTES


def check_unit_column(table: Table, header: str, kind: str, units: str) -> None:
    """A column of units that contradicts the header or the flag on every row."""
    lengths = {minutes_in(cell) for cell in table.text(units) if cell}
    rare = rare_unit_of(table, header)
    said = rare.minutes if rare else {MINUTES: 1.0, SECONDS: 1 / 60}.get(kind)
    if said and len(lengths) == 1 and lengths != {said} and not math.isnan(min(lengths)):
        kind = f"in {rare.name}" if rare else kind
        raise QsrrError(
            f"{table.source}: '{header}' is said to be {kind}, but the column '{units}' gives "
            "another unit; correct one of them"
        )
