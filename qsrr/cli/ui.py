"""Browse the record of your trainings and fits in MLflow.

MLflow keeps the settings, errors and plots of each one. Its pages are served to this computer only.

  qsrr ui
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli.options import add


def configure(parser: ArgumentParser) -> None:
    add(parser, "--port N", "the port in MLflow's address", int, default=5000)


def run(options: Namespace) -> int:
    from qsrr.tracking.store import serve_ui

    return serve_ui(options.port)
