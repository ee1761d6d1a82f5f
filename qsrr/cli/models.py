"""List the ready-made models that come with qsrr.

Their names stand for MODEL in other commands. The model rp is for any reversed-phase method.

  qsrr models
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    shared.add_output(parser)


def run(options: Namespace) -> None:
    from qsrr.api.loading import list_bundled

    table = list_bundled()
    show(table, {"models": table}, options)
