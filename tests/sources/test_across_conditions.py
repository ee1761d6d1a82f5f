"""`fit` across pH, modifier and temperature."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scouting
import synthetic
from scouting import COMPOUNDS, DWELL, T0

import qsrr
from qsrr.elution.laws import NeueKuss
from qsrr.sources.across_conditions.belief import Belief, Observations
from qsrr.sources.across_conditions.prior import bundled_prior
from qsrr.sources.across_conditions.shapes import law_of, rescaled, shapes_of

ONE_CORE = qsrr.Resources(workers=1)
USUAL = ("acetonitrile", 2.5, 30)
OTHERS = [("acetonitrile", 3.3, 35, 40), ("methanol", 9.0, 35, 30), ("acetonitrile", 6.5, 30, 30)]


def fit(table, **settings):
    return qsrr.fit(table, t0=T0, dwell=DWELL, experiment=None, resources=ONE_CORE, **settings)


def errors(model, table):
    return (model.predict(table, resources=ONE_CORE)["pred_rt_min"] / table["rt_min"] - 1).abs()


@pytest.fixture(scope="module")
def model():
    return fit(scouting.runs())


def test_six_runs_predict_other_conditions_and_survive_saving(model):
    others = scouting.runs(OTHERS)
    model.save("m")
    result = qsrr.load("m").predict(others)
    assert errors(model, others).median() < 0.035 and errors(model, scouting.runs()).max() < 0.015
    assert others["rt_min"].between(result["pred_rt_min_lo"], result["pred_rt_min_hi"]).mean() > 0.7
    assert result["in_domain"].all() and result.equals(model.predict(others))


def test_each_further_gradient_narrows_the_law():
    wanted, widths, misses = scouting.runs([(*USUAL, 180)]), [], []
    for minutes in ([20], [20, 60]):
        own = fit(scouting.runs([(*USUAL, one) for one in minutes]))
        result = own.predict(wanted)
        widths.append((result["pred_rt_min_hi"] - result["pred_rt_min_lo"]).median())
        misses.append(errors(own, wanted).median())
    straight = fit(scouting.runs([(*USUAL, 20), (*USUAL, 60)]), law="lss")
    assert widths[1] < 0.8 * widths[0] and misses[1] < errors(straight, wanted).median() / 2


def test_a_factor_that_was_never_varied_comes_from_the_prior_and_says_so():
    one = fit(scouting.runs([(*USUAL, 20)]))
    rows = scouting.runs([("methanol", 2.5, 30, 20), ("acetonitrile", 7.0, 30, 20)])
    result = one.predict(rows)
    assert result["warning"].str.contains("and not measured").all()
    assert not result["in_domain"].any() and errors(one, rows[:6]).median() < 0.15


def test_a_structure_tells_which_way_the_ph_moves_a_peak():
    names = {"acid": "CC(C)Cc1ccc(cc1)C(C)C(=O)O", "base": "CC(C)NCC(O)COc1cccc2ccccc12"}
    table = pd.DataFrame({"name": [*names], "smiles": [*names.values()], "rt_min": [15.0, 8.5]})
    table = table.assign(gradient="0:5,20:90", modifier="ACN", ph=2.5)
    acid, base = fit(table).predict(table.assign(ph=10))["pred_rt_min"]
    assert acid < 12 and base > 10.5


def test_a_misassigned_peak_is_named_and_counts_less(run):
    table = scouting.runs([*scouting.SIX, (*USUAL, 40), (*USUAL, 90)])
    wrong = len(table) - 8
    table.loc[wrong, "rt_min"] *= 1.6
    table.to_csv("runs.csv", index=False)
    result = run("fit", "runs.csv", "--t0", T0, "--dwell", DWELL, "--out", "m", "--no-tracking")
    assert f"(row {wrong + 2}) does not fit" in result.err
    assert result.table["status"].tolist().count("suspect") == 1
    assert pd.read_csv("m/residuals.csv").query("counts_less")["rows"].tolist() == [wrong + 2]
    assert errors(qsrr.load("m"), scouting.runs([(*USUAL, 40)])).max() < 0.01
    assert "Residuals" in Path("m/report.html").read_text(encoding="utf-8")


def test_runs_that_contradict_each_other_get_one_message(caplog):
    table = scouting.runs([(*USUAL, 20), (*USUAL, 60)])
    fit(table.assign(gradient=table["gradient"].to_numpy()[::-1]))
    assert [one.levelname for one in caplog.records if "contradict" in one.message] == ["WARNING"]


def test_a_run_with_the_wrong_program_is_named_as_a_whole(caplog):
    table = scouting.runs([(*USUAL, minutes) for minutes in (15, 30, 45, 60, 90)])
    fit(table.replace({"0:0.05,45:0.9": "0:0.05,50:0.9"}))
    assert "the run '0:0.05,50:0.9' does not fit the others as a whole" in caplog.text


def test_percent_b_of_premixed_eluents_gives_the_same_times():
    table = scouting.runs([(*USUAL, 20), (*USUAL, 60)])[["name", "gradient", "rt_min"]]
    bottles = {
        key: {"solvents": {"water": 100 - x, "acetonitrile": x}} for key, x in (("a", 5), ("b", 90))
    }
    in_b = table.assign(
        gradient=table["gradient"].str.replace("0.05", "0").str.replace("0.9", "100")
    )
    premixed = fit(in_b, method=qsrr.Method(**bottles)).predict(
        [*COMPOUNDS], gradient="0:0,120:100"
    )
    pure = fit(table).predict([*COMPOUNDS], gradient="0:0.05,120:0.9")
    assert premixed["pred_rt_min"].tolist() == pytest.approx(pure["pred_rt_min"].tolist(), abs=2e-3)


def test_one_run_may_take_its_program_from_the_method():
    table = scouting.runs([(*USUAL, 20)])
    own = fit(table[["name", "rt_min"]], method=qsrr.Method(program=[[0, 5], [20, 90]]))
    assert errors(own, table[["name", "rt_min"]]).max() < 0.002


def test_other_modes_keep_their_own_laws_and_take_no_mixed_ph():
    table = scouting.runs([(*USUAL, 20), (*USUAL, 60)]).drop(columns="modifier")
    hilic = qsrr.Method(column={"name": "ZIC-HILIC"})
    assert "neue-kuss" not in {one["law"] for one in fit(table, method=hilic).info["laws"]}
    for settings in ({"method": hilic}, {"law": "lss"}):
        with pytest.raises(qsrr.QsrrError, match="different conditions: 'ph'"):
            fit(table.assign(ph=[2.5] * 6 + [7] * 6), **settings)


def test_a_row_without_the_ph_that_the_others_vary_is_refused(caplog):
    table = scouting.runs()
    table.loc[3, "ph"] = np.nan
    fit(table)
    assert "row 4: ph is empty" in caplog.text


def test_widths_set_the_plate_number():
    table = synthetic.at_levels([0.3, 0.5])[:12].drop(columns="smiles")
    times = T0 * (1 + 10 ** table.pop("logk"))
    table = table.assign(rt_min=times, width_min=4 * times / np.sqrt(6400))
    for settings in ({"law": "lss"}, {"method": qsrr.Method(b={"solvents": "methanol"})}):
        assert fit(table, **settings).method.column.plates == pytest.approx(6400, rel=0.02)


def test_training_takes_the_same_columns():
    rp, rows = (
        qsrr.load("rp"),
        synthetic.compounds()[::3].merge(
            scouting.runs(scouting.SIX[:3])[::6].drop(columns=["name", "rt_min"]), how="cross"
        ),
    )
    rows = rows.assign(t0_min=T0, dwell_min=DWELL)
    rows["rt_min"] = 1.15 * rp.predict(rows)["pred_rt_min"]
    trained = qsrr.train(rows[:45], cv=0, experiment=None, resources=ONE_CORE)
    assert errors(trained, rows[45:].reset_index(drop=True)).median() < 0.04


def test_shapes_and_other_units_are_the_same_laws():
    rng = np.random.default_rng(0)
    law = NeueKuss(rng.uniform([2, 15, 0], [9, 40, 2], (50, 3)))
    x = rng.uniform(0, 100, 50)
    assert law_of(shapes_of(law)).parameters == pytest.approx(law.parameters)
    assert rescaled(law, 0.1, 0.008).ln_k(x) == pytest.approx(law.ln_k(0.1 + 0.008 * x))


def test_a_left_out_observation_is_what_a_belief_without_it_predicts():
    rng, prior = np.random.default_rng(0), bundled_prior()
    conditions = rng.uniform([2, 0, 0, -1, 1], [10, 1, 0, 1, 1], (5, 5))
    parts = conditions, np.tile([1.0, 0, 0], (5, 1)), rng.normal(2, 0.5, 5)
    misses = Belief(prior, Observations(*parts, 0.01 * np.eye(5))).left_out(np.zeros(5))[0]
    without = Belief(prior, Observations(*(part[1:] for part in parts), 0.01 * np.eye(4)))
    assert misses[0] == pytest.approx(
        parts[2][0] - without.under(conditions[:1]).mean[0, 0], abs=5e-3
    )


def test_many_levels_in_a_named_modifier_get_no_law_of_another_mode():
    percent = np.array([20, 30, 40, 50, 60])
    table = pd.DataFrame(
        {"name": "A", "percent_methanol": percent, "ln_k": 14 - 3.5 * np.log(percent)}
    )
    assert fit(table).info["laws"][0]["law"] in ("neue-kuss", "pchip", "quadratic")
    assert (
        fit(table.rename(columns={"percent_methanol": "percent_b"})).info["laws"][0]["law"]
        == "adsorption"
    )


def test_a_barely_retained_compound_keeps_its_time_and_a_falling_law():
    table = pd.DataFrame({"name": "early", "gradient": ["0:5,20:90", "0:5,60:90"], "rt_min": 1.45})
    own = fit(table)
    assert errors(own, table).max() < 0.01
    assert own.predict("early", at=np.linspace(0, 100, 21))["pred_logk"].is_monotonic_decreasing


@pytest.mark.parametrize("short", [9.0, 10.0, 10.47])
def test_a_law_far_from_the_prior_meets_its_runs_or_is_suspect(short):
    table = pd.DataFrame(
        {"name": "E", "gradient": ["0:0.05,45:0.9", "0:0.05,15:0.9"], "rt_min": [29, short]}
    )
    own = fit(table)
    assert errors(own, table).max() < 0.17 or own.info["laws"][0]["status"] == "suspect"


def test_what_the_prior_cannot_tell_apart_stops_the_fit():
    table = scouting.runs([(*USUAL, 20), (*USUAL, 60)])
    for column, values, words in (
        ("buffer", ["formic acid", "TFA"], "at one pH"),
        ("modifier", ["THF", "IPA"], "only one"),
    ):
        with pytest.raises(qsrr.QsrrError, match=words):
            fit(table.assign(**{column: np.repeat(values, 6)}))


def test_a_column_of_another_mode_gets_no_reversed_phase_law():
    table = scouting.runs([(*USUAL, 20), (*USUAL, 60)]).drop(columns="modifier")
    assert fit(table.assign(column="IonPac AS11")).info["laws"][0]["law"] == "lss"


def test_a_factor_that_the_runs_did_not_state_is_named_when_it_is_asked_for(caplog):
    own = fit(scouting.runs([(*USUAL, 20)])[["name", "gradient", "rt_min"]])
    asked = pd.DataFrame({"name": ["acid one"], "gradient": "0:5,20:90", "ph": 9})
    own.predict(asked)
    qsrr.optimize(own, candidates=asked)
    assert "cannot follow 'ph'" in caplog.text and "does not know its own pH" in caplog.text


def test_runs_in_phosphate_and_in_volatile_buffers_are_each_given_back(caplog):
    table = scouting.runs()
    table["buffer"] = np.where(table["ph"] < 3, "phosphate", "ammonium bicarbonate")
    fit(table).save("m")
    assert errors(qsrr.load("m"), table).max() < 0.015
    assert "its own runs' buffers, whatever 'buffer' says" in caplog.text
