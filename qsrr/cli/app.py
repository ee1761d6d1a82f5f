"""Open qsrr in the browser, on this computer only."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from qsrr.cli import options as shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        metavar="FOLDER",
        nargs="?",
        type=shared.place,
        default=Path(),
        help="the project folder, which holds your work (default: the current one)",
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: 8750, or any that is free")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(options: Namespace) -> None:
    from qsrr.app.server import serve

    serve(options.folder, options.port, not options.no_browser)
