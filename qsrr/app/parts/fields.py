"""Form fields. Numbers are typed as text: a browser's own field turns 0,3 into 3 unasked."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from htmltools import Tag, TagAttrs, TagChild, tags
from shiny import Session, reactive, ui
from shiny.module import resolve_id

from qsrr.app.outcomes import attempt
from qsrr.errors import QsrrError
from qsrr.tables.columns.numbers import parse_number

Remembered: TypeAlias = dict[str, Any]
"""What the user last had in each field, by its id. A field that is not in it adds its default."""
Options: TypeAlias = Mapping[str, str]


def number(text: str, label: str) -> float | None:
    if not text.strip():
        return None
    if math.isnan(value := parse_number(text)):
        raise QsrrError(f"“{label}” takes a number, not '{text}'")
    return value


def whole_number(text: str, label: str) -> int | None:
    if (value := number(text, label)) is not None and (value < 1 or not value.is_integer()):
        raise QsrrError(f"“{label}” takes a whole number above zero, not '{text}'")
    return None if value is None else int(value)


def positive_number(text: str, label: str) -> float | None:
    if (value := number(text, label)) is not None and value <= 0:
        raise QsrrError(f"“{label}” takes a number above zero, not '{text}'")
    return value


def as_text(value: object) -> str:
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def text(kept: Remembered, id: str, label: str, usual: str = "", placeholder: str = "") -> Tag:
    value = kept.setdefault(resolve_id(id), usual)
    return ui.input_text(id, label, value, placeholder=placeholder).add_class("remembered")


def select(kept: Remembered, id: str, label: str, options: Options) -> Tag:
    selected = kept.setdefault(resolve_id(id), next(iter(options)))
    return ui.input_select(id, label, options, selected=selected).add_class("remembered")


def check(kept: Remembered, id: str, label: str) -> Tag:
    is_ticked = kept.setdefault(resolve_id(id), False)
    return ui.input_checkbox(id, label, is_ticked).add_class("remembered")


def checks(kept: Remembered, id: str, label: str, options: Options, *usual: str) -> Tag:
    selected = list(kept.setdefault(resolve_id(id), usual) or ())
    return ui.input_checkbox_group(id, label, options, selected=selected).add_class("remembered")


def upload(id: str, label: str, multiple: bool = False) -> Tag:
    field = ui.input_file(
        id, label, multiple=multiple, button_label="Browse…", placeholder="or drop it here"
    )
    return field.add_class("drop")


def live_form(id: str, *children: TagChild, typing: bool = False) -> Tag:
    """Its input is an event with the fields that the user has changed; see `on_typing`.

    Unlike Shiny's own inputs it says nothing when the server fills it, and never lags behind a
    slider. With `typing`, text counts before the field is left.
    """
    about: TagAttrs = {"data-typing": typing, "autocomplete": "off"}
    return tags.form(about, *children, id=resolve_id(id), class_="live")


def keep_filled(session: Session, id: str, values: Callable[[], Mapping[str, Any]]) -> None:
    """The page spares a field that is under the user's fingers, or ahead of these values."""
    form = session.input[id]

    @reactive.effect(priority=-1)
    async def _fill() -> None:
        seen = form()["serial"] if form.is_set() else 0
        message = {"id": session.ns(id), "values": dict(attempt(values).required()), "seen": seen}
        with reactive.isolate():
            await session.send_custom_message("fill", message)


def _labelled(name: str, label: str, *control: TagChild) -> Tag:
    return tags.div(tags.label(label, for_=resolve_id(name)), *control, class_="field")


def entry(
    name: str,
    label: str,
    value: str = "",
    placeholder: str = "",
    suggestions: Iterable[str] = (),
    step: float | None = None,
) -> Tag:
    """A live form's text. With a `step`, the arrow keys change its number."""
    options, id = [tags.option(value=one) for one in suggestions], resolve_id(name)
    box = tags.input(
        {"data-step": step, "list": f"{id}-list" if options else None, "spellcheck": "false"},
        id=id,
        name=name,
        value=value,
        placeholder=placeholder or None,
        class_="form-control",
    )
    return _labelled(name, label, box, tags.datalist(options, id=f"{id}-list") if options else None)


def choice(name: str, label: str, options: Options, value: str = "") -> Tag:
    """A live form's list; a value that is no longer among the options shows as such."""
    listed = options if value in options else {value: f"{value} (missing)", **options}
    each = (tags.option(text, value=key, selected=key == value) for key, text in listed.items())
    box = tags.select(
        {"data-shiny-no-bind-input": True},
        *each,
        id=resolve_id(name),
        name=name,
        class_="form-select",
    )
    return _labelled(name, label, box)


def slider(name: str, label: str, low: float, high: float, step: float) -> Tag:
    """With a box beside it, for a value beyond its ends."""
    ends: TagAttrs = {"min": low, "max": high, "step": step}
    track = tags.input(ends, type="range", name=name, class_="form-range", aria_label=label)
    field = entry(name, label, step=step)
    field.insert(1, track)
    return field.add_class("slider")
