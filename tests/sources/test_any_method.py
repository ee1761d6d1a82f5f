"""`rp`. Standards are made up from its own laws on another instrument, so the truth is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic

import qsrr
from qsrr.describing.compounds import read_compounds
from qsrr.tables.read import read_table

ONE_CORE = qsrr.Resources(workers=1)
IBUPROFEN, PROPRANOLOL = "CC(C)Cc1ccc(cc1)C(C)C(=O)O", "CC(C)NCC(O)COc1cccc2ccccc12"
PARABENS = ["C" * carbons + "OC(=O)c1ccc(O)cc1" for carbons in range(1, 5)]
UHPLC = qsrr.Method(
    program=[[0, 5], [12, 95], [14, 95], [14.1, 5], [17, 5]],
    flow_ml_min=0.3,
    temperature_c=40,
    column={"name": "ACQUITY UPLC BEH C18", "length_mm": 100, "diameter_mm": 2.1},
    a={"solvents": "water", "additives": ["0.1 % formic acid"]},
    b={"solvents": "acetonitrile"},
)
SLOWER = replace(UHPLC, program=[[0, 10], [30, 100], [35, 100]], flow_ml_min=0.2)


@pytest.fixture(scope="module")
def rp():
    return qsrr.load("rp")


def times(model, data, **method):
    return model.predict(data, resources=ONE_CORE, **method)["pred_rt_min"].to_numpy()


def calibrated(model, standards, **method):
    return qsrr.calibrate(model, standards, experiment=None, resources=ONE_CORE, **method)


@pytest.fixture(scope="module")
def laboratory(rp):
    """Times on an instrument with 0.7 mL of dwell volume, which the methods do not state."""
    table = synthetic.fixed_method()[["name", "smiles"]].iloc[::2].reset_index(drop=True)
    first, second = (times(rp, table, method=replace(one, dwell_ml=0.7)) for one in (UHPLC, SLOWER))
    return table.assign(rt_min=first), table.assign(rt_min=second)


def test_it_follows_the_rules_of_reversed_phase(rp):
    neutral = times(rp, PARABENS, method=UHPLC)
    assert (np.diff(neutral) > 0).all()
    assert (
        times(rp, PARABENS, method=replace(UHPLC, b={"solvents": "methanol"})) > 1.1 * neutral
    ).all()
    assert (times(rp, PARABENS, method=replace(UHPLC, temperature_c=25)) > neutral).all()
    rows = pd.DataFrame({"smiles": [IBUPROFEN, PROPRANOLOL] * 2, "ph": [2.7, 2.7, 10, 10]})
    acid, base, ionised_acid, free_base = times(rp, rows, method=UHPLC)
    assert ionised_acid < 0.8 * acid and free_base > 1.2 * base


def test_a_rows_conditions_give_what_a_method_with_them_gives(rp):
    rows = pd.DataFrame(
        {"smiles": IBUPROFEN, "modifier": ["MeOH", "ACN"], "temperature_c": [30, 50]}
    )
    methods = (
        replace(UHPLC, b={"solvents": "methanol"}, temperature_c=30),
        replace(UHPLC, temperature_c=50),
    )
    assert times(rp, rows, method=UHPLC).tolist() == [
        times(rp, IBUPROFEN, method=m)[0] for m in methods
    ]


def test_laws_are_smooth_in_ph(rp):
    rows = pd.DataFrame({"smiles": IBUPROFEN, "ph": np.linspace(2, 10, 161)})
    assert np.abs(np.diff(times(rp, rows, method=UHPLC))).max() < 0.15


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"a": {"solvents": "water", "additives": ["10 mM tributylamine"]}}, "ion pairing"),
        ({"b": {"solvents": "thf"}}, "thf"),
        ({"temperature_c": 90}, "90 °C"),
        ({"column": replace(UHPLC.column, name="Hypercarb")}, "graphite"),
        ({"program": [[0, 95], [10, 50]]}, "HILIC"),
    ],
)
def test_methods_unlike_any_in_training_are_flagged(rp, change, words):
    assert rp.predict(PARABENS[0], method=UHPLC)["in_domain"].all()
    result = rp.predict(PARABENS[0], method=replace(UHPLC, **change))
    assert not result["in_domain"].any() and words in result["warning"][0]


def test_what_is_assumed_is_said_and_widens_the_interval(run, rp):
    UHPLC.save("m.toml")
    result = run("predict", "rp", PARABENS[0], "--method", "m.toml")
    assert "is taken as Waters ACQUITY UPLC BEH C18" in result.err and "as is usual" in result.err
    known = rp.predict(PARABENS[0], method=rp.source.under(UHPLC).method)
    assert known["pred_rt_min"][0] == result.table["pred_rt_min"][0]
    assert result.table["pred_rt_min_lo"][0] < known["pred_rt_min_lo"][0]
    assert result.table["pred_rt_min_hi"][0] > known["pred_rt_min_hi"][0]


def test_standards_carry_over_to_another_program_and_flow(rp, laboratory):
    first, second = laboratory
    rest = second.drop(index=range(0, len(first), 4))
    before = np.abs(times(rp, rest, method=SLOWER) - rest["rt_min"]).mean()
    errors = []
    for standards in (first.iloc[[8]], first.iloc[::4]):
        calibrated(rp, standards, method=UHPLC).save("own")
        own = qsrr.load("own")
        errors.append(np.abs(times(own, rest, method=SLOWER) - rest["rt_min"]).mean())
    assert errors[0] < 0.7 * before and errors[1] < 0.25 * before
    assert own.method.dwell_ml == pytest.approx(0.7, rel=0.25)


def test_a_misassigned_standard_is_named_and_does_little_harm(run, rp, laboratory):
    table = laboratory[0]
    standards = table.iloc[::4].reset_index(drop=True)
    clean = times(calibrated(rp, standards, method=UHPLC), table.iloc[1::4])
    latest = standards["rt_min"].idxmax()
    standards.loc[latest, "rt_min"] = 3.0
    standards.to_csv("s.csv", index=False)
    UHPLC.save("m.toml")
    result = run("calibrate", "rp", "s.csv", "--method", "m.toml", "--out", "own", "--no-tracking")
    assert f"{standards['name'][latest]}, row {latest + 2} " in result.err
    assert pd.read_csv("own/standards.csv")["far_off"].sum() == 1
    assert "dwell time" in Path("own/report.html").read_text(encoding="utf-8")
    assert times(qsrr.load("own"), table.iloc[1::4]) == pytest.approx(clean, abs=0.15)


def test_several_methods_in_one_table_or_one_after_another(rp, laboratory):
    first, second = (one.iloc[start::6] for start, one in enumerate(laboratory))
    chained = calibrated(calibrated(rp, first, method=UHPLC), second, method=SLOWER)
    rows = [
        first.assign(gradient="0:5,12:95,14:95", flow_ml_min=0.3),
        second.assign(gradient="0:10,30:100,35:100", flow_ml_min=0.2),
    ]
    together = calibrated(rp, pd.concat(rows), method=replace(UHPLC, program=None))
    assert times(together, PARABENS, method=SLOWER) == pytest.approx(
        times(chained, PARABENS), abs=0.02
    )


def test_isocratic_standards_raise_the_laws(rp):
    usual = rp.predict(PARABENS, at=[0.3, 0.5])
    standards = usual[["smiles", "phi"]].assign(logk=usual["pred_logk"] + 0.3)
    after = calibrated(rp, standards[:-2]).predict(PARABENS[-1], at=[0.3, 0.5])
    assert after["pred_logk"].tolist() == pytest.approx(standards["logk"][-2:].tolist(), abs=0.08)


def test_standards_that_cannot_be_are_refused_by_row(run, laboratory):
    standards = laboratory[0].iloc[:4].assign(rt_min=lambda t: t["rt_min"] * [1, 1, 60, 0.01])
    standards.to_csv("s.csv", index=False)
    UHPLC.save("m.toml")
    result = run("calibrate", "rp", "s.csv", "--method", "m.toml", "--out", "own", "--no-tracking")
    assert result.code == 0
    assert pd.read_csv("own/refused.csv")["row"].tolist() == [4, 5]


def test_times_alone_are_calibrated_as_for_any_model(rp, laboratory):
    table = laboratory[0]
    errors = times(calibrated(rp, table.iloc[::3]), table.iloc[1::3]) - table["rt_min"][1::3]
    assert np.abs(errors).mean() < 0.2 * table["rt_min"].std()


def test_standards_are_chosen_before_any_is_measured(run, laboratory):
    table = laboratory[0]
    table[["name", "smiles"]].to_csv("all.csv", index=False)
    UHPLC.save("m.toml")
    chosen = run("calibrate", "rp", "all.csv", "--choose", 5, "--method", "m.toml").table
    own = table.set_index("name")["rt_min"][chosen["name"]]
    assert own.index.is_unique and np.ptp(own) > 0.5 * np.ptp(table["rt_min"])


def test_relatives_err_together_and_each_keeps_its_own_interval(rp):
    table = read_table([*PARABENS[1:3], PROPRANOLOL])
    group = rp.source.estimate(read_compounds(table, ONE_CORE), ONE_CORE).groups[0]
    drawn = group.draws(4000, np.random.default_rng(0)).ln_k(np.array(0.35)).reshape(4000, 3)
    alike = pd.DataFrame(drawn).corr("spearman")
    assert alike[0][1] > 0.6 and alike[0][1] > alike[0][2] > 0
    _, low, high = group.interval(lambda law: law.ln_k(np.array(0.35)), 0.9)
    assert ((drawn > low) & (drawn < high)).mean(axis=0) == pytest.approx(0.9, abs=0.04)


def test_an_optimum_reads_back_with_its_times_and_without_assumptions(rp):
    mixture = pd.DataFrame({"smiles": PARABENS})
    method = replace(UHPLC, b={"solvents": "methanol"})
    best = qsrr.optimize(rp, mixture, method=method, segments=1, max_time=12)
    assert best.method.dwell_ml is None and best.method.t0_min is None
    expected = best.tables["peaks"]["pred_rt_min"].tolist()
    assert times(rp, mixture, method=best.method) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("columns", "method", "same"),
    [
        ({"flow_ml_min": 0.3}, replace(UHPLC, flow_ml_min=None), UHPLC),
        (
            {"t0_min": 1.5},
            qsrr.Method(program=UHPLC.program),
            qsrr.Method(program=UHPLC.program, t0_min=1.5),
        ),
    ],
)
def test_the_usual_dwell_time_follows_a_rows_own_flow_or_t0(rp, columns, method, same):
    rows = pd.DataFrame({"smiles": PARABENS, **columns})
    assert times(rp, rows, method=method) == pytest.approx(
        times(rp, PARABENS, method=same), abs=1e-3
    )


def test_a_strengths_header_names_the_modifier(rp):
    rows = pd.DataFrame({"smiles": [IBUPROFEN], "percent_methanol": 60})
    in_methanol = rp.predict(IBUPROFEN, at=[0.6], method=qsrr.Method(b={"solvents": "methanol"}))
    assert rp.predict(rows)["pred_logk"][0] == in_methanol["pred_logk"][0]
    with pytest.raises(qsrr.QsrrError, match="share of methanol, and the method has acetonitrile"):
        rp.predict(rows, method=replace(UHPLC, program=None))


def test_additives_in_b_alone_count(rp):
    acid, water = ["0.1 % trifluoroacetic acid"], {"solvents": "water"}
    in_a = replace(UHPLC, a=water | {"additives": acid})
    in_b = replace(UHPLC, a=water, b={"solvents": "acetonitrile", "additives": acid})
    assert times(rp, IBUPROFEN, method=in_b) == times(rp, IBUPROFEN, method=in_a)


def test_a_column_that_it_cannot_follow_is_named(rp, caplog):
    rp.predict(pd.DataFrame({"smiles": PARABENS, "column": "Kinetex"}), method=UHPLC)
    assert "cannot follow 'column'" in caplog.text


def test_a_buffer_column_gives_what_a_method_with_that_buffer_gives(rp):
    rows = pd.DataFrame({"smiles": [PROPRANOLOL], "buffer": "ammonium formate", "ph": 3})
    bottle = {"solvents": "water", "additives": ["10 mM ammonium formate"], "ph": 3}
    assert times(rp, rows, method=UHPLC) == times(rp, PROPRANOLOL, method=replace(UHPLC, a=bottle))


def test_flags_give_what_the_same_file_gives(rp):
    method = qsrr.Method(flow_ml_min=1, column={"length_mm": 150, "diameter_mm": 4.6})
    flags, file = (
        qsrr.simulate(rp, PARABENS, gradient="0:5%,20:95%", **one).table["pred_rt_min"].tolist()
        for one in ({"column": (150, 4.6), "flow": 1}, {"method": method})
    )
    assert flags == file


def test_a_chain_keeps_the_instrument_that_it_learned_or_was_given(rp, laboratory):
    standards = laboratory[0].iloc[::4]
    first = calibrated(rp, standards, method=UHPLC)
    levels = first.predict(PARABENS, at=[0.3, 0.5]).rename(columns={"pred_logk": "logk"})
    second = calibrated(first, levels[["smiles", "phi", "logk"]])
    assert second.method.dwell_ml == pytest.approx(first.method.dwell_ml, rel=0.1)
    stated = calibrated(rp, standards.assign(t0_min=0.9, dwell_min=2.5), method=UHPLC)
    chained = calibrated(stated, laboratory[0].iloc[[1]]).method
    assert (chained.hold_up_time, chained.dwell_time) == (0.9, 2.5)


def test_a_repeated_standard_is_left_out_of_the_whole_chain(rp, laboratory):
    one = laboratory[0].iloc[[8]]
    errors = calibrated(calibrated(rp, one, method=UHPLC), one).info["metrics"]
    assert errors["loo_mae"] == errors["uncalibrated_mae"] > 0.5


def test_an_unusual_eluent_is_in_the_domain_after_five_compounds_and_not_five_rows(rp, laboratory):
    thf, table = replace(UHPLC, b={"solvents": "thf"}), laboratory[0]
    for rows, expected in (([3] * 5, False), ([0, 3, 6, 9, 12], True)):
        model = calibrated(rp, table.iloc[rows], method=thf)
        assert model.predict(PARABENS[0])["in_domain"][0] == expected


def test_two_flows_need_a_way_to_each_hold_up_time(rp, laboratory):
    standards = laboratory[0].iloc[:6].assign(flow_ml_min=[0.3, 0.6] * 3)
    with pytest.raises(qsrr.QsrrError, match="flow_ml_min"):
        calibrated(rp, standards, gradient="0:5%,12:95%", t0=0.8)


def test_as_a_fallback_it_follows_a_rows_modifier(rp, caplog):
    fitted = qsrr.fit(synthetic.at_levels().iloc[:8], t0=1, experiment=None, resources=ONE_CORE)
    rows = pd.DataFrame({"smiles": [IBUPROFEN], "modifier": "methanol"})
    caplog.set_level("INFO")
    both = qsrr.api.loading.as_model(fitted, rp).predict(rows, at=[0.6])
    assert both["pred_logk"][0] == rp.predict(rows, at=[0.6])["pred_logk"][0]
    assert "Assumed for the fallback" in caplog.text


def test_a_misassigned_standard_does_not_vouch_for_its_replicate(rp, laboratory, caplog):
    standards = laboratory[0].iloc[::4].reset_index(drop=True)
    standards.loc[standards["rt_min"].idxmax(), "rt_min"] = 3.0
    once = times(calibrated(rp, standards, method=UHPLC), PARABENS)
    caplog.clear()
    twice = calibrated(rp, pd.concat([standards, standards]), method=UHPLC)
    assert "Far off" in caplog.text and times(twice, PARABENS).tolist() == once.tolist()
    caplog.clear()
    qsrr.train(standards, method=UHPLC, cv=0, experiment=None, resources=ONE_CORE)
    assert "Far off" in caplog.text


def test_further_standards_are_chosen_from_those_not_measured(run, rp, laboratory):
    table = laboratory[0]
    calibrated(rp, table[:26], method=UHPLC).save("own")
    table[["name", "smiles"]].to_csv("all.csv", index=False)
    chosen = run("calibrate", "own", "all.csv", "--choose", 3).table
    assert set(chosen["name"]) < set(table["name"][26:])


def test_a_wrong_curvature_widens_the_standards_own_intervals(rp):
    usual = rp.predict(PARABENS, at=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
    bent = usual[["smiles", "phi"]].assign(logk=usual["pred_logk"] + 4 * (usual["phi"] - 0.35) ** 2)
    result = calibrated(rp, bent).predict(bent)
    assert result["logk"].between(result["pred_logk_lo"], result["pred_logk_hi"]).mean() > 0.8


def test_an_empty_gradient_cell_takes_the_methods_program(rp):
    rows = pd.DataFrame({"smiles": IBUPROFEN, "gradient": ["", "0:50,10:95"]})
    assert times(rp, rows, method=UHPLC)[0] == times(rp, IBUPROFEN, method=UHPLC)[0]
