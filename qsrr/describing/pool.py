"""Worker processes in which a molecule that stalls or crashes costs only itself.

They are plain subprocesses: `multiprocessing` would rerun an unguarded script on Windows.
"""

import atexit
import math
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol, runtime_checkable

from qsrr.errors import QsrrError, RowError

DEFAULT_TIME_LIMIT = 20.0
_MOST_DEFAULT_WORKERS = 8
_LARGEST_JOB = 64
_NO_LIMIT = 1e6
_HANDFUL = 30
_SECONDS_BETWEEN_LOOKS = 0.25
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Task(Protocol):
    def prepare(self) -> None:
        """Import and set up whatever should not count against a molecule's time."""

    def __call__(self, item: Any, /) -> Any: ...


@runtime_checkable
class QuickTask(Task, Protocol):
    def at_once(self, item: str, /) -> Any:
        """The result, if it can be had with no risk of a stall or a crash; or else None."""


@dataclass(frozen=True)
class Resources:
    """How the work is done. Results do not depend on the number of workers or on the cache."""

    workers: int | None = None
    time_limit: float = DEFAULT_TIME_LIMIT
    use_cache: bool = True

    def __post_init__(self) -> None:
        if (self.workers is not None and self.workers < 1) or not 0 < self.time_limit < 1e6:
            raise QsrrError("the number of workers and the time limit must be above zero")

    @property
    def worker_count(self) -> int:
        usable = os.cpu_count()
        if sys.platform == "linux":
            usable = len(os.sched_getaffinity(0))
        return self.workers or min(usable or 1, _MOST_DEFAULT_WORKERS)


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "qsrr.describing.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
        )

    def run(self, task: Task, items: Sequence[str], time_limit: float) -> list[Any]:
        """Results in order; if the process dies they end early, unless it had only one item."""
        assert self.process.stdin and self.process.stdout
        job = pickle.dumps((task, list(items), time_limit))  # half of one would stall the worker
        try:
            self.process.stdin.write(job)
            self.process.stdin.flush()
            pickle.load(self.process.stdout)
        except (EOFError, OSError, ValueError) as error:
            self.stop()
            raise ChildProcessError("a descriptor worker did not start; reinstall qsrr") from error
        results: list[Any] = []
        while len(results) < len(items):
            started = time.monotonic()
            try:
                results += pickle.load(self.process.stdout)
            except (EOFError, pickle.UnpicklingError):
                self.stop()
                if len(items) > 1:
                    break
                if time.monotonic() - started < 0.9 * time_limit:
                    return [RowError("the calculation crashed on this structure")]
                return [RowError(f"took over the time limit of {time_limit:g} s")]
        return results

    def stop(self) -> None:
        self.process.kill()
        with suppress(OSError, ValueError):
            self.process.communicate()

    def disown(self) -> None:
        """Close a forked child's copies of the pipes, and leave the process to its parent."""
        assert self.process.stdin and self.process.stdout
        self.process.stdin.close()
        self.process.stdout.close()
        self.process.returncode = 0


_idle: list[_Worker] = []


@atexit.register
def stop_workers() -> None:
    while _idle:
        _idle.pop().stop()


def _idle_or_new() -> _Worker:
    while True:
        try:
            worker = _idle.pop()
        except IndexError:
            return _Worker()
        if worker.process.poll() is None:
            return worker
        worker.stop()


class Helper:
    """One worker, for jobs of any length."""

    def __init__(self) -> None:
        self._worker: _Worker | None = None

    @contextmanager
    def hired(self, task: Task) -> Iterator[Callable[[Any], Any]]:
        """Waits until the task is prepared, and yields what runs it on an item."""
        worker = self._worker = _idle_or_new()
        try:
            worker.run(task, [], _NO_LIMIT)
            yield lambda item: worker.run(task, [item], _NO_LIMIT)[0]
        finally:
            self._worker = None
            _idle.append(worker)

    def dismiss(self) -> None:
        if worker := self._worker:
            worker.process.kill()


def _run_job(task: Task, items: Sequence[str], time_limit: float, busy: set[_Worker]) -> list[Any]:
    """After a worker's death the items go one at a time, which shows the one to blame."""
    results: list[Any] = []
    size = len(items)
    while len(results) < len(items):
        busy.add(worker := _idle_or_new())
        results += worker.run(task, items[len(results) :][:size], time_limit)
        size = 1
        if worker not in busy:  # the caller gave up
            break
        busy.discard(worker)
        _idle.append(worker)
    return results


@cache
def _threads(count: int) -> ThreadPoolExecutor:
    """A thread minds each busy worker; callers share them, so `count` is a true limit."""
    return ThreadPoolExecutor(count)


def _start_afresh() -> None:
    """A forked child inherits the record of its parent's threads and workers, but not them."""
    _threads.cache_clear()
    while _idle:
        _idle.pop().disown()
    if torch := sys.modules.get("torch"):  # OpenMP too would wait for the parent's threads
        torch.set_num_threads(1)


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_start_afresh)


def awaited(future: Future[Any]) -> Any:
    while not future.done():  # on Windows, Ctrl+C cannot end a wait that has no limit
        wait([future], _SECONDS_BETWEEN_LOOKS)
    return future.result()


def run_tasks(task: Task, items: Sequence[str], workers: int, time_limit: float) -> Iterator[Any]:
    """Yield `task(item)`, or its `RowError`, for each item in order.

    Of a handful, those that need no worker are done here.
    """
    if len(items) <= _HANDFUL and isinstance(task, QuickTask):
        done = [_tried_here(task, item) for item in items]
        left = [item for item, result in zip(items, done, strict=True) if result is None]
        rest = _in_workers(task, left, workers, time_limit)
        return (next(rest) if result is None else result for result in done)
    return _in_workers(task, items, workers, time_limit)


def _tried_here(task: QuickTask, item: str) -> Any:
    try:
        return task.at_once(item)
    except Exception:  # a worker then makes it that row's error
        return None


def _in_workers(task: Task, items: Sequence[str], workers: int, time_limit: float) -> Iterator[Any]:
    size = min(_LARGEST_JOB, max(1, math.ceil(len(items) / (4 * workers))))
    jobs = [items[first : first + size] for first in range(0, len(items), size)]
    busy: set[_Worker] = set()
    futures = [_threads(workers).submit(_run_job, task, job, time_limit, busy) for job in jobs]
    try:
        for future in futures:
            yield from awaited(future)
    finally:
        for future in futures:
            future.cancel()
        with suppress(KeyError):
            while True:
                busy.pop().process.kill()
