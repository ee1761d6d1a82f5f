"""Arguments that several commands share, and how they reach the public functions."""

import math
import os
import re
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections.abc import Callable
from dataclasses import fields
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from qsrr.describing.pool import Resources
    from qsrr.method.description import Method
    from qsrr.tables.table import TableOptions

_Returned = TypeVar("_Returned")
SETS = (
    "descriptor sets, joined by +: pretrained, rdkit, mordred, rdkit3d, mordred3d, morgan, stereo,"
    " charges, koppel-palm, or columns:A,B for the columns A and B of your table"
)
MODELS = (
    "auto (a blend), ga-ann (a genetic algorithm with neural networks), gp (a Gaussian process),"
    " forest, networks, pls (partial least squares) or mlr (multiple linear regression)"
)
MEASURED_HELP = "a table with each compound's structure and retention, such as smiles and rt_min"
MODEL_HELP = "a saved model's folder, a name from `qsrr models` such as rp, or an MLflow URI"
INPUT_HELP = "a table or other file of structures, one SMILES, or - for standard input"
COMPOSITION = "as %B (40%), or in the model's unit: a volume fraction (0.4) or a concentration"
PROGRAM_HELP = (
    "a gradient as points of minutes:composition, or a file of gradients. 0:5%,20:95% runs from 5"
    " to 95 %B in 20 min; without %, the compositions are in the model's unit"
)
METHOD_FILE_HELP = (
    ". A column method_file in the table gives each row its own method file instead, as a path"
    " from the table's folder"
)
_COLUMNS = {
    "structure": "structures",
    "name": "compounds' names",
    "retention": "retention",
    "strength": "%B or concentration",
    "t0": "hold-up times",
}


def add(parser: _ActionsContainer, usage: str, text: str, kind: Any = None, **more: Any) -> None:
    """Declare an argument as its help shows it: ``--cv N``, or ``--cap`` for a switch.

    A positional one has its name first: ``data FILE``. The help gains the default, if there is one.
    """
    name, _, metavar = usage.partition(" ")
    if metavar:
        more |= {"metavar": metavar, "type": kind}
    elif "choices" not in more:
        more.setdefault("action", "store_true")
    if (default := more.get("default")) not in (None, [], {}):
        text += f" (default: {default:g})" if kind is number else f" (default: {default})"
    parser.add_argument(name, help=text.replace("%", "%%"), **more)


def add_list(parser: ArgumentParser, usage: str, text: str, **more: Any) -> None:
    add(parser, usage, text, nargs="+", action="extend", **more)


class Merge(Action):
    """Gathers ``NAME=VALUE`` entries in one dict."""

    def __call__(self, parser: Any, options: Namespace, entries: Any, flag: Any = None) -> None:
        given = [getattr(options, self.dest) or {}, *entries]
        setattr(options, self.dest, {name: one[name] for one in given for name in one})


def add_named(parser: ArgumentParser, usage: str, text: str) -> None:
    kind = named_ranges if usage.endswith("LOW:HIGH") else named_numbers
    add(parser, usage, text, kind, nargs="+", action=Merge, default={})


def call(job: Callable[..., _Returned], options: Namespace, **own: Any) -> _Returned:
    """Each of the job's parameters gets the argument of the same name, unless it is in `own`."""
    parameters = signature(job).parameters
    grouped = {"experiment": experiment, "table_options": table_options, "resources": resources}
    given = vars(options) | {name: grouped[name](options) for name in grouped if name in parameters}
    return job(**{name: given[name] for name in parameters if name in given} | own)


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


def listed(entries: list[str] | None) -> list[str]:
    return [part.strip() for entry in entries or [] for part in entry.split(",") if part.strip()]


def add_table_options(parser: ArgumentParser, with_columns: bool = True) -> None:
    group = parser.add_argument_group("reading the table, if qsrr does not read it as you meant")
    add(group, "--sheet NAME", "the sheet of an Excel workbook")
    add(group, "--encoding NAME", "the character encoding of a text file, such as cp1250")
    text = "what the retention is: log k, ln k, k, minutes, seconds or a retention index"
    add(group, "--retention-kind", text, choices=("logk", "ln_k", "k", "rt_min", "rt_s", "ri"))
    text = "use only the rows with this value, such as pH=2.5; may be repeated"
    add(group, "--where COLUMN=VALUE", text, action="append")
    text = "take rows as one method although they differ in this column; may be repeated"
    add(group, "--pool COLUMN", text, action="append")
    for role in _COLUMNS if with_columns else ["retention"]:
        add(group, f"--{role}-column HEADER", f"the header above the {_COLUMNS[role]}, or 'none'")
    if with_columns:
        text = "the unit of the table's eluent composition"
        add(group, "--strength-unit", text, choices=("fraction", "percent", "mM", "M"))


def table_options(options: Namespace) -> "TableOptions":
    from qsrr.tables.table import TableOptions

    return TableOptions(
        **{part.name: getattr(options, part.name, None) for part in fields(TableOptions)}
    )


def add_resources(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("computing")
    add(group, "--workers N", "the number of processes (default: one for each core, up to 8)", int)
    add(group, "--time-limit S", "the seconds allowed for one molecule", number, default=20.0)
    add(group, "--no-cache", "compute all descriptors anew, and do not keep them for later")


def resources(options: Namespace) -> "Resources":
    from qsrr.describing.pool import Resources

    return Resources(options.workers, options.time_limit, not options.no_cache)


def add_tracking(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("keeping a record in MLflow, which `qsrr ui` shows")
    add(group, "--experiment NAME", "the MLflow experiment to record it under", default="qsrr")
    add(group, "--no-tracking", "keep no record")


def experiment(options: Namespace) -> str | None:
    return None if options.no_tracking else options.experiment


def add_times(parser: ArgumentParser, with_dwell: bool = True) -> None:
    add(parser, "--t0 MIN", "the column's hold-up (dead) time, in minutes", number)
    if with_dwell:
        add(parser, "--dwell MIN", "the dwell time (gradient delay), in minutes", number)


def add_method(parser: ArgumentParser, also: str = "", with_dwell: bool = True) -> None:
    text = "a method file, with the column, eluents, flow and program; `qsrr method` writes one"
    add(parser, "--method FILE", text + also)
    add_times(parser, with_dwell)


def method(options: Namespace) -> "Method":
    from qsrr.method.choice import choose_method

    has_own = bool(options.gradient or getattr(options, "at", None))
    return choose_method(options.method, **named(options, "t0", "dwell"), has_own_program=has_own)


def add_fallback(parser: ArgumentParser) -> None:
    add(parser, "--fallback MODEL", "a second model, such as rp, for compounds that MODEL lacks")


def add_seed(parser: ArgumentParser) -> None:
    add(parser, "--seed N", "the random seed; the same seed gives the same result", int, default=0)


def add_validation(parser: ArgumentParser) -> None:
    add(parser, "--cv N", "the number of folds in the cross-validation; 0 skips it", int, default=5)
    text = "how compounds go into folds; scaffold and cluster keep similar structures together"
    add(parser, "--split", text, choices=("random", "scaffold", "cluster"), default="random")
    add_seed(parser)


def add_model_folder(parser: ArgumentParser) -> None:
    text = "the folder for the model and its report (default: data-model for data.csv)"
    add(parser, "--out DIR", text, place)
    add_tracking(parser)
    add_table_options(parser)
    add_resources(parser)


def add_report_folder(parser: ArgumentParser, default: str) -> None:
    add(parser, "--out DIR", "the folder for the report and tables", place, default=Path(default))


def add_output(parser: ArgumentParser, gives_method: bool = False, also: str = "") -> None:
    also = ", or the method to a .toml file" if gives_method else also
    text = f"write the table to a .csv, .xlsx or .parquet file{also}"
    parser.add_argument("-o", "--output", type=place, metavar="FILE", help=text)
    parser.set_defaults(gives_method=gives_method)


def add_peak_finding(parser: ArgumentParser) -> None:
    add(parser, "--channel NAME", "the detector, wavelength or sample, if a file holds several")
    text = "what a table's peak widths are, if its header does not say: at the base, at half height"
    add(parser, "--width-kind", f"{text}, or σ", choices=("base", "half", "sigma"))
    text = "the smallest peak to find, as a fraction of the tallest peak's height"
    add(parser, "--prominence FRACTION", text, number, default=0.01)


def add_weights(parser: ArgumentParser) -> None:
    text = "a constant of the response functions that score a chromatogram, such as t_max=20 (min)"
    add_named(parser, "--weight NAME=VALUE", text)
    add(parser, "--cap", "score no resolution above the constant r_goal, which is normally 1.5")


def add_constants(parser: ArgumentParser, usual: str = "35") -> None:
    add(parser, "--temperature CELSIUS", f"the temperature in °C (default: {usual})", number)
    names = "capacity, porosity, surface_energy, pair_energy, offset or theta"
    add_named(parser, "--constant NAME=VALUE", f"change a constant of the theory: {names}")
