"""Moving a library in a real browser."""

import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

OLD = pd.Series({f"unknown {n}": 1 + 0.5 * n for n in range(24)})
NEW = 0.5 + 2 * OLD


def test_standards_are_chosen_and_entered_and_a_spectral_library_comes_back_moved(app):
    records = (f"NAME: {x}\nRETENTIONTIME: {t}\nNum Peaks: 1\n99.5 42\n\n" for x, t in OLD.items())
    Path("ours.msp").write_text("".join(records))
    app.open("move")
    expect(app.tile("Standards")).to_have_text("9")  # the example
    app.add_file("ours.msp")
    expect(app["result"]).to_contain_text("No result yet")
    app.press("Choose standards", "tab")
    app.press("Choose")
    app.press("Enter their times")
    expect(app.field("times-cells-table", 11, 1)).to_be_visible()
    names = [row[0] for row in app.sheet("times-cells-table")]
    times = NEW[names] + 4 * (NEW[names].rank() == 6)
    app.paste(app.field("times-cells-table", 0, 1), "\n".join(map(str, times)))
    app.press("Move")
    expect(app.tile("Standards")).to_have_text("12")
    wrong = (times - NEW).idxmax()
    expect(app["result"].locator("tr:has-text('does not fit') td").first).to_have_text(wrong)
    app.page.wait_for_function("() => document.querySelector('.picture').naturalWidth > 0")
    moved = app.download("Download the moved library")
    assert (moved.name, moved.read_text().count("99.5 42")) == ("ours-moved.msp", len(OLD))
    found = pd.Series(re.findall("^RETENTIONTIME: (.*)", moved.read_text(), re.M), OLD.index)
    found = found.astype(float)
    assert found.drop(wrong).tolist() == pytest.approx(NEW.drop(wrong).tolist(), abs=0.1)
    app["to"].select_option("The method on the Method page")
    app.is_refused("Download the moved library", "inputs have changed")
