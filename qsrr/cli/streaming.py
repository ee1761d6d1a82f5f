"""Arguments of the commands that work through whole libraries."""

import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from qsrr.cli import options as shared
from qsrr.cli.printing import print_json, print_table

if TYPE_CHECKING:
    from qsrr.api.batches import Delivery
    from qsrr.method.description import Method
    from qsrr.model import Model


def add_delivery(parser: ArgumentParser, also: str = "") -> None:
    shared.add_output(parser, also=also)
    parser.set_defaults(keeps_rows=True)
    parser.add_argument(
        "--resume", action="store_true", help="go on with a stopped run to the same -o FILE"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    shared.add_table_options(parser)
    shared.add_resources(parser)


def delivery(options: Namespace) -> "Delivery":
    from qsrr.api.batches import Delivery

    return Delivery(
        options.output, options.resume, options.scheduler, None if options.json else print_table
    )


def add_prediction(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help=shared.INPUT_HELP)
    parser.add_argument(
        "--at", action="append", metavar="X[,X…]", help="isocratic strengths, in the model's unit"
    )
    parser.add_argument("--gradient", action="append", metavar="PROGRAM", help=shared.PROGRAM_HELP)
    shared.add_method(parser)
    shared.add_times(parser)
    parser.add_argument(
        "--level", type=shared.number, default=0.9, help="of the intervals (default 0.9)"
    )
    add_delivery(parser, also=", or an input library as .msp or .mgf")
    group = parser.add_argument_group(
        "identification", "-o FILE.msp or FILE.mgf copies such a library with predictions put in."
    )
    group.add_argument(
        "--replace-times", action="store_true", help="write over a library's measured times too"
    )
    group.add_argument(
        "--format",
        choices=("msdial", "skyline", "msp"),
        help="write MS-DIAL's text library (.txt), Skyline's transition list (.csv) or a new .msp",
    )
    group.add_argument(
        "--adduct", metavar="ION", help="for listed rows that state none (default [M+H]+)"
    )


def predict_with(
    model: "Model", options: Namespace, given: "Method", is_second_table: bool = False
) -> None:
    from qsrr.api.batches import deliver
    from qsrr.api.identification import Export, choose_target, export_predictions
    from qsrr.tables.picking import for_second_table
    from qsrr.tables.write import check_output
    from qsrr.workflows.batches import prediction_batch

    reading, resources = shared.table_options(options), shared.resources(options)
    reading = for_second_table(reading) if is_second_table else reading
    export = Export(options.format, options.adduct, options.replace_times)
    target = choose_target(export, options.input, reading, options.output, options.level, resources)
    if target is None and options.output is not None:
        check_output(options.output)
    at = ",".join(options.at) if options.at else None
    batch = prediction_batch(
        model.source, options.input, at, options.gradient, given, options.level, reading
    )
    if target is None:
        summary = deliver(batch, delivery(options), resources)
    else:
        stream = None if options.json else sys.stdout
        summary = export_predictions(target, batch, delivery(options), stream, resources)
    if options.json:
        print_json(summary)
