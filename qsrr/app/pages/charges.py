"""Retention from generalized charges."""

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.parts.fields import Remembered, check, number, select, text
from qsrr.app.parts.job import job_buttons, job_page, job_server
from qsrr.app.parts.layout import card
from qsrr.app.parts.pickers import table_picker, table_server
from qsrr.app.parts.predictions import predictions_server, predictions_ui
from qsrr.app.state import State
from qsrr.app.tables import COMPOUNDS, chosen_table
from qsrr.errors import QsrrError
from qsrr.theory.eluents import PRICES


@module.ui
def page(kept: Remembered) -> Tag:
    settings = [
        select(kept, "modifier", "Modifier", {name: name for name in PRICES}),
        text(kept, "percent", "Modifier content (%)", "70"),
        text(kept, "celsius", "Temperature (°C)", "35"),
        text(kept, "t0", "Hold-up time (min)", placeholder="gives times as well as k"),
        check(kept, "details", "Show the intermediate quantities"),
        job_buttons("job", "Estimate"),
    ]
    return job_page(
        "Generalized charges",
        "Reversed-phase k from theory alone. It is off by a factor of ten or more; for practical"
        " work, use Predict.",
        [card(None, settings), card(None, table_picker("table"))],
        predictions_ui("result"),
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    table_server("table", state, COMPOUNDS)

    def plan() -> Command:
        table, percent = chosen_table(state, COMPOUNDS), number(input.percent(), "Modifier content")
        if percent is None or not 1 <= percent <= 100:
            raise QsrrError("the modifier content is a percentage from 1 to 100")
        own = flags(
            modifier=input.modifier(),
            at=percent / 100,
            temperature=number(input.celsius(), "Temperature"),
            t0=number(input.t0(), "Hold-up time"),
            details=input.details(),
        )
        outputs = ["-o", f"{project.OWN}/charges.parquet"]
        return Command(["apriori", table.source, *own, *table.flags], [table.source], outputs)

    def is_open() -> bool:
        return state.page() == "charges" and chosen_table(state, COMPOUNDS).is_small

    predictions_server("result", state, job_server("job", state, plan, is_open), "charges")
