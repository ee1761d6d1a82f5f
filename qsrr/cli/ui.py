"""Open the MLflow interface on this computer only."""

from argparse import ArgumentParser, Namespace


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=5000, help="default: 5000")


def run(options: Namespace) -> int:
    from qsrr.tracking.store import serve_ui

    return serve_ui(options.port)
