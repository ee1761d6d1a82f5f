"""Carry a library's retention times to another method."""

from pathlib import Path

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, ui

from qsrr.api.saving import REPORT
from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.jobs import Finished
from qsrr.app.outcomes import attempt
from qsrr.app.parts.downloads import offer_file
from qsrr.app.parts.events import on, on_typing, part
from qsrr.app.parts.fields import Remembered, choice, live_form
from qsrr.app.parts.job import job_buttons, job_page, job_server
from qsrr.app.parts.layout import actions, button, card, empty, hint, link, small_table, tiles
from qsrr.app.parts.learning import opening_result
from qsrr.app.parts.moving_standards import choosing_server, choosing_ui, standards_of
from qsrr.app.parts.pickers import table_picker, table_server
from qsrr.app.parts.review import review_server, review_ui
from qsrr.app.state import State
from qsrr.app.tables import LIBRARY, NEW_TIMES, ChosenTable, cells_asked_for, chosen_table
from qsrr.tables.formats.choosing import find_library
from qsrr.tables.spectra.records import MGF

_ENDS = {"from": "Old method", "to": "New method"}
_METHODS = {"": "Not described", project.METHOD: "The method on the Method page"}
_SHOWN = {
    "name": "Standard",
    "old_rt_min": "Old time (min)",
    "old_ri": "Old index",
    "measured": "New time (min)",
    "predicted": "Predicted without it (min)",
    "error": "Error (min)",
    "far_off": "Fit",
}


@module.ui
def page(kept: Remembered) -> Tag:
    entries = review_ui("times", has_choices=False)
    standards = tags.div(ui.output_ui("no_standards"), tags.div(entries), class_="or-else")
    tabs = ui.navset_underline(
        ui.nav_panel("Result", ui.output_ui("result")),
        ui.nav_panel("Choose standards", choosing_ui("choose", kept)),
        ui.nav_panel("The library", review_ui("review")),
        ui.nav_panel("The standards", standards),
        id="tabs",
    )
    side = [
        card("Library, with the old times", table_picker("table")),
        card("Standards, with their new times", table_picker("standards")),
        card("Methods", ui.output_ui("methods")),
        card(None, job_buttons("job", "Move"), class_="sticky"),
    ]
    lead = "Give every compound of a library its time under a new method, or in a new batch."
    return job_page("Move a library", lead, side, tabs)


def _own_ending(library: ChosenTable) -> str:
    """A format that qsrr reads and does not write, such as SDF, becomes CSV."""
    path = Path(library.source)
    found = attempt(lambda: find_library(path, library.source, library.options)).value
    if path.is_file() and found:
        return ".mgf" if found.kind == MGF else ".msp"
    return path.suffix.lower() if path.suffix.lower() in (".xlsx", ".parquet") else ".csv"


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    def is_example() -> bool:
        return chosen_table(state, LIBRARY).is_example

    table_server("table", state, LIBRARY)
    table_server("standards", state, NEW_TIMES, has_example=is_example)
    review_server("review", state, LIBRARY, needs_structures=False)
    review_server("times", state, NEW_TIMES, needs_structures=False)
    on(lambda: cells_asked_for(state, NEW_TIMES))(lambda: ui.update_navset("tabs", "The standards"))

    def method_files() -> dict[str, str]:
        return {end: state.get(f"move.{end}", "") for end in _ENDS}

    @part
    def methods() -> Tag:
        saved = {one: one.removeprefix("data/") for one in state.watch(project.method_files)}
        lists = (choice(end, _ENDS[end], _METHODS | saved, x) for end, x in method_files().items())
        advice = (
            "Two reversed-phase methods can do without standards, and improve on them. Save a"
            " method on the Method page to find it here."
        )
        return live_form("ends", *lists, hint(advice))

    @on_typing(state, "the choice of a method", input.ends)
    def _choose(typed: dict[str, str]) -> None:
        for end, source in typed.items():
            state.set(f"move.{end}", source)

    def given() -> Command:
        library, standards, files = (
            chosen_table(state, LIBRARY),
            standards_of(state),
            method_files(),
        )
        if project.METHOD in files.values():
            state.method()  # it stops here while that page has an error
        files["standards"] = standards.source if standards else ""
        return Command(
            ["move-library", library.source, *flags(**files), *library.flags],
            [library.source, *filter(None, files.values())],
            [],
        )

    def plan() -> Command:
        library = chosen_table(state, LIBRARY)
        name = f"{project.plain_stem(library.source)}-moved{_own_ending(library)}"
        outputs = ["-o", f"{project.OWN}/{name}", "--out", f"{project.OWN}/moved-library"]
        return given()._replace(outputs=outputs)

    def if_open(result: Finished) -> Finished | None:
        return result if result.command.inputs[0] == chosen_table(state, LIBRARY).source else None

    def starts_on() -> bool:
        return state.page() == "move" and is_example()

    runner = opening_result(job_server("job", state, plan, starts_on, adapt=if_open))
    choosing_server("choose", state, given)

    @part
    def no_standards() -> Tag | None:
        advice = "Add a file with their new times, or go to “Choose standards”."
        return None if standards_of(state) else empty("No standards yet", advice)

    @part
    def result() -> TagChild:
        if runner.result() is None:
            return empty("No result yet", "Give standards, both methods or all three. Press Move.")
        summary = runner.required().summary
        shown = {"Rows": f"{summary['rows']:,}", "Refused": f"{summary['refused']:,}"}
        standards = pd.DataFrame(summary["standards"])
        if len(standards):
            shown["Standards"] = f"{len(standards):,}"
            shown["Beyond the standards"] = f"{summary['beyond_standards']:,}"
        if summary.get("loo_mae_min") is not None:
            shown["Leave-one-out MAE"] = f"{summary['loo_mae_min']:.3g} min"
        picture = state.link(summary["folder"], "old_and_new.png")
        return TagList(
            tiles(shown),
            actions(
                button("download", "Download the moved library", primary=True),
                link("Full report", state.link(summary["folder"], REPORT)),
            ),
            tags.img(src=picture, alt="Each new time against the old one", class_="picture large"),
            _listed(standards) if len(standards) else None,
        )

    offer_file(session, state, "download", lambda: runner.current().summary["output"])


def _listed(standards: pd.DataFrame) -> Tag:
    """Those that do not fit come first."""
    rows = standards.sort_values(["far_off", "measured"], ascending=[False, True])
    rows["far_off"] = rows["far_off"].map({True: "does not fit", False: "fits"})
    shown = rows[[one for one in _SHOWN if one in rows]].rename(columns=_SHOWN)
    return small_table(shown, "z.3f", own=_SHOWN.values())
