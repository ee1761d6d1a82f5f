import numpy as np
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
    assert "from 5 standards" in run("calibrate", time_model, "three.csv").error
