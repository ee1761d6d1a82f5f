"""The compounds to predict or separate."""

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module, reactive, ui

from qsrr.app.outcomes import attempt
from qsrr.app.parts.events import on, on_edit, part
from qsrr.app.parts.fields import Remembered
from qsrr.app.parts.layout import actions, button, card, command_box, frame
from qsrr.app.parts.pickers import table_picker, table_server
from qsrr.app.parts.review import review_server, review_ui
from qsrr.app.state import State
from qsrr.app.tables import COMPOUNDS, MEASURED, STANDARDS, choose_table, chosen_table
from qsrr.tables.columns.headers import RETENTION


@module.ui
def page(kept: Remembered) -> Tag:
    return frame(
        "Compounds",
        "Paste them, or drop a spreadsheet, an SDF or a spectral library. Nothing leaves this"
        " computer.",
        [
            card(None, table_picker("table", is_pasting_open=True)),
            card("Next", ui.output_ui("onward")),
        ],
        card(None, review_ui("review")),
        ui.output_ui("command"),
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    table_server("table", state, COMPOUNDS)
    review = review_server("review", state, COMPOUNDS)

    @reactive.calc
    def is_measured() -> bool:
        return (found := review().value) is not None and RETENTION in found.columns

    @part
    def onward() -> Tag:
        learn = [button("train", "Train on them"), button("calibrate", "Calibrate with them")]
        return actions(
            button("describe", "Describe the method"),
            button("see", "See the chromatogram"),
            *learn * is_measured(),
        )

    on(input.describe)(lambda: state.open_page("method"))
    on(input.see)(lambda: state.open_page("develop"))

    def offer(name: str, slot: str) -> None:
        @on_edit(state, "the choice of a table", input[name])
        def _go() -> None:
            choose_table(state, slot, chosen_table(state, COMPOUNDS).source)
            state.open_page(name)

    offer("train", MEASURED)
    offer("calibrate", STANDARDS)

    @part
    def command() -> Tag:
        table = chosen_table(state, COMPOUNDS)
        reading = attempt(lambda: table.flags).required()
        return command_box(["descriptors", table.source, *reading, "-o", "structures.xlsx"])
