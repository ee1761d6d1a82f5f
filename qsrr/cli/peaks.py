"""Find the peaks in an instrument's export, and draw them."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from qsrr.cli import options as shared
from qsrr.cli.printing import show_result


def configure(parser: ArgumentParser) -> None:
    kinds = (
        "a text export of Empower, Chromeleon, LabSolutions or ChemStation; ANDI; or two columns"
    )
    parser.add_argument("data", metavar="FILE", help=kinds)
    shared.add_peak_finding(parser)
    parser.add_argument(
        "--out",
        type=shared.place,
        default=Path("qsrr-peaks"),
        metavar="DIR",
        help="for the picture (default qsrr-peaks)",
    )
    shared.add_output(parser)
    shared.add_table_options(parser, with_columns=False)


def run(options: Namespace) -> None:
    from qsrr.api.peaks import peaks

    keywords = shared.named(options, "channel", "prominence", "width_kind", "out")
    show_result(
        peaks(options.data, table_options=shared.table_options(options), **keywords), options
    )
