"""The chromatogram, which follows each change of the method."""

from dataclasses import replace
from typing import Any

import pandas as pd
from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from qsrr.app import project
from qsrr.app.conditions import add_run, is_example_method
from qsrr.app.mixture import (
    mixture_arguments,
    mixture_of,
    mixture_table,
    simulated,
    trial_sample,
)
from qsrr.app.outcomes import attempt
from qsrr.app.parts.downloads import offer_table
from qsrr.app.parts.fields import Remembered, as_text, choice, fill_form, live_form, number, slider
from qsrr.app.parts.layout import (
    actions,
    button,
    card,
    command_box,
    download,
    frame,
    hint,
    small_table,
    tiles,
)
from qsrr.app.parts.messages import announce, error_box, on, remarks_ui
from qsrr.app.parts.optimum import optimum_server, optimum_ui
from qsrr.app.parts.pickers import model_picker, model_server
from qsrr.app.parts.plots import plot
from qsrr.app.parts.program import points_of, program_editor, rows_of
from qsrr.app.parts.resolution_map import map_server, map_ui
from qsrr.app.state import State, update
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.factors import FACTORS, MODIFIER, PH, TEMPERATURE
from qsrr.report.interactive import FACTOR_LABELS
from qsrr.report.simulation import worded_chance
from qsrr.workflows.maps import LENGTH
from qsrr.workflows.simulate import Simulation
from qsrr.workflows.trial import adjusted, own_method, settings_of

_MODIFIERS = {"": "As described", "acetonitrile": "Acetonitrile", "methanol": "Methanol"}
_PEAKS = {
    "name": "Compound",
    "pred_rt_min": "Time (min)",
    "pred_rt_min_lo": "90 %: from",
    "pred_rt_min_hi": "to",
    "width_min": "Width (min)",
    "resolution": "Rs",
    "warning": "Warning",
}


@module.ui
def page(kept: Remembered) -> Tag:
    controls = live_form(
        "form",
        slider(LENGTH, "Gradient time (min)", 1, 60, 0.5),
        slider(PH, "pH", 2, 11, 0.1),
        slider(TEMPERATURE, "Temperature (°C)", 20, 60, 1),
        choice(MODIFIER, "Modifier", _MODIFIERS),
        program_editor(),
        typing=True,
    )
    keeping = actions(
        button("keep", "Keep as the method"),
        button("reset", "Reset"),
        button("record", "Add this run to the scouting runs"),
    )
    offers = actions(
        button("peaks", "Download the peaks"),
        button("instrument", "Download the instrument table"),
        ui.output_ui("offered"),
    )
    tabs = ui.navset_underline(
        ui.nav_panel("Peaks", ui.output_ui("listed"), offers),
        ui.nav_panel("Resolution map", map_ui("map", kept)),
        ui.nav_panel("Optimise", optimum_ui("best", kept)),
        id="tabs",
    )
    return frame(
        "Develop",
        "Move a slider, drag the program or click the map, and the chromatogram follows.",
        card(None, model_picker("model"), ui.output_ui("about"), controls, keeping),
        ui.output_ui("fault"),
        card(None, ui.output_ui("verdict"), plot("trace", "The chromatogram", "20rem", "form")),
        ui.output_ui("warnings"),
        card(None, tabs),
        ui.output_ui("footer"),
    )


def _changes(typed: dict[str, Any]) -> dict[str, Any]:
    numbers = {
        name: number(typed[name], label) for name, label in FACTOR_LABELS.items() if name in typed
    }
    named = {MODIFIER: typed[MODIFIER]} if typed.get(MODIFIER) else {}
    return {name: value for name, value in numbers.items() if value is not None} | named


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    model_server("model", state)
    mistyped, tries = reactive.Value(""), reactive.Value(0)
    touched: set[str] = set()
    mixture = reactive.calc(lambda: attempt(lambda: mixture_of(state)))
    drawn = reactive.calc(lambda: mixture().then(lambda found: trial_sample(state, found)))
    run = reactive.calc(lambda: drawn().then(lambda found: simulated(found[0])))

    @reactive.effect(priority=1)
    async def _draw() -> None:
        """Outputs would wait for one another."""
        req(state.page() == "develop")
        figure = found[1] if (found := drawn().value) else None
        await session.send_custom_message("draw", {"id": session.ns("trace"), "figure": figure})

    def change() -> None:
        typed, method = input.form(), state.trial()
        if "program" in typed:
            method = replace(method, program=points_of(typed["program"]))
        if typed.get(MODIFIER) == "":
            a, b = state.method().a.solvents, state.method().b.solvents
            method = replace(
                method, a=replace(method.a, solvents=a), b=replace(method.b, solvents=b)
            )
        try_out(adjusted(method, _changes(typed), state.method()))
        touched.update(typed)  # what is under the user's fingers is not filled in

    on(input.form)(lambda: update(mistyped, attempt(change).error))

    @reactive.effect(priority=-1)
    async def _show_controls() -> None:
        req(state.page() == "develop", tries() + 1)
        method = attempt(state.trial).required()
        followed = attempt(lambda: state.model().knowledge.under(method).followed).value or {}
        values = {name: as_text(settings_of(method).get(name)) for name in (LENGTH, *FACTORS)}
        shown = {
            k: x for k, x in (values | {"program": rows_of(method)}).items() if k not in touched
        }
        touched.clear()
        update(mistyped, "")
        await fill_form(session, "form", shown | {"disabled": sorted({*FACTORS} - {*followed})})

    def try_out(method: Method) -> None:
        state.save_trial(method)
        tries.set(tries() + 1)

    on(input.reset)(lambda: try_out(state.method()))
    on(input.own)(lambda: try_out(own_method(state.model().knowledge)))

    @on(input.keep)
    def _keep() -> None:
        state.save_method(state.trial())
        announce("This is now the method of every page.")

    @render.ui
    def about() -> TagChild:
        found = attempt(lambda: mixture_table(state))
        req(not found.error)
        table, model = found.value, state.model().knowledge
        whose = (
            f"Compounds: {table.source.removeprefix('data/')}." if table else "Its own compounds."
        )
        is_offered = model.axis and model.method.hold_up_time
        own = ui.input_action_link("own", "Start from its own method.") if is_offered else None
        is_example = is_example_method(state) and state.trial().column == state.method().column
        return hint(whose, " The method is still the example." * is_example, " ", own)

    @render.ui
    def fault() -> Tag | None:
        if mistyped():
            return error_box(f"{mistyped()}. The chromatogram is from before this change")
        return error_box(run().error) if run().error else None

    @render.ui
    def verdict() -> Tag:
        found = run().required()
        shown = {"Last peak": f"{found.peaks['pred_rt_min'].max():.2f} min"}
        if critical := found.critical:
            shown |= {
                "Critical Rs": f"{critical.resolution:.2f}",
                f"Chance that all reach Rs {critical.goal:g}": worded_chance(critical.chance),
                "Critical pair": " and ".join(critical.names),
            }
        return tiles(shown)

    @render.ui
    def warnings() -> TagList:
        return remarks_ui(one for one in run().remarks if one.is_warning)

    @render.ui
    def listed() -> Tag:
        peaks = run().required().peaks
        said = peaks["warning"].where(peaks["status"] == "ok", peaks["status"])
        return small_table(peaks.assign(warning=said)[list(_PEAKS)].rename(columns=_PEAKS), ".2f")

    @render.ui
    def offered() -> Tag:
        return download(
            "Download the method file", state.link(attempt(state.trial_file).required())
        )

    @render.ui
    def footer() -> TagList:
        arguments = attempt(lambda: mixture_arguments(state, state.trial_file())).required()[0]
        notes = remarks_ui(one for one in run().remarks if not one.is_warning)
        return TagList(notes, command_box(["simulate", *arguments]))

    def current() -> Simulation:
        if (found := run().value) is None:
            raise QsrrError(run().error)
        return found

    tables = {"peaks": lambda: current().peaks, "instrument": lambda: state.trial().table()}
    for name, table in tables.items():
        offer_table(session, state, name, table, project.OWN / f"{name}.xlsx")

    @on(input.record)
    def _record() -> None:
        sample = current().sample
        rows = pd.DataFrame(
            {"name": sample.names, "smiles": sample.compounds.take(sample.rows).smiles}
        )
        add_run(state, (rows if any(rows["smiles"]) else rows[["name"]]).assign(rt_min=""))
        state.open_page("runs")
        announce("Type this run's times into the table, then press Fit.")

    map_server(
        "map", state, run, lambda new, around: try_out(adjusted(around, new, state.method()))
    )
    optimum_server("best", state, try_out)
