"""The sheet of the open series, with its buttons and its list of problems."""

from collections.abc import Callable

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from qsrr.app import project
from qsrr.app.outcomes import Outcome, attempt, report
from qsrr.app.parts.downloads import offer_table
from qsrr.app.parts.events import on_edit, part
from qsrr.app.parts.layout import actions, button, hint
from qsrr.app.parts.messages import error_box, sentence, working
from qsrr.app.parts.series_drawing import SeriesDrawing
from qsrr.app.parts.sheet import Change, sheet_button, sheet_server, sheet_ui
from qsrr.app.series import editing
from qsrr.app.series.as_table import as_shown
from qsrr.app.series.pasting import paste_into
from qsrr.app.series.problems import Problem
from qsrr.app.series.record import Series
from qsrr.app.series.store import edited_series, method_of_series, open_series
from qsrr.app.series.traces import match, reopen
from qsrr.app.state import State
from qsrr.app.tables import RUNS, TRACES, chosen_table
from qsrr.errors import QsrrError
from qsrr.feedback import counted
from qsrr.method.description import Method

_MOST_PROBLEMS = 12


@module.ui
def series_sheet() -> TagList:
    return TagList(
        ui.output_ui("fault"),
        sheet_ui("sheet", "The runs and their times"),
        actions(
            button("match", "Match the peaks", primary=True),
            button("add", "Add a run"),
            sheet_button("sheet", "merge", "Merge the selected rows"),
            sheet_button("sheet", "remove", "Remove the selected rows"),
            button("download", "Download"),
        ),
        ui.output_ui("problems"),
    )


def _listed(problems: list[Problem], style: str) -> Tag | None:
    items = [tags.li(sentence(one.text)) for one in problems[:_MOST_PROBLEMS]]
    more = len(problems) - len(items)
    items += [tags.li(f"And {more:,} more, marked in the sheet.")] * (more > 0)
    return tags.ul(items, class_=f"message {style}") if items else None


@module.server
def series_server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    @reactive.calc
    def drawing() -> Outcome[SeriesDrawing]:
        method = attempt(lambda: method_of_series(state)).value or Method()
        files = sorted({*state.watch(project.instrument_files), *state.get(TRACES, ())})
        return attempt(lambda: SeriesDrawing(open_series(state), method, files))

    def names() -> tuple[str, str]:
        source = chosen_table(state, RUNS).source
        return source, state.get(f"origin.{source}", "")

    def edit(act: Callable[[Series, Change], None]) -> Callable[[Change], None]:
        def change_series(change: Change) -> None:
            if change.name not in names():
                raise QsrrError("another series has just been opened; make the edit again")
            with edited_series(state) as series:
                act(series, change)

        return change_series

    def type_cell(series: Series, change: Change) -> None:
        editing.type_into(series, change.row, change.column, change.text.strip())

    def paste(series: Series, change: Change) -> None:
        paste_into(series, change.row, change.column, change.block)

    def remove(series: Series, change: Change) -> None:
        editing.remove_compounds(series, change.rows)
        report(f"{counted(len(change.rows), 'row')} removed. Undo brings back what is removed.")

    def remove_run(series: Series, change: Change) -> None:
        report(f"{series.title(series.run(change.column))} is removed. Undo brings it back.")
        editing.remove_run(series, change.column)

    def merge(series: Series, change: Change) -> None:
        editing.merge_compounds(series, change.rows)

    def match_waiting(series: Series) -> None:
        with working("Matching the peaks…"):
            match(series, method_of_series(state), chosen_table(state, RUNS).options)
        report("Check the blue times against the traces. To correct one, type another peak's time.")

    def match_again(series: Series, change: Change) -> None:
        reopen(series, series.run(change.column))
        match_waiting(series)

    sheet_server(
        session,
        state,
        "sheet",
        lambda: drawing().required().sheet(*names()),
        {
            "type": ("the change of a cell", edit(type_cell)),
            "paste": ("the pasting of cells", edit(paste)),
            "remove": ("the removal of rows", edit(remove)),
            "remove_column": ("the removal of a run", edit(remove_run)),
            "merge": ("the merging of rows", edit(merge)),
            "match": ("the matching of peaks", edit(match_again)),
        },
    )

    @on_edit(state, "the matching of peaks", input.match)
    def _match() -> None:
        with edited_series(state) as series:
            if not any(one.awaits_matching for one in series.runs):
                raise QsrrError("no peaks are waiting to be matched")
            match_waiting(series)

    @on_edit(state, "the adding of a run", input.add)
    def _add() -> None:
        with edited_series(state) as series:
            series.new_run()

    path = project.OWN / "series.xlsx"
    offer_table(session, state, "download", lambda: as_shown(open_series(state)), path)

    @part
    def fault() -> Tag | None:
        return error_box(drawing().error) if drawing().error else None

    @part
    def problems() -> TagChild:
        shown = drawing().required()
        found, series = list(shown.problems.values()), shown.series
        ui.update_action_button("match", disabled=not any(x.awaits_matching for x in series.runs))
        advice = hint(
            "Type each run's program above its column: 5-95 in 20, or 0:5, 20:95, 23:95, or 40 for"
            " an isocratic run. Grey values are the method's. Then type the times, paste them from"
            " Excel as a block, or add the instrument's files."
        )
        if chosen_table(state, RUNS).is_example:
            advice = hint(
                "The example has ln k in six isocratic HILIC runs. Press “New series” for your own."
            )
        return TagList(
            _listed([one for one in found if not one.is_doubt], "error"),
            _listed([one for one in found if one.is_doubt], "warning"),
            advice,
        )
