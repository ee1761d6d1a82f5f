"""Find the peaks in an instrument's export, and draw them."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from qsrr.cli import options as shared
from qsrr.cli.printing import show_result


def configure(parser: ArgumentParser) -> None:
    kinds = (
        "mzML or ANDI (.cdf); Agilent's .D folders and .ch, .uv, .ms or .dx files; a Waters .raw"
        " folder; a text export or report of Empower, Chromeleon, LabSolutions, ChemStation,"
        " MassHunter or MassLynx; columns of time and signal; or a peak table"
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
