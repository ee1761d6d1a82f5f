"""What the pages that learn from a table share."""

from collections.abc import Callable

from htmltools import Tag, TagChild
from shiny import reactive, ui

from qsrr.app.commands import Command
from qsrr.app.conditions import measured_under, pin_method
from qsrr.app.parts.events import on
from qsrr.app.parts.fields import Remembered, select, text
from qsrr.app.parts.job import Runner, job_buttons, job_page, job_server
from qsrr.app.parts.layout import card
from qsrr.app.parts.pickers import conditions_picker, conditions_server, table_picker, table_server
from qsrr.app.parts.review import review_server, review_ui
from qsrr.app.state import State
from qsrr.app.tables import cells_asked_for, chosen_table

LEARNERS = {
    "auto": "Automatic blend",
    "ga-ann": "Genetic algorithm with neural networks",
    "gp": "Gaussian process",
    "forest": "Randomised trees",
    "networks": "Neural networks",
    "pls": "Partial least squares",
    "mlr": "Linear regression",
}
SETS = {
    "pretrained": "Pretrained neural network",
    "rdkit": "RDKit",
    "mordred": "Mordred",
    "morgan": "Morgan fingerprint",
    "stereo": "Stereochemistry",
}
_FOLDS = {"5": "5", "3": "3", "10": "10"}
_SPLITS = {"random": "At random", "scaffold": "By scaffold", "cluster": "By cluster"}


def validation_fields(kept: Remembered) -> list[Tag]:
    folds = select(kept, "cv", "Cross-validation folds", _FOLDS)
    return [folds, select(kept, "split", "Split", _SPLITS)]


def name_field(kept: Remembered, source: str = "table") -> Tag:
    return text(kept, "name", "Name of the model", placeholder=f"named after the {source}")


def learning_page(title: str, lead: str, settings: TagChild, result: TagChild) -> Tag:
    tabs = ui.navset_underline(
        ui.nav_panel("Result", result), ui.nav_panel("The table", review_ui("review")), id="tabs"
    )
    side = [
        card(None, table_picker("table"), conditions_picker("conditions")),
        card(None, settings),
        card(None, job_buttons("job", title), class_="sticky"),
    ]
    return job_page(title, lead, side, tabs)


def with_table(state: State, slot: str, first: list[str], rest: list[str], out: str) -> Command:
    """`first` is the command's name and any model, which come before the table."""
    table, (under, files) = chosen_table(state, slot), measured_under(state, slot)
    return Command(
        [*first, table.source, *under, *rest, *table.flags],
        [*first[1:], table.source, *files],
        ["--out", out],
    )


def learning_server(state: State, slot: str, plan: Callable[[], Command]) -> Runner:
    table_server("table", state, slot)
    conditions_server("conditions", state, slot)
    review_server("review", state, slot)
    on(lambda: cells_asked_for(state, slot))(lambda: ui.update_navset("tabs", "The table"))
    return opening_result(job_server("job", state, plan, before=lambda: pin_method(state, slot)))


def opening_result(runner: Runner) -> Runner:
    """Each new result brings its tab to the front."""

    @reactive.effect
    @reactive.event(runner.result, ignore_init=True)
    def _open() -> None:
        ui.update_navset("tabs", "Result")

    return runner


def folder_of(runner: Runner) -> Callable[[], str | None]:
    return lambda: result.summary["folder"] if (result := runner.result()) else None
