"""Hand a file to the browser, once it is written."""

import asyncio
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from shiny import Session, reactive

from qsrr.app.outcomes import attempt
from qsrr.app.parts.messages import complain
from qsrr.app.state import State
from qsrr.tables.write import write_table


async def hand_over(session: Session, state: State, path: str | Path) -> None:
    await session.send_custom_message("download", {"address": state.links.to_file(path)})


def offer_table(
    session: Session, state: State, button: str, table: Callable[[], pd.DataFrame], path: Path
) -> None:
    """At each press of the button. A copy stays at `path`."""

    @reactive.effect
    @reactive.event(session.input[button])
    async def _write() -> None:
        rows = attempt(table)
        error = (
            rows.error
            or (
                await asyncio.to_thread(attempt, lambda: write_table([rows.required()], path))
            ).error
        )
        if error:
            complain(error)
        else:
            await hand_over(session, state, path)
