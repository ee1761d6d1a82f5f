"""A series as a sheet: the runs' conditions above, and the compounds' times below."""

from collections.abc import Callable
from pathlib import Path

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from qsrr.app import project
from qsrr.app.outcomes import Outcome, attempt, report
from qsrr.app.parts.downloads import offer_table
from qsrr.app.parts.events import on_edit, part
from qsrr.app.parts.fields import as_text
from qsrr.app.parts.layout import actions, button, hint
from qsrr.app.parts.messages import error_box, sentence, working
from qsrr.app.parts.sheet import (
    BLANK_ROWS,
    DOUBT,
    FAULT,
    FOUND,
    Cell,
    Change,
    Column,
    Row,
    Sheet,
    sheet_button,
    sheet_server,
    sheet_ui,
)
from qsrr.app.series import editing
from qsrr.app.series.as_table import as_shown
from qsrr.app.series.cells import FILE, LEAST, NAME, SMILES, Problem, problems_of
from qsrr.app.series.record import CONDITIONS, MINUTES, PROGRAM, Compound, Run, Series
from qsrr.app.series.store import edited_series, method_of_series, open_series
from qsrr.app.series.traces import USUAL_PERCENT, holders_of, match, reopen, retained_peaks
from qsrr.app.state import State
from qsrr.app.tables import RUNS, TRACES, chosen_table
from qsrr.app.wording import header
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.factors import MODIFIER
from qsrr.notes import counted, some_of
from qsrr.tables.unmeasured import is_unmeasured
from qsrr.workflows.trial import settings_of

_NOTHING = Cell("", is_fixed=True)
_MOST_PROBLEMS = 12


class _Drawing:
    def __init__(self, series: Series, method: Method, files: list[str]) -> None:
        self.series, self.method, self.files = series, method, files
        self.problems = {(one.row, one.column): one for one in problems_of(series, method)}

    def marked(self, row: str, column: str, cell: Cell) -> Cell:
        if (problem := self.problems.get((row, column))) is None:
            return cell
        return cell._replace(
            mark=DOUBT if problem.is_doubt else FAULT, title=sentence(problem.text)
        )

    def across(self, key: str, label: str, cell_of: Callable[[Run], Cell]) -> Row:
        cells = [self.marked(key, run.key, cell_of(run)) for run in self.series.runs]
        return Row(key, [Cell(label, is_fixed=True), *cells, _NOTHING])

    def head(self) -> list[Row]:
        runs, rows = self.series.runs, []
        if any(one.file for one in runs) or (self.files and self.series.quantity == MINUTES):
            rows.append(self.across(FILE, "Instrument file", self.file))
        if any(len(one.channels) > 1 or one.channel for one in runs):
            rows.append(self.across(editing.CHANNEL, "Channel or sample", self.channel))
        if any(one.file for one in runs):
            rows.append(self.across(LEAST, "Smallest peak (%)", self.least))
        rows += map(self.condition, editing.condition_keys(self.series))
        quantity = "Time (min)" if self.series.quantity == MINUTES else header(self.series.quantity)
        cells = [Cell("Compound", is_fixed=True), *(Cell(quantity, is_fixed=True) for _ in runs)]
        return [*rows, Row("heading", [*cells, Cell("SMILES, if you know it", is_fixed=True)])]

    def file(self, run: Run) -> Cell:
        named = {one: Path(one).name for one in [*self.files, run.file] if one}
        return Cell(run.file, title=run.file, options={"": "none", **named})

    def channel(self, run: Run) -> Cell:
        listed = {one: one for one in [*run.channels, run.channel] if one}
        usual = "choose one" if run.fault else "the clearest"
        return Cell(run.channel, options={"": usual, **listed}) if len(listed) > 1 else _NOTHING

    def least(self, run: Run) -> Cell:
        return Cell(run.least_percent, placeholder=USUAL_PERCENT) if run.file else _NOTHING

    def condition(self, key: str) -> Row:
        """An empty cell shows in grey what the method gives."""
        usual, offered = as_text(settings_of(self.method).get(key)), list[str]()
        if key == PROGRAM:
            own = [one.conditions.get(key, "") for one in self.series.runs]
            offered = list(dict.fromkeys(filter(None, [str(self.method.program or ""), *own])))
        elif key == MODIFIER:
            offered = ["acetonitrile", "methanol"]
        label = CONDITIONS.get(
            key, f"Isocratic {header(key)}" if key == self.series.strength else key
        )

        def cell(run: Run) -> Cell:
            text = run.conditions.get(key, "")
            return Cell(text, title=text, placeholder=usual, suggestions=offered)

        return self.across(key, label, cell)

    def compound(self, number: int, one: Compound) -> Row:
        is_unseen = one.label and all(is_unmeasured(one.text_in(run)) for run in self.series.runs)
        cells = [Cell(one.name, title=one.name)]
        for run in self.series.runs:
            entry = one.times.get(run.key)
            others = "; ".join(f"{k}: {x}" for k, x in entry.others.items()) if entry else ""
            said = "not yet seen" if is_unseen and self.series.is_measured(run) else ""
            mark = FOUND * bool(entry and entry.is_found)
            offered = [f"{peak.minutes:g}" for peak in run.peaks]
            cells.append(Cell(one.text_in(run), mark, others, said, suggestions=offered))
        keys = [NAME, *(run.key for run in self.series.runs), SMILES]
        pairs = zip(keys, [*cells, Cell(one.smiles, title=one.smiles)], strict=True)
        return Row(one.key, [self.marked(one.key, *pair) for pair in pairs], str(number))

    def foot(self) -> list[Row]:
        def left(run: Run) -> Cell:
            taken = holders_of(self.series, run)
            free = [
                f"{one.minutes:.2f}" for one in retained_peaks(run, self.method) if one not in taken
            ]
            return Cell(some_of(free, 4), DOUBT * bool(free), ", ".join(free), is_fixed=True)

        def again(run: Run) -> Cell:
            if run.awaits_matching:
                return Cell("not matched yet", DOUBT, is_fixed=True)
            return Cell("Match again", action="match") if run.peaks else _NOTHING

        rows = [
            self.across("left", "Peaks left over", left),
            self.across("again", "", again),
        ]
        return rows if any(one.peaks for one in self.series.runs) else []

    def sheet(self, name: str, origin: str) -> Sheet:
        series = self.series
        runs = [Column(one.key, series.title(one), "number", True) for one in series.runs]
        rows = [self.compound(*one) for one in enumerate(series.compounds, 1)]
        keys = (f"c{series.next_key + n}" for n in range(BLANK_ROWS))
        rows += [Row(key, [""] * (len(runs) + 2)) for key in keys]
        columns = [Column(NAME, "", "name"), *runs, Column(SMILES, "")]
        return Sheet(name, columns, rows, self.head(), self.foot(), origin)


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
    def drawing() -> Outcome[_Drawing]:
        method = attempt(lambda: method_of_series(state)).value or Method()
        files = sorted({*state.watch(project.instrument_files), *state.get(TRACES, ())})
        return attempt(lambda: _Drawing(open_series(state), method, files))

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
            "type": (
                "the change of a cell",
                edit(lambda s, c: editing.type_into(s, c.row, c.column, c.block[0][0])),
            ),
            "paste": (
                "the pasting of cells",
                edit(lambda s, c: editing.paste_into(s, c.row, c.column, c.block)),
            ),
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
        return TagList(
            _listed([one for one in found if not one.is_doubt], "error"),
            _listed([one for one in found if one.is_doubt], "warning"),
            advice,
        )
