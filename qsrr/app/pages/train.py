"""Train a model."""

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.parts import learning
from qsrr.app.parts.fields import Remembered, checks, select
from qsrr.app.parts.model_view import model_view, model_view_server
from qsrr.app.state import State
from qsrr.app.tables import MEASURED, chosen_table


@module.ui
def page(kept: Remembered) -> Tag:
    settings = [
        learning.name_field(kept),
        select(kept, "model", "Kind of regression", learning.LEARNERS),
        *learning.validation_fields(kept),
        checks(kept, "sets", "Descriptors (tick none for the default)", learning.SETS),
    ]
    lead = "A model of your own from ten or more measured compounds, tested on ones it never saw."
    return learning.learning_page("Train", lead, settings, model_view("view"))


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    def plan() -> Command:
        state.watch(project.model_folders)
        out = project.new_model_folder(input.name(), chosen_table(state, MEASURED).source, "model")
        sets = "+".join(input.sets() or ())
        own = flags(model=input.model(), descriptors=sets, cv=input.cv(), split=input.split())
        return learning.with_table(state, MEASURED, ["train"], own, out)

    runner = learning.learning_server(state, MEASURED, plan)
    advice = "Press Train. It runs in the background, so you can go on working."
    model_view_server("view", state, learning.folder_of(runner), advice)
