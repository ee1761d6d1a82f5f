"""A series as a sheet: the runs' conditions above, and the compounds' times below."""

from collections.abc import Callable
from pathlib import Path

from qsrr.app.parts.fields import as_text
from qsrr.app.parts.messages import sentence
from qsrr.app.parts.sheet import BLANK_ROWS, DOUBT, FAULT, FOUND, Cell, Column, Row, Sheet
from qsrr.app.series import editing
from qsrr.app.series.cells import FILE, LEAST, NAME, SMILES, is_in_fractions
from qsrr.app.series.problems import problems_of
from qsrr.app.series.record import CONDITIONS, MINUTES, PROGRAM, Compound, Run, Series
from qsrr.app.series.traces import USUAL_PERCENT, holders_of, retained_peaks
from qsrr.app.wording import header
from qsrr.feedback import some_of
from qsrr.method.description import Method
from qsrr.method.factors import MODIFIER
from qsrr.tables.retention.unmeasured import is_unmeasured
from qsrr.workflows.separation.trial import settings_of

_OWN_TIMES = {"t0_min": "Hold-up time (min)", "dwell_min": "Dwell time (min)"}
_MOST_WIDE_RUNS = 3
_NOTHING = Cell("", is_fixed=True)


class SeriesDrawing:
    """`files` are those that a run can be given."""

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
        usual = "choose" if run.fault else "the clearest"
        return Cell(run.channel, options={"": usual, **listed}) if len(listed) > 1 else _NOTHING

    def least(self, run: Run) -> Cell:
        return Cell(run.least_percent, placeholder=USUAL_PERCENT) if run.file else _NOTHING

    def label(self, key: str) -> str:
        strength = self.series.strength or ("phi" if is_in_fractions(self.series) else "")
        if key == PROGRAM and strength:
            return f"Program (min:{header(strength)})"
        if key == self.series.strength:
            return f"Isocratic {header(key)}"
        return CONDITIONS.get(key) or _OWN_TIMES.get(key, key)

    def condition(self, key: str) -> Row:
        """An empty cell shows in grey what the method gives."""
        usual, offered = as_text(settings_of(self.method).get(key)), list[str]()
        if key == PROGRAM:
            own = [one.conditions.get(key, "") for one in self.series.runs]
            offered = list(dict.fromkeys(filter(None, [str(self.method.program or ""), *own])))
        elif key == MODIFIER.key:
            offered = list(MODIFIER.usual)
        label = self.label(key)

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
                return Cell("not matched", DOUBT, is_fixed=True)
            return Cell("Match again", action="match") if run.peaks else _NOTHING

        rows = [
            self.across("left", "Peaks left over (min)", left),
            self.across("again", "", again),
        ]
        return rows if any(one.peaks for one in self.series.runs) else []

    def sheet(self, name: str, origin: str) -> Sheet:
        series = self.series
        style = "number wide" if len(series.runs) <= _MOST_WIDE_RUNS else "number"
        runs = [Column(one.key, series.title(one), style, True) for one in series.runs]
        rows = [self.compound(*one) for one in enumerate(series.compounds, 1)]
        keys = (f"c{series.next_key + n}" for n in range(BLANK_ROWS))
        rows += [Row(key, [""] * (len(runs) + 2)) for key in keys]
        columns = [Column(NAME, "", "name"), *runs, Column(SMILES, "")]
        return Sheet(name, columns, rows, self.head(), self.foot(), origin)
