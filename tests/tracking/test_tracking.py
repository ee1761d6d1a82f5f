import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path
from urllib.parse import quote

import pandas as pd
import pytest
import synthetic

import qsrr

FLAGS = "--descriptors", "rdkit", "--model", "mlr", "--cv", "2"


def client():
    from mlflow import MlflowClient

    return MlflowClient(f"sqlite:///{quote(Path('mlruns/mlflow.db').resolve().as_posix())}")


def all_runs():
    return client().search_runs([client().get_experiment_by_name("qsrr").experiment_id])


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_runs_models_and_the_interface(run, monkeypatch, tmp_path, tmp_path_factory):
    import mlflow

    folder = tmp_path / "30%ACN #2, why? Кофеїн"
    folder.mkdir()
    monkeypatch.chdir(folder)
    synthetic.at_levels().to_csv("in.csv", index=False)
    ranking = run("compare", "in.csv", *FLAGS, "--descriptors", "charges", "--t0", 1).table
    best, other = (client().get_run(run_id) for run_id in ranking["run_id"])
    assert best.data.tags["mlflow.parentRunId"] == other.data.tags["mlflow.parentRunId"]
    assert best.data.metrics["cv_rmsep"] == pytest.approx(ranking["rmsep"][0], abs=1e-4)
    assert len(best.data.params["data_sha256"]) == 64
    assert "rdkit:" in best.data.params["selected_descriptors"]
    assert {"report.html", "plots", "model"} <= {
        one.path for one in client().list_artifacts(best.info.run_id)
    }

    structures = pd.DataFrame({"smiles": ["CCc1ccccc1"]})
    expected = qsrr.load(f"runs:/{best.info.run_id}/model").predict(
        structures, gradient="0:0.2,9:0.8"
    )
    copy = str(tmp_path_factory.mktemp("served"))  # MLflow's loader misreads a path with %
    served = mlflow.pyfunc.load_model(f"{best.info.artifact_uri}/model", dst_path=copy)
    assert served.predict(structures, params={"gradient": "0:0.2,9:0.8"}).equals(expected)
    assert "cannot fetch" in run("predict", "runs:/0000/model", "CCO").error

    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(mlflow.MlflowClient, "log_artifacts", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run("fit", "example:olanzapine_hilic")
    assert sorted(one.info.status for one in all_runs()) == ["FINISHED"] * 3 + ["KILLED"]

    port = free_port()
    with subprocess.Popen([sys.executable, "-m", "qsrr", "ui", "--port", str(port)]) as server:
        try:
            address = f"http://127.0.0.1:{port}/api/2.0/mlflow/runs/get?run_id={best.info.run_id}"
            assert b"cv_rmsep" in fetch_when_up(address)
            report = f"get-artifact?path=report.html&run_uuid={best.info.run_id}"
            assert b"<html" in fetch_when_up(f"http://127.0.0.1:{port}/{report}")
        finally:
            server.terminate()
    assert list(tmp_path.iterdir()) == [folder]


def fetch_when_up(address):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(360):
        try:
            return direct.open(address, timeout=20).read()
        except OSError:
            time.sleep(0.5)
    raise TimeoutError(address)


def test_two_trainings_share_a_new_store_and_cache(tmp_path):
    synthetic.fixed_method().to_csv("in.csv", index=False)
    command = [sys.executable, "-m", "qsrr", "train", "in.csv", *FLAGS, "--workers=1", "--out"]
    environment = {**os.environ, "QSRR_CACHE_DIR": str(tmp_path / "cache")}
    trainings = [subprocess.Popen([*command, out], env=environment) for out in "ab"]
    assert [training.wait() for training in trainings] == [0, 0]
    assert [one.info.status for one in all_runs()] == ["FINISHED"] * 2
    assert Path("a/model.json").read_bytes() == Path("b/model.json").read_bytes()


def test_an_unreachable_server_never_costs_the_model(run, monkeypatch):
    synthetic.fixed_method().to_csv("in.csv", index=False)
    with socket.socket() as closed:  # ours, bound but not listening
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{closed.getsockname()[1]}")
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        result = run("train", "in.csv", *FLAGS, "--out", "m", "--json")
    assert result.json["run_id"] is None
    assert "not recorded in MLflow" in result.err
    assert qsrr.load("m").predict("CCO")["status"][0] == "ok"
