"""Find the cheapest eluent of equal strength."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from qsrr.cli import options as shared
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    shared.add_named(
        parser,
        "--like",
        shared.named_numbers,
        "NAME=FRACTION",
        "the eluent to match; the rest is water",
    )
    parser.add_argument(
        "--strength", type=shared.number, metavar="PHI", help="the strength to reach instead"
    )
    shared.add_named(
        parser, "--price", shared.named_numbers, "NAME=USD", "for a litre; a SMILES adds a solvent"
    )
    shared.add_named(
        parser,
        "--bounds",
        shared.named_ranges,
        "NAME=LOW:HIGH",
        "the fraction allowed of a solvent or of water",
    )
    shared.add_constants(parser)
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw cost against strength, as .png or .svg"
    )
    shared.add_output(parser)


def run(options: Namespace) -> None:
    from qsrr.workflows.apriori import constants_with
    from qsrr.workflows.eluent import cheapest_eluent

    like, prices, bounds = map(shared.merged, (options.like, options.price, options.bounds))
    constants = constants_with(options.temperature, shared.merged(options.constant))
    show(cheapest_eluent(like, options.strength, prices, bounds, constants, options.plot), options)
