"""Errors, warnings and notes on a page."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from htmltools import Tag, TagList, tags
from shiny import ui

from qsrr.app.outcomes import Outcome
from qsrr.app.wording import reworded
from qsrr.report.remarks import Remark


def sentence(text: str) -> str:
    """A file's name keeps its letters."""
    text = reworded(text).strip()
    text += "." * (not text.endswith((".", ":", "?")))
    return text[0].upper() + text[1:] if re.match(r"[a-z]+[:,]? ", text) else text


def error_box(text: str) -> Tag:
    return tags.div(sentence(text), class_="message error", role="alert")


def warning_box(text: str) -> Tag:
    return tags.div(sentence(text), class_="message warning")


def remarks_ui(remarks: Iterable[Remark], are_open: bool = False) -> TagList:
    """Warnings always show; notes fold away unless `are_open`."""
    distinct = list(dict.fromkeys(remarks))
    notes = [tags.li(sentence(one.text)) for one in distinct if not one.is_warning]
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


def announce(reported: list[Remark]) -> None:
    if news := " ".join(one.text for one in reported if not one.is_warning):
        ui.notification_show(news, duration=6 + len(news) // 40, type="message", id="news")
    for one in (one for one in reported if one.is_warning):
        ui.notification_show(sentence(one.text), duration=20, type="warning")


@contextmanager
def working(text: str) -> Iterator[None]:
    """For the few seconds' work of an edit, which the page waits for."""
    with ui.Progress() as progress:
        progress.set(message=text)
        yield


def complain(error: str) -> None:
    ui.notification_show(sentence(error), duration=15, type="error")
