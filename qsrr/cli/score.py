"""Rank measured chromatograms under every response function."""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        help="peak tables, tables of resolutions, detector traces or instruments' exports",
    )
    shared.add_times(parser, with_dwell=False)
    parser.add_argument(
        "--peaks", type=int, metavar="N", help="peaks expected (default: the most in any run)"
    )
    parser.add_argument(
        "--plates",
        type=shared.number,
        metavar="N",
        help="gives isocratic widths where a table has none",
    )
    shared.add_peak_finding(parser)
    shared.add_weights(parser)
    shared.add_output(parser)
    shared.add_table_options(parser, with_columns=False)


def run(options: Namespace) -> None:
    from qsrr.api.responses import score

    runs = score(
        options.files,
        table_options=shared.table_options(options),
        **shared.named(options, "t0", "peaks", "plates", "width_kind", "prominence", "channel"),
        **shared.weights(options),
    )
    show(runs, {"runs": runs}, options)
