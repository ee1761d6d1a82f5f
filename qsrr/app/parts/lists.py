"""The predictions as a library or a list of ions, for the software that identifies compounds."""

from functools import partial
from pathlib import Path

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, req, ui

from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.jobs import Finished
from qsrr.app.outcomes import attempt, given, in_background, new_value
from qsrr.app.parts.downloads import hand_over
from qsrr.app.parts.events import on, part
from qsrr.app.parts.job import Runner
from qsrr.app.parts.layout import actions, button, hint
from qsrr.app.parts.messages import complain, remarks_ui
from qsrr.app.state import State, update
from qsrr.app.tables import COMPOUNDS, chosen_table
from qsrr.errors import QsrrError
from qsrr.feedback import counted
from qsrr.tables.formats.choosing import find_library
from qsrr.tables.spectra.keys import INDEX, TIME
from qsrr.tables.spectra.records import MGF
from qsrr.tables.spectra.retention import measured_reading
from qsrr.tables.spectra.rewrite import Library

_LISTS = {
    "mgf": ("MGF", ".mgf"),
    "msp": ("MSP", ".msp"),
    "msdial": ("MS-DIAL", "-msdial.txt"),
    "skyline": ("Skyline", "-skyline.csv"),
}
_LIBRARIES = ("mgf", "msp")


@module.ui
def lists_ui() -> Tag:
    return tags.div(ui.output_ui("offered"), ui.output_ui("exported"), class_="lists")


def _question(count: int) -> Tag:
    return tags.div(
        f"The library has measured times or indices in {counted(count, 'record')}. Should"
        " predictions take their place in the download? Your own file stays as it is.",
        actions(
            button("keep", "Keep the measured times", primary=True),
            button("replace", "Replace them"),
        ),
        class_="message warning question",
        role="alert",
    )


def _counts(result: Finished) -> Tag:
    counts = {key: result.summary.get(key, 0) for key in ("added", "kept", "replaced", "refused")}
    said = [f"Predicted times added: {counts['added']:,}."]
    said += [f"Measured times kept: {counts['kept']:,}."] * (
        "--format" not in result.command.arguments
    )
    said += [f"Measured times replaced: {counts['replaced']:,}."] * bool(counts["replaced"])
    said += [f"Without a prediction: {counts['refused']:,}."] * bool(counts["refused"])
    return tags.div(" ".join(said), class_="message", role="status")


@module.server
def lists_server(
    input: Inputs, output: Outputs, session: Session, state: State, runner: Runner
) -> None:
    """`runner` is that of the predictions on the screen."""
    layout, replaces = new_value(""), new_value(False)
    is_awaited, is_asking = new_value(False), new_value(False)
    on(runner.result)(lambda: update(is_asking, False))

    @reactive.calc
    def library() -> Library | None:
        table = chosen_table(state, COMPOUNDS)
        if not Path(table.source).is_file():
            return None
        state.stamp(table.source)
        return attempt(lambda: find_library(Path(table.source), table.source, table.options)).value

    measured = in_background(lambda: partial(_count_measured, given(library())))

    def is_copied() -> bool:
        """A library keeps its peaks, and all else that it holds."""
        return library() is not None and layout() in _LIBRARIES

    def plan() -> Command:
        planned = runner.planned().required()
        own = flags(replace_times=replaces()) if is_copied() else flags(format=req(layout()))
        target = f"{project.OWN}/predictions{_LISTS[layout()][1]}"
        return Command(planned.arguments + own, planned.inputs, ["-o", target])

    exporter = Runner(state, session.ns("job"), plan)

    def export(replacing: bool) -> None:
        is_asking.set(False)
        runner.current()
        replaces.set(replacing)
        exporter.start()
        is_awaited.set(True)

    def offer(name: str) -> None:
        @on(input[name])
        def _ask() -> None:
            runner.current()
            if exporter.is_running():
                raise QsrrError("the last download is still being made; wait for it")
            layout.set(name)
            is_asking.set(is_copied())
            if not is_asking():
                export(False)

    for name in _LISTS:
        offer(name)
    on(input.keep)(lambda: export(False))
    on(lambda: req(is_asking() and measured().value == 0))(lambda: export(False))
    on(input.replace)(lambda: export(True))

    @reactive.effect
    @reactive.event(exporter.is_running, exporter.job, ignore_init=True)
    async def _hand_over() -> None:
        job = exporter.job()
        if not is_awaited() or job is None or job.is_running:
            return
        is_awaited.set(False)
        state.refresh()
        if not exporter.matches(job):
            complain("the inputs changed while the download was made; predict again first")
        elif not job.error:
            await hand_over(session, state, exporter.required().summary["output"])

    @part
    def offered() -> Tag:
        runner.required()
        is_mgf = (found := library()) is not None and found.kind == MGF
        names = [name for name in _LISTS if name != "mgf" or is_mgf]
        return actions(
            hint("Download for identification"), *(button(name, _LISTS[name][0]) for name in names)
        )

    @part
    def exported() -> TagChild:
        if is_asking():
            if measured().error:
                raise QsrrError(measured().error)
            return _question(count) if (count := measured().value) else hint("Reading the library…")
        req(layout(), exporter.job())
        if (status := exporter.status()) or not exporter.matches(exporter.result()):
            return status
        result, told = exporter.required(), runner.required().remarks
        new = (one for one in result.remarks if one not in told and "--replace" not in one.text)
        return TagList(_counts(result), remarks_ui(new))


def _count_measured(library: Library) -> int:
    spectra = library.spectra()
    return sum(any(measured_reading(one, kind) for kind in (TIME, INDEX)) for one in spectra)
