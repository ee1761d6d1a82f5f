"""How a page answers the user. A failure is shown in words, and never ends the session."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

from htmltools import TagChild
from shiny import reactive, render

from qsrr.app.outcomes import attempt, gathering_reports
from qsrr.app.parts.messages import announce, complain, error_box
from qsrr.app.state import State

Event: TypeAlias = Callable[[], Any]
Handler: TypeAlias = Callable[[], None]


def on(*events: Event) -> Callable[[Handler], object]:
    """Run a function at each event. It must change nothing of the user's; see `on_edit`."""

    def decorate(handle: Handler) -> object:
        @reactive.effect
        @reactive.event(*events)
        @wraps(handle)
        def guarded() -> None:
            with gathering_reports() as reported:
                error = attempt(handle).error
            if error:
                complain(error)
            else:
                announce(reported)

        return guarded

    return decorate


def on_edit(state: State, label: str, event: Event) -> Callable[[Handler], object]:
    """As `on`. All that the function changes is one edit, and `label` completes "Undo …"."""
    return lambda handle: on(event)(state.editing(label)(handle))


def on_typing(
    state: State, label: str, form: Event
) -> Callable[[Callable[[dict[str, Any]], None]], object]:
    """As `on_edit`, for a live form. The function gets the fields that have changed."""

    def decorate(take: Callable[[dict[str, Any]], None]) -> object:
        @on(form)
        def typed() -> None:
            with state.editing(label, form()["gesture"]):
                take(dict(form()["values"]))

        return typed

    return decorate


def part(draw: Callable[[], TagChild]) -> render.ui:
    """A part of a page that is drawn anew as it changes. If that fails, it shows why."""

    @wraps(draw)
    def guarded() -> TagChild:
        drawn = attempt(draw)
        return error_box(drawn.error) if drawn.error else drawn.value

    return render.ui(guarded)
