"""Scouting runs: the series of one mixture, and the model that is fitted to it."""

from pathlib import Path

from htmltools import Tag, TagList, tags
from shiny import Inputs, Outputs, Session, module, ui

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.conditions import measured_under, pin_method
from qsrr.app.jobs import Finished
from qsrr.app.outcomes import attempt, given
from qsrr.app.parts import learning
from qsrr.app.parts.events import on, part
from qsrr.app.parts.fields import Remembered, select
from qsrr.app.parts.job import job_buttons, job_footer, job_server, job_status
from qsrr.app.parts.layout import card, frame, small_table
from qsrr.app.parts.model_view import model_view, model_view_server, read_result
from qsrr.app.parts.pickers import conditions_picker, conditions_server
from qsrr.app.parts.series_picker import series_picker, series_picker_server
from qsrr.app.parts.series_sheet import series_server, series_sheet
from qsrr.app.parts.traces_view import traces_server, traces_view
from qsrr.app.series.as_table import table_to_fit
from qsrr.app.series.problems import problems_of
from qsrr.app.series.store import fitted_file, is_series, method_of_series, open_series
from qsrr.app.state import State
from qsrr.app.tables import RUNS, cells_asked_for, chosen_table
from qsrr.app.wording import reworded, without_rows
from qsrr.elution.catalogue import LAWS
from qsrr.errors import QsrrError
from qsrr.tables.write import write_table
from qsrr.workflows.separation.trial import own_method

_NAMES = {
    "lss": "Linear solvent strength",
    "neue-kuss": "Neue–Kuss",
    "scott-kucera": "Scott–Kucera",
}
_NAMES |= {"pchip": "Monotone spline"}
_LAWS = {"": "Each compound's best", **{name: _NAMES.get(name, name.capitalize()) for name in LAWS}}
_MOST_LISTED = 300


@module.ui
def page(kept: Remembered) -> Tag:
    fitting = [select(kept, "law", "Retention model", _LAWS), learning.name_field(kept, "series")]
    tabs = ui.navset_underline(
        ui.nav_panel("Runs", series_sheet("series"), traces_view("traces")),
        ui.nav_panel("Result", job_status("job"), model_view("view"), ui.output_ui("laws")),
        id="tabs",
    )
    return frame(
        "Scouting runs",
        "One series for each mixture: a row for each compound, and a column for each run.",
        [
            card(None, series_picker("picker"), conditions_picker("conditions")),
            card(
                None,
                tags.details(tags.summary("Options of the fit"), fitting),
                job_buttons("job", "Fit"),
            ),
        ],
        card(None, tabs),
        job_footer("job"),
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    series_picker_server("picker", state)
    conditions_server("conditions", state, RUNS)
    series_server("series", state)
    traces_server("traces", state)
    on(lambda: cells_asked_for(state, RUNS))(lambda: ui.update_navset("tabs", "Runs"))

    def plan() -> Command:
        state.watch(project.model_folders)
        table, own = chosen_table(state, RUNS), flags(law=input.law())
        if not is_series(table.source):
            out = project.new_model_folder(input.name(), table.source, "laws")
            return learning.with_table(state, RUNS, ["fit"], own, out)
        series, (under, files) = open_series(state), measured_under(state, RUNS)
        out = project.new_model_folder(input.name(), series.name, "laws")
        has_others = any(x.others for one in series.compounds for x in one.times.values())
        own += flags(retention_column=series.quantity * has_others)
        arguments = ["fit", fitted_file(table.source), *under, *own, *table.flags]
        return Command(arguments, [table.source, *files], ["--out", out])

    def prepare() -> None:
        """A table that cannot be shown as a series is still fitted, and `fit` then says why not."""
        source, method = chosen_table(state, RUNS).source, method_of_series(state)
        series = attempt(lambda: open_series(state)).value
        if series and any(one.awaits_matching for one in series.runs):
            raise QsrrError(
                "some peaks have no compound yet; press “Match the peaks” and check them"
            )
        if series and is_series(source):
            for problem in (one for one in problems_of(series, method) if one.stops):
                raise QsrrError(f"the series cannot be fitted yet. {problem.text}")
            if not series.measured_runs:
                raise QsrrError("the series has no times yet; type them, or add instrument files")
            rows = table_to_fit(series, method)
            state.write(fitted_file(source), lambda path: write_table([rows], path))
        pin_method(state, RUNS)

    def of_this_series(result: Finished) -> Finished | None:
        source, fitted = chosen_table(state, RUNS).source, result.command.inputs[0]
        if fitted not in (source, state.get(f"origin.{source}")):
            return None
        said = [one._replace(text=without_rows(one.text)) for one in result.remarks]
        return result._replace(remarks=said) if is_series(fitted) else result

    runner = job_server("job", state, plan, before=prepare, adapt=of_this_series)

    @on(runner.is_running)
    def _show_progress() -> None:
        if runner.is_running():
            ui.update_navset("tabs", "Result")

    folder = learning.folder_of(runner)

    def develop() -> None:
        model = state.model(folder()).source
        if "--method" not in runner.required().command.arguments:
            state.try_out(own_method(model))
        state.set("model", folder())
        state.open_page("develop")

    model_view_server("view", state, folder, "Press Fit.", ("Develop with this model", develop))

    @part
    def laws() -> TagList:
        table = attempt(lambda: read_result(Path(given(folder()), "laws.csv"))).required()
        shown = table.filter(regex="^(?!q2_)").head(_MOST_LISTED)
        shown = shown.assign(
            law=shown["law"].map(_LAWS),
            parameters=shown["parameters"].fillna("").str.replace("_", " "),
            warning=shown["warning"].map(without_rows).map(reworded),
        )
        return TagList(tags.h2("Each compound's retention model"), small_table(shown, ".4g"))
