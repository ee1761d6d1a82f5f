"""The project as reactive values: what one page changes, or a command does, all pages follow."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from shiny import reactive

from qsrr.api.loading import load
from qsrr.api.result import tell
from qsrr.app import project
from qsrr.app.history import History, Step, whole_or_not
from qsrr.app.jobs import Jobs
from qsrr.app.links import Links
from qsrr.app.outcomes import Outcome, again_in, attempt, new_value
from qsrr.app.settings import Settings
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.model import Model
from qsrr.workflows.separation.trial import carried_over

METHOD_DRAFT, TRIAL_DRAFT = "draft.method", "draft.trial"
"""What is typed and refused: the Method page's `values` with their `fault`, and for each such field
of the Develop page its text and its fault."""
_SECONDS_BETWEEN_LOOKS = 1.0


def update(value: reactive.Value[Any], new: Any) -> None:
    """What depends on it is worked out again only if it differs."""
    with reactive.isolate():
        if value() != new:
            value.set(new)


@lru_cache(maxsize=4)
def _opened(source: str, stamp: str) -> Outcome[Model]:
    return attempt(partial(load, source))


@lru_cache(maxsize=4)
def _method_in(source: str, stamp: str) -> Method:
    return Method.read(source)


class State:
    """`page` gives the name of the page that is open, and `open_page` goes to another."""

    def __init__(
        self,
        settings: Settings,
        history: History,
        jobs: Jobs,
        links: Links,
        page: Callable[[], str],
        open_page: Callable[[str], None],
    ) -> None:
        self.jobs, self.links, self.page, self.open_page = jobs, links, page, open_page
        self.history, self._settings = history, settings
        self._step: Step | None = None
        self._watched: dict[object, tuple[Callable[[], Any], reactive.Value[Any]]] = {}

        @reactive.effect
        def _follow_the_folder() -> None:
            again_in(_SECONDS_BETWEEN_LOOKS)
            self.refresh()

    def get(self, key: str, default: Any = None) -> Any:
        value = self.watch(self._settings.get, key)
        return default if value is None else value

    def fields(self) -> dict[str, Any]:
        return self.watch(self._settings.fields)

    def field(self, id: str) -> Any:
        """Unlike `fields`, this follows that one field alone."""
        return self.watch(self._field, id)

    def _field(self, id: str) -> Any:
        return self._settings.fields().get(id)

    def keys(self, prefix: str) -> list[str]:
        return [key for key in self._settings.keys() if key.startswith(prefix)]  # noqa: SIM118

    def set(self, key: str, value: Any) -> None:
        if self._step is None:
            self._settings.set(key, value)
        else:
            self._step.set(self._settings, key, value)
        if watched := self._watched.get((self._settings.get, (key,))):
            update(watched[1], self._settings.get(key))

    def write(self, path: str | Path, write: Callable[[Path], None]) -> None:
        """Every file of an edit is written through this, so that Undo can put it back."""
        assert self._step is not None
        self._step.protect(path)
        write(Path(path))
        self.refresh()

    def move(self, source: str | Path, target: str | Path) -> None:
        assert self._step is not None
        self._step.move(source, target)
        self.refresh()

    @contextmanager
    def changing(self, step: Step) -> Iterator[Step]:
        """The block's changes are noted in `step`, and taken back if the block fails."""
        assert self._step is None
        self.refresh()
        self._step = step
        try:
            with whole_or_not(step, self._settings):
                yield step
        finally:
            self._step = None
            self.refresh()

    @contextmanager
    def editing(self, label: str, gesture: str = "") -> Iterator[None]:
        """The block is one edit. `label` completes "Undo …"."""
        with self.changing(Step(label, self.page(), gesture)) as step:
            yield
        self.history.add(step)
        self.refresh()

    def watch(self, look: Callable[..., Any], *arguments: str) -> Any:
        """What a function finds in the project, as a reactive value."""
        key = look, arguments
        if key not in self._watched:
            self._watched[key] = partial(look, *arguments), new_value(look(*arguments))
        return self._watched[key][1]()

    def stamp(self, source: str) -> str:
        return self.watch(project.stamp, source)

    def refresh(self) -> None:
        for look, value in list(self._watched.values()):
            update(value, look())

    def method_fault(self) -> str:
        """Why what stands on the Method page is no method. The file has the last that was."""
        return self.get(METHOD_DRAFT, {}).get("fault", "")

    def last_sound_method(self) -> Method:
        return _method_in(project.METHOD, self.stamp(project.METHOD))

    def method(self) -> Method:
        if fault := self.method_fault():
            raise QsrrError(f"the Method page has an error: {fault}")
        return self.last_sound_method()

    def _has_trial(self) -> bool:
        is_of_this_method = self.get("trial") == self.stamp(project.METHOD)
        return bool(is_of_this_method and self.stamp(project.TRIAL))

    def trial_file(self) -> str:
        """The method as the Develop page has changed it, without what it has refused."""
        self.method()
        return project.TRIAL if self._has_trial() else project.METHOD

    def trial(self) -> Method:
        return _method_in(source := self.trial_file(), self.stamp(source))

    def trial_on_screen(self) -> Method:
        """For buttons, which must not act on the trial from before a refused entry."""
        for _, fault in self.get(TRIAL_DRAFT, {}).values():
            raise QsrrError(
                f"an entry on the Develop page is refused: {fault}. Correct it, or Reset"
            )
        return self.trial()

    def save_method(self, method: Method, keeps_trial: bool = False) -> None:
        """With `keeps_trial`, what was tried on the Develop page moves on to the new method."""
        trial = None
        if keeps_trial and self._has_trial():
            earlier = _method_in(project.TRIAL, self.stamp(project.TRIAL))
            trial = attempt(lambda: carried_over(earlier, self.last_sound_method(), method)).value
        self.write(project.METHOD, method.save)
        self.set(METHOD_DRAFT, None)
        self.set("trial", None)
        if trial:
            self.save_trial(trial)
        if not keeps_trial:
            self.set(TRIAL_DRAFT, None)

    def save_trial(self, method: Method) -> None:
        self.write(project.TRIAL, method.save)
        self.set("trial", project.stamp(project.METHOD))

    def try_out(self, method: Method) -> None:
        """It takes the place of all that stands on the Develop page."""
        self.save_trial(method)
        self.set(TRIAL_DRAFT, None)

    def model_name(self) -> str:
        return self.get("model", "rp")

    def model(self, source: str | None = None) -> Model:
        source = source or self.model_name()
        opened = _opened(source, self.stamp(source))
        tell(opened.remarks)
        if opened.value is None:
            raise QsrrError(opened.error)
        return opened.value

    def link(self, *parts: str) -> str:
        """To a file as it is now."""
        path = Path(*parts)
        return f"{self.links.to_file(path)}?{self.stamp(str(path)).replace(' ', '-')}"
