"""Tables whose rows name their own method files."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import scouting
from playwright.sync_api import expect

import qsrr
from qsrr.app.parts.job import OUT_OF_DATE
from qsrr.app.series.as_table import table_to_fit
from qsrr.app.series.from_table import series_of
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.file import TEMPLATE
from qsrr.tables.read import read_table


def saved(path, minutes, **changes):
    Path(path).parent.mkdir(exist_ok=True)
    replace(Method.read(TEMPLATE), program=[[0, 5], [minutes, 90]], **changes).save(path)
    return Path(path)


def test_an_uploaded_table_gets_its_own_files_and_no_others(app):
    saved(app.folder / "data/slow & hot.toml", 5)  # another table's
    table, slow = Path("two.csv"), saved("slow & hot.toml", 60)
    table.write_text(
        "smiles,method_file\nCCOC(=O)c1ccccc1,slow & hot.toml\nOc1ccccc1,lc\\Fast.toml\n"
    )
    app["table-file"].set_input_files([saved("fast.toml", 10), table])
    expect(app.find(".refused")).to_contain_text("1 row refused")
    expect(app.find(".refused")).to_contain_text("'slow & hot.toml' cannot be used")
    app["table-file"].set_input_files(slow)
    expect(app.find(".refused")).to_have_count(0)
    app.open("predict")
    expect(app.cell("result-table", 1, 0)).to_be_visible()
    saved("lc/Fast.toml", 10)
    shown = pd.read_parquet(app.folder / "qsrr-app/predictions.parquet")["pred_rt_min"]
    assert shown.tolist() == pytest.approx(qsrr.load("rp").predict(table)["pred_rt_min"].tolist())
    app["table-methods-file0"].select_option("data/slow & hot.toml")
    expect(app["job-status"]).to_contain_text(OUT_OF_DATE)
    app.undo()
    assert (app.folder / "data/two-with-methods" / slow).read_bytes() == slow.read_bytes()


def test_a_series_has_each_file_as_the_cells_of_a_run():
    first = Method.read(saved("20.toml", 20))
    saved("60.toml", 60, dwell_ml=1.1, flow_ml_min=0.8)
    rows = [
        (x, f"{n}.toml", scouting.true_time(x, n)) for n in (20, 60) for x in scouting.COMPOUNDS
    ]
    pd.DataFrame(rows, columns=["name", "method_file", "rt_min"]).to_csv("runs.csv", index=False)
    series = series_of(read_table("runs.csv"), method=first)
    assert [run.conditions["gradient"] for run in series.runs] == ["0:5,20:90", "0:5,60:90"]
    assert "method_file" not in table_to_fit(series, first)
    models = qsrr.fit("runs.csv"), qsrr.fit(table_to_fit(series, first), method=first)
    whole, by_cells = (qsrr.simulate(one, method=first).table["pred_rt_min"] for one in models)
    assert by_cells.tolist() == pytest.approx(whole.tolist(), rel=1e-3)
    saved("60.toml", 60, injection_delay_min=0.5)
    with pytest.raises(QsrrError, match=r"'60\.toml'.*an injection delay"):
        series_of(read_table("runs.csv"), method=first)


@pytest.mark.parametrize(
    "place",
    [
        ("simulate", "-o", "out/method.toml"),
        ("simulate", "--out", "out"),
        ("optimize", "--out", "out"),
    ],
)
def test_no_command_writes_over_a_file_that_its_table_names(run, place):
    before = saved("out/method.toml", 20).read_bytes()
    Path("mix.csv").write_text(
        "smiles,method_file\nCCO,out/method.toml\nOc1ccccc1,out/method.toml\n"
    )
    said = run(place[0], "rp", "mix.csv", "--method", str(TEMPLATE), *place[1:])
    assert said.code and "would be written over" in said.err
    assert Path("out/method.toml").read_bytes() == before


def test_a_table_of_candidates_is_not_ranked_without_its_files():
    listed = pd.DataFrame({"name": ["slow"], "method_file": [str(saved("slow.toml", 25))]})
    with pytest.raises(QsrrError, match="'method_file' themselves"):
        qsrr.optimize("rp", "example:preservatives", method=TEMPLATE, candidates=listed)


def test_a_series_keeps_its_method_when_one_runs_file_is_corrected(app):
    rows = [
        (x, f"{n}.toml", scouting.true_time(x, n)) for n in (20, 60) for x in scouting.COMPOUNDS
    ]
    pd.DataFrame(rows, columns=["name", "method_file", "rt_min"]).to_csv("runs.csv", index=False)
    app.open("runs")
    app["picker-file"].set_input_files([saved("20.toml", 20), saved("60.toml", 60), "runs.csv"])
    expect(app.field("series-sheet", "gradient", 2)).to_have_value("0:5,60:90")
    app.edit("series-sheet", 0, 0, "renamed")
    copy = app.folder / "data/runs-method.toml"
    app.expect_value(copy.exists, True)
    assert Method.read(copy).dwell_ml == Method.read("20.toml").dwell_ml
    app.expect_value(
        lambda: "data/runs-method.toml" in (app.folder / "qsrr-app/settings.json").read_text(), True
    )
