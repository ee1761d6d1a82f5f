"""Find the method that best separates a mixture, and the run to make next.

It searches the gradient, and the pH, temperature and modifier if your scouting runs varied them.
The report gives the chance that all peaks are resolved. From structures alone that is often low,
so make the proposed run, add its times with `qsrr fit`, and optimise again. For an example mixture:

  qsrr optimize rp example:preservatives --method hplc.toml --max-time 20
"""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from qsrr.cli import options as shared
from qsrr.cli import separations
from qsrr.cli.options import add, add_list, call, number
from qsrr.cli.printing import show_result

_OBJECTIVES = (
    "what to look for: robust (a simple method that keeps the resolution despite small errors),"
    " resolution (the highest), time (the shortest run that reaches --resolution), or a response"
    " function that `qsrr score --help` lists"
)
_FACTORS = (
    "what to search besides the gradient, such as ph=2.5:7, temperature=25:45 (°C) or"
    " modifier=acetonitrile,methanol; or none (default: what the scouting runs varied)"
)


def _factor(text: str) -> dict[str, Any]:
    from qsrr.method.factors import FACTORS, NumericFactor, key_of

    name, _, values = text.partition("=")
    if text.casefold() == "none":
        return {}
    if not values:
        raise ArgumentTypeError(f"'{text}' is not like ph=2.5:7 or modifier=acetonitrile,methanol")
    if any(one.key == key_of(name) and not isinstance(one, NumericFactor) for one in FACTORS):
        return {name: values.split(",")}
    return {name: [shared.number(one) for one in values.split(":")]}


def configure(parser: ArgumentParser) -> None:
    add(parser, "--objective NAME", _OBJECTIVES, default="robust")
    add(parser, "--resolution RS", "the goal for the worst pair of peaks", number, default=1.5)
    add(parser, "--segments N", "the number of ramps; 0 is isocratic (default: up to 3)", int)
    add(parser, "--max-time MIN", "the limit for the last peak, in minutes", number, default=30.0)
    for end, word in (("min", "lowest"), ("max", "highest")):
        text = f"the {word} composition, {shared.COMPOSITION} (default: the {word} measured)"
        add(parser, f"--{end}-strength X", text)
    text = "the steepest ramp, in the model's unit per minute: 0.05 is 5 % of modifier a minute"
    add(parser, "--max-slope X_PER_MIN", text, number)
    add(parser, "--vary FACTOR", _FACTORS, _factor, nargs="+", action=shared.Merge)
    text = "rank your own methods instead: method files, or a table with a row for each method"
    add_list(parser, "--candidates FILE", text)
    text = "map the resolution over two of ph, temperature, gradient_time, start and end"
    add(parser, "--map X,Y", f"{text}; may be repeated", action="append", dest="maps")
    text = "how many random draws from the model's uncertainty judge a method (default: up to 54)"
    add(parser, "--scenarios N", text, int)
    shared.add_seed(parser)
    shared.add_tracking(parser)
    separations.add_separation(parser, "qsrr-optimum")


def run(options: Namespace) -> None:
    from qsrr.api.separations import optimize

    show_result(call(optimize, options, data=options.input), options)
