"""Method development in a real browser."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import qsrr


def shown_times(app):
    return [float(one) for one in app.find(".listing td:nth-child(2)").all_inner_texts()]


def test_the_chromatogram_follows_sliders_drags_the_map_and_the_optimum(app, repeat):
    def trial():
        return qsrr.Method.read(app.folder / "qsrr-app/trial.toml")

    app.open("develop")
    expect(app.tile("Last peak")).to_be_visible()
    for name, value in (("ph", "7"), ("ph", "3"), ("temperature_c", "45"), ("gradient_time", "12")):
        app.find(f"[type=range][name={name}]").fill(value)
    expect(app.program_cell(2, 0)).to_have_value("15")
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

    app.program_cell(1, 0).fill("99")
    expect(app.find(".error")).to_contain_text("goes backward in time")
    app.reload()
    expect(app.program_cell(1, 0)).to_have_value("99")
    for label in ("Keep as the method", "Add this run to the scouting runs", "Download the peaks"):
        app.is_refused(label, "goes backward in time")
    assert not (app.folder / "data").exists()
    app.press("Reset")
    expect(app.program_cell(1, 0)).to_have_value("20")
    before = app.tile("Last peak").inner_text()
    app.type("flow_ml_min", "0,5")
    expect(app.tile("Last peak")).not_to_have_text(before)
    assert trial().flow_ml_min == 0.5
    app.undo()
    expect(app.tile("Last peak")).to_have_text(before)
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
    table = pd.read_csv(app.download("Instrument table"))
    expected = repeat("--out", "../again", "--no-tracking").table
    pd.testing.assert_frame_equal(table, expected)
    app.expect_value(lambda: len(set(shown.all_inner_texts())), 1)
    expect(app.find(".warning:text('inputs have changed')")).to_have_count(0)
    app.type("temperature_c", "51")
    expect(app["best-dated"]).to_contain_text("inputs have changed")
    app.press("Show the best method")
    expect(app["temperature_c"]).to_have_value("50")
    app.type("temperature_c", "52")
    app.press("Keep the best method")
    app.open("method")
    expect(app["temperature_c"]).to_have_value("50")
    assert float(app.program_cell(1, 0).input_value()) == expected["time_min"][1]
