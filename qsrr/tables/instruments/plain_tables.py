"""Traces and peak tables that are ordinary tables, with a row of headers."""

import re
from dataclasses import replace

from qsrr.errors import QsrrError
from qsrr.notes import warn
from qsrr.tables.chromatograms import RUN, SIGNAL, Cells, header_like
from qsrr.tables.columns import find_column
from qsrr.tables.headers import RETENTION, words
from qsrr.tables.instruments.alternating import split_alternating
from qsrr.tables.instruments.channels import Channel
from qsrr.tables.instruments.choosing import choose_channel
from qsrr.tables.instruments.time_units import unit_of_times
from qsrr.tables.table import Table


def check_unit_of_times(table: Table) -> None:
    """In a bare trace, a header such as ``Time (days)`` gets its own message."""
    for header in table.columns if len(table.columns) == 2 else ():
        unit_of_times(header, table.source)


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
