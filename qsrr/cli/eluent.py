"""Find the cheapest reversed-phase eluent that elutes as strongly as yours.

It mixes water, acetonitrile, methanol, thf and 2-propanol by the theory of generalized charges.
The selectivity may change. To replace 80 % acetonitrile, with at least 10 % water:

  qsrr eluent --like acetonitrile=0.8 --bounds water=0.1:1
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.options import add, add_named, call, number, place
from qsrr.cli.printing import show_result
from qsrr.errors import QsrrError


def configure(parser: ArgumentParser) -> None:
    add_named(parser, "--like NAME=FRACTION", "your eluent, in volume fractions; the rest is water")
    text = "instead of --like, the elution strength φ′ to reach, on a scale relative to methanol"
    add(parser, "--strength PHI", text, number)
    text = "a solvent's price per litre (default: prices of 2018); a SMILES as NAME adds a solvent"
    add_named(parser, "--price NAME=USD", text)
    add_named(parser, "--bounds NAME=LOW:HIGH", "the volume fraction allowed of a solvent or water")
    shared.add_constants(parser)
    add(parser, "--plot FILE", "draw cost against elution strength in a .png or .svg file", place)
    shared.add_output(parser)


def run(options: Namespace) -> None:
    from qsrr.api.charges import eluent
    from qsrr.api.saving import save_figure

    plot = options.plot
    if plot is not None and plot.suffix.lower() not in (".png", ".svg"):
        raise QsrrError(f"the plot's name must end in .png or .svg, unlike {plot}")
    result = call(eluent, options)
    if plot is not None:
        save_figure(result.figures["cost"], plot)
    show_result(result, options)
