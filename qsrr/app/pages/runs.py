"""Scouting runs and instruments' files, and the laws that are fitted to them."""

import base64
import os
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from qsrr.api.peaks import peaks
from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.conditions import add_run, pin_method
from qsrr.app.outcomes import attempt, given, in_background
from qsrr.app.parts import learning
from qsrr.app.parts.fields import Remembered, choice, live_form, number, select, text, upload
from qsrr.app.parts.job import job_buttons, job_footer, job_server, job_status
from qsrr.app.parts.layout import actions, button, card, frame, hint, row, small_table
from qsrr.app.parts.messages import announce, on, outcome_ui, warning_box
from qsrr.app.parts.model_view import model_view, model_view_server, read_result
from qsrr.app.parts.pickers import conditions_picker, conditions_server, table_picker, table_server
from qsrr.app.parts.review import review_server, review_ui
from qsrr.app.state import State
from qsrr.app.tables import RUNS, chosen_table, save_new
from qsrr.elution.catalogue import LAWS
from qsrr.tables.read import read_table
from qsrr.workflows.track_peaks import listed_files
from qsrr.workflows.trial import own_method

_LAWS = {"": "Each compound's best", **{name: name for name in LAWS}}
_MOST_LISTED = 300


@module.ui
def page(kept: Remembered) -> Tag:
    files = [
        upload("files", "Add instrument files", multiple=True),
        row(
            text(kept, "channel", "Channel", "", "the clearest"),
            text(kept, "least", "Smallest peak (%)", "1"),
        ),
        select(kept, "law", "Law", _LAWS),
        text(kept, "name", "Name of the model", placeholder="after the table"),
    ]
    tabs = ui.navset_underline(
        ui.nav_panel("Runs", ui.output_ui("alike"), review_ui("review", are_cells_first=True)),
        ui.nav_panel("Instrument files", ui.output_ui("exports"), ui.output_ui("trace")),
        ui.nav_panel("Result", ui.output_ui("matches"), model_view("view"), ui.output_ui("laws")),
        id="tabs",
    )
    first = card(
        None, table_picker("table"), conditions_picker("conditions"), job_buttons("job", "Fit")
    )
    return frame(
        "Scouting runs",
        "Measured runs make the chromatogram firm. Give times, or the instrument's own files.",
        [first, card(None, files)],
        job_status("job"),
        card(None, tabs),
        job_footer("job"),
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    table_server("table", state, RUNS)
    conditions_server("conditions", state, RUNS)
    review = review_server("review", state, RUNS, needs_structures=False)

    def least_height() -> float:
        percent = number(input.least(), "Smallest peak")
        return 0.01 if percent is None else percent / 100

    def plan() -> Command:
        state.watch(project.model_folders)
        out = project.new_model_folder(input.name(), chosen_table(state, RUNS).source, "laws")
        prominence = least_height() if least_height() != 0.01 else None
        own = flags(law=input.law(), channel=input.channel().strip(), prominence=prominence)
        return learning.with_table(state, RUNS, ["fit"], own, out)

    runner = learning.opening_result(
        job_server("job", state, plan, before=lambda: pin_method(state, RUNS))
    )
    folder = learning.folder_of(runner)

    def develop() -> None:
        model = state.model(folder()).knowledge
        if "--method" not in runner.required().command.arguments:
            state.save_trial(own_method(model))
        state.set("model", folder())
        state.open_page("develop")

    model_view_server("view", state, folder, "Press Fit.", ("Develop with these laws", develop))

    @on(input.files)
    def _add_files() -> None:
        table = chosen_table(state, RUNS)
        known = attempt(lambda: listed_files(table.read())).value or {}
        kept = [project.keep_upload(one["name"], Path(one["datapath"])) for one in input.files()]
        home = Path(table.source).parent if known else project.DATA
        new = [
            one for one in kept if Path(one).resolve() not in {p.resolve() for p in known.values()}
        ]
        if new:
            cells = [Path(os.path.relpath(one, home)).as_posix() for one in new]
            add_run(state, pd.DataFrame({"file": cells}))
            announce("Each new file has the conditions of the Develop page. Type in its own.")

    @on(lambda: state.get("runs_added"))
    def _show_cells() -> None:
        ui.update_navset("tabs", "Runs")

    @render.ui
    def alike() -> Tag | None:
        table = review().required().table
        if listed_files(table) and table.frame.iloc[:, 1:].duplicated().any():
            return warning_box(
                "Some files have the same conditions. Unless they are replicates, type in each"
                " one's own."
            )
        return None

    def exports_of_table() -> dict[str, Path]:
        return listed_files(review().required().table)

    def shown_file() -> Path | None:
        listed = exports_of_table()
        return listed.get(state.get("export", ""), next(iter(listed.values()), None))

    @render.ui
    def exports() -> Tag:
        if not (listed := exports_of_table()):
            return hint(
                "Add exports of Empower, Chromeleon, LabSolutions or ChemStation, or ANDI files."
                " Their peaks are found and matched across the runs."
            )
        name = next(name for name, path in listed.items() if path == shown_file())
        return live_form("chosen", choice("export", "File", {one: one for one in listed}, name))

    on(input.chosen)(lambda: state.set("export", input.chosen()["export"]))

    def prepare() -> Callable[[], tuple[bytes, pd.DataFrame]]:
        path, channel, least = given(shown_file()), input.channel().strip() or None, least_height()

        def find() -> tuple[bytes, pd.DataFrame]:
            found = peaks(path, channel=channel, prominence=least)
            return found.figures["peaks"].rendered("png"), found.table  # type: ignore[attr-defined]

        return find

    found = in_background(prepare)

    @render.ui
    def trace() -> TagChild:
        if found().value is None:
            return outcome_ui(found(), "Finding the peaks…")
        picture, table = found().required()
        address = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
        drawn = tags.img(src=address, alt="The trace and its peaks", class_="picture wide")
        return TagList(outcome_ui(found()), drawn, small_table(table))

    def matched() -> Path:
        return Path(given(folder()), "matches.csv")

    @render.ui
    def matches() -> Tag | None:
        advice = hint("Peaks were matched across the runs. Check them, name them, and fit again.")
        return (
            actions(button("correct", "Correct the matches"), advice)
            if matched().is_file()
            else None
        )

    @on(input.correct)
    def _correct() -> None:
        cells, table = read_table(matched()).frame, chosen_table(state, RUNS)
        first = ["name", "smiles", "rt_min", "doubtful", "could_be_min", "remark"]
        cells = cells.reindex(columns=[*dict.fromkeys([*first, *cells.columns])], fill_value="")
        kept = {key: one for key, one in table.choices.items() if key in ("under", "t0")}
        save_new(state, RUNS, cells, project.DATA / "matches", kept)
        ui.update_navset("tabs", "Runs")
        announce("Rows with one name are one compound. Doubtful matches are shaded.")

    @render.ui
    def laws() -> TagList:
        table = attempt(lambda: read_result(Path(given(folder()), "laws.csv"))).required()
        shown = table.filter(regex="^(?!q2_)").head(_MOST_LISTED)
        return TagList(tags.h2("Laws"), small_table(shown, ".4g"))
