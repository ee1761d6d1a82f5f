"""Draw the chromatogram that a mixture would give under a method.

It lists each peak's retention time, width and resolution, and names the worst pair. For a mixture
that comes with qsrr as an example:

  qsrr simulate rp example:preservatives --method hplc.toml
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli import separations
from qsrr.cli.options import add, call
from qsrr.cli.printing import show_result


def configure(parser: ArgumentParser) -> None:
    add(parser, "--gradient PROGRAM", shared.PROGRAM_HELP)
    add(parser, "--at X", f"an isocratic composition instead, {shared.COMPOSITION}")
    separations.add_separation(parser, "qsrr-simulation")


def run(options: Namespace) -> None:
    from qsrr.api.separations import simulate

    show_result(call(simulate, options, data=options.input), options)
