"""The frame around the pages."""

import re
import time
from pathlib import Path
from typing import Any

from htmltools import HTMLDependency, HTMLDocument, Tag, tags
from shiny import Inputs, Outputs, Session, reactive, ui

from qsrr.app import project
from qsrr.app.history import History
from qsrr.app.jobs import Jobs
from qsrr.app.links import Links
from qsrr.app.outcomes import again_in
from qsrr.app.pages import (
    calibrate,
    charges,
    compare,
    compounds,
    develop,
    eluent,
    koppel_palm,
    method,
    models,
    move,
    predict,
    runs,
    standards,
    train,
)
from qsrr.app.parts.events import on
from qsrr.app.parts.fields import Remembered
from qsrr.app.parts.remembering import remember_fields
from qsrr.app.parts.undo import undo_buttons, undo_server
from qsrr.app.settings import Settings
from qsrr.app.state import State

_PAGES = {
    "compounds": ("Compounds", compounds),
    "method": ("Method", method),
    "predict": ("Predict", predict),
    "develop": ("Develop", develop),
    "runs": ("Scouting runs", runs),
    "move": ("Move a library", move),
    "train": ("Train", train),
    "calibrate": ("Calibrate", calibrate),
    "standards": ("Choose standards", standards),
    "compare": ("Compare", compare),
    "models": ("All models", models),
    "koppel_palm": ("Koppel–Palm", koppel_palm),
    "charges": ("Generalized charges", charges),
    "eluent": ("Eluent cost", eluent),
}
_MENUS = {
    "Models": ("train", "calibrate", "standards", "compare", "models"),
    "Theory": ("koppel_palm", "charges", "eluent"),
}
_SCRIPTS = ("page", "forms", "program", "sheet", "plots")
_SECONDS_TO_LEAVE = 3.0
# A later version with no files keeps Shiny from loading a library.
_UNUSED = [
    HTMLDependency(name, "999") for name in ("bootstrap-datepicker", "ionrangeslider", "selectize")
]


def _panels(remembered: Remembered) -> dict[str, Any]:
    return {
        name: ui.nav_panel(title, module.page(name, remembered), value=name)
        for name, (title, module) in _PAGES.items()
    }


class Shell:
    """One browser tab works on the project at a time, so that no form is ever behind."""

    def __init__(self, settings: Settings, jobs: Jobs, links: Links) -> None:
        self._settings, self._jobs, self._links = settings, jobs, links
        self._history = History(settings)
        self._defaults: Remembered = {}
        _panels(self._defaults)
        self._session: Session | None = None

    def scripts(self) -> list[str]:
        """Those that Shiny itself puts into the page."""
        return re.findall(
            "<script>(.*?)</script>", HTMLDocument(self.page()).render()["html"], re.S
        )

    def page(self) -> Tag:
        panels = _panels(self._settings.fields())
        menus = [
            ui.nav_menu(title, *(panels.pop(name) for name in names))
            for title, names in _MENUS.items()
        ]
        head = ui.head_content(
            tags.link(rel="icon", href="static/icon.svg"),
            tags.link(rel="stylesheet", href="static/app.css"),
            tags.meta(name="most-upload-mb", content=str(project.MOST_UPLOAD_MB)),
            tags.meta(name="most-paste-mb", content=str(project.MOST_PASTE_MB)),
            tags.script(src="plotly.min.js"),
            *(tags.script(src=f"static/{name}.js") for name in _SCRIPTS),
        )
        folder = tags.span(Path.cwd().name, class_="project", title=f"Your work is in {Path.cwd()}")
        return ui.page_navbar(
            *panels.values(),
            *menus,
            ui.nav_spacer(),
            ui.nav_control(undo_buttons("history")),
            ui.nav_control(folder),
            header=[
                head,
                *_UNUSED,
                ui.busy_indicators.use(spinners=False, pulse=False, fade=False),
            ],
            title=tags.span(tags.img(src="static/icon.svg", alt=""), "qsrr"),
            window_title="qsrr",
            id="page",
            selected=self._settings.get("page"),
            lang="en",
        )

    def server(self, input: Inputs, output: Outputs, session: Session) -> None:
        earlier, self._session = self._session, session
        state = State(
            self._settings,
            self._history,
            self._jobs,
            self._links,
            input.page,
            lambda name: ui.update_navset("page", name, session),
        )
        for name, (_, module) in _PAGES.items():
            module.server(name, state)

        undo_server("history", state)
        remember_fields(session, state, self._defaults)
        on(input.page)(lambda: state.set("page", input.page()))
        deadline = time.monotonic() + _SECONDS_TO_LEAVE

        @reactive.effect(priority=1)
        async def _take_over() -> None:
            """The earlier tab first hands in whatever is still being typed there."""
            if earlier is not None and time.monotonic() < deadline:
                again_in(_SECONDS_TO_LEAVE)
                with reactive.isolate():
                    await earlier.send_custom_message("leave", {})
            elif earlier is not None:
                await earlier.close()

        @reactive.effect
        @reactive.event(input.left)
        async def _leave() -> None:
            await session.close()
