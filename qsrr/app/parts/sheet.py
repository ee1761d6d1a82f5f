"""A sheet of cells to type and paste into, as in Excel. `static/sheet.js` draws it.

Rows and columns go by their keys, so an edit never lands on a row that has moved.
"""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from htmltools import Tag, TagAttrs, tags
from shiny import Session
from shiny.module import resolve_id

from qsrr.app.outcomes import attempt, new_value
from qsrr.app.parts.events import on
from qsrr.app.parts.plots import figure
from qsrr.app.state import State

BLANK_ROWS = 15
"""So many empty rows end a sheet. Three show, and the rest let quick typing run ahead."""
FAULT, DOUBT, FOUND = "fault", "doubt", "found"


class Cell(NamedTuple):
    """`mark` colours it, and `title` says why. With `options` it is a list to choose from, and
    with an `action` a button."""

    text: str
    mark: str = ""
    title: str = ""
    placeholder: str = ""
    options: Mapping[str, str] | None = None
    suggestions: Sequence[str] = ()
    is_fixed: bool = False
    action: str = ""


class Column(NamedTuple):
    """`style` is "name", "number", "number wide" or "text", and sets its width."""

    key: str
    title: str
    style: str = "text"
    is_removable: bool = False


class Row(NamedTuple):
    """One with a `number` can be selected."""

    key: str
    cells: Sequence[Cell | str]
    number: str = ""


@dataclass(frozen=True)
class Sheet:
    """`head` and `foot` are rows that stand on every page of a long sheet."""

    name: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    head: Sequence[Row] = field(default_factory=list)
    foot: Sequence[Row] = field(default_factory=list)
    origin: str = ""
    """The `name` that it had before its first edit made a copy of it."""


class Change(NamedTuple):
    """What the user did. Typing and pasting begin at `row` and `column`; buttons act on `rows`."""

    action: str
    name: str
    row: str = ""
    column: str = ""
    text: str = ""
    rows: Sequence[str] = ()

    @property
    def block(self) -> list[list[str]]:
        """The cells that were pasted; or the one that was typed."""
        if self.action != "paste":
            return [[self.text.strip()]]
        lines = csv.reader(io.StringIO(self.text.rstrip("\r\n"), newline=""), delimiter="\t")
        return [[" ".join(cell.split()) for cell in line] or [""] for line in lines]


Actions: TypeAlias = Mapping[str, tuple[str, Callable[[Change], None]]]
"""By action, the label of its edit and what it does."""


def sheet_ui(id: str, label: str) -> Tag:
    return tags.div(id=resolve_id(id), class_="sheet", role="group", aria_label=label)


def sheet_button(id: str, action: str, label: str) -> Tag:
    """It acts on the selected rows; "add" goes to the first empty one."""
    about: TagAttrs = {"data-sheet": resolve_id(id), "data-sheet-action": action}
    return tags.button(about, label, type="button", class_="btn btn-default")


def sheet_server(
    session: Session, state: State, id: str, sheet: Callable[[], Sheet], actions: Actions
) -> None:
    event, seen = session.input[f"{id}_change"], new_value(0)

    @on(event)
    def _change() -> None:
        sent = dict(event())
        seen.set(sent.pop("serial"))  # a refused entry is then drawn over
        label, act = actions[sent["action"]]
        with state.editing(label):
            act(Change(**sent))

    @session.output(id=id)
    @figure
    def _draw() -> dict[str, Any]:
        shown = attempt(sheet).required()
        parts = {name: list(map(_sent, getattr(shown, name))) for name in ("head", "rows", "foot")}
        columns = [one._asdict() for one in shown.columns]
        return {
            "name": shown.name,
            "origin": shown.origin,
            "columns": columns,
            "seen": seen(),
            **parts,
        }


def _sent(row: Row) -> dict[str, Any]:
    cells = [
        one if isinstance(one, str) else {k: x for k, x in one._asdict().items() if x}
        for one in row.cells
    ]
    return row._asdict() | {"cells": cells}
