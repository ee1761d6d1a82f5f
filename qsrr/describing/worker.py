"""The loop inside a worker process: ``python -m qsrr.describing.worker``."""

import faulthandler
import os
import pickle
import signal
import sys
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from qsrr.errors import RowError

STARTED = "started"
_SECONDS_A_MESSAGE = 0.05  # one for each quick item would keep waking the parent


def serve() -> None:
    """Answer jobs from the parent, with lists of results. Only our own pipe is unpickled."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what an interrupt means
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # native code may print

    def send(message: object) -> None:
        pickle.dump(message, answers)
        answers.flush()

    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        task, items, time_limit = pickle.load(sys.stdin.buffer)
        task.prepare()
        send(STARTED)
        left = deque(items)
        while left:
            # This watchdog runs without the GIL, so it also ends a stall in native code.
            faulthandler.dump_traceback_later(time_limit + _SECONDS_A_MESSAGE, exit=True)
            due = time.monotonic() + _SECONDS_A_MESSAGE
            results = [_result(task, left.popleft())]
            while left and time.monotonic() < due:
                results.append(_result(task, left.popleft()))
            faulthandler.cancel_dump_traceback_later()
            send(results)


def _result(task: Callable[[Any], Any], item: Any) -> Any:
    try:
        return task(item)
    except RowError as error:
        return error
    except Exception as error:
        return RowError(f"the calculation failed ({type(error).__name__}: {error})"[:200])


if __name__ == "__main__":
    serve()
