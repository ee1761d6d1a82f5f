"""Fit a retention model for each compound to your scouting runs.

A retention model says how a compound's retention factor k depends on %B or on a concentration. The
runs may be isocratic or gradients, and the compounds need no structures. Reversed-phase runs may
also differ in pH, temperature and modifier. Give the result to `qsrr simulate` or `qsrr optimize`.

  qsrr fit all-runs.csv --method hplc.toml --out my-mixture
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.destinations import model_folder
from qsrr.cli.options import add, call
from qsrr.cli.printing import show

_DATA = (
    "a table with a row for each compound in each run, such as name, gradient and rt_min; or with a"
    " row for each run, whose column file names the instrument's export"
)
_LAWS = (
    "the equation to fit: lss (linear solvent strength), adsorption, scott-kucera, quadratic,"
    " log-quadratic, mixed, neue-kuss, log-cubic, spline or pchip (default: qsrr chooses)"
)


def configure(parser: ArgumentParser) -> None:
    add(parser, "data DATA", _DATA)
    add(parser, "--law NAME", _LAWS)
    add(parser, "--gradients FILE", "a table of the programs that DATA's column gradient names")
    shared.add_method(parser, shared.METHOD_FILE_HELP)
    shared.add_peak_finding(parser)
    shared.add_output(parser)
    shared.add_model_folder(parser)


def run(options: Namespace) -> None:
    import pandas as pd

    from qsrr.api.fitting import fit

    model = call(fit, options, out=model_folder(options, options.data))
    show(pd.DataFrame(model.info["laws"]).filter(regex="^(?!q2_)"), model.info, options)
