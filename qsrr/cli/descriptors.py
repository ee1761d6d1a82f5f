"""Compute descriptors for a list of structures."""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli import streaming
from qsrr.cli.printing import print_json


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help=shared.INPUT_HELP)
    parser.add_argument(
        "--descriptors",
        default="rdkit",
        metavar="SET[+SET…]",
        help=f"of {shared.SETS} (default rdkit)",
    )
    streaming.add_delivery(parser)


def run(options: Namespace) -> None:
    from qsrr.workflows.libraries import describe_library

    reading = shared.table_options(options), shared.resources(options)
    summary = describe_library(
        options.input, options.descriptors, *reading, streaming.delivery(options)
    )
    if options.json:
        print_json(summary)
