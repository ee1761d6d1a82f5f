import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic

import qsrr
from qsrr.prediction import by_method_file
from qsrr.workflows import batches

AWKWARD = Path(__file__).parents[1] / "data" / "awkward_structures.csv"


def test_awkward_structures_in_one_batch(run, law_model):
    table = run("predict", law_model, AWKWARD, "--at", 0.4, "--time-limit", 5).table
    twins = qsrr.load(law_model).predict(table["same_as"].fillna(""), at=0.4)
    for row, twin in zip(table.itertuples(), twins["pred_logk"], strict=True):
        refused = row.status != "ok"
        assert refused == np.isnan(row.pred_logk), row.case
        outcomes = {
            "same": row.pred_logk == pytest.approx(twin, abs=2e-4),
            "predicted": not refused,
            "refused": refused,
            "outside domain": not refused and not row.in_domain,
        }
        assert any(outcomes[word] for word in row.expect.split(" or ")), row.case
    assert table["changes"][0] == "removed [Na+]; neutralised"


def test_rows_keep_their_order_and_cells(run, law_model):
    Path("in.csv").write_text("name,SMILES,status\nNA,CCc1ccccc1,new\n001,nonsense,\n")
    result = run("predict", law_model, "in.csv", "--at", "0.3,0.5", "--gradient", "0:0.3")
    lines = result.out.splitlines()
    assert [line.split(",")[0] for line in lines[1:]] == ["NA"] * 3 + ["001"] * 3
    assert lines[0].startswith("name,SMILES,status_input,phi,gradient,pred_logk,pred_logk_lo")
    assert "3 of 6 rows refused" in result.err
    table = result.table.head(3)
    assert table["pred_rt_min"][0] == pytest.approx(1 + 10 ** table["pred_logk"][0], rel=1e-3)
    times = table[["pred_rt_min_lo", "pred_rt_min", "pred_rt_min_hi"]].to_numpy()
    assert times[2] == pytest.approx(times[0], abs=1e-3)
    assert (np.diff(times) > 0).all()


def test_an_inputs_own_conditions_apply_row_by_row(law_model):
    model = qsrr.load(law_model)
    Path("programs.csv").write_text("gradient,time_min,phi\nA,0,0.2\nA,10,0.8\n")
    own = {"phi": ["0.4", "", "", "40"], "gradient": ["", "A", "B", ""], "t0_min": [2, 3, 1, 1]}
    result = model.predict(pd.DataFrame({"smiles": "CCc1ccccc1", **own}), gradient="programs.csv")
    first = model.predict("CCc1ccccc1", at=0.4, t0=2)["pred_rt_min"][0]
    second = model.predict("CCc1ccccc1", gradient="0:0.2,10:0.8", t0=3)["pred_rt_min"][0]
    assert result["pred_rt_min"][:2].tolist() == pytest.approx([first, second], abs=1e-3)
    assert "'B' is not in" in result["status"][2]
    assert "impossible" in result["status"][3]


def test_only_the_models_own_strength_is_read_from_the_input(law_model):
    model, table = qsrr.load(law_model), pd.DataFrame({"smiles": ["CCO"], "Buffer (mM)": [20]})
    assert model.predict(table, at=0.4)["phi"][0] == 0.4
    in_percent = model.predict(table.assign(percent_b=40).drop(columns="Buffer (mM)"))
    assert in_percent["pred_logk"][0] == model.predict(table, at=0.4)["pred_logk"][0]


def test_flags_and_wider_intervals_away_from_the_data(law_model):
    model = qsrr.load(law_model)
    result = model.predict(["CCCCc1ccccc1", "OCC(O)C(O)C(O)CNCCN", "Brc1ccccc1"], at=0.4)
    widths = result["pred_logk_hi"] - result["pred_logk_lo"]
    assert result["in_domain"].tolist() == [True, False, False]
    assert widths[1] > 1.3 * widths[0]
    assert "no training compound has Br" in result["warning"][2]
    assert (
        model.predict("CCCCc1ccccc1", at=0.4, level=0.5)["pred_logk_hi"][0]
        < result["pred_logk_hi"][0]
    )
    late = model.predict("CCCCc1ccccc1", gradient="0:0.05,1:0.1").iloc[0]
    assert "not eluted" in late["warning"]
    assert "outside the measured range" in late["warning"]
    assert not late["in_domain"]


def test_unusable_requests(run, law_model, time_model):
    assert "fraction" in run("predict", law_model, "CCO", "--gradient", "0:0.05,20:95").error
    assert "fixed method" in run("predict", time_model, "CCO", "--at", 0.3).error
    assert "no row is usable" in run("predict", time_model, "caffeine").error
    assert "No such file" in run("predict", time_model, "missing.csv").error
    assert "rp-c18" in run("predict", "nowhere", "CCO").error
    assert "--help" in run("predict").error


def test_candidates_are_ranked_within_their_feature_across_chunks(run, time_model, monkeypatch):
    monkeypatch.setattr(batches, "CHUNK_ROWS", 2)
    truth = synthetic.fixed_method().iloc[[0, 14, 36]]
    table = (
        truth[["name", "rt_min"]]
        .rename(columns={"name": "feature"})
        .merge(truth[["name", "smiles"]], how="cross")
    )
    table.to_csv("in.csv", index=False)
    result = run("predict", time_model, "in.csv").table
    is_true = result["feature"] == result["name"]
    assert ((result["rank"] == 1) == is_true).all()
    assert result["rt_p_value"][~is_true].max() < 0.01
    assert result["rank"].tolist() == qsrr.load(time_model).predict(table)["rank"].tolist()


@pytest.mark.parametrize("ending", ["csv.gz", "xlsx", "parquet"])
def test_every_output_format_holds_the_same(run, time_model, monkeypatch, ending):
    monkeypatch.setattr(batches, "CHUNK_ROWS", 2)
    Path("in.smi").write_text("x\ny\nCCO a\nCCc1ccccc1 b\nCCCO c\n")
    printed = run("predict", time_model, "in.smi").table
    assert run("predict", time_model, "in.smi", "-o", f"out.{ending}").out == ""
    saved = {"csv.gz": pd.read_csv, "xlsx": pd.read_excel, "parquet": pd.read_parquet}[ending](
        f"out.{ending}"
    )
    pd.testing.assert_frame_equal(
        saved.filter(regex="pred|status"), printed.filter(regex="pred|status")
    )


def test_descriptors_command(run):
    table = run("descriptors", "CCO.Cl", "--descriptors", "rdkit+charges").table
    assert table.loc[0, ["rdkit:MolWt", "charges:sigma_electrons"]].tolist() == pytest.approx(
        [46.069, 16]
    )


def write_library(rows):
    structures = [
        "C" * (number % 7) + smiles for number, smiles in enumerate(synthetic.STRUCTURES * rows)
    ]
    pd.DataFrame({"smiles": structures[:rows], "id": range(rows)}).to_csv(
        "library.csv", index=False
    )


def test_a_stopped_run_leaves_no_output_and_resumes(run, time_model, monkeypatch):
    write_library(50)
    monkeypatch.setattr(batches, "CHUNK_ROWS", 10)
    expected, real = run("predict", time_model, "library.csv").out, by_method_file.predict_table

    def failing(model, table, **settings):
        if table.rows[0] > 30:
            raise OSError(28, "No space left on device")
        return real(model, table, **settings)

    with monkeypatch.context() as patch:
        patch.setattr(by_method_file, "predict_table", failing)
        assert "No space" in run("predict", time_model, "library.csv", "-o", "out.csv").error
    assert not Path("out.csv").exists()
    assert (
        "30 rows were already done"
        in run("predict", time_model, "library.csv", "-o", "out.csv", "--resume").err
    )
    assert Path("out.csv").read_text() == expected
    assert sorted(path.name for path in Path().iterdir()) == ["library.csv", "out.csv"]


def test_dask_gives_the_same_output_with_a_worker_killed_midway(run, time_model, monkeypatch):
    from distributed import Client, LocalCluster

    write_library(600)
    monkeypatch.setattr(batches, "CHUNK_ROWS", 20)
    expected, done_at_kill = run("predict", time_model, "library.csv").out, []

    def kill_midway(pid):
        deadline = time.monotonic() + 60
        while (
            len(parts := list(Path().glob(".out.csv.parts/[!.]*"))) < 4
            and time.monotonic() < deadline
        ):
            time.sleep(0.01)
        os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        done_at_kill.append(len(parts))

    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        killer = threading.Thread(target=kill_midway, args=[min(client.run(os.getpid).values())])
        killer.start()
        result = run(
            "predict",
            time_model,
            "library.csv",
            "-o",
            "out.csv",
            "--scheduler",
            cluster.scheduler_address,
        )
        killer.join()
    assert result.code == 0, result.err
    assert 4 <= done_at_kill[0] < 30
    assert Path("out.csv").read_text() == expected


def imported_by(*arguments, stdin=""):
    command = [sys.executable, "-X", "importtime", "-m", "qsrr", *map(str, arguments)]
    result = subprocess.run(command, input=stdin, capture_output=True, text=True, check=True)
    return {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}, result.stdout


def test_start_up_imports_only_what_it_needs(law_model):
    modules, _ = imported_by("--help")
    assert "argparse" in modules
    assert not modules & {"torch", "mlflow", "sklearn", "matplotlib", "pandas"}
    modules, printed = imported_by("predict", law_model, "-", "--at", 0.4, stdin="CCc1ccccc1\n")
    assert not modules & {"mlflow", "sklearn", "matplotlib"}
    assert ",ok," in printed


def test_a_typed_program_that_a_column_overrules_in_part_is_named(run, law_model):
    first, second = "0:0.2,9:0.8", "0:0.2,30:0.8"
    for programs, is_said in (([first], False), ([first, second], True)):
        pd.DataFrame({"smiles": "CCc1ccccc1", "gradient": programs}).to_csv("in.csv", index=False)
        result = run("predict", law_model, "in.csv", "--gradient", first)
        assert result.table["gradient"].tolist() == programs
        assert ("applies row by row" in result.err) == is_said


def test_cells_that_a_model_cannot_use_are_named(run, time_model):
    rows = {"smiles": ["CCc1ccccc1", "CCCc1ccccc1", "Cc1ccccc1"], "rt_min": ["4", "n.d.", ""]}
    pd.DataFrame(rows | {"dwell_min": 3}).to_csv("in.csv", index=False)
    result = run("predict", time_model, "in.csv")
    assert "whatever the column 'dwell_min' may say" in result.err
    assert result.table["status"].tolist() == ["ok"] * 3
    assert result.table["warning"].str.contains("rt_min is", na=False).tolist() == [0, 1, 0]
    Path("in.csv").write_text("smiles,buffer,column\nCCO,ammonium bicarbonate,BEH HILIC\n")
    assert "cannot follow 'buffer', 'column'" in run("predict", "rp-c18", "in.csv", "--at", 0.4).err
