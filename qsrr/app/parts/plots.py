"""Interactive figures and sortable tables as outputs."""

from typing import Any

import pandas as pd
from htmltools import Tag, TagAttrs, tags
from shiny import render
from shiny.module import resolve_id
from shiny.render.renderer import Renderer
from shiny.types import SilentException

from qsrr.errors import QsrrError
from qsrr.report.interactive import Figure

MOST_ROWS_SHOWN = 50_000
_ROWS_WITHOUT_SCROLLING = 12
_NUMBER = r"-?(0|[1-9]\d{0,11})(\.\d+)?"


def plot(id: str, label: str, height: str, edits: str | None = None) -> Tag:
    """Dragging its program or clicking its map changes the live form that it `edits`."""
    about: TagAttrs = {
        "data-edits": edits and resolve_id(edits),
        "role": "group",
        "aria-label": label,
    }
    return tags.div(about, id=resolve_id(id), class_="plot", style=f"height: {height}")


class figure(Renderer[Figure]):
    """Data that a script of the page draws."""

    async def transform(self, value: Figure) -> Any:
        return value


def grid(table: pd.DataFrame, height: str, **options: Any) -> render.DataGrid[Any]:
    """Text that is all numbers sorts as numbers."""
    shown = table.head(MOST_ROWS_SHOWN).reset_index(drop=True).apply(_sortable)
    height = height if len(shown) > _ROWS_WITHOUT_SCROLLING else "auto"
    summary = "Rows {start} to {end} of {total}"
    return render.DataGrid(shown, width="100%", height=height, summary=summary, **options)


def selected_rows(table: "render.data_frame[Any]") -> list[int]:
    """Their places in the data, however it is sorted."""
    return list(table.cell_selection()["rows"])


def in_shown_order(
    table: "render.data_frame[Any]", rows: pd.DataFrame, columns: list[str]
) -> pd.DataFrame:
    """`rows` as the user has sorted them; `columns` are theirs, in the order of the screen."""
    try:
        sorts = table.sort()
    except SilentException:  # the grid has not reported yet, so it has not been sorted either
        return rows
    if not sorts:
        return rows
    if len(rows) <= MOST_ROWS_SHOWN:
        if len(order := table.data_view_rows()) != len(rows):
            raise QsrrError("the table is still being drawn; try again")
        return rows.iloc[list(order)]
    names, rising = [columns[one["col"]] for one in sorts], [not one["desc"] for one in sorts]
    return rows.sort_values(names, ascending=rising, key=_sortable, kind="stable")


def _sortable(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    if pd.api.types.is_bool_dtype(cells):
        return cells.map({True: "yes", False: "no"})
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float)
    texts = cells.fillna("").astype(str)
    filled = texts[texts != ""]
    is_numbers = len(filled) and filled.str.fullmatch(_NUMBER).all()
    return pd.to_numeric(texts, errors="coerce") if is_numbers else texts
