"""Serve the app on loopback."""

import os
import socket
import threading
import webbrowser
from contextlib import chdir, suppress
from importlib.resources import files
from pathlib import Path

import uvicorn
from shiny import App
from starlette.applications import Starlette
from starlette.routing import Mount
from threadpoolctl import threadpool_limits

from qsrr.app import project
from qsrr.app.guard import LOOPBACK, Guard
from qsrr.app.jobs import Jobs
from qsrr.app.links import Links
from qsrr.app.outcomes import notes_on_pages
from qsrr.app.settings import Settings
from qsrr.app.shell import Shell
from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.method.description import Method
from qsrr.method.file import TEMPLATE

_USUAL_PORT = 8750


def _listening(port: int | None) -> socket.socket:
    for one in (_USUAL_PORT, 0) if port is None else (port,):
        with suppress(OSError, OverflowError):
            return socket.create_server((LOOPBACK, one))
    raise QsrrError(f"port {port} is not free; choose another with --port")


def serve(folder: Path, port: int | None, opens_browser: bool) -> None:
    """Until interrupted."""
    if folder.exists() and not folder.is_dir():
        raise QsrrError(f"{folder} is a file; the app takes a project folder")
    os.environ["SHINY_OTEL_COLLECT"] = "none"
    with _listening(port) as listener:
        folder.mkdir(parents=True, exist_ok=True)
        with chdir(folder):
            _serve_here(listener, opens_browser)


def _serve_here(listener: socket.socket, opens_browser: bool) -> None:
    settings, port = Settings(), listener.getsockname()[1]
    if not Path(project.METHOD).exists():
        Method.read(TEMPLATE).save(project.METHOD)
    jobs = Jobs(settings)
    links = Links(jobs)
    shell = Shell(settings, jobs, links)
    assets = {
        "/static": Path(__file__).with_name("static"),
        "/plotly.min.js": Path(str(files("plotly"))) / "package_data" / "plotly.min.js",
    }
    pages = App(lambda _: shell.page(), shell.server, static_assets=assets)
    pages.sanitize_errors = True
    pages.sanitize_error_msg = "qsrr failed to show this; the terminal has the details."
    config = uvicorn.Config(
        Guard(Starlette(routes=[*links.routes(), Mount("/", pages)]), port, shell.scripts()),
        log_level="error",
        access_log=False,
        proxy_headers=False,
        ws_per_message_deflate=False,
        ws_ping_interval=None,  # a tab that sleeps keeps its place
        timeout_graceful_shutdown=2,
    )
    address = f"http://{LOOPBACK}:{port}/"
    note(f"qsrr is at {address}, and keeps your work in {Path.cwd()}. Ctrl+C stops it.")
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    try:
        # Idle threads of the linear algebra spin, on the cores that the browser needs.
        with notes_on_pages(), threadpool_limits(1):
            uvicorn.Server(config).run([listener])
    finally:
        jobs.stop()
