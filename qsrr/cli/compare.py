"""Rank descriptor sets and models on identical folds."""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help="structures with their retention")
    parser.add_argument(
        "--descriptors",
        action="append",
        metavar="SET[+SET…]",
        help=f"repeat for each; of {shared.SETS}",
    )
    parser.add_argument(
        "--model", nargs="+", action="extend", metavar="NAME", help=f"any of {shared.MODELS}"
    )
    shared.add_validation(parser)
    shared.add_method(parser)
    shared.add_times(parser, with_dwell=False)
    shared.add_output(parser)
    parser.add_argument(
        "--out", type=shared.place, metavar="DIR", help="also write the report and the predictions"
    )
    shared.add_tracking(parser)
    shared.add_table_options(parser)
    shared.add_resources(parser)


def run(options: Namespace) -> None:
    from qsrr.api.training import compare
    from qsrr.describing.features import DEFAULT_DESCRIPTORS

    ranking = compare(
        options.data,
        descriptors=options.descriptors or DEFAULT_DESCRIPTORS,
        models=shared.listed(options.model) or "auto",
        **shared.named(options, "method", "cv", "split", "t0", "seed", "out"),
        **shared.common_arguments(options),
    )
    show(ranking, {"ranking": ranking}, options)
