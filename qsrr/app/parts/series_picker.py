"""Choose, start or name a series, and bring instruments' files or a table of runs into it."""

from functools import partial
from pathlib import Path

from htmltools import Tag, TagList, tags
from shiny import Inputs, Outputs, Session, module, ui

from qsrr.app import project
from qsrr.app.outcomes import attempt, new_value, report
from qsrr.app.parts.column_choices import choices_form
from qsrr.app.parts.events import on_edit, on_typing, part
from qsrr.app.parts.fields import choice, entry, live_form, upload
from qsrr.app.parts.layout import button
from qsrr.app.parts.messages import working
from qsrr.app.parts.method_files import add_files, method_files_server, method_files_ui
from qsrr.app.series.record import MINUTES, Run, Series
from qsrr.app.series.store import (
    edited_series,
    is_series,
    method_of_series,
    open_series,
    open_table,
    start_series,
)
from qsrr.app.series.traces import found_in, start_rows, take_file
from qsrr.app.state import State
from qsrr.app.tables import (
    EXAMPLES,
    RUNS,
    TRACES,
    ask_for_cells,
    change_choices,
    chosen_table,
    example_for,
    listed_tables,
)
from qsrr.errors import QsrrError
from qsrr.feedback import some_of
from qsrr.method.description import Method
from qsrr.tables.instruments.reading import channels_of
from qsrr.tables.table import TableOptions
from qsrr.workflows.chromatograms.peaks import SeveralRuns
from qsrr.workflows.review import columns_taken

_IS_TABLE = "holds several runs. To take them all, Undo and give it to “Open a table of runs”"


@module.ui
def series_picker() -> TagList:
    label = "A table like the sheet on this page, or with a row for each retention time"
    table = tags.details(
        tags.summary("Open a table of runs"),
        upload("file", label, multiple=True),
        method_files_ui("methods"),
        ui.output_ui("columns"),
    )
    return TagList(
        ui.output_ui("listed"),
        tags.div(ui.output_ui("named"), button("new", "New series"), class_="joined"),
        upload("files", "Add instrument files, one for each run", multiple=True),
        table,
    )


def _has_several_channels(file: str) -> bool:
    return len(attempt(lambda: channels_of(file, TableOptions())).value or ()) > 1


def _add_files(series: Series, files: list[str], method: Method) -> None:
    """Each goes to the first run that has neither times nor a file. One bad file stops no other."""
    added = []
    for file in files:
        found = found_in(Run("", file=file))  # remembered, so `take_file` need not find them again
        if found.error and not _has_several_channels(file):
            report(f"{Path(file).name} is not added: {found.error}", is_warning=True)
        elif same := [one for one in series.runs if one.file == file and len(one.channels) < 2]:
            report(
                f"{Path(file).name} is in the series already, as {series.title(same[0]).lower()}",
                is_warning=True,
            )
        else:
            waiting = (one for one in series.runs if not (one.file or series.is_measured(one)))
            take_file(series, run := next(waiting, None) or series.new_run(), file)
            added.append(f"{Path(file).name} is {series.title(run).lower()}")
            if found.error_type is SeveralRuns:
                report(f"{Path(file).name} {_IS_TABLE}", is_warning=True)
    if added:
        report(f"{some_of(added, 4)}. Check the conditions above each.")
    start_rows(series, method)


@module.server
def series_picker_server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    tries = new_value(0)  # a name that is refused is drawn over
    method_files_server("methods", state, RUNS)

    def name_of(source: str) -> str:
        state.stamp(source)
        return attempt(lambda: Series.read(source).name).value or Path(source).name

    @part
    def listed() -> Tag:
        own = {one: name_of(one) for one in state.watch(project.series_files)}
        tables = {one: f"Table: {one.removeprefix('data/')}" for one in listed_tables(state, RUNS)}
        options = own | {example_for(RUNS): f"Example: {EXAMPLES[RUNS][1]}"} | tables
        current = chosen_table(state, RUNS).source
        return live_form("chosen", choice("source", "Series", options, current))

    @part
    def named() -> Tag:
        tries()
        name = attempt(lambda: open_series(state).name).value or ""
        return live_form("naming", entry("mixture", "Name of the mixture", name))

    @on_typing(state, "the choice of a series", input.chosen)
    def _choose(typed: dict[str, str]) -> None:
        open_table(state, typed["source"])

    @on_typing(state, "the naming of the series", input.naming)
    def _name(typed: dict[str, str]) -> None:
        others = set(project.series_files()) - {chosen_table(state, RUNS).source}
        if typed["mixture"].strip() in map(name_of, others):
            tries.set(tries() + 1)
            raise QsrrError("another series has that name")
        with edited_series(state) as series:
            series.name = typed["mixture"].strip() or series.name

    @on_edit(state, "the new series", input.new)
    def _start() -> None:
        start_series(state)
        ask_for_cells(state, RUNS)

    @on_edit(state, "the adding of instrument files", input.files)
    def _upload_traces() -> None:
        uploads = sorted(input.files(), key=lambda one: project.in_natural_order(one["name"]))
        files = [project.keep_upload(one["name"], Path(one["datapath"])) for one in uploads]
        shown = attempt(lambda: open_series(state)).value
        if chosen_table(state, RUNS).is_example or shown is None or shown.quantity != MINUTES:
            start_series(state, runs=0)
        method = attempt(lambda: method_of_series(state)).value or Method()
        with working("Finding the peaks…"), edited_series(state) as series:
            _add_files(series, files, method)
        state.set(
            TRACES, sorted({*state.get(TRACES, ()), *(one.file for one in series.runs)} - {""})
        )
        ask_for_cells(state, RUNS)

    @on_edit(state, "the choice of a series", input.file)
    def _upload_table() -> None:
        add_files(state, RUNS, input.file(), partial(open_table, state))

    @part
    def columns() -> Tag | None:
        if is_series((chosen := chosen_table(state, RUNS)).source):
            return None
        read = attempt(chosen.read)
        return choices_form(chosen.choices, read.value, read.then(columns_taken).value)

    @on_typing(state, "the choice of columns", input.choices)
    def _correct(typed: dict[str, str]) -> None:
        change_choices(state, RUNS, typed)
