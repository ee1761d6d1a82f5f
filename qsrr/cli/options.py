"""Arguments that several commands share."""

import math
import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qsrr.describing.pool import Resources
    from qsrr.method.description import Method
    from qsrr.tables.table import TableOptions

SETS = (
    "pretrained, rdkit, mordred, rdkit3d, mordred3d, morgan, stereo, charges, koppel-palm,"
    " columns:A,B"
)
MODELS = "auto, ga-ann, gp, forest, networks, pls, mlr"
MODEL_HELP = "a model folder, a bundled model's name, or an MLflow URI"
INPUT_HELP = "a file, - for standard input, or one SMILES"
PROGRAM_HELP = "time:strength points such as 0:5,10:5,35:98, or a file of programs"


def number(text: str) -> float:
    try:
        value = float(text.replace(",", ".") if text.count(",") == 1 else text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ArgumentTypeError(f"'{text}' is not a number")
    return value


def place(text: str) -> Path:
    """Neither the shells of Windows nor a recipe expand ``~``."""
    return Path(os.path.expanduser(text))  # noqa: PTH111 - it leaves a name such as ~x.csv alone


def dimensions(text: str) -> tuple[float, float]:
    sizes = [number(part) for part in re.split("[xX×]", text)]
    if len(sizes) != 2 or min(sizes) <= 0:
        raise ArgumentTypeError(f"'{text}' is not length x diameter in mm, such as 150x4.6")
    return max(sizes), min(sizes)  # catalogues give them in either order


def named(options: Namespace, *names: str) -> dict[str, Any]:
    """Flags as the keywords of the same names."""
    return {name: getattr(options, name) for name in names}


def _assignments(text: str) -> list[tuple[str, str]]:
    """``a=1,b=2``. The last = splits each, since a SMILES may be the name."""
    pairs = [part.rpartition("=") for part in re.split(r",(?=[^,]*=)", text)]
    if not all(name for name, _, _ in pairs):
        raise ArgumentTypeError(f"'{text}' is not NAME=VALUE")
    return [(name.strip(), value) for name, _, value in pairs]


def named_numbers(text: str) -> dict[str, float]:
    return {name: number(value) for name, value in _assignments(text)}


def named_ranges(text: str) -> dict[str, tuple[float, float]]:
    pairs = {name: value.split(":") for name, value in _assignments(text)}
    if any(len(ends) != 2 for ends in pairs.values()):
        raise ArgumentTypeError(f"'{text}' is not NAME=LOW:HIGH")
    return {name: (number(low), number(high)) for name, (low, high) in pairs.items()}


def add_named(parser: ArgumentParser, flag: str, kind: Any, metavar: str, text: str) -> None:
    parser.add_argument(
        flag, type=kind, nargs="+", action="extend", default=[], metavar=metavar, help=text
    )


def merged(mappings: list[dict[str, Any]]) -> dict[str, Any]:
    return {name: value for mapping in mappings for name, value in mapping.items()}


def listed(entries: list[str] | None) -> list[str]:
    return [part.strip() for entry in entries or [] for part in entry.split(",") if part.strip()]


def add_table_options(parser: ArgumentParser, with_columns: bool = True) -> None:
    group = parser.add_argument_group("reading the table")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument("--encoding", metavar="NAME", help="a text file's code page, such as cp1250")
    kinds = ("logk", "ln_k", "k", "rt_min", "rt_s", "ri")
    group.add_argument("--retention-kind", choices=kinds, help="what the retention column holds")
    group.add_argument(
        "--where", action="append", metavar="COLUMN=VALUE", help="take only these rows; repeatable"
    )
    group.add_argument(
        "--pool", action="append", metavar="COLUMN", help="let this column differ within one method"
    )
    for role in (
        ("structure", "name", "retention", "strength", "t0") if with_columns else ("retention",)
    ):
        group.add_argument(f"--{role}-column", metavar="HEADER", help=f"the {role} column, or none")
    if with_columns:
        units = ("fraction", "percent", "mM", "M")
        group.add_argument("--strength-unit", choices=units, help="the unit of the eluent strength")


def table_options(options: Namespace) -> "TableOptions":
    from qsrr.tables.table import TableOptions

    return TableOptions(
        **{part.name: getattr(options, part.name, None) for part in fields(TableOptions)}
    )


def add_resources(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("computing")
    group.add_argument(
        "--workers", type=int, metavar="N", help="processes (default: the cores, up to 8)"
    )
    group.add_argument(
        "--time-limit",
        type=number,
        default=20.0,
        metavar="S",
        help="for each molecule (default 20)",
    )
    group.add_argument(
        "--no-cache", action="store_true", help="neither read nor fill the descriptor cache"
    )


def resources(options: Namespace) -> "Resources":
    from qsrr.describing.pool import Resources

    return Resources(options.workers, options.time_limit, not options.no_cache)


def add_tracking(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--experiment", default="qsrr", metavar="NAME", help="the MLflow experiment"
    )
    parser.add_argument("--no-tracking", action="store_true", help="record nothing in MLflow")


def experiment(options: Namespace) -> str | None:
    return None if options.no_tracking else options.experiment


def add_times(parser: ArgumentParser, with_dwell: bool = True) -> None:
    parser.add_argument("--t0", type=number, metavar="MIN", help="the column's hold-up time")
    if with_dwell:
        parser.add_argument("--dwell", type=number, metavar="MIN", help="the gradient's dwell time")


def add_method(parser: ArgumentParser) -> None:
    parser.add_argument("--method", metavar="FILE", help="a method file; `qsrr method` writes one")


def method(options: Namespace) -> "Method":
    from qsrr.method.choice import choose_method

    has_own = bool(options.gradient or options.at)
    return choose_method(
        options.method, t0=options.t0, dwell=options.dwell, has_own_program=has_own
    )


def add_validation(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--cv", type=int, default=5, metavar="N", help="folds, by compound (default 5; 0 skips)"
    )
    parser.add_argument(
        "--split",
        choices=("random", "scaffold", "cluster"),
        default="random",
        help="how folds are made",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the random seed")


def add_model_folder(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=place, metavar="DIR", help="the model folder (default: named after the table)"
    )
    add_tracking(parser)
    add_table_options(parser)
    add_resources(parser)


def add_output(parser: ArgumentParser, gives_method: bool = False, also: str = "") -> None:
    also = ", or the method as .toml" if gives_method else also
    text = f"write the table as .csv, .xlsx or .parquet{also}"
    parser.add_argument("-o", "--output", type=place, metavar="FILE", help=text)
    parser.set_defaults(gives_method=gives_method)


def add_peak_finding(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--channel", metavar="NAME", help="a detector, wavelength or sample of an instrument's file"
    )
    parser.add_argument(
        "--width-kind",
        choices=("base", "half", "sigma"),
        help="what a width column measures, where its header does not say",
    )
    prominence = "the smallest peak of a trace, as a share of the tallest (default 0.01)"
    parser.add_argument("--prominence", type=number, default=0.01, help=prominence)


def add_weights(parser: ArgumentParser) -> None:
    add_named(
        parser,
        "--weight",
        named_numbers,
        "NAME=VALUE",
        "a response function's constant, such as t_max=20",
    )
    parser.add_argument("--cap", action="store_true", help="cap each resolution at r_goal")


def weights(options: Namespace) -> dict[str, Any]:
    return {"weight": merged(options.weight), "cap": options.cap}


def common_arguments(options: Namespace) -> dict[str, Any]:
    """The keywords that every public job takes."""
    return {
        "experiment": experiment(options),
        "table_options": table_options(options),
        "resources": resources(options),
    }


def add_constants(parser: ArgumentParser) -> None:
    parser.add_argument("--temperature", type=number, metavar="CELSIUS", help="default: 35")
    names = "capacity, porosity, surface_energy, pair_energy, offset or theta"
    add_named(parser, "--constant", named_numbers, "NAME=VALUE", f"change {names}")
