"""Rename and delete the models in the project folder. The pages that use one follow it."""

from pathlib import Path

from qsrr.app import project
from qsrr.app.jobs import as_finished
from qsrr.app.state import State
from qsrr.errors import QsrrError
from qsrr.files import unused_path

DELETED = project.OWN / "deleted"
_CHOSEN_UNDER = ("model", "base", "shown")


def _move(state: State, source: str, target: Path, new_name: str | None) -> None:
    if source not in project.model_folders():
        raise QsrrError(f"{source} is not one of this project's own models")
    state.jobs.refuse_if_used(source, str(target))
    state.move(source, target)
    for key in (key for key in _CHOSEN_UNDER if state.get(key) == source):
        state.set(key, new_name)


def rename_model(state: State, source: str, typed: str) -> str:
    if not typed.strip():
        raise QsrrError("type the model's new name first")
    name = project.as_argument(Path(project.model_name(typed)))
    _move(state, source, Path(name), name)
    state.set("shown", name)
    for choice in ("under", "at"):
        state.set(f"{choice}.{name}", state.get(f"{choice}.{source}"))
    for key in state.keys("result."):
        if (result := as_finished(state.get(key))) and result.summary.get("folder") == source:
            state.set(key, result._replace(summary=result.summary | {"folder": name}))
    return name


def delete_model(state: State, source: str) -> None:
    """It is only moved aside, so that it can be had back even after the history has ended."""
    _move(state, source, unused_path(DELETED, Path(source).name), None)
