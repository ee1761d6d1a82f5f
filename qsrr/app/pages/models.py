"""The bundled models, and those in the project folder."""

from htmltools import Tag, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from qsrr.app import project
from qsrr.app.links import mlflow_link
from qsrr.app.outcomes import report
from qsrr.app.own_models import delete_model, rename_model
from qsrr.app.parts.events import on, on_edit, part
from qsrr.app.parts.fields import Remembered, choice, live_form, text
from qsrr.app.parts.layout import actions, button, card, command_box, frame, hint, link
from qsrr.app.parts.model_view import model_view, model_view_server
from qsrr.app.parts.pickers import model_options
from qsrr.app.state import State
from qsrr.tracking.addresses import database_path


@module.ui
def page(kept: Remembered) -> Tag:
    return frame(
        "All models",
        "The models that come with qsrr, and those that the app or a command saved in the project.",
        card(None, ui.output_ui("listed"), ui.output_ui("store")),
        card(None, model_view("view")),
        ui.output_ui("own"),
        command_box(["models"]),
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    def shown() -> str:
        return state.get("shown", state.model_name())

    @part
    def listed() -> Tag:
        options = model_options(state)
        field = choice("name", "Model", options, shown())
        field.children[1].attrs["size"] = str(min(len(options) + 1, 14))  # type: ignore[union-attr]
        return live_form("chosen", field, hint("To add a model, copy its folder into the project."))

    @part
    def store() -> Tag | None:
        database = database_path()
        has_runs = database is None or state.stamp(str(database))
        return actions(link("All runs in MLflow", mlflow_link(None))) if has_runs else None

    @part
    def own() -> Tag | None:
        if shown() not in state.watch(project.model_folders):
            return None
        with reactive.isolate():
            kept = dict(state.fields())
        renaming = [text(kept, "title", "New name"), button("rename", "Rename")]
        return card(None, tags.div(*renaming, button("delete", "Delete"), class_="joined"))

    @on_edit(state, "the renaming of a model", input.rename)
    def _rename() -> None:
        report(f"The model is now named {rename_model(state, shown(), input.title())}.")

    @on_edit(state, "the deletion of a model", input.delete)
    def _delete() -> None:
        delete_model(state, name := shown())
        report(f"{name} is deleted. Undo brings it back.")

    on(input.chosen)(lambda: state.set("shown", input.chosen()["values"]["name"]))
    model_view_server("view", state, shown)
