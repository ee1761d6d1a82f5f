"""A model's errors, its hoverable plot, and the ways to its report and its run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from htmltools import Tag, TagList
from shiny import Inputs, Outputs, Session, module, reactive, ui

from qsrr.api.saving import REPORT
from qsrr.app.links import mlflow_link
from qsrr.app.outcomes import Outcome, attempt, given
from qsrr.app.parts.events import on_edit, part
from qsrr.app.parts.layout import actions, button, empty, hint, link, tiles
from qsrr.app.parts.messages import error_box
from qsrr.app.parts.plots import figure, plot
from qsrr.app.state import State
from qsrr.model import Model, bundled_names
from qsrr.report.accuracy import LABELS
from qsrr.report.equation import target_label
from qsrr.report.interactive import Figure, agreement_figure

_ERRORS = {
    "cv_mae": "MAE",
    "cv_rmsep": "RMSEP",
    "loo_mae": "Leave-one-out MAE",
    "loo_rmsep": "Leave-one-out RMSEP",
    "uncalibrated_mae": "MAE before calibration",
}
_UNITS = {"rt_min": "min", "logk": "log k", "ri": "index units"}
_PREDICTIONS = ("cv_predictions", "test_predictions", "standards", "compounds", "residuals")
_OF_RESIDUALS = {"measured_min": "measured", "left_out_min": "predicted"}


def read_result(path: Path) -> pd.DataFrame:
    """One of qsrr's own tables, in which a name such as NA or 001 stays as it is."""
    texts = dict.fromkeys(("name", "smiles", "run", "warning"), str)
    table = pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=[""])
    return table.fillna({name: "" for name in texts if name in table})


def _label(model: Model) -> str:
    settings = model.info.get("settings", {})
    if "target" in settings:
        return target_label(model.source.can, settings["target"])
    return LABELS.get(settings.get("quantity", "logk"), "")


def _rough(value: float) -> str:
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def _metrics(model: Model) -> dict[str, str]:
    settings = model.info.get("settings", {})
    quantity = settings.get("quantity", "logk")
    unit = _label(model) if "target" in settings else _UNITS.get(quantity, "")
    forms = {
        "compounds": ("Compounds", "{:,}".format),
        **{key: (label, lambda x: f"{_rough(x)} {unit}") for key, label in _ERRORS.items()},
        "loo_mae_min": ("The same MAE as a time", lambda x: f"{_rough(x)} min"),
        "cv_q2": ("Q²", "{:.3g}".format),
        "cv_coverage": ("Within 90 % intervals", lambda x: f"{100 * x:.0f} %"),
    }
    metrics: dict[str, Any] = model.info.get("metrics", {})
    known = (key for key in forms if metrics.get(key) is not None)
    return {forms[key][0]: forms[key][1](metrics[key]) for key in known}


def _agreement(folder: str, model: Model) -> Figure | None:
    paths = (Path(folder, f"{name}.csv") for name in _PREDICTIONS)
    if (path := next((one for one in paths if one.is_file()), None)) is None:
        return None
    table = read_result(path)
    is_times = "measured_min" in table or "error_logk" in table
    if "measured_min" in table:
        known = dict(model.source.can.compounds)
        table = table.rename(columns=_OF_RESIDUALS).assign(smiles=table["name"].map(known))
    if table["predicted"].isna().all():
        return None
    label = LABELS["rt_min"] if is_times else _label(model)
    return agreement_figure(table.fillna({"smiles": ""}), label)


@module.ui
def model_view() -> Tag:
    return ui.output_ui("view")


@module.server
def model_view_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    state: State,
    folder: Callable[[], str | None],
    advice: str = "",
    onward: tuple[str, Callable[[], None]] | None = None,
) -> None:
    """`advice` stands in its place while there is no model; `onward` is its main button."""

    def predict() -> None:
        state.set("model", folder())
        state.open_page("predict")

    action, go = onward or ("Predict with this model", predict)
    on_edit(state, "the choice of a model", input.use)(go)

    @reactive.calc
    def opened() -> Outcome[tuple[Model, Figure | None]]:
        source = given(folder())
        return attempt(lambda: (model := state.model(source), _agreement(source, model)))

    @part
    def view() -> Tag | TagList | None:
        if (source := folder()) is None:
            return empty("No result yet", advice) if advice else None
        if source not in bundled_names() and not state.stamp(source):
            return empty(f"The model {source} is no longer in the project", advice)
        if opened().error:
            return error_box(opened().error)
        model, drawn = opened().required()
        shown = _metrics(model)
        has_report, run = Path(source, REPORT).is_file(), state.jobs.run_of(source)
        card = model.info
        about = (
            f"It gives {card['description']}. Trained on {card['trained_on']}."
            if "trained_on" in card
            else ""
        )
        errors = "For these errors, each value was predicted without its own measurement."
        return TagList(
            tiles({"Model": source} | shown),
            hint(about or errors * any("MAE" in label for label in shown)),
            plot("agreement", "Predicted against measured", "21rem") if drawn else None,
            actions(
                button("use", action, primary=True),
                link("Full report", state.link(source, REPORT)) if has_report else None,
                link("Run in MLflow", mlflow_link(run)) if run else None,
            ),
        )

    @figure
    def agreement() -> Figure | None:
        return opened().required()[1]
