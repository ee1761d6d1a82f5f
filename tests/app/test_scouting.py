"""The Scouting runs page in a real browser."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scouting
from instrument_files import WRITERS, names_of
from playwright.sync_api import expect

import qsrr

SHEET = "series-sheet"
NAMES, AREAS = ["acid one", "acid two", "neutral two"], [100, 35, 260]


def times_in(minutes, **more):
    return [scouting.true_time(name, minutes, **more) for name in NAMES]


def trace_file(minutes, **more):
    times = times_in(minutes, **more)
    np.savetxt(f"run {minutes}.txt", np.transpose(scouting.trace(times, AREAS, max(times) + 3)))
    return f"run {minutes}.txt"


def column(app, run):
    return [float(row[run]) if row[run] else None for row in app.sheet(SHEET)]


def test_traces_typed_runs_and_the_next_run_join_one_series(app, repeat):
    app.open("runs")
    app.press("Fit")  # the example
    app.press("Develop with this model")
    app.arrive("develop")
    expect(app["trace"]).to_contain_text("Olanzapine")
    expect(app["ph"]).to_be_disabled()
    app.press("Reset")
    app.open("method")
    app.find("summary").first.click()
    app.type("t0_min", "1")

    app.open("runs")
    app["picker-files"].set_input_files([trace_file(60), trace_file(20)])
    expect(app.field(SHEET, "file", 2)).to_have_value("data/run 60.txt")
    app.is_refused("Match the peaks", "Run 1: its program is missing")
    app.paste(app.field(SHEET, "gradient", 1), "5-90 in 20\t0:5, 60:90\r\n")
    app.is_refused("Fit", "Match the peaks")
    app.press("Match the peaks")
    app.paste(app.field(SHEET, 0, 0), "first\nsecond\nthird\nhidden\n")
    assert column(app, 2) == pytest.approx([*sorted(times_in(60)), None], abs=0.005)
    expect(app["traces-traces"]).to_contain_text("second")
    expect(app.field(SHEET, 3, 1)).to_have_attribute("placeholder", "not yet seen")
    app.press("Fit")
    expect(app.tile("Model")).to_have_text("mixture-laws")
    expected = repeat("--out", "../again", "--no-tracking").table
    parameters = expected["parameters"].str.replace("_", " ").tolist()
    expect(app["laws"].locator("td:nth-child(5)")).to_have_text(parameters)

    app.press("Develop with this model")
    app.arrive("develop")
    expect(app.find(".listing tr:has-text('hidden')")).to_contain_text("not yet seen")
    app.type("gradient_time", "40")
    truth = sorted(times_in(40, end=0.95))
    shown = app.find(".listing td:nth-child(2)").all_inner_texts
    app.expect_value(lambda: [float(x) for x in shown()[:3]], pytest.approx(truth, rel=0.02))
    app.press("Add this run to the scouting runs", times=2)
    app.arrive("runs")
    expect(app.field(SHEET, "gradient", 3)).to_have_value(re.compile("^0:5,40:95"))
    expect(app.field(SHEET, 3, 3)).to_be_in_viewport(ratio=1)
    app.paste(app.field(SHEET, 0, 3), "\r\n".join(f"{x:.2f}".replace(".", ",") for x in truth))
    app.edit(SHEET, 3, 3, "0.9")
    expect(app["series-problems"]).to_contain_text("0.9 min is not after the hold-up time, 1 min")
    app.edit(SHEET, 3, 3, "")

    before = app.sheet(SHEET)
    app["picker-files"].set_input_files(trace_file(30))
    app.edit(SHEET, "gradient", 4, "5-90 in 30")
    app.press("Match the peaks")
    app.settle()
    assert [row[:4] for row in app.sheet(SHEET)] == [row[:4] for row in before]
    assert column(app, 4) == pytest.approx([*sorted(times_in(30)), None], abs=0.005)
    whole, downloaded = app.sheet(SHEET), app.download("Download")

    app.open("method")
    app.type("flow_ml_min", "0.5")
    app.open("runs")
    expect(app["conditions-listed"]).to_contain_text(re.compile("from the Method.* 1 mL/min"))
    app.open("develop")
    app["model-name"].select_option("rp")
    app.press("Add this run to the scouting runs")
    app.arrive("runs")
    expect(app["picker-mixture"]).to_have_value("preservatives")
    assert len(app.sheet(SHEET)) == 8
    app.press("Result", "tab")
    expect(app["view-view"]).to_contain_text("No result yet")
    app["picker-file"].set_input_files(downloaded)
    app.expect_value(lambda: app.sheet(SHEET), whole)
    app["picker-source"].select_option("mixture")
    app.expect_value(lambda: [row[:4] for row in app.sheet(SHEET)], [row[:4] for row in before])


def test_a_file_of_each_format_becomes_a_run(app):
    """Each file has peaks a little later than the one before, as in a longer gradient."""
    lengths = {kind: 10 + place / 4 for place, kind in enumerate(WRITERS)}
    times = {kind: np.round(sorted(times_in(minutes)), 3) for kind, minutes in lengths.items()}
    files = [WRITERS[kind](Path(), f"run {n}", times[kind]) for n, kind in enumerate(WRITERS, 1)]
    Path("thermo.raw").write_bytes(b"\x01\xa1" + "Finnigan".encode("utf-16-le") + bytes(99))
    app.open("runs")
    app["picker-files"].set_input_files([*files, "thermo.raw"])
    expect(app.told()).to_contain_text(re.compile("thermo.raw is not added.*Thermo"))
    programs = "\t".join(f"0:5,{minutes}:90" for minutes in lengths.values())
    app.paste(app.field(SHEET, "gradient", 1), programs)
    app.press("Match the peaks")
    app.settle()
    assert [row[0] for row in app.sheet(SHEET)] == names_of(NAMES)
    for run, kind in enumerate(WRITERS, 1):
        assert column(app, run) == pytest.approx(times[kind], abs=0.01), kind
    expect(app["traces-traces"].locator(".annotation")).to_have_count(len(WRITERS))
    app.press("Fit")
    expect(app.tile("Compounds")).to_have_text("3")
    assert pd.read_csv(app.folder / "mixture-laws/laws.csv")["runs"].tolist() == [len(WRITERS)] * 3


class TestAProjectOfTheFirstRelease:
    @pytest.fixture
    def project(self, tmp_path):
        return shutil.copytree(
            Path(__file__).parents[1] / "fixtures/project-1", tmp_path / "project"
        )

    def test_it_opens_whole(self, app):
        saved = {one: one.read_bytes() for one in app.folder.glob("data/*")}
        rows = pd.read_excel(app.folder / "data/matches.xlsx").dropna(subset="rt_min")
        app.arrive("runs")
        expect(app.field(SHEET, "file", 2)).to_have_value("data/run 60.txt")
        shown = [(row[0], float(x)) for row in app.sheet(SHEET) for x in row[1:-1] if x]
        assert sorted(shown) == sorted(zip(rows["name"], rows["rt_min"], strict=True))
        assert app.sheet(SHEET)[0][-1] == "OC(=O)c1ccccc1"
        expect(app["traces-traces"]).to_contain_text("first")
        app.press("Result", "tab")
        expect(app.tile("Model")).to_have_text("matches-laws")

        app.open("develop")
        expect(app["gradient_time"]).to_have_value("40")
        app.type("gradient_time", "50")
        app.press("Add this run to the scouting runs")
        app.arrive("runs")
        expect(app.field(SHEET, "gradient", 4)).to_have_value(re.compile("^0:5,50:95"))
        assert (
            qsrr.Method.read(app.folder / app["conditions-under"].input_value()).temperature_c == 35
        )

        app["picker-source"].select_option("Table: runs.xlsx")
        expect(app[SHEET]).to_contain_text("not matched")
        app.press("Match the peaks")
        app.expect_value(lambda: column(app, 2), pytest.approx(sorted(times_in(60)), abs=0.01))
        assert saved == {one: one.read_bytes() for one in saved}
