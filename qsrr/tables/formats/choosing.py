"""Tell a file's format, and hand it to that format's reader."""

import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from qsrr.errors import QsrrError
from qsrr.tables.formats.delimited import bounded_lines, read_delimited
from qsrr.tables.formats.encodings import find_encoding, open_bytes, open_text
from qsrr.tables.formats.grid import Grid, Record
from qsrr.tables.formats.joined_cells import with_a_row_for_each_candidate
from qsrr.tables.formats.molecule_files import read_sdf, read_smiles_lines
from qsrr.tables.formats.mztab import mztab_delimiter, read_mztab
from qsrr.tables.formats.workbooks import read_workbook
from qsrr.tables.spectra.records import LINES_TO_JUDGE_BY, library_format
from qsrr.tables.spectra.rewrite import Library
from qsrr.tables.spectra.rows import read_spectra
from qsrr.tables.table import TableOptions

_MOLFILE_COUNTS = re.compile(r"^[ \d]{6}.*V[23]000\s*$")
ZIP, _XLS, PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
BINARY_TABLES = (ZIP, _XLS, PARQUET)


def open_grid(path: Path, name: str, options: TableOptions, stack: ExitStack) -> Grid:
    return with_a_row_for_each_candidate(_read_grid(path, name, options, stack), name)


def _read_grid(path: Path, name: str, options: TableOptions, stack: ExitStack) -> Grid:
    """Tell the type by content: a file's ending is often wrong."""
    file = stack.enter_context(open_bytes(path))
    magic = file.read(4)
    file.seek(0)
    if magic in (ZIP, _XLS):
        return read_workbook(file, name, options.sheet, is_xlsx=magic == ZIP)
    if magic == PARQUET:
        return _read_parquet(file, name)
    encoding = find_encoding(path, name, options.encoding)

    def open_lines() -> Iterator[str]:
        return bounded_lines(stack.enter_context(open_text(path, encoding)), name)

    suffixes, head = _suffixes(path), list(islice(open_lines(), LINES_TO_JUDGE_BY))
    if delimiter := mztab_delimiter(head):
        return read_mztab(open_lines(), delimiter, name)
    if kind := _library_format(head, suffixes):
        return read_spectra(open_lines, kind, name)
    if suffixes & {".sdf", ".sd", ".mol"} or _is_molfile(head):
        return read_sdf(open_lines)
    has_table_header = bool(head) and re.match(r"smiles(\s*[\t,;]|( +\S+){2})", head[0], re.I)
    if suffixes & {".smi", ".smiles"} and not has_table_header:
        return read_smiles_lines(open_lines())
    return read_delimited(open_lines(), name)


def find_library(path: Path, name: str, options: TableOptions) -> Library | None:
    """The file as a spectral library, if `open_grid` would read it as one."""
    try:
        with open_bytes(path) as file:
            if file.read(4) in BINARY_TABLES:
                return None
        encoding = find_encoding(path, name, options.encoding, is_quiet=True)
        with open_text(path, encoding) as text:
            head = list(islice(bounded_lines(text, name), LINES_TO_JUDGE_BY))
    except (UnicodeError, EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise QsrrError(f"{name} is damaged, or needs another --encoding: {error}") from error
    kind = _library_format(head, _suffixes(path))
    return Library(path, name, encoding, kind) if kind else None


def _suffixes(path: Path) -> set[str]:
    return {suffix.lower() for suffix in path.suffixes[-2:]}


def _is_molfile(head: list[str]) -> bool:
    return any(map(_MOLFILE_COUNTS.match, head[:8]))


def _library_format(head: list[str], suffixes: set[str]) -> str | None:
    return None if _is_molfile(head) else library_format(head, suffixes)  # an SDF may hold spectra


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
