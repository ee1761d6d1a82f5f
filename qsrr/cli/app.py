"""Open qsrr in your browser.

The app runs on this computer only, and keeps your tables, methods and models in a project folder.
Ctrl+C stops it.

  qsrr app my-project
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from qsrr.cli.options import add, place


def configure(parser: ArgumentParser) -> None:
    text = "the project folder; a dot is the current folder"
    add(parser, "folder FOLDER", text, place, nargs="?", default=Path())
    add(parser, "--port N", "the port in the app's address (default: 8750, or a free one)", int)
    add(parser, "--no-browser", "print the app's address, and do not open the browser")


def run(options: Namespace) -> None:
    from qsrr.app.server import serve

    serve(options.folder, options.port, not options.no_browser)
