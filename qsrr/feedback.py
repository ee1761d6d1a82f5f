"""Notes and progress for the user. Both go to standard error, never among the results."""

import logging
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from tqdm import tqdm

logger = logging.getLogger("qsrr")
note = logger.info
warn = logger.warning
_IS_SILENT = ContextVar("is_silent", default=False)
logger.addFilter(lambda _: not _IS_SILENT.get())
progress_listeners: list[Callable[[str, int, int | None], None]] = []
"""They get the outermost bar's label, count and total, and then no bar is drawn."""
run_listeners: list[Callable[[str], None]] = []
"""They get the id of each MLflow run as it is begun."""


class _HeardBar(tqdm):
    def display(self, *args: Any, **kwargs: Any) -> bool:
        for listener in progress_listeners if self.pos == 0 else ():
            listener(self.desc, self.n, self.total)
        return False


def progress(
    items: Iterable[Any] | None, label: str, total: int | None = None, unit: str = "it"
) -> Any:
    """A bar that appears once the work has taken two seconds, and is sparing in log files.

    Work on other threads is part of a larger job that has its own bar.
    """
    has_stream = sys.stderr is not None  # a windowed program on Windows has none
    is_aside = threading.current_thread() is not threading.main_thread()
    if progress_listeners:
        return _HeardBar(items, label, total, leave=False, mininterval=0.2, disable=is_aside)
    return tqdm(
        items,
        desc=label,
        total=total,
        unit=f" {unit}",
        delay=2,
        leave=False,
        mininterval=0.2 if has_stream and sys.stderr.isatty() else 10,
        disable=not has_stream or logger.level > logging.INFO or is_aside,
    )


def some_of(items: Sequence[object], most: int = 6) -> str:
    """List the first few items, and count the rest."""
    listed = ", ".join(str(item) for item in items[:most])
    return listed if len(items) <= most else f"{listed} and {len(items) - most} more"


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{count:,} {noun}{'s' * (count != 1)}"


@contextmanager
def silence(is_wanted: bool = True) -> Iterator[None]:
    """For work that is done twice, and speaks the other time."""
    token = _IS_SILENT.set(is_wanted or _IS_SILENT.get())
    try:
        yield
    finally:
        _IS_SILENT.reset(token)
