"""A recipe is a list of commands in TOML, so each step means what its command line does."""

import glob
import os
from argparse import Action, ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path
from typing import Any

from qsrr.api.destinations import refuse_overwriting
from qsrr.cli.outputs import FILES_READ
from qsrr.cli.parser import build_parser, command_parsers
from qsrr.errors import QsrrError
from qsrr.tables.formats.toml_files import read_toml

RECIPE_VERSION = 1
_FILES_WRITTEN = ("out", "output")


def read_recipe(path: Path) -> list[tuple[str, Namespace]]:
    """Each step's title and parsed arguments. A fault in any step is found before one runs."""
    recipe = read_toml(path)
    version, steps = recipe.pop("version", None), recipe.pop("step", None)
    if not isinstance(version, int) or version < 1:
        raise QsrrError(f"{path} must begin with: version = {RECIPE_VERSION}")
    if version > RECIPE_VERSION:
        raise QsrrError(
            f"{path} has recipe version {version}, newer than this qsrr's; upgrade qsrr"
        )
    if recipe or not isinstance(steps, list) or not all(isinstance(step, dict) for step in steps):
        raise QsrrError(f"{path} must hold only its version and [[step]] tables")
    parsers, parsed = command_parsers(build_parser()), []
    written: list[Path] = []
    for number, step in enumerate(steps, 1):
        command = str(step.pop("command", ""))
        title = str(step.pop("title", command))
        try:
            if command not in parsers.keys() - {"ui"}:
                raise QsrrError(f"command = '{command}' is not one that a recipe can run")
            arguments = _arguments(parsers[command], step, path.parent, written)
            options = parsers[command].parse_args(arguments)
            if output := getattr(options, "output", None):
                refuse_overwriting(output, [path], "output")
            parsed.append((title, options))
        except QsrrError as error:
            raise QsrrError(f"{path}, step {number}: {error}") from None
        written += [Path(str(step[key])) for key in _FILES_WRITTEN if key in step]
    return parsed


def _arguments(
    parser: ArgumentParser, step: dict[str, Any], folder: Path, written: list[Path]
) -> list[str]:
    actions = {action.dest: action for action in parser._actions if action.dest != "help"}
    given = {key.replace("-", "_"): value for key, value in step.items()}
    for key in given.keys() - actions.keys():
        raise QsrrError(f"'{key}' is no setting here; choose from {', '.join(actions)}")
    flags, positionals = [], []
    for key, action in actions.items():
        if key not in given:
            continue
        if action.nargs == 0:
            flags += _switch(action, given[key])
            continue
        texts = _texts(given[key])
        if key in FILES_READ:
            texts = [_beside_recipe(text, folder, written) for text in texts]
        if not action.option_strings:
            positionals += texts
        elif action.nargs is None and len(texts) > 1 and "Append" not in type(action).__name__:
            raise QsrrError(f"{key} takes one value")
        else:
            flags += [f"{action.option_strings[-1]}={text}" for text in texts]
    return [*flags, "--", *positionals] if positionals else flags


def _switch(action: Action, value: Any) -> list[str]:
    if not isinstance(value, bool):
        raise QsrrError(f"{action.dest} takes true or false")
    if value:
        return [action.option_strings[0]]
    return [action.option_strings[1]] if isinstance(action, BooleanOptionalAction) else []


def _texts(value: Any) -> list[str]:
    if isinstance(value, dict):
        return [f"{name}={':'.join(_texts(item))}" for name, item in value.items()]
    return [str(item) for item in value] if isinstance(value, list) else [str(value)]


def _beside_recipe(text: str, folder: Path, written: list[Path]) -> str:
    """An input is looked for beside the recipe first, unless an earlier step makes it."""
    if any(Path(text).is_relative_to(path) for path in written):
        return text
    if "*" in text and glob.glob(text, root_dir=folder):  # noqa: PTH207 - it may be absolute
        return str(folder / text)
    return str(folder / text) if os.path.exists(folder / text) else text  # noqa: PTH110 - never raises
