"""Compute molecular descriptors for a list of structures.

Descriptors are numbers that follow from a structure, such as its polar surface area. You need this
command only to use them elsewhere: training and prediction compute their own.

  qsrr descriptors new.csv --descriptors rdkit+morgan -o descriptors.csv
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli import streaming
from qsrr.cli.options import add
from qsrr.cli.printing import print_json


def configure(parser: ArgumentParser) -> None:
    add(parser, "input INPUT", shared.INPUT_HELP)
    add(parser, "--descriptors SET[+SET…]", shared.SETS, default="rdkit")
    streaming.add_delivery(parser)


def run(options: Namespace) -> None:
    from qsrr.api.batches import deliver
    from qsrr.describing.features import Features
    from qsrr.tables.write import check_output
    from qsrr.workflows.batches import descriptor_batch

    features = Features.parse(options.descriptors)
    if options.output is not None:
        check_output(options.output)
    batch = descriptor_batch(features, options.input, shared.table_options(options))
    summary = deliver(batch, streaming.delivery(options), shared.resources(options))
    if options.json:
        print_json(summary | {"descriptors": len(features.names)})
