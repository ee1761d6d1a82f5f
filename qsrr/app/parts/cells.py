"""A table's cells, to edit. The user's own file is never written to."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
from htmltools import TagList
from shiny import Inputs, Outputs, Session, module, reactive, render, ui
from shiny.render import CellPatch
from shiny.types import SafeException

from qsrr.app import project
from qsrr.app.outcomes import attempt, in_background
from qsrr.app.parts.layout import actions, button, hint
from qsrr.app.parts.messages import announce, complain, on
from qsrr.app.parts.plots import grid, selected_rows
from qsrr.app.state import State
from qsrr.app.tables import ChosenTable, chosen_table, save_edited
from qsrr.errors import QsrrError

_MOST_ROWS_EDITED = 5000
_DOUBTFUL = {"background-color": "#fff4e0"}


@module.ui
def cells_ui() -> TagList:
    return TagList(
        ui.output_data_frame("table"),
        actions(
            button("add", "Add a row"),
            button("remove", "Remove the selected rows"),
            hint("Double-click a cell, or press Enter on it, to edit. Edits go to a copy."),
        ),
    )


@module.server
def cells_server(input: Inputs, output: Outputs, session: Session, state: State, slot: str) -> None:
    edited: list[ChosenTable] = []
    shown: reactive.Value[ChosenTable] = reactive.Value()
    read = in_background(lambda: shown().read)

    @reactive.effect(priority=1)
    def _follow() -> None:
        """Drawing it anew after the user's own edit would lose their place in it."""
        if edited != [current := chosen_table(state, slot)]:
            edited.clear()
            shown.set(current)

    def save(change: Callable[[pd.DataFrame], pd.DataFrame]) -> None:
        chosen = chosen_table(state, slot)
        if chosen.stamp != project.stamp(chosen.source):
            raise QsrrError(f"{chosen.source} has just changed; make the edit again")
        current = chosen.read()
        if len(current) > _MOST_ROWS_EDITED:
            raise QsrrError(f"a table of over {_MOST_ROWS_EDITED:,} rows is edited in Excel")
        # A row whose cells do not match the headers would pass for a sound one in the copy.
        faults = pd.Series(current.faults).replace("a summary row", "")
        frame = change(current.frame.copy())
        for place in faults.index[faults != ""].intersection(frame.index)[:1]:
            raise QsrrError(f"{current.where(place)}: {faults[place]}. Remove that row first")
        if frame.empty:
            raise QsrrError("a table needs at least one row")
        if save_edited(state, slot, frame):
            picked = ", with only the rows that were picked" * bool(chosen.choices.get("where"))
            announce(f"Your edits are in a copy, {chosen_table(state, slot).source}{picked}.")

    @render.data_frame
    def table() -> render.DataGrid[Any]:
        cells = read().required().frame
        doubtful = cells.get("doubtful", pd.Series(dtype=str)).astype(str).str.lower() == "true"
        styles: Any = [{"rows": doubtful.index[doubtful].tolist(), "style": _DOUBTFUL}]
        options = {"editable": True, "selection_mode": "rows"}
        return grid(cells, "26rem", styles=styles if doubtful.any() else None, **options)

    @table.set_patches_fn
    def _edit(*, patches: Sequence[CellPatch]) -> list[CellPatch]:
        def patched(frame: pd.DataFrame) -> pd.DataFrame:
            for one in patches:
                frame.iat[one["row_index"], one["column_index"]] = str(one["value"]).strip()
            return frame

        with reactive.isolate():
            if error := attempt(lambda: save(patched)).error:
                complain(error)
                raise SafeException(error)
            edited[:] = [chosen_table(state, slot)]
        return list(patches)

    @on(input.add)
    def _add() -> None:
        save(
            lambda frame: frame.reindex([*frame.index, len(frame)]).fillna(
                {frame.columns[0]: "new"}
            )
        )

    @on(input.remove)
    def _remove() -> None:
        if not (rows := selected_rows(table)):
            raise QsrrError("click the rows to remove first")
        save(lambda frame: frame.drop(index=rows))
