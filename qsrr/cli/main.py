"""The ``qsrr`` command."""

import gc
import logging
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from qsrr.cli import run
from qsrr.cli.parser import build_parser
from qsrr.cli.printing import print_json
from qsrr.errors import QsrrError, SavedElsewhere, one_line
from qsrr.redirections import announce, watching_redirections

ERROR_PREFIX = "qsrr: error: "
_UNUSABLE_INPUT = 2
_SAVED_ELSEWHERE = 3
_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # at Python's 700, collecting is a tenth of the start


@contextmanager
def _notes_on_standard_error() -> Iterator[None]:
    logger, handler = logging.getLogger("qsrr"), logging.StreamHandler(sys.stderr)
    level, propagate = logger.level, logger.propagate
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        logger.propagate = propagate


def _run(options: Namespace) -> int:
    try:
        return options.run(options) or 0
    except SavedElsewhere as redirection:  # from a job that ends with this file
        announce(redirection)
        if options.json:
            is_output = redirection.target == getattr(options, "output", None)
            print_json({"output": redirection.kept} if is_output else {})
        return _SAVED_ELSEWHERE


def execute(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    with _notes_on_standard_error(), watching_redirections() as redirections:
        code = _exit_code(arguments)
    return code or (_SAVED_ELSEWHERE if redirections.taken else 0)


def _exit_code(arguments: Sequence[str]) -> int:
    try:
        return _run(build_parser(run).parse_args(arguments))
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (QsrrError, OSError) as error:
        print(ERROR_PREFIX + one_line(error), file=sys.stderr)
        return _UNUSABLE_INPUT


def collect_seldom() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def main() -> int:
    collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):  # Windows would use a code page that lacks most names
            stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    for name in ("SIGTERM", "SIGBREAK"):  # the second is Ctrl+Break on Windows
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        return execute(sys.argv[1:])
    except KeyboardInterrupt:
        print("qsrr: interrupted", file=sys.stderr, flush=True)
        os._exit(_INTERRUPTED)  # files are cleaned up by now; do not wait for running chunks
