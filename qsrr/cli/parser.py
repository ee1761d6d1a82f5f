"""The parser of all commands."""

import argparse
from functools import partial
from textwrap import wrap
from types import ModuleType
from typing import Any, NoReturn

from qsrr.cli import (
    app,
    apriori,
    calibrate,
    compare,
    demo,
    descriptors,
    eluent,
    fit,
    koppel_palm,
    method,
    models,
    move_library,
    optimize,
    peaks,
    plan,
    predict,
    score,
    simulate,
    surface,
    train,
    ui,
)
from qsrr.cli.outputs import check_outputs
from qsrr.errors import QsrrError
from qsrr.version import __version__

_COMMANDS = (
    *(app, demo, train, predict, compare, calibrate, move_library, models, descriptors, ui),
    *(method, peaks, fit, simulate, optimize, score, plan, surface, koppel_palm, apriori, eluent),
)
_INTRODUCTION = """Predict chromatographic retention from structure, and develop a separation.

To work in the browser, to see an example, or to learn more of one command:

  qsrr app
  qsrr demo
  qsrr predict --help"""


class _Layout(argparse.HelpFormatter):
    """Keeps paragraphs and examples, and leaves optional flags out of the usage line."""

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        parts = text.strip().split("\n\n")
        lines = ([one] if one[0] == " " else self._split_lines(one, width) for one in parts)
        return "\n\n".join(map("\n".join, lines))

    def _split_lines(self, text: str, width: int) -> list[str]:
        return wrap(text, width, break_on_hyphens=False)

    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: Any = None) -> None:
        shown = [one for one in actions if not one.option_strings]
        flags = [one for one in actions if one.option_strings and one.required]
        ending = [*(f"{one.option_strings[0]} {one.metavar}" for one in flags), "[options]"]
        super().add_usage(usage, [*shown, argparse.Action([], " ".join(ending))], groups, prefix)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviated flag that works today could become ambiguous in a later release.
        super().__init__(allow_abbrev=False, formatter_class=_Layout, **settings)

    def error(self, message: str) -> NoReturn:
        raise QsrrError(f"{message}; see `{self.prog} --help`")


def _run(module: ModuleType, options: argparse.Namespace) -> int | None:
    check_outputs(options)
    return module.run(options)


def command_parsers(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    return parser.get_default("parsers")


def build_parser(*more: ModuleType) -> argparse.ArgumentParser:
    """A command's help is its module's docstring, whose first line is its summary."""
    parser = _Parser(prog="qsrr", usage="qsrr COMMAND [options]", description=_INTRODUCTION)
    parser.add_argument("--version", action="version", version=f"qsrr {__version__}")
    commands = parser.add_subparsers(
        prog="qsrr", title="commands", metavar="COMMAND", required=True
    )
    for module in (*_COMMANDS, *more):
        name, text = module.__name__.rpartition(".")[2].replace("_", "-"), module.__doc__ or ""
        summary = text.partition("\n")[0].replace("%", "%%")
        command = commands.add_parser(name, help=summary, description=text)
        command.set_defaults(keeps_rows=False, gives_method=False, writes_libraries=False)
        module.configure(command)
        command.add_argument("--json", action="store_true", help="print a JSON summary for scripts")
        command.set_defaults(run=partial(_run, module))
    parser.set_defaults(parsers=commands.choices)
    return parser
