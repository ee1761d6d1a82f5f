"""Traces as text. Each reader returns no channels if the text is not of its kind."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from qsrr.errors import QsrrError
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.instruments.channels import (
    FEWEST_POINTS,
    NANOMETRES,
    Channel,
    channels_of_spectra,
    of_samples,
)
from qsrr.tables.instruments.lines import (
    MOST_TITLE_LINES,
    delimiter_in,
    delimiter_of,
    entries,
    is_point,
    is_sampled_evenly,
    read_points,
    remarks_on_count,
    split,
)
from qsrr.tables.instruments.time_units import minutes_named_in, unit_of_times, why_no_times

_OF_PEAKS = re.compile(r"area|width|height|peak|resolution|\brs|theta|name|smiles|rt_|ret", re.I)
SIZE_OF_PEAKS = re.compile(r"area|width|height|smiles", re.I)
_MASSHUNTER_HEADER = re.compile(r'[" ]*#Point[" ]*([\t,;])[" ]*X ?\((.+?)\)[" ]*\1[" ]*Y', re.I)
_MASSHUNTER_FILE = re.compile(r"(\S+)\.d\b", re.I)
_OF_ONE_ION = re.compile(r"(?!.*\bTIC\b).*\b(EIC|MRM|SIM|BPC|ECC)\b")  # TIC MRM sums them all
_OF_THE_SYSTEM = re.compile(r"pressure|flow|temperature|ripple|ratio|solvent", re.I)


def is_of_the_system(name: str) -> bool:
    """Whether a trace records the pump or the oven, and so has no peaks."""
    return bool(_OF_THE_SYSTEM.search(name))


def read_chromeleon(lines: list[str], source: str) -> list[Channel]:
    marks = ("Chromatogram Data:", "Raw Data:")
    titles = [line.strip('"\t;, ') for line in lines[:MOST_TITLE_LINES]]
    start = next((row for row, title in enumerate(titles) if title in marks), None)
    if start is None or start + 1 >= len(lines):
        return []
    delimiter = delimiter_in(lines[start + 1])
    about, header = entries(lines[:start], delimiter), split(lines[start + 1], delimiter)
    name = about.get("Channel", "signal")
    points = read_points(lines[start + 2 :], start + 3, source)
    time_header = "".join(header[:1])
    minutes = points[:, 0] * (unit_of_times(time_header, source) or 1)
    others = {
        "remarks": remarks_on_count(name, points, about.get("Data Points", "")),
        "why_no_times": why_no_times(time_header),
        "lacks_time_unit": minutes_named_in(time_header) is None,
    }
    wavelengths = np.array([parse_number(cell.removesuffix("nm")) for cell in header])
    if np.isnan(wavelengths).all() or not len(points):
        return [Channel.of_trace(name, minutes, points[:, -1], **others)]
    if len(header) != points.shape[1]:
        raise QsrrError(
            f"{source}, row {start + 2}: there are {len(header)} headers over {points.shape[1]}"
            " columns, so their wavelengths are not known"
        )
    is_signal = np.isfinite(wavelengths)
    return channels_of_spectra(
        minutes, points[:, is_signal], wavelengths[is_signal], NANOMETRES, **others
    )


def read_masshunter_chromatograms(lines: list[str], source: str) -> list[Channel]:
    """Each is a title, ``#Point,X(Minutes),Y(Counts)`` and its points; a file may have several."""
    starts = [row for row, line in enumerate(lines) if _MASSHUNTER_HEADER.match(line)]
    samples = defaultdict(list)
    for start, end in pairwise([*starts, len(lines)]):
        match = _MASSHUNTER_HEADER.match(lines[start])
        assert match is not None
        if (unit := minutes_named_in(match[2])) is None:
            continue
        above = lines[start - 1] if start else ""
        title = above.strip('#"\t,; ') if above.lstrip('"').startswith("#") else "signal"
        body = ["" if line.lstrip('"').startswith("#") else line for line in lines[start + 1 : end]]
        points = read_points(body, start + 2, source)
        if points.shape[1] > len(split(lines[start], match[1])):
            raise QsrrError(
                f"{source} has commas both between its columns and as decimal marks; export it"
                " with tabs between the columns, or with decimal points"
            )
        points = points[:, 1:3] if points.shape[1] > 2 else points[:0]
        is_secondary = is_of_the_system(title) or bool(_OF_ONE_ION.match(title))
        samples["".join(_MASSHUNTER_FILE.findall(title)[-1:])].append(
            Channel.of_trace(title, unit * points[:, 0], points[:, 1], is_secondary=is_secondary)
        )
    if starts and not samples:
        raise QsrrError(f"{source} holds MassHunter's spectra; export a chromatogram instead")
    # A detector's title may lack the data file's name, which the ion currents' titles have.
    unnamed = samples.pop("", []) if len(samples) == 2 else []
    return of_samples([(name, own + unnamed) for name, own in samples.items()])


def read_bare_trace(lines: list[str], source: str) -> list[Channel]:
    """Columns of numbers under any title: Empower's raw data, ChemStation's signals, and others."""
    delimiter = delimiter_of(lines)
    head = [split(line, delimiter) for line in lines[: MOST_TITLE_LINES + 3]]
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
    is_tic = ["Start of data points"] in titles
    if is_tic or width == 2 and any(map(is_point, titles)):
        wavelengths = []  # those are the first points, above a row that is none
    if not (is_empower or wavelengths or is_tic) and (
        width > 2 and titles or _OF_PEAKS.search(" ".join(header))
    ):
        return []
    sample = [parse_number(cells[0]) for cells in head[start:] if is_point(cells)]
    if not (is_tic or is_sampled_evenly(np.array(sample))):
        return []
    points = read_points(lines[start:], start + 1, source)
    # Between spaces, the unit of `Time (s) Signal` is a cell of its own.
    time_header = " ".join(header[: 2 if delimiter == " " and len(header) > width else 1])
    is_unit_stated = len(header) >= width and not is_empower
    unit = unit_of_times(time_header, source) if is_unit_stated else None
    minutes = points[:, 0] * (unit or 1)
    why = why_no_times(time_header) if is_unit_stated and not (wavelengths or is_tic) else ""
    others = {"lacks_time_unit": unit is None, "why_no_times": why}
    if wavelengths:
        axis = map(parse_number, wavelengths)
        return channels_of_spectra(minutes, points[:, 1:], axis, NANOMETRES, **others)
    names = ["TIC"] if is_tic else [str(number) for number in range(1, width)]
    if is_empower and len(titles) == 2 and width == 2:
        names = [dict(zip(*titles, strict=False)).get("Channel", "signal")]
    return [
        Channel.of_trace(name, minutes, signal, **others)
        for name, signal in zip(names, points.T[1:], strict=False)
    ]
