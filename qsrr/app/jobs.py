"""Commands that run in processes of their own, and so outlive the page that started them."""

import json
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from qsrr.app.commands import Command
from qsrr.app.history import Step
from qsrr.app.project import stamp
from qsrr.app.settings import Settings
from qsrr.errors import QsrrError, one_line
from qsrr.report.remarks import Remark
from qsrr.tracking.runs import discard_runs

_SECONDS_TO_STOP = 10.0
_DIED = "the job stopped unexpectedly; the computer may have run out of memory"
_KEPT_IN_FILES = ("laws", "matches", "peaks", "robustness", "settings", "libraries")


class Finished(NamedTuple):
    """`stamps` are those of the command's inputs when it began; `summary` is its ``--json``."""

    command: Command
    stamps: list[str]
    remarks: list[Remark]
    summary: dict[str, Any]


Asked: TypeAlias = tuple[Command, list[str]]
"""A command and the stamps of its inputs, as the page had them before it prepared the job."""


class Job:
    """`end` gets the result; or None, if the job has failed or was cancelled."""

    def __init__(
        self,
        command: Command,
        end: Callable[[Finished | None], None] = lambda _: None,
        asked: Asked | None = None,
    ) -> None:
        self.command, self.stamps = command, [stamp(one) for one in command.inputs]
        self.asked = asked or (self.command, self.stamps)
        self.remarks: list[Remark] = []
        self.progress: tuple[str, int, int | None] = "Starting", 0, None
        self.error, self.is_cancelled, self.started = "", False, time.monotonic()
        self._deciding, self._is_decided = threading.Lock(), False
        self._run_ids: list[str] = []
        self.has_result = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "qsrr.cli.as_job", *command.arguments, *command.outputs],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._listener = threading.Thread(target=self._follow, args=(end,), daemon=True)
        self._listener.start()

    @property
    def is_running(self) -> bool:
        return self._listener.is_alive()

    def _follow(self, end: Callable[[Finished | None], None]) -> None:
        last, result = self._listen(), None
        with self._deciding:
            self._is_decided = True
        if self.is_cancelled:
            discard_runs(self._run_ids)
        elif "summary" in last:
            summary = {k: one for k, one in last["summary"].items() if k not in _KEPT_IN_FILES}
            result = Finished(self.command, self.stamps, self.remarks, summary)
            self.has_result = True
        else:
            self.error = last.get("error", _DIED)
        try:
            end(result)
        except OSError as error:
            self.error = one_line(error)

    def _listen(self) -> dict[str, Any]:
        assert self._process.stdout and self._process.stdin
        last: dict[str, Any] = {}
        with self._process.stdout as lines, self._process.stdin:
            for line in lines:
                event = {}
                with suppress(ValueError):  # a process that is killed may leave half a line
                    event = json.loads(line)
                if "remark" in event:
                    self.remarks.append(Remark(*event["remark"]))
                elif "progress" in event:
                    self.progress = tuple(event["progress"])
                elif "run" in event:
                    self._run_ids.append(event["run"])
                else:
                    last |= event
            self._process.wait()
        return last

    def cancel(self) -> bool:
        """The command is interrupted; one that goes on is killed. False if it has ended."""
        assert self._process.stdin
        with self._deciding:
            if self._is_decided:
                return self.is_cancelled
            self.is_cancelled = True
        self._process.stdin.close()
        last_resort = threading.Timer(_SECONDS_TO_STOP, self._process.kill)
        last_resort.daemon = True
        last_resort.start()
        return True

    def wait(self) -> None:
        self._listener.join()


def as_finished(kept: Any) -> Finished | None:
    """From the settings."""
    if kept is None:
        return None
    command, stamps, remarks, summary = kept
    return Finished(Command(*command), stamps, [Remark(*one) for one in remarks], summary)


class Jobs:
    """By name, the latest job. The latest that finished is in the settings."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.latest: dict[str, Job] = {}

    def start(
        self, name: str, command: Command, prepared: Step | None = None, asked: Asked | None = None
    ) -> Job:
        """Unless the job finishes, its files and whatever was `prepared` for it are put back."""
        step = prepared or Step()

        def end(result: Finished | None) -> None:
            if result is None:
                step.roll_back(self._settings)
            else:
                step.forget()
                self._keep(name, result)

        try:
            if name in self.latest and self.latest[name].is_running:
                raise QsrrError("this job is still running; wait for it, or cancel it")
            for place in command.places:
                self.refuse_if_used(place)
                step.protect(place)
            self.latest[name] = Job(command, end, asked)
        except Exception:
            end(None)
            raise
        return self.latest[name]

    def refuse_if_used(self, *places: str) -> None:
        running = [job.command for job in self.latest.values() if job.is_running]
        used = {Path(place) for one in running for place in (*one.places, *one.inputs)}
        for place in places:
            if Path(place) in used:
                raise QsrrError(f"a job that is still running uses {place}; wait for it to end")

    def _keep(self, name: str, result: Finished) -> None:
        folder, run_id = (result.summary.get(key) for key in ("folder", "run_id"))
        if folder and run_id:
            self._settings.set(f"run.{stamp(folder)}", run_id)
        self._settings.set(f"result.{name}", result)

    def run_of(self, model_folder: str) -> str | None:
        """The MLflow run of a model that the app made; a model folder does not hold its own."""
        return self._settings.get(f"run.{stamp(model_folder)}")

    def stop(self) -> None:
        running = [job for job in self.latest.values() if job.is_running]
        for job in running:
            job.cancel()
        for job in running:
            job.wait()
