"""Adapt a model with a few standards."""

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module

from qsrr.app import project
from qsrr.app.commands import Command
from qsrr.app.parts import learning
from qsrr.app.parts.fields import Remembered
from qsrr.app.parts.layout import hint
from qsrr.app.parts.model_view import model_view, model_view_server
from qsrr.app.parts.pickers import model_picker, model_server
from qsrr.app.state import State
from qsrr.app.tables import STANDARDS, chosen_table


@module.ui
def page(kept: Remembered) -> Tag:
    settings = [
        model_picker("base"),
        learning.name_field(kept),
        hint(
            "With a reversed-phase method, rp needs one standard or more. Otherwise you need five."
        ),
    ]
    lead = "Adapt a model to your column with the times of a few standards."
    return learning.learning_page("Calibrate", lead, settings, model_view("view"))


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    model_server("base", state, "base")

    def plan() -> Command:
        state.watch(project.model_folders)
        table = chosen_table(state, STANDARDS).source
        out = project.new_model_folder(input.name(), table, "calibrated")
        return learning.with_table(
            state, STANDARDS, ["calibrate", state.get("base", "rp")], [], out
        )

    runner = learning.learning_server(state, STANDARDS, plan)
    advice = (
        "Press Calibrate. Each standard is then predicted from the others. The example is ion"
        " exchange, a hard case; reversed-phase standards do far better."
    )
    model_view_server("view", state, learning.folder_of(runner), advice)
