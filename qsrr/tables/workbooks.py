"""Excel workbooks, new and old."""

import datetime
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, BinaryIO

from qsrr.errors import QsrrError
from qsrr.notes import note
from qsrr.tables.grid import Grid, Record, find_grid, first_rows, header_position, roles_in
from qsrr.tables.headers import NAME, RETENTION, STRUCTURE, level_of

MAX_UNPACKED_BYTES = 2 * 10**9
_Sheets = dict[str, Callable[[], Iterator[Record]]]


def read_workbook(file: BinaryIO, source: str, sheet: str | None, is_xlsx: bool) -> Grid:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles
            sheets = _xlsx_sheets(file, source) if is_xlsx else _xls_sheets(file)
            chosen = _choose_sheet(sheets, source, sheet)
    except QsrrError:
        raise
    except Exception as error:  # both libraries raise many kinds for a damaged file
        raise QsrrError(f"{source} cannot be read as a workbook ({error})") from error
    if len(sheets) > 1:
        note(f"{source}: read the sheet '{chosen}'.")
    return find_grid(sheets[chosen](), source)


def _choose_sheet(sheets: _Sheets, source: str, wanted: str | None) -> str:
    if wanted is not None:
        for name in sheets:
            if name.casefold() == wanted.casefold():
                return name
        raise QsrrError(f"{source} has no sheet '{wanted}'; it has {', '.join(sheets)}")
    scores = {name: _promise(first_rows(records())) for name, records in sheets.items()}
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


def _text(value: object, number_format: str | None = None) -> str:
    """A cell as Excel shows it, but with all its digits."""
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if number_format and number_format.endswith("%"):
        return f"{value * 100:.15g}%"
    is_padded = number_format and set(number_format) == {"0"} and value == int(value)
    return f"{value:.15g}".zfill(len(number_format or "") if is_padded else 0)


def _xlsx_sheets(file: BinaryIO, source: str) -> _Sheets:
    import openpyxl

    if sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()) > MAX_UNPACKED_BYTES:
        raise QsrrError(f"{source} unpacks to over 2 GB; save it as CSV")
    book = openpyxl.load_workbook(file, read_only=True, data_only=True)

    def records(sheet: Any) -> Iterator[Record]:
        sheet.reset_dimensions()  # some writers state them wrongly
        for row, cells in enumerate(sheet.iter_rows(), 1):
            yield Record(row, [_text(cell.value, cell.number_format) for cell in cells])

    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return {sheet.title: partial(records, sheet) for sheet in visible or book.worksheets}


def _xls_sheets(file: BinaryIO) -> _Sheets:
    import io

    import xlrd

    book = xlrd.open_workbook(file_contents=file.read(), logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return (
            xlrd.error_text_from_code[cell.value]
            if cell.ctype == xlrd.XL_CELL_ERROR
            else cell.value
        )

    def records(sheet: Any) -> Iterator[Record]:
        for row, cells in enumerate(sheet.get_rows(), 1):
            yield Record(row, [_text(value(cell)) for cell in cells])

    return {sheet.name: partial(records, sheet) for sheet in book.sheets()}
