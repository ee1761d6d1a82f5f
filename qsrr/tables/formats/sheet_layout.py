"""Cells of a sheet that read as empty but are not: merged cells, and formulas never calculated."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import BinaryIO
from xml.parsers import expat

from qsrr.tables.formats.grid import Record, filled


@dataclass
class Layout:
    """Rows count from 1, as in a `Record`, and columns from 0."""

    merged: dict[tuple[int, int], int] = field(default_factory=dict)
    """The last row of each merged range, by its first row and column."""
    uncalculated: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    """The columns, in each row, of formulas that have no stored value."""

    def uncalculated_names(self) -> list[str]:
        return [_name(row, one) for row, columns in self.uncalculated.items() for one in columns]

    def filled_in(self, records: Iterable[Record], header_row: int) -> Iterator[Record]:
        """Repeat a merged cell in each of its rows, and mark formulas that have no value.

        A merged header is not repeated, as a row of units may follow; and empty rows stay empty.
        """
        starting = defaultdict(list)
        for (row, column), last in self.merged.items():
            if row != header_row:
                starting[row].append((column, last))
        running: dict[int, tuple[int, str]] = {}
        for record in records:
            row, cells = record.row, record.cells
            for column in self.uncalculated.get(row, ()):
                _put(cells, column, f"{_name(row, column)}: formula with no value")
            running = {column: merge for column, merge in running.items() if merge[0] >= row}
            if running and filled(cells):
                for column, (_, text) in running.items():
                    _put(cells, column, text)
            for column, last in starting.get(row, ()):
                running[column] = last, cells[column] if column < len(cells) else ""
            yield record


def _put(cells: list[str], column: int, text: str) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text


def _name(row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{row}"


def scan_layout(xml: BinaryIO) -> Layout:
    """From the XML of an xlsx sheet, which lists its merged cells only after the last row."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    layout, parser = Layout(), expat.ParserCreate()
    row = column = 0
    lacks_value = is_text = False

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, lacks_value, is_text
        match tag.rpartition(":")[2]:
            case "row":
                row, column = int(float(attributes.get("r", row + 1))), 0
            case "c":
                column = (
                    coordinate_to_tuple(attributes["r"])[1] if "r" in attributes else column + 1
                )
                lacks_value, is_text = False, attributes.get("t") in ("str", "inlineStr")
            case "f":
                lacks_value = True
            case "v" | "is" if lacks_value:
                lacks_value = not is_text  # an empty text is a value
                parser.CharacterDataHandler = found_value
            case "mergeCell":
                left, top, _, bottom = range_boundaries(attributes["ref"])
                if left and top:
                    layout.merged[top, left - 1] = bottom

    def found_value(_: str) -> None:
        nonlocal lacks_value
        lacks_value = False

    def end(tag: str) -> None:
        parser.CharacterDataHandler = None
        if lacks_value and tag.rpartition(":")[2] == "c":
            layout.uncalculated[row].append(column - 1)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.ParseFile(xml)
    return layout
