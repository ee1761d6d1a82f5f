"""Run a command for the app: ``python -m qsrr.cli.as_job ARGUMENTS``.

Notes, progress, MLflow runs and the end go to standard output, each as a line of JSON. The
command is interrupted when standard input closes, so it never outlives the app.
"""

import _thread
import io
import json
import logging
import os
import signal
import sys
import threading
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from qsrr.cli.main import ERROR_PREFIX, collect_seldom, execute
from qsrr.errors import one_line
from qsrr.feedback import logger, progress_listeners, run_listeners


def _taken_over(descriptor: int) -> int:
    """Native code may print; and on Windows a waiting read of input stalls libraries' loading."""
    own, nowhere = os.dup(descriptor), os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, descriptor)
    os.close(nowhere)
    return own


def _interrupt_when_closed(descriptor: int) -> None:
    os.read(descriptor, 1)
    if sys.platform == "win32":
        _thread.interrupt_main()
    else:  # unlike the above, this also ends a wait
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


def _outcome(arguments: list[str]) -> dict[str, Any]:
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as said:
        execute([*arguments, "--json"])
    _, is_error, reason = f"\n{said.getvalue()}".rpartition(f"\n{ERROR_PREFIX}")
    if is_error:
        return {"error": " ".join(reason.split())}
    return {"summary": json.loads(printed.getvalue() or "{}")}


def main() -> None:
    collect_seldom()
    events = os.fdopen(_taken_over(sys.stdout.fileno()), "wb", buffering=0)

    def send(**event: Any) -> None:
        try:
            events.write(json.dumps(event).encode() + b"\n")
        except OSError:  # the app has gone, and the interrupt is on its way
            return

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send(remark=[record.getMessage(), record.levelno >= logging.WARNING])

    logger.addHandler(Forward())
    progress_listeners.append(lambda *bar: send(progress=bar))
    run_listeners.append(lambda run_id: send(run=run_id))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    watched = (_taken_over(sys.stdin.fileno()),)
    try:
        threading.Thread(target=_interrupt_when_closed, args=watched, daemon=True).start()
        send(**_outcome(sys.argv[1:]))
    except KeyboardInterrupt:
        os._exit(1)  # files are cleaned up by now; do not wait for running chunks
    except Exception as error:
        send(error=one_line(error))


if __name__ == "__main__":
    main()
