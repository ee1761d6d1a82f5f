"""Train a model on compounds that you have measured, to predict others.

You need ten compounds or more. With a reversed-phase --method any number will do, because training
then starts from rp, the model that comes with qsrr. The folder's report.html shows how well
compounds are predicted that were left out of the training.

  qsrr train measured.csv --out my-model
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.destinations import model_folder
from qsrr.cli.options import add, call
from qsrr.cli.printing import show_metrics

_DESCRIPTORS = "default: pretrained+rdkit+morgan+stereo; without pretrained for ga-ann and mlr"
_CURVES = (
    "how log k is joined between isocratic compositions: monotone (a smooth curve), or a line or"
    " parabola through a separate model for each composition. filtered-line and filtered-parabola"
    " first drop an implausible point"
)


def configure(parser: ArgumentParser) -> None:
    add(parser, "data DATA", shared.MEASURED_HELP)
    add(parser, "--descriptors SET[+SET…]", f"{shared.SETS} ({_DESCRIPTORS})")
    add(parser, "--model NAME", f"the kind of regression: {shared.MODELS}", default="auto")
    add(parser, "--test FILE", "a table of other measured compounds, on which to test the model")
    shared.add_validation(parser)
    shared.add_method(parser, shared.METHOD_FILE_HELP, with_dwell=False)
    add(parser, "--from-scratch", "learn from your table alone, and do not start from rp")
    add(parser, "--curve NAME", _CURVES, default="monotone")
    text = "how many descriptors the genetic algorithm picks for a subset (default: it chooses)"
    add(parser, "--subset-size N", text, int)
    add(parser, "--members N", "how many neural networks are averaged (default: up to 1000)", int)
    text = "also train N times on shuffled retention (y-scrambling), to see what chance achieves"
    add(parser, "--scramble N", text, int, default=0)
    shared.add_model_folder(parser)


def run(options: Namespace) -> None:
    from qsrr.api.training import train

    show_metrics(call(train, options, out=model_folder(options, options.data)), options)
