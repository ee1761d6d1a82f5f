"""The store's SQLite file: create it, back it up, upgrade it and recover its runs."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from functools import cache
from importlib.metadata import version
from pathlib import Path

from qsrr.errors import QsrrError
from qsrr.feedback import counted, note, warn
from qsrr.files import atomic_file, unused_path
from qsrr.scratch import temporary_folder
from qsrr.tracking.addresses import path_in_uri, sqlite_uri

_RUNS = "SELECT run_uuid FROM runs"
_ARTIFACT_FOLDERS = "SELECT artifact_location FROM experiments WHERE experiment_id != 0"


def create_whole(database: Path) -> None:
    """A store whose creation was cut short could never be opened, so it is built aside."""
    from mlflow import MlflowClient

    with temporary_folder() as folder, atomic_file(database) as scratch:
        built = folder / database.name
        MlflowClient(sqlite_uri(built)).search_experiments(max_results=1)
        scratch.write_bytes(built.read_bytes())


def is_current(database: Path) -> bool:
    """Whether it has the installed MLflow's schema, or none yet."""
    return _values(database, "SELECT version_num FROM alembic_version") <= {_latest_schema()}


@cache
def _latest_schema() -> str:
    from mlflow.store.db.utils import _get_latest_schema_revision

    return _get_latest_schema_revision()


def upgrade(database: Path) -> None:
    """On a copy, so that a migration that fails changes nothing."""
    with temporary_folder() as folder:
        trial = folder / database.name
        _copy(database, trial)
        command = [sys.executable, "-m", "mlflow", "db", "upgrade", sqlite_uri(trial)]
        if subprocess.run(command, capture_output=True, check=False).returncode:
            raise QsrrError(f"{database} is from a newer MLflow, or damaged; upgrade MLflow")
        backup = unused_path(database.parent, _backup_stem(database), ".db")
        with atomic_file(backup) as scratch:
            _copy(database, scratch)
        _copy(trial, database)
    note(f"Upgraded the MLflow store for this MLflow; the old one is kept as {backup.name}.")


def back_up_once(database: Path) -> None:
    backup = database.with_name(f"{_backup_stem(database)}.db")
    if not backup.exists():
        with atomic_file(backup) as scratch:
            _copy(database, scratch)
        note(f"{database} is from another MLflow, which may change it; a copy is {backup.name}.")


def _backup_stem(database: Path) -> str:
    return f"{database.stem}.before-mlflow-{version('mlflow')}"


def recover_strays(database: Path) -> None:
    """qsrr 0.1.0 did not quote the path, so under ``30%ACN`` or ``why?`` it used another file.

    That file is copied only if all of it is this folder's and nothing here would be replaced.
    """
    stray = Path(path_in_uri(database.as_posix()))
    if stray == database:
        return
    try:
        theirs, folders = _values(stray, _RUNS), _values(stray, _ARTIFACT_FOLDERS)
    except (sqlite3.Error, OSError, ValueError):  # some other file of that name
        return
    ours, home = _values(database, _RUNS), (database.resolve().parent / "artifacts").as_uri()
    if theirs <= ours:
        return
    if folders == {home} and not ours:
        _copy(stray, database)
        note(f"Recovered {counted(len(theirs), 'MLflow run')} that an earlier qsrr put in {stray}.")
    elif home in folders or not ours:
        warn(
            f"An earlier qsrr may have put this folder's runs in {stray}. To use them, set "
            f"MLFLOW_TRACKING_URI to {sqlite_uri(stray)}"
        )


def _values(database: Path, query: str) -> set[str]:
    """A query's one column; empty if there is no such file or table."""
    if not database.is_file():
        return set()
    with closing(sqlite3.connect(database, timeout=60)) as connection:
        try:
            return {value for (value,) in connection.execute(query)}
        except sqlite3.OperationalError as error:
            if "no such table" not in str(error):
                raise
    return set()


def _copy(source: Path, target: Path) -> None:
    """In one transaction, and in place, as MLflow keeps the file open."""
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)
