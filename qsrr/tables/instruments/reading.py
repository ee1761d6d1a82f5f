"""Open a chromatogram of any kind as a table, with a choice of channel."""

import gzip
import re
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from qsrr.errors import QsrrError
from qsrr.locations import input_path
from qsrr.notes import note, silence, some_of, warn
from qsrr.tables.chromatograms import SIGNAL
from qsrr.tables.delimited import bounded_lines
from qsrr.tables.encodings import find_encoding, open_bytes, open_text
from qsrr.tables.formats import BINARY_TABLES
from qsrr.tables.headers import words
from qsrr.tables.instruments import texts
from qsrr.tables.instruments.andi import MAGIC, read_andi
from qsrr.tables.instruments.channels import FEWEST_POINTS, Channel
from qsrr.tables.read import Source, is_file, read_table
from qsrr.tables.table import Table, TableOptions

KNOWN_EXPORTS = (
    "qsrr reads text exports of Empower, Chromeleon, LabSolutions and ChemStation, ANDI (.cdf), two"
    " columns of time and signal, and peak tables"
)
_VENDORS = (texts.read_labsolutions, texts.read_chromeleon, texts.read_chemstation_report)
_LONG_RUN_MINUTES = 200


def read_chromatogram(source: Source, options: TableOptions | None, channel: str | None) -> Table:
    """An instrument's export becomes a table of `time_min` and `signal`, or of peaks."""
    options = options or TableOptions()
    if isinstance(source, str | Path) and source != "-" and not is_file(source):
        raise QsrrError(f"cannot read {source}: there is no such file")
    channels = (
        channels_of(source, options) if isinstance(source, str | Path) and source != "-" else []
    )
    if not channels:
        return _with_one_signal(read_table(source, options), channel)
    frame = _chosen(channels, channel, str(source)).frame.copy()
    if "time_min" in frame and options.retention_kind == "rt_s":
        frame["time_min"] /= 60
    elif "time_min" in frame and frame["time_min"].max() > _LONG_RUN_MINUTES:
        warn(
            f"{source}: the times reach {frame['time_min'].max():g}, and are taken as minutes; give"
            " --retention-kind rt_s if they are seconds."
        )
    return Table.of_frame(frame.round(12), TableOptions(), str(source))


def _with_one_signal(table: Table, wanted: str | None) -> Table:
    signals = [one for one in table.columns if re.fullmatch(SIGNAL, "".join(words(one)))]
    if wanted is None:
        if len(signals) > 1:
            warn(
                f"{table.source} has several signals. Taking '{signals[0]}'; --channel picks"
                " another."
            )
        return table
    if not signals:
        raise QsrrError(f"{table.source} has no channels to choose from")
    chosen = _chosen([Channel(one, table.frame) for one in signals], wanted, table.source).name
    return replace(
        table,
        frame=table.frame.drop(columns=[one for one in signals if one != chosen]),
        sample=None,
    )


def is_export(source: str | Path, options: TableOptions) -> bool:
    """Whether it is an instrument's own file. Whatever is wrong with it is said when it is read."""
    with suppress(QsrrError), silence():
        return bool(channels_of(source, options))
    return False


def channels_of(source: str | Path, options: TableOptions) -> list[Channel]:
    """Empty for an ordinary table."""
    path, name = input_path(source), str(source)
    try:
        with open_bytes(path) as file:
            magic = file.read(4)
            if magic in MAGIC:
                return read_andi(magic + file.read(), name)
        if magic in BINARY_TABLES:
            return []
        try:
            encoding = find_encoding(path, name, options.encoding, is_quiet=True)
        except QsrrError:
            if options.encoding:
                raise
            raise QsrrError(f"{name} is no export that qsrr knows; {KNOWN_EXPORTS}") from None
        with open_text(path, encoding) as text:
            lines = list(bounded_lines(text, name))
    except (UnicodeError, EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise QsrrError(f"{name} is damaged, or needs another --encoding: {error}") from error
    except OSError as error:
        raise QsrrError(f"cannot read {name}: {error.strerror or error}") from error
    for reader in _VENDORS:
        if channels := reader(lines, name):
            return channels
    return [] if not lines or _has_own_headers(lines) else texts.read_bare_trace(lines, name)


def _has_own_headers(lines: list[str]) -> bool:
    cells = ["".join(words(cell)) for cell in re.split("[\t;,|]", lines[0])]
    return any(cell.startswith("time") for cell in cells) and any(
        re.fullmatch(SIGNAL, cell) for cell in cells
    )


def _chosen(channels: list[Channel], wanted: str | None, source: str) -> Channel:
    names = [one.name for one in channels]
    listed = some_of([f"{number}: {name}" for number, name in enumerate(names, 1)], 12)
    if wanted is None:
        chosen = max(channels, key=_clarity)
        if len(channels) > 1:
            warn(
                f"{source} has several channels ({listed}). Taking the clearest, {chosen.name};"
                " --channel picks another."
            )
        return chosen
    text = str(wanted).strip().casefold()
    found = [one for one in channels if one.name.casefold() == text]
    if not found and text.isdecimal() and 1 <= int(text) <= min(len(channels), 99):
        found = [channels[int(text) - 1]]
    found = found or [one for one in channels if text in one.name.casefold()]
    if len(found) != 1:
        raise QsrrError(
            f"{source} has {'several channels like' if found else 'no channel'} '{wanted}'; it has"
            f" {listed}"
        )
    note(f"{source}: the channel is {found[0].name}.")
    return found[0]


def _clarity(channel: Channel) -> float:
    """A trace's signal over its noise; peak tables tie, so that the first is taken."""
    if not channel.is_trace or len(channel.frame) < FEWEST_POINTS:
        return 0.0
    signal = channel.frame["signal"].dropna().to_numpy()
    return float(
        np.ptp(signal)
        / (np.quantile(np.abs(np.diff(signal, 2)), 0.75) + 1e-6 * np.ptp(signal) + 1e-300)
    )
