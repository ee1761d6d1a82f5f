"""A table as qsrr reads it: the columns taken, the structures, the refusals, and its cells."""

import math
from collections.abc import Callable

import pandas as pd
from htmltools import Tag, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from qsrr.app.outcomes import Outcome, attempt, in_background, new_value
from qsrr.app.parts.cells import cells_server, cells_ui
from qsrr.app.parts.column_choices import choices_form
from qsrr.app.parts.events import on, on_typing, part
from qsrr.app.parts.layout import actions, button, drawing, hint, small_table
from qsrr.app.parts.messages import outcome_ui
from qsrr.app.state import State
from qsrr.app.tables import cells_asked_for, change_choices, chosen_table
from qsrr.app.wording import reworded
from qsrr.describing.pool import Resources
from qsrr.feedback import counted, some_of
from qsrr.workflows.review import Review, review_table

_AT_ONCE = 24
_MOST_REFUSALS = 200


@module.ui
def review_ui(has_choices: bool = True) -> TagList:
    """Without `has_choices`, the columns cannot be corrected, as no flag would pass that on."""
    paging = actions(
        button("earlier", "Previous"), button("later", "Next"), ui.output_text("place")
    )
    structures = ui.nav_panel("Structures", ui.output_ui("gallery"), paging)
    cells = ui.nav_panel("Cells", cells_ui("cells"))
    said, refused, columns = map(ui.output_ui, ("said", "refused", "columns"))
    tabs = ui.navset_underline(
        structures, cells, id="tabs", selected=None if has_choices else "Cells"
    )
    return TagList(said, refused, columns if has_choices else None, tabs)


@module.server
def review_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    state: State,
    slot: str,
    needs_structures: bool = True,
) -> Callable[[], Outcome[Review]]:
    read = in_background(lambda: chosen_table(state, slot).read)
    first = new_value(0)

    def prepare() -> Callable[[], Review | None]:
        table = read().value
        attempt(lambda: chosen_table(state, slot).method_stamps(state))  # it follows these too
        return lambda: None if table is None else review_table(table, Resources(), needs_structures)

    checked = in_background(prepare)

    @reactive.calc
    def review() -> Outcome[Review]:
        own = checked()
        return Outcome(own.value, read().remarks + own.remarks, read().error or own.error)

    cells_server("cells", state, slot, read, review)
    on(lambda: cells_asked_for(state, slot))(lambda: ui.update_navset("tabs", "Cells"))

    @part
    def said() -> Tag | TagList:
        return outcome_ui(review(), "Reading the structures…")

    @part
    def columns() -> Tag:
        taken = found.columns if (found := review().value) else None
        return choices_form(chosen_table(state, slot).choices, read().value, taken)

    @on_typing(state, "the choice of columns", input.choices)
    def _correct(typed: dict[str, str]) -> None:
        change_choices(state, slot, typed)

    @part
    def refused() -> TagList:
        found = review().required()
        rows, count = found.refused, len(found.unmeasured)
        is_cut = len(rows) > _MOST_REFUSALS
        box = tags.div(
            tags.strong(f"{counted(len(rows), 'row')} refused. Correct the table under Cells."),
            small_table(
                rows.head(_MOST_REFUSALS).assign(reason=lambda one: one["reason"].map(reworded))
            ),
            hint(f"The first {_MOST_REFUSALS} are listed.") if is_cut else None,
            class_="message warning refused",
        )
        waiting = hint(
            f"No measured value yet in row{'s' * (count > 1)} {some_of(found.unmeasured)}."
            " Such a row can be predicted, and is not learned from.",
        )
        return TagList(box if len(rows) else None, waiting if count else None)

    @reactive.calc
    def drawn() -> pd.DataFrame:
        found = review().required().compounds
        every = pd.DataFrame({"name": found.labels, "smiles": found.smiles, "said": found.changes})
        return every[found.sound].drop_duplicates(["name", "smiles"])

    def shown() -> slice:
        last_page = max(math.ceil(len(drawn()) / _AT_ONCE) - 1, 0)
        start = min(first(), last_page * _AT_ONCE)
        return slice(start, min(start + _AT_ONCE, len(drawn())))

    @on(input.earlier)
    def _earlier() -> None:
        first.set(max(shown().start - _AT_ONCE, 0))

    @on(input.later)
    def _later() -> None:
        first.set(shown().start + _AT_ONCE)

    @part
    def gallery() -> Tag:
        each = (
            tags.figure(drawing(smiles), tags.figcaption(name, tags.small(said), title=name))
            for name, smiles, said in drawn().iloc[shown()].to_numpy()
        )
        return tags.div(*each, class_="gallery") if len(drawn()) else hint("No structures.")

    @render.text
    def place() -> str:
        ui.update_action_button("earlier", disabled=shown().start == 0)
        ui.update_action_button("later", disabled=shown().stop == len(drawn()))
        req(len(drawn()))
        return f"Compounds {shown().start + 1} to {shown().stop} of {len(drawn()):,}"

    return review
