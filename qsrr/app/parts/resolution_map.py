"""The map of critical resolution around the trial; a click on it tries that run."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, req, ui

from qsrr.app.mixture import mixture_table, sample_maker
from qsrr.app.outcomes import Outcome, attempt, in_background, new_value
from qsrr.app.parts.events import on, on_edit, part
from qsrr.app.parts.fields import Remembered, positive_number, select, text
from qsrr.app.parts.layout import button, hint
from qsrr.app.parts.messages import outcome_ui, warning_box
from qsrr.app.parts.optimum import resolution_goal
from qsrr.app.parts.plots import figure, plot
from qsrr.app.state import State, update
from qsrr.method.description import Method
from qsrr.report.interactive import FACTOR_LABELS, Figure, map_figure
from qsrr.workflows.separation.maps import LENGTH, START, ResolutionMap
from qsrr.workflows.separation.searching import Goal
from qsrr.workflows.separation.simulate import Simulation
from qsrr.workflows.separation.trial import adjusted, is_on_map, map_around


def _listed(first: str) -> dict[str, str]:
    return {first: FACTOR_LABELS[first]} | FACTOR_LABELS


@module.ui
def map_ui(kept: Remembered) -> Tag:
    controls = tags.div(
        select(kept, "x", "Across", _listed(LENGTH)),
        select(kept, "y", "Up", _listed(START)),
        text(kept, "longest", "Longest run (min)", "40"),
        button("redraw", "Redraw around this run"),
    )
    shown = tags.div(
        ui.output_ui("said"), plot("map", "Critical resolution", "16rem"), ui.output_ui("key")
    )
    return tags.div(controls, shown, class_="beside")


@module.server
def map_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    state: State,
    run: Callable[[], Outcome[Simulation]],
) -> None:
    is_simulated, redraws = new_value(False), new_value(0)

    @reactive.effect
    def _follow() -> None:
        req(state.page() == "develop")
        update(is_simulated, run().value is not None)

    @on(input.redraw)
    def _redraw() -> None:
        state.trial_on_screen()
        redraws.set(redraws() + 1)

    def prepare() -> Callable[[], tuple[ResolutionMap, Method]]:
        req(is_simulated(), state.model(), redraws() + 1)
        mixture_table(state), state.method()
        pair, longest = (input.x(), input.y()), positive_number(input.longest(), "Longest run")
        goal = Goal(resolution=resolution_goal(state), max_time=longest or 40)
        with reactive.isolate():  # it takes a second, so it does not follow each change
            make, around = sample_maker(state, run().required().sample.compounds), state.trial()
        return lambda: (map_around(make(), pair, goal), around)

    drawn = in_background(prepare)

    @figure
    def map() -> Figure:
        return map_figure(drawn().required()[0], resolution_goal(state))

    @on_edit(state, "the click on the map", input.map_click)
    def _try() -> None:
        grid, around = drawn().required()
        clicked = dict(zip(grid.factors, input.map_click(), strict=True))
        state.try_out(adjusted(around, clicked, state.method()))

    @part
    def said() -> TagChild:
        if drawn().value is None:
            return outcome_ui(drawn(), "Drawing the map…")
        grid, around = drawn().required()
        if attempt(partial(is_on_map, attempt(state.trial).required(), around, grid.factors)).value:
            return None
        return warning_box(
            "This map is drawn around an earlier run. Redraw it for the present one."
        )

    @part
    def key() -> Tag:
        drawn().required()
        return hint(
            f"Click to see a run. Within the white line, Rs {resolution_goal(state):g} holds under"
            " ordinary errors; blank runs take too long. The map is for the program's first ramp,"
            " held at its final %B, at constant flow."
        )
