"""Train on the bundled sugars and predict five others."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from qsrr.cli import options as shared
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, default=Path("qsrr-demo"), metavar="DIR", help="default: qsrr-demo"
    )
    shared.add_tracking(parser)
    shared.add_resources(parser)


def run(options: Namespace) -> None:
    from qsrr.workflows.demo import demo

    show(demo(options.out, shared.experiment(options), shared.resources(options)), options)
