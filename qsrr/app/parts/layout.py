"""The frame of a page, and its plain pieces. Every text is escaped."""

import math
from collections.abc import Collection, Mapping, Sequence

import pandas as pd
from htmltools import Tag, TagChild, tags
from shiny import ui

from qsrr.app.commands import as_typed
from qsrr.app.links import drawing_link
from qsrr.app.wording import header


def frame(title: str, lead: str, side: TagChild, *main: TagChild, wide: bool = False) -> Tag:
    return tags.div(
        tags.header(tags.h1(title), tags.p(lead)),
        tags.aside(side, aria_label="Settings"),
        tags.main(*main),
        class_="page wide" if wide else "page",
    )


def card(title: str | None, *children: TagChild, class_: str = "") -> Tag:
    return tags.section(title and tags.h2(title), *children, class_=f"panel {class_}")


def row(*children: TagChild) -> Tag:
    return tags.div(*children, class_="fields")


def actions(*children: TagChild) -> Tag:
    return tags.div(*children, class_="actions")


def hint(*children: TagChild) -> Tag:
    return tags.p(*children, class_="hint")


def button(id: str, label: str, primary: bool = False) -> Tag:
    return ui.input_action_button(id, label, class_="btn-primary" if primary else None)


def link(label: str, address: str) -> Tag:
    return tags.a(label, href=address, target="_blank", rel="noopener", class_="btn btn-default")


def empty(title: str, advice: str) -> Tag:
    return tags.div(tags.strong(title), tags.p(advice), class_="empty")


def tiles(values: Mapping[str, str]) -> Tag:
    each = (tags.div(tags.dt(name), tags.dd(text, title=text)) for name, text in values.items())
    return tags.dl(*each, class_="tiles")


def drawing(smiles: str) -> Tag:
    return tags.img(src=drawing_link(smiles), alt=smiles, width="240", height="170", loading="lazy")


def command_box(arguments: Sequence[str]) -> Tag:
    return tags.div(
        tags.span("As a command", title="Run it in the project folder"),
        tags.code(as_typed(arguments)),
        tags.button("Copy", type="button", class_="btn btn-default copy"),
        class_="command",
    )


def small_table(table: pd.DataFrame, form: str = ".5g", own: Collection[str] = ()) -> Tag:
    """The headers that are the user's `own` stay as they are."""

    def cell(value: object) -> Tag:
        if isinstance(value, float):
            return tags.td("" if math.isnan(value) else format(value, form), class_="number")
        text = "" if value is None else str(value)
        text = ("yes" if value else "no") if isinstance(value, bool) else text
        return tags.td(text, class_="number" if isinstance(value, int) else None)

    numbers = set(table.select_dtypes("number"))
    headers = (
        tags.th(one if one in own else header(one), class_="number" if one in numbers else None)
        for one in table.columns
    )
    rows = (tags.tr(*map(cell, cells)) for cells in table.astype(object).to_numpy())
    listed = tags.table(tags.thead(tags.tr(*headers)), tags.tbody(*rows))
    return tags.div(listed, class_="listing", tabindex="0")
