"""Predictions for the compounds."""

from htmltools import Tag, TagChild
from shiny import Inputs, Outputs, Session, module, ui

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.outcomes import attempt
from qsrr.app.parts.events import on_typing, part
from qsrr.app.parts.fields import Remembered, choice, entry, live_form, select
from qsrr.app.parts.job import job_buttons, job_page, job_server
from qsrr.app.parts.layout import card, hint
from qsrr.app.parts.lists import lists_server, lists_ui
from qsrr.app.parts.pickers import (
    method_in_brief,
    model_picker,
    model_server,
    table_picker,
    table_server,
)
from qsrr.app.parts.predictions import predictions_server, predictions_ui
from qsrr.app.state import State
from qsrr.app.tables import COMPOUNDS, chosen_table
from qsrr.app.wording import header
from qsrr.method.description import Method

_LEVELS = {"0.9": "90 %", "0.95": "95 %", "0.99": "99 %", "0.8": "80 %"}
_UNDER = {"method": "The method on the Method page", "own": "The model's own method"}


@module.ui
def page(kept: Remembered) -> Tag:
    return job_page(
        "Predict",
        "Retention with prediction intervals. Structures with an observed time are ranked by it.",
        [
            card(
                None,
                model_picker("model"),
                ui.output_ui("conditions"),
                select(kept, "level", "Intervals", _LEVELS),
                job_buttons("job", "Predict"),
            ),
            card(None, table_picker("table")),
        ],
        lists_ui("lists"),
        predictions_ui("result"),
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    table_server("table", state, COMPOUNDS)
    model_server("model", state)

    def is_under_method() -> bool:
        """By default only for a model that can follow a reversed-phase method."""
        source = state.model().source
        follows = source.can.any_method or (
            source.axis is not None and bool(source.under(Method()).saved.modifiers)
        )
        return state.get(f"under.{state.model_name()}", "method" if follows else "own") == "method"

    @part
    def conditions() -> TagChild:
        is_described = attempt(is_under_method).required()
        axis = state.model().source.axis
        if axis is None:
            return hint("This model predicts only for the method that its data were measured with.")
        own = entry(
            "at", f"Isocratic {header(axis.name)}", strengths(), "one or more, with ; between"
        )
        listed = choice("under", "Conditions", _UNDER, "method" if is_described else "own")
        return live_form("chosen", listed, method_in_brief(state) if is_described else own)

    def strengths() -> str:
        return state.get(f"at.{state.model_name()}", "")

    @on_typing(state, "the change of the conditions", input.chosen)
    def _choose(typed: dict[str, str]) -> None:
        for name, value in typed.items():
            state.set(f"{name}.{state.model_name()}", value)

    def plan() -> Command:
        table, name = chosen_table(state, COMPOUNDS), state.model_name()
        has_laws = state.model().source.axis is not None
        method = [project.METHOD] if has_laws and is_under_method() and state.method() else []
        typed = strengths().replace(",", ".").replace(";", ",").strip()
        at = typed if has_laws and not method else ""
        level = input.level() if input.level() != "0.9" else None
        own = flags(method=method, at=at, level=level)
        return Command(
            ["predict", name, table.source, *own, *table.flags],
            [name, table.source, *method, *map(str, table.method_files.values())],
            ["-o", f"{project.OWN}/predictions.parquet"],
        )

    def is_open() -> bool:
        return state.page() == "predict" and chosen_table(state, COMPOUNDS).is_small

    runner = job_server("job", state, plan, is_open)
    predictions_server("result", state, runner, "predictions")
    lists_server("lists", state, runner)
