"""Undo and Redo, for the edits of every page."""

from collections.abc import Callable

from htmltools import Tag, tags
from shiny import Inputs, Outputs, Session, module, reactive

from qsrr.app.history import Step
from qsrr.app.outcomes import report
from qsrr.app.parts.events import on
from qsrr.app.parts.layout import button
from qsrr.app.state import State


@module.ui
def undo_buttons() -> Tag:
    return tags.div(button("undo", "Undo"), button("redo", "Redo"), class_="history")


@module.server
def undo_server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    history = state.history

    def next_labels() -> list[str]:
        return [steps[-1].label if steps else "" for steps in (history.done, history.undone)]

    @reactive.effect
    async def _offer() -> None:
        labels = zip(("undo", "redo"), state.watch(next_labels), strict=True)
        await session.send_custom_message("history", dict(labels))

    def offer(name: str, said: str, steps: list[Step], take: Callable[[], Step]) -> None:
        @on(input[name])
        def _take() -> None:
            for places in steps[-1].moves if steps else ():
                state.jobs.refuse_if_used(*places)
            step = take()
            state.refresh()
            state.open_page(step.page)
            report(f"{said}: {step.label}.")

    offer("undo", "Undone", history.done, history.undo)
    offer("redo", "Done again", history.undone, history.redo)
