"""The peaks that a data system's report lists, without the compounds that it did not find."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from qsrr.feedback import some_of
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.instruments.channels import Channel
from qsrr.tables.peaks.widths import WIDTH_KINDS

BASE_OVER_HALF_HEIGHT = WIDTH_KINDS["base"] / WIDTH_KINDS["half"]


@dataclass(frozen=True)
class ListedPeak:
    """`row` is the file's line. `width_min` is at the base."""

    row: int
    name: str
    rt_min: float
    width_min: float = math.nan
    height: float = math.nan
    area: float = math.nan


def number_in(cells: Mapping[str, str], *headers: str) -> float:
    """Under the first of the headers that the row has."""
    return parse_number(next((cells[header] for header in headers if header in cells), ""))


def channel_of_peaks(name: str, listed: Sequence[ListedPeak]) -> Channel:
    """A compound that was not found has no time, or its expected time and no area or height."""
    has_sizes = any(peak.area >= 0 or peak.height >= 0 for peak in listed)
    found, absent = [], []
    for peak in listed:
        if peak.rt_min > 0 and (peak.area > 0 or peak.height > 0 or not has_sizes):
            found.append(peak)
        else:
            absent.append(f"{peak.name} (row {peak.row})" if peak.name else f"row {peak.row}")
    frame = pd.DataFrame(
        [vars(peak) for peak in found],
        index=[peak.row for peak in found],
        columns=["rt_min", "width_min", "height", "area", "name"],
    )
    verb = "is" if len(absent) == 1 else "are"
    remark = f"the report gives no peak for {some_of(absent, 20)}, which {verb} left out."
    empty = [header for header in ("name", "width_min") if not frame[header].any()]
    return Channel(name, frame.drop(columns=empty), remarks=(remark,) if absent else ())
