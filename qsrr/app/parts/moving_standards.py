"""Choose the compounds of a library to inject under the new method, and enter their times."""

from collections.abc import Callable

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, ui

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.outcomes import report
from qsrr.app.parts.downloads import offer_table
from qsrr.app.parts.events import on_edit, part
from qsrr.app.parts.fields import Remembered, text, whole_number
from qsrr.app.parts.job import job_buttons, job_footer, job_server, job_status
from qsrr.app.parts.layout import actions, button, hint, small_table
from qsrr.app.state import State
from qsrr.app.tables import LIBRARY, NEW_TIMES, ChosenTable, ask_for_cells, chosen_table, save_new
from qsrr.describing.compounds import read_compounds
from qsrr.describing.pool import Resources
from qsrr.tables.columns.headers import NAME, STRUCTURE
from qsrr.tables.columns.roles import find_column
from qsrr.tables.table import Table

_USUAL_COUNT = 12


def standards_of(state: State) -> ChosenTable | None:
    """The example's standards belong to the example's library alone."""
    table = chosen_table(state, NEW_TIMES)
    return None if table.is_example and not chosen_table(state, LIBRARY).is_example else table


@module.ui
def choosing_ui(kept: Remembered) -> Tag:
    return tags.div(
        hint("Find the compounds most worth injecting, beyond any standards that you have."),
        tags.div(text(kept, "count", "How many", str(_USUAL_COUNT)), class_="fields six"),
        job_buttons("job", "Choose"),
        job_status("job"),
        ui.output_ui("chosen"),
        job_footer("job"),
        class_="stacked",
    )


@module.server
def choosing_server(
    input: Inputs, output: Outputs, session: Session, state: State, given: Callable[[], Command]
) -> None:
    """`given` is the command with the library, and any methods and standards."""

    def plan() -> Command:
        arguments, inputs, _ = given()
        count = flags(choose=whole_number(input.count(), "How many") or _USUAL_COUNT)
        return Command(arguments + count, inputs, ["--out", f"{project.OWN}/standards-to-inject"])

    runner = job_server("job", state, plan)

    def as_on_screen() -> pd.DataFrame:
        return pd.DataFrame(runner.current().summary["standards"])

    @part
    def chosen() -> TagChild:
        listed = pd.DataFrame(runner.required().summary["standards"])
        added = [one for one in ("priority", "expected_rt_min") if one in listed]
        own = listed.columns.drop(added)
        return TagList(
            tags.h2("Inject these under the new method"),
            small_table(listed[[*added, *own]], own=set(own) - {"name", "smiles"}),
            actions(
                button("enter", "Enter their times", primary=True), button("download", "Download")
            ),
        )

    offer_table(session, state, "download", as_on_screen, project.OWN / "standards-to-inject.xlsx")

    @on_edit(state, "the new table of standards", input.enter)
    def _enter() -> None:
        """They join the standards that were already run. Their old times stay behind."""
        listed = Table.of_frame(as_on_screen(), chosen_table(state, LIBRARY).options)
        found = read_compounds(listed, Resources(), needs_structures=False)
        rows = pd.DataFrame({"name": found.names, "rt_min": "", "smiles": found.smiles})
        rows = rows if any(found.smiles) else rows.drop(columns="smiles")
        if earlier := standards_of(state):
            rows = _below(earlier.read(), rows.drop(columns="rt_min"))
        save_new(state, NEW_TIMES, rows, project.DATA / "standards", {})
        ask_for_cells(state, NEW_TIMES)
        report("Type or paste their times under the new method; then press Move.")


def _below(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    own = {"name": find_column(table, NAME), "smiles": find_column(table, STRUCTURE)}
    headers = {key: column.header for key, column in own.items() if column}
    return pd.concat([table.frame, rows.rename(columns=headers)], ignore_index=True).fillna("")
