"""`optimize` over the factors, by the default objective; and the loop."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scouting
import shortcuts
from scouting import COMPOUNDS, DWELL, T0

import qsrr


def fit(table):
    return qsrr.fit(table, t0=T0, dwell=DWELL, experiment=None, resources=qsrr.Resources(workers=1))


@pytest.fixture(scope="module")
def model():
    return fit(scouting.runs())


@pytest.fixture(scope="module")
def best(model):
    return qsrr.optimize(model, max_time=30)


def true_times(method):
    (start, end), minutes = method.program.strengths[:2], method.program.times[1]
    conditions = {"modifier": method.modifiers[0], "ph": method.ph, "celsius": method.temperature_c}
    return pd.Series(
        {
            name: scouting.true_time(name, minutes, start / 100, end / 100, **conditions)
            for name in COMPOUNDS
        }
    )


def test_the_default_is_one_ramp_of_a_measured_slope_that_truly_separates(best):
    program, peaks = best.method.program, best.tables["peaks"].set_index("name")
    slopes = np.diff(program.strengths) / np.diff(program.times)
    assert (slopes > 0).sum() == 1 and 85 / 60 / 2.1 < slopes[0] < 85 / 20 * 1.5
    assert best.summary["worst_case_resolution"] >= 1.5 and peaks["in_domain"].all()
    assert best.tables["robustness"]["case"].str.contains("pH|temperature").sum() == 4
    times = true_times(best.method).sort_values()
    assert (np.diff(times) / peaks["width_min"].max()).min() > 1.5


def test_the_method_that_it_writes_gives_its_times(model, best):
    best.method.save("best.toml")
    peaks = best.tables["peaks"]
    again = model.predict(peaks[["name"]], method="best.toml")
    assert again["pred_rt_min"].tolist() == pytest.approx(peaks["pred_rt_min"].tolist(), abs=2e-3)


def test_a_map_agrees_with_the_optimum_and_its_robust_region_is_resolved(model):
    from qsrr.elution.optimiser import Limits
    from qsrr.elution.programs import Program
    from qsrr.prediction.samples import Sample
    from qsrr.workflows.separation.maps import map_resolution

    sample = Sample(model.source, None, qsrr.Method(), qsrr.TableOptions(), qsrr.Resources(1))
    ramp, pair = Program.parse("0:0.05,20:0.9"), ("ph", "gradient_time")
    grid = map_resolution(sample, ramp, pair, {"ph": [2.5, 8]}, Limits(0.05, 0.9, 60), 1.5)
    assert 0 < grid.is_robust.sum() < (grid.critical >= 1.5).sum()
    for row, column in ((20, 10), (90, 80), (120, 150)):
        rows = pd.DataFrame({"name": [*COMPOUNDS], "ph": grid.x[column]})
        run = qsrr.simulate(model, rows, gradient=f"0:0.05,{grid.y[row]}:0.9")
        assert grid.critical[row, column] == pytest.approx(
            run.summary["critical_resolution"], abs=0.15
        )


def test_the_command_varies_maps_and_says_what_to_run_next(run, model, monkeypatch):
    shortcuts.short_searches(monkeypatch.setattr)
    model.save("m")
    flags = "--vary", "ph=3:5", "modifier=MeOH", "--map", "ph,temperature", "--segments", 1
    table = run("optimize", "m", *flags, "--no-tracking").table
    assert table["ph"].between(3, 5).all() and set(table["modifier"]) == {"methanol"}
    following = pd.read_csv("qsrr-optimum/next_run.csv")
    assert qsrr.Method.read("qsrr-optimum/next_run.toml").ph == following["ph"][0]
    assert "Hatched runs" in Path("qsrr-optimum/report.html").read_text(encoding="utf-8")
    following["rt_min"] = following["expected"] + 0.2
    again = fit(pd.concat([scouting.runs(), following])).predict(following.drop(columns="expected"))
    assert again["pred_rt_min"].tolist() == pytest.approx(following["rt_min"].tolist(), abs=0.12)


def test_candidates_are_ranked_by_their_chance(model, best, caplog):
    listed = pd.DataFrame(
        {
            "name": ["rushed", "bad", "slow"],
            "gradient": ["0:0.8,1:0.9", "0:5,20:90", "0:5,25:90"],
            "ph": [3, 30, 2.5],
        }
    )
    result = qsrr.optimize(model, candidates=[listed, best.method])
    assert result.table["name"].iloc[-1] == "rushed" and len(result.table) == 3
    assert result.table["chance"].is_monotonic_decreasing and "row 2" in caplog.text
    assert result.summary["next_run"]["name"] == result.table["name"][0]


def test_where_nothing_separates_it_asks_for_the_most_informative_run():
    one = fit(scouting.runs([("acetonitrile", 2.5, 30, 20)]))
    listed = pd.DataFrame({"name": ["again", "new"], "gradient": "0:5,20:90", "ph": [2.5, 8]})
    following = qsrr.optimize(one, candidates=listed, resolution=50).summary["next_run"]
    assert (following["name"], following["reason"]) == ("new", "most informative")


def test_what_a_model_cannot_follow_is_refused():
    with pytest.raises(qsrr.QsrrError, match="cannot follow ph"):
        qsrr.optimize("rp-c18", "example:preservatives", t0=1, vary={"ph": (3, 7)})
