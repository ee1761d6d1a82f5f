"""The documented commands run, on made-up tables with the names that the docs use."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scouting
import shortcuts
import synthetic

import qsrr
from qsrr.cli import run as run_command
from qsrr.cli.parser import build_parser, command_parsers
from qsrr.report.drawing import Picture

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "models/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("qsrr ")]


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    shortcuts.short_searches(monkeypatch.setattr)


@pytest.fixture
def users_files(empty_store):
    shutil.copytree(empty_store, "mlruns")
    table = synthetic.fixed_method()
    table.iloc[::4].to_csv("measured.csv", index=False)
    later = table.assign(rt_min=table["rt_min"] + 0.1)  # than in the library, measured.csv
    later.iloc[1::7].to_csv("standards.csv", index=False)
    table.iloc[2::5][["name", "smiles"]].to_csv("new.csv", index=False)
    table.head(3).assign(feature="f1", rt_min=12).to_csv("candidates.csv", index=False)
    Path("mixture.csv").write_text("name,smiles\nA,\nB,\nC,CCc1ccccc1\n")
    Path("programs.csv").write_text(
        "gradient,time_min,phi\n10,0,0.05\n10,10,0.95\n30,0,0.05\n30,30,0.95\n"
    )
    runs = pd.DataFrame({"name": list("AABB"), "gradient": [10, 30] * 2})
    steepness, k0 = 12 * 0.9 / runs["gradient"], np.exp([5, 5, 6, 6])
    runs.assign(rt_min=1.5 + np.log1p(steepness * (k0 - 0.5)) / steepness).to_csv(
        "scouting.csv", index=False
    )
    scouting.runs(scouting.SIX[:2]).to_csv("all-runs.csv", index=False)
    np.savetxt("export.txt", np.transpose(scouting.trace([2, 3], [5, 9], 5)))
    shutil.copytree(ROOT / "pipelines", "pipelines")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands(page)], ids=lambda page: page.stem
)
def test_the_commands_of_a_page(run, users_files, page):
    for arguments in commands(page):
        result = run(*arguments)
        assert result.code == 0, result.err
        assert "not recorded" not in result.err
        assert "other values than at training" not in result.err


def test_the_python_and_the_recipe(run, users_files):
    namespace = {}
    exec(*blocks(ROOT / "docs/python.md", "python"), namespace)
    assert namespace["model"].info["run_id"]
    Path("recipe.toml").write_text(*blocks(ROOT / "docs/commands.md", "toml"))
    assert run("run", "recipe.toml", "--json").json["steps"][0]["rows"] == 24


@pytest.mark.parametrize("name", ["generalized_charges", "response_functions"])
def test_the_quick_studies(run, name, monkeypatch):
    monkeypatch.setattr(Picture, "rendered", shortcuts.RENDERED)
    steps = run("run", ROOT / f"pipelines/{name}.toml", "--json").json["steps"]
    assert len(steps) >= 4
    assert list(Path("results").rglob("*.png"))


def test_every_recipe_parses_and_faults_name_their_step(run):
    from qsrr.cli.recipes import read_recipe

    assert all(read_recipe(path) for path in (ROOT / "pipelines").glob("*.toml"))
    first = 'version = 1\n[[step]]\ncommand = "plan"\nfactor = "a=0:1"\noutput = "plan.csv"\n'
    Path("bad.toml").write_text(first + '[[step]]\ncommand = "train"\ndta = "x"\n')
    assert "step 2: 'dta'" in run("run", "bad.toml").error
    assert not Path("plan.csv").exists()
    Path("bad.toml").write_text(first.replace("= 1", "= 2", 1))
    assert "upgrade qsrr" in run("run", "bad.toml").error


def test_every_public_name_and_command_is_documented(capsys):
    api = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [
        name for name in qsrr.__all__ if f"`qsrr.{name}" not in api or not getattr(qsrr, name)
    ] == []
    reference = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    for name, parser in command_parsers(build_parser(run_command)).items():
        assert f"`qsrr {name}" in reference
        assert "--json" in parser.format_help()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
        assert (target := page.parent / file if file else page).exists(), file
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if anchor else []
        anchors = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
        assert not anchor or anchor in anchors, f"{file}#{anchor}"
