"""A measured compound is predicted from its measurements first."""

import numpy as np
import pandas as pd
import pytest
import synthetic

import qsrr
from qsrr.model import bundled_names

STANDARDS = synthetic.fixed_method().iloc[1::7].reset_index(drop=True)
TIMES = STANDARDS["rt_min"].tolist()
METHOD = {
    "program": [[0, 10], [15, 90]],
    "flow_ml_min": 1.0,
    "temperature_c": 30,
    "column": {"name": "Zorbax SB-C18", "length_mm": 150, "diameter_mm": 4.6},
    "a": "0.1 % formic acid in water",
    "b": "acetonitrile",
}
OTHER_METHODS = [
    {"program": [[0, 10], [30, 90]]},
    {"flow_ml_min": 0.8},
    {"temperature_c": 32},
    {"b": "methanol"},
    {"a": "10 mM ammonium acetate in water"},
    {"column": METHOD["column"] | {"length_mm": 100}},
    {"column": METHOD["column"] | {"name": "Luna C18"}},
    {"dwell_ml": 4.0},
    {"t0_min": 1.1},
]
ALCOHOL, THREONINE = "C[C{}H](O)c1ccccc1", "C[C{}H](O)[C{}H](N)C(=O)O"


def calibrated(base, table=STANDARDS, **settings):
    return qsrr.calibrate(base, table, experiment=None, **settings)


@pytest.mark.parametrize("base", ["rp", "rp-c18"])
def test_a_calibration_gives_a_time_back_under_its_own_method_and_no_other(base):
    table = STANDARDS.assign(rt_min=STANDARDS["rt_min"] + 3)
    calibrated(base, table, method=qsrr.Method(**METHOD)).save("m")
    model, structures = qsrr.load("m"), [*table["smiles"], "CCCCCCc1ccccc1"]
    with_wash = {"program": [[0, 10], [7.5, 50], [15, 90], [18, 90], [18.1, 10]]}
    for method in (None, qsrr.Method(**METHOD), qsrr.Method(**METHOD | with_wash)):
        result = model.predict(structures, method=method)
        own, other = result.iloc[:-1], result.iloc[-1]
        assert own["pred_rt_min"].tolist() == pytest.approx(table["rt_min"].tolist())
        assert own["measured_rt_min"].equals(own["pred_rt_min"])
        assert (own["pred_rt_min_hi"] / own["pred_rt_min"]).between(1.002, 1.02).all()
        assert own["in_domain"].all()
        assert np.isnan(other["measured_rt_min"])
    for change in OTHER_METHODS:
        result = model.predict(structures[:2], method=qsrr.Method(**METHOD | change))
        assert result["measured_rt_min"].isna().all(), change


@pytest.mark.parametrize("base", ["rp", "rp-c18"])
def test_a_measured_k_gives_the_time_with_any_t0(base):
    table = synthetic.at_levels((0.3, 0.5)).query("name in @STANDARDS.name")
    result = calibrated(base, table).predict(STANDARDS["smiles"].tolist(), at=[0.3, 0.4], t0=2)
    own, log_k = result.query("phi == 0.3"), table.query("phi == 0.3")["logk"].to_numpy()
    assert own["pred_logk"].tolist() == pytest.approx(log_k)
    assert own["pred_rt_min"].tolist() == pytest.approx(2 * (1 + 10**log_k), abs=1e-3)
    assert result["measured_logk"].notna().tolist() == (result["phi"] == 0.3).tolist()


def test_a_mirror_image_shares_a_time_and_a_diastereomer_does_not(time_model):
    more = {"smiles": [ALCOHOL.format("@")] * 3 + [THREONINE.format("@@", "@")]}
    table = pd.concat([STANDARDS, pd.DataFrame(more | {"rt_min": [6.0, 6.02, 6.1, 1.5]})])
    asked = [ALCOHOL.format(mark) for mark in ("@", "@@", "")]
    asked += [THREONINE.format(*marks) for marks in (("@", "@@"), ("@", "@"), ("", ""))]
    found = calibrated(time_model, table).predict(asked)["measured_rt_min"]
    assert found.fillna(0).tolist() == [6.02, 6.02, 6.02, 1.5, 0, 0]
    chiral = qsrr.Method(column={"name": "Chiralpak AD-H"})
    found = calibrated(time_model, table, method=chiral).predict(asked)["measured_rt_min"]
    assert found.fillna(0).tolist() == [6.02, 0, 0, 0, 0, 0]


def test_a_standard_that_disagrees_with_its_structure_stands_only_for_itself(time_model):
    table = STANDARDS.copy()
    table.loc[3, "rt_min"] += 4
    model, others = calibrated(time_model, table), synthetic.fixed_method().iloc[::7]
    assert model.predict(others)["rt_error_min"].abs().mean() < 0.2
    likelier = synthetic.STRUCTURES[np.abs(3 + 2 * synthetic.LOG_P - table["rt_min"][3]).argmin()]
    candidates = pd.DataFrame({"smiles": [likelier, table["smiles"][3]]})
    # The user's own column keeps its name, and is what the candidates are ranked by.
    result = model.predict(candidates.assign(measured_rt_min=table["rt_min"][3] + 0.02))
    assert result["rank"].tolist() == [2, 1]
    assert result["rt_p_value"][1] > 0.5
    assert result["model_measured_rt_min"][1] == pytest.approx(table["rt_min"][3])


def test_a_standard_keeps_its_own_retention_under_other_runs(law_model):
    """One compound is retained three times as much as its structure says."""
    log_p, factor = synthetic.LOG_P[1::7], np.where(np.arange(len(STANDARDS)) == 4, 3, 1)

    def times(minutes):
        k0 = factor * 10 ** synthetic.true_log_k(log_p, 0.2)
        b = np.log(10) * (2 + 0.4 * log_p) * 0.6 / minutes
        return 1 + np.log1p(b * k0) / b

    model = calibrated(law_model, STANDARDS.assign(rt_min=times(15)), gradient="0:0.2,15:0.8", t0=1)
    result = model.predict(STANDARDS[["smiles"]], gradient="0:0.2,45:0.8")
    assert result["pred_rt_min"].tolist() == pytest.approx(times(45), rel=0.02)
    assert (result["pred_rt_min_lo"] < times(45)).all()
    assert (result["pred_rt_min_hi"] > times(45)).all()
    peaks = qsrr.simulate(model, STANDARDS[["name", "smiles"]]).table
    assert peaks["pred_rt_min"].tolist() == pytest.approx(sorted(times(15)), rel=2e-3)
    levels = synthetic.at_levels().query("name in @STANDARDS.name")
    levels = levels.assign(logk=levels["logk"] + np.log10(factor).repeat(4))
    result = calibrated(law_model, levels).predict(STANDARDS[["smiles"]], at=0.5)
    truth = synthetic.true_log_k(log_p, 0.5) + np.log10(factor)
    assert result["pred_logk"].tolist() == pytest.approx(truth, abs=0.05)


def test_a_trained_model_shows_the_measured_time_beside_its_own(run):
    table = synthetic.fixed_method().iloc[:30].copy()
    table.loc[3, "rt_min"] += 8
    qsrr.train(table, out="m", descriptors="rdkit", model="pls", cv=0, experiment=None)
    synthetic.compounds().iloc[:32].to_csv("in.csv", index=False)
    printed = run("predict", "m", "in.csv")
    result = printed.table
    assert result["measured_rt_min"][:30].tolist() == pytest.approx(table["rt_min"].tolist())
    assert result["measured_rt_min"][30:].isna().all()
    assert abs(result["pred_rt_min"][3] - table["rt_min"][3]) > 1
    assert result.index[
        result["warning"].astype(str).str.contains("far from", na=False)
    ].tolist() == [3]
    # Read back, they are the model's times, and not ones that were observed for these rows.
    result.to_csv("out.csv", index=False)
    again = run("predict", "m", "out.csv").table
    assert "rt_error_min" not in again
    assert again["measured_rt_min"].equals(result["measured_rt_min"])


def test_a_calibration_of_a_calibration_is_not_flattered_by_the_same_standards(law_model):
    rng, settings = np.random.default_rng(0), {"gradient": "0:0.2,15:0.8", "t0": 1}
    table = STANDARDS.assign(rt_min=STANDARDS["rt_min"] + rng.normal(0, 0.5, len(STANDARDS)))
    again = calibrated(calibrated(law_model, table, **settings), table, **settings)
    assert again.info["metrics"]["loo_mae_min"] > 0.05


def test_bundled_models_hold_no_measurements():
    assert [name for name in bundled_names() if qsrr.load(name).source.measurements] == []
