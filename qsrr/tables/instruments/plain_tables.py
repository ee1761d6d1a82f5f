"""Traces and peak tables that are ordinary tables, with a row of headers."""

import re
from dataclasses import replace

import numpy as np

from qsrr.errors import QsrrError
from qsrr.notes import note, warn
from qsrr.tables.chromatograms import RUN, SIGNAL, Cells, header_like
from qsrr.tables.columns import find_column
from qsrr.tables.headers import RETENTION, words
from qsrr.tables.instruments.alternating import split_alternating
from qsrr.tables.instruments.channels import Channel
from qsrr.tables.instruments.choosing import choose_channel
from qsrr.tables.instruments.time_units import minutes_named_in, unit_of_times
from qsrr.tables.numbers import read_numbers
from qsrr.tables.table import Table, unique_headers

# A bare h after a width is its half height, and MS in capitals is the detector.
_RARE_UNIT = re.compile(
    r"(.+?)(?:[\s_/]+in)?(?:\s*[(\[/]\s*|[\s_]+)((?-i:ms)|msecs?|milliseconds?|h|hrs?|hours?)[\s)\]]*",
    re.I,
)
_TIME = re.compile(r"((retention|ret|r|elution|apex|peak)?time|rt|tr|t|t0|tfirst|tlast)")
_WIDTH = re.compile(r".*(width|fwhm|sigma).*|w(b|base|half|50)?")


def in_minutes(table: Table) -> Table:
    """With times and widths in milliseconds or hours converted, and their headers with them."""
    factors: dict[str, tuple[str, float]] = {}
    for header in table.columns:
        match = _RARE_UNIT.fullmatch(header)
        if match and _TIME.fullmatch("".join(words(match[1]))):
            factors[header] = match[1], minutes_named_in(match[2]) or 1
        elif len(table.columns) == 2:
            unit_of_times(header, table.source)
    of_times = next((factor for _, factor in factors.values()), None)
    for header in table.columns:
        match = _RARE_UNIT.fullmatch(header)
        if match and (match[2] != "h" or header[-1] in ")]") and _is_width(match[1]):
            factors[header] = match[1], minutes_named_in(match[2]) or 1
        elif of_times and _is_width(header) and not re.search(r"min|s(ec)?\W*$", header, re.I):
            factors[header] = header, of_times  # a width with no unit has that of the times
    if not factors:
        return table
    frame = table.frame.copy()
    for header, (_, factor) in factors.items():
        values, cells = read_numbers(table, header)[0] * factor, table.text(header)
        frame[header] = np.where(np.isfinite(values), [f"{one:.9e}" for one in values], cells)
        note(f"{table.source}: '{header}' is converted to minutes.")
    renamed = [f"{factors[one][0]} (min)" if one in factors else one for one in table.columns]
    return replace(table, frame=frame.set_axis(unique_headers(renamed), axis=1), sample=None)


def _is_width(header: str) -> bool:
    return bool(_WIDTH.fullmatch("".join(words(header))))


def signal_columns(table: Table) -> list[str]:
    return [one for one in table.columns if re.fullmatch(SIGNAL, "".join(words(one)))]


def scan_types_of(table: Table) -> list[Channel]:
    """Empty unless the table is one trace, in which kinds of scan take turns."""
    signals = signal_columns(table)
    is_one_trace = len(table.columns) == 2 and len(signals) == 1 and not header_like(table, RUN)
    if not is_one_trace or not find_column(table, RETENTION, only_times=True):
        return []
    cells = Cells(table)
    parts = split_alternating(
        Channel.of_trace(signals[0], cells.times()[0], cells.numbers(signals[0]))
    )
    return parts if len(parts) > 1 else []


def with_one_signal(table: Table, wanted: str | None) -> Table:
    signals = signal_columns(table)
    if wanted is None:
        if len(signals) > 1:
            warn(
                f"{table.source} has several signals. Taking '{signals[0]}'; --channel picks"
                " another."
            )
        return table
    if not signals:
        raise QsrrError(f"{table.source} has no channels to choose from")
    chosen = choose_channel([Channel(one, table.frame) for one in signals], wanted, table.source)
    others = [one for one in signals if one != chosen.name]
    return replace(table, frame=table.frame.drop(columns=others), sample=None)
