"""The one way in for every table: a file, standard input, a DataFrame or typed structures."""

import gzip
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, TypeAlias

import pandas as pd

from qsrr.errors import QsrrError
from qsrr.locations import input_path
from qsrr.tables.delimited import bounded_lines, read_delimited
from qsrr.tables.encodings import find_encoding, open_bytes, open_text
from qsrr.tables.grid import Grid, Record
from qsrr.tables.molecule_files import is_structure, read_sdf, read_smiles_lines
from qsrr.tables.table import Table, TableOptions
from qsrr.tables.workbooks import read_workbook

Source: TypeAlias = "str | Path | pd.DataFrame | pd.Series[str] | Sequence[str]"
MAX_ROWS_IN_MEMORY = 1_000_000
_FILE_NAME = re.compile(r"\.(csv|tsv|txt|xlsx?|xlsm|sdf?|mol|smi|smiles|parquet|gz)$", re.I)
_MOLFILE_COUNTS = re.compile(r"^[ \d]{6}.*V[23]000\s*$")


def read_table(source: Source, options: TableOptions | None = None) -> Table:
    """Read a whole table. Cells of a file stay text, exactly as typed."""
    chunks = read_chunks(source, options, MAX_ROWS_IN_MEMORY)
    table = next(chunks)
    if next(chunks, None) is not None:
        raise QsrrError(f"{table.source} has over {MAX_ROWS_IN_MEMORY:,} rows, too many for this")
    return table


def read_chunks(source: Source, options: TableOptions | None, size: int) -> Iterator[Table]:
    """Read a table `size` rows at a time; there is always at least one chunk."""
    options = options or TableOptions()
    if isinstance(source, str) and _is_typed_structure(source):
        source = [source]
    if isinstance(source, str | Path):
        yield from _file_chunks(source, options, size)
        return
    frame = source if isinstance(source, pd.DataFrame) else pd.DataFrame({"smiles": list(source)})
    whole = Table.of_frame(frame, options, "the input")
    if len(whole) == 0:
        raise QsrrError("the input has no rows")
    for first in range(0, len(whole), size):
        rows = slice(first, first + size)
        part = whole.frame.iloc[rows].reset_index(drop=True)
        yield replace(whole, frame=part, rows=whole.rows[rows], faults=whole.faults[rows])


def is_file(source: object) -> bool:
    try:
        return isinstance(source, str | Path) and input_path(source).is_file()
    except OSError:  # a long SMILES is too long for a file name
        return False


def _is_typed_structure(text: str) -> bool:
    if text == "-" or is_file(text):
        return False
    return is_structure(text.strip()) or not (_FILE_NAME.search(text) or text.startswith("/"))


def _file_chunks(source: str | Path, options: TableOptions, size: int) -> Iterator[Table]:
    name = "standard input" if source == "-" else str(source)
    with ExitStack() as stack:
        try:
            grid = _open_grid(_seekable_path(source, stack), name, options, stack)
            if grid.structure_column and not options.structure_column:
                options = replace(options, structure_column=grid.structure_column)
            is_empty = True
            while records := list(islice(grid.records, size)):
                is_empty = False
                rows, cells, faults = zip(*records, strict=True)
                frame = pd.DataFrame(list(cells), columns=grid.header, dtype=object)
                yield Table(frame, name, list(rows), list(faults), options)
        except UnicodeError as error:
            raise QsrrError(f"{name} has bytes of another encoding; give --encoding") from error
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise QsrrError(f"{name} is a damaged or incomplete gzip file") from error
        except OSError as error:
            raise QsrrError(f"cannot read {name}: {error.strerror or error}") from error
    if is_empty:
        raise QsrrError(f"{name} has no rows of data")


def _seekable_path(source: str | Path, stack: ExitStack) -> Path:
    if source != "-" and input_path(source).is_file():
        return input_path(source)
    stream = sys.stdin.buffer if source == "-" else stack.enter_context(Path(source).open("rb"))  # noqa: SIM115
    path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input"
    with path.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
    return path


def _open_grid(path: Path, name: str, options: TableOptions, stack: ExitStack) -> Grid:
    """Tell the type by content: a file's ending is often wrong."""
    file = stack.enter_context(open_bytes(path))
    magic = file.read(4)
    file.seek(0)
    if magic in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return read_workbook(file, name, options.sheet, is_xlsx=magic.startswith(b"PK"))
    if magic == b"PAR1":
        return _read_parquet(file, name)
    encoding = find_encoding(path, name, options.encoding)

    def open_lines() -> Iterator[str]:
        return bounded_lines(stack.enter_context(open_text(path, encoding)), name)

    suffixes = {suffix.lower() for suffix in path.suffixes[-2:]}
    head = list(islice(open_lines(), 8))
    if suffixes & {".sdf", ".sd", ".mol"} or any(map(_MOLFILE_COUNTS.match, head)):
        return read_sdf(open_lines)
    has_table_header = bool(head) and re.match(r"smiles\s*[\t,;]", head[0], re.I)
    if suffixes & {".smi", ".smiles"} and not has_table_header:
        return read_smiles_lines(open_lines())
    return read_delimited(open_lines(), name)


def _read_parquet(file: BinaryIO, name: str) -> Grid:
    from pyarrow import ArrowException, parquet

    try:
        store = parquet.ParquetFile(file)
    except ArrowException as error:
        raise QsrrError(f"{name} is a damaged Parquet file") from error
    rows = chain.from_iterable(batch.to_pylist() for batch in store.iter_batches(4096))
    records = (
        Record(number, ["" if value is None else str(value) for value in row.values()])
        for number, row in enumerate(rows, 1)
    )
    return Grid(store.schema_arrow.names, records)
