"""What a page links to: result files, drawings and MLflow."""

import re
import secrets
import socket
import threading
import time
from functools import lru_cache
from pathlib import Path
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from qsrr.app.commands import Command, flags
from qsrr.app.guard import LOOPBACK
from qsrr.app.jobs import Jobs
from qsrr.describing.pool import Resources, run_tasks
from qsrr.structures.depiction import Depict
from qsrr.tracking.addresses import tracking_uri

# A report in a model folder that came from elsewhere may hold anything.
_INERT = {
    "Content-Security-Policy": (
        "sandbox allow-downloads; default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    ),
    "Cache-Control": "no-store",
}
_MLFLOW = "mlflow"
_SECONDS_TO_START = 90


def drawing_link(smiles: str) -> str:
    return f"structure?smiles={quote(smiles, safe='')}"


def mlflow_link(run_id: str | None) -> str:
    return f"mlflow?run={run_id or ''}"


class Links:
    """Only a file that a page has offered is served; no address names a path."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs, self._starting, self._mlflow_port = jobs, threading.Lock(), 0
        self._tokens: dict[Path, str] = {}

    def to_file(self, path: str | Path) -> str:
        token = self._tokens.setdefault(Path(path), secrets.token_urlsafe(16))
        return f"files/{token}/{quote(Path(path).name)}"

    def routes(self) -> list[Route]:
        return [
            Route("/files/{token}/{name}", self._file),
            Route("/structure", _structure),
            Route("/mlflow", self._mlflow),
        ]

    def _file(self, request: Request) -> Response:
        offered = {token: path for path, token in self._tokens.copy().items()}
        path = offered.get(request.path_params["token"])
        if path is None or not path.is_file():
            return PlainTextResponse("This file is no longer there.", 404)
        is_shown = path.suffix in (".html", ".svg", ".png")
        return FileResponse(path, headers=_INERT, filename=None if is_shown else path.name)

    def _mlflow(self, request: Request) -> Response:
        """MLflow's own interface starts at the first click, and stops with the app."""
        run = request.query_params.get("run", "")
        page = f"/#/runs/{run}" if re.fullmatch("[0-9a-f]+", run) else "/"
        if tracking_uri().startswith("http"):
            return RedirectResponse(tracking_uri().rstrip("/") + page)
        with self._starting:
            if _MLFLOW not in self._jobs.latest or not self._jobs.latest[_MLFLOW].is_running:
                with socket.create_server((LOOPBACK, 0)) as probe:
                    self._mlflow_port = probe.getsockname()[1]
                self._jobs.start(_MLFLOW, Command(["ui"], [], flags(port=self._mlflow_port)))
        job = self._jobs.latest[_MLFLOW]
        deadline = time.monotonic() + _SECONDS_TO_START
        while job.is_running and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex((LOOPBACK, self._mlflow_port)) == 0:
                    return RedirectResponse(f"http://{LOOPBACK}:{self._mlflow_port}{page}")
            time.sleep(0.2)
        return PlainTextResponse(f"MLflow did not start: {job.error or 'try `qsrr ui`'}.", 503)


@lru_cache(maxsize=500)
def _drawing(smiles: str) -> bytes | None:
    resources = Resources()
    (drawn,) = run_tasks(Depict(), [smiles], resources.worker_count, resources.time_limit)
    return drawn if isinstance(drawn, bytes) else None


def _structure(request: Request) -> Response:
    if (drawn := _drawing(request.query_params.get("smiles", ""))) is None:
        return PlainTextResponse("This structure cannot be drawn.", 404)
    return Response(drawn, media_type="image/svg+xml", headers=_INERT)
