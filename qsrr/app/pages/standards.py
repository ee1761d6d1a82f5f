"""Which compounds to measure as standards."""

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, ui

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.outcomes import attempt, report
from qsrr.app.parts.downloads import offer_table
from qsrr.app.parts.events import on_edit, part
from qsrr.app.parts.fields import Remembered, text, whole_number
from qsrr.app.parts.job import job_buttons, job_page, job_server
from qsrr.app.parts.layout import actions, button, card, empty, small_table
from qsrr.app.parts.pickers import (
    method_in_brief,
    model_picker,
    model_server,
    table_picker,
    table_server,
)
from qsrr.app.state import State
from qsrr.app.tables import COMPOUNDS, STANDARDS, ask_for_cells, chosen_table, save_new
from qsrr.describing.compounds import read_compounds
from qsrr.describing.pool import Resources
from qsrr.tables.table import Table


@module.ui
def page(kept: Remembered) -> Tag:
    settings = [model_picker("base"), ui.output_ui("under"), text(kept, "count", "How many", "5")]
    return job_page(
        "Choose standards",
        "Find the compounds whose measured times would most improve the predictions of the rest.",
        [card(None, settings, job_buttons("job", "Choose")), card(None, table_picker("table"))],
        ui.output_ui("result"),
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    table_server("table", state, COMPOUNDS)
    model_server("base", state, "base")

    def takes_method() -> bool:
        return state.model(state.get("base", "rp")).source.can.any_method

    @part
    def under() -> Tag | None:
        return method_in_brief(state) if attempt(takes_method).value else None

    def plan() -> Command:
        table, base = chosen_table(state, COMPOUNDS), state.get("base", "rp")
        method = [project.METHOD] if takes_method() and state.method() else []
        own = flags(choose=whole_number(input.count(), "How many") or 5, method=method)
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

    def as_on_screen() -> pd.DataFrame:
        return pd.DataFrame(runner.current().summary["standards"])

    @part
    def result() -> TagChild:
        if runner.result() is None:
            return empty("None chosen yet", "Press Choose. The most informative come first.")
        listed = chosen()
        own = listed.columns.drop("priority")
        return TagList(
            tags.h2("Measure these"),
            small_table(listed[["priority", *own]], own=set(own) - {"name", "smiles"}),
            actions(
                button("enter", "Enter their times", primary=True),
                button("download", "Download"),
            ),
        )

    offer_table(session, state, "download", as_on_screen, project.OWN / "standards.xlsx")

    @on_edit(state, "the new table of standards", input.enter)
    def _enter() -> None:
        """Only who they are is taken over: any times in the list are from another method."""
        listed = Table.of_frame(as_on_screen(), chosen_table(state, COMPOUNDS).options)
        found = read_compounds(listed, Resources(), needs_structures=True)
        rows = pd.DataFrame({"name": found.names, "rt_min": "", "smiles": found.smiles})
        under = {"under": project.METHOD} if takes_method() else {}
        save_new(state, STANDARDS, rows, project.DATA / "standards", under)
        ask_for_cells(state, STANDARDS)
        state.open_page("calibrate")
        report("Type or paste their times in minutes; then press Calibrate.")
