"""A report that was saved as an Excel workbook, as the lines of its text export."""

import warnings
import zipfile
from pathlib import Path

import pandas as pd

from qsrr.tables.formats.workbooks import MAX_UNPACKED_BYTES


def sheet_lines(path: Path, sheet: str | None, most: int | None = None) -> list[str]:
    """Empty if it cannot be read; the reader of ordinary tables then says why."""
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                    return []
        with warnings.catch_warnings(action="ignore"), pd.ExcelFile(path) as book:
            named = [one for one in book.sheet_names if str(one).lower() == (sheet or "").lower()]
            cells = pd.read_excel(
                book, named[0] if sheet else 0, header=None, dtype=str, na_filter=False, nrows=most
            )
    except Exception:  # the libraries raise many kinds for a damaged file
        return []
    return ["\t".join(" ".join(cell.split()) for cell in row) for row in cells.to_numpy()]
