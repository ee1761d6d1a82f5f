"""Libraries are simulated by the closed form of linear solvent strength, with made-up constants."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic

import qsrr
from qsrr.tables.read import read_table

T0, DWELL = 1.2, 1.0
SLOPES = np.log(10) * (3.2 + 0.3 * synthetic.LOG_P)
LN_KW = np.log(10) * (0.8 + 0.7 * synthetic.LOG_P) + np.random.default_rng(0).normal(0, 0.3, 60)
SPREAD = np.argsort(LN_KW / SLOPES)[np.linspace(2, 57, 12).astype(int)]


def times(minutes):
    """Snyder and Dolan's equation, from 5 to 95 % in so many minutes."""
    k0, b = np.exp(LN_KW - 0.05 * SLOPES), T0 * 0.9 * SLOPES / minutes
    return T0 + DWELL + T0 / b * np.log1p(b * (k0 - DWELL / T0))


def method(minutes, **more):
    program = [[0, 5], [minutes, 95], [minutes + 5, 95]]
    return qsrr.Method(program=program, b="acetonitrile", t0_min=T0, dwell_min=DWELL, **more)


LIBRARY = synthetic.compounds().assign(rt_min=times(15).round(3))
NEW = times(45)
STANDARDS = LIBRARY[["name"]].assign(rt_min=NEW.round(3)).iloc[SPREAD]
METHODS = {"from_method": method(15), "to_method": method(45)}


def error(table):
    return np.abs(table["pred_rt_min"] - NEW).drop(SPREAD).mean()


@pytest.fixture
def files():
    LIBRARY.to_csv("library.csv", index=False)
    STANDARDS.to_csv("standards.csv", index=False)
    method(15).save("old.toml")
    method(45).save("new.toml")


def test_each_kind_of_evidence_brings_the_times_closer():
    alone = qsrr.load("rp").predict(LIBRARY[["smiles"]], method=method(45))
    by_methods = qsrr.move_library(LIBRARY, **METHODS).table
    result = qsrr.move_library(LIBRARY, **METHODS, standards=STANDARDS)
    assert error(by_methods) < 0.5 * error(alone)
    assert error(result.table) < 0.5 * error(by_methods)
    for table in (by_methods, result.table):
        assert ((table["pred_rt_min_lo"] < NEW) & (table["pred_rt_min_hi"] > NEW)).mean() > 0.8
    assert result.table["pred_rt_min"][SPREAD].tolist() == STANDARDS["rt_min"].tolist()
    assert not result.summary["contradicts_methods"]
    assert result.summary["loo_mae_min"] == pytest.approx(error(result.table), rel=1)


def test_under_the_same_method_every_time_stays_whatever_its_structure():
    library = LIBRARY.assign(rt_min=[14.0, 1.0, *LIBRARY["rt_min"][2:]])[:15]
    same = qsrr.move_library(library, from_method=method(15), to_method=method(15)).table
    assert same["pred_rt_min"].to_numpy() == pytest.approx(library["rt_min"], rel=1e-3)


def test_half_the_flow_doubles_isocratic_times_of_unknown_structures():
    slow, fast = (qsrr.Method(program=[[0, 40]], flow_ml_min=f, t0_min=1 / f) for f in (0.5, 1))
    library = pd.DataFrame({"name": list("abc"), "rt_min": [1.5, 4, 11]})
    table = qsrr.move_library(library, from_method=fast, to_method=slow).table
    assert table["pred_rt_min"].tolist() == pytest.approx([3, 8, 22], rel=1e-3)


def test_isocratic_errors_are_in_proportion_to_the_time():
    isocratic = qsrr.Method(program=[[0, 45]])
    true = T0 * (1 + np.exp(LN_KW - 0.45 * SLOPES))
    standards = LIBRARY.assign(new_rt_min=true).iloc[SPREAD]
    flags = {"from_method": method(15), "to_method": isocratic, "standards": standards}
    table = qsrr.move_library(LIBRARY, **flags).table.drop(SPREAD)
    value, low, high = (table[f"pred_rt_min{end}"] for end in ("", "_lo", "_hi"))
    assert np.abs(value / true[table.index] - 1).mean() < 0.1
    assert (high / value).to_numpy() == pytest.approx(value / low, rel=1e-3)


def test_no_row_is_lost_and_each_says_what_it_rests_on():
    library = LIBRARY.astype(object)
    library.loc[[0, 1, 3], "smiles"] = ["", "C1CC", ""]
    library.loc[[2, 3, 4], "rt_min"] = ["n.d.", "", 600]
    table = qsrr.move_library(library, **METHODS).table
    assert table["name"].tolist() == LIBRARY["name"].tolist()
    assert table["rt_from"][:5].tolist() == ["old time", "old time", "structure", "", "structure"]
    assert ((table["pred_rt_min_lo"] < NEW) & (table["pred_rt_min_hi"] > NEW))[:2].all()
    assert "without its structure" in table["warning"][1]
    assert "structure alone" in table["warning"][2]
    assert "seconds" in table["warning"][4]
    assert table["status"][3] == "rt_min is empty"
    widths = table["pred_rt_min_hi"] - table["pred_rt_min_lo"]
    assert widths[2] > widths[5:].median()


def test_drift_is_followed_by_names_alone_and_a_wrong_standard_is_named(run):
    library = LIBRARY[["name", "rt_min"]]
    drifted = 0.1 + 1.02 * library["rt_min"]
    standards = library.assign(rt_min=drifted, name=library["name"].str.upper()).iloc[SPREAD]
    standards.loc[SPREAD[5], "rt_min"] = 4.0
    standards.loc[99] = "stranger", 3.0
    library.to_csv("library.csv", index=False)
    standards.to_csv("standards.csv", index=False)
    result = run("move-library", "library.csv", "--standards", "standards.csv")
    table, wrong = result.table, SPREAD[5]
    assert (table["pred_rt_min"] - drifted).drop(wrong).abs().max() < 0.02
    assert table["pred_rt_min"][wrong] == 4
    assert "does not fit" in table["warning"][wrong]
    assert f"Does not fit the other standards: COMPOUND {wrong} in row 7" in result.err
    assert "stranger in row 14: it is not in the library" in result.err
    is_late = library["rt_min"] > library["rt_min"][SPREAD].max()
    assert is_late.any()
    assert (table["warning"][is_late] == "elutes after the last standard").all()
    assert not table["in_domain"][is_late].any()
    assert Path("qsrr-move-library/old_and_new.png").exists()
    assert "stranger" in Path("qsrr-move-library/report.html").read_text(encoding="utf-8")


def test_standards_overrule_methods_that_are_the_wrong_way_round():
    swapped = {"from_method": method(45), "to_method": method(15)}
    result = qsrr.move_library(LIBRARY, **swapped, standards=STANDARDS)
    assert result.summary["contradicts_methods"]
    assert error(result.table) < 0.3


def test_retention_indices_become_times():
    """In a linear temperature program, the time is linear in the index."""
    library = pd.DataFrame(
        {"name": list("abcdefg"), "ri": [800, 950, 1100, 1320, 1500, 1710, 2000]}
    )
    true = library["ri"] / 80 - 6
    standards = library[["name"]].assign(rt_min=true)[::2]
    table = qsrr.move_library(library, standards=standards).table
    assert table["pred_rt_min"].to_numpy() == pytest.approx(true, abs=0.03)


def test_standards_are_found_by_id_and_isomers_are_told_apart_by_name():
    library = LIBRARY.assign(id=[f"ID{n}" for n in range(60)])
    library.loc[60] = "isomer", LIBRARY["smiles"][SPREAD[3]], 3.0, ""
    standards = library.iloc[SPREAD].assign(rt_min=STANDARDS["rt_min"])
    by_id = qsrr.move_library(library, standards=standards[["id", "rt_min"]])
    by_both = qsrr.move_library(library, standards=standards[["name", "smiles", "rt_min"]])
    assert by_id.table.equals(by_both.table)
    assert by_id.table["rt_from"][[SPREAD[3], 60]].tolist() == ["standard", "old time"]
    unclear = qsrr.move_library(library, standards=standards[["smiles", "rt_min"]]).summary
    assert "different times" in unclear["standards_not_used"][0]["reason"]


@pytest.mark.parametrize("ending", ["msp", "mgf"])
def test_a_spectral_library_keeps_its_records_and_their_old_times(run, files, ending):
    records = [
        f"NAME: {name}\nRETENTIONTIME: {time}\nCOMMENT: kept\nNum Peaks: 1\n77.04\t100\n\n"
        for name, _, time in LIBRARY.to_numpy()
    ]
    Path("library.msp").write_text("".join(records))
    flags = "move-library", "library.msp", "--standards", "standards.csv"
    assert run(*flags, "-o", f"moved.{ending}", "--json").json["rows"] == 60
    text, key = Path(f"moved.{ending}").read_text(), "RETENTIONTIME: " * (ending == "msp")
    lines = [line for line in text.splitlines() if line.startswith(key or "RTINSECONDS=")]
    written = np.array([float(line.replace("=", " ").split()[1]) for line in lines])
    expected = pd.read_csv("qsrr-move-library/moved.csv")["pred_rt_min"]
    assert written / (1 if key else 60) == pytest.approx(expected, abs=1e-3)
    assert text.count("77.04") == text.count("kept") == 60
    marks = read_table(f"moved.{ending}").text("qsrr_predicted_time")
    assert [float(one.split()[-1]) for one in marks] == LIBRARY["rt_min"].tolist()


@pytest.mark.parametrize(
    ("library", "methods"), [(LIBRARY[["name", "rt_min"]], METHODS), (LIBRARY, {})]
)
def test_chosen_standards_span_the_run_and_beat_a_huddle(library, methods):
    chosen = qsrr.move_library(library, **methods, choose=6).table
    assert chosen["name"].is_unique
    assert chosen["rt_min"].min() < LIBRARY["rt_min"].quantile(0.15)
    assert chosen["rt_min"].max() > LIBRARY["rt_min"].quantile(0.85)
    every = LIBRARY.assign(rt_min=NEW)
    best, huddled = every[every["name"].isin(chosen["name"])], every.nsmallest(6, "rt_min")
    good, poor = (qsrr.move_library(library, **methods, standards=one) for one in (best, huddled))
    assert error(good.table) < error(poor.table)
    more = qsrr.move_library(library, **methods, standards=huddled, choose=1).table
    assert more["rt_min"][0] > LIBRARY["rt_min"].median()


def test_bad_input_gets_a_clear_message(run, files):
    both = "--from", "old.toml", "--to", "new.toml"
    assert "--standards" in run("move-library", "library.csv").error
    assert "only one of the two" in run("move-library", "library.csv", *both[:2]).error
    STANDARDS[:2].to_csv("two.csv", index=False)
    assert "too few standards" in run("move-library", "library.csv", "--standards", "two.csv").error
    method(45, mode="hilic").save("hilic.toml")
    assert "HILIC" in run("move-library", "library.csv", *both[:3], "hilic.toml").error
    assert "is an input" in run("move-library", "library.csv", *both, "-o", "library.csv").error
    assert "cannot choose 99" in run("move-library", "library.csv", "--choose", 99).error
    LIBRARY.assign(gradient=["fast", "slow"] * 30).to_csv("mixed.csv", index=False)
    assert "--where gradient=" in run("move-library", "mixed.csv", *both).error
    assert "no spectra" in run("move-library", "library.csv", *both, "-o", "a.msp").error
    LIBRARY.assign(rt_min=60 * LIBRARY["rt_min"]).to_csv("seconds.csv", index=False)
    assert "in seconds" in run("move-library", "seconds.csv", *both).error
    flags = "move-library", "seconds.csv", "--standards", "standards.csv"
    unsaid, said = run(*flags), run(*flags, "--retention-kind", "rt_s")
    assert "look like seconds" in unsaid.err
    assert "look like seconds" not in said.err
    assert error(said.table) < 0.3


def test_a_new_ph_without_structures_is_flagged_and_widens_the_intervals():
    acidic, basic = ({"solvents": "water", "ph": ph} for ph in (2.5, 9))
    unknown, found = LIBRARY[["name", "rt_min"]][:10], []
    for eluent in (acidic, basic):
        methods = {"from_method": method(15, a=acidic), "to_method": method(15, a=eluent)}
        found.append(qsrr.move_library(unknown, **methods).table)
    same, other = ((one["pred_rt_min_hi"] - one["pred_rt_min_lo"]).median() for one in found)
    assert found[0]["in_domain"].all() and not found[1]["in_domain"].any() and other > 5 * same


def test_inputs_that_belong_to_another_method_are_noticed(caplog):
    few = LIBRARY[["name", "rt_min"]].iloc[SPREAD]
    late = qsrr.move_library(few.assign(rt_min=[*few["rt_min"][:-1], 26]), **METHODS).table
    assert "after the end of the old program" in late["warning"].iloc[-1]
    with pytest.raises(qsrr.QsrrError, match="has been moved before"):
        qsrr.move_library(late, **METHODS)
    with pytest.raises(qsrr.QsrrError, match="the library's own times"):
        qsrr.move_library(few, standards=few)
    wrong = STANDARDS[5:6].assign(rt_min=lambda one: 1.6 * one["rt_min"])
    qsrr.move_library(few, **METHODS, standards=wrong)
    assert f"Far from what the two methods give: {wrong['name'].iloc[0]}" in caplog.text


def test_a_standard_whose_name_and_structure_disagree_is_not_used():
    library, standards = LIBRARY.iloc[SPREAD], STANDARDS.assign(smiles=LIBRARY["smiles"])
    standards.loc[SPREAD[3], "smiles"] = LIBRARY["smiles"][SPREAD[4]]
    (unused,) = qsrr.move_library(library, standards=standards).summary["standards_not_used"]
    assert "match different library rows" in unused["reason"]


def test_choosing_keeps_the_report_of_a_move():
    few = LIBRARY[["name", "rt_min"]]
    qsrr.move_library(few, standards=STANDARDS, out="both")
    before = Path("both/report.html").read_bytes()
    qsrr.move_library(few, choose=3, out="both")
    assert Path("both/report.html").read_bytes() == before and Path("both/chosen.html").exists()
