"""Results as instrument tables and method files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import qsrr
from qsrr.workflows.separation.wash_steps import with_wash

PREMIXED = {
    "a": {"solvents": {"water": 3, "acetonitrile": 97}},
    "b": {"solvents": {"water": 40, "acetonitrile": 60}},
}
WASHED = [[0, 5, 1], [10, 40, 1.5], [10.5, 90, 2], [13.5, 90, 2], [14, 5, 2], [19, 5, 1]]


def times_under(model, method, peaks):
    return qsrr.load(model).predict(peaks[["name"]], method=method)["pred_rt_min"].tolist()


def test_an_optimum_in_premixed_eluents_keeps_the_wash_and_its_times(run, olanzapine):
    given = qsrr.Method(program=WASHED, dwell_ml=0.8, injection_delay_min=0.5, **PREMIXED)
    given.save("given.toml")
    flags = "--segments", 1, "--max-time", 15, "--no-tracking"
    result = run("optimize", olanzapine, "--method", "given.toml", *flags)
    assert "starting flow, 1 mL/min" in result.err
    table, peaks = result.table, pd.read_csv("qsrr-optimum/peaks.csv")
    assert table.equals(pd.read_csv("qsrr-optimum/instrument.csv"))
    water = pd.read_csv("qsrr-optimum/program.csv")["phi"][0]
    start = table["percent_b"][0]
    assert start == pytest.approx(100 * (water - 0.03) / 0.37, abs=1e-3)
    tail = table.tail(4).to_numpy()
    assert tail[:, 1:].tolist() == [[90, 2], [90, 2], [start, 2], [start, 1]]
    assert np.diff(tail[:, 0]) == pytest.approx([3, 0.5, 5])
    assert tail[0, 0] > peaks["pred_rt_min"].max()
    assert "injection_delay_min" not in Path("qsrr-optimum/method.toml").read_text(encoding="utf-8")
    again = times_under(olanzapine, "qsrr-optimum/method.toml", peaks)
    assert again == pytest.approx(peaks["pred_rt_min"].tolist(), abs=2e-4)
    assert "Instrument table" in Path("qsrr-optimum/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("stock", [None, 200])
def test_an_optimum_in_millimolar(stock):
    rows = pd.read_csv(qsrr.locations.EXAMPLES / "sugars_isocratic.csv")
    model = qsrr.fit(
        rows[rows["name"].isin(rows["name"].unique()[:3])], law="adsorption", t0=1, experiment=None
    )
    bottles = {
        "a": {"solvents": "water"},
        "b": {"solvents": "water", "additives": [f"{stock} mM KOH"]},
    }
    best = qsrr.optimize(model, segments=1, method=stock and qsrr.Method(**bottles))
    millimolar = best.tables["program"].iloc[:, -1]
    assert best.method.table()["percent_b"].tolist() == pytest.approx(
        (100 * millimolar / (stock or 98)).tolist(), abs=1e-3
    )
    assert ("percent_b" in best.table) == bool(stock)
    best.method.save("best.toml")
    peaks = best.tables["peaks"]
    again = model.predict(peaks[["name"]], method="best.toml")["pred_rt_min"]
    assert again.tolist() == pytest.approx(peaks["pred_rt_min"].tolist(), abs=2e-4)


@pytest.mark.parametrize(
    ("old", "expected"),
    [
        ([[0, 5], [20, 95]], None),
        ([[0, 30]], None),
        ([[0, 5], [20, 95], [22, 95]], None),
        (
            [[0, 5], [9, 95], [11, 95], [11, 5], [15, 5]],
            [[8, 60], [8.1, 95], [10.1, 95], [10.1, 20], [14.1, 20]],
        ),
        ([[0, 5], [9, 50], [11, 50], [12, 5], [15, 5]], [[10, 60], [11, 20], [14, 20]]),
        ([[0, 5], [9, 95], [10, 5]], [[8, 60], [8.1, 95], [9.1, 20]]),
    ],
)
def test_which_endings_are_a_wash(old, expected):
    washed = with_wash(qsrr.Method(program=[[0, 20], [5, 60]]), qsrr.Method(program=old), 7.95)
    assert (washed and washed.entries()["program"][2:]) == expected


def test_a_simulations_method_file_and_the_users_own(run, olanzapine):
    Path("method.toml").write_text("version = 1  # mine\n")
    ramp = "simulate", olanzapine, "--gradient", "0:0.05,20:0.2", "--out", "."
    summary = run(*ramp, "-o", "kept.toml", "--json").json
    assert [row["percent_b"] for row in summary["instrument"]] == [5, 20]
    assert Path("method.toml").read_text() == "version = 1  # mine\n"
    assert qsrr.Method.read("method-2.toml") == qsrr.Method.read("kept.toml")
    peaks = pd.DataFrame(summary["peaks"])
    assert times_under(olanzapine, "kept.toml", peaks) == peaks["pred_rt_min"].tolist()
    assert qsrr.simulate(olanzapine, gradient="0:0.05,20:0.2^2").method is None


@pytest.mark.parametrize("water_in", ["a", "b"])
def test_a_hilic_optimum_with_a_short_ramp_reads_back_as_hilic(olanzapine, water_in):
    bottles = dict.fromkeys("ab", {"solvents": "acetonitrile"}) | {water_in: {"solvents": "water"}}
    percent = [95, 70] if water_in == "a" else [5, 30]
    given = qsrr.Method(program=list(zip([0, 10], percent, strict=True)), **bottles)
    best = qsrr.optimize(olanzapine, segments=1, max_time=15, method=given)
    peaks = best.tables["peaks"]
    again = times_under(olanzapine, best.method, peaks)
    assert again == pytest.approx(peaks["pred_rt_min"].tolist(), abs=2e-4)
