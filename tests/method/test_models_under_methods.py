"""One method, for every kind of model and every command."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic

import qsrr
from qsrr import Method

SMILES = ["CCOC(=O)c1ccc(O)cc1", "Cc1ccccc1"]
WATER = {"solvents": {"water": 100}, "additives": ["0.1 % formic acid"]}
PLAIN = Method(
    program=[[0, 5], [20, 95]],
    t0_min=1.2,
    dwell_min=0.5,
    flow_ml_min=1,
    a=WATER,
    b={"solvents": "ACN"},
)
SIZE = {"length_mm": 150, "diameter_mm": 4.6}


@pytest.fixture(scope="module")
def rp_c18():
    return qsrr.load("rp-c18")


def times(model, data=SMILES, **keywords):
    return model.predict(data, **keywords)["pred_rt_min"].tolist()


def test_a_file_percent_b_and_the_flags_say_the_same(run, rp_c18):
    expected = rp_c18.predict(SMILES, gradient="0:0.05,20:0.95", t0=1.2, dwell=0.5)
    PLAIN.save("m.toml")
    Path("in.smi").write_text("\n".join(SMILES))
    by_file = run("predict", "rp-c18", "in.smi", "--method", "m.toml").table
    assert by_file.filter(regex="pred|in_d").equals(expected.filter(regex="pred|in_d"))
    for typed in ("0:5,20:95", "0:5%,20:95%"):
        assert times(rp_c18, gradient=typed, t0=1.2, dwell=0.5) == by_file["pred_rt_min"].tolist()
    simulated = run("simulate", "rp-c18", "in.smi", "--method", "m.toml").table
    assert simulated["pred_rt_min"].tolist() == sorted(by_file["pred_rt_min"])


def test_a_compound_that_the_wash_leaves_on_the_column_is_named(rp_c18):
    short = replace(PLAIN, program=[[0, 5], [4, 40], [6, 40], [6, 5], [9, 5]])
    result = rp_c18.predict(["CCCCCCCCc1ccc(O)cc1", "CC(=O)Nc1ccc(O)cc1"], method=short)
    assert result["warning"].str.contains("not eluted").tolist() == [True, False]


def test_premixed_eluents(rp_c18):
    a, b = ({"solvents": {"water": w, "acetonitrile": 100 - w}} for w in (90, 20))
    premixed = replace(PLAIN, a=WATER | a, b=b)
    assert times(rp_c18, method=premixed) == times(
        rp_c18, gradient="0:0.135,20:0.765", t0=1.2, dwell=0.5
    )
    by_column = pd.DataFrame({"smiles": SMILES, "%B": 50})
    assert times(rp_c18, by_column, method=replace(premixed, program=None)) == times(
        rp_c18, at=0.45, t0=1.2
    )
    swapped = replace(PLAIN, a=PLAIN.b, b=PLAIN.a, program=[[0, 95], [20, 5]])
    assert times(rp_c18, method=swapped) == times(rp_c18, method=PLAIN)


@pytest.mark.parametrize("organic_is_b", [True, False])
def test_in_hilic_the_strength_is_water(olanzapine, organic_is_b):
    model, bottles = qsrr.load(olanzapine), [{"solvents": "water"}, {"solvents": "acetonitrile"}]
    a, b = bottles if organic_is_b else bottles[::-1]
    method = Method(program=[[0, 95], [20, 80]] if organic_is_b else [[0, 5], [20, 20]], a=a, b=b)
    assert times(model, "Olanzapine", method=method) == times(
        model, "Olanzapine", gradient="0:0.05,20:0.2"
    )


def test_a_concentration_comes_from_the_bottles():
    runs = pd.DataFrame({"name": "A", "koh_mm": [10, 50, 100], "k": [9, 4, 3]})
    model = qsrr.fit(runs, law="adsorption", t0=1, experiment=None)
    method = Method(program=[[0, 5], [30, 50]], b={"solvents": "water", "additives": "0.2 M KOH"})
    assert times(model, "A", method=method) == times(model, "A", gradient="0:10,30:100")
    with pytest.raises(qsrr.QsrrError, match="100 mM KOH"):
        model.predict("A", method=replace(method, b={}))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"b": {"solvents": "methanol"}}, "acetonitrile, not methanol"),
        ({"a": {"solvents": "water", "additives": "10 mM ammonium acetate"}}, "pH 2.7, not pH 7"),
        ({"column": {"name": "Kinetex Biphenyl"}}, "a C18 column, not phenyl"),
        ({"program": [[0, 95], [20, 50]]}, "not HILIC"),
    ],
)
def test_a_method_that_the_model_cannot_know_flags_every_row(rp_c18, caplog, change, words):
    result = rp_c18.predict(SMILES, method=replace(PLAIN, **change))
    assert not result["in_domain"].any()
    assert result["warning"].str.contains(words).all()
    assert words in caplog.text


def test_a_model_for_one_method_knows_no_other(time_model):
    assert not qsrr.load(time_model).predict(SMILES, method=PLAIN)["in_domain"].any()
    settings = {"model": "mlr", "descriptors": "rdkit", "cv": 0, "experiment": None}
    qsrr.train(synthetic.fixed_method(), method=PLAIN, out="m", from_scratch=True, **settings)
    model, known = qsrr.load("m"), synthetic.STRUCTURES[6]
    assert model.method == PLAIN
    assert model.predict(known, method=PLAIN)["in_domain"][0]
    assert (
        "flow of 1 mL/min"
        in model.predict(known, method=replace(PLAIN, flow_ml_min=2))["warning"][0]
    )


def test_rows_bring_their_own_method(rp_c18, caplog):
    own = {
        "modifier": ["ACN", "MeOH", "", "ACN"],
        "pH": [2.8, 2.8, 10, ""],
        "flow_ml_min": [1, 1, 1, 2],
    }
    result = rp_c18.predict(pd.DataFrame({"smiles": SMILES[0], **own}), method=PLAIN)
    assert result["in_domain"].tolist() == [True, False, False, True]
    assert result["pred_rt_min"][3] == times(rp_c18, gradient="0:5,20:95", t0=0.6, dwell=0.25)[0]
    assert "'flow_ml_min' differs from the method's flow" in caplog.text


def test_a_model_remembers_the_conditions_of_its_table():
    settings = {"model": "mlr", "descriptors": "rdkit", "cv": 0, "experiment": None}
    table = synthetic.fixed_method().assign(pH=2.5, modifier="MeOH", temperature_c=30)
    model, row = qsrr.train(table, **settings), table.iloc[[6]]
    assert model.predict(row)["in_domain"][0]
    for change in ({"pH": 7}, {"modifier": "ACN"}, {"temperature_c": 50}):
        assert not model.predict(row.assign(**change))["in_domain"][0]


def test_the_theory_is_not_fitted_to_runs_in_another_modifier():
    with pytest.raises(qsrr.QsrrError, match="measured in methanol.*--modifier"):
        qsrr.apriori("CCCCCC", fit=synthetic.at_levels().assign(modifier="MeOH"))


def test_a_model_shows_its_method_in_a_notebook(rp_c18):
    assert "0.1 % formic acid" in rp_c18._repr_html_()


def test_a_flag_beats_the_file_and_says_so(run):
    PLAIN.save("m.toml")
    result = run("predict", "rp-c18", SMILES[0], "--method", "m.toml", "--t0", 2, "--at", 0.4)
    assert result.table["pred_rt_min"][0] == pytest.approx(
        2 * (1 + 10 ** result.table["pred_logk"][0]), rel=1e-3
    )
    assert "--t0 2 beats its t0_min = 1.2; --gradient or --at beats its program" in result.err


def test_what_is_assumed_is_said_and_widens_the_intervals(run):
    model = qsrr.fit("example:olanzapine_hilic", law="lss", out="m", experiment=None)
    vague = Method(program=[[0, 5], [20, 20]], flow_ml_min=1, column=SIZE)
    vague.save("m.toml")
    result = run("predict", "m", "Olanzapine", "--method", "m.toml")
    assert "t0 is 1.55 min, from a porosity of 0.62" in result.err
    assert "no dwell time" in result.err
    assumed = result.table.iloc[0]
    firm = model.predict(
        "Olanzapine", method=replace(vague, t0_min=vague.hold_up_time, dwell_ml=0)
    ).iloc[0]
    assert assumed["pred_rt_min"] == firm["pred_rt_min"]
    assert (
        assumed["pred_rt_min_lo"]
        < firm["pred_rt_min_lo"]
        < firm["pred_rt_min_hi"]
        < assumed["pred_rt_min_hi"]
    )


def test_a_fit_to_runs_at_two_flows_remembers_its_method():
    """ln k = 6 − 12·φ, with the gradient time of the closed form."""
    method = replace(
        PLAIN,
        program=None,
        t0_min=None,
        dwell_min=None,
        dwell_ml=0.5,
        column=SIZE | {"porosity": 0.6},
    )
    runs = pd.DataFrame(
        {"name": list("AABB"), "gradient": "0:0.05,20:0.95", "flow_ml_min": [0.5, 2.0] * 2}
    )

    def closed_form(flow):
        t0, dwell, slope, k0 = 0.6 * 2.49285 / flow, 0.5 / flow, 12 * 0.9 / 20, np.exp(5.4)
        return t0 + dwell + np.log1p(slope * (k0 * t0 - dwell)) / slope

    runs["rt_min"] = closed_form(runs["flow_ml_min"])
    qsrr.fit(runs, law="lss", method=replace(method, flow_ml_min=0.5), out="m", experiment=None)
    model = qsrr.load("m")
    faster = Method(program=[[0, 5], [20, 95]], flow_ml_min=1)
    assert times(model, "A", method=faster) == pytest.approx([closed_form(1.0)], abs=2e-3)
    assert (
        "not methanol"
        in model.predict("A", method=replace(faster, b={"solvents": "MeOH"}))["warning"][0]
    )


def test_calibrating_under_a_flow_program_in_methanol(law_model):
    method = replace(PLAIN, program=[[0, 20, 1], [15, 80, 1.6]], b={"solvents": "methanol"})
    base = qsrr.load(law_model)
    standards = synthetic.compounds().iloc[1::6]
    standards = standards.assign(rt_min=times(base, standards, method=method))
    qsrr.calibrate(base, standards, method=method, out="m", experiment=None)
    model = qsrr.load("m")
    assert model.method == method
    assert times(model, standards) == pytest.approx(standards["rt_min"].tolist(), abs=0.01)
    assert times(model, at=0.5) == pytest.approx(times(base, at=0.5, t0=1.2), rel=0.01)
    assert "not acetonitrile" in model.predict(SMILES, method=PLAIN)["warning"][0]


def lss_model(header="phi", **keywords):
    """A and B, with ln k = 4 − 10·φ and 6 − 12·φ, under any header for the strength."""
    phi = np.array([0.1, 0.9] * 2)
    level = {"phi": phi, "phi_water": 1 - phi, "percent_b": 100 * phi}[header]
    runs = pd.DataFrame({"name": list("AABB"), header: level, "ln_k": [3, -5, 4.8, -4.8]})
    return qsrr.fit(runs, law="lss", experiment=None, **keywords)


@pytest.mark.parametrize(
    "name", ["ACE C18-Amide", "Luna C18(2) silica", "AdvanceBio Amino Acid Analysis", "BEH Amide"]
)
def test_no_name_turns_a_run_that_starts_in_water_round(name):
    model = lss_model()
    assert times(model, "A", method=replace(PLAIN, column={"name": name})) == times(
        model, "A", method=PLAIN
    )


def test_a_return_to_water_is_not_hilic():
    model, method = lss_model(), replace(PLAIN, program=[[0, 60], [10, 60], [10.1, 5]])
    assert times(model, "B", method=method) == times(model, "B", at=0.6, t0=1.2)


def test_percent_b_is_never_guessed_to_be_water_and_one_bottle_counts():
    with pytest.raises(qsrr.QsrrError, match="does not say whether B is"):
        lss_model("phi_water").predict("A", at="40%")
    model, half = lss_model(), {"solvents": {"water": 50, "acetonitrile": 50}}
    assert times(model, "A", method=replace(PLAIN, a={}, b=half)) == times(
        model, "A", method=replace(PLAIN, b=half)
    )
    assert times(model, "A", method=replace(PLAIN, a=half, b={})) == times(
        model, "A", method=replace(PLAIN, a=half)
    )


def test_a_typed_program_is_in_the_percent_b_of_the_method_given():
    model = lss_model("percent_b", method=replace(PLAIN, b={"solvents": {"water": 10, "ACN": 90}}))
    other = replace(PLAIN, program=[[0, 5], [20, 85]])
    assert times(model, "A", method=other, gradient="0:5,20:85") == times(model, "A", method=other)


def test_a_delay_belongs_to_its_own_program():
    model, plain = (
        lss_model(method=replace(PLAIN, injection_delay_min=0.4)),
        lss_model(method=PLAIN),
    )
    assert times(model, "B")[0] == pytest.approx(times(plain, "B")[0] - 0.4, abs=0.02)
    assert times(model, "B", gradient="0:5,20:95") == times(plain, "B")
    assert qsrr.optimize(model, segments=0).method.injection_delay_min is None


def test_a_mixture_takes_the_conditions_that_its_rows_share(caplog):
    model, mixture = lss_model(method=PLAIN), pd.DataFrame({"name": ["A", "B"], "flow_ml_min": 2})
    assert qsrr.simulate(model, mixture).table["pred_rt_min"].tolist() == times(model, mixture)
    assert not qsrr.simulate(model, mixture.assign(pH=7)).table["in_domain"].any()
    qsrr.simulate(model, mixture.assign(pH=[3, 7], t0_min=2))
    assert "'t0_min' is not used" in caplog.text


def test_a_fallback_is_held_to_the_method_too(rp_c18):
    mixture = pd.DataFrame({"name": ["A", "new"], "smiles": ["", SMILES[0]]})
    result = qsrr.simulate(
        lss_model(), mixture, fallback=rp_c18, method=replace(PLAIN, b={"solvents": "MeOH"})
    )
    assert result.table.set_index("name")["in_domain"].to_dict() == {"A": True, "new": False}
    with pytest.raises(qsrr.QsrrError, match="counts the water"):
        qsrr.simulate(lss_model("phi_water"), mixture, fallback=rp_c18, method=PLAIN)


def test_what_cannot_be_followed_is_a_warning(rp_c18, time_model, caplog):
    lss_model(t0=1.5).predict("A", method=Method(program=[[0, 5], [9, 95]], flow_ml_min=2))
    assert "t0 cannot follow the flow" in caplog.text
    qsrr.load(time_model).predict(pd.DataFrame({"smiles": SMILES, "gradient": "0:10,10:90"}), t0=3)
    assert "whatever the column 'gradient' and --t0" in caplog.text
    rp_c18.predict(SMILES, method=replace(PLAIN, flow_ml_min=300, column=SIZE | {"particle_um": 5}))
    assert "bar; check flow_ml_min" in caplog.text
    rows = pd.DataFrame({"smiles": SMILES[0], "pH": ["pH 2.7", "pH 7", "neutral"]})
    assert rp_c18.predict(rows, at=0.5)["in_domain"].tolist() == [True, False, False]


def test_a_flow_column_that_the_model_cannot_follow_is_named(caplog):
    standards = synthetic.fixed_method().iloc[::8]
    model = qsrr.calibrate(
        "rp-c18", standards, gradient="0:5,20:95", t0=1, dwell=0, experiment=None
    )
    model.predict(pd.DataFrame({"smiles": SMILES[:1], "flow_ml_min": 0.5}))
    assert "cannot follow 'flow_ml_min'" in caplog.text


def test_a_saved_program_has_an_end_too(rp_c18):
    method = replace(PLAIN, program=[[0, 90], [1, 95]])
    late, saved = SMILES[0], replace(rp_c18.source, method=method)
    for result in (rp_c18.predict(late, method=method), qsrr.Model(saved, {}).predict(late)):
        assert "after the run's end" in result["warning"][0]
