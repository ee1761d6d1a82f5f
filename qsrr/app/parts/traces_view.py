"""The traces of a series, one below the other, with the compounds' names on their peaks."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from htmltools import Tag, TagList
from shiny import Inputs, Outputs, Session, module, reactive, req, ui

from qsrr.app.outcomes import Outcome, attempt, in_background
from qsrr.app.parts.events import part
from qsrr.app.parts.messages import outcome_ui, remarks_ui
from qsrr.app.parts.plots import figure, plot
from qsrr.app.series.record import Run
from qsrr.app.series.store import method_of_series, open_series
from qsrr.app.series.traces import found_in, holders_of, retained_peaks
from qsrr.app.state import State
from qsrr.feedback import some_of
from qsrr.method.description import Method
from qsrr.report.interactive import Figure
from qsrr.report.remarks import Remark, caution
from qsrr.report.traces import ShownRun, traces_figure
from qsrr.workflows.chromatograms.peaks import FoundPeaks


@module.ui
def traces_view() -> TagList:
    return TagList(plot("traces", "The runs' traces", "auto"), ui.output_ui("said"))


@module.server
def traces_server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    @reactive.calc
    def runs() -> list[Run]:
        return [one for one in attempt(lambda: open_series(state)).required().runs if one.peaks]

    def prepare() -> Callable[[], dict[str, Outcome[FoundPeaks]]]:
        listed = [replace(one) for one in runs() if one.file]
        return lambda: {one.key: found_in(one) for one in listed}

    read = in_background(prepare)

    @figure
    def traces() -> Figure:
        series, shown = attempt(lambda: open_series(state)).required(), []
        req(read().value is not None, cancel_output=True)
        for run in req(runs()):
            found = read().required().get(run.key, Outcome(None, [])).value
            holders = holders_of(series, run)
            names = [" + ".join(one.label for one in holders.get(peak, ())) for peak in run.peaks]
            title = ", ".join(filter(None, [series.title(run), Path(run.file).name, run.channel]))
            times, areas = zip(*((one.minutes, one.area or 1.0) for one in run.peaks), strict=True)
            shown.append(ShownRun(title, found.trace if found else None, times, areas, names))
        return traces_figure(shown)

    @part
    def said() -> Tag | TagList:
        req(runs())
        if read().value is None:
            return outcome_ui(read(), "Reading the traces…")
        remarks: list[Remark] = []
        for one in read().required().values():
            lost = [caution(f"{one.error}. The peaks that were found in it before are kept.")]
            remarks += one.remarks + lost * bool(one.error)
        return remarks_ui([*remarks, *at_the_front()])

    def at_the_front() -> Iterator[Remark]:
        series, method = open_series(state), attempt(lambda: method_of_series(state)).value
        for run in runs():
            taken = {*retained_peaks(run, method or Method()), *holders_of(series, run)}
            if early := [f"{one.minutes:g}" for one in run.peaks if one not in taken]:
                yield caution(
                    f"{series.title(run)}: what elutes at {some_of(early)} min is not after the"
                    " hold-up time, and is taken for the solvent front"
                )
