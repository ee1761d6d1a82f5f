"""The loop inside a worker process: ``python -m qsrr.describing.worker``."""

import faulthandler
import math
import os
import pickle
import signal
import sys
import time

from qsrr.errors import RowError

STARTED = "started"
_SLACK = 0.01


def serve() -> None:
    """Answer jobs from the parent, one message for each item. Only our own pipe is unpickled."""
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
        wound_at = -math.inf
        for item in items:
            # This watchdog runs without the GIL, so it also ends a stall in native code.
            # Winding it starts a thread, so quick items share one.
            if time.monotonic() - wound_at > _SLACK * time_limit:
                wound_at = time.monotonic()
                faulthandler.dump_traceback_later((1 + _SLACK) * time_limit, exit=True)
            try:
                result = task(item)
            except RowError as error:
                result = error
            except Exception as error:
                result = RowError(f"the calculation failed ({type(error).__name__}: {error})"[:200])
            if time.monotonic() - wound_at > _SLACK * time_limit:  # sending has its own time
                faulthandler.cancel_dump_traceback_later()
            send(result)
        faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    serve()
