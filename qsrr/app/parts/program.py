"""The editable table of a program, within a live form."""

from collections.abc import Sequence

from htmltools import Tag, tags

from qsrr.app.parts.fields import as_text, number
from qsrr.errors import QsrrError
from qsrr.method.description import Method

_HEADERS = ("Time (min)", "%B", "mL/min")


def program_editor() -> Tag:
    headers = (tags.th(one, scope="col") for one in _HEADERS)
    return tags.table(
        tags.thead(tags.tr(*headers, tags.td())),
        tags.tbody(),
        class_="program",
        aria_label="Program",
    )


def rows_of(method: Method) -> list[list[str]]:
    return [list(map(as_text, point)) for point in method.entries().get("program", [])]


def points_of(rows: Sequence[Sequence[str]]) -> list[list[float]] | None:
    """An empty row is skipped, and an empty flow is the method's own."""
    points = []
    for place, cells in enumerate(rows, 1):
        labels = (f"{header} in row {place}" for header in _HEADERS)
        values = list(map(number, (cell.strip().removesuffix("%") for cell in cells), labels))
        if None in values[:2] and any(value is not None for value in values):
            raise QsrrError(f"row {place} of the program needs both a time and a %B")
        points += [[value for value in values if value is not None]]
    return list(filter(None, points)) or None
