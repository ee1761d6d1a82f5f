"""`fit` learns from all its compounds how their column differs from the prior's."""

import logging

import numpy as np
import pandas as pd
import pytest

import qsrr

ONE_CORE = qsrr.Resources(workers=1)
T0, DWELL = 1.0, 0.8
ACN, MEOH = "acetonitrile", "methanol"


def runs(listed, count=10):
    """Snyder's closed form for straight lines. Methanol is far weaker here than on most columns."""
    rng, rows = np.random.default_rng(0), []
    for number in range(count):
        ln_kw = rng.uniform(4.5, 6.5)
        slope = 7 + 0.7 * ln_kw + rng.normal(0, 0.3)
        for modifier, start, minutes in listed:
            k = np.exp(ln_kw + 3 * (modifier == MEOH) - slope * start)
            b = slope * (1 - start) * T0 / minutes
            time = T0 + DWELL + T0 / b * np.log1p(b * (k - DWELL / T0))
            rows.append((f"c{number}", modifier, 2.7, f"0:{start},{minutes}:1", round(time, 3)))
    return pd.DataFrame(rows, columns=["name", "modifier", "ph", "gradient", "rt_min"])


def fit(table, **settings):
    return qsrr.fit(table, t0=T0, dwell=DWELL, experiment=None, resources=ONE_CORE, **settings)


def errors(model, table):
    result = model.predict(table, resources=ONE_CORE)
    return (result["pred_rt_min"] / table["rt_min"].to_numpy() - 1).abs()


def test_straight_lines_are_believed_and_said_and_saved(caplog):
    caplog.set_level(logging.INFO, "qsrr")
    table = runs([(ACN, 0.05, minutes) for minutes in (15, 25, 40, 60)], count=8)
    model = fit(table, out="m")
    assert "does not fit" not in caplog.text and "%B is less curved" in caplog.text
    assert errors(model, table).max() < 0.002
    assert errors(model, runs([(ACN, 0.05, 180)], 8)).max() < 0.01
    assert qsrr.load("m").predict(table).equals(model.predict(table))


def test_a_compound_takes_the_effect_of_methanol_from_the_others_and_better_from_more():
    misses = []
    for count in (1, 3, 12):
        table = runs([(ACN, 0.05, 30), (MEOH, 0.05, 30)], count)
        misses.append(errors(fit(table.drop(index=1)), table[1:2]).item())
    assert misses[2] < misses[1] < misses[0] and misses[2] < misses[0] / 3


def test_a_run_is_left_out_for_all_compounds_at_once():
    table = runs([(ACN, 0.05, 20), (ACN, 0.05, 60), (MEOH, 0.05, 30)])
    fit(table, out="m")
    is_methanol = table["modifier"] == MEOH
    said = pd.read_csv("m/residuals.csv").query("run.str.contains('methanol')")["left_out_percent"]
    true = 100 * errors(fit(table[~is_methanol]), table[is_methanol])
    assert true.mean() > 5 and said.abs().mean() == pytest.approx(true.mean(), rel=0.35)


def test_a_wrong_time_in_the_middle_gradient_counts_in_the_reported_error():
    table = runs([(ACN, 0.05, 15), (ACN, 0.05, 30), (ACN, 0.05, 60)], count=4)
    table.loc[1, "rt_min"] = 3.0
    true = np.log10((runs([(ACN, 0.05, 30)], 1)["rt_min"].item() - T0) / (3.0 - T0))
    assert fit(table).info["metrics"]["loo_mae"] == pytest.approx(true / 4, rel=0.3)


def test_runs_that_agree_narrow_no_interval_at_a_ph_that_they_lack():
    table = runs([(ACN, 0.05, minutes) for minutes in (15, 25, 40, 60)], count=8)
    asked = table[:1].assign(ph=[[2.7, 9.0]]).explode("ph")
    few, many = (
        fit(one).predict(asked).eval("pred_rt_min_hi - pred_rt_min_lo")
        for one in (table[:2], table)
    )
    assert many.iloc[0] < 0.8 * few.iloc[0] and many.iloc[1] > 0.85 * few.iloc[1]
