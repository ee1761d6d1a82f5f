"""A table as qsrr reads it: the columns taken, the structures, the refusals, and its cells."""

import math
from collections.abc import Callable

import pandas as pd
from htmltools import Tag, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from qsrr.app.outcomes import Outcome, in_background
from qsrr.app.parts.cells import cells_server, cells_ui
from qsrr.app.parts.fields import choice, entry, live_form
from qsrr.app.parts.layout import actions, button, drawing, hint, small_table
from qsrr.app.parts.messages import on, outcome_ui
from qsrr.app.state import State
from qsrr.app.tables import change_choices, chosen_table
from qsrr.describing.pool import Resources
from qsrr.tables.columns import describe_columns
from qsrr.tables.table import Table
from qsrr.workflows.review import Review, review_table

_ROLES = {
    "structure": "Structure",
    "name": "Name",
    "retention": "Retention",
    "strength": "Strength",
    "t0": "Hold-up time",
}
_KINDS = {
    "rt_min": "minutes",
    "rt_s": "seconds",
    "k": "k",
    "logk": "log k",
    "ln_k": "ln k",
    "ri": "index",
}
_UNITS = {"fraction": "fraction", "percent": "%", "mM": "mM", "M": "M"}
_AT_ONCE, _MOST_REFUSALS = 24, 200


@module.ui
def review_ui(are_cells_first: bool = False) -> TagList:
    paging = actions(
        button("earlier", "Previous"), button("later", "Next"), ui.output_text("place")
    )
    structures = ui.nav_panel("Structures", ui.output_ui("gallery"), paging)
    cells = ui.nav_panel("Cells", cells_ui("cells"))
    said, refused, columns = map(ui.output_ui, ("said", "refused", "columns"))
    if are_cells_first:
        tabs = ui.navset_pill(cells, structures, ui.nav_panel("Columns", columns), id="tabs")
        return TagList(tabs, tags.div(refused, said, class_="below"))
    return TagList(said, refused, columns, ui.navset_underline(structures, cells, id="tabs"))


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
    first = reactive.Value(0)

    def prepare() -> Callable[[], Review | None]:
        table = read().value
        return lambda: None if table is None else review_table(table, Resources(), needs_structures)

    checked = in_background(prepare)

    @reactive.calc
    def review() -> Outcome[Review]:
        own = checked()
        return Outcome(own.value, read().remarks + own.remarks, read().error or own.error)

    cells_server("cells", state, slot)

    @render.ui
    def said() -> Tag | TagList:
        return outcome_ui(review(), "Reading the structures…")

    @render.ui
    def columns() -> Tag:
        return _choices_form(chosen_table(state, slot).choices, read().value, review().value)

    @on(input.choices)
    def _correct() -> None:
        change_choices(state, slot, input.choices())

    @render.ui
    def refused() -> Tag | None:
        rows = review().required().refused
        more = (
            hint(f"The first {_MOST_REFUSALS} are listed.") if len(rows) > _MOST_REFUSALS else None
        )
        title = f"{len(rows):,} row{'s' * (len(rows) > 1)} refused. You can mend them under Cells."
        listed = small_table(rows.head(_MOST_REFUSALS))
        box = tags.div(tags.strong(title), listed, more, class_="message warning refused")
        return box if len(rows) else None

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

    @render.ui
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


def _choices_form(choices: dict[str, str], table: Table | None, review: Review | None) -> Tag:
    found = review.columns if review else {}
    headers = {one: one for one in (table.columns if table is not None else ())}

    def listed(name: str, label: str, taken: str, options: dict[str, str]) -> Tag:
        value = choices.get(name, "")
        automatic = "Automatic" if value or not review else f"{taken or 'none'} (found)"
        return choice(name, label, {"": automatic, **options}, value)

    def column(role: str) -> Tag:
        taken = found[role].header if role in found else ""
        return listed(f"{role}_column", _ROLES[role], taken, {"none": "None", **headers})

    kind, unit = (found[role].kind if role in found else "" for role in ("retention", "strength"))
    others = {role: one for role, one in found.items() if role not in _ROLES or one.remark}
    texts = {
        "sheet": ("Sheet", "automatic"),
        "encoding": ("Encoding", "automatic"),
        "where": ("Only rows with", "pH=2.5; batch=A"),
        "pool": ("May differ", "a column's name"),
    }
    more = (
        entry(name, label, choices.get(name, ""), usual) for name, (label, usual) in texts.items()
    )
    return live_form(
        "choices",
        tags.h2("Columns"),
        tags.div(
            *map(column, ("structure", "name", "retention")),
            listed("retention_kind", "Retention unit", _KINDS.get(kind, kind), _KINDS),
            column("strength"),
            listed("strength_unit", "Strength unit", unit, _UNITS),
            class_="fields six",
        ),
        hint(f"Also taken: {describe_columns(others)}.") if others else None,
        tags.details(
            tags.summary("Sheet, encoding, hold-up time and rows"),
            tags.div(column("t0"), *more, class_="fields six"),
            open=table is None or "t0" in found or any(map(choices.get, (*texts, "t0_column"))),
        ),
    )
