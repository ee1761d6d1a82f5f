"""Estimate reversed-phase retention from theory alone.

The theory of generalized charges needs no measurements, but it ignores polar interactions, and its
k is off by a factor of ten or more. For practical work, use `qsrr predict`. For naphthalene in
80 % acetonitrile:

  qsrr apriori c1ccc2ccccc2c1 --at 0.8
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli import streaming
from qsrr.cli.options import add, call, place


def configure(parser: ArgumentParser) -> None:
    text = "acetonitrile, methanol, thf, 2-propanol or a SMILES (default: the method's solvent, or"
    add(parser, "--modifier NAME", f"the organic solvent: {text} acetonitrile)")
    shared.add_constants(parser, "the method's, or 35")
    add(parser, "--fit FILE", "fit the constants to this table of smiles, phi and measured logk")
    add(parser, "--details", "add columns with the theory's intermediate quantities")
    add(parser, "--out DIR", "also save the model in this folder, for simulate and optimize", place)
    shared.add_tracking(parser)
    streaming.add_prediction(parser)


def run(options: Namespace) -> None:
    from qsrr.api.charges import theory_model

    given = shared.method(options)
    model, _ = call(theory_model, options, method=given)
    streaming.predict_with(model, options, given, options.fit is not None)
