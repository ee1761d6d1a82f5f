"""From rows of cells, of any file type, to a header and sound records."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from math import isfinite
from typing import NamedTuple

from qsrr.errors import QsrrError
from qsrr.tables.headers import meaning_of, words
from qsrr.tables.numbers import parse_number
from qsrr.tables.table import unique_headers

SAMPLE_ROWS = 200
_UNIT_CELL = re.compile(r"[(\[]?(min|s|sec|mM|%|-)[)\]]?", re.IGNORECASE)
_SUMMARIES = {"total", "sum", "mean", "average"}


class Record(NamedTuple):
    row: int
    cells: list[str]
    fault: str = ""


class Grid(NamedTuple):
    header: list[str]
    records: Iterator[Record]
    structure_column: str | None = None


def filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def roles_in(cells: list[str]) -> set[str]:
    return {meaning.role for cell in cells if (meaning := meaning_of(cell))}


def first_rows(records: Iterable[Record]) -> list[Record]:
    return list(islice((record for record in records if filled(record.cells)), SAMPLE_ROWS))


def header_position(sample: list[Record]) -> int:
    """Skip titles: the header is the row before the numbers that names the most roles."""
    widths = sorted(filled(record.cells) for record in sample)
    full = 0.6 * widths[len(widths) * 3 // 4]
    candidates: list[tuple[bool, int, int, int]] = []
    for position, record in enumerate(sample[:40]):
        roles, width = len(roles_in(record.cells)), filled(record.cells)
        numbers = sum(isfinite(parse_number(cell)) for cell in record.cells)
        if candidates and max(candidates)[0] and width >= full and numbers and not roles:
            break
        candidates.append((width >= full and (roles > 0 or not numbers), roles, width, -position))
    return -max(candidates)[-1]


def find_grid(records: Iterator[Record], source: str, delimiter: str = "") -> Grid:
    """Find the header, and mark rows whose cells cannot be matched to it."""
    sample = first_rows(records)
    if not sample:
        raise QsrrError(f"{source} is empty")
    position = header_position(sample)
    header = [" ".join(cell.split()) for cell in sample[position].cells]
    body = sample[position + 1 :]
    if body and all(_UNIT_CELL.fullmatch(cell.strip()) for cell in body[0].cells if cell.strip()):
        for column, unit in enumerate(body.pop(0).cells[: len(header)]):
            if not set(words(unit)) <= set(words(header[column])):
                header[column] = f"{header[column]} {unit.strip()}".strip()
    lengths = Counter(len(record.cells) for record in body)
    usual = max(len(header), lengths.most_common(1)[0][0] if body else 0)
    if not delimiter:  # in a sheet, a cell beyond the header is a remark and shifts nothing
        header += [""] * (max(lengths, default=0) - len(header))
    while not header[-1] and not any(filled(r.cells[len(header) - 1 :]) for r in body):
        header.pop()
    rest = (record for record in records if filled(record.cells))
    fitted = (_fit(record, len(header), usual, delimiter) for record in chain(body, rest))
    return Grid(unique_headers(header), fitted)


def _fit(record: Record, width: int, usual: int, delimiter: str) -> Record:
    cells = record.cells
    if cells[0].strip(" :").lower() in _SUMMARIES:
        record = record._replace(fault="a summary row")
    if len(cells) <= width:
        return record._replace(cells=cells + [""] * (width - len(cells)))
    if not filled(cells[width:]) and (len(cells) <= usual or not delimiter):
        return record._replace(cells=cells[:width])
    fault = f"{len(cells)} cells under {width} headers"
    if delimiter:
        fault += f"; put quotes round a cell that holds {delimiter!r}"
    kept = [*cells[: width - 1], (delimiter or " ").join(cells[width - 1 :])]
    return Record(record.row, kept, fault)
