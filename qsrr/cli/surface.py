"""Find the best conditions from the results of a designed experiment.

It fits a quadratic response surface, draws its contours, and gives the optimum within the region
that the runs cover. DATA may be what `qsrr score` has written:

  qsrr surface scored.csv --response dose --factors acetonitrile,ph,buffer
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.options import add, add_list, call
from qsrr.cli.printing import show_result


def configure(parser: ArgumentParser) -> None:
    add(parser, "data DATA", "a table with a row for each run: its conditions and its result")
    add(parser, "--response COLUMN", "the header above the result to optimise", required=True)
    add_list(parser, "--factors COLUMN", "the headers above what was varied", required=True)
    text = "whether a high or a low result is best; not needed for the scores of `qsrr score`"
    add(parser, "--goal", text, choices=("max", "min"))
    shared.add_report_folder(parser, "qsrr-surface")
    shared.add_output(parser)
    shared.add_table_options(parser, with_columns=False)


def run(options: Namespace) -> None:
    from qsrr.api.responses import surface

    show_result(call(surface, options, factors=shared.listed(options.factors)), options)
