import io
import json
import os
import warnings
from dataclasses import dataclass

# Tests run side by side, and their matrices are small.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
# Importing matchms would compile for many seconds. Numba breaks if this changes once it is
# imported.
os.environ["NUMBA_DISABLE_JIT"] = "1"

import pandas as pd
import pytest
import shortcuts
import synthetic

import qsrr
import qsrr.tracking  # sets MLflow's environment before any test imports it
from qsrr.cli.main import collect_seldom, execute
from qsrr.tracking import database, store

collect_seldom()
shortcuts.for_every_test(setattr)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["QSRR_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))
    os.environ.pop("MLFLOW_TRACKING_URI", None)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def table(self):
        assert self.code == 0, self.err
        return pd.read_csv(io.StringIO(self.out), keep_default_na=False, na_values=[""])

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    @property
    def error(self):
        assert self.code == 2, self.out + self.err
        assert self.err.count("qsrr: error:") == 1
        return self.err.partition("qsrr: error:")[2]


@pytest.fixture
def run(capsys):
    def command(*arguments):
        capsys.readouterr()
        code = execute([str(argument) for argument in arguments])
        return Result(code, *capsys.readouterr())

    return command


@pytest.fixture(scope="session", autouse=True)
def create_store():
    """MLflow takes seconds to create its tables, so each later store is a copy of the first."""
    first = []

    def create(path):
        if first:
            path.write_bytes(first[0])
        else:
            with warnings.catch_warnings(action="ignore"):  # MLflow's, as when a run is recorded
                database.create_whole(path)
            first.append(path.read_bytes())

    store.create_whole = create
    return create


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory, create_store):
    """A folder to copy as `mlruns`, for other processes."""
    folder = tmp_path_factory.mktemp("store")
    create_store(folder / "mlflow.db")
    return folder


@pytest.fixture(scope="session")
def law_model(tmp_path_factory, private_cache):
    """The folder of a default model of ordinary small molecules, with laws in phi."""
    folder = tmp_path_factory.mktemp("models") / "laws"
    qsrr.train(synthetic.at_levels(), out=folder, cv=0, t0=1.0, members=12, experiment=None)
    return folder


@pytest.fixture(scope="session")
def time_model(tmp_path_factory, private_cache):
    """The folder of a quick model for one fixed method."""
    folder = tmp_path_factory.mktemp("models") / "times"
    table = synthetic.fixed_method()
    qsrr.train(table, out=folder, descriptors="rdkit", model="mlr", cv=0, experiment=None)
    return folder


@pytest.fixture(scope="session")
def olanzapine(tmp_path_factory, private_cache):
    folder = tmp_path_factory.mktemp("models") / "olanzapine"
    qsrr.fit("example:olanzapine_hilic", law="lss", t0=1.257, out=folder, experiment=None)
    return folder
