"""Text exports. Each reader returns no channels if the text is not of its kind."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from qsrr.errors import QsrrError
from qsrr.notes import warn
from qsrr.tables.instruments.channels import (
    FEWEST_POINTS,
    Channel,
    delimiter_of,
    is_point,
    minutes_per_unit,
    read_points,
    split,
)
from qsrr.tables.numbers import parse_number
from qsrr.tables.widths import WIDTH_KINDS

_SECTION = re.compile(r'"?\[([^\]]+)\]"?[\s,;]*')
_TRACE_SECTION = re.compile(r"(?:LC |PDA Multi |GC )?Chromatogram ?\((.+)\)")
_PEAK_SECTION = re.compile(r"Peak Table ?\((.+)\)")
_REPORT_SIGNAL = re.compile(r"\s*Signal \d+: *(.+?)\s*")
_REPORT_RULE = re.compile(r"-+(\|-+)+\|?\s*")
_OF_PEAKS = re.compile(r"area|width|height|peak|resolution|\brs|theta|name|smiles|rt_|ret", re.I)
_MOST_TITLE_LINES = 200


def _entries(lines: list[str], delimiter: str) -> dict[str, str]:
    return {cells[0]: cells[1] for line in lines if len(cells := split(line, delimiter)) > 1}


def _trace(
    name: str, lines: list[str], first_row: int, time_header: str, count: str, source: str
) -> Channel:
    points = read_points(lines, first_row, source)
    if len(points) < parse_number(count):
        warn(f"{source}: {name} has {len(points)} of its {count} points; is the file cut short?")
    return Channel.of_trace(name, minutes_per_unit(time_header) * points[:, 0], points[:, -1])


def read_labsolutions(lines: list[str], source: str) -> list[Channel]:
    """Its traces; or, if it has none, its peak tables."""
    starts = [row for row, line in enumerate(lines) if _SECTION.fullmatch(line)]
    traces, tables = [], []
    for start, end in pairwise([*starts, len(lines)]):
        title, body = lines[start].strip('"[] \t,;'), lines[start + 1 : end]
        top = next((row for row, line in enumerate(body[:20]) if "R.Time" in line), None)
        if top is None:
            continue
        delimiter = max("\t;,", key=body[top].count)
        if match := _TRACE_SECTION.fullmatch(title):
            about = _entries(body[:top], delimiter)
            count, header = about.get("# of Points", ""), split(body[top], delimiter)[0]
            trace = _trace(match[1], body[top + 1 :], start + top + 3, header, count, source)
            trace.frame["signal"] *= np.nan_to_num(
                parse_number(about.get("Intensity Multiplier", "")), nan=1
            )
            traces.append(trace)
        elif match := _PEAK_SECTION.fullmatch(title):
            header_cells, *rows = (split(line, delimiter) for line in body[top:] if line.strip())
            peaks = pd.DataFrame([dict(zip(header_cells, row, strict=False)) for row in rows])
            peaks = (
                peaks.reindex(columns=["R.Time", "Area", "Height"]).astype(str).map(parse_number)
            )
            area = peaks["Area"] / 60  # it is in seconds
            width = WIDTH_KINDS["base"] * area / peaks["Height"] / math.sqrt(2 * math.pi)
            columns = {
                "rt_min": peaks["R.Time"],
                "width_min": width,
                "height": peaks["Height"],
                "area": area,
            }
            tables.append(Channel(match[1], pd.DataFrame(columns)))
    return traces or tables


def read_chromeleon(lines: list[str], source: str) -> list[Channel]:
    marks = ("Chromatogram Data:", "Raw Data:")
    titles = [line.strip('"\t;, ') for line in lines[:_MOST_TITLE_LINES]]
    start = next((row for row, title in enumerate(titles) if title in marks), None)
    if start is None or start + 1 >= len(lines):
        return []
    delimiter = max("\t;,", key=lines[start + 1].count)
    about, header = _entries(lines[:start], delimiter), lines[start + 1].split(delimiter)[0]
    name, count = about.get("Channel", "signal"), about.get("Data Points", "")
    return [_trace(name, lines[start + 2 :], start + 3, header, count, source)]


def read_chemstation_report(lines: list[str], source: str) -> list[Channel]:
    channels: list[Channel] = []
    name = ""
    for row, line in enumerate(lines):
        if match := _REPORT_SIGNAL.fullmatch(line):
            name = match[1]
        elif _REPORT_RULE.fullmatch(line) and row > 1 and "RetTime" in lines[row - 2]:
            peaks = pd.DataFrame(_report_rows(lines, row, source))
            if channels and channels[-1].name == name:  # the table goes on after a page break
                peaks = pd.concat([channels.pop().frame, peaks], ignore_index=True)
            channels.append(Channel(name, peaks))
    return [Channel(one.name or "peaks", one.frame) for one in channels if len(one.frame)]


def _report_rows(lines: list[str], rule: int, source: str) -> Iterator[dict[str, float]]:
    """The rule under the headers marks where each column ends."""
    edges = [0, *(match.end() for match in re.finditer(r"\|", lines[rule])), None]

    def cells(line: str) -> list[str]:
        return [line[start:end].strip() for start, end in pairwise(edges)]

    headers, units = cells(lines[rule - 2]), cells(lines[rule - 1])
    for row, line in enumerate(lines[rule + 1 :], rule + 2):
        if not re.match(r"\s*\d", line):
            return
        own: dict[str, float] = {}
        for header, unit, cell in zip(headers, units, cells(line), strict=True):
            own.setdefault(header, parse_number(cell) * minutes_per_unit(unit))
        if math.isnan(own.get("RetTime", math.nan)):
            raise QsrrError(f"{source}, row {row}: the peak's RetTime is not a number")
        width = own.get("Width", math.nan) * WIDTH_KINDS["base"] / WIDTH_KINDS["half"]
        sizes = {name.lower(): own.get(name, math.nan) for name in ("Height", "Area")}
        yield {"rt_min": own["RetTime"], "width_min": width, **sizes}


def read_bare_trace(lines: list[str], source: str) -> list[Channel]:
    """Columns of numbers under any title: Empower's raw data, ChemStation's signals, and others."""
    delimiter = delimiter_of(lines)
    head = [split(line, delimiter) for line in lines[: _MOST_TITLE_LINES + 3]]
    start = next(
        (row for row in range(len(head) - 2) if all(map(is_point, head[row : row + 3]))), None
    )
    if start is None or len(lines) - start < FEWEST_POINTS:
        return []
    titles, width = [cells for cells in head[:start] if cells], len(head[start + 1])
    header = next((one for one in titles[::-1] if np.isnan([*map(parse_number, one)]).all()), [])
    is_empower = (
        len(titles) == 2 and "Channel" in titles[0] or "SampleName" in "".join(lines[:start])
    )
    wavelengths = next(
        (one[1:] for one in titles[::-1] if len(one) == width and is_point(one[1:2] * 2)), []
    )
    if not (is_empower or wavelengths) and (
        width > 2 and titles or _OF_PEAKS.search(" ".join(header))
    ):
        return []
    sample = [parse_number(cells[0]) for cells in head[start:] if is_point(cells)]
    steps = np.diff(sample)
    if not np.quantile(np.abs(steps - np.median(steps)), 0.75) < 0.3 * np.median(steps):
        return []  # a trace is sampled evenly
    points = read_points(lines[start:], start + 1, source)
    names = [f"{parse_number(one):g} nm" for one in wavelengths] or [
        str(n) for n in range(1, width)
    ]
    if is_empower and len(titles) == 2 and width == 2:
        names = [dict(zip(*titles, strict=False)).get("Channel", "signal")]
    minutes = points[:, 0] * (minutes_per_unit(header[0]) if header and not is_empower else 1.0)
    return [
        Channel.of_trace(name, minutes, one) for name, one in zip(names, points.T[1:], strict=False)
    ]
