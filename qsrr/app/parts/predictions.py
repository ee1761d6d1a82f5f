"""A table of predictions: sortable, with the chosen row's structure, and to download."""

import re
from functools import cache
from typing import Any

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from qsrr.app import project
from qsrr.app.outcomes import Outcome, attempt
from qsrr.app.parts.downloads import offer_table
from qsrr.app.parts.events import part
from qsrr.app.parts.job import Runner
from qsrr.app.parts.layout import actions, button, drawing, empty, hint, tiles
from qsrr.app.parts.messages import error_box, sentence
from qsrr.app.parts.plots import MOST_ROWS_SHOWN, grid, in_shown_order, selected_rows
from qsrr.app.state import State
from qsrr.app.wording import header, reworded
from qsrr.tables.columns.own_output import measured_by_a_model
from qsrr.tables.table import unique_headers

_FIRST = r"^(pred_|(model_)*measured_|rank$|r[ti]_(rank|error|p_value)|in_domain$|status$|warning$)"
_OUR_WORDS = ("name", "smiles", "gradient", "phi", "percent_b", "precursor_mz", "rt_s", "rt_min")
"""Headers that qsrr gives to what it reads from a library, or takes from the method."""
_FLAGGED, _REFUSED = ({"background-color": colour} for colour in ("#fff8ea", "#fdeeee"))


@module.ui
def predictions_ui() -> Tag:
    return ui.output_ui("view")


def _for_reading(table: pd.DataFrame) -> dict[str, str]:
    """The headers to show, by column: what the row is, then the predictions, then the rest."""
    headers = list(table.columns)
    own = headers[: headers.index("in_domain")]
    measured = measured_by_a_model(headers)
    while own[-1] in measured or own[-1].startswith("pred_") and not own[-1].endswith("_input"):
        own.pop()
    added = [name for name in headers[len(own) :] if re.match(_FIRST, name)]
    added.sort(key=lambda name: name in ("in_domain", "status", "warning"))
    brief = [name for name in own if table[name].head(200).astype(str).str.len().max() <= 40]
    leading = [name for name in brief if "smiles" not in name.lower() and name != "gradient"][:3]
    order = list(dict.fromkeys([*(leading or own[:1]), *added, *headers]))
    shown = [name if name in own and name not in _OUR_WORDS else header(name) for name in order]
    return dict(zip(order, unique_headers(shown), strict=True))


@module.server
def predictions_server(
    input: Inputs, output: Outputs, session: Session, state: State, runner: Runner, stem: str
) -> None:
    """`stem` names the downloads."""

    @reactive.calc
    def read() -> Outcome[pd.DataFrame]:
        path = runner.required().summary["output"]
        return attempt(lambda: pd.read_parquet(path))

    @part
    def view() -> TagChild:
        if runner.result() is None:
            return empty("No predictions yet", "They appear here, with intervals and warnings.")
        if read().error:
            return error_box(read().error)
        summary = runner.required().summary
        counts = {
            "Rows": "rows",
            "Refused": "refused",
            "Outside applicability domain": "outside_domain",
        }
        cut = hint(f"The first {MOST_ROWS_SHOWN:,} rows show; a download has all.")
        return TagList(
            tags.div(
                tiles({label: f"{summary[key]:,}" for label, key in counts.items()}),
                actions(hint("Download"), button("xlsx", "Excel"), button("csv", "CSV")),
                class_="spread",
            ),
            ui.output_data_frame("table"),
            cut if summary["rows"] > MOST_ROWS_SHOWN else None,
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
        headers = _for_reading(rows)
        said = {name: rows[name].map(cache(reworded)) for name in ("status", "warning")}
        shown = rows.assign(**said)[list(headers)].rename(columns=headers)
        return grid(shown, "23rem", selection_mode="row", styles=styles or None)

    @part
    def chosen() -> Tag:
        rows, picked = read().required(), selected_rows(table)
        if not picked or picked[0] >= len(rows):
            return hint("Click a header to sort, and a row to see its structure and warnings.")
        row = rows.iloc[picked[0]]
        said = [
            row[name] for name in ("status", "warning", "changes") if row[name] not in ("", "ok")
        ]
        about = tags.div(
            tags.code(row["standard_smiles"]), *(tags.p(sentence(one)) for one in said)
        )
        picture = drawing(row["standard_smiles"]) if row["standard_smiles"] else None
        return tags.div(picture, about, class_="chosen")

    def as_on_screen() -> pd.DataFrame:
        runner.current()
        rows = read().required()
        return in_shown_order(table, rows, list(_for_reading(rows.head(MOST_ROWS_SHOWN))))

    for ending in ("xlsx", "csv"):
        offer_table(session, state, ending, as_on_screen, project.OWN / f"{stem}.{ending}")
