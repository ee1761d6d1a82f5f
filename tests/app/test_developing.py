"""Method development in a real browser."""

import re

import numpy as np
import pandas as pd
import pytest
import scouting
from playwright.sync_api import expect

import qsrr


def shown_times(app):
    return [float(one) for one in app.find(".listing td:nth-child(2)").all_inner_texts()]


def program_cell(app, row, column):
    return app.find(".program tbody tr").nth(row).locator("input").nth(column)


def test_the_chromatogram_follows_sliders_drags_the_map_and_the_optimum(app, repeat):
    def trial():
        return qsrr.Method.read(app.folder / "qsrr-app/trial.toml")

    app.open("develop")
    expect(app.tile("Last peak")).to_be_visible()
    for name, value in (("ph", "7"), ("ph", "3"), ("temperature_c", "45"), ("gradient_time", "12")):
        app.find(f"[type=range][name={name}]").fill(value)
    expect(program_cell(app, 2, 0)).to_have_value("15")
    assert (trial().ph, trial().temperature_c, trial().a.additives) == (
        3,
        45,
        ("0.1 % formic acid",),
    )
    x, y = app.points("trace", 1)[1]
    app.page.mouse.move(x, y)
    app.page.mouse.down()
    app.page.mouse.move(x - 60, y, steps=4)
    app.page.mouse.up()
    expect(app["gradient_time"]).to_have_value(re.compile(r"^(9|10)"))
    downloaded = pd.read_excel(app.download("Download the peaks"))
    assert trial().program.times[1] < 11
    expected = repeat("--out", "../again").table
    pd.testing.assert_frame_equal(downloaded, expected, check_dtype=False)
    times = pytest.approx(expected["pred_rt_min"].tolist(), abs=0.0051)
    app.expect_value(lambda: shown_times(app), times)
    assert app.tile("Critical Rs").inner_text() == f"{expected['resolution'].min():.2f}"

    before = app.tile("Last peak").inner_text()
    app["modifier"].select_option("Methanol")
    expect(app.tile("Last peak")).not_to_have_text(before)
    app["modifier"].select_option("As described")
    expect(app.tile("Last peak")).to_have_text(before)

    program_cell(app, 1, 0).fill("99")
    expect(app.find(".error")).to_contain_text("goes backward in time")
    app.press("Reset")
    expect(program_cell(app, 1, 0)).to_have_value("20")
    expect(app.find(".error")).to_have_count(0)

    app.press("Resolution map", "tab")
    app["map-y"].select_option("ph")
    expect(app["map-map"].locator(".ytitle")).to_have_text("pH")
    app["map-map"].scroll_into_view_if_needed()
    box = app["map-map"].locator(".nsewdrag").bounding_box()
    app.page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 0.25 * box["height"])
    hovered = app["map-map"].locator(".hovertext .line").all_text_contents
    expect(app["map-map"].locator(".hovertext")).to_be_visible()
    resolution, minutes, ph = (float(one.split()[-1]) for one in hovered())
    app.page.mouse.down()
    app.page.mouse.up()
    expect(app["ph"]).to_have_value(f"{ph:g}")
    assert trial().program.times[1] == minutes
    shown = app.tile("Critical Rs")
    app.expect_value(lambda: float(shown.inner_text()), pytest.approx(resolution, abs=0.06))
    expect(app["map-said"]).to_be_empty()
    app.find("[type=range][name=temperature_c]").fill("50")
    expect(app["map-said"]).to_contain_text("around an earlier run")

    app.press("Optimise", "tab")
    app.type("best-longest", "15")
    app.press("Optimise")
    app.press("Show the best method")
    table = pd.read_csv(app.download("Instrument table", "link"))
    expected = repeat("--out", "../again", "--no-tracking").table
    pd.testing.assert_frame_equal(table, expected)
    app.expect_value(lambda: len(set(shown.all_inner_texts())), 1)
    expect(app.find(".warning:text('inputs have changed')")).to_have_count(0)
    app.type("temperature_c", "51")
    expect(app["best-dated"]).to_contain_text("inputs have changed")
    app.press("Show the best method")
    expect(app["temperature_c"]).to_have_value("50")
    app.press("Keep as the method")
    app.open("method")
    expect(app["temperature_c"]).to_have_value("50")
    assert float(program_cell(app, 1, 0).input_value()) == expected["time_min"][1]


def test_from_instrument_files_to_corrected_matches_and_the_next_run(app, repeat):
    names, lengths = ["acid one", "acid two", "neutral two"], (20, 60)
    for minutes in lengths:
        times = [scouting.true_time(name, minutes) for name in names]
        trace = scouting.trace(times, [100, 35, 260], max(times) + 3)
        np.savetxt(f"run {minutes}.txt", np.transpose(trace))
    app.open("runs")
    app.press("Fit")  # the example
    app.press("Develop with these laws")
    app.arrive("develop")
    expect(app["trace"]).to_contain_text("Olanzapine")
    expect(app["ph"]).to_be_disabled()
    app.press("Reset")

    app.open("runs")
    app["files"].set_input_files([f"run {minutes}.txt" for minutes in lengths])
    expect(app["alike"]).to_contain_text("same conditions")
    for row, minutes in enumerate(lengths):
        app.edit("review-cells-table", row, 1, f"0:5,{minutes}:90")
    expect(app["alike"]).to_be_empty()
    app.press("Instrument files", "tab")
    expect(app["trace"].locator("tbody tr")).to_have_count(3)
    app.press("Fit")
    app.press("Correct the matches")
    expect(app.cell("review-cells-table", 0, 0)).to_have_text("peak 1")
    for row in range(2):
        app.edit("review-cells-table", row, 0, "first")
    app.press("Fit")
    expect(app.tile("Model")).to_have_text("matches-laws")
    expected = repeat("--out", "../again", "--no-tracking").table
    expect(app.find(".listing td:nth-child(5)")).to_have_text(expected["parameters"].tolist())

    app.press("Develop with these laws")
    app.arrive("develop")
    expect(app["trace"]).to_contain_text("first")
    expect(app.find(".listing")).to_contain_text("first")  # by now the form is filled in too
    app.type("gradient_time", "40")
    expect(program_cell(app, 1, 0)).to_have_value("40")
    truth = sorted(scouting.true_time(name, 40, end=0.95) for name in names)
    app.expect_value(lambda: shown_times(app), pytest.approx(truth, rel=0.03))
    app.press("Add this run to the scouting runs")
    app.arrive("runs")
    expect(app.page.locator(".shiny-notification").last).to_contain_text("Type this run's times")
    runs = pd.read_excel(app.folder / "data/matches.xlsx")
    assert runs["gradient"].str.startswith("0:5,40:95").tolist() == [False] * 6 + [True] * 3
    expect(app.cell("review-cells-table", 8, 0)).to_be_visible()

    app.open("method")
    app.type("flow_ml_min", "0.5")
    app.open("runs")
    expect(app["conditions-listed"]).to_contain_text(re.compile("Not as on the Method.* 1 mL/min"))
    assert qsrr.Method.read(app.folder / app["conditions-under"].input_value()).flow_ml_min == 1
