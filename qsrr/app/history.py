"""What each edit changed in the project, so that it can be taken back.

The history is kept in the project folder, and so outlives the page and the app.
"""

import json
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qsrr.app import project
from qsrr.app.outcomes import report
from qsrr.app.settings import Settings
from qsrr.errors import QsrrError
from qsrr.files import atomic_file, unused_path, write_text

FOLDER = project.OWN / "history"
HISTORY_VERSION = 1
_LIST = FOLDER / "history.json"
_MOST_STEPS = 200
_MOST_BYTES = 500e6


@dataclass
class Step:
    """One edit. Its `label` completes "Undo …", and `page` is where it was made.

    Steps of one `gesture`, such as the typing of one number, are undone together.
    """

    label: str = ""
    page: str = ""
    gesture: str = ""
    settings: dict[str, list[Any]] = field(default_factory=dict)
    """By key, the value before and the value after."""
    copies: dict[str, str] = field(default_factory=dict)
    """By path, the name of its earlier content in `FOLDER`; empty if it was not there."""
    stamps: dict[str, str] = field(default_factory=dict)
    """By path, how this step left it."""
    moves: list[list[str]] = field(default_factory=list)

    def set(self, settings: Settings, key: str, value: Any) -> None:
        change = self.settings.setdefault(key, [settings.get(key), None])
        try:
            settings.set(key, value)
        finally:
            change[1] = settings.get(key)

    def protect(self, path: str | Path) -> None:
        """Call it before a file or folder is written."""
        if (name := Path(path).as_posix()) in self.copies:
            return
        copy = uuid.uuid4().hex if Path(path).exists() else ""
        if copy:
            FOLDER.mkdir(parents=True, exist_ok=True)
            _copy(Path(path), FOLDER / copy)
        self.copies[name] = copy

    def move(self, source: str | Path, target: str | Path) -> None:
        if Path(target).exists():
            raise QsrrError(f"there is already something named {target} in the project folder")
        Path(target).parent.mkdir(parents=True, exist_ok=True)
        Path(source).rename(target)
        self.moves.append([Path(source).as_posix(), Path(target).as_posix()])

    def close(self) -> None:
        """Drop whatever it has left as it was."""
        self.settings = {key: one for key, one in self.settings.items() if one[0] != one[1]}
        for path, copy in list(self.copies.items()):
            self.stamps[path] = _state_of(Path(path))
            if self.stamps[path] == (_state_of(FOLDER / copy) if copy else ""):
                _discard(self.copies.pop(path))
                del self.stamps[path]

    @property
    def is_empty(self) -> bool:
        return not (self.settings or self.copies or self.moves)

    def reversed(self, settings: Settings) -> "Step":
        """Take it back, and return the step that would make it again."""
        with whole_or_not(Step(self.label, self.page), settings) as back:
            self._take_back(settings, back)
        self.forget()
        return back

    def roll_back(self, settings: Settings) -> None:
        """For work that has failed or was cancelled."""
        self.close()
        self._take_back(settings, back := Step())
        self.forget()
        back.forget()

    def _take_back(self, settings: Settings, back: "Step") -> None:
        for source, target in reversed(self.moves):
            if not Path(target).exists():
                report(f"{target} is no longer there, so it cannot be put back", True)
                continue
            back.move(target, source)
        for name, copy in self.copies.items():
            path = Path(name)
            if path.is_file() and _state_of(path) != self.stamps[name]:
                _copy(path, spare := unused_path(path.parent, path.stem, path.suffix))
                report(f"{path} was changed outside the app; that version is now {spare}", True)
            back.protect(path)
            _restore(FOLDER / copy if copy else None, path)
        for key, (before, after) in self.settings.items():
            back.set(settings, key, _reverted(settings.get(key), before, after))

    def absorb(self, later: "Step") -> None:
        for key, (before, after) in later.settings.items():
            self.settings[key] = [self.settings.get(key, [before])[0], after]
        for path, copy in later.copies.items():
            if self.copies.setdefault(path, copy) != copy:
                _discard(copy)
        self.stamps |= later.stamps
        self.moves += later.moves

    def forget(self) -> None:
        for copy in self.copies.values():
            _discard(copy)


@contextmanager
def whole_or_not(step: Step, settings: Settings) -> Iterator[Step]:
    """If the block fails, what it has changed through `step` is put back."""
    try:
        yield step
    except BaseException:
        with suppress(OSError):  # the first error is the one to tell
            step.roll_back(settings)
        raise
    step.close()


def _reverted(current: Any, before: Any, after: Any) -> Any:
    """What a job has set since then stays."""
    if current == after:
        return before
    if not all(isinstance(one, dict) for one in (current, before or {}, after or {})):
        return current
    before, after = before or {}, after or {}
    each = {key: _reverted(current.get(key), before.get(key), after.get(key)) for key in current}
    gone = {key: before[key] for key in before if key not in current and key not in after}
    return {key: value for key, value in (each | gone).items() if value is not None}


def _state_of(path: Path) -> str:
    if not path.is_dir():
        return project.stamp(str(path))
    return " ".join(["folder", *(_state_of(one) for one in sorted(path.iterdir()))])


def _copy(source: Path, target: Path) -> None:
    """With its date, by which a large file is recognised."""
    (shutil.copytree if source.is_dir() else shutil.copy2)(source, target)


def _restore(copy: Path | None, path: Path) -> None:
    if path.is_dir():
        FOLDER.mkdir(parents=True, exist_ok=True)
        _discard(path.rename(FOLDER / uuid.uuid4().hex).name)  # so that it goes whole or not at all
    if copy is None:
        path.unlink(missing_ok=True)
    elif copy.is_dir():
        _copy(copy, path)
    else:
        with atomic_file(path) as scratch:
            _copy(copy, scratch)


def _discard(copy: str) -> None:
    if copy and (FOLDER / copy).is_dir():
        shutil.rmtree(FOLDER / copy, ignore_errors=True)
    elif copy:
        with suppress(OSError):
            (FOLDER / copy).unlink()


class History:
    """The steps that were `done`, and those that were `undone`; the latest of each comes last."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.done: list[Step] = []
        self.undone: list[Step] = []
        with suppress(OSError, ValueError, KeyError, TypeError):  # the work itself is elsewhere
            saved = json.loads(_LIST.read_bytes())
            if saved["version"] == HISTORY_VERSION:
                self.done, self.undone = (
                    [Step(**one) for one in saved[name]] for name in ("done", "undone")
                )
        needed = {_LIST.name, *(x for one in self.done + self.undone for x in one.copies.values())}
        for left_over in {one.name for one in FOLDER.glob("*")} - needed:  # from a killed app
            _discard(left_over)

    def add(self, step: Step) -> None:
        if step.is_empty:
            return
        if step.gesture and self.done and self.done[-1].gesture == step.gesture:
            self.done[-1].absorb(step)
        else:
            self.done.append(step)
            self._drop_oldest()
        while self.undone:
            self.undone.pop().forget()
        self._save()

    def undo(self) -> Step:
        return self._pass_over(self.done, self.undone, "there is nothing to undo")

    def redo(self) -> Step:
        return self._pass_over(self.undone, self.done, "there is nothing to redo")

    def _pass_over(self, source: list[Step], target: list[Step], if_empty: str) -> Step:
        if not source:
            raise QsrrError(if_empty)
        target.append(source[-1].reversed(self._settings))
        source.pop()
        self._save()
        return target[-1]

    def _drop_oldest(self) -> None:
        def size(step: Step) -> int:
            copies = (FOLDER / one for one in step.copies.values() if one)
            return sum(one.stat().st_size for one in copies if one.is_file())

        sizes = [size(one) for one in self.done]
        while len(sizes) > _MOST_STEPS or (sum(sizes) > _MOST_BYTES and len(sizes) > 1):
            self.done.pop(0).forget()
            sizes.pop(0)

    def _save(self) -> None:
        steps = {"done": self.done, "undone": self.undone}
        saved = {name: [vars(step) for step in own] for name, own in steps.items()}
        write_text(_LIST, json.dumps({"version": HISTORY_VERSION, **saved}))
