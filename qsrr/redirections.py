"""Results that had to be saved under another name, and what the rest of a command makes of that."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from qsrr.errors import QsrrError, SavedElsewhere
from qsrr.feedback import warn


@dataclass
class Place:
    path: Path


@dataclass
class Redirections:
    """Each maps the place that was asked for to the real one."""

    taken: dict[Path, Path] = field(default_factory=dict)
    unreported: dict[Path, Path] = field(default_factory=dict)


_redirections: ContextVar[Redirections] = ContextVar("redirections")


@contextmanager
def watching_redirections() -> Iterator[Redirections]:
    """Collect those of one command."""
    token = _redirections.set(Redirections())
    try:
        yield _redirections.get()
    finally:
        _redirections.reset(token)


def announce(redirection: SavedElsewhere) -> None:
    warn(str(redirection))
    redirections = _redirections.get(Redirections())
    redirections.taken[redirection.target] = redirections.unreported[redirection.target] = (
        redirection.kept
    )


@contextmanager
def wherever_possible(target: Path) -> Iterator[Place]:
    """Go on if the block saves its result elsewhere. Afterwards `path` is the real place."""
    place = Place(target)
    try:
        yield place
    except SavedElsewhere as redirection:
        if redirection.target != target:
            raise
        announce(redirection)
        place.path = redirection.kept


def redirections_to_report() -> dict[Path, Path]:
    """Those since the last call, so that a recipe's step lists only its own."""
    redirections = _redirections.get(Redirections())
    found, redirections.unreported = redirections.unreported, {}
    return found


def refuse_outdated(source: Path) -> None:
    """A recipe's later step must not read the old result as if it were the new one."""
    for target, kept in _redirections.get(Redirections()).taken.items():
        if source.resolve().is_relative_to(target.resolve()):
            raise QsrrError(
                f"{source} may be out of date, as an earlier step had to save to {kept}; "
                "close the file that is open and run again"
            )
