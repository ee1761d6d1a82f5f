"""Open the store of runs, fetch from it and show it."""

import os
import socket
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from filelock import FileLock

from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.scratch import temporary_folder
from qsrr.tracking.addresses import database_path, file_uri, is_default_store, tracking_uri
from qsrr.tracking.database import back_up_once, create_whole, is_current, recover_strays, upgrade
from qsrr.tracking.tether import run_tethered

DEFAULT_EXPERIMENT = "qsrr"
_LOOPBACK = "127.0.0.1"


def _exclusive() -> AbstractContextManager[object]:
    """Two trainings that both create the store's tables would break each other."""
    database = database_path()
    if database is None:
        return nullcontext()
    database.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(f"{database}.lock", timeout=300)


def _client() -> Any:
    """Open the store. Its schema is looked at first, as MLflow may migrate it on opening."""
    from mlflow import MlflowClient

    database = database_path()
    if database is not None and is_default_store():
        recover_strays(database)
        if not is_current(database):
            upgrade(database)
    elif database is not None and not is_current(database):
        back_up_once(database)
    return MlflowClient(tracking_uri())


def open_experiment(name: str) -> tuple[Any, str]:
    """An MLflow client, and the experiment's id."""
    database = database_path()
    with _exclusive():
        if database is not None and not database.exists():
            create_whole(database)
        client = _client()
        experiment = client.get_experiment_by_name(name)
        if experiment is None:
            artifacts = file_uri(database.parent / "artifacts") if database else None
            kind = {"mlflow.experimentKind": "custom_model_development"}
            return client, client.create_experiment(name, artifacts, kind)
        if experiment.lifecycle_stage == "deleted":
            note(f"Restoring the deleted MLflow experiment '{name}' to record this run in it.")
            client.restore_experiment(experiment.experiment_id)
    return client, experiment.experiment_id


@contextmanager
def downloaded(uri: str) -> Iterator[Path]:
    """The files of a logged model. They are only copied: none of its code is run."""
    import mlflow

    if (database := database_path()) and not database.exists():
        raise QsrrError(f"cannot find {uri}: there is no MLflow store at {database}")
    before = os.environ.get("MLFLOW_TRACKING_URI")
    with temporary_folder() as folder:
        try:
            with _exclusive():
                _client()
            os.environ["MLFLOW_TRACKING_URI"] = tracking_uri()  # the model registry reads only this
            mlflow.artifacts.download_artifacts(uri, dst_path=str(folder))
        except Exception as error:  # MLflow passes on the errors of many back ends
            raise QsrrError(f"cannot fetch {uri}: {first_line(error)}") from error
        finally:
            if before is None:
                os.environ.pop("MLFLOW_TRACKING_URI", None)
        yield folder


def first_line(error: Exception) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0][:300]


def serve_ui(port: int) -> int:
    """Show the store on loopback until interrupted; returns the server's exit code."""
    uri, database = tracking_uri(), database_path()
    if uri.startswith("http"):
        note(f"Runs go to a tracking server; open {uri} in a browser.")
        return 0
    if database and not database.exists():
        raise QsrrError(
            f"there are no runs in {database.parent}; train a model in this folder first"
        )
    with socket.socket() as probe:
        if not 0 < port < 65536 or probe.connect_ex((_LOOPBACK, port)) == 0:
            raise QsrrError(f"port {port} is not free; choose another with --port")
    try:
        with _exclusive():
            experiment = _client().get_experiment_by_name(DEFAULT_EXPERIMENT)
    except Exception as error:  # MLflow passes on the errors of many back ends
        raise QsrrError(f"cannot open the MLflow store: {first_line(error)}") from error
    page = f"/#/experiments/{experiment.experiment_id}/runs" if experiment else ""
    note(f"Starting MLflow; open http://{_LOOPBACK}:{port}{page} (Ctrl+C stops it).")
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", uri]
    command += ["--host", _LOOPBACK, "--port", str(port), "--workers", "1"]
    command += ["--uvicorn-opts", "--log-level warning"]
    return run_tethered(command, {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", **os.environ})
