"""Rank descriptor sets and learners."""

from pathlib import Path
from typing import Any

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from qsrr.api.saving import REPORT
from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.links import mlflow_link
from qsrr.app.outcomes import attempt
from qsrr.app.parts import learning
from qsrr.app.parts.events import part
from qsrr.app.parts.fields import Remembered, checks
from qsrr.app.parts.layout import actions, empty, hint, link
from qsrr.app.parts.model_view import read_result
from qsrr.app.parts.plots import figure, grid, plot, selected_rows
from qsrr.app.state import State
from qsrr.app.tables import MEASURED
from qsrr.app.wording import header
from qsrr.describing.features import DEFAULT_DESCRIPTORS
from qsrr.errors import QsrrError
from qsrr.report.interactive import Figure, agreement_figure, ranking_figure

_SETS = {DEFAULT_DESCRIPTORS: "Default: all but Mordred, combined", **learning.SETS}


@module.ui
def page(kept: Remembered) -> Tag:
    settings = [
        checks(kept, "sets", "Descriptor sets", _SETS, "pretrained", "rdkit", "morgan"),
        checks(kept, "models", "Kinds of regression", learning.LEARNERS, "gp"),
        *learning.validation_fields(kept),
    ]
    lead = "Cross-validate each descriptor set with each kind of regression, on the same folds."
    return learning.learning_page("Compare", lead, settings, ui.output_ui("result"))


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    def plan() -> Command:
        if not (input.sets() and input.models()):
            raise QsrrError("tick at least one descriptor set and one kind of regression")
        own = flags(
            descriptors=input.sets(), model=input.models(), cv=input.cv(), split=input.split()
        )
        return learning.with_table(state, MEASURED, ["compare"], own, f"{project.OWN}/comparison")

    runner = learning.learning_server(state, MEASURED, plan)

    @reactive.calc
    def ranking() -> pd.DataFrame:
        return pd.DataFrame(runner.required().summary["ranking"])

    def folder() -> str:
        summary = runner.required().summary
        asked = runner.required().command.outputs[-1]
        return next(iter(summary.get("saved_elsewhere", {}).values()), asked)

    def picked() -> int:
        rows = selected_rows(table)
        return rows[0] if rows and rows[0] < len(ranking()) else 0

    @part
    def result() -> TagChild:
        if runner.result() is None:
            return empty(
                "No comparison yet", "Press Compare. Each combination is recorded in MLflow."
            )
        return TagList(
            ui.output_data_frame("table"),
            tags.div(
                plot("differences", "The ranking", "18rem"),
                plot("agreement", "Predicted against measured", "18rem"),
                class_="halves",
            ),
            ui.output_ui("links"),
        )

    @render.data_frame
    def table() -> render.DataGrid[Any]:
        shown = ranking().drop(columns=["run_id", "difference_lo", "difference_hi"])
        return grid(shown.rename(columns=header), "auto", selection_mode="row")

    @figure
    def differences() -> Figure:
        return ranking_figure(ranking())

    @figure
    def agreement() -> Figure:
        path = Path(folder(), "cv_predictions.csv")
        rows = attempt(lambda: read_result(path)).required()
        return agreement_figure(rows[rows["rank"] == picked() + 1], "")

    @part
    def links() -> Tag:
        one = ranking().iloc[picked()]
        run = one["run_id"] if isinstance(one["run_id"], str) else None
        return actions(
            link("Full report", state.link(folder(), REPORT)),
            link("Run in MLflow", mlflow_link(run)) if run else None,
            hint(f"Shown: {one['model']} on {one['descriptors']}. Click a row for another."),
        )
