"""Arguments of the commands that work through whole libraries."""

import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from qsrr.cli import options as shared
from qsrr.cli.options import add
from qsrr.cli.printing import print_json, print_table

if TYPE_CHECKING:
    from qsrr.api.batches import Delivery
    from qsrr.method.description import Method
    from qsrr.model import Model


def add_delivery(parser: ArgumentParser, also: str = "") -> None:
    shared.add_output(parser, also=also)
    parser.set_defaults(keeps_rows=True)
    add(parser, "--resume", "continue an interrupted command that wrote to the same -o FILE")
    add(parser, "--scheduler ADDRESS", "compute on a Dask cluster, such as tcp://HOST:8786")
    shared.add_table_options(parser)
    shared.add_resources(parser)


def delivery(options: Namespace) -> "Delivery":
    from qsrr.api.batches import Delivery

    return Delivery(
        options.output, options.resume, options.scheduler, None if options.json else print_table
    )


def add_prediction(parser: ArgumentParser, method_help: str = "") -> None:
    add(parser, "input INPUT", shared.INPUT_HELP)
    add(parser, "--at X[,X…]", f"isocratic compositions, {shared.COMPOSITION}", action="append")
    add(parser, "--gradient PROGRAM", f"{shared.PROGRAM_HELP}. May be repeated", action="append")
    shared.add_method(parser, method_help)
    add(parser, "--level P", "the confidence level of the intervals", shared.number, default=0.9)
    add_delivery(parser, also=". With .msp or .mgf, a spectral library is copied with times put in")
    group = parser.add_argument_group("for LC-MS identification software")
    add(group, "--replace-times", "also replace the measured times in a spectral library")
    text = "write a text library for MS-DIAL (.txt), a transition list for Skyline (.csv) or a .msp"
    add(group, "--format", text, choices=("msdial", "skyline", "msp"))
    add(group, "--adduct ION", "with --format, the adduct of rows that have none (default: [M+H]+)")


def predict_with(
    model: "Model", options: Namespace, given: "Method", is_second_table: bool = False
) -> None:
    from qsrr.api.batches import deliver
    from qsrr.api.identification import Export, choose_target, export_predictions
    from qsrr.prediction.request import Request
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
    request = Request(model.source, given, at, options.gradient, options.level)
    batch = prediction_batch(request, options.input, reading)
    if target is None:
        summary = deliver(batch, delivery(options), resources)
    else:
        stream = None if options.json else sys.stdout
        summary = export_predictions(target, batch, delivery(options), stream, resources)
    if options.json:
        print_json(summary)
