"""Errors, warnings and notes on a page."""

import re
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

from htmltools import Tag, TagList, tags
from shiny import reactive, ui

from qsrr.app.outcomes import Outcome, attempt
from qsrr.report.remarks import Remark

# Messages are worded for the commands; here the same choices are fields.
_FIELDS = {
    **{
        f"--{role}-column": f"“{role.capitalize()}” under Columns"
        for role in ("structure", "name", "retention", "strength")
    },
    "--t0-column": "“Hold-up time” under Columns",
    "--retention-kind": "“Retention unit”",
    "--strength-unit": "“Strength unit”",
    "--sheet": "“Sheet”",
    "--encoding": "“Encoding”",
    "--where": "“Only rows with”",
    "--pool": "“May differ”",
    "--t0": "“Hold-up time”",
    "--method": "method",
    "--max-time": "“Longest”",
    "--prominence": "“Smallest peak”",
    "--channel": "“Channel”",
    "--law": "“Law”",
}
_FLAG = re.compile(r"(?<![\w'/-])--[a-z0-9-]+")


def reworded(text: str) -> str:
    return _FLAG.sub(lambda flag: _FIELDS.get(flag[0], flag[0]), text)


def _sentence(text: str) -> str:
    """A file's name keeps its letters."""
    text = reworded(text).rstrip(".") + "."
    return text[0].upper() + text[1:] if re.match(r"[a-z]+ ", text) else text


def error_box(text: str) -> Tag:
    return tags.div(_sentence(text), class_="message error", role="alert")


def warning_box(text: str) -> Tag:
    return tags.div(reworded(text), class_="message warning")


def remarks_ui(remarks: Iterable[Remark], are_open: bool = False) -> TagList:
    """Warnings always show; notes fold away unless `are_open`."""
    distinct = list(dict.fromkeys(remarks))
    notes = [tags.li(reworded(one.text)) for one in distinct if not one.is_warning]
    title = tags.summary(f"What was read and assumed ({len(notes)})")
    folded = tags.details(title, tags.ul(notes), class_="notes", open=are_open)
    warnings = (warning_box(one.text) for one in distinct if one.is_warning)
    return TagList(*warnings, folded if notes else None)


def outcome_ui(outcome: Outcome[Any], waiting: str = "Working…") -> Tag | TagList:
    if outcome.error:
        return error_box(outcome.error)
    if outcome.value is None:
        return tags.div(waiting, class_="message waiting", role="status")
    return remarks_ui(outcome.remarks)


def announce(text: str) -> None:
    ui.notification_show(text, duration=6, type="message")


def complain(error: str) -> None:
    ui.notification_show(_sentence(error), duration=15, type="error")


def on(*events: Callable[[], Any]) -> Callable[[Callable[[], None]], object]:
    """Run a function at each event. Its failure is shown, and does not end the session."""

    def decorate(handle: Callable[[], None]) -> object:
        @reactive.effect
        @reactive.event(*events)
        @wraps(handle)
        def guarded() -> None:
            if error := attempt(handle).error:
                complain(error)

        return guarded

    return decorate
