"""Background jobs, models and the theory's pages in a real browser."""

import re
import shutil

import pandas as pd
import pytest
import synthetic
from playwright.sync_api import expect

from qsrr.locations import input_path


def is_drawn_on_hover(app, plot):
    expect(app.tip(plot, 0, 0)).to_contain_text("measured")
    return app.page.wait_for_function("() => document.querySelector('.tip img').naturalWidth > 0")


def test_training_survives_a_reload_a_cancel_and_a_failure(app, repeat, python):
    synthetic.fixed_method().iloc[::2].to_excel("measured.xlsx", index=False)
    app.add_file("measured.xlsx")
    app.press("Train on them")
    app.arrive("train")
    app["model"].select_option("mlr")
    app["cv"].select_option("3")
    app.find("input[value=rdkit]").check()
    with python.holding():
        app.press("Train")
        expect(app.find(".running progress")).to_be_visible()
        app.page.reload()
    expect(app["model"]).to_have_value("mlr")
    expect(app.tile("Model")).to_have_text("measured-model")
    expect(app.find(".warning")).to_have_count(0)
    expected = repeat("--out", "../again", "--no-tracking", "--json").json["metrics"]
    assert app.tile("RMSEP").inner_text() == f"{expected['cv_rmsep']:.3g} min"
    assert (
        app.tile("Within 90 % intervals").inner_text() == f"{100 * expected['cv_coverage']:.0f} %"
    )
    assert is_drawn_on_hover(app, "view-agreement")
    report = app.context.request.get(app.address + app.find("a:text('Full')").get_attribute("href"))
    assert "Retention model: data/measured.xlsx" in report.text()
    assert "sandbox" in report.headers["content-security-policy"]

    before = {one: one.read_bytes() for one in (app.folder / "measured-model").iterdir()}
    app.type("name", "RP")
    app.is_refused("Train", "name of a bundled model")
    app.type("name", "")
    app["model"].select_option("ga-ann")
    app.press("Train")
    expect(app.find(".running")).to_contain_text("Training ga-ann")
    app.press("Cancel")
    expect(app["job-status"]).to_contain_text("Cancelled")
    (app.folder / "few.csv").write_text("smiles,rt_min\nCCO,1\nCCCO,2\n")
    app["table-source"].select_option("few.csv")
    expect(app["table-source"]).to_have_value("few.csv")
    app.press("Train")
    expect(app.find(".error")).to_contain_text("few.csv has too few usable compounds: 2")
    expect(app.tile("Model")).to_have_text("measured-model")
    assert before == {one: one.read_bytes() for one in app.folder.glob("*model*/*")}

    to_run = app.address + app.find("a:text('MLflow')").get_attribute("href")
    mlflow, run_id = (
        app.context.request.get(to_run, max_redirects=0).headers["location"].split("#/runs/")
    )
    found = app.context.request.get(f"{mlflow}api/2.0/mlflow/runs/get?run_id={run_id}").json()
    assert found["run"]["info"]["run_name"] == "mlr on rdkit"

    app.press("Predict with this model")
    app.arrive("predict")
    expect(app.tile("Refused")).to_have_text("0")
    assert "predict measured-model" in app.find(".command").inner_text()


def test_standards_are_chosen_entered_and_calibrated_with(app, repeat, time_model):
    listed = pd.read_csv(input_path("example:preservatives")).assign(rt_min=range(31, 39))
    listed.to_csv("elsewhere.csv", index=False)
    app.add_file("elsewhere.csv")
    app.open("standards")
    app.type("count", "2,5")
    expect(app.find(".error")).to_have_text(
        "“How many” takes a whole number above zero, not '2,5'."
    )
    app.type("count", "5")
    app.press("Choose")
    names = app.find(".listing td:nth-child(2)")
    expect(names).to_have_count(5)
    chosen = names.all_inner_texts()
    assert chosen == repeat().table["name"].tolist()
    assert len(pd.read_excel(app.download("Download"))) == 5
    app.press("Enter their times", times=2)
    app.arrive("calibrate")
    expect(app.field("review-cells-table", 4, 1)).to_be_in_viewport()
    assert [row[:2] for row in app.sheet("review-cells-table")] == [[one, ""] for one in chosen]
    app.paste(app.field("review-cells-table", 0, 1), "9,5\r\n7.25\r\n")
    expect(app["review-refused"]).to_have_text(re.compile("^No measured value yet in rows 4, 5, 6"))
    expect(app.find(".command")).to_contain_text("--method")
    app.press("Calibrate")
    expect(app.tile("Model")).to_have_text("standards-calibrated")
    expect(app["job-status"]).to_contain_text(f"no measured value to use for {chosen[2]} in row 4")
    expected = repeat("--out", "../again", "--no-tracking", "--json").json["metrics"]
    assert app.tile("Leave-one-out MAE").inner_text() == f"{expected['loo_mae']:.3g} min"
    assert pd.read_csv("again/standards.csv")["measured"].tolist() == pytest.approx([9.5, 7.25])
    assert is_drawn_on_hover(app, "view-agreement")

    shutil.copytree(time_model, app.folder / "by-a-command")
    app.open("models")
    app["name"].select_option("by-a-command")
    expect(app.tile("Model")).to_have_text("by-a-command")
    app.press("Delete", times=2)
    expect(app["name"]).not_to_contain_text("by-a-command")
    app["name"].select_option("standards-calibrated")
    app.type("title", "rp")
    app.is_refused("Rename", "name of a bundled model")
    app.type("title", "mine")
    app.press("Rename")
    expect(app.tile("Model")).to_have_text("mine")
    app.open("calibrate")
    expect(app.tile("Model")).to_have_text("mine")
    for _ in ("the renaming", "the name mine", "the name rp", "the deletion"):
        app.undo()
    found = {one.parent.name for one in app.folder.glob("*/model.json")}
    assert found == {"by-a-command", "standards-calibrated"}


def test_the_examples_of_comparing_and_the_theory(app, repeat, python):
    app.open("compare")
    app.find("input[value=pretrained]").uncheck()
    app["cv"].select_option("3")
    app["conditions-under"].select_option("The method on the Method page")
    with python.holding():
        app.press("Compare")
        app.press("Cancel")
    expect(app["job-status"]).to_have_text("Cancelled. Nothing has changed.")
    expect(app["conditions-under"]).to_have_value("qsrr-app/method.toml")
    assert not list(app.folder.glob("data/*"))
    app.undo()
    app.press("Compare")
    app.open("koppel_palm")
    expect(app.tile("Leave-one-out RMSEP")).to_be_visible()
    downloaded = pd.read_csv(app.download("Download the coefficients"))
    pd.testing.assert_frame_equal(downloaded, repeat("--out", "../again", "--no-tracking").table)
    assert is_drawn_on_hover(app, "view-agreement")
    earlier = shutil.copytree(app.folder / "qsrr-app/koppel-palm", app.folder / "gc")
    app.type("name", "gc")
    app.press("Fit")
    expect(app.tile("Model")).to_have_text("gc-2")
    assert (earlier / "model.json").is_file()
    app.type("target", "nothing")
    app.press("Fit")
    expect(app.find(".error")).to_contain_text("has no column 'nothing'")

    app.open("charges")
    expect(app.tile("Rows")).to_have_text("8")
    expect(app.cell("result-table", 0, 0)).to_be_visible()
    pd.testing.assert_frame_equal(pd.read_csv(app.download("CSV")), repeat().table)

    app.open("eluent")
    expect(app.tile("Saving")).to_have_text(re.compile(r"\d+ %"))
    pd.testing.assert_frame_equal(pd.read_csv(app.download("Download")), repeat().table)
    app.type("percent", "much")
    expect(app.find(".error")).to_contain_text("takes a number, not 'much'")

    app.open("compare")
    expect(app.cell("table", 1, 0)).to_have_text("2")
    ranking = repeat("--no-tracking").table
    for row in range(2):
        assert app.cell("table", row, 1).inner_text() == ranking["descriptors"][row]
        assert float(app.cell("table", row, 3).inner_text()) == ranking["rmsep"][row]
    assert is_drawn_on_hover(app, "agreement")
