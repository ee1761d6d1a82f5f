"""The chromatogram, which follows each change of the method."""

from functools import partial
from typing import Any

from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, req, ui

from qsrr.app import project
from qsrr.app.conditions import is_example_method
from qsrr.app.mixture import mixture_arguments, mixture_of, mixture_table, simulated, trial_sample
from qsrr.app.outcomes import attempt, report
from qsrr.app.parts.downloads import offer_file, offer_table
from qsrr.app.parts.events import on_edit, on_typing, part
from qsrr.app.parts.fields import Remembered, choice, keep_filled, live_form, slider
from qsrr.app.parts.layout import (
    actions,
    button,
    card,
    command_box,
    frame,
    hint,
    small_table,
    tiles,
)
from qsrr.app.parts.messages import error_box, remarks_ui
from qsrr.app.parts.optimum import optimum_server, optimum_ui, resolution_goal
from qsrr.app.parts.pickers import model_picker, model_server
from qsrr.app.parts.plots import plot
from qsrr.app.parts.program import program_editor
from qsrr.app.parts.resolution_map import map_server, map_ui
from qsrr.app.series.from_develop import add_trial
from qsrr.app.state import TRIAL_DRAFT, State
from qsrr.app.trial_form import change_trial, controls_of
from qsrr.app.wording import reworded, without_rows
from qsrr.errors import QsrrError
from qsrr.method.factors import FACTORS, Factor, NumericFactor
from qsrr.report.simulation import worded_chance
from qsrr.workflows.separation.maps import LENGTH
from qsrr.workflows.separation.simulate import Simulation
from qsrr.workflows.separation.trial import own_method

_PEAKS = {
    "name": "Compound",
    "pred_rt_min": "Time (min)",
    "pred_rt_min_lo": "From (90 %)",
    "pred_rt_min_hi": "To (90 %)",
    "width_min": "Width (min)",
    "resolution": "Rs",
    "warning": "Warning",
}


def _control(factor: Factor) -> Tag:
    if isinstance(factor, NumericFactor):
        return slider(factor.key, factor.title, *factor.slider)
    usual = {name: name.capitalize() for name in factor.usual}
    return choice(factor.key, factor.title, {"": "As described"} | usual)


@module.ui
def page(kept: Remembered) -> Tag:
    controls = live_form(
        "form",
        slider(LENGTH, "Gradient time (min)", 1, 60, 0.5),
        *map(_control, sorted(FACTORS, key=lambda one: not isinstance(one, NumericFactor))),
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
        button("method", "Download the method file"),
    )
    tabs = ui.navset_underline(
        ui.nav_panel("Peaks", ui.output_ui("listed"), offers),
        ui.nav_panel("Resolution map", map_ui("map", kept)),
        ui.nav_panel("Optimise", optimum_ui("best", kept)),
        id="tabs",
    )
    chromatogram = card(
        None, ui.output_ui("verdict"), plot("trace", "The chromatogram", "20rem", "form")
    )
    return frame(
        "Develop",
        "Move a slider, drag the program or click the map, and the chromatogram follows.",
        card(None, model_picker("model"), ui.output_ui("about"), controls, keeping),
        ui.output_ui("fault"),
        TagList(chromatogram, ui.output_ui("warnings")),
        card(None, tabs),
        ui.output_ui("footer"),
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    model_server("model", state)
    mixture = reactive.calc(lambda: attempt(lambda: mixture_of(state)))
    drawn = reactive.calc(lambda: mixture().then(lambda found: trial_sample(state, found)))
    run = reactive.calc(
        lambda: drawn().then(lambda found: simulated(found[0], resolution_goal(state)))
    )

    @reactive.effect(priority=1)
    async def _draw() -> None:
        """Outputs would wait for one another."""
        req(state.page() == "develop")
        figure = found[1] if (found := drawn().value) else None
        await session.send_custom_message("draw", {"id": session.ns("trace"), "figure": figure})

    def controls() -> dict[str, Any]:
        req(state.page() == "develop")
        return controls_of(state)

    keep_filled(session, "form", controls)
    on_typing(state, "the change of the method being tried", input.form)(
        partial(change_trial, state)
    )
    on_edit(state, "Reset", input.reset)(lambda: state.try_out(state.method()))
    on_edit(state, "the change to the model's own method", input.own)(
        lambda: state.try_out(own_method(state.model().source))
    )

    @on_edit(state, "the keeping of this method", input.keep)
    def _keep() -> None:
        state.save_method(state.trial_on_screen())
        report("This is now the method of every page.")

    @part
    def about() -> TagChild:
        found = attempt(lambda: mixture_table(state))
        req(not found.error)
        table, model = found.value, state.model().source
        whose = (
            f"Compounds: {table.source.removeprefix('data/')}." if table else "Its own compounds."
        )
        is_offered = model.axis and model.method.hold_up_time
        own = ui.input_action_link("own", "Start from its own method.") if is_offered else None
        method, trial = attempt(lambda: (state.method(), state.trial())).required()
        is_example = is_example_method(state) and trial.column == method.column
        about = " The method is still the example." * is_example
        about += " This method differs from that of the Method page." * (trial != method)
        return hint(whose, about, " ", own)

    @part
    def fault() -> Tag | None:
        for _, refusal in state.get(TRIAL_DRAFT, {}).values():
            return error_box(f"{refusal}. The chromatogram is from before this change")
        return error_box(run().error) if run().error else None

    @part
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

    @part
    def warnings() -> TagList:
        return remarks_ui(one for one in run().remarks if one.is_warning)

    @part
    def listed() -> Tag:
        peaks = run().required().peaks
        said = peaks["warning"].where(peaks["status"] == "ok", peaks["status"])
        shown = peaks.assign(warning=said.map(without_rows).map(reworded))
        return small_table(shown[list(_PEAKS)].rename(columns=_PEAKS), ".2f")

    @part
    def footer() -> TagList:
        arguments = attempt(lambda: mixture_arguments(state, state.trial_file())).required()[0]
        notes = remarks_ui(one for one in run().remarks if not one.is_warning)
        return TagList(notes, command_box(["simulate", *arguments]))

    def current() -> Simulation:
        state.trial_on_screen()
        if (found := run().value) is None:
            raise QsrrError(run().error)
        return found

    def method_file() -> str:
        state.trial_on_screen()
        return state.trial_file()

    offer_file(session, state, "method", method_file)
    tables = {
        "peaks": lambda: current().peaks,
        "instrument": lambda: state.trial_on_screen().table(),
    }
    for name, table in tables.items():
        offer_table(session, state, name, table, project.OWN / f"{name}.xlsx")

    @on_edit(state, "the adding of a run", input.record)
    def _record() -> None:
        compounds = current().sample.compounds
        said = add_trial(state, list(zip(compounds.labels, compounds.smiles, strict=True)))
        state.open_page("runs")
        report(said)

    map_server("map", state, run)
    optimum_server("best", state)
