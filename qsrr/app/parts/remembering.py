"""Fields of the class "remembered" keep their values through a reload, and follow Undo."""

from typing import Any

from shiny import Session

from qsrr.app.parts.events import on_typing
from qsrr.app.parts.fields import Remembered, keep_filled
from qsrr.app.settings import FIELD
from qsrr.app.state import State


def remember_fields(session: Session, state: State, defaults: Remembered) -> None:
    @on_typing(state, "the change of a field", session.input["remember"])
    def _remember(typed: dict[str, Any]) -> None:
        for id, value in typed.items():
            state.set(FIELD + id, value)

    keep_filled(session, "remember", lambda: defaults | state.fields())
