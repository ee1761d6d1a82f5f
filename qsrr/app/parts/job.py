"""A command as a background job: its buttons, its progress, and whether its result is current."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from htmltools import Tag, TagAttrs, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from qsrr.app.commands import Command
from qsrr.app.history import Step
from qsrr.app.jobs import Finished, Job, as_finished
from qsrr.app.outcomes import Outcome, again_in, attempt, given, new_value, report
from qsrr.app.parts.events import on, part
from qsrr.app.parts.layout import actions, button, card, command_box, frame
from qsrr.app.parts.messages import error_box, remarks_ui, warning_box
from qsrr.app.state import State, update
from qsrr.app.wording import reworded
from qsrr.errors import QsrrError

_SECONDS_BETWEEN_LOOKS = 0.2
Adapt: TypeAlias = Callable[[Finished], Finished | None]
"""Gives a result as its page shows it; or None, if it is about something else than is open."""
OUT_OF_DATE = "The inputs have changed since this result was made. Run it again."


@module.ui
def job_buttons(label: str) -> Tag:
    return actions(
        button("run", label, primary=True),
        ui.input_action_button("cancel", "Cancel", disabled=True),
    )


@module.ui
def job_status() -> Tag:
    return ui.output_ui("status")


@module.ui
def job_footer() -> TagList:
    return TagList(ui.output_ui("notes"), ui.output_ui("command"))


def job_page(title: str, lead: str, side: TagChild, *result: TagChild) -> Tag:
    """A page whose one job is named `job`."""
    return frame(title, lead, side, job_status("job"), card(None, *result), job_footer("job"))


class Runner:
    """`result` is the latest that finished, which a failure leaves as it is."""

    def __init__(
        self, state: State, name: str, plan: Callable[[], Command], adapt: Adapt | None = None
    ) -> None:
        self._state, self._name = state, name
        self.planned: Callable[[], Outcome[Command]] = reactive.calc(lambda: attempt(plan))
        self.job = new_value(state.jobs.latest.get(name))

        def result() -> Finished | None:
            latest = as_finished(state.get(f"result.{name}"))
            return adapt(latest) if latest and adapt else latest

        self.result: Callable[[], Finished | None] = reactive.calc(result)
        self.is_running = new_value(False)

        @reactive.effect(priority=1)
        def _follow() -> None:
            job = self.job()
            if is_running := bool(job and job.is_running):
                again_in(_SECONDS_BETWEEN_LOOKS)
            else:
                state.refresh()
            update(self.is_running, is_running)

    def _command(self) -> Command:
        if self.planned().error:
            raise QsrrError(self.planned().error)
        return self.planned().required()

    def start(
        self, before: Callable[[], None] | None = None, outputs: list[str] | None = None
    ) -> None:
        """What is changed `before` is put back, unless the job finishes."""
        self._state.refresh()
        asked = self._command()
        stamps = [self._state.stamp(one) for one in asked.inputs]
        with self._state.changing(Step()) as prepared:
            if before:
                before()
            command = self._command()
        command = command._replace(outputs=outputs or command.outputs)
        self.job.set(self._state.jobs.start(self._name, command, prepared, (asked, stamps)))

    def required(self) -> Finished:
        return given(self.result())

    def current(self) -> Finished:
        """For downloads and further steps, which must never be of earlier inputs."""
        # Not `is_running`, which may still hold a moment after the result has come to the screen.
        if (job := self.job()) and job.is_running and not job.has_result:
            raise QsrrError("a new result is on its way; wait until it shows")
        if not self.matches(self.result()):
            raise QsrrError(
                "the inputs have changed since this result was made; run it again first"
            )
        return self.required()

    def file_named(self, name: str) -> Path:
        return Path(self.current().summary["folder"], name)

    def matches(self, work: Job | Finished | None) -> bool:
        """Whether it was given what the page has now."""
        if work is None or (planned := self.planned().value) is None:
            return False
        command, stamps = work.asked if isinstance(work, Job) else (work.command, work.stamps)
        now = [self._state.stamp(one) for one in planned.inputs]
        return command.arguments == planned.arguments and stamps == now

    def status(self) -> TagChild:
        job = self.job()
        if job and self.is_running():
            again_in(2 * _SECONDS_BETWEEN_LOOKS)
            return _progress(job)
        if error := self.planned().error or (job.error if job and self.matches(job) else ""):
            return error_box(error)
        if job and job.is_cancelled and self.matches(job):
            return tags.div("Cancelled. Nothing has changed.", class_="message")
        return None


def _progress(job: Job) -> Tag:
    label, done, total = ("Cancelling", 0, None) if job.is_cancelled else job.progress
    label = "Working" if done == total else label
    count = (
        f": {done:,} of {total:,}"
        if total and done < total
        else f": {done:,}" * (not total and done > 0)
    )
    bar: TagAttrs = {"value": done, "max": total} if total and done < total else {}
    return tags.div(
        tags.span(f"{label}{count}"),
        tags.progress(bar, aria_label=label),
        tags.span(f"{time.monotonic() - job.started:.0f} s"),
        tags.small(reworded(job.remarks[-1].text)) if job.remarks else None,
        class_="message running",
    )


@module.server
def job_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    state: State,
    plan: Callable[[], Command],
    starts_on: Callable[[], bool] | None = None,
    before: Callable[[], None] | None = None,
    unasked_outputs: list[str] | None = None,
    adapt: Adapt | None = None,
) -> Runner:
    """`starts_on` is asked as a page opens: a quick job then brings its result up to date.

    With `unasked_outputs`, such a result goes there, and not among the user's own.
    """
    runner = Runner(state, str(session.ns), plan, adapt)

    @on(input.run)
    def _start() -> None:
        if not runner.is_running():
            runner.start(before)

    @on(state.page)
    def _start_unasked() -> None:
        if not (starts_on and starts_on() and runner.planned().value) or runner.is_running():
            return
        if not (runner.matches(runner.result()) or runner.matches(runner.job())):
            runner.start(before, unasked_outputs)

    @on(input.cancel)
    def _cancel() -> None:
        if (job := runner.job()) and not job.cancel():
            report("It had already finished, so its result is kept.")

    @reactive.effect
    def _offer() -> None:
        ui.update_action_button("run", disabled=runner.is_running())
        ui.update_action_button("cancel", disabled=not runner.is_running())

    @part
    def status() -> TagList:
        result = runner.result()
        if result is None or runner.is_running():
            return TagList(runner.status())
        dated = None if runner.matches(result) else warning_box(OUT_OF_DATE)
        warnings = remarks_ui(one for one in result.remarks if one.is_warning)
        return TagList(runner.status(), dated, warnings)

    @part
    def notes() -> TagList:
        return remarks_ui(one for one in runner.required().remarks if not one.is_warning)

    @part
    def command() -> Tag:
        result = runner.result()
        shown = result.command if result else runner.planned().required()
        # The app keeps a table as Parquet, which is exact and quick; a person wants a workbook.
        outputs = [one.replace(".parquet", ".xlsx") for one in shown.outputs]
        return command_box([*shown.arguments, *outputs])

    return runner
