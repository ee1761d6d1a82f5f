"""Rank measured chromatograms by how well and how fast they separate.

Each run is scored by its critical resolution, and by the chromatographic response functions
berridge, glajch, dose, schlabach, morris, duarte, ncrf and ncrf2. For runs that come with qsrr:

  qsrr score example:response_hilic_runs --t0 1.48 -o scored.csv
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.options import add, call, number
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    text = "peak tables, tables of resolutions, detector traces or instruments' exports"
    add(parser, "files FILE", text, nargs="+")
    shared.add_times(parser, with_dwell=False)
    add(parser, "--peaks N", "the number of peaks to expect (default: the most in any run)", int)
    add(parser, "--plates N", "the plate number, for isocratic runs without peak widths", number)
    shared.add_peak_finding(parser)
    shared.add_weights(parser)
    shared.add_output(parser)
    shared.add_table_options(parser, with_columns=False)


def run(options: Namespace) -> None:
    from qsrr.api.responses import score

    runs = call(score, options, data=options.files)
    show(runs, {"runs": runs}, options)
