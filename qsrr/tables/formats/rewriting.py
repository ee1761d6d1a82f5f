"""What a file holds beyond the table that is read from it."""

import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from qsrr.tables.formats.choosing import open_grid
from qsrr.tables.formats.encodings import find_encoding, open_bytes, open_text
from qsrr.tables.formats.grid import filled
from qsrr.tables.table import TableOptions

_WORKBOOK_EXTRAS = re.compile(r"xl/(comments|threadedComments|drawings|charts|pivot|vbaProject)")


def lost_by_rewriting(path: Path, options: TableOptions) -> str:
    """What would be gone if the file's table were written over it; empty if nothing would."""
    if options.where:
        return "the rows that --where leaves out"
    with open_bytes(path) as file:
        magic = file.read(4)
    if magic == b"PAR1":
        return ""
    if magic == b"\xd0\xcf\x11\xe0":
        return "all of the workbook but one table"
    with ExitStack() as stack:
        grid = open_grid(path, str(path), options, stack)
        rows = chain([grid.header], (record.cells for record in grid.records))
        if magic == b"PK\x03\x04":
            return _lost_of_workbook(path, sum(map(filled, rows)))
        read = _letters(map("".join, rows))
    with open_text(path, find_encoding(path, str(path), options.encoding, is_quiet=True)) as text:
        held = _letters(line for line in text if not re.fullmatch(r"\W*sep=.\W*", line))
    return "what it holds beside its table, such as a title" if held - read else ""


def _letters(lines: Iterable[str]) -> Counter[str]:
    """Delimiters and quotes change in writing, and letters and digits must not."""
    counts = Counter(chain.from_iterable(lines))
    return Counter({letter: count for letter, count in counts.items() if letter.isalnum()})


def _lost_of_workbook(path: Path, cells_read: int) -> str:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if any(map(_WORKBOOK_EXTRAS.match, archive.namelist())):
            return "its comments, pictures or charts"
    with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles
        book = openpyxl.load_workbook(path)
    if len(book.sheetnames) > 1:
        return "its other sheets"
    cells = [cell for row in book.active.iter_rows() for cell in row if cell.value is not None]
    if any(cell.data_type == "f" or cell.hyperlink or cell.fill.fill_type for cell in cells):
        return "its formulas, links or colours"
    is_whole = filled([str(cell.value) for cell in cells]) <= cells_read
    return "" if is_whole else "the cells outside its table"
