"""`fit` on made-up runs, whose times come from the closed form for one ramp."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import qsrr
from qsrr.locations import EXAMPLES
from qsrr.method.description import Method


def ramp_run(name, length, ln_kw=8.0, s=14.0, t0=1.0, dwell=1.5):
    slope, k0 = 0.9 / length, np.exp(ln_kw - 0.05 * s)
    time = t0 + dwell + np.log1p(slope * s * (t0 * k0 - dwell)) / (slope * s)
    gradient = f"0:0.05,{length}:0.95"
    return {"name": name, "gradient": gradient, "t0_min": t0, "dwell_min": dwell, "rt_min": time}


def ramps(*lengths, name="A", **more):
    return pd.DataFrame([ramp_run(name, length, **more) for length in lengths])


def levels(name, phi, ln_k):
    return pd.DataFrame({"name": name, "phi": phi, "ln_k": ln_k})


def fit(*tables, law="lss", **more):
    return qsrr.fit(pd.concat(tables, ignore_index=True), law=law, experiment=None, **more)


def parameters(model):
    return model.source.compounds[0].group.law.parameters[0]


def laws(model):
    return pd.DataFrame(model.info["laws"]).set_index("name")


def test_a_dwell_column_is_used_and_saved(caplog):
    fit(ramps(10, 30), out="m")
    predicted = qsrr.load("m").predict("A", gradient="0:0.05,60:0.95")["pred_rt_min"][0]
    assert predicted == pytest.approx(ramp_run("A", 60)["rt_min"], abs=2e-3)
    assert "No dwell" not in caplog.text


@pytest.mark.parametrize("other", [{"dwell": 4.0}, {"t0": 2.0}])
def test_one_gradient_on_two_instruments_is_two_runs(other):
    model = fit(ramps(10, 30), ramps(10, **other))
    assert laws(model)["runs"]["A"] == 3
    assert parameters(model) == pytest.approx([8, 14], rel=1e-3)


def test_no_dwell_is_said_and_saved_as_zero(caplog):
    model = fit(ramps(10, 30, dwell=0).drop(columns="dwell_min"))
    assert "No dwell time is given" in caplog.text
    assert model.source.method.dwell_time == model.info["settings"]["dwell_min"] == 0


def test_a_dwell_column_that_disagrees_with_the_flag_is_named(caplog):
    model = fit(ramps(10, 30), dwell=0.2)
    assert "1.5 min, and --dwell or the method says 0.2" in caplog.text
    assert model.source.method.dwell_time == 1.5


@pytest.mark.parametrize(
    ("cell", "runs", "said"),
    [("n/a", 2, "not a number"), ("-1", 2, "negative"), ("", 3, "the others' 1.5 min")],
)
def test_a_bad_dwell_cell_refuses_its_row_only(caplog, cell, runs, said):
    model = fit(ramps(10, 30, 60).assign(dwell_min=["1.5", "1.5", cell]))
    assert said in caplog.text
    assert laws(model)["runs"]["A"] == runs
    assert parameters(model) == pytest.approx([8, 14], rel=1e-3)


def test_replicates_are_one_run_and_conflicting_ones_are_named(run):
    table = ramps(10, 10, 30).assign(t0_min=[1, 1.02, 1])
    table.loc[1, "rt_min"] += 2
    table.to_csv("runs.csv", index=False)
    result = run("fit", "runs.csv", "--law", "lss", "--no-tracking")
    assert "conflicting replicates: A (rows 2, 3" in result.err
    assert result.table["runs"][0] == 2


def test_eluting_earlier_in_the_longer_gradient_is_flagged_everywhere(run):
    pd.concat([ramps(10, 30), ramps(10, 30, name="B").assign(rt_min=[8, 7])]).to_csv(
        "runs.csv", index=False
    )
    result = run("fit", "runs.csv", "--out", "m", "--no-tracking")
    assert result.table["status"].tolist() == ["ok", "suspect"]
    later = run("predict", "m", "B", "--gradient", "0:0.05,20:0.95").table
    assert not later["in_domain"][0]
    report = Path("m/report.html").read_text(encoding="utf-8")
    for text in (result.table["warning"][1], result.err, later["warning"][0], report):
        assert all(part in text for part in ("(row 4)", "(row 5)", "elutes earlier"))


@pytest.mark.parametrize(("bad", "factor"), [(3, 0.4), (2, 0.8)])
def test_the_one_bad_gradient_of_four_is_named(bad, factor):
    table = ramps(10, 20, 40, 80)
    table.loc[bad, "rt_min"] *= factor
    assert laws(fit(table))["warning"]["A"].startswith(f"the run '{table['gradient'][bad]}'")


def test_a_backward_law_is_found_where_the_gradients_cross():
    table = pd.DataFrame({"gradient": ["0:0.1,10:0.9", "0:0.2,60:0.9"], "rt_min": [9.0, 6.0]})
    assert laws(fit(table.assign(name="A"), t0=1, dwell=0))["status"]["A"] == "suspect"


def test_hilic_gradients_that_lower_the_organic_share_are_sound():
    table = ramps(10, 30).assign(gradient=["0:0.95,10:0.05", "0:0.95,30:0.05"])
    model = fit(table)
    assert laws(model)["status"]["A"] == "ok"
    assert parameters(model) == pytest.approx([8 - 14, -14], rel=1e-3)


@pytest.mark.parametrize("way", [1, -1])
def test_the_compound_that_runs_against_the_others_is_flagged(way):
    phi = np.array([0.3, 0.5])
    slopes = {"A": 5, "B": 6, "C": 4, "D": -3}
    model = fit(*(levels(name, phi, 1 + way * s * (phi - 0.4)) for name, s in slopes.items()))
    assert laws(model)["status"].tolist() == ["ok", "ok", "ok", "suspect"]


@pytest.mark.parametrize("seed", range(4))
def test_a_level_far_from_the_law_is_named_and_a_smooth_minimum_is_not(seed):
    rng, phi = np.random.default_rng(seed), np.arange(2, 8) / 10
    clean, bad = 5 - 7 * phi + rng.normal(0, 0.01, 6), rng.integers(1, 5)
    found = laws(
        fit(
            levels("clean", phi, clean),
            levels("bad", phi, clean + 0.5 * rng.choice([-1, 1]) * (np.arange(6) == bad)),
            levels("minimum", phi, 1 + 20 * (phi - 0.55) ** 2),
        )
    )
    assert found["status"].tolist() == ["ok", "suspect", "ok"]
    assert found["warning"]["bad"].startswith(f"the run at phi {phi[bad]:g} ")


def test_the_source_studies_have_no_suspect_run(olanzapine):
    assert qsrr.load(olanzapine).info["metrics"]["suspect_compounds"] == 0
    sugars = fit(pd.read_csv(EXAMPLES / "sugars_isocratic.csv"), law="adsorption")
    assert set(laws(sugars)["status"]) == {"ok"}


def test_the_left_out_error_is_that_of_a_line_through_the_other_runs(run):
    phi, ln_k = np.array([0.2, 0.3, 0.5, 0.6]), np.array([3.0, 2.2, 1.1, 0.4])
    metrics = fit(levels("A", phi, ln_k)).info["metrics"]
    lines = {i: np.polyfit(np.delete(phi, i), np.delete(ln_k, i), 1) for i in (1, 2)}
    errors = [abs(np.polyval(line, phi[i]) - ln_k[i]) / np.log(10) for i, line in lines.items()]
    assert metrics["loo_mae"] == pytest.approx(np.mean(errors))
    assert metrics["expected_mae"] == pytest.approx(np.mean(errors) * 2 / 3)
    ramps(10, 30).to_csv("two.csv", index=False)
    result = run("fit", "two.csv", "--no-tracking", "--json")
    assert "loo_mae" not in result.json["metrics"]
    assert "error of this fit is not known" in result.err


@pytest.mark.parametrize("first", ["isocratic", "released"])
def test_a_fallback_never_moves_the_first_models_compounds(first):
    fit(ramps(10, 30, name="B", t0=2, dwell=3), out="other")
    model = fit(levels("A", [0.2, 0.6], [4, 0]) if first == "isocratic" else ramps(10, 30), t0=1)
    unsaved = replace(model.source, method=Method(t0_min=1.0))
    qsrr.Model(unsaved, {}).save("first")
    other = replace(
        qsrr.load("other").source,
        method=Method(t0_min=2.0, dwell_min=3.0, gradient="0:0.1,5:0.9"),
    )
    qsrr.Model(other, {}).save("other")
    for method in ({}, {"gradient": "0:0.05,20:0.95"}):
        alone = qsrr.load("first").predict("A", **method)
        joined = qsrr.load("first", fallback="other").predict("A", **method)
        pd.testing.assert_frame_equal(joined[alone.columns], alone)


def test_intervals_learn_from_the_tables_left_out_runs():
    rng, phi = np.random.default_rng(0), np.arange(2, 7) / 10
    table = pd.concat(
        levels(f"c{i}", phi, 5 - 7 * phi + rng.normal(0, 0.1, 5)) for i in range(60)
    ).reset_index(drop=True)
    is_seen = table["phi"].isin([0.2, 0.4, 0.6])
    result = fit(table[is_seen], law="pchip").predict(table[~is_seen])
    measured = result["ln_k"].astype(float) / np.log(10)
    assert measured.between(result["pred_logk_lo"], result["pred_logk_hi"]).mean() > 0.8


@pytest.mark.parametrize(("lengths", "ln_kw"), [((10, 30), 9.0), ((30,), 13.0)])
def test_two_peaks_of_one_name_are_not_replicates(lengths, ln_kw):
    with pytest.raises(qsrr.QsrrError, match="'A' has several peaks in one run"):
        fit(ramps(10, 30), ramps(*lengths, ln_kw=ln_kw), ramps(10, 30, name="B"))
    with pytest.raises(qsrr.QsrrError, match="'A' has several peaks in one run"):
        fit(levels("A", [0.3, 0.5], [2, 1]), levels("A", [0.3, 0.5], [2.5, 1.5]))


def test_two_peaks_of_one_name_are_found_among_runs_at_several_ph_values():
    runs = [ramps(10, 30, ln_kw=kw).assign(pH=ph) for kw in (8, 13) for ph in (3, 7)]
    with pytest.raises(qsrr.QsrrError, match="'A' has several peaks in one run"):
        fit(*runs, law=None)


def repeated(name, times, areas=(100, 100)):
    return ramps(10, 10, 30, 30, name=name).assign(rt_min=times, area=areas * 2)


def test_scatter_near_the_void_and_drift_of_all_compounds_are_replicates(caplog):
    fit(repeated("void", [1.10, 1.17, 1.11, 1.21]), ramps(10, 30), law=None)
    drifting = [repeated(f"c{t}", np.array([1, 1.1, 2, 2.2]) * t, (100, 900)) for t in (6, 8)]
    assert len(laws(fit(*drifting))) == 2
    assert "isomers" not in caplog.text


@pytest.mark.parametrize(
    ("times", "areas", "cause"),
    [([8, 8.12, 17, 17.3], (100, 900), "areas"), ([8, 8.3, 17, 17.6], (100, 100), "such a gap")],
)
def test_close_peaks_of_one_name_get_a_warning(times, areas, cause, caplog):
    fit(repeated("A", times, areas), repeated("B", [6, 6.01, 12, 12.02]))
    assert cause in caplog.text and caplog.text.count("isomers") == 1


def test_one_slip_among_three_replicates_is_passed_over():
    model = fit(ramps(10, 10, 30, 30), ramps(10, 30, ln_kw=13.0))
    assert parameters(model) == pytest.approx([8, 14], rel=1e-3)
