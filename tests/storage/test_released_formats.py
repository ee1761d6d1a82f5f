"""What users stored with a release opens, whole, and predicts the same."""

import gzip
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import qsrr
from qsrr.storage.folder import FORMAT_VERSION

FIXTURES = Path(__file__).parents[1] / "fixtures"
MODELS = sorted(FIXTURES.glob("model-*/*/model.json"))


def test_every_version_has_a_fixture():
    assert {path.parents[1].name for path in MODELS} == {
        f"model-{v + 1}" for v in range(FORMAT_VERSION)
    }


@pytest.mark.parametrize(
    "manifest", MODELS, ids=lambda path: f"{path.parents[1].name}-{path.parent.name}"
)
def test_saved_models_predict_as_they_did(manifest, caplog):
    expected = pd.read_csv(manifest.with_name("expected.csv"))
    result = qsrr.load(manifest.parent).predict(expected[["name", "smiles"]].drop_duplicates())
    columns = [name for name in expected if name.startswith("pred_") or name == "in_domain"]
    pd.testing.assert_frame_equal(result[columns], expected[columns], rtol=1e-3, atol=1e-3)
    assert "other values" not in caplog.text


def test_a_version_1_recipe(run):
    steps = run("run", FIXTURES / "recipe-1.toml", "--json").json["steps"]
    assert steps[1]["rows"] == 7
    assert steps[2]["cost_usd_per_litre"] == pytest.approx(81.5913, abs=1e-3)


def unpack_store():
    shutil.copytree(FIXTURES / "store-1", "mlruns")
    script = gzip.decompress(Path("mlruns/mlflow.sql.gz").read_bytes()).decode()
    with closing(sqlite3.connect("mlruns/mlflow.db")) as database:
        database.executescript(script.replace("{STORE}", Path("mlruns").resolve().as_uri()))
    return next(Path("mlruns/artifacts").iterdir()).name


def test_a_version_1_store_opens_and_takes_new_runs(run):
    import mlflow

    run_id = unpack_store()
    table = run("predict", f"runs:/{run_id}/model", "Olanzapine", "--at", 0.1).table
    assert table["pred_logk"][0] == pytest.approx((3.79539 - 1.6710857) / 2.302585, abs=1e-4)
    served = mlflow.pyfunc.load_model(f"mlruns/artifacts/{run_id}/artifacts/model")
    result = served.predict(pd.DataFrame({"name": ["Olanzapine"]}), params={"at": "0.1"})
    assert result["pred_logk"][0] == table["pred_logk"][0]
    assert run("fit", "example:olanzapine_hilic", "--json").json["run_id"]


def schema(path):
    with closing(sqlite3.connect(path)) as database:
        tables = database.execute("SELECT sql FROM sqlite_master").fetchall()
        return database.execute("SELECT * FROM alembic_version").fetchall(), sorted(tables, key=str)


def lose_a_table():
    """Go back to a schema that MLflow would migrate by itself on opening."""
    from alembic import command
    from mlflow.store.db.utils import _all_tables_exist, _get_alembic_config
    from sqlalchemy import create_engine

    uri = f"sqlite:///{Path('mlruns/mlflow.db').resolve()}"
    while _all_tables_exist(create_engine(uri)):
        command.downgrade(_get_alembic_config(uri), "-1")


@pytest.mark.parametrize("is_users_own", [False, True])
def test_a_store_with_an_older_schema_is_upgraded_and_backed_up(run, monkeypatch, is_users_own):
    run_id = unpack_store()
    lose_a_table()
    before = schema("mlruns/mlflow.db")
    if is_users_own:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{Path.cwd()}/mlruns/mlflow.db")
    for _ in range(2):
        result = run("predict", f"runs:/{run_id}/model", "Olanzapine", "--at", 0.1)
        assert result.table["status"][0] == "ok"
    (backup,) = Path("mlruns").glob("mlflow.before-*.db")
    assert schema(backup) == before != schema("mlruns/mlflow.db")


def test_a_version_1_method_is_migrated_whole():
    method = qsrr.load(FIXTURES / "model-1/calibrated").method
    assert method == qsrr.Method(t0_min=1.0, gradient="0:0.2,10:0.8")


def test_a_version_2_folder_keeps_every_part_of_its_method():
    assert qsrr.load(FIXTURES / "model-2/fitted").method == qsrr.Method.read(
        FIXTURES / "method-1.toml"
    )


def test_what_version_1_left_unsaid_or_misspelt_is_mended():
    from qsrr.storage.migrations import migrate

    protonated = {"$type": "FittedCompound", "smiles": "O[n+]1ccccc1"}
    info = {"$dict": {"settings": {"$dict": {"base": "rp-c18"}}}}
    tree = {"info": info, "knowledge": {"axis": {"name": "phi"}, "compounds": [protonated]}}
    migrate(tree, 1)
    assert tree["knowledge"]["axis"]["solvent"] == "acetonitrile"
    assert protonated["smiles"] == "[O-][n+]1ccccc1"


def test_a_stored_calibration_with_an_implausible_dwell_volume_warns(caplog):
    model = qsrr.load(FIXTURES / "model-2/from-rp")
    assert "dwell" not in caplog.text
    known = model.source.posterior
    runs = replace(known.runs, assumes_dwell=known.runs.times > 0)
    swollen = replace(known, runs=runs, instrument=np.array([0.0, 3.0]))
    replace(model, source=replace(model.source, posterior=swollen)).save("own")
    qsrr.load("own")
    assert "own: The model estimated a dwell" in caplog.text and "train again" in caplog.text
