"""Find which descriptors and kind of regression suit your data.

Every combination is cross-validated on the same folds, and ranked by its prediction error (RMSEP).

  qsrr compare measured.csv --descriptors rdkit --model pls forest
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.options import add, add_list, call, place
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    add(parser, "data DATA", shared.MEASURED_HELP)
    text = f"{shared.SETS}. Repeat it for each choice (default: pretrained+rdkit+morgan+stereo)"
    add(parser, "--descriptors SET[+SET…]", text, action="append")
    add_list(parser, "--model NAME", f"the kinds of regression: {shared.MODELS} (default: auto)")
    shared.add_validation(parser)
    shared.add_method(parser, with_dwell=False)
    shared.add_output(parser)
    add(parser, "--out DIR", "also write a report and the predictions to this folder", place)
    shared.add_tracking(parser)
    shared.add_table_options(parser)
    shared.add_resources(parser)


def run(options: Namespace) -> None:
    from qsrr.api.training import compare
    from qsrr.describing.features import DEFAULT_DESCRIPTORS

    sets, models = options.descriptors or DEFAULT_DESCRIPTORS, shared.listed(options.model)
    ranking = call(compare, options, descriptors=sets, models=models or "auto")
    show(ranking, {"ranking": ranking}, options)
