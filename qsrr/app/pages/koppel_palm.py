"""The Koppel–Palm regression."""

import pandas as pd
from htmltools import Tag, TagList, tags
from shiny import Inputs, Outputs, Session, module, ui

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.parts.downloads import offer_file
from qsrr.app.parts.events import part
from qsrr.app.parts.fields import Remembered, select, text
from qsrr.app.parts.job import Runner, job_buttons, job_page, job_server
from qsrr.app.parts.layout import actions, button, card, small_table
from qsrr.app.parts.learning import folder_of, name_field, opening_result
from qsrr.app.parts.model_view import model_view, model_view_server
from qsrr.app.parts.pickers import table_picker, table_server
from qsrr.app.parts.review import review_server, review_ui
from qsrr.app.state import State
from qsrr.app.tables import SOLUTES, chosen_table
from qsrr.errors import QsrrError

_EQUATIONS = {"extended": "Extended, with ΔHvap and Vm", "classic": "Classic, with δ²"}


@module.ui
def page(kept: Remembered) -> Tag:
    settings = [
        text(kept, "target", "Column with the retention", "v_carbowax20m"),
        select(kept, "equation", "Equation", _EQUATIONS),
        text(kept, "terms", "Or these terms", placeholder="f_n2, f_eps, or your columns"),
        text(kept, "exclude", "Leave out", placeholder="names, with ; between"),
        name_field(kept),
        job_buttons("job", "Fit"),
    ]
    tabs = ui.navset_underline(
        ui.nav_panel("Result", model_view("view"), ui.output_ui("coefficients")),
        ui.nav_panel("The table", review_ui("review")),
        id="tabs",
    )
    return job_page(
        "Koppel–Palm",
        "Retention as a sum of solvent properties. It suits small volatile solutes, above all in"
        " GC.",
        [card(None, settings), card(None, table_picker("table"))],
        tabs,
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    table_server("table", state, SOLUTES)
    review_server("review", state, SOLUTES, needs_structures=False)

    def plan() -> Command:
        if not input.target().strip():
            raise QsrrError("name the column with the retention")
        table, terms = chosen_table(state, SOLUTES), input.terms().strip()
        left_out = [name.strip() for name in input.exclude().split(";")]
        own = flags(
            target=input.target().strip(), equation=input.equation(), terms=terms, exclude=left_out
        )
        state.watch(project.model_folders)
        outputs = flags(out=project.new_model_folder(input.name(), table.source, "koppel-palm"))
        return Command(["koppel-palm", table.source, *own, *table.flags], [table.source], outputs)

    def is_example_new() -> bool:
        is_open = state.page() == "koppel_palm" and chosen_table(state, SOLUTES).is_example
        return is_open and runner.result() is None

    aside = flags(out=f"{project.OWN}/koppel-palm", no_tracking=True)
    runner: Runner = opening_result(
        job_server("job", state, plan, is_example_new, unasked_outputs=aside)
    )
    offer_file(session, state, "download", lambda: runner.file_named("coefficients.csv"))
    model_view_server("view", state, folder_of(runner), "Press Fit.")

    @part
    def coefficients() -> TagList:
        summary = runner.required().summary
        return TagList(
            tags.h2("Coefficients"),
            small_table(pd.DataFrame(summary["coefficients"])),
            tags.h2("Step by step"),
            small_table(pd.DataFrame(summary["steps"]), ".4g"),
            actions(button("download", "Download the coefficients")),
        )
