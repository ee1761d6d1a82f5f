"""The cheapest eluent of equal strength."""

from typing import Any

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, ui

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.outcomes import attempt
from qsrr.app.parts.downloads import offer_file
from qsrr.app.parts.events import part
from qsrr.app.parts.fields import Remembered, checks, number, select, text
from qsrr.app.parts.job import job_buttons, job_page, job_server
from qsrr.app.parts.layout import actions, button, card, empty, hint, row, small_table, tiles
from qsrr.app.state import State
from qsrr.errors import QsrrError
from qsrr.theory.eluents import PRICES

_TABLE, _PLOT = f"{project.OWN}/eluent.csv", f"{project.OWN}/eluent.svg"
_SOLVENTS = {name: name for name in PRICES}


@module.ui
def page(kept: Remembered) -> Tag:
    prices = [
        text(kept, f"price{n}", name, f"{usd:g}") for n, (name, usd) in enumerate(PRICES.items())
    ]
    settings = [
        select(kept, "solvent", "Your eluent", _SOLVENTS),
        text(kept, "percent", "Modifier content (%)", "80"),
        text(kept, "water", "Minimum water (%)", "5"),
        checks(kept, "allowed", "Solvents that may be used", _SOLVENTS, *PRICES),
        job_buttons("job", "Find the cheapest"),
    ]
    return job_page(
        "Eluent cost",
        "The cheapest eluent of equal elution strength, by the theory of generalized charges.",
        [card(None, settings), card("USD per litre", row(*prices[:2]), row(*prices[2:]))],
        ui.output_ui("result"),
    )


def _place(summary: dict[str, Any], asked: str) -> str:
    return summary.get("saved_elsewhere", {}).get(asked, asked)


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    def plan() -> Command:
        percent = number(input.percent(), "Modifier content")
        water = number(input.water(), "Minimum water")
        if percent is None or not (1 <= percent <= 100 and 0 <= (water or 0) <= 100):
            raise QsrrError(
                "give the contents as percentages, and that of your modifier from 1 to 100"
            )
        prices = {name: number(input[f"price{n}"](), name) for n, name in enumerate(PRICES)}
        own = flags(
            like=f"{input.solvent()}={percent / 100:g}",
            price=[f"{name}={x:g}" for name, x in prices.items() if x not in (None, PRICES[name])],
            bounds=[f"water={water / 100:g}:1"] if water else [],
        )
        barred = [f"{name}=0:0" for name in PRICES if name not in (input.allowed() or ())]
        return Command(["eluent", *own, *flags(bounds=barred)], [], ["-o", _TABLE, "--plot", _PLOT])

    runner = job_server("job", state, plan, lambda: state.page() == "eluent")
    offer_file(session, state, "download", lambda: _place(runner.current().summary, _TABLE))

    @part
    def result() -> TagChild:
        if runner.result() is None:
            return empty("No result yet", "Press “Find the cheapest”.")
        summary = runner.required().summary
        table, picture = (_place(summary, one) for one in (_TABLE, _PLOT))
        parts = (f"{100 * x:.1f} % {name}" for name, x in summary["cheapest"].items() if x > 5e-4)
        shown = {
            "Cheapest": ", ".join(parts),
            "USD per litre": f"{summary['cost_usd_per_litre']:.2f}",
        }
        if "saving_percent" in summary:
            shown["Saving"] = f"{summary['saving_percent']:.0f} %"
        return TagList(
            tiles(shown),
            hint(
                "Equal strength is not equal selectivity: check the separation in the new eluent."
            ),
            small_table(attempt(lambda: pd.read_csv(table)).required(), ".4g"),
            tags.img(
                src=state.link(picture), alt="Cost against elution strength", class_="picture"
            ),
            actions(button("download", "Download")),
        )
