"""Compounds, method and predictions in a real browser."""

import contextlib
import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import qsrr

MARKUP = "<img src=x onerror=alert(1)><b>$a$"
PASTED = f"""Compound\tSMILES\tRT\tfeature
{MARKUP}\tCC(=O)Nc1ccc(O)cc1\t300\tf1
=1+1\tCCCCOC(=O)c1ccc(O)cc1\t300\tf1
typo\tC1CC(\t500\tf2
salt\tCc1ccccc1N.Cl\t400\tf2
"""


def test_from_pasted_cells_to_ranked_predictions(app, repeat, python):
    expect(app.find(".gallery figure")).to_have_count(8)
    app["table-pasted"].fill(PASTED)
    app.press("Use this text")
    expect(app.find(".refused td")).to_contain_text(
        ["4", "typo", "C1CC(", "not a SMILES or InChI: "]
    )
    expect(app.find("figcaption")).to_have_text([MARKUP, "=1+1", "saltremoved Cl"])
    app.page.wait_for_function("() => document.querySelector('.gallery img').naturalWidth > 0")
    expect(app["review-said"]).to_contain_text("“Retention unit”")
    app["review-retention_kind"].select_option("seconds")
    expect(app.find(".command")).to_contain_text("--retention-kind rt_s")
    assert (repeat().table["status"] == "ok").tolist() == [True, True, False, True]

    app.press("Cells", "tab")
    expect(app["review-cells-table"].locator("tr:has(.fault) th")).to_have_text("4")
    app.edit("review-cells-table", 2, 1, "CCc1ccccc1")
    expect(app.find(".refused")).to_have_count(0)
    assert (app.folder / "data/pasted.txt").read_text() == PASTED

    app.open("predict")
    expect(app.tile("Rows")).to_have_text("4")
    expected = repeat().table
    assert expected["rank"].tolist()[:2] == [1, 2]
    assert (expected["pred_rt_min"] + expected["rt_error_min"])[0] == pytest.approx(5, abs=1e-3)
    pd.testing.assert_frame_equal(pd.read_excel(app.download("Excel")), expected, check_dtype=False)
    as_csv = pd.read_csv(app.download("CSV"))
    assert as_csv["Compound"][1] == "'=1+1"
    assert as_csv["pred_rt_min"].tolist() == expected["pred_rt_min"].tolist()
    times = re.findall(r"^RETENTIONTIME: (.*)", app.download("MSP").read_text(), re.M)
    assert list(map(float, times)) == expected["pred_rt_min"].tolist()

    expect(app.cell("result-table", 0, 0)).to_have_text(MARKUP)
    app["result-table"].get_by_text("Predicted time (min)", exact=True).click()  # the latest first
    latest = expected.loc[expected["pred_rt_min"].idxmax()]
    expect(app.cell("result-table", 0, 0)).to_have_text(latest["Compound"])
    app.cell("result-table", 0, 0).click()
    expect(app.find(".chosen code")).to_have_text(latest["standard_smiles"])
    downloaded = pd.read_excel(app.download("Excel"))["pred_rt_min"].tolist()
    assert downloaded == sorted(expected["pred_rt_min"], reverse=True)

    app["level"].select_option("99 %")
    expect(app.find(".warning").first).to_contain_text("The inputs have changed")
    for label in ("CSV", "Skyline"):
        app.is_refused(label, "run it again first")
    with python.holding():
        app.press("Predict")
        app.is_refused("Excel", "A new result is on its way")
    app.open("develop")
    expect(app["trace"]).to_contain_text(MARKUP[:16])
    expect(app.tip("trace", 0, 1).locator("strong")).to_have_text(MARKUP)


def test_a_method_is_loaded_edited_and_saved(app, repeat, run):
    every_key = Path(__file__).parents[1] / "fixtures/method-1.toml"
    app.open("method")
    expect(app["length_mm"]).to_have_value("150")
    app["file"].set_input_files(every_key)
    original = qsrr.Method.read(every_key)
    expect(app["name"]).to_have_value(original.column.name)
    app.type("temperature_c", "41,5")
    expect(app["said"]).to_contain_text("41.5 °C")
    saved = qsrr.Method.read(app.download("Download the method file"))
    assert saved.entries() == original.entries() | {"temperature_c": 41.5}

    app["source"].select_option("The example")
    app.settle()
    expect(app["temperature_c"]).to_have_value("41.5")
    app.press("Load")
    expect(app["length_mm"]).to_have_value("150")
    app.type("name", "xbridge c18")
    expect(app["said"]).to_contain_text("knows this column as Waters ACQUITY UPLC BEH C18")
    app.type("a_solvents", "90 % water + 20 % methanol")
    expect(app.find(".error")).to_contain_text("Eluent A: solvents sum to 110")
    app.is_refused("Download the method file", "solvents sum to 110")
    app.open("predict")
    expect(app.find(".error")).to_contain_text("The Method page has an error")
    app.open("method")
    app.type("a_solvents", "water/MeOH 90:10")
    app.find(".program tbody tr").nth(1).locator("input").first.fill("12")
    app.find(".program [data-action=remove]").last.click()
    expect(app["said"]).to_contain_text("run time (min) 23.1")
    assert repeat().table["time_min"].tolist() == [0, 12, 23, 23.1]
    for name in ("my-method.toml", "my-method-2.toml"):
        app.press("Save")
        expect(app["source"]).to_contain_text(name)
    assert qsrr.Method.read(app.folder / name).a.solvents == {"water": 90, "methanol": 10}
    app.page.reload()
    expect(app["a_solvents"]).to_have_value("90 % water + 10 % methanol")

    app.paste(app.program_cell(1, 0), "15\t80\r\n")
    assert app.program() == ["0 5", "15 80", "23 95", "23.1 5"]
    app.paste(app.program_cell(0, 0), "Time (min)\t%A\t%B\n0\t90\t10\n9\t40\t60\n")
    assert app.program() == ["0 10", "9 60"]
    app.undo()
    assert app.program() == ["0 5", "15 80", "23 95", "23.1 5"]

    app.type("flow_ml_min", "")
    expect(app.find(".error")).to_have_text(re.compile("“Dwell volume” .* fill in “Flow”"))
    app.type("flow_ml_min", "1")
    app.type("dwell_ml", "")
    expect(app["said"]).to_contain_text("the model rp takes a dwell time")
    t0, dwell = (app.tile(f"{name} time (min)").inner_text() for name in ("Hold-up", "Dwell"))
    with contextlib.chdir(app.folder):
        said = run("predict", "rp", "CCO", "--method", "qsrr-app/method.toml").err
    assert f"t0 is {t0} min" in said and f"the dwell time is {dwell} min" in said


RECORDS = "".join(
    f"NAME: {name}\nSMILES: {smiles}\n{time}Num Peaks: 1\n{mass} 999\n\n"
    for name, smiles, time, mass in (
        ("a", "CCCOC(=O)c1ccccc1", "RETENTIONTIME: 7.77\n", 105.03),
        ("b", "CCO", "", 31.02),
        ("c", "C1CC(", "", 77.04),
    )
)


def test_a_library_keeps_its_peaks_and_its_name_chooses_no_path(app, tmp_path):
    name = "..\\..\\up/../my lib.msp"
    app["table-file"].set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": RECORDS.encode()}
    )
    expect(app["table-source"]).to_have_value("data/my lib.msp")
    app.press("Cells", "tab")
    cells = app["review-cells-table"]
    cells.get_by_label("Select row 2").check()
    app.press("Remove the selected rows", times=2)
    expect(cells.get_by_role("checkbox")).to_have_count(2)
    app.edit(
        "review-cells-table", 1, app.sheet("review-cells-table")[1].index("C1CC("), "CCc1ccccc1O"
    )
    assert (app.folder / "data/my lib.msp").read_text() == RECORDS
    app.open("predict")
    expect(app.tile("Rows")).to_have_text("2")
    written = app.download("MSP", answer="Keep the measured times").read_text()
    assert re.findall("^NAME: (.*)", written, re.M) == ["a", "c"]
    assert re.search(r"TIME: 7.77\n.*105.03 999.*CCc1ccccc1O.*TIME: \d.*77.04 999", written, re.S)
    expect(app["lists-exported"]).to_contain_text("added: 1. Measured times kept: 1.")
    written = app.download("MSP", answer="Replace them").read_text()
    assert "TIME: 7.77\n" not in written and "105.03 999" in written
    expect(app["lists-exported"]).to_contain_text("Measured times replaced: 1.")

    app["under"].select_option("own")
    app.type("at", "0,25; 0.5")
    app.press("Predict")
    expect(app.find(".command")).to_contain_text("0.25, 0.5")
    expect(app.tile("Rows")).to_have_text("4")

    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(200_000_001)
    app["table-file"].set_input_files(tmp_path / "huge.csv")
    expect(app.told()).to_contain_text("huge.csv is over 200 MB")
    kept = {one.name for one in (app.folder / "data").iterdir()}
    assert kept == {"my lib.msp", "my lib-edited.msp"}


def test_the_keyboard_alone_gets_to_a_chromatogram(app):
    keyboard = app.page.keyboard

    def tab_to(id):
        for _ in range(80):
            keyboard.press("Tab")
            if app.page.evaluate("document.activeElement.id") == f"{app.name}-{id}":
                return
        pytest.fail(f"Tab does not reach {id}")

    tab_to("table-pasted")
    keyboard.type("CCOC(=O)c1ccccc1 ester\nOC(=O)c1ccccc1 acid")
    tab_to("table-paste")
    keyboard.press("Enter")
    expect(app.find("figcaption")).to_have_text(["ester", "acid"])
    tab_to("see")
    keyboard.press("Enter")
    app.arrive("develop")
    expect(app.tile("Critical pair")).to_have_text("acid and ester")
    before = app.tile("Critical Rs").inner_text()
    tab_to("ph")
    for _ in range(25):
        keyboard.press("ArrowUp")
    expect(app["ph"]).to_have_value("5.2")
    expect(app.tile("Critical Rs")).not_to_have_text(before)
    unnamed = """() => [...document.querySelectorAll('input:not([readonly]), select, textarea')]
        .filter(one => !one.labels.length && !one.ariaLabel).map(one => one.id)"""
    assert app.page.evaluate(unnamed) == []
