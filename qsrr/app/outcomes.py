"""Work in the app's own process, with what it says and its failure as values."""

import asyncio
import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from shiny import reactive
from shiny.session import session_context
from shiny.types import SilentException

from qsrr.errors import one_line
from qsrr.feedback import logger, progress_listeners
from qsrr.report.remarks import Remark

_Value = TypeVar("_Value")
_Next = TypeVar("_Next")
_HEARD: ContextVar[list[Remark] | None] = ContextVar("heard", default=None)
_REPORTED: ContextVar[list[Remark]] = ContextVar("reported")
_SECONDS_BETWEEN_LOOKS = 0.1
_timers: set[asyncio.Task[None]] = set()


@dataclass(frozen=True)
class Outcome(Generic[_Value]):
    """With neither a `value` nor an `error`, the work is still going on."""

    value: _Value | None
    remarks: list[Remark]
    error: str = ""
    error_type: type[Exception] | None = None

    def required(self) -> _Value:
        return given(self.value)

    def then(self, work: Callable[[_Value], _Next]) -> "Outcome[_Next]":
        """The next step, unless this one gave nothing; with the remarks of both."""
        if self.value is None:
            return Outcome(None, self.remarks, self.error, self.error_type)
        following = attempt(partial(work, self.value))
        return replace(following, remarks=self.remarks + following.remarks)


def given(value: _Value | None) -> _Value:
    """Without a value, the output that asks stays empty."""
    if value is None:
        raise SilentException
    return value


class _Listener(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if (heard := _HEARD.get()) is not None:
            heard.append(Remark(record.getMessage(), record.levelno >= logging.WARNING))


@contextmanager
def notes_on_pages() -> Iterator[None]:
    """Notes name structures, and do not belong on the terminal as well; nor do progress bars."""
    handlers, logger.handlers = logger.handlers, [_Listener()]
    progress_listeners.append(unheard := lambda *bar: None)
    try:
        yield
    finally:
        logger.handlers = handlers
        progress_listeners.remove(unheard)


def attempt(work: Callable[[], _Value]) -> Outcome[_Value]:
    heard: list[Remark] = []
    token = _HEARD.set(heard)
    try:
        return Outcome(work(), heard)
    except SilentException:
        raise
    except Exception as error:  # whatever it is, the page lives on
        return Outcome(None, heard, one_line(error), type(error))
    finally:
        _HEARD.reset(token)


def report(text: str, is_warning: bool = False) -> None:
    """Tell the user what an edit has done, once it has succeeded."""
    _REPORTED.get([]).append(Remark(text, is_warning))


@contextmanager
def gathering_reports() -> Iterator[list[Remark]]:
    token = _REPORTED.set(reported := list[Remark]())
    try:
        yield reported
    finally:
        _REPORTED.reset(token)


def new_value(initial: _Value) -> reactive.Value[_Value]:
    """For one without a name, Shiny would read the source of the whole stack."""
    return reactive.Value(initial, name="value")


def again_in(seconds: float) -> None:
    """Shiny's `invalidate_later`, which prints a traceback if an input comes just as it is due."""
    with session_context(None):  # or the session would keep each one
        is_due = new_value(False)
    is_due()

    async def ring() -> None:
        await asyncio.sleep(seconds)
        async with reactive.lock():
            is_due.set(True)
            await reactive.flush()

    _timers.add(timer := asyncio.create_task(ring()))
    timer.add_done_callback(_timers.discard)


def in_background(prepare: Callable[[], Callable[[], _Value]]) -> Callable[[], Outcome[_Value]]:
    """`prepare` reads the reactive values, and returns work that needs none.

    The work begins only when something visible asks for its outcome.
    """

    @reactive.calc
    def started() -> Future[Outcome[_Value]]:
        future: Future[Outcome[_Value]] = Future()
        prepared = attempt(prepare)
        if (work := prepared.value) is None:
            future.set_result(Outcome(None, prepared.remarks, prepared.error))
            return future
        threading.Thread(target=lambda: future.set_result(attempt(work)), daemon=True).start()
        wait([future], _SECONDS_BETWEEN_LOOKS)  # quick work shows no waiting
        return future

    @reactive.calc
    def outcome() -> Outcome[_Value]:
        if started().done():
            return started().result()
        again_in(_SECONDS_BETWEEN_LOOKS)
        return Outcome(None, [])

    return outcome
