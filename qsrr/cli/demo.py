"""See an example of training and prediction, with no files of your own.

It trains on 24 sugars that were measured by anion exchange, and predicts five others.

  qsrr demo
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.options import call
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    shared.add_report_folder(parser, "qsrr-demo")
    shared.add_tracking(parser)
    shared.add_resources(parser)


def run(options: Namespace) -> None:
    from qsrr.api.demo import demo

    model, table = call(demo, options)
    shown = table.drop(columns=["smiles", "standard_smiles", "changes", "warning"])
    show(shown, model.info | {"predictions": table}, options)
