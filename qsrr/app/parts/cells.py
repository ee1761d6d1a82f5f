"""A table's cells, to edit. The user's own file is never written to."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import pandas as pd
from htmltools import TagList
from shiny import Inputs, Outputs, Session, module

from qsrr.app.cell_edits import with_block
from qsrr.app.outcomes import Outcome, report
from qsrr.app.parts.layout import actions, hint
from qsrr.app.parts.messages import sentence
from qsrr.app.parts.sheet import (
    BLANK_ROWS,
    FAULT,
    Cell,
    Change,
    Column,
    Row,
    Sheet,
    sheet_button,
    sheet_server,
    sheet_ui,
)
from qsrr.app.state import State
from qsrr.app.tables import ChosenTable, chosen_table, save_edited
from qsrr.errors import QsrrError
from qsrr.feedback import counted
from qsrr.tables.table import Table
from qsrr.workflows.review import Review

_MOST_ROWS_EDITED = 5000
_LONGEST_NARROW = 11


@dataclass(frozen=True)
class _Shown:
    """`keys` has one for each row of the table, and then those of the empty rows below it."""

    chosen: ChosenTable
    table: Table
    keys: list[str]


def _as_sheet(name: str, shown: _Shown, review: Review | None) -> Sheet:
    """The rows that the review refuses are marked, with its reason."""
    table = shown.table.take(range(min(len(shown.table), _MOST_ROWS_EDITED)))
    reasons = {} if review is None else dict(review.refused[["row", "reason"]].to_numpy())
    texts, rows, columns = [table.text(header) for header in table.columns], [], []
    for key, row, cells in zip(shown.keys, table.rows, zip(*texts, strict=True), strict=False):
        marked = (
            [Cell(one, FAULT, sentence(reasons[row])) for one in cells] if row in reasons else []
        )
        rows.append(Row(key, marked or cells, str(row)))
    if len(table) == len(shown.table):
        rows += [Row(key, [""] * len(texts)) for key in shown.keys[len(table) :]]
    for header, own in zip(table.columns, texts, strict=True):
        is_narrow = max(map(len, [header, *own])) <= _LONGEST_NARROW
        columns.append(Column(header, header, "number" if is_narrow else "text"))
    return Sheet(name, columns, rows)


@module.ui
def cells_ui() -> TagList:
    return TagList(
        sheet_ui("table", "The table's cells"),
        actions(
            sheet_button("table", "add", "Add a row"),
            sheet_button("table", "remove", "Remove the selected rows"),
            hint("Type into a cell, or paste from Excel. Your own file stays as it is."),
        ),
    )


@module.server
def cells_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    state: State,
    slot: str,
    read: Callable[[], Outcome[Table]],
    review: Callable[[], Outcome[Review]],
) -> None:
    new_keys, latest = map(str, count()), list[_Shown]()

    def hold(chosen: ChosenTable, table: Table, keys: list[str]) -> _Shown:
        """Rows keep their keys through the user's own edits, and through nothing else."""
        more = [next(new_keys) for _ in range(len(table) + BLANK_ROWS - len(keys))]
        latest[:] = [_Shown(chosen, table, keys + more)]
        return latest[0]

    def shown() -> _Shown:
        chosen = chosen_table(state, slot)
        if latest and latest[0].chosen == chosen:
            return latest[0]
        return hold(chosen, read().required(), [])

    def sheet() -> Sheet:
        return _as_sheet(slot, shown(), review().value)

    def places(keys: list[str]) -> tuple[_Shown, list[int]]:
        own = latest[0]
        if own.chosen != chosen_table(state, slot) or not set(keys) <= set(own.keys):
            raise QsrrError("the table has just changed; make the edit again")
        if len(own.table) > _MOST_ROWS_EDITED:
            raise QsrrError(f"a table of over {_MOST_ROWS_EDITED:,} rows is edited in Excel")
        return own, [own.keys.index(key) for key in keys]

    def save(own: _Shown, frame: pd.DataFrame) -> None:
        frame = frame[(frame.fillna("") != "").any(axis=1)]
        # A row whose cells do not match the headers would pass for a sound one in the copy.
        faults = pd.Series(own.table.faults).replace("a summary row", "")
        for place in faults.index[faults != ""].intersection(frame.index)[:1]:
            raise QsrrError(f"{own.table.where(place)}: {faults[place]}. Remove that row first")
        if frame.empty:
            raise QsrrError("a table needs at least one row")
        is_copy = save_edited(state, slot, own.table, frame)
        saved = chosen_table(state, slot)
        if is_copy:
            picked = ", with only the rows that were picked" * bool(own.chosen.choices.get("where"))
            report(f"Your edits are in a copy, {saved.source}{picked}.")
        table = saved.read()
        keys = [own.keys[n] if n < len(own.keys) else next(new_keys) for n in frame.index]
        blank = [key for key in own.keys[len(own.table) :] if key not in keys]
        hold(saved, table, keys + blank if len(table) == len(keys) else [])

    def fill(change: Change) -> None:
        own, (first,) = places([change.row])
        save(own, with_block(own.table, first, change.column, change.block))

    def remove(change: Change) -> None:
        own, rows = places(list(change.rows))
        save(own, own.table.frame.drop(index=rows))
        report(f"{counted(len(rows), 'row')} removed. Undo brings back what is removed.")

    sheet_server(
        session,
        state,
        "table",
        sheet,
        {
            "type": ("the change of a cell", fill),
            "paste": ("the pasting of cells", fill),
            "remove": ("the removal of rows", remove),
        },
    )
