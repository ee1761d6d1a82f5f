"""A disk cache of descriptor rows, keyed by structure and library version."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from qsrr.arrays import Floats
from qsrr.feedback import warn

_SECONDS_TO_WAIT = 60
_reported: set[Path] = set()


def cache_path() -> Path:
    folder = os.environ.get("QSRR_CACHE_DIR") or user_cache_path("qsrr", appauthor=False)
    return Path(folder) / "descriptors.db"


@contextmanager
def _database() -> Iterator[sqlite3.Connection]:
    cache_path().parent.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(cache_path(), timeout=_SECONDS_TO_WAIT)) as database, database:
        database.execute(
            "CREATE TABLE IF NOT EXISTS rows "
            "(version TEXT, smiles TEXT, row BLOB, PRIMARY KEY (version, smiles))"
        )
        yield database


@contextmanager
def _optional() -> Iterator[None]:
    """A cache that is full, locked or damaged costs time, never the result."""
    try:
        yield
    except (sqlite3.Error, OSError, ValueError) as error:
        if cache_path() not in _reported:
            _reported.add(cache_path())
            warn(f"Going on without the descriptor cache {cache_path()}: {error}.")


def cached_rows(version: str, structures: Sequence[str]) -> dict[str, Floats]:
    found: dict[str, Floats] = {}
    if not os.path.exists(cache_path()):  # noqa: PTH110 - unlike Path's, this never raises
        return found
    with _optional(), _database() as database:
        for smiles in structures:
            query = "SELECT row FROM rows WHERE version = ? AND smiles = ?"
            for (blob,) in database.execute(query, (version, smiles)):
                found[smiles] = np.frombuffer(blob, dtype="<f4")
    return found


def store_rows(version: str, rows: dict[str, Floats]) -> None:
    entries = [(version, smiles, row.astype("<f4").tobytes()) for smiles, row in rows.items()]
    with _optional(), _database() as database:
        database.executemany("INSERT OR REPLACE INTO rows VALUES (?, ?, ?)", entries)
