"""Which compounds to measure as standards."""

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.outcomes import attempt
from qsrr.app.parts.fields import Remembered, text
from qsrr.app.parts.job import job_buttons, job_footer, job_server, job_status
from qsrr.app.parts.layout import actions, button, card, download, empty, frame, small_table
from qsrr.app.parts.messages import announce, on
from qsrr.app.parts.pickers import (
    method_in_brief,
    model_picker,
    model_server,
    table_picker,
    table_server,
)
from qsrr.app.state import State
from qsrr.app.tables import COMPOUNDS, STANDARDS, chosen_table, save_new
from qsrr.sources.universal.model import UniversalModel
from qsrr.tables.columns import find_column
from qsrr.tables.headers import RETENTION
from qsrr.tables.table import Table


@module.ui
def page(kept: Remembered) -> Tag:
    settings = [model_picker("base"), ui.output_ui("under"), text(kept, "count", "How many", "5")]
    return frame(
        "Choose standards",
        "Of the compounds that you have, those whose times would tell the model most about the"
        " rest.",
        [card(None, settings, job_buttons("job", "Choose")), card(None, table_picker("table"))],
        job_status("job"),
        card(None, ui.output_ui("result")),
        job_footer("job"),
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    table_server("table", state, COMPOUNDS)
    model_server("base", state, "base")

    def takes_method() -> bool:
        return isinstance(state.model(state.get("base", "rp")).knowledge, UniversalModel)

    @render.ui
    def under() -> Tag | None:
        return method_in_brief(state) if attempt(takes_method).value else None

    def plan() -> Command:
        table, base = chosen_table(state, COMPOUNDS), state.get("base", "rp")
        method = [project.METHOD] if takes_method() and state.method() else []
        own = flags(choose=input.count().strip() or "5", method=method)
        return Command(
            ["calibrate", base, table.source, *own, *table.flags],
            [base, table.source, *method],
            ["-o", f"{project.OWN}/standards.xlsx"],
        )

    def is_example_open() -> bool:
        return state.page() == "standards" and chosen_table(state, COMPOUNDS).is_example

    runner = job_server("job", state, plan, is_example_open)

    def chosen() -> pd.DataFrame:
        return pd.DataFrame(runner.required().summary["standards"])

    @render.ui
    def result() -> TagChild:
        if runner.result() is None:
            return empty("None chosen yet", "Press Choose. The most informative come first.")
        listed = chosen()
        return TagList(
            tags.h2("Measure these"),
            small_table(listed[["priority", *listed.columns.drop("priority")]]),
            actions(
                button("enter", "Enter their times", primary=True),
                download("Download", state.link(runner.required().command.outputs[-1])),
            ),
        )

    @on(input.enter)
    def _enter() -> None:
        table, rows = chosen_table(state, COMPOUNDS), chosen().drop(columns="priority")
        has_times = find_column(Table.of_frame(rows, table.options), RETENTION)
        rows = rows if has_times or "rt_min" in rows else rows.assign(rt_min="")
        save_new(state, STANDARDS, rows, project.DATA / "standards", table.choices)
        state.open_page("calibrate")
        announce("Type the times under “The table”, “Cells”; then press Calibrate.")
