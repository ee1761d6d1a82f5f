"""Write tables chunk by chunk, atomically, with the user's text kept as text."""

import gzip
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO, cast

import pandas as pd

from qsrr.errors import QsrrError
from qsrr.feedback import counted, note
from qsrr.files import atomic_file
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.formats.formula_guard import is_formula

_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384
_ENDINGS = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".xlsx", ".parquet")


def check_output(path: Path) -> None:
    """Refuse a bad output path before the work is done."""
    if path.is_dir():
        raise QsrrError(f"{path} is a folder; name a file")
    if not path.name.lower().endswith(_ENDINGS) and (path.is_file() or not path.exists()):
        raise QsrrError(f"cannot tell the format of {path}; end it in {', '.join(_ENDINGS)}")


def write_table(frames: Iterable[pd.DataFrame], path: Path) -> None:
    check_output(path)
    name = path.name.lower()
    with atomic_file(path) as scratch:
        if name.endswith(".xlsx"):
            _write_xlsx(frames, scratch)
        elif name.endswith(".parquet"):
            _write_parquet(frames, scratch)
        else:
            delimiter = "\t" if name.endswith((".tsv", ".tsv.gz")) else ","
            _write_delimited(
                formulas_guarded(frames, path), scratch, delimiter, name.endswith(".gz")
            )


def csv_text(frame: pd.DataFrame) -> str:
    """A small table as a CSV that is safe to open in a spreadsheet."""
    text = io.StringIO()
    write_csv(formulas_guarded([frame], None), text.write, ",")
    return text.getvalue()


def write_csv(
    frames: Iterable[pd.DataFrame], write: Callable[[str], object], delimiter: str
) -> None:
    for position, frame in enumerate(frames):
        write(frame.to_csv(sep=delimiter, index=False, header=position == 0, lineterminator="\n"))


def _write_delimited(
    frames: Iterable[pd.DataFrame], path: Path, delimiter: str, compress: bool
) -> None:
    with ExitStack() as stack:
        file: BinaryIO = stack.enter_context(path.open("wb"))
        if compress:  # with no name and no time in the header, the same table is the same file
            packed = gzip.GzipFile("", "wb", fileobj=file, mtime=0)
            file = cast(BinaryIO, stack.enter_context(packed))
        write_csv(frames, lambda text: file.write(text.encode()), delimiter)


def formulas_guarded(frames: Iterable[pd.DataFrame], path: Path | None) -> Iterator[pd.DataFrame]:
    """A CSV has no types, so only a leading apostrophe stops a spreadsheet from running a cell."""
    count = 0

    def guard(cell: object) -> object:
        nonlocal count
        if not is_formula(cell):
            return cell
        count += 1
        return f"'{cell}"

    for frame in frames:
        text = frame.select_dtypes(include=["object", "string"]).columns
        yield frame.assign(**{name: frame[name].map(guard) for name in text}).rename(columns=guard)
    if count and path:
        note(
            f"{path}: put ' before {counted(count, 'cell')} that a spreadsheet would run as a"
            " formula. xlsx and Parquet keep them exactly as typed."
        )


def _write_xlsx(frames: Iterable[pd.DataFrame], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = Workbook(write_only=True)
    sheet = book.create_sheet("qsrr")

    def typed(value: Any) -> object:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        if f"{parse_number(value):.15g}" == value != "nan":  # Excel shows it as it was typed
            return float(value)
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        cell.data_type = "s"
        return cell if value else None

    written = 0
    try:
        for frame in frames:
            header = [] if written else [list(frame.columns)]
            rows = header + frame.astype(object).to_numpy().tolist()
            written += len(frame)
            if written >= _EXCEL_ROWS or len(frame.columns) > _EXCEL_COLUMNS:
                raise QsrrError("the result is too large for a sheet; write CSV or Parquet")
            for row in rows:
                sheet.append([typed(value) for value in row])
    except BaseException:
        sheet.close()
        raise
    book.save(path)


def _write_parquet(frames: Iterable[pd.DataFrame], path: Path) -> None:
    import pyarrow
    from pyarrow import parquet

    tables = (pyarrow.Table.from_pandas(frame, preserve_index=False) for frame in frames)
    first = next(tables)
    with parquet.ParquetWriter(path, first.schema) as writer:
        for table in chain([first], tables):
            writer.write_table(table.cast(first.schema))
