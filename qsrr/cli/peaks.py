"""Find the peaks in a chromatogram from your instrument, and draw them.

It lists each peak's retention time and width at the base (4σ) in minutes, its height and its area.

  qsrr peaks export.txt -o peaks.xlsx
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.options import add, call
from qsrr.cli.printing import show_result


def configure(parser: ArgumentParser) -> None:
    kinds = (
        "mzML or ANDI (.cdf); Agilent's .D folders and .ch, .uv, .ms or .dx files; a Waters .raw"
        " folder; a text export or report of Empower, Chromeleon, LabSolutions, ChemStation,"
        " MassHunter or MassLynx; columns of time and signal; or a peak table"
    )
    add(parser, "data FILE", kinds)
    shared.add_peak_finding(parser)
    shared.add_report_folder(parser, "qsrr-peaks")
    shared.add_output(parser)
    shared.add_table_options(parser, with_columns=False)


def run(options: Namespace) -> None:
    from qsrr.api.peaks import peaks

    show_result(call(peaks, options), options)
