"""Arguments that `simulate` and `optimize` share."""

from argparse import ArgumentParser

from qsrr.cli import options as shared
from qsrr.cli.options import add, number


def add_separation(parser: ArgumentParser, folder: str) -> None:
    add(parser, "model MODEL", shared.MODEL_HELP)
    text = "a table of the mixture's compounds (default: those of a model from `qsrr fit`)"
    add(parser, "input INPUT", text, nargs="?")
    shared.add_fallback(parser)
    shared.add_report_folder(parser, folder)
    shared.add_output(parser, gives_method=True)
    shared.add_method(parser)
    text = "the column's length and diameter in mm, such as 150x4.6; with --flow it gives t0"
    add(parser, "--column LxD", text, shared.dimensions)
    text = "the column's total porosity (default: that of the method or of rp, or else 0.65)"
    add(parser, "--porosity FRACTION", text, number)
    add(parser, "--flow ML_MIN", "the flow rate, in mL/min", number)
    add(parser, "--dwell-volume ML", "the dwell volume in mL; with --flow it gives --dwell", number)
    add(parser, "--plates N", "the plate number (default: the method's, or 10000)", number)
    add(parser, "--tailing T", "the USP tailing factor (default: 1, a symmetric peak)", number)
    shared.add_weights(parser)
    shared.add_table_options(parser)
    shared.add_resources(parser)
