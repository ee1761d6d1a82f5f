"""Open a chromatogram of any kind as a table, with a choice of channel."""

import gzip
import re
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from qsrr.errors import QsrrError
from qsrr.feedback import note, silence, warn
from qsrr.locations import input_path
from qsrr.tables.columns.headers import meaning_of, words
from qsrr.tables.formats.choosing import BINARY_TABLES, PARQUET, ZIP
from qsrr.tables.formats.delimited import bounded_lines
from qsrr.tables.formats.encodings import find_encoding, open_bytes, open_text
from qsrr.tables.instruments import andi, archives, mzml, native, plain_tables, reports, texts
from qsrr.tables.instruments.alternating import split_alternating
from qsrr.tables.instruments.channels import Channel, distinct
from qsrr.tables.instruments.choosing import choose_channel
from qsrr.tables.instruments.labsolutions import read_labsolutions
from qsrr.tables.instruments.lines import MOST_TITLE_LINES
from qsrr.tables.instruments.sheets import sheet_lines
from qsrr.tables.instruments.side_by_side import read_side_by_side
from qsrr.tables.instruments.time_units import refuse_other_axis
from qsrr.tables.instruments.unreadable import UNREADABLE_ENDINGS, vendor_format
from qsrr.tables.peaks.cells import SIGNAL
from qsrr.tables.read import Source, is_file, read_table
from qsrr.tables.table import Table, TableOptions

KNOWN_EXPORTS = (
    "qsrr reads mzML, ANDI (.cdf), Agilent's own files and .D folders, text exports of Empower,"
    " Chromeleon, LabSolutions, ChemStation, MassHunter and MassLynx, two columns of time and"
    " signal, and peak tables"
)
INSTRUMENT_ENDINGS = (
    *(".arw", ".asc", ".aia", ".cdf", ".nc", ".mzml", ".zip"),
    *UNREADABLE_ENDINGS,
)
"""In lower case, and besides those of tables. Some are of files that are refused by name."""
_LABELLED_TEXTS = (
    read_labsolutions,
    texts.read_chromeleon,
    texts.read_masshunter_chromatograms,
    reports.read_chemstation_report,
    reports.read_masslynx_summary,
    reports.read_masshunter_quant,
    read_side_by_side,
)
_LONG_RUN_MINUTES = 200


def read_chromatogram(source: Source, options: TableOptions | None, channel: str | None) -> Table:
    """An instrument's export becomes a table of `time_min` and `signal`, or of peaks."""
    options, channels = options or TableOptions(), []
    if isinstance(source, str | Path) and source != "-":
        if not (is_file(source) or is_folder(source)):
            raise QsrrError(f"cannot read {source}: there is no such file")
        channels = _exported(source, options)
    if channels:
        return _as_table(choose_channel(channels, channel, str(source)), options, str(source))
    table = read_table(source, options)
    plain_tables.check_unit_of_times(table)
    if channels := plain_tables.scan_types_of(table):
        chosen = choose_channel(channels, channel, table.source)
        return _as_table(chosen, TableOptions(), table.source)
    return plain_tables.with_one_channel(table, channel)


def is_folder(source: str | Path) -> bool:
    with suppress(OSError):  # the name may be too long
        return bool(str(source)) and input_path(source).is_dir()
    return False


def _as_table(channel: Channel, options: TableOptions, source: str) -> Table:
    refuse_other_axis(channel.why_no_times, source, options.retention_kind)
    for remark in channel.remarks:
        warn(f"{source}: {remark}")
    frame = channel.frame.copy()
    if frame.empty:
        lack = "has no points" if channel.is_trace else "lists no peak"
        raise QsrrError(f"{source} {lack} for {channel.name}")
    if options.retention_kind == "rt_s" and not channel.lacks_time_unit:
        note(f"{source} has its own unit of time, so --retention-kind is not used for it.")
    elif options.retention_kind == "rt_s":
        frame["time_min"] /= 60
    elif channel.lacks_time_unit and frame["time_min"].max() > _LONG_RUN_MINUTES:
        warn(
            f"{source}: the times reach {frame['time_min'].max():g}, and are taken as minutes; give"
            " --retention-kind rt_s if they are seconds."
        )
    table = Table.of_frame(frame.round(12), TableOptions(), source)
    # A report's peaks are indexed by their lines in the file.
    return replace(table, rows=list(frame.index)) if frame.index.min() > 0 else table


def is_export(source: str | Path, options: TableOptions) -> bool:
    """Whether it is an instrument's own file. Whatever is wrong with it is said when it is read."""
    with suppress(QsrrError), silence():
        return bool(_exported(source, options))
    return vendor_format(str(source)) is not None


def channels_of(source: str | Path, options: TableOptions) -> list[Channel]:
    """Each name picks its channel in `read_chromatogram`. Empty for a table that has only one."""
    if channels := _exported(source, options):
        return channels
    with suppress(QsrrError), silence():  # `read_chromatogram` says what is wrong with a table
        table = read_table(source, options)
        channels = plain_tables.scan_types_of(table) or plain_tables.channels_in(table)
    return channels if len(channels) > 1 else []


def _exported(source: str | Path, options: TableOptions) -> list[Channel]:
    """Empty for an ordinary table."""
    name = str(source)
    try:
        found = _read(input_path(source), name, options)
    except (UnicodeError, EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise QsrrError(f"{name} is damaged, or needs another --encoding: {error}") from error
    except OSError as error:
        raise QsrrError(f"cannot read {name}: {error.strerror or error}") from error
    channels = [part for one in found for part in split_alternating(one)]
    names = distinct(" ".join(one.name.split()) for one in channels)
    return [replace(one, name=own) for one, own in zip(channels, names, strict=True)]


def _read(path: Path, name: str, options: TableOptions) -> list[Channel]:
    """Tell the type by content. An ending only names the maker of what cannot be read."""
    if path.is_dir():
        if runs := native.runs_in(path, depth=1):
            return native.read_runs(runs, name)
        if vendor := vendor_format(path.name):
            raise vendor.refusal(name)
        raise QsrrError(
            f"{name} is a folder, but no Agilent .D or Waters .raw folder; name a file in it"
        )
    with open_bytes(path) as file:
        head = file.read(4096)
        file.seek(0)
        if head.startswith(andi.MAGIC):
            return andi.read_andi(file.read(), name)
        if mzml.is_mzml(head):
            return mzml.read_mzml(file, name)
        if head.startswith(native.AGILENT_MAGIC):
            return native.read_agilent_file(file, name)
    members = archives.member_names(path) if head.startswith(ZIP) else []
    if "injection.acmd" in members:
        return native.read_openlab(path, name)
    if vendor := vendor_format(path.name, head):
        with suppress(QsrrError, UnicodeError):  # an export may have been given any ending
            lines = [] if head.startswith(BINARY_TABLES) else _lines(path, name, options)
            if (channels := _read_text(lines, name)) or _has_own_headers(lines):
                return channels
        raise vendor.refusal(name)
    is_workbook = bool({"[Content_Types].xml", "mimetype"} & set(members))
    if not is_workbook and (members or path.suffix.lower() == ".zip"):
        return _read_archive(path, name, options)
    if head.startswith(BINARY_TABLES):
        return [] if head.startswith(PARQUET) else _read_sheet(path, name, options)
    return _read_text(_lines(path, name, options), name)


def _read_archive(path: Path, name: str, options: TableOptions) -> list[Channel]:
    with native.scratch_folder() as folder:
        files = archives.unpack(path, folder, name)
        if runs := native.runs_in(folder, depth=4):
            return native.read_runs(runs, name)
        is_single = len(files) == 1 and files[0].suffix.lower() != ".zip"
        if is_single and (channels := _read(files[0], f"{files[0].name} in {name}", options)):
            return channels
        for vendor in filter(None, (vendor_format(file.name) for file in files)):
            raise vendor.refusal(f"what {name} holds")
    raise QsrrError(
        f"{name} holds no Agilent .D or Waters .raw folder; unpack it, and give the files in it"
    )


def _read_sheet(path: Path, name: str, options: TableOptions) -> list[Channel]:
    """An export that was opened in Excel and saved there."""
    with silence():
        is_report = bool(_read_labelled(sheet_lines(path, options.sheet, MOST_TITLE_LINES), name))
    return _read_labelled(sheet_lines(path, options.sheet), name) if is_report else []


def _lines(path: Path, name: str, options: TableOptions) -> list[str]:
    try:
        encoding = find_encoding(path, name, options.encoding, is_quiet=True)
    except QsrrError:
        if options.encoding:
            raise
        raise QsrrError(f"{name} is no export that qsrr knows; {KNOWN_EXPORTS}") from None
    with open_text(path, encoding) as text:
        return list(bounded_lines(text, name))


def _read_labelled(lines: list[str], name: str) -> list[Channel]:
    return next(filter(None, (reader(lines, name) for reader in _LABELLED_TEXTS)), [])


def _read_text(lines: list[str], name: str) -> list[Channel]:
    if channels := _read_labelled(lines, name):
        return channels
    return [] if not lines or _has_own_headers(lines) else texts.read_bare_trace(lines, name)


def _has_own_headers(lines: list[str]) -> bool:
    typed = [cell for line in lines[:1] for cell in re.split("[\t;,|]", line)]
    if len(typed) == 2 and not any(map(meaning_of, typed)):
        return False  # such as `Time (UV)`, which only its place shows to be the times
    cells = ["".join(words(cell)) for cell in typed]
    return any(cell.startswith("time") for cell in cells) and any(
        re.fullmatch(SIGNAL, cell) for cell in cells
    )
