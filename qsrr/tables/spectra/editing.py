"""Write the edits of a library's table back into the library, and keep every other byte."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from qsrr.errors import QsrrError, RowError
from qsrr.files import atomic_file
from qsrr.locations import input_path
from qsrr.tables.formats.choosing import find_library
from qsrr.tables.read import is_file
from qsrr.tables.spectra.cell_edits import CellEditor
from qsrr.tables.spectra.keys import INDEX, TIME, header_of, unit_of
from qsrr.tables.spectra.records import Field, Spectrum
from qsrr.tables.spectra.retention import measured_reading
from qsrr.tables.spectra.rewrite import Edits, Library, write_library
from qsrr.tables.spectra.rows import cells_of
from qsrr.tables.table import Table

Cells = dict[str, str]


def is_library(table: Table) -> bool:
    """Whether the table was read from an MSP, MGF or MassBank file."""
    return _library_of(table) is not None


def write_edited_library(table: Table, edited: pd.DataFrame, target: Path) -> None:
    """Write the library that `table` was read from, as `edited` has it, in its own format.

    The index of `edited` holds each row's position in `table`. Rows that it lacks are removed, and
    positions beyond the table's are new records, which have no peaks and go to the end. Records
    keep their order. `target` may be the library itself, and is untouched if an edit is refused.
    """
    library = _library_of(table)
    if library is None:
        raise QsrrError(f"{table.source} is no spectral library")
    if len(edited) == 0:
        raise QsrrError(f"{table.source}: a library needs at least one record")
    if not edited.index.is_unique:
        raise QsrrError(f"{table.source}: two rows stand for the same record")
    plan = _Plan.of(table, edited)
    editor = CellEditor(library.kind, _usual_fields(library), plan.unit)
    with atomic_file(target) as scratch:
        expected: list[tuple[int, Cells]] = []
        try:
            write_library(library, plan.edits(library, editor, expected), scratch)
        except UnicodeEncodeError as error:
            raise QsrrError(
                f"{table.source} is saved as {library.encoding}, which has no letter "
                f"'{error.object[error.start]}'; type another, or save the file as UTF-8"
            ) from None
        _check(replace(library, path=scratch), expected, plan.unit)


def _library_of(table: Table) -> Library | None:
    if not is_file(table.source):
        return None
    return find_library(input_path(table.source), table.source, table.options)


def _rows(frame: pd.DataFrame) -> Iterator[Cells]:
    headers = [header_of(str(column)) for column in frame.columns]
    for cells in frame.astype(object).where(frame.notna(), "").itertuples(index=False):
        yield {header: str(cell).strip() for header, cell in zip(headers, cells, strict=True)}


@dataclass(frozen=True)
class _Plan:
    """By the records' numbers: their cells as they were read, and as they are wanted."""

    read: dict[int, Cells]
    wanted: dict[int, Cells]
    new: list[Cells]
    unit: str

    @classmethod
    def of(cls, table: Table, edited: pd.DataFrame) -> "_Plan":
        rows = list(zip(edited.index.tolist(), _rows(edited), strict=True))
        return cls(
            dict(zip(table.rows, _rows(table.frame), strict=True)),
            {table.rows[position]: cells for position, cells in rows if position < len(table)},
            [cells for position, cells in rows if position >= len(table)],
            next(filter(None, (unit_of(str(column)) for column in edited.columns)), ""),
        )

    def edits(
        self, library: Library, editor: CellEditor, expected: list[tuple[int, Cells]]
    ) -> Iterator[Edits]:
        """`expected` gains the row and the changed cells of each record that is written."""
        row = 0
        try:
            with closing(library.spectra()) as spectra:
                for row, spectrum in enumerate(spectra, 1):
                    read, wanted = self.read.get(row, {}), self.wanted.get(row, {})
                    changed = {h: cell for h, cell in wanted.items() if cell != read.get(h, "")}
                    is_removed = row in self.read and row not in self.wanted
                    if changed or is_removed:
                        self._require_as_read(spectrum, read)
                    if is_removed:
                        yield Edits(removed=spectrum.lines)
                        continue
                    expected.append((row, changed))
                    if changed:
                        yield editor.edits(spectrum, changed)
            if row < max(self.read):
                raise RowError("the file has changed since it was read")
            for cells in self.new:
                row += 1
                expected.append((row, cells))
                yield Edits(appended=editor.new_record(cells))
        except RowError as error:
            raise QsrrError(f"{library.source}, row {row}: {error}") from None

    def _require_as_read(self, spectrum: Spectrum, read: Cells) -> None:
        now = cells_of(spectrum, self.unit)
        if any(now.get(header, "") != cell for header, cell in read.items()):
            raise RowError("the file has changed since it was read")


def _usual_fields(library: Library) -> dict[str, Field]:
    """For each column, a field that is spelt as most of the library's are."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    examples: dict[str, Field] = {}
    for spectrum in library.spectra():
        for one in spectrum.fields:
            if not one.is_embedded and one.value:
                counts[one.header][one.key] += 1
                examples.setdefault(one.key, one)
    return {header: examples[keys.most_common(1)[0][0]] for header, keys in counts.items()}


def _check(written: Library, expected: list[tuple[int, Cells]], unit: str) -> None:
    """What was typed must read back, since a value may mean something to the format."""
    with closing(written.spectra()) as spectra:
        for row, changed in expected:
            spectrum = next(spectra, None)
            if spectrum is None:
                break
            for header, cell in changed.items():
                if cell and not _reads_back(spectrum, header, cell, unit):
                    raise QsrrError(
                        f"{written.source}, row {row}: '{cell[:60]}' cannot be written under "
                        f"'{header}', as the {written.kind} record would not read back so"
                    )
        else:
            if next(spectra, None) is None:
                return
    raise QsrrError(f"{written.source}: these edits would run two records together, or split one")


def _reads_back(spectrum: Spectrum, header: str, cell: str, unit: str) -> bool:
    if header in (TIME, INDEX):  # these are respelt, and their numbers were checked before
        reading = measured_reading(spectrum, header)
        return reading is None or math.isfinite(reading.number)
    found = cells_of(spectrum, unit).get(header, "").removeprefix("InChI=")
    parts = cell.removeprefix("InChI=").split(";")
    return all(part.strip(' "') in found for part in parts)
