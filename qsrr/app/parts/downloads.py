"""Downloads. Each is made as its button is pressed, from what is then on the screen."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
from shiny import Session, reactive

from qsrr.app.outcomes import attempt
from qsrr.app.parts.messages import complain
from qsrr.app.state import State
from qsrr.tables.write import write_table


async def hand_over(session: Session, state: State, path: str | Path) -> None:
    await session.send_custom_message("download", {"address": state.links.to_file(path)})


def _offer(
    session: Session, state: State, button: str, prepare: Callable[[], Callable[[], str | Path]]
) -> None:
    @reactive.effect
    @reactive.event(session.input[button])
    async def _hand_over() -> None:
        state.refresh()
        made = await asyncio.to_thread(attempt(prepare).then, lambda write: write())
        if made.value is None:
            complain(made.error)
        else:
            await hand_over(session, state, made.value)


def offer_file(session: Session, state: State, button: str, path: Callable[[], str | Path]) -> None:
    """`path` refuses, with the reason, while the file is not what the page shows."""
    _offer(session, state, button, lambda: partial(Path, path()))


def offer_table(
    session: Session, state: State, button: str, table: Callable[[], pd.DataFrame], path: Path
) -> None:
    """As `offer_file`. A copy stays at `path`."""

    def written(rows: pd.DataFrame) -> Path:
        write_table([rows], path)
        return path

    _offer(session, state, button, lambda: partial(written, table()))
