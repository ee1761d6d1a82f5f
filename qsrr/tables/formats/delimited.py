"""CSV, TSV and their relatives."""

import csv
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TextIO

from qsrr.errors import QsrrError
from qsrr.tables.columns.spellings import is_certain_structure, is_structure, rejoin_inchis
from qsrr.tables.formats.grid import (
    SAMPLE_ROWS,
    Grid,
    Record,
    find_grid,
    first_rows,
    header_position,
    roles_in,
)
from qsrr.tables.formats.molecule_files import read_smiles_lines

MAX_LINE_CHARACTERS = 1_000_000
_DELIMITERS = "\t;|,"
_ROWS_TRIED = 40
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
        if _fitness(head, delimiter)[-1] == 0 and _has_spaced_header(head):
            delimiter = " "
    sample = first_rows(_records(head, delimiter))
    is_table = sum(len(record.cells) > 1 for record in sample) > len(sample) / 2
    if not any(roles_in(record.cells) for record in sample[:5]) and _is_list(head, is_table):
        return read_smiles_lines(chain(head, lines))
    return find_grid(_records(chain(head, lines), delimiter), source, delimiter)


def _is_list(head: list[str], is_table: bool) -> bool:
    """A structure at the start of each line; a name after a space may have commas of its own."""
    lines = [line.split(" ") for line in head if line.strip()][:20]
    listed = [parts for parts in lines if is_structure(parts[0].strip('"'))]
    if is_table:
        return sum(len(parts) > 1 for parts in listed) > len(lines) / 2
    return bool(listed)


def _has_spaced_header(head: list[str]) -> bool:
    """R and older programs put only spaces between columns."""
    sample = first_rows(_records(head, " "))
    position = header_position(sample)
    header, body = sample[position].cells, sample[position + 1 :]
    fits = sum(len(record.cells) - len(header) in (0, 1) for record in body)
    return position >= 0 and len(roles_in(header)) > 1 and fits > len(body) / 2


def _fitness(lines: list[str], delimiter: str) -> tuple[int, int, float]:
    """The right delimiter sets structures apart, and gives known headers and rows of one length."""
    sample = first_rows(_records(lines, delimiter))
    position = header_position(sample) if sample else -1
    body = sample[max(position, 0) :]
    if not body or len(body[0].cells) == 1:
        return 0, 0, 0.0
    width = len(body[0].cells)
    structures = sum(
        len(record.cells) > 1 and any(map(is_certain_structure, map(str.strip, record.cells)))
        for record in sample[:_ROWS_TRIED]
    )
    roles = len(roles_in(body[0].cells)) if position >= 0 else 0
    agreement = sum(len(record.cells) >= width for record in body) / len(sample)
    return structures, roles, agreement * (1 if structures else width - 1)


def _split(line: str, delimiter: str) -> list[str]:
    return _mended(line.split(None if delimiter == " " else delimiter), line, delimiter)


def _mended(cells: list[str], line: str, delimiter: str) -> list[str]:
    return rejoin_inchis(cells, delimiter) if delimiter in ",;" and "InChI=" in line else cells


def _records(lines: Iterable[str], delimiter: str) -> Iterator[Record]:
    """Split lines, so that a quote left open costs its own row and not all those after it."""
    numbered = enumerate(lines, 1)
    ahead: deque[tuple[int, str]] = deque()
    while (entry := ahead.popleft() if ahead else next(numbered, None)) is not None:
        row, line = entry
        if '"' not in line:
            yield Record(row, _split(line, delimiter))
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
        taken = [line, *(text for _, text in islice(ahead, reader.line_num - 1))]
        if len(taken) > 1 and all(text.count(delimiter) >= len(cells) - 1 > 0 for text in taken):
            yield _loosely_quoted(row, line, delimiter)  # whole rows, between two stray quotes
            continue
        for _ in taken[1:]:
            ahead.popleft()
        yield Record(row, _mended(cells, line, delimiter))


def _loosely_quoted(row: int, line: str, delimiter: str) -> Record:
    if line.count('"') % 2 or len(line) > csv.field_size_limit():
        return Record(row, line.split(delimiter), "a quote is opened and never closed")
    return Record(row, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
