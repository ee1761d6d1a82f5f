"""Where runs are kept: ``mlruns/`` under the current folder, or `MLFLOW_TRACKING_URI`."""

import os
import socket
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock

from qsrr.errors import QsrrError
from qsrr.files import atomic_file
from qsrr.notes import note

DEFAULT_EXPERIMENT = "qsrr"
_SQLITE = "sqlite:///"
_LOOPBACK = "127.0.0.1"


def tracking_uri() -> str:
    default = _SQLITE + (Path.cwd() / "mlruns" / "mlflow.db").as_posix()
    return os.environ.get("MLFLOW_TRACKING_URI") or default


def _database() -> Path | None:
    uri = tracking_uri()
    return Path(uri.removeprefix(_SQLITE)).resolve() if uri.startswith(_SQLITE) else None


def _exclusive() -> AbstractContextManager[object]:
    """Two trainings that both create the store's tables would break each other."""
    database = _database()
    if database is None:
        return nullcontext()
    database.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(f"{database}.lock", timeout=300)


def _copy_database(source: Path, target: Path) -> None:
    """In one transaction, and in place, as MLflow keeps the file open."""
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)


def _client() -> Any:
    """Open the store; the default one is first brought up to the installed MLflow's schema."""
    from mlflow import MlflowClient
    from mlflow.exceptions import MlflowException

    try:
        return MlflowClient(tracking_uri())
    except MlflowException as error:
        database = _database()
        is_ours = not os.environ.get("MLFLOW_TRACKING_URI")
        if database is None or not is_ours or "out-of-date database schema" not in str(error):
            raise
    backup = database.with_suffix(f".before-mlflow-{version('mlflow')}.db")
    with tempfile.TemporaryDirectory() as folder:
        trial = Path(folder) / database.name
        _copy_database(database, trial)
        upgrade = [sys.executable, "-m", "mlflow", "db", "upgrade", _SQLITE + trial.as_posix()]
        if subprocess.run(upgrade, capture_output=True, check=False).returncode:
            raise QsrrError(f"{database} is from a newer MLflow, or damaged; upgrade MLflow")
        _copy_database(database, backup)
        _copy_database(trial, database)
    note(f"Upgraded the MLflow store for this MLflow; the old one is kept as {backup.name}.")
    return MlflowClient(tracking_uri())


def open_experiment(name: str) -> tuple[Any, str]:
    """An MLflow client, and the experiment's id."""
    database = _database()
    with _exclusive():
        if database is not None and not database.exists():
            _create_whole(database)
        client = _client()
        experiment = client.get_experiment_by_name(name)
        if experiment is None:
            artifacts = (database.parent / "artifacts").as_uri() if database else None
            kind = {"mlflow.experimentKind": "custom_model_development"}
            return client, client.create_experiment(name, artifacts, kind)
        if experiment.lifecycle_stage == "deleted":
            note(f"Restoring the deleted MLflow experiment '{name}' to record this run in it.")
            client.restore_experiment(experiment.experiment_id)
    return client, experiment.experiment_id


def _create_whole(database: Path) -> None:
    """A store whose creation was cut short could never be opened, so it is built aside."""
    from mlflow import MlflowClient

    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        atomic_file(database) as scratch,
    ):
        built = Path(folder) / database.name
        MlflowClient(_SQLITE + built.as_posix()).search_experiments(max_results=1)
        scratch.write_bytes(built.read_bytes())


@contextmanager
def downloaded(uri: str) -> Iterator[Path]:
    """The files of a logged model. They are only copied: none of its code is run."""
    import mlflow

    if (database := _database()) and not database.exists():
        raise QsrrError(f"cannot find {uri}: there is no MLflow store at {database}")
    before = os.environ.get("MLFLOW_TRACKING_URI")
    with tempfile.TemporaryDirectory() as folder:
        try:
            with _exclusive():
                _client()
            os.environ["MLFLOW_TRACKING_URI"] = tracking_uri()  # the model registry reads only this
            mlflow.artifacts.download_artifacts(uri, dst_path=folder)
        except Exception as error:  # MLflow passes on the errors of many back ends
            raise QsrrError(f"cannot fetch {uri}: {first_line(error)}") from error
        finally:
            if before is None:
                os.environ.pop("MLFLOW_TRACKING_URI", None)
        yield Path(folder)


def first_line(error: Exception) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0][:300]


def serve_ui(port: int) -> int:
    """Show the store on loopback until interrupted; returns the server's exit code."""
    uri, database = tracking_uri(), _database()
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
    with subprocess.Popen(
        command, env={"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", **os.environ}
    ) as server:
        try:
            return server.wait()
        finally:
            server.terminate()
