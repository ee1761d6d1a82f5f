"""The project as reactive values: what one page changes, or a command does, all pages follow."""

from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from shiny import reactive

from qsrr.api.loading import load
from qsrr.api.result import tell
from qsrr.app import project
from qsrr.app.jobs import Jobs
from qsrr.app.links import Links
from qsrr.app.outcomes import Outcome, again_in, attempt
from qsrr.app.settings import Settings
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.model import Model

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
        jobs: Jobs,
        links: Links,
        page: Callable[[], str],
        open_page: Callable[[str], None],
    ) -> None:
        self.jobs, self.links, self.page, self.open_page = jobs, links, page, open_page
        self.method_fault = reactive.Value("")
        """Why what stands in the form is no method. The file then has the last that was."""
        self._settings = settings
        self._values: dict[str, reactive.Value[Any]] = {}
        self._watched: dict[object, tuple[Callable[[], Any], reactive.Value[Any]]] = {}

        @reactive.effect
        def _follow_the_folder() -> None:
            again_in(_SECONDS_BETWEEN_LOOKS)
            self.refresh()

    def get(self, key: str, default: Any = None) -> Any:
        if key not in self._values:
            self._values[key] = reactive.Value(self._settings.get(key))
        value = self._values[key]()
        return default if value is None else value

    def set(self, key: str, value: Any) -> None:
        if key in self._values:
            update(self._values[key], value)
        self._settings.set(key, value)

    def watch(self, look: Callable[..., Any], *arguments: str) -> Any:
        """What a function of `project` finds in the folder."""
        key = look, arguments
        if key not in self._watched:
            self._watched[key] = partial(look, *arguments), reactive.Value(look(*arguments))
        return self._watched[key][1]()

    def stamp(self, source: str) -> str:
        return self.watch(project.stamp, source)

    def refresh(self) -> None:
        for look, value in list(self._watched.values()):
            update(value, look())

    def method(self) -> Method:
        if fault := self.method_fault():
            raise QsrrError(f"the Method page has an error: {fault}")
        return _method_in(project.METHOD, self.stamp(project.METHOD))

    def trial_file(self) -> str:
        """The method as the Develop page has changed it. A new method starts a new trial."""
        self.method()
        is_current = self.get("trial") == self.stamp(project.METHOD) and self.stamp(project.TRIAL)
        return project.TRIAL if is_current else project.METHOD

    def trial(self) -> Method:
        return _method_in(source := self.trial_file(), self.stamp(source))

    def save_method(self, method: Method) -> None:
        method.save(project.METHOD)
        update(self.method_fault, "")
        self.set("trial", None)
        self.refresh()

    def save_trial(self, method: Method) -> None:
        method.save(project.TRIAL)
        self.set("trial", project.stamp(project.METHOD))
        self.refresh()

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
