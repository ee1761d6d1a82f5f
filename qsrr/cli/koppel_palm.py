"""Fit the Koppel–Palm or Abraham solvation equation.

The logarithm of the retention is fitted as a sum of the solutes' physical properties. This suits
small volatile solutes, above all in gas chromatography. For a table that comes with qsrr:

  qsrr koppel-palm example:gc_retention_volumes --target v_carbowax20m
"""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from qsrr.cli import options as shared
from qsrr.cli.destinations import model_folder
from qsrr.cli.options import add, add_list, call, number
from qsrr.cli.printing import show_result

_TERMS = (
    "the terms to fit: f_n2 (from the refractive index), f_eps (from the permittivity), basicity,"
    " et30, dh_vap, molar_volume, delta2 (Hildebrand's δ²), or your own columns, such as E,S,A,B,V"
)


def configure(parser: ArgumentParser) -> None:
    add(parser, "data DATA", "a table of compounds with their retention and any known properties")
    add(parser, "--target COLUMN", "the header above the retention", required=True)
    add_list(parser, "--terms TERM", _TERMS)
    text = "the terms without --terms: extended has ΔHvap and the molar volume, and classic has δ²"
    add(parser, "--equation", text, choices=("extended", "classic"), default="extended")
    add_list(parser, "--exclude NAME", "the compounds to leave out", default=[])
    text = "drop outliers and then insignificant terms, one by one (default: on without --terms)"
    add(parser, "--stepwise", text, action=BooleanOptionalAction)
    add(parser, "--min-r R", "the correlation that --stepwise aims for", number, default=0.95)
    add(parser, "--max-outliers N", "the most compounds that --stepwise may drop", int, default=3)
    add(parser, "--no-log", "fit the retention itself, not its logarithm")
    add(parser, "--chemicals", "also look properties up in the Python package chemicals")
    add(parser, "--estimate-blanks", "estimate empty cells in your columns of properties")
    shared.add_output(parser)
    shared.add_model_folder(parser)


def run(options: Namespace) -> None:
    from qsrr.api.equations import koppel_palm

    terms, folder = shared.listed(options.terms), model_folder(options, options.data)
    show_result(call(koppel_palm, options, terms=terms, out=folder), options)
