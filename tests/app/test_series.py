"""Series of scouting runs, without a browser."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scouting

import qsrr
from qsrr import Method, QsrrError, TableOptions
from qsrr.app.parts.sheet import Change
from qsrr.app.series import editing, pasting, traces
from qsrr.app.series.as_table import as_shown, table_to_fit
from qsrr.app.series.from_table import series_of
from qsrr.app.series.problems import problems_of
from qsrr.app.series.record import Peak, Series
from qsrr.tables.read import read_table
from qsrr.tables.retention.wide import as_long

METHOD = Method(t0_min=scouting.T0, dwell_min=scouting.DWELL)
FIXTURE = Path(__file__).parents[1] / "fixtures/mixture-1.series.json"


def paste(series, row, column, text):
    pasting.paste_into(series, row, column, Change("paste", "", text=text).block)


def texts(series):
    return [[one.name, *map(one.text_in, series.runs)] for one in series.compounds]


def typed():
    series = Series("mixture")
    paste(series, "c1", "name", "Gradient\t5-95 in 20\t5-95 in 60\na\t5\t9\nb\t7\t12\n")
    return series


def said(series, method=METHOD):
    return [(one.text, one.stops) for one in problems_of(series, method)]


def test_a_block_with_names_goes_to_the_rows_of_those_names():
    series = typed()
    series.new_run()
    paste(series, "c1", "r3", "Compound\tRT\r\nB\t9,5\r\nc\t3\r\na\t6\r\n")
    assert texts(series) == [["a", "5", "9", "6"], ["b", "7", "12", "9,5"], ["c", "", "", "3"]]


def test_a_block_brings_its_structures_and_conditions():
    series = Series("mixture")
    rows = ["Name\tSMILES\t0:5,20:95\t0:5,60:95", "pH\t\t2,7\t7", "phenol\tOc1ccccc1\t5\tn.d."]
    paste(series, "c1", "name", "\n".join(rows))
    assert (texts(series), series.compounds[0].smiles) == ([["phenol", "5", "n.d."]], "Oc1ccccc1")
    conditions = [tuple(one.conditions.values()) for one in series.runs]
    assert conditions == [("0:5,20:95", "2,7"), ("0:5,60:95", "7")]


def test_a_pasted_peak_table_gives_its_times_alone():
    series = Series("mixture")
    paste(series, "c1", "name", "Drug\tRT\tArea\n101\t4:30\t5000\n102\t6.1\t90")
    assert texts(series) == [["101", "4:30"], ["102", "6.1"]]
    assert table_to_fit(series, METHOD)["rt_min"].tolist() == ["4.5", "6.1"]


@pytest.mark.parametrize(
    ("column", "block", "first_row"),
    [
        ("name", "Name\tRun 2\tRun 1\na\t20\t10", ["a", "10", "20"]),
        ("name", "No\tName\tRT\n1\tb\t8\n2\ta\t6", ["a", "6", "9"]),
        ("name", "Name\tRT (s)\tRemark\na\t306\ttails", ["a", "306 s", "9"]),
        ("r1", "RT [s]\tArea\n306\t1200", ["a", "306 s", "9"]),
    ],
)
def test_a_blocks_headers_are_obeyed(column, block, first_row):
    paste(series := typed(), "c1", column, block)
    assert (texts(series)[0], len(series.compounds)) == (first_row, 2)
    assert said(series) == []


def test_what_a_block_cannot_give_is_not_guessed():
    paste(series := Series("mixture"), "c1", "name", "tG (min)\t20\na\t5")
    assert [stops for text, stops in said(series) if "'?-? in 20' is no program" in text] == [True]
    with pytest.raises(QsrrError, match="another quantity"):
        paste(series, "c1", "name", "Name\tlog k\na\t0.5")


def test_a_block_of_times_stays_where_it_is_put_and_adds_what_it_needs():
    series = typed()
    paste(series, "c2", "r2", "RT (min)\tRT (min)\n1.1\t2.2\n\t4.4\n")
    assert texts(series) == [["a", "5", "9", ""], ["b", "7", "1.1", "2.2"], ["", "", "", "4.4"]]
    assert ("Row 3 has times, and needs a name", True) in said(series)


def test_the_download_can_be_pasted_back():
    series, again = typed(), Series("mixture")
    series.compounds[0].smiles, series.runs[1].conditions["temperature_c"] = "CCO", "40"
    paste(again, "c1", "name", as_shown(series).to_csv(sep="\t", index=False))
    assert as_shown(again).equals(as_shown(series))


@pytest.mark.parametrize(
    ("row", "text", "problem", "stops"),
    [
        ("c1", "-3", "a, run 1: -3 is not above zero", False),
        ("c1", "0,9", "0.9 min is not after the hold-up time, 1 min", False),
        ("c1", "5..1", "'5..1' is not a number", False),
        ("gradient", "", "Run 1: its program is missing", True),
        ("gradient", "5-195 in 20", "%B is from 0 to 100", True),
        ("gradient", "0:5,20:95,10:5", "goes backward in time", True),
        ("gradient", "5-95 in 60", "fitted as replicates", False),
        ("gradient", "0.4", "write percent, such as 40 for 0.4", True),
        ("gradient", "0:0.05,20:0.95", "Run 2: the first program is in fractions", True),
        ("flow_ml_min", "500", "is it in µL/min?", False),
        ("ph", "27", "“pH” takes a number from 0 to 14", True),
        ("ph", "7", "Run 2: “pH” is empty, and the other runs have one", True),
        ("modifier", "water", "no organic solvent", True),
    ],
)
def test_what_is_wrong_is_said_at_once(row, text, problem, stops):
    series = typed()
    assert said(series) == []
    editing.type_into(series, row, "r1", text)
    assert [one for text, one in said(series) if problem in text] == [stops]
    assert len(table_to_fit(series, METHOD)) == 4 - (row == "c1")


def test_a_time_in_seconds_is_doubted():
    editing.type_into(series := typed(), "c1", "r1", "306")
    assert "long after the program's end" in said(series)[0][0]


def test_a_higher_threshold_takes_no_time_from_a_named_compound():
    np.savetxt("run.txt", np.transpose(scouting.trace([3, 5, 7], [100, 10, 5], 9)))
    series = Series("mixture")
    traces.take_file(series, run := series.new_run(), "run.txt")
    traces.start_rows(series, METHOD)
    editing.type_into(series, "c2", "name", "impurity")
    editing.type_into(series, "least_percent", run.key, "30")
    found = {name: float(time) for name, time in texts(series)}
    assert found == pytest.approx({"peak 1": 3, "impurity": 5}, abs=0.01)
    assert not run.awaits_matching


def test_rows_merge_only_if_no_time_is_lost():
    series = typed()
    paste(series, "c3", "name", "peak 1\t\t8")
    with pytest.raises(QsrrError, match="different times in run 2"):
        editing.merge_compounds(series, ["c2", "c3"])
    editing.type_into(series, "c2", "r2", "n.d.")
    editing.merge_compounds(series, ["c3", "c2"])
    assert texts(series) == [["a", "5", "9"], ["b", "7", "8"]]


def awkward_runs():
    """In seconds and kelvins, with a replicate, notes, and a compound that was never seen."""
    table = scouting.runs(scouting.SIX[:3])
    table = pd.concat([table, table[:2].assign(rt_min=table["rt_min"][:2] + 0.01)])
    table = table[table["name"].isin(["acid one", "acid two", "base one"])]
    table.loc[table["name"] == "base one", "rt_min"] = None
    more = {"RT (s)": 60 * table["rt_min"], "Temp (K)": table["temperature_c"] + 273.15}
    return table.assign(**more, note="fine", t0_min=1.0).drop(columns=["rt_min", "temperature_c"])


@pytest.mark.parametrize(
    "table",
    [
        awkward_runs(),
        pd.DataFrame(
            {"name": ["a", "b"], "k 20%": [9.0, 20], "k 40%": [3.0, 5], "k 60%": [1.0, 2]}
        ),
        pd.DataFrame({"name": ["a", "b"], "rt_min": [5.5, 9.5]}),
    ],
    ids=["long", "wide", "one run"],
)
def test_a_table_gives_the_same_fit_as_a_series(table):
    table.to_csv("runs.csv", index=False)
    long = as_long(read_table("runs.csv"))
    series_of(long).save(Path("saved.json"))
    method = Method(program="0:5,20:95", t0_min=1, dwell_min=0.8)
    fits = [
        qsrr.fit(data, method=method, table_options=options, experiment=None)
        for data, options in (
            ("runs.csv", None),
            (table_to_fit(Series.read("saved.json"), method), long.options),
        )
    ]
    first, second = (qsrr.simulate(one, method=method).table for one in fits)
    pd.testing.assert_frame_equal(first, second, rtol=1e-4)
    assert len(first) == table["name"].nunique()


def test_a_run_at_another_flow_is_fitted_with_its_own_hold_up_time():
    """Half the flow and twice the gradient time give twice every time."""
    series, method = Series("mixture"), Method(flow_ml_min=1, t0_min=1, dwell_min=0.8)
    times = [scouting.true_time("acid one", 20), 2 * scouting.true_time("acid one", 60)]
    rows = ["Program\t5-90 in 20\t5-90 in 120", "Flow\t\t0,5", "a\t{}\t{}".format(*times)]
    paste(series, "c1", "name", "\n".join(rows))
    model = qsrr.fit(table_to_fit(series, method), method=method, experiment=None)
    found = qsrr.simulate(model, gradient="0:5,40:90").table["pred_rt_min"][0]
    assert found == pytest.approx(scouting.true_time("acid one", 40), rel=0.01)


def with_peaks(series, minutes, names=tuple(scouting.COMPOUNDS)):
    run = series.new_run()
    run.conditions = {"gradient": f"5-90 in {minutes}"}
    each = ((scouting.true_time(one, minutes), scouting.COMPOUNDS[one][4]) for one in names)
    run.peaks = sorted([Peak(1.01, 0.1, 500), *(Peak(round(t, 3), 0.1, area) for t, area in each)])
    return run


def test_peaks_are_matched_to_typed_times_and_change_none():
    series, names = Series("mixture"), list(scouting.COMPOUNDS)
    rows = [f"{one}\t{scouting.true_time(one, 30):.2f}" for one in names[:-1]]
    paste(series, "c1", "name", "\n".join(["Program\t5-90 in 30", *rows]))
    runs = {minutes: with_peaks(series, minutes) for minutes in (20, 60)}
    editing.type_into(series, "c1", "r2", f"{scouting.true_time(names[0], 20):.2f}")
    before = texts(series)
    traces.match(series, METHOD, TableOptions())
    assert [one.name for one in series.compounds] == [*names[:-1], "peak 1"]
    for minutes, run in runs.items():
        found = [float(one.text_in(run)) for one in series.compounds]
        assert found == pytest.approx([scouting.true_time(x, minutes) for x in names], abs=0.006)
    traces.reopen(series, runs[20])
    traces.reopen(series, runs[60])
    assert texts(series) == before


def test_a_saved_series_opens_and_newer_or_damaged_ones_are_refused():
    series = Series.read(FIXTURE)
    assert texts(series) == [["phenol", "5,1", "9.25"], ["not seen yet", "", ""]]
    assert series.runs[1].peaks == [Peak(9.25, 0.1, 40.0)]
    series.save(Path("again.json"))
    assert json.loads(Path("again.json").read_bytes()) == json.loads(FIXTURE.read_bytes())
    for text, why in (('{"version": 2}', "upgrade"), ("{", "damaged"), ("[]", "damaged")):
        Path("again.json").write_text(text)
        with pytest.raises(QsrrError, match=why):
            Series.read("again.json")
