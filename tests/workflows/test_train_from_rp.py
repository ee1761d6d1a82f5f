"""`train --method`. The made-up times follow log P, which `rp` only resembles."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic

import qsrr

METHOD = qsrr.Method(
    program=[[0, 5], [15, 95], [18, 95]],
    flow_ml_min=0.3,
    column={"length_mm": 100, "diameter_mm": 2.1},
)
QUICK = {"model": "gp", "descriptors": "rdkit", "resources": qsrr.Resources(workers=1)}
TABLE = synthetic.fixed_method().sample(frac=1, random_state=0).reset_index(drop=True)
UNSEEN = TABLE[45:].reset_index(drop=True)


def trained(table, method=METHOD, **settings):
    return qsrr.train(table, method=method, experiment=None, **QUICK | {"cv": 0} | settings)


def error(model, **method):
    return (model.predict(UNSEEN, **method)["pred_rt_min"] - UNSEEN["rt_min"]).abs().mean()


@pytest.fixture(scope="module")
def model():
    return trained(TABLE[:45])


def test_the_error_falls_from_no_compounds_to_many(model):
    few = trained(TABLE[:4])
    assert error(qsrr.load("rp"), method=METHOD) > error(few) > 2 * error(model)
    calibrated = qsrr.calibrate("rp", TABLE[:4], method=METHOD, experiment=None)
    assert error(few) == pytest.approx(error(calibrated), rel=1e-3)
    assert error(model) < 1.2 * error(trained(TABLE[:45], from_scratch=True))


def test_one_compound_is_enough():
    one = trained(TABLE[:1], cv=5)
    assert one.predict(TABLE[:1])["pred_rt_min"][0] == pytest.approx(TABLE["rt_min"][0], abs=0.3)


def test_other_methods_follow_the_physics_and_are_marked(model):
    own = model.predict(UNSEEN)
    halved = replace(METHOD, program=[[0, 5], [30, 95], [36, 95]], flow_ml_min=0.15)
    other = model.predict(UNSEEN, method=halved)
    assert other["pred_rt_min"].tolist() == pytest.approx(
        (2 * own["pred_rt_min"]).tolist(), abs=2e-3
    )
    assert other["warning"].str.contains("is predicted by rp").all()
    for same in (own, model.predict(UNSEEN, method=METHOD)):
        assert not same["warning"].str.contains("prior").any()
    assert "predicted by rp" in model.predict(UNSEEN[:1].assign(modifier="methanol"))["warning"][0]


def test_the_command_validates_reports_and_saves(run):
    TABLE[:30].to_csv("train.csv", index=False)
    TABLE[29:].to_csv("test.csv", index=False)
    METHOD.save("m.toml")
    flags = [
        "--model",
        "gp",
        "--descriptors",
        "rdkit",
        "--cv",
        "3",
        "--test",
        "test.csv",
        "--out",
        "m",
        "--no-tracking",
    ]
    result = run("train", "train.csv", "--method", "m.toml", *flags)
    assert "also training compounds" in result.err
    tested, folds = (pd.read_csv(f"m/{name}_predictions.csv") for name in ("test", "cv"))
    assert sorted(folds["row"]) == list(range(2, 32))
    again = qsrr.load("m").predict(TABLE[30:])
    for own, other in (("predicted", ""), ("low", "_lo"), ("high", "_hi")):
        assert tested[own].tolist() == pytest.approx(
            again[f"pred_rt_min{other}"].tolist(), abs=2e-3
        )
    assert "descriptors counts for" in Path("m/report.html").read_text(encoding="utf-8")


def test_validation_cannot_see_a_held_out_time():
    shuffled = TABLE[:30].assign(rt_min=TABLE["rt_min"][:30].to_numpy()[::-1])
    assert trained(shuffled, cv=3).info["metrics"]["cv_q2"] < 0.2


def test_isocratic_levels_give_laws():
    table = synthetic.at_levels(own_levels=True)
    unseen = table["smiles"].isin(UNSEEN["smiles"])
    result = trained(table[~unseen], replace(METHOD, program=None)).predict(table[unseen])
    assert np.abs(result["pred_logk"] - result["logk"]).mean() < 0.1
    assert not result["warning"].str.contains("prior").any()


def test_the_order_of_the_rows_does_not_matter(model):
    assert error(trained(TABLE[:45][::-1])) == pytest.approx(error(model), rel=1e-4)


@pytest.mark.parametrize("change", [{"program": [[0, 95], [15, 50]]}, {"flow_ml_min": None}])
def test_other_modes_and_methods_with_no_t0_start_from_nothing(change):
    bottles = {"a": {"solvents": "water"}, "b": {"solvents": "acetonitrile"}}
    model = trained(TABLE[:20], replace(METHOD, **bottles, **change))
    assert "prior" not in model.info["settings"]
