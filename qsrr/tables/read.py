"""The one way in for every table: a file, standard input, a DataFrame or typed structures."""

import gzip
import pickle
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from qsrr.errors import QsrrError
from qsrr.feedback import progress
from qsrr.locations import input_path
from qsrr.scratch import temporary_folder
from qsrr.tables.columns.spellings import is_structure
from qsrr.tables.formats.choosing import open_grid
from qsrr.tables.picking import Picker
from qsrr.tables.survey import Survey
from qsrr.tables.table import Table, TableOptions

Source: TypeAlias = "str | Path | pd.DataFrame | pd.Series[str] | Sequence[str]"
MAX_ROWS_IN_MEMORY = 1_000_000
_WINDOWS_PATH = re.compile(r"[A-Za-z]:[\\/]|\\\\")
_ROWS_AT_ONCE = 20_000
_BYTES_IN_MEMORY = 8_000_000
_FILE_NAME = re.compile(
    r"\.(csv|tsv|txt|xlsx?|xlsm|sdf?|mol|smi|smiles|parquet|gz|msp|mgf|mb|mztab|maf)$", re.I
)


def read_table(source: Source, options: TableOptions | None = None) -> Table:
    """Read a whole table. Cells of a file stay text, exactly as typed."""
    survey, chunks = Survey(), []
    for chunk in _picked_chunks(source, options, _ROWS_AT_ONCE, survey):
        chunks.append(chunk)
        if sum(map(len, chunks)) > MAX_ROWS_IN_MEMORY:
            raise QsrrError(
                f"{chunk.source} has over {MAX_ROWS_IN_MEMORY:,} rows, too many for this"
            )
    return replace(
        chunks[0],
        frame=pd.concat([chunk.frame for chunk in chunks], ignore_index=True),
        rows=[row for chunk in chunks for row in chunk.rows],
        faults=[fault for chunk in chunks for fault in chunk.faults],
        sample=survey.sample(),
    )


def read_chunks(source: Source, options: TableOptions | None, size: int) -> Iterator[Table]:
    """Read a table at most `size` rows at a time; there is always at least one chunk.

    The whole source is surveyed first, so that no choice depends on where the chunks end.
    """
    survey = Survey()
    with tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY) as spool:
        count = 0
        for chunk in _picked_chunks(source, options, size, survey):
            pickle.dump(chunk, spool)  # only this process's own nameless file is read back
            count += 1
        sample = survey.sample()
        spool.seek(0)
        for _ in range(count):
            yield replace(pickle.load(spool), sample=sample)


def _picked_chunks(
    source: Source, options: TableOptions | None, size: int, survey: Survey
) -> Iterator[Table]:
    picker = Picker()
    with progress(None, "Reading", unit="rows") as bar:
        for whole in _chunks(source, options or TableOptions(), size):
            bar.update(len(whole))
            if len(chunk := picker.pick(whole)):
                survey.add(chunk)
                yield chunk
    picker.report(whole.source)


def _chunks(source: Source, options: TableOptions, size: int) -> Iterator[Table]:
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
        yield whole.take(range(first, min(first + size, len(whole))))


def is_file(source: object) -> bool:
    try:
        return isinstance(source, str | Path) and input_path(source).is_file()
    except OSError:  # a long SMILES is too long for a file name
        return False


def _is_typed_structure(text: str) -> bool:
    if text == "-" or is_file(text):
        return False
    if _WINDOWS_PATH.match(text):
        return False
    return is_structure(text.strip()) or not (_FILE_NAME.search(text) or text.startswith("/"))


def _file_chunks(source: str | Path, options: TableOptions, size: int) -> Iterator[Table]:
    name = "standard input" if source == "-" else str(source)
    with ExitStack() as stack:
        try:
            grid = open_grid(_seekable_path(source, stack), name, options, stack)
            is_empty = True
            while records := list(islice(grid.records, size)):
                is_empty = False
                rows, cells, faults = zip(*records, strict=True)
                frame = pd.DataFrame(list(cells), columns=grid.header, dtype=object)
                yield Table(frame, name, list(rows), list(faults), options, grid.structure_column)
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
    path = stack.enter_context(temporary_folder()) / "input"
    with path.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
    return path
