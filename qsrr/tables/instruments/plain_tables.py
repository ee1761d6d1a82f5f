"""Traces and peak tables that are ordinary tables, with a row of headers."""

import re
from contextlib import suppress
from dataclasses import replace

from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.tables.columns.headers import RETENTION, words
from qsrr.tables.columns.numbers import rare_unit_of
from qsrr.tables.columns.roles import find_column
from qsrr.tables.instruments.alternating import split_alternating
from qsrr.tables.instruments.channels import Channel, distinct, of_samples
from qsrr.tables.instruments.choosing import choose_channel
from qsrr.tables.instruments.time_units import refuse_other_axis, why_no_times
from qsrr.tables.peaks.cells import RUN, SIGNAL, Cells, header_like
from qsrr.tables.table import Table


def check_unit_of_times(table: Table) -> None:
    """In a bare trace, ``Time (days)`` gets its own message. Unusual units are pointed out."""
    for header in table.columns if len(table.columns) == 2 else ():
        why = why_no_times(header) if "time" in words(header) else ""
        refuse_other_axis(why, table.source, table.options.retention_kind)
    with suppress(QsrrError):  # whoever reads the times says what is wrong with them
        column = find_column(table, RETENTION, only_times=True)
        if column and (rare := rare_unit_of(table, column.header)):
            note(f"{table.source}: '{column.header}' is converted from {rare.name} to minutes.")
        elif column and "HR" in re.split(r"[\W_]", column.header) and "no unit" in column.remark:
            note(
                f"{table.source}: '{column.header}' is read as minutes. If HR stands for hours,"
                " write (h) in its place."
            )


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


def channels_in(table: Table) -> list[Channel]:
    """One for each signal of each run. A frame has only the index of its rows."""
    return [channel for channel, _ in _with_signals(table)]


def _with_signals(table: Table) -> list[tuple[Channel, str]]:
    """Each channel, and the header of its signal; a peak table has none."""
    signals, runs = signal_columns(table), Cells(table).runs("")
    headers = signals or [""]
    samples = []
    for label, rows in runs.items():
        name, frame = label.strip(", "), table.frame.iloc[rows, :0].set_axis(rows)
        own = [Channel(one or name, frame, is_secondary=one != headers[0]) for one in headers]
        samples.append((name, own))
    channels = of_samples(samples)
    names = distinct(" ".join(one.name.split()) for one in channels)
    return [
        (replace(one, name=name), header)
        for one, name, header in zip(channels, names, headers * len(runs), strict=True)
        if name
    ]


def with_one_channel(table: Table, wanted: str | None) -> Table:
    """If none is wanted, all runs stay: some commands compare them."""
    signals = signal_columns(table)
    if wanted is None:
        if len(signals) > 1:
            warn(
                f"{table.source} has several signals. Taking '{signals[0]}'; --channel picks"
                " another."
            )
        return table
    offered = _with_signals(table)
    if not offered:
        raise QsrrError(f"{table.source} has no channels to choose from")
    chosen = choose_channel([channel for channel, _ in offered], wanted, table.source)
    signal = next(header for channel, header in offered if channel is chosen)
    table = table.take(chosen.frame.index.tolist())
    others = [one for one in signals if one != signal]
    return replace(table, frame=table.frame.drop(columns=others), sample=None)
