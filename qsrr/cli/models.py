"""List the bundled models."""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    shared.add_output(parser)


def run(options: Namespace) -> None:
    from qsrr.workflows.load import list_bundled

    show(list_bundled(), options)
