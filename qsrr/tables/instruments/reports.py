"""Reports of peaks. Each reader returns no channels if the text is not of its kind."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise, zip_longest
from pathlib import PureWindowsPath

from qsrr.errors import QsrrError
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.instruments.channels import Channel, of_samples
from qsrr.tables.instruments.lines import MOST_TITLE_LINES, delimiter_in, split
from qsrr.tables.instruments.peak_lists import (
    BASE_OVER_HALF_HEIGHT,
    ListedPeak,
    channel_of_peaks,
    number_in,
)
from qsrr.tables.instruments.time_units import minutes_named_in

_CHEMSTATION_FILE = re.compile(r"Data File (.+\.D)\s*", re.I)
_CHEMSTATION_SIGNAL = re.compile(r"\s*Signal \d+: *(.+?)\s*")
_CHEMSTATION_RULE = re.compile(r"-+(\|-+)+\|?\s*")
_MASSLYNX_TITLE = re.compile(r"Quantify (Compound|Sample) Summary Report")
_MASSLYNX_BLOCK = re.compile(r'"?(Compound \d+|Sample Name):(.*?)(Sample ID:.*)?["\s,;]*')
_NOT_THE_TARGET = re.compile(r"Qualifier\b.*|ISTD( Results| Method)?|.*\bMethod")


def read_chemstation_report(lines: list[str], source: str) -> list[Channel]:
    injections: dict[str, dict[str, list[ListedPeak]]] = defaultdict(lambda: defaultdict(list))
    path, signal = "", "peaks"
    for row, line in enumerate(lines):
        if match := _CHEMSTATION_FILE.fullmatch(line):
            path = match[1]
        elif match := _CHEMSTATION_SIGNAL.fullmatch(line):
            signal = match[1]
        elif _CHEMSTATION_RULE.fullmatch(line) and row > 1 and "RetTime" in lines[row - 2]:
            # A table goes on after a page break; a second report repeats the same peaks.
            listed = injections[path][signal]
            known = {peak.rt_min for peak in listed}
            listed += [peak for peak in _chemstation_rows(lines, row) if peak.rt_min not in known]
    return of_samples(
        [
            (
                PureWindowsPath(path).stem,
                [channel_of_peaks(name, listed) for name, listed in signals.items() if listed],
            )
            for path, signals in injections.items()
        ]
    )


def _chemstation_rows(lines: list[str], rule: int) -> Iterator[ListedPeak]:
    """The rule under the headers marks where each column ends."""
    edges = [0, *(match.end() for match in re.finditer(r"\|", lines[rule])), None]

    def cells(line: str) -> list[str]:
        return [line[start:end].strip() for start, end in pairwise(edges)]

    headers, units = cells(lines[rule - 2]), cells(lines[rule - 1])
    factors = [minutes_named_in(unit) or 1 for unit in units]
    for row, line in enumerate(lines[rule + 1 :], rule + 2):
        if not re.match(r"\s*\d", line):
            return
        own: dict[str, float] = {}
        for header, factor, cell in zip(headers, factors, cells(line), strict=True):
            own.setdefault(header, 0.0 if cell == "-" else parse_number(cell) * factor)
        name = line[edges[headers.index("Name")] :].strip() if "Name" in headers else ""
        yield ListedPeak(
            row,
            "" if name == "?" else name,
            own.get("RetTime", math.nan),
            width_min=own.get("Width", math.nan) * BASE_OVER_HALF_HEIGHT,
            height=own.get("Height", math.nan),
            area=own.get("Area", math.nan),
        )


def read_masslynx_summary(lines: list[str], source: str) -> list[Channel]:
    """TargetLynx's and QuanLynx's: a block for each compound, or for each sample."""
    if not any(map(_MASSLYNX_TITLE.search, lines[:MOST_TITLE_LINES])):
        return []
    samples: dict[tuple[str, int], list[ListedPeak]] = defaultdict(list)
    seen: Counter[str] = Counter()  # samples of one name are told apart by their order
    kind, block, delimiter = "", "", "\t"
    header: list[str] = []
    for row, line in enumerate(lines, 1):
        if match := _MASSLYNX_BLOCK.fullmatch(line):
            kind, block, header = match[1], match[2].strip(), []
            seen = seen + Counter([block]) if kind == "Sample Name" else Counter()
        elif kind and not header and line.strip("\t,; "):
            delimiter = delimiter_in(line)
            header = split(line, delimiter)
            if not {"RT", "Found RT"} & set(header):
                raise QsrrError(
                    f"{source}, row {row}: this MassLynx summary has no column RT; add it to the"
                    " summary and export again"
                )
        elif header and re.match(r'"?\d', line):
            cells = dict(zip(header, split(line, delimiter), strict=False))
            name = cells.get("Name") or cells.get("Sample Text") or cells.get("Compound", "")
            if kind == "Sample Name":
                samples[block, seen[block]].append(_quantified(row, name, cells))
            else:
                seen[name] += 1
                samples[name, seen[name]].append(_quantified(row, block, cells))
    if not samples:
        raise QsrrError(f"{source} is a MassLynx summary that lists no results")
    return _of_samples([(name, listed) for (name, _), listed in samples.items()])


def read_masshunter_quant(lines: list[str], source: str) -> list[Channel]:
    """The batch table: two rows of headers, and a group of columns for each sample or compound."""
    filled = [(row, line) for row, line in enumerate(lines, 1) if line.strip("\t,; ")]
    for place, ((_, above), (_, below)) in enumerate(pairwise(filled[:10])):
        delimiter = delimiter_in(below)
        titles, header = split(above, delimiter), split(below, delimiter)
        first = next(filter(None, titles), "")
        is_batch = first in ("Sample", "Compound", "Compound Method") and len(titles) > 1
        if {"Area", "Resp."} & set(header):  # its first title may have been removed
            is_batch = is_batch or 1 < header.count("RT") <= sum(map(bool, titles))
        if is_batch and "RT" in header and {"Name", "Data File"} & set(header):
            rows = [(row, split(line, delimiter)) for row, line in filled[place + 2 :]]
            return _batch(_groups(titles, header), rows, rows_are_samples=first == "Sample")
    return []


def _groups(titles: list[str], header: list[str]) -> list[tuple[str, dict[str, int]]]:
    """Each title, and the place of each column under it."""
    groups: list[tuple[str, dict[str, int]]] = [("", {})]
    for column, (title, name) in enumerate(zip_longest(titles, header, fillvalue="")):
        if title and not (title == groups[-1][0] and name not in groups[-1][1]):
            groups.append((title, {}))
        groups[-1][1].setdefault(name, column)
    return groups if groups[0][1].keys() - {""} else groups[1:]


def _batch(
    groups: list[tuple[str, dict[str, int]]],
    rows: list[tuple[int, list[str]]],
    rows_are_samples: bool,
) -> list[Channel]:
    def under(columns: dict[str, int], cells: list[str]) -> dict[str, str]:
        return {name: cells[place] for name, place in columns.items() if place < len(cells)}

    results = [
        (title.removesuffix(" Results"), columns)
        for title, columns in groups[1:]
        if "RT" in columns and not _NOT_THE_TARGET.fullmatch(title)
    ]
    if rows_are_samples:  # an internal standard is repeated beside each of its compounds
        results = list(dict(results[::-1]).items())[::-1]
    samples: dict[tuple[int, str], list[ListedPeak]] = defaultdict(list)
    for row, cells in rows:
        about = under(groups[0][1], cells)
        label = about.get("Name") or about.get("Data File", "")
        if label.casefold() in ("total", "sum", "mean", "average"):
            continue
        for place, (title, columns) in enumerate(results):
            sample, compound = (
                ((row, label), title) if rows_are_samples else ((place, title), label)
            )
            samples[sample].append(_quantified(row, compound, under(columns, cells)))
    return _of_samples([(name, listed) for (_, name), listed in samples.items()])


def _quantified(row: int, compound: str, cells: Mapping[str, str]) -> ListedPeak:
    return ListedPeak(
        row,
        compound,
        number_in(cells, "Found RT", "RT"),
        width_min=number_in(cells, "FWHM") * BASE_OVER_HALF_HEIGHT,
        height=number_in(cells, "Height"),
        area=number_in(cells, "Area", "Resp."),
    )


def _of_samples(samples: list[tuple[str, list[ListedPeak]]]) -> list[Channel]:
    return of_samples([(name, [channel_of_peaks(name or "peaks", own)]) for name, own in samples])
