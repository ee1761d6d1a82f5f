from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic

import qsrr
from qsrr.sources.curves import Curve
from qsrr.sources.learned.splits import assign_folds

QUICK = {"descriptors": "rdkit", "model": "gp", "cv": 0, "experiment": None}
FLAGS = "--descriptors", "rdkit", "--model", "mlr", "--no-tracking"
NEW = synthetic.compounds().iloc[3::7]


def without_new(table):
    return table[~table["smiles"].isin(NEW["smiles"])]


@pytest.mark.parametrize("own_levels", [False, True])
def test_new_compounds_get_the_true_law(own_levels):
    table = synthetic.at_levels(np.arange(1, 10) / 10, own_levels)
    result = qsrr.train(without_new(table), **QUICK).predict(NEW, at=[0.45])
    truth = synthetic.true_log_k(synthetic.LOG_P[NEW.index], 0.45)
    assert np.abs(result["pred_logk"] - truth).mean() < 0.06


def test_laws_are_monotone_in_the_direction_of_the_data():
    hilic = synthetic.at_levels().assign(percent_acn=lambda table: 100 - 100 * table.pop("phi"))
    model = qsrr.train(hilic, **QUICK)
    result = model.predict(["CCCCCCCCCl", "OCC(O)CO", "c1ccncc1"], at=np.linspace(5, 95, 19))
    assert (np.diff(result["pred_logk"].to_numpy().reshape(3, -1)) >= 0).all()
    with pytest.raises(qsrr.QsrrError, match="looks like a fraction"):
        model.predict("CCO", gradient="0:0.8,10:0.2", t0=1)


@pytest.mark.parametrize(("curve", "bends"), [("filtered-line", False), ("parabola", True)])
def test_the_thesis_way(curve, bends):
    model = qsrr.train("example:sugars_isocratic", **QUICK | {"model": "mlr", "curve": curve})
    log_k = model.predict("OC1COC(O)C(O)C1O", at=[3, 9, 27])["pred_logk"]
    assert (abs(np.diff(log_k, 2)[0]) > 0.001) == bends


def test_the_plausibility_filter_drops_the_one_bad_point():
    knots = np.array([1.0, 10, 100, 1000])
    curve = Curve.fit("filtered-line", knots, True, -np.outer([0.1, 0.5], np.arange(4)))
    law = curve.laws(np.array([[1.0, 0.7, 0.9, 0.1]]))
    assert law.parameters[0] == pytest.approx([np.log(10), 0.3])


def test_validation_does_not_learn_from_its_held_out_compounds():
    table = synthetic.fixed_method().assign(rt_min=np.random.default_rng(0).uniform(1, 9, 60))
    twice = pd.concat([table, table])  # a split by row would see each compound's twin
    metrics = qsrr.train(twice, **QUICK | {"model": "mlr", "cv": 5}).info["metrics"]
    assert metrics["cv_q2"] < 0.1


def test_a_test_file_changes_nothing_but_the_scores(run):
    table = synthetic.fixed_method()
    without_new(table).to_csv("train.csv", index=False)
    table.iloc[[0, *NEW.index]].to_csv("test.csv", index=False)
    tested = run(
        "train",
        "train.csv",
        *FLAGS,
        "--cv",
        3,
        "--test",
        "test.csv",
        "--scramble",
        2,
        "--out",
        "a",
        "--json",
    )
    assert "also training compounds: compound 0" in tested.err
    assert (
        run(
            "train", "train.csv", *FLAGS, "--cv", 0, "--out", "b", "--workers", 1, "--no-cache"
        ).code
        == 0
    )
    first, second = (qsrr.load(folder).predict(NEW) for folder in "ab")
    pd.testing.assert_frame_equal(first, second)
    errors = first["pred_rt_min"].to_numpy() - table["rt_min"][NEW.index]
    metrics = tested.json["metrics"]
    assert metrics["test_rmsep"] == pytest.approx(np.sqrt(np.mean(errors**2)), abs=1e-3)
    assert metrics["scrambled_q2_max"] < 0.4 < 0.9 < metrics["cv_q2"]


def test_own_columns_are_features_only_when_asked():
    table = synthetic.compounds().assign(secret=np.random.default_rng(0).normal(size=60))
    table["rt_min"] = 9 + 2 * table["secret"]
    assert qsrr.train(table, **QUICK).info["metrics"]["inner_q2"] < 0.3
    model = qsrr.train(table, **QUICK | {"descriptors": "rdkit+columns:secret", "model": "mlr"})
    result = model.predict(pd.DataFrame({"smiles": ["CCc1ccccc1"] * 2, "secret": ["0.1", "n.d."]}))
    assert result["pred_rt_min"][0] == pytest.approx(9.2, abs=0.3)
    assert "not a number" in result["status"][1]


def test_the_report_is_whole_and_names_stay_text(run):
    table = synthetic.fixed_method()
    table["name"] = "<script>$\\x$" + table["name"]
    extra = pd.DataFrame(
        {"name": ["=CMD()", "twin"], "smiles": ["C(", "c1ccccc1C"], "rt_min": [2, 30]}
    )
    pd.concat([table, extra]).to_csv("in.csv", index=False)
    result = run(
        "train", "in.csv", *FLAGS, "--model", "ga-ann", "--members", 6, "--cv", 0, "--out", "m"
    )
    assert "row 62: not a SMILES" in result.err
    assert "conflicting replicates" in result.err
    html = Path("m/report.html").read_text(encoding="utf-8")
    assert "<script" not in html
    assert "http" not in html.replace("base64", " ").split("src=")[0]
    for part in (
        "&lt;script&gt;",
        "Williams",
        "Residuals",
        "progress",
        "settles",
        "image/svg",
        "log P",
    ):
        assert part in html
    assert "'=CMD()" in Path("m/refused.csv").read_text()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (synthetic.fixed_method().head(6), "too few"),
        (synthetic.compounds(), "no retention column"),
        (synthetic.at_levels().rename(columns={"logk": "rt_min"}).assign(rt_min=3), "--t0"),
        (synthetic.fixed_method().assign(rt_min=3), "nothing to learn"),
        (synthetic.fixed_method().assign(gradient=["a", "b"] * 30), "several methods"),
    ],
    ids=["few", "no retention", "no t0", "constant", "gradients"],
)
def test_a_failed_run_leaves_the_earlier_model(run, time_model, table, message):
    qsrr.load(time_model).save("m")
    before = Path("m/model.json").read_bytes()
    table.to_csv("in.csv", index=False)
    assert message in run("train", "in.csv", *FLAGS, "--out", "m").error
    assert Path("m/model.json").read_bytes() == before


def test_scaffold_and_cluster_folds_keep_families_together():
    structures = synthetic.STRUCTURES
    folds = assign_folds(structures, 3, "scaffold", 0)
    naphthalenes = ["c2" in smiles for smiles in structures]
    assert len(set(folds[naphthalenes])) == 1
    assert len(set(folds)) == 3
    sugars = ["OC" + "C(O)" * n + "CO" for n in range(2, 8)]
    assert len(set(assign_folds(structures + sugars, 3, "cluster", 0)[-6:])) == 1


def test_compare_ranks_on_identical_folds():
    table = synthetic.fixed_method()
    ranking = qsrr.compare(
        table, descriptors=["charges", "rdkit", "koppel-palm"], models="pls", cv=3, experiment=None
    )
    assert ranking["descriptors"][0] == "rdkit"
    assert ranking["verdict"].tolist() == ["best", "worse", "worse"]
    alone = qsrr.train(table, descriptors="rdkit", model="pls", cv=3, experiment=None)
    assert ranking["rmsep"][0] == pytest.approx(alone.info["metrics"]["cv_rmsep"], abs=1e-4)


def test_more_folds_than_compounds_are_announced(caplog):
    caplog.set_level("INFO", "qsrr")
    for count in (3, 4):
        assign_folds(["CO", "CCO", "CCCO"], count, "random", 0)
    assert caplog.messages == ["Validating in 3 folds, not 4: the random split has no more groups."]


@pytest.mark.parametrize("size", [2, 3])
def test_a_subset_larger_than_the_candidates_is_announced(size, caplog):
    table = synthetic.fixed_method().head(12).assign(a=np.arange(12), b=np.arange(12) % 3)
    qsrr.train(table, **QUICK | {"descriptors": "columns:a,b", "model": "mlr"}, subset_size=size)
    assert ("Subsets have 2 descriptors" in caplog.text) == (size == 3)
