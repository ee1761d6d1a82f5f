"""From rows of cells, of any file type, to a header and sound records."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice, zip_longest
from math import isfinite
from typing import NamedTuple

from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.tables.columns.headers import NAME, STRUCTURE, meaning_of, words
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.columns.spellings import is_certain_structure, is_structure
from qsrr.tables.formats.formula_guard import unguarded
from qsrr.tables.table import unique_headers

SAMPLE_ROWS = 200
_MOST_TITLE_ROWS = 40
_MOST_COLUMNS_TRIED = 60
_LIKE_SMILES = re.compile(r"(?=.*[=()\d])(Cl|Br|[BCNOPSFIHcnos\d=#@()\[\]/\\.+-]){4,}")
_UNIT_CELL = re.compile(
    r"[(\[]?(min(ute)?s?|s|m?sec(ond)?s?|ms|h|mM|%|-|°C|mL/min|Da|m/z|counts|"
    r"(m?AU|[mµu]V|pA)([*·. ]\w+)?)[)\]]?",
    re.IGNORECASE,
)
_SUBHEADER = re.compile(r"expected|measured|observed|actual|predicted|library|mean|sd", re.I)
_SUMMARIES = {"total", "sum", "mean", "average"}


class Record(NamedTuple):
    row: int
    cells: list[str]
    fault: str = ""


class Grid(NamedTuple):
    header: list[str]
    records: Iterator[Record]
    structure_column: str | None = None


class _Candidate(NamedTuple):
    """A row that may be the header; the greatest is."""

    names_structures: bool
    is_wide: bool
    roles: int
    width: int
    earliness: int


def filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def roles_in(cells: list[str]) -> set[str]:
    return {meaning.role for cell in cells if (meaning := meaning_of(cell))}


def first_rows(records: Iterable[Record]) -> list[Record]:
    return list(islice((record for record in records if filled(record.cells)), SAMPLE_ROWS))


def header_position(sample: list[Record]) -> int:
    """Skip titles: the header is the row before the data that names the most roles.

    A row that holds a structure is data. Where nothing stands above the data the position is −1.
    """
    widths = sorted(filled(record.cells) for record in sample)
    full = 0.6 * widths[len(widths) * 3 // 4]
    with_structures = _structure_positions(sample)
    candidates: list[_Candidate] = []
    has_data_begun = False
    for position, record in enumerate(sample[:_MOST_TITLE_ROWS]):
        roles, width = roles_in(record.cells), filled(record.cells)
        numbers = sum(isfinite(parse_number(cell)) for cell in record.cells)
        is_data = _holds_structure(record.cells, with_structures, roles, numbers)
        if is_data or (width >= full and numbers and not roles and not with_structures):
            best = max(candidates, default=None)
            if best and (best.names_structures or best.is_wide and best.roles):
                break
            has_data_begun = has_data_begun or bool(is_data or best and best.is_wide)
        elif not has_data_begun or len(roles) > 1 or STRUCTURE in roles:
            # With R's row names, the header stands one cell early.
            above = [cell for c in with_structures for cell in record.cells[max(c - 1, 0) : c + 1]]
            is_wide = width >= full and bool(roles or not numbers)
            is_named = STRUCTURE in roles_in(above)
            candidates.append(_Candidate(is_named, is_wide, len(roles), width, -position))
    return -max(candidates).earliness if candidates else -1


def _structure_positions(sample: list[Record]) -> list[int]:
    """The columns that hold structures, the fullest first."""
    found: dict[int, list[str]] = defaultdict(list)
    for record in sample[:_MOST_TITLE_ROWS]:
        for column, cell in enumerate(map(str.strip, record.cells[:_MOST_COLUMNS_TRIED])):
            if len(cell) > 1 and not cell[0].isdigit() and is_structure(cell):
                found[column].append(cell)
    enough = max(2, min(len(sample), _MOST_TITLE_ROWS) / 2)
    return [
        column
        for column in sorted(found, key=lambda column: -len(found[column]))
        if len(found[column]) >= enough or any(map(is_certain_structure, found[column]))
    ]


def _holds_structure(cells: list[str], columns: list[int], roles: set[str], numbers: int) -> bool:
    """Or, where the others hold one, a mistyped one or any text beside a number."""
    if any(is_certain_structure(cell.strip()) for cell in cells[:_MOST_COLUMNS_TRIED]):
        return True
    if STRUCTURE in roles or len(roles) > 1:
        return False
    own = [cells[column].strip() for column in columns if column < len(cells)]
    is_like_the_rest = numbers and not roles and filled(cells) > 1 and any(own[:1])
    return any(is_structure(cell) or _LIKE_SMILES.fullmatch(cell) for cell in own) or bool(
        is_like_the_rest and not isfinite(parse_number(own[0]))
    )


def find_grid(records: Iterator[Record], source: str, delimiter: str = "") -> Grid:
    """Find the header, and mark rows whose cells cannot be matched to it."""
    records = map(_unguarded, records)
    sample = first_rows(records)
    if not sample:
        raise QsrrError(f"{source} is empty")
    position = header_position(sample)
    body = sample[position + 1 :]
    if position < 0:
        header = _header_for(body)
    else:
        header = [" ".join(cell.split()) for cell in sample[position].cells]
        _tell_of_titles(sample[:position], sample[position].row, source)
    if delimiter and _lacks_first_cell(header, body):
        header.insert(0, "")
    below = (
        [cell for cell in map(str.strip, body[0].cells) if cell not in ("", *header)]
        if body
        else []
    )
    if len(below) > 1 and all(map(_SUBHEADER.fullmatch, below)):
        header = _with_subheaders(header, body.pop(0).cells)
    if body and _is_row_of_units(header, body[0].cells):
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
    same = (_in_same_order(record, header, source) for record in chain(body, rest))
    fitted = (_fit(record, len(header), usual, delimiter) for record in same)
    return Grid(unique_headers(header), fitted)


def _unguarded(record: Record) -> Record:
    """In a workbook too, since Excel keeps the apostrophes of a CSV file that it opens."""
    if "'" not in "".join(record.cells):
        return record
    return record._replace(cells=list(map(unguarded, record.cells)))


def _with_subheaders(header: list[str], below: list[str]) -> list[str]:
    """A header that is merged across `Expected` and `Measured` belongs to both."""
    joined, above = [], ""
    for own, cell in zip_longest(header, map(str.strip, below), fillvalue=""):
        above = own or above
        joined.append(f"{above} {cell}" if cell and cell != own else own)
    return joined


def _in_same_order(record: Record, header: list[str], source: str) -> Record:
    """Tables that were pasted one below the other may have their columns in another order."""
    if record.cells[0].strip() in header and len(names := [one for one in header if one]) > 1:
        cells = [cell.strip() for cell in record.cells if cell.strip()]
        if cells != names and sorted(cells) == sorted(names):
            raise QsrrError(
                f"{source}, row {record.row}: the header comes again, with its columns in another"
                " order; give the whole table one order"
            )
    return record


def _header_for(body: list[Record]) -> list[str]:
    """For a table that has none: its structures, and beside them their names."""
    widths = Counter(len(record.cells) for record in body)
    header = [""] * widths.most_common(1)[0][0]
    first = [cell.strip() for cell in body[0].cells[: len(header)]]
    certain = [column for column, cell in enumerate(first) if is_certain_structure(cell)]
    structure = next(c for c in (*_structure_positions(body), *certain, 0) if c < len(header))
    header[structure] = "smiles"
    others = [column for column in range(len(first)) if column != structure]
    texts = [column for column in others if not isfinite(parse_number(first[column]))]
    for column in (texts or others)[:1]:
        header[column] = "name"
    return header


def _tell_of_titles(titles: list[Record], header_row: int, source: str) -> None:
    with_structures = [one.row for one in titles if any(map(is_certain_structure, one.cells))]
    if with_structures:
        warn(f"{source}: row {some_of(with_structures)} is above the header, and is not read.")
    elif titles:
        note(f"{source}: the header is in row {header_row}; what stands above it is a title.")


def _lacks_first_cell(header: list[str], body: list[Record]) -> bool:
    """R's ``write.table`` gives the row names no header, so that each header is one too early."""
    rows = [record.cells for record in body if len(record.cells) == len(header) + 1]
    if len(rows) <= len(body) / 2 or len({cells[0] for cells in rows}) < len(rows):
        return False
    roles = [meaning.role if (meaning := meaning_of(cell)) else "" for cell in header]
    if STRUCTURE in roles:
        column = roles.index(STRUCTURE)
        here, after = (sum(is_structure(r[c].strip()) for r in rows) for c in (column, column + 1))
        return after > here and (roles[column + 1 : column + 2] != [STRUCTURE] or not here)
    are_numbered = all(cells[0].strip().isdigit() and cells[-1].strip() for cells in rows)
    return are_numbered and roles[0] == NAME and not isfinite(parse_number(rows[0][1]))


def _is_row_of_units(header: list[str], cells: list[str]) -> bool:
    """A lone dash is a gap, and S under `smiles` is hydrogen sulfide."""
    units = [(name, cell.strip()) for name, cell in zip(header, cells, strict=False)]
    return all(_UNIT_CELL.fullmatch(cell.strip()) for cell in cells if cell.strip()) and any(
        cell.strip("-()[]") and not roles_in([name]) & {STRUCTURE, NAME} for name, cell in units
    )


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
