"""The ASCII files of Shimadzu's LabSolutions and GCMSsolution, in sections such as [Header]."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import PureWindowsPath

import numpy as np

from qsrr.errors import QsrrError
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.instruments.channels import NANOMETRES, Channel, channels_of_spectra, of_samples
from qsrr.tables.instruments.lines import (
    delimiter_in,
    entries,
    read_points,
    remarks_on_count,
    split,
)
from qsrr.tables.instruments.peak_lists import ListedPeak, channel_of_peaks, number_in
from qsrr.tables.instruments.time_units import unit_of_times
from qsrr.tables.peaks.widths import WIDTH_KINDS

_TITLE = re.compile(r'"?\[([^\]]+)\]"?[\s,;]*')
_TRACE = re.compile(r"(?:LC |PDA Multi |GC )?Chromatogram ?\((.+)\)")
_PEAKS = re.compile(r"Peak Table ?\((.+)\)")
_COMPOUNDS = re.compile(r"Compound Results ?\((.+)\)")
_MS_TABLES = ("MS Quantitative Results", "MC Peak Table")
_TIME_HEADER = re.compile(r"R(et)?\. ?Time")


@dataclass(frozen=True)
class _Section:
    """`about` is what stands between the title and the header; `body` starts in `first_row`."""

    title: str
    about: dict[str, str]
    header: list[str]
    delimiter: str
    body: list[str]
    first_row: int


def read_labsolutions(lines: list[str], source: str) -> list[Channel]:
    """Its traces; or, if it has none, its peak tables. A batch's file has several injections."""
    starts = [row for row, line in enumerate(lines) if _TITLE.fullmatch(line)]
    injections: list[tuple[str, list[_Section]]] = [("", [])]
    for start, end in pairwise([*starts, len(lines)]):
        title, body = lines[start].strip('"[] \t,;'), lines[start + 1 : end]
        if title == "Header":
            path = next((line for line in body if "Data File Name" in line), "").strip('"\t;, ')
            injections.append((PureWindowsPath(re.split('[\t;,"]', path)[-1]).stem, []))
        top = next((row for row, line in enumerate(body[:20]) if _TIME_HEADER.search(line)), None)
        if top is not None:
            delimiter = delimiter_in(body[top])
            about, header = entries(body[:top], delimiter), split(body[top], delimiter)
            section = _Section(title, about, header, delimiter, body[top + 1 :], start + top + 3)
            injections[-1][1].append(section)
    return of_samples([(name, _channels(own, source)) for name, own in injections])


def _channels(sections: list[_Section], source: str) -> list[Channel]:
    traces, tables, compounds = [], [], []
    for section in sections:
        if match := _TRACE.fullmatch(section.title):
            traces.append(_trace(match[1], section, source))
        elif section.title == "MS Chromatogram":
            name = section.about.get("m/z") or section.about.get("Mass") or "TIC"
            traces.append(_trace(name, section, source, is_secondary="TIC" not in name))
        elif match := _PEAKS.fullmatch(section.title):
            tables.append(_peaks(match[1], section, area_factor=1 / 60))  # it is in seconds
        elif match := _COMPOUNDS.fullmatch(section.title):
            compounds.append(_peaks(match[1], section, area_factor=1 / 60))
        elif section.title in _MS_TABLES:
            tables.append(_peaks(section.title, section, area_factor=1))
    spectra = [
        channel
        for section in sections
        if section.title == "PDA 3D"
        for channel in _spectra(section, source, is_secondary=bool(traces))
    ]
    return traces + spectra or tables or compounds


def _trace(name: str, section: _Section, source: str, is_secondary: bool = False) -> Channel:
    points = read_points(section.body, section.first_row, source)
    multiplier = np.nan_to_num(number_in(section.about, "Intensity Multiplier"), nan=1)
    return Channel.of_trace(
        name,
        points[:, 0] * (unit_of_times(section.header[0], source) or 1),
        points[:, 1] * multiplier,  # an MS trace has its relative intensity in a third column
        is_secondary=is_secondary,
        remarks=remarks_on_count(name, points, section.about.get("# of Points", "")),
    )


def _spectra(section: _Section, source: str, is_secondary: bool) -> list[Channel]:
    cells = split(section.body[0], section.delimiter) if section.body else []
    wavelengths = np.array([parse_number(cell) for cell in cells[1:]])
    points = read_points(section.body[1:], section.first_row + 1, source)
    if len(wavelengths) != points.shape[1] - 1 or np.isnan(wavelengths).any():
        raise QsrrError(
            f"{source}, row {section.first_row}: a wavelength is needed for each column of [PDA 3D]"
        )
    return channels_of_spectra(
        points[:, 0] * (unit_of_times(section.header[0], source) or 1),
        points[:, 1:],
        wavelengths / 100 if wavelengths.min() > 10_000 else wavelengths,  # 25403 is 254.03 nm
        NANOMETRES,
        is_secondary=is_secondary,
        remarks=remarks_on_count("PDA 3D", points, section.about.get("# of Time Axis Points", "")),
    )


def _peaks(name: str, section: _Section, area_factor: float) -> Channel:
    listed = []
    for row, line in enumerate(section.body, section.first_row):
        cells = dict(zip(section.header, split(line, section.delimiter), strict=False))
        if not cells or cells[section.header[0]].casefold() == "total":
            continue
        area, height = number_in(cells, "Area"), number_in(cells, "Height")
        # For a Gaussian, area over height is σ·√(2π); here in seconds.
        sigma = (area / height if height else math.nan) / math.sqrt(2 * math.pi) / 60
        listed.append(
            ListedPeak(
                row,
                cells.get("Name", ""),
                number_in(cells, "R.Time", "Ret.Time", "Ret. Time"),
                width_min=WIDTH_KINDS["base"] * sigma,
                height=height,
                area=area * area_factor,
            )
        )
    return channel_of_peaks(name, listed)
