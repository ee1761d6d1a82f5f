"""Commands that run in processes of their own, and so outlive the page that started them."""

import json
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from qsrr.app.commands import Command
from qsrr.app.project import stamp
from qsrr.app.settings import Settings
from qsrr.errors import QsrrError
from qsrr.report.remarks import Remark

_SECONDS_TO_STOP = 10.0
_KEPT_IN_FILES = ("laws", "matches", "peaks", "robustness", "settings", "libraries")


class Finished(NamedTuple):
    """`stamps` are those of the command's inputs when it began; `summary` is its ``--json``."""

    command: Command
    stamps: list[str]
    remarks: list[Remark]
    summary: dict[str, Any]


class Job:
    def __init__(self, command: Command, keep: Callable[[Finished], None] | None = None) -> None:
        self.command, self.stamps = command, [stamp(one) for one in command.inputs]
        self.remarks: list[Remark] = []
        self.progress: tuple[str, int, int | None] = "Starting", 0, None
        self.error, self.is_cancelled, self.started = "", False, time.monotonic()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "qsrr.cli.as_job", *command.arguments, *command.outputs],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._listener = threading.Thread(target=self._listen, args=(keep,), daemon=True)
        self._listener.start()

    @property
    def is_running(self) -> bool:
        return self._listener.is_alive()

    def _listen(self, keep: Callable[[Finished], None] | None) -> None:
        assert self._process.stdout and self._process.stdin
        end: dict[str, Any] = {}
        with self._process.stdout as lines, self._process.stdin:
            for line in lines:
                event = {}
                with suppress(ValueError):  # a process that is killed may leave half a line
                    event = json.loads(line)
                if "remark" in event:
                    self.remarks.append(Remark(*event["remark"]))
                elif "progress" in event:
                    self.progress = tuple(event["progress"])
                else:
                    end |= event
            self._process.wait()
        if "summary" not in end:
            stopped = "the job stopped unexpectedly; the computer may have run out of memory"
            self.error = "" if self.is_cancelled else end.get("error", stopped)
            return
        self.is_cancelled = False
        summary = {key: one for key, one in end["summary"].items() if key not in _KEPT_IN_FILES}
        with suppress(OSError):  # it is then remembered only until the app stops
            if keep:
                keep(Finished(self.command, self.stamps, self.remarks, summary))

    def cancel(self) -> None:
        """The command is interrupted, and cleans up; one that does not is killed."""
        assert self._process.stdin
        self.is_cancelled = True
        self._process.stdin.close()
        last_resort = threading.Timer(_SECONDS_TO_STOP, self._process.kill)
        last_resort.daemon = True
        last_resort.start()

    def wait(self) -> None:
        self._listener.join()


class Jobs:
    """By name, the latest job and the latest that finished."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.latest: dict[str, Job] = {}

    def start(self, name: str, command: Command) -> None:
        if name in self.latest and self.latest[name].is_running:
            raise QsrrError("this job is still running; wait for it, or cancel it")
        self.latest[name] = Job(command, lambda result: self._keep(name, result))

    def _keep(self, name: str, result: Finished) -> None:
        folder, run_id = (result.summary.get(key) for key in ("folder", "run_id"))
        self._settings.set(f"result.{name}", result)
        if folder and run_id:
            self._settings.set(f"run.{stamp(folder)}", run_id)

    def finished(self, name: str) -> Finished | None:
        if (kept := self._settings.get(f"result.{name}")) is None:
            return None
        command, stamps, remarks, summary = kept
        return Finished(Command(*command), stamps, [Remark(*one) for one in remarks], summary)

    def run_of(self, model_folder: str) -> str | None:
        """The MLflow run of a model that the app made; a model folder does not hold its own."""
        return self._settings.get(f"run.{stamp(model_folder)}")

    def stop(self) -> None:
        running = [job for job in self.latest.values() if job.is_running]
        for job in running:
            job.cancel()
        for job in running:
            job.wait()
