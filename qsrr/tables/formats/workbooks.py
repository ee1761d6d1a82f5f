"""Excel workbooks, new and old."""

import datetime
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, BinaryIO, NamedTuple

from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.tables.columns.headers import NAME, RETENTION, STRUCTURE, level_of
from qsrr.tables.formats.cell_formats import number_text, shows_date, time_text
from qsrr.tables.formats.grid import Grid, Record, find_grid, first_rows, header_position, roles_in
from qsrr.tables.formats.sheet_layout import Layout, scan_layout

MAX_UNPACKED_BYTES = 2 * 10**9


class _Sheet(NamedTuple):
    records: Callable[[], Iterator[Record]]
    layout: Callable[[], Layout]


def read_workbook(file: BinaryIO, source: str, sheet: str | None, is_xlsx: bool) -> Grid:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles
            sheets = _xlsx_sheets(file, source) if is_xlsx else _xls_sheets(file)
            chosen = _choose_sheet(sheets, source, sheet)
            records, layout = sheets[chosen].records, sheets[chosen].layout()
    except QsrrError:
        raise
    except Exception as error:  # both libraries raise many kinds for a damaged file
        raise QsrrError(f"{source} cannot be read as a workbook ({error})") from error
    if len(sheets) > 1:
        note(f"{source}: read the sheet '{chosen}'.")
    if layout.uncalculated:
        warn(
            f"{source}: formulas have no stored value ({some_of(layout.uncalculated_names())});"
            " open the file in Excel and save it."
        )
    sample = first_rows(records()) if layout.merged else []
    header_row = sample[header_position(sample)].row if sample else 0
    return find_grid(layout.filled_in(records(), header_row), source)


def _choose_sheet(sheets: dict[str, _Sheet], source: str, wanted: str | None) -> str:
    if wanted is not None:
        for name in sheets:
            if name.casefold() == wanted.casefold():
                return name
        raise QsrrError(f"{source} has no sheet '{wanted}'; it has {', '.join(sheets)}")
    scores = {name: _promise(first_rows(sheet.records())) for name, sheet in sheets.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and scores[best[0]] >= 0:
        raise QsrrError(f"{source} has several usable sheets ({', '.join(best)}); give --sheet")
    return best[0]


def _promise(sample: list[Record]) -> int:
    if len(sample) < 2:
        return -1
    header = sample[header_position(sample)].cells
    roles = roles_in(header) | ({RETENTION} if any(map(level_of, header)) else set())
    has_compounds = bool(roles & {NAME, STRUCTURE})
    return 2 * (STRUCTURE in roles) + 2 * (RETENTION in roles) + has_compounds + (len(header) > 1)


def _text(value: object, number_format: str) -> str:
    """A cell as Excel shows it, but with all its digits."""
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return number_text(value, number_format)


def _xlsx_sheets(file: BinaryIO, source: str) -> dict[str, _Sheet]:
    import openpyxl
    from openpyxl.utils.datetime import to_excel

    if sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()) > MAX_UNPACKED_BYTES:
        raise QsrrError(f"{source} unpacks to over 2 GB; save it as CSV")
    book = openpyxl.load_workbook(file, read_only=True, data_only=True)

    def text(cell: Any) -> str:
        value, code = cell.value, cell.number_format or ""
        if isinstance(value, datetime.datetime | datetime.time | datetime.timedelta):
            days = to_excel(value, book.epoch)
            if time := time_text(days, code):
                return time
            # openpyxl takes some formats with quoted text for dates.
            if '"' in code and not shows_date(code):
                value = days
        return _text(value, code)

    def records(sheet: Any) -> Iterator[Record]:
        sheet.reset_dimensions()  # some writers state them wrongly
        for row, cells in enumerate(sheet.iter_rows(), 1):
            yield Record(row, [text(cell) for cell in cells])

    def layout(sheet: Any) -> Layout:
        with sheet._get_source() as xml:  # a streamed sheet has no public way to its merged cells
            return scan_layout(xml)

    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return {
        sheet.title: _Sheet(partial(records, sheet), partial(layout, sheet))
        for sheet in visible or book.worksheets
    }


def _xls_sheets(file: BinaryIO) -> dict[str, _Sheet]:
    import io

    import xlrd

    book = xlrd.open_workbook(
        file_contents=file.read(), logfile=io.StringIO(), formatting_info=True
    )
    codes = {key: found.format_str for key, found in book.format_map.items()}
    formats = {index: codes.get(style.format_key) for index, style in enumerate(book.xf_list)}

    def text(cell: Any) -> str:
        code = formats.get(cell.xf_index) or ""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        # xlrd takes some durations, such as [ss], for plain numbers.
        is_number = cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER)
        if is_number and (time := time_text(cell.value, code)):
            return time
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode), code)
        return _text(cell.value, code)

    def records(sheet: Any) -> Iterator[Record]:
        for row, cells in enumerate(sheet.get_rows(), 1):
            yield Record(row, [text(cell) for cell in cells])

    def layout(sheet: Any) -> Layout:
        return Layout({(top + 1, left): end for top, end, left, _ in sheet.merged_cells})

    return {
        sheet.name: _Sheet(partial(records, sheet), partial(layout, sheet))
        for sheet in book.sheets()
    }
