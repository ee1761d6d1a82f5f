"""A table of predictions: sortable, with the chosen row's structure, and to download."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.outcomes import Outcome, attempt
from qsrr.app.parts.downloads import hand_over, offer_table
from qsrr.app.parts.job import Runner
from qsrr.app.parts.layout import actions, button, drawing, empty, hint, tiles
from qsrr.app.parts.messages import error_box, on, remarks_ui
from qsrr.app.parts.plots import MOST_ROWS_SHOWN, grid, selected_rows
from qsrr.app.state import State
from qsrr.errors import QsrrError
from qsrr.tables.formats import find_library
from qsrr.tables.table import TableOptions

_LISTS = {"msp": ("MSP", ".msp"), "msdial": ("MS-DIAL", ".txt"), "skyline": ("Skyline", ".csv")}
_FIRST = r"^(pred_|rank$|r[ti]_(rank|error|p_value)|in_domain$|status$|warning$)"
_FLAGGED, _REFUSED = ({"background-color": colour} for colour in ("#fff8ea", "#fdeeee"))


@module.ui
def predictions_ui() -> Tag:
    return ui.output_ui("view")


def _for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """What the row is, then the predictions, then the rest."""
    headers = list(table.columns)
    own = headers[: headers.index("in_domain")]
    while own[-1].startswith("pred_") and not own[-1].endswith("_input"):
        own.pop()
    added = [name for name in headers[len(own) :] if re.match(_FIRST, name)]
    added.sort(key=lambda name: name in ("in_domain", "status", "warning"))
    brief = [name for name in own if table[name].head(200).astype(str).str.len().max() <= 40]
    leading = [name for name in brief if "smiles" not in name.lower() and name != "gradient"][:3]
    first = [*(leading or own[:1]), *added]
    return table[[*first, *(name for name in headers if name not in first)]]


@module.server
def predictions_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    state: State,
    runner: Runner,
    stem: str,
    source: Callable[[], str] | None = None,
) -> None:
    """`stem` names the downloads. With the compounds' `source`, it offers lists of ions too."""

    @reactive.calc
    def read() -> Outcome[pd.DataFrame]:
        path = runner.required().summary["output"]
        return attempt(lambda: pd.read_parquet(path))

    @render.ui
    def view() -> TagChild:
        if runner.result() is None:
            return empty("No predictions yet", "They appear here, with intervals and flags.")
        if read().error:
            return error_box(read().error)
        summary = runner.required().summary
        counts = {"Rows": "rows", "Refused": "refused", "Outside the domain": "outside_domain"}
        lists = [button(name, label) for name, (label, _) in _LISTS.items()] if source else []
        is_cut = summary["rows"] > MOST_ROWS_SHOWN
        return TagList(
            tags.div(
                tiles({label: f"{summary[key]:,}" for label, key in counts.items()}),
                actions(hint("Download"), button("xlsx", "Excel"), button("csv", "CSV"), *lists),
                class_="spread",
            ),
            ui.output_ui("exported"),
            ui.output_data_frame("table"),
            hint(f"The first {MOST_ROWS_SHOWN:,} rows show; a download has all.")
            if is_cut
            else None,
            ui.output_ui("chosen"),
        )

    @render.data_frame
    def table() -> render.DataGrid[Any]:
        rows = read().required().head(MOST_ROWS_SHOWN)
        marks = (rows["warning"] != "", _FLAGGED), (rows["status"] != "ok", _REFUSED)
        styles: Any = [
            {"rows": rows.index[marked].tolist(), "cols": [0], "style": style}
            for marked, style in marks
            if marked.any()
        ]
        return grid(_for_reading(rows), "23rem", selection_mode="row", styles=styles or None)

    @render.ui
    def chosen() -> Tag:
        rows, picked = read().required(), selected_rows(table)
        if not picked or picked[0] >= len(rows):
            return hint("Click a header to sort, and a row to see its structure and warnings.")
        row = rows.iloc[picked[0]]
        said = [
            row[name] for name in ("status", "warning", "changes") if row[name] not in ("", "ok")
        ]
        about = tags.div(tags.code(row["standard_smiles"]), *map(tags.p, said))
        picture = drawing(row["standard_smiles"]) if row["standard_smiles"] else None
        return tags.div(picture, about, class_="chosen")

    for ending in ("xlsx", "csv"):
        offer_table(
            session, state, ending, lambda: read().required(), project.OWN / f"{stem}.{ending}"
        )

    layout = reactive.Value("")

    def plan_list() -> Command:
        assert source is not None
        planned, name = runner.planned().required(), req(layout())
        path = Path(source())
        library = path.is_file() and find_library(path, source(), TableOptions())
        is_copied = name == "msp" and library and library.kind == "MSP"  # so it keeps its peaks
        arguments = planned.arguments + flags(format=None if is_copied else name)
        target = f"{project.OWN}/{stem}{'' if name == 'msp' else f'-{name}'}{_LISTS[name][1]}"
        return Command(arguments, planned.inputs, ["-o", target])

    exporter = Runner(state, session.ns("list"), plan_list)

    def offer_list(name: str) -> None:
        @on(input[name])
        def _export() -> None:
            if not runner.matches(runner.result()):
                raise QsrrError("the inputs have changed; predict again first")
            layout.set(name)
            exporter.start(plan_list())

    for name in _LISTS:
        offer_list(name)

    @reactive.effect
    @reactive.event(exporter.is_running, ignore_init=True)
    async def _hand_over_list() -> None:
        job = exporter.job()
        if layout() and job and not (job.is_running or job.error):
            await hand_over(session, state, exporter.required().summary["output"])

    @render.ui
    def exported() -> TagChild:
        req(layout())
        if (status := exporter.status()) or not exporter.matches(exporter.result()):
            return status
        told = runner.required().remarks
        return remarks_ui(one for one in exporter.required().remarks if one not in told)
