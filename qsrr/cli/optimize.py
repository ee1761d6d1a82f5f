"""Find the best method for a mixture, and the run to make next."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from qsrr.cli import options as shared
from qsrr.cli import separations
from qsrr.cli.printing import show_result


def _factor(text: str) -> dict[str, Any]:
    name, _, values = text.partition("=")
    if text.casefold() == "none":
        return {}
    if not values:
        raise ArgumentTypeError(f"'{text}' is not like ph=2.5:7 or modifier=acetonitrile,methanol")
    if name.strip().casefold() == "modifier":
        return {name: values.split(",")}
    return {name: [shared.number(one) for one in values.split(":")]}


def configure(parser: ArgumentParser) -> None:
    objectives = (
        "robust (default), resolution (the highest), time (the shortest run that reaches"
        " --resolution), or a response function"
    )
    parser.add_argument("--objective", default="robust", metavar="NAME", help=objectives)
    parser.add_argument(
        "--resolution", type=shared.number, default=1.5, metavar="RS", help="the goal (default 1.5)"
    )
    parser.add_argument(
        "--segments", type=int, metavar="N", help="0 is isocratic, 1 linear (default: up to 3)"
    )
    parser.add_argument(
        "--max-time",
        type=shared.number,
        default=30.0,
        metavar="MIN",
        help="for the last peak (default 30)",
    )
    parser.add_argument("--min-strength", metavar="X", help="default: the lowest measured")
    parser.add_argument("--max-strength", metavar="X", help="default: the highest measured")
    parser.add_argument(
        "--max-slope", type=shared.number, metavar="X_PER_MIN", help="in the model's unit"
    )
    varied = (
        "ph=LOW:HIGH, temperature=LOW:HIGH, modifier=A,B or none (default: what the runs varied)"
    )
    parser.add_argument(
        "--vary", type=_factor, nargs="+", action="extend", metavar="FACTOR", help=varied
    )
    listed = "rank these methods: method files, or a table with a row for each"
    parser.add_argument("--candidates", nargs="+", action="extend", metavar="FILE", help=listed)
    mapped = "a map over two of ph, temperature, gradient_time, start and end; repeatable"
    parser.add_argument("--map", action="append", dest="maps", metavar="X,Y", help=mapped)
    scenarios = "draws from the laws' uncertainty to optimise over"
    parser.add_argument("--scenarios", type=int, metavar="N", help=scenarios)
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the random seed")
    shared.add_tracking(parser)
    separations.add_separation(parser, "qsrr-optimum")


def run(options: Namespace) -> None:
    from dataclasses import fields

    from qsrr.api.separations import optimize
    from qsrr.workflows.separation.searching import Goal

    goal = shared.named(options, *(part.name for part in fields(Goal)))
    keywords = separations.keywords(options) | goal | shared.named(options, "candidates", "maps")
    keywords["vary"] = options.vary and shared.merged(options.vary)
    keywords["experiment"] = shared.experiment(options)
    show_result(optimize(options.model, options.input, **keywords), options)
