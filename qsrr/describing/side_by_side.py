"""Independent jobs, such as folds, on this process and on workers, with the same results."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from importlib import import_module
from typing import Any

from threadpoolctl import threadpool_limits

from qsrr.describing.pool import Helper, awaited
from qsrr.errors import RowError
from qsrr.feedback import progress, silence

_MOST_AT_ONCE = 4  # each holds PyTorch, and a copy of the table
_LEFT_TO_DO = RowError()
_SECONDS_ALONE = 0.5


class _Call:
    def prepare(self) -> None:
        import_module("qsrr.learn.catalogue")  # it takes seconds, in which the caller goes on

    def __call__(self, job: Callable[[], Any]) -> Any:
        return job()


def side_by_side(jobs: Sequence[Callable[[], Any]], workers: int, label: str) -> list[Any]:
    """The jobs' results, in order. Only the first, which runs here, may speak to the user.

    A worker takes a job only once it is ready, so short work never waits for one. Whatever fails
    in a worker is done again here, where its error belongs.
    """
    waiting, is_over = deque(range(len(jobs))), threading.Event()
    futures: list[Future[Any]] = [Future() for _ in jobs]
    helpers = [Helper() for _ in range(min(workers, len(jobs), _MOST_AT_ONCE) - 1)]

    def help_with(helper: Helper) -> None:
        if is_over.wait(_SECONDS_ALONE):
            return
        with suppress(IndexError, ChildProcessError), helper.hired(_Call()) as run:
            while True:
                place, result = waiting.pop(), _LEFT_TO_DO
                try:
                    # The running fit may fill a cache in shared data while that is being packed.
                    with suppress(RuntimeError):
                        result = run(jobs[place])
                finally:
                    futures[place].set_result(result)

    def here(place: int) -> Any:
        with silence(place > 0):
            return jobs[place]()

    def result_of(place: int) -> Any:
        with suppress(ValueError):  # unless a worker has taken it
            waiting.remove(place)
            return _LEFT_TO_DO
        return awaited(futures[place])

    for helper in helpers:
        threading.Thread(target=help_with, args=(helper,), daemon=True).start()
    try:
        with threadpool_limits(1):  # as in a worker
            found = (result_of(place) for place in progress(range(len(jobs)), label, unit="fits"))
            return [here(n) if isinstance(one, RowError) else one for n, one in enumerate(found)]
    except BaseException:
        for helper in helpers:
            helper.dismiss()
        raise
    finally:
        waiting.clear()
        is_over.set()
