import numpy as np
import pandas as pd
import pytest
import synthetic

import qsrr

STANDARDS = np.arange(1, 60, 7)
OTHERS = synthetic.compounds().drop(STANDARDS)


def test_times_alone_give_a_model_for_that_method(law_model):
    table = synthetic.fixed_method(noise=0.05)
    model = qsrr.calibrate(law_model, table.iloc[STANDARDS], out="m", experiment=None)
    result = model.predict(OTHERS)
    truth = table["rt_min"][OTHERS.index].to_numpy()
    assert np.abs(result["pred_rt_min"] - truth).mean() < 0.4
    assert np.mean((result["pred_rt_min_lo"] < truth) & (truth < result["pred_rt_min_hi"])) > 0.7
    assert qsrr.load("m").predict(OTHERS).equals(result)


def test_a_column_that_retains_twice_as_much_is_recognised_from_one_gradient(law_model):
    log_p, slope = synthetic.LOG_P[STANDARDS], 0.6 / 15
    k0, s = 2 * 10 ** synthetic.true_log_k(log_p, 0.2), np.log(10) * (2 + 0.4 * log_p)
    standards = (
        synthetic.compounds()
        .iloc[STANDARDS]
        .assign(rt_min=1 + np.log1p(slope * s * k0) / (slope * s))
    )
    model = qsrr.calibrate(law_model, standards, gradient="0:0.2,15:0.8", t0=1, experiment=None)
    shift = model.predict(OTHERS, at=0.4)["pred_logk"] - synthetic.true_log_k(
        synthetic.LOG_P[OTHERS.index], 0.4
    )
    assert shift.mean() == pytest.approx(np.log10(2), abs=0.03)
    remembered = model.predict(standards)
    assert remembered["pred_rt_min"].tolist() == pytest.approx(
        standards["rt_min"].tolist(), abs=0.3
    )


def test_isocratic_standards_correct_the_slope_too(law_model):
    table = synthetic.at_levels().assign(logk=lambda table: table["logk"] + 0.5 * table["phi"])
    model = qsrr.calibrate(law_model, table[~table["name"].isin(OTHERS["name"])], experiment=None)
    result = model.predict(table[table["name"].isin(OTHERS["name"])])
    assert np.abs(result["pred_logk"] - result["logk"]).mean() < 0.05


def test_chosen_standards_span_the_run_and_too_few_are_refused(run, time_model):
    synthetic.fixed_method().to_csv("all.csv", index=False)
    chosen = run("calibrate", time_model, "all.csv", "--choose", 6).table
    assert chosen["name"].nunique() == 6
    assert np.ptp(chosen["rt_min"]) > 0.6 * np.ptp(synthetic.fixed_method()["rt_min"])
    chosen.head(3).to_csv("three.csv", index=False)
    assert "needs 5 standards" in run("calibrate", time_model, "three.csv").error


def ramp_standards(factor=1.0, dwell=0.0):
    """Times under 0:0.2,15:0.8 with t0 = 1, on a column that retains `factor` times as much."""
    log_p = synthetic.LOG_P[STANDARDS]
    k0, b = factor * 10 ** synthetic.true_log_k(log_p, 0.2), np.log(10) * (2 + 0.4 * log_p) * 0.04
    times = np.where(k0 > dwell, 1 + dwell + np.log1p(b * (k0 - dwell)) / b, 1 + k0)
    return synthetic.compounds().iloc[STANDARDS].assign(rt_min=times)


def shared_errors(seed):
    """Each compound is off by an amount of its own, the same at all its levels."""
    table = synthetic.at_levels()
    own = np.random.default_rng(seed).normal(0, 0.3, len(synthetic.STRUCTURES))
    return table.assign(logk=table["logk"] + np.repeat(own, 4))


@pytest.mark.parametrize("kind", ["times", "gradient", "isocratic"])
def test_left_out_errors_are_those_of_calibrating_without_the_standard(law_model, kind):
    """The two mirror images must go together, or each would predict the other."""
    table = shared_errors(0) if kind == "isocratic" else ramp_standards(2)
    table = table[table["name"].isin(synthetic.compounds()["name"][STANDARDS[:6]])]
    first = table[table["name"] == table["name"].iloc[0]]
    pair = [first.assign(name="pair", smiles=f"C[C{mark}H](O)c1ccccc1") for mark in ("@", "@@")]
    settings = {"gradient": "0:0.2,15:0.8", "t0": 1} if kind == "gradient" else {}
    base, quantity = qsrr.load(law_model), "logk" if kind == "isocratic" else "rt_min"
    model = qsrr.calibrate(base, pd.concat([table, *pair]), out="m", experiment=None, **settings)
    listed = pd.read_csv("m/standards.csv")
    without = qsrr.calibrate(base, table, experiment=None, **settings).predict(pd.concat(pair))
    assert listed.query("name == 'pair'")["predicted"].tolist() == pytest.approx(
        without[f"pred_{quantity}"].tolist(), abs=2e-3
    )
    mae = model.info["metrics"]["loo_mae_min" if settings else "loo_mae"]
    assert mae == pytest.approx((listed["predicted"] - listed["measured"]).abs().mean(), abs=1e-3)


def test_levels_that_share_an_error_get_honest_errors_and_intervals(law_model):
    table = shared_errors(1)
    is_standard = table["name"].isin(synthetic.compounds()["name"][::5])
    model = qsrr.calibrate(law_model, table[is_standard], experiment=None)
    result, metrics = model.predict(table[~is_standard]), model.info["metrics"]
    assert metrics["loo_rmsep"] == pytest.approx(0.3, rel=0.5)
    inside = result["logk"].astype(float).between(result["pred_logk_lo"], result["pred_logk_hi"])
    assert inside.mean() > 0.75
    alone = qsrr.load(law_model).predict(table[is_standard])
    errors = alone["pred_logk"] - alone["logk"].astype(float)
    assert metrics["uncalibrated_mae"] == pytest.approx(errors.abs().mean(), abs=1e-3)


def test_a_calibration_that_does_not_help_says_so(time_model, caplog):
    exact = qsrr.load(time_model).predict(synthetic.compounds().iloc[STANDARDS])
    table = exact[["smiles"]].assign(rt_min=exact["pred_rt_min"])
    qsrr.calibrate(time_model, table.assign(rt_min=table["rt_min"] + 2), experiment=None)
    assert "does not help" not in caplog.text
    zigzag = 0.2 * (-1) ** table["rt_min"].rank()
    qsrr.calibrate(time_model, table.assign(rt_min=table["rt_min"] + zigzag), experiment=None)
    assert "does not help" in caplog.text


def test_each_standard_is_calibrated_with_its_own_dwell_time(law_model, caplog):
    table = pd.concat([ramp_standards(2, dwell).assign(dwell_min=dwell) for dwell in (0.5, 3.0)])
    model = qsrr.calibrate(
        law_model, table, gradient="0:0.2,15:0.8", t0=1, dwell=3, experiment=None
    )
    metrics = model.info["metrics"]
    assert metrics["loo_mae"] < 0.03
    assert metrics["uncalibrated_mae"] == pytest.approx(np.log10(2), abs=0.03)
    assert model.source.method.dwell_time == 3
    assert "the method says 3" in caplog.text
    assert "conflicting" not in caplog.text


def test_a_standard_far_off_its_prediction_is_named(time_model):
    table = synthetic.fixed_method().iloc[STANDARDS].reset_index(drop=True)
    table.loc[3, "rt_min"] += 3
    model = qsrr.calibrate(time_model, table, out="m", experiment=None)
    assert pd.read_csv("m/standards.csv").query("far_off")["name"].tolist() == [table["name"][3]]
    assert table["name"][3] in model.info["warnings"][-1]
