"""Traces side by side in one text, where each has its own column of times."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qsrr.arrays import Floats
from qsrr.feedback import some_of
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.instruments.channels import Channel
from qsrr.tables.instruments.lines import (
    delimiter_in,
    delimiter_of,
    is_point,
    is_sampled_evenly,
    split,
)
from qsrr.tables.instruments.texts import SIZE_OF_PEAKS, is_of_the_system
from qsrr.tables.instruments.time_units import unit_of_times, why_no_times

_TIME_COLUMN = re.compile(
    r"(?!.*l ?/ ?min)"  # a flow, in mL/min
    r"(.*?)[\W_]*(?<![a-z])((retention|ret\.?) ?time|time|rt|min|minutes)(?![a-z])",
    re.I,
)
_MOST_TITLE_LINES = 10
_ROWS_TO_JUDGE_BY = 100


@dataclass(frozen=True)
class _Block:
    """`header` is empty if the columns have none; `above` may hold a title for each trace."""

    above: list[str]
    header: list[str]
    rows: list[list[str]]
    first_row: int

    def numbers(self, column: int) -> Floats:
        return np.array([parse_number("".join(own[column : column + 1])) for own in self.rows])

    def is_clock(self, column: int) -> bool:
        numbers = self.numbers(column)
        numbers = numbers[np.isfinite(numbers)]
        return is_sampled_evenly(numbers) and bool((np.diff(numbers) >= 0).all())


def read_side_by_side(lines: list[str], source: str) -> list[Channel]:
    """No channels unless there are several columns of times. The traces may differ in length."""
    usual, widest_title = delimiter_of(lines), 0
    for top, line in enumerate(lines[:_MOST_TITLE_LINES]):
        is_bare = is_point(split(line, usual))
        if is_bare and widest_title >= len(split(line, usual)):
            break  # the columns have headers, which have been tried
        delimiter = usual if is_bare else delimiter_in(line)
        header = [] if is_bare else split(line, delimiter)
        widest_title, start = max(widest_title, len(header)), top + (not is_bare)
        above = split(lines[top - 1], delimiter) if top and header else []
        head = [split(one, delimiter) for one in lines[start : start + _ROWS_TO_JUDGE_BY]]
        signals = _signals_by_time(_Block(above, header, head, start + 1)) if line.strip() else {}
        if len(signals) > 1 and all(signals.values()) and not SIZE_OF_PEAKS.search(line):
            rows = [split(one, delimiter) for one in lines[start:]]
            block = _Block(above, header, rows, start + 1)
            traces = [_trace(block, x, y, own, source) for x, own in signals.items() for y in own]
            is_even = all(is_sampled_evenly(one.frame["time_min"].to_numpy()) for one in traces)
            if is_even and (header or all(map(block.is_clock, signals))):
                return traces
        if is_bare:
            break
    return []


def _signals_by_time(block: _Block) -> dict[int, list[int]]:
    """For each column of times, the columns of numbers up to the next."""
    header = block.header
    places = range(len(header) or len(block.rows[0]) if block.rows else 0)
    named = [one for one in places if not header or header[one]]
    filled = [one for one in named if np.isfinite(block.numbers(one)).any()]
    times = [one for one in filled if header and _TIME_COLUMN.match(header[one][:200])]
    if len(times) < 2 and len(filled) > 3:
        # X, Y, X, Y or X1, Y1, X2, Y2. Under a header of its own, a rising column may be %B.
        stems = [re.sub(r"[\d\W_]", "", cell) for cell in header] or [""] * len(places)
        alike = [one for one in filled[:-1] if stems[one] == stems[filled[0]]]
        times = [one for one in alike if block.is_clock(one)] if block.is_clock(alike[0]) else []
    if times[:1] != filled[:1]:
        return {}
    ranges = pairwise([*times, len(places)])
    return {x: [one for one in filled if x < one < end] for x, end in ranges}


def _trace(block: _Block, x: int, y: int, signals: list[int], source: str) -> Channel:
    times, signal = block.numbers(x), block.numbers(y)
    is_sound = np.isfinite(times + signal)
    skipped = [
        block.first_row + row
        for row in np.flatnonzero(~is_sound)
        if any(block.rows[row][x : y + 1 : y - x])
    ]
    remarks = [f"rows without a time and a signal are skipped: {some_of(skipped)}."] * bool(skipped)
    name, of_times = str(y), ""
    if block.header:
        match = _TIME_COLUMN.match(block.header[x])
        title = "".join(block.above[x : y + 1 : y - x]) if len(block.above) > 1 else ""
        title = (match[1] if match else "") or title
        name = title if title and len(signals) == 1 else f"{title} {block.header[y]}".strip()
        of_times = block.header[x][match.end(1) if match else 0 :]
    elif x:
        remarks.append(f"column {x + 1} rises evenly, and is read as the times of column {y + 1}.")
    unit = unit_of_times(of_times, source)
    return Channel.of_trace(
        name,
        times[is_sound] * (unit or 1),
        signal[is_sound],
        is_secondary=is_of_the_system(name),
        lacks_time_unit=unit is None,
        why_no_times=why_no_times(of_times),
        remarks=tuple(remarks),
    )
