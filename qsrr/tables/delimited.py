"""CSV, TSV and their relatives."""

import csv
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TextIO

from qsrr.errors import QsrrError
from qsrr.tables.grid import (
    SAMPLE_ROWS,
    Grid,
    Record,
    filled,
    find_grid,
    first_rows,
    header_position,
    roles_in,
)
from qsrr.tables.molecule_files import is_structure, read_smiles_lines

MAX_LINE_CHARACTERS = 1_000_000
_DELIMITERS = "\t;,|"
_MOST_LINES_IN_A_CELL = 30


def bounded_lines(file: TextIO, source: str) -> Iterator[str]:
    while line := file.readline(MAX_LINE_CHARACTERS):
        if len(line) == MAX_LINE_CHARACTERS:
            raise QsrrError(f"{source} has a line of over {MAX_LINE_CHARACTERS:,} characters")
        yield line.rstrip("\n\x1a\0").lstrip("\ufeff")


def read_delimited(lines: Iterator[str], source: str) -> Grid:
    head = list(islice(lines, SAMPLE_ROWS))
    if not any(line.strip() for line in head):
        raise QsrrError(f"{source} is empty")
    hint = head[0].strip('"')
    if hint.lower().startswith("sep=") and len(hint) == 5:  # Excel's own marker
        delimiter, head[0] = hint[4], ""
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fitness(head, candidate))
    sample = first_rows(_records(head, delimiter))
    if sample and not any(roles_in(record.cells) for record in sample):
        if is_structure(sample[0].cells[0].strip()) and filled(sample[0].cells) > 1:
            header = ["smiles", "name", *[""] * (len(sample[0].cells) - 2)]
            records = chain([Record(0, header)], _records(chain(head, lines), delimiter))
            return find_grid(records, source, delimiter)
        if any(is_structure(line.split()[0]) for line in head[:5] if line.strip()):
            return read_smiles_lines(chain(head, lines))
    return find_grid(_records(chain(head, lines), delimiter), source, delimiter)


def _fitness(lines: list[str], delimiter: str) -> tuple[int, float]:
    """The right delimiter splits the header into known names and the rows into as many cells."""
    sample = first_rows(_records(lines, delimiter))
    if not sample:
        return 0, 0.0
    position = header_position(sample)
    header, body = sample[position].cells, sample[position:]
    agreement = sum(len(record.cells) >= len(header) for record in body) / len(sample)
    return len(roles_in(header)), agreement * (len(header) - 1)


def _records(lines: Iterable[str], delimiter: str) -> Iterator[Record]:
    """Split lines, so that a quote left open costs its own row and not all those after it."""
    numbered = enumerate(lines, 1)
    ahead: deque[tuple[int, str]] = deque()
    while (entry := ahead.popleft() if ahead else next(numbered, None)) is not None:
        row, line = entry
        if '"' not in line:
            yield Record(row, line.split(delimiter))
            continue
        ahead.extend(islice(numbered, _MOST_LINES_IN_A_CELL - len(ahead)))
        following = chain([line], (text for _, text in ahead))
        reader = csv.reader(
            (text + "\n" for text in following),
            delimiter=delimiter,
            strict=True,
            skipinitialspace=True,
        )
        try:
            cells = next(reader)
        except csv.Error:
            yield _loosely_quoted(row, line, delimiter)
            continue
        for _ in range(reader.line_num - 1):
            ahead.popleft()
        yield Record(row, cells)


def _loosely_quoted(row: int, line: str, delimiter: str) -> Record:
    if line.count('"') % 2 or len(line) > csv.field_size_limit():
        return Record(row, line.split(delimiter), "a quote is opened and never closed")
    return Record(row, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
