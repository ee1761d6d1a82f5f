"""The `method_file` column. The times come from SciPy's quadrature of a known straight law."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic
from scipy.integrate import quad
from scipy.optimize import brentq

import qsrr
from qsrr.workflows import batches

QUIETLY = {"experiment": None, "resources": qsrr.Resources(1)}
LAWS = {"CCOC(=O)c1ccccc1": (6.0, 9.0), "Cc1ccccc1": (7.0, 9.5), "CC(=O)c1ccccc1": (4.5, 8.0)}
BOTTLES = {"a": "0.1 % formic acid in water", "b": "acetonitrile"}


def method(program, column="BEH C18", **keys):
    usual = {"flow_ml_min": 1.0, "t0_min": 1.2, "dwell_ml": 0.6, **BOTTLES}
    return qsrr.Method(program=program, column={"name": column}, **usual | keys)


METHODS = {
    "slow.toml": method([[0, 5], [40, 95]]),
    "narrow.toml": method([[0, 5], [6, 95]], flow_ml_min=0.4, t0_min=0.5, dwell_ml=0.1),
    "rising flow.toml": method([[0, 5, 1.0], [15, 95, 2.0]], flow_ml_min=None),
}


def true_time(method, ln_kw, slope):
    """Integrated over the volume pumped, and then turned into a time."""
    program, first_flow = method.program, method.flow_ml_min
    clock = np.linspace(0, 200, 200_001)
    flow = np.interp(clock, program.times, program.flows or [first_flow] * len(program.times))
    volume = np.append(0, np.cumsum((flow[1:] + flow[:-1]) / 2 * np.diff(clock)))
    phi, hold_up = (
        np.interp(clock, program.times, program.strengths) / 100,
        method.t0_min * first_flow,
    )

    def speed(pumped):
        return np.exp(slope * np.interp(pumped - method.dwell_ml, volume, phi) - ln_kw)

    moved = brentq(lambda v: quad(speed, 0, v, points=[method.dwell_ml])[0] - hold_up, 0.01, 60)
    return np.interp(moved + hold_up, volume, clock)


def saved(methods, folder="lab"):
    """A table of every compound under these methods, whose files lie in a folder beside it."""
    Path(folder, "methods").mkdir(parents=True, exist_ok=True)
    rows = []
    for name, one in methods.items():
        one.save(Path(folder, "methods", name))
        rows += [(s, f"methods\\{name}", true_time(one, *law)) for s, law in LAWS.items()]
    table = pd.DataFrame(rows, columns=["smiles", "method_file", "rt_min"])
    table.to_csv(Path(folder, "runs.csv"), index=False)
    return table


def test_a_fit_takes_other_sizes_and_flow_programs():
    table = saved(METHODS)
    model = qsrr.fit("lab/runs.csv", law="lss", **QUIETLY)
    other = method([[0, 20, 1.0], [25, 80, 1.5]], flow_ml_min=None)
    found = model.predict(list(LAWS), method=other)["pred_rt_min"].tolist()
    assert found == pytest.approx([true_time(other, *one) for one in LAWS.values()], 1e-3)
    with_prior = qsrr.fit("lab/runs.csv", **QUIETLY).predict("lab/runs.csv")
    assert with_prior["pred_rt_min"].tolist() == pytest.approx(table["rt_min"].tolist(), rel=0.02)


def test_each_row_is_predicted_as_under_its_own_file(run, monkeypatch):
    methods = METHODS | {
        "methanol.toml": method([[0, 30]], "Kinetex C8", b="methanol", dwell_ml=None),
        "hilic.toml": method([[0, 95], [10, 50]], "BEH Amide"),
    }
    table = pd.DataFrame({"smiles": [*LAWS] * 3, "method_file": [*methods, *methods][:9]})
    for name, one in methods.items():
        one.save(name)
    table.to_csv("mixed.csv", index=False)
    monkeypatch.setattr(batches, "CHUNK_ROWS", 4)
    found, rp = run("predict", "rp", "mixed.csv").table, qsrr.load("rp")
    assert found[["smiles", "method_file"]].equals(table)
    columns = ["pred_rt_min", "pred_rt_min_lo", "pred_rt_min_hi", "in_domain"]
    for row in found.to_dict("records"):
        alone = rp.predict(row["smiles"], method=row["method_file"]).iloc[0]
        assert [row[key] for key in columns] == pytest.approx(alone[columns].tolist(), abs=2e-4)


def test_a_missing_or_broken_file_refuses_its_rows_by_name(run):
    table = saved(METHODS)
    Path("lab/broken.toml").write_text("version = 1\nflow = fast\n")
    table.loc[[0, 1, 2], "method_file"] = ["gone.toml", "broken.toml", ""]
    table.to_csv("lab/runs.csv", index=False)
    found = run("predict", "rp", "lab/runs.csv").table
    assert found["gradient"][:3].isna().all()
    status = found["status"]
    assert "'gone.toml'" in status[0] and "'broken.toml'" in status[1] and "empty" in status[2]
    assert set(status[3:]) == {"ok"}
    for job in (["fit"], ["calibrate", "rp"], ["train", "--cv", "0", "--descriptors", "stereo"]):
        result = run(*job, "lab/runs.csv", "--out", "m", "--no-tracking")
        assert result.code == 0 and "3 of 9 rows refused" in result.err
        reasons = pd.read_csv("m/refused.csv").set_index("row")["reason"]
        assert "'gone.toml'" in reasons[2] and "'broken.toml'" in reasons[3]


def test_one_file_for_all_rows_is_the_same_as_the_flag():
    table = saved({"slow.toml": METHODS["slow.toml"]}, ".")
    own = qsrr.calibrate("rp", table, **QUIETLY)
    flag = qsrr.calibrate(
        "rp", table.drop(columns="method_file"), method="methods/slow.toml", **QUIETLY
    )
    assert own.method == flag.method
    pd.testing.assert_frame_equal(*(one.predict("Oc1ccccc1") for one in (own, flag)))


def test_rp_learns_from_two_columns_and_a_fit_says_that_it_cannot():
    table = saved(METHODS | {"phenyl.toml": method([[0, 5], [20, 95]], "Luna Phenyl-Hexyl")}, ".")
    models = qsrr.load("rp"), qsrr.calibrate("rp", table, **QUIETLY)
    before, after = ((one.predict(table)["pred_rt_min"] - table["rt_min"]).abs() for one in models)
    errors = pd.DataFrame({"before": before, "after": after}).groupby(table["method_file"]).mean()
    assert (errors["after"] < errors["before"] / 3).all(), errors
    with pytest.raises(qsrr.QsrrError, match="differ in their column's name.*--where"):
        qsrr.fit(table, **QUIETLY)


def test_files_of_one_composition_each_are_isocratic_runs():
    table = synthetic.at_levels().iloc[:80]
    for phi in set(table["phi"]):
        method([[0, 100 * phi]]).save(f"{phi}.toml")
    by_file = table.assign(method_file=table["phi"].map("{}.toml".format)).drop(columns="phi")
    by_cell = table.assign(percent_b=100 * table["phi"]).drop(columns="phi")
    settings = {"model": "pls", "descriptors": "rdkit", "cv": 0, "from_scratch": True, **QUIETLY}
    models = qsrr.train(by_file, **settings), qsrr.train(by_cell, method=method(None), **settings)
    pd.testing.assert_frame_equal(*(one.predict("CCc1ccccc1", at="35%") for one in models))


def test_a_learner_never_pools_the_times_of_two_methods():
    with pytest.raises(qsrr.QsrrError, match="several methods: 'method_file'"):
        qsrr.train(saved(METHODS, "."), from_scratch=True, **QUIETLY)


def test_an_instruments_method_file_is_only_carried_along(caplog):
    table = pd.DataFrame({"smiles": ["CCO"], "Method File": ["assay.lcm"]})
    assert qsrr.load("smrt").predict(table)["status"].tolist() == ["ok"] and not caplog.text
    qsrr.load("smrt").predict(table.rename(columns={"Method File": "method_file"}))
    assert "names no file ending in .toml" in caplog.text


def test_a_flow_program_makes_no_exact_runs_contradict_each_other():
    doubled = method([[0, 5, 1.0], [0.1, 5, 3.0], [24, 95, 3.0]], flow_ml_min=None)
    table = saved({"plain.toml": method([[0, 5], [20, 95]]), "fast.toml": doubled}, ".")
    laws = qsrr.fit(table, law="lss", **QUIETLY).info["laws"]
    assert [one["status"] for one in laws] == ["ok"] * len(LAWS)


def test_a_file_beats_the_flags_and_says_so(caplog):
    method([[0, 5], [20, 95]]).save("m.toml")
    table = synthetic.fixed_method().iloc[::10].assign(method_file="m.toml")
    flags = {"gradient": "0:0.1,10:0.9", "t0": 2.0}
    own, flagged = (qsrr.calibrate("rp-c18", table, **one, **QUIETLY) for one in ({}, flags))
    pd.testing.assert_frame_equal(own.predict("CCO"), flagged.predict("CCO"))
    assert "--gradient does not apply" in caplog.text and "--t0 does not apply" in caplog.text


def test_a_cell_beats_the_file_and_says_so(caplog):
    table = saved(METHODS, ".")
    model = qsrr.fit(table.assign(mode="HILIC", t0_min=0.9), **QUIETLY)
    assert (model.method.mode, model.method.t0_min) == ("hilic", 0.9)
    assert "stated as HILIC, but" in caplog.text and "'t0_min' differs" in caplog.text


def test_a_file_with_no_program_costs_a_fit_only_its_own_rows(caplog):
    table = saved(METHODS, ".")
    method(None).save("bare.toml")
    table.loc[0, "method_file"] = "bare.toml"
    assert qsrr.fit(table, law="lss", **QUIETLY).info["metrics"]["compounds"] == len(LAWS)
    assert "row 1: the method file 'bare.toml' has no program" in caplog.text


def test_a_rising_flow_may_bring_a_peak_before_the_starting_flows_hold_up_time(caplog):
    surge = method([[0, 60, 0.25], [0.2, 60, 4.0], [10, 95, 4.0]], flow_ml_min=None, t0_min=4.8)
    table = saved(METHODS | {"surge.toml": surge}, ".")
    assert table["rt_min"].tail(len(LAWS)).max() < surge.t0_min
    for options, tolerance in (({"law": "lss"}, 1e-3), ({}, 0.05)):
        found = qsrr.fit(table, **options, **QUIETLY).predict(table)["pred_rt_min"]
        assert found.tolist() == pytest.approx(table["rt_min"].tolist(), rel=tolerance)
    qsrr.calibrate("rp", table, **QUIETLY)
    assert "refused" not in caplog.text


def test_no_cell_is_overruled_or_overrules_without_a_warning(caplog):
    table = saved({name: replace(one, mode="rp") for name, one in METHODS.items()}, ".")
    cells = {"mode": "HILIC", "column": "BEH Phenyl", "percent_b": [40] + [None] * 8}
    qsrr.fit(table.assign(**cells), law="lss", **QUIETLY)
    assert "'mode' names HILIC, but the method states reversed phase" in caplog.text
    assert "'column' differs from the column in" in caplog.text
    assert "are isocratic, whatever the program of methods\\slow.toml" in caplog.text
    row = table.head(1).assign(mode="HILIC", percent_b=40)
    flagged = qsrr.load("rp").predict(row, gradient="0:20%,10:80%")
    pd.testing.assert_frame_equal(flagged, qsrr.load("rp").predict(row))
    assert "cannot follow 'mode'" in caplog.text
