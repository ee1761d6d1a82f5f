"""The parser of all commands."""

import argparse
from functools import partial
from types import ModuleType
from typing import NoReturn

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
    *(app, demo, train, predict, compare, calibrate, models, descriptors, ui),
    *(method, peaks, fit, simulate, optimize, score, plan, surface, koppel_palm, apriori, eluent),
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise QsrrError(f"{message}; see `{self.prog} --help`")


def _run(module: ModuleType, options: argparse.Namespace) -> int | None:
    check_outputs(options)
    return module.run(options)


def command_parsers(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    return parser.get_default("parsers")


def build_parser(*more: ModuleType) -> argparse.ArgumentParser:
    description = "Predict chromatographic retention from structure, and optimise the gradient."
    parser = _Parser(prog="qsrr", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"qsrr {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (*_COMMANDS, *more):
        name = module.__name__.rpartition(".")[2].replace("_", "-")
        # An abbreviated flag that works today could become ambiguous in a later release.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        command.set_defaults(keeps_rows=False, gives_method=False)
        module.configure(command)
        command.add_argument("--json", action="store_true", help="print a summary for scripts")
        command.set_defaults(run=partial(_run, module))
    parser.set_defaults(parsers=commands.choices)
    return parser
