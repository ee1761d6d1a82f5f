"""Each function gives its command's numbers, and leaves no trace."""

import inspect
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import qsrr
from qsrr.cli.parser import build_parser, command_parsers
from qsrr.locations import EXAMPLES

GC, RUNS, RAMP = "example:gc_retention_volumes", "example:response_hilic_runs", "0:0.05,20:0.2"
POOL = "--pool acetonitrile --pool buffer"
CALLS = {
    f"simulate MODEL --gradient {RAMP} --column 100x4.6 --flow 1 --tailing 1.2": lambda model: (
        qsrr.simulate(model, gradient=RAMP, column=(100, 4.6), flow=1, tailing=1.2)
    ),
    "optimize MODEL --segments 0 --max-strength 0.15 --no-tracking": lambda model: qsrr.optimize(
        qsrr.load(model), segments=0, max_strength=0.15
    ),
    f"score {RUNS} --t0 1.48 --weight t_max=12 --cap": lambda _: qsrr.score(
        pd.read_csv(EXAMPLES / "response_hilic_runs.csv"), t0=1.48, weight={"t_max": 12}, cap=True
    ),
    "plan --factor a=1:2 b=3:5 --centre-points 1": lambda _: qsrr.plan(
        {"a": (1, 2), "b": [3, 5]}, centre_points=np.int64(1)
    ),
    f"surface {RUNS} --response t_last --factors ph --goal min {POOL}": lambda _: qsrr.surface(
        RUNS,
        response="t_last",
        factors="ph",
        goal="min",
        table_options=qsrr.TableOptions(pool=["acetonitrile", "buffer"]),
    ),
    f"koppel-palm {GC} --target v_castorwax --terms f_n2,f_eps --no-tracking": lambda _: (
        qsrr.koppel_palm(GC, target="v_castorwax", terms=["f_n2", "f_eps"])
    ),
    "apriori CCc1ccccc1 --at 0.5,0.8 --modifier methanol --details": lambda _: qsrr.apriori(
        ["CCc1ccccc1"], at=[0.5, 0.8], modifier="methanol", details=True
    ),
    "eluent --like acetonitrile=0.8 --bounds water=0.1:1": lambda _: qsrr.eluent(
        like={"acetonitrile": 0.8}, bounds={"water": (0.1, 1)}
    ),
    "descriptors CCO --descriptors charges": lambda _: qsrr.descriptors(
        "CCO", descriptors="charges"
    ),
}


@pytest.mark.parametrize("command", CALLS, ids=lambda command: command.split()[0])
def test_a_function_gives_what_its_command_prints(run, capsys, olanzapine, command):
    result = CALLS[command](olanzapine)
    assert (capsys.readouterr().out, list(Path().iterdir())) == ("", [])
    table = result.table if isinstance(result, qsrr.Result) else result
    printed = run(*(olanzapine if word == "MODEL" else word for word in command.split())).table
    own = pd.read_csv(io.StringIO(table.to_csv(index=False)), keep_default_na=False, na_values=[""])
    pd.testing.assert_frame_equal(own, printed, check_dtype=False)


@pytest.mark.parametrize("command", [command.split()[0] for command in CALLS])
def test_every_flag_is_a_keyword_with_the_same_default(command):
    keywords = inspect.signature(getattr(qsrr, command.replace("-", "_"))).parameters
    grouped = {*vars(qsrr.TableOptions()), "workers", "time_limit", "no_cache", "no_tracking"}
    of_files = {
        "output",
        "json",
        "plot",
        "resume",
        "scheduler",
        "format",
        "adduct",
        "replace_times",
    }
    for action in command_parsers(build_parser())[command]._actions:
        if action.dest not in {"help", "input", "files", *grouped, *of_files}:
            default = keywords[action.dest].default
            if action.dest not in ("out", "experiment") and default is not inspect.Parameter.empty:
                assert default == (None if action.default in ([], {}) else action.default)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: qsrr.optimize(m, max_time="long"), "max_time takes a number"),
        (lambda m: qsrr.optimize(m, segments=1.5), "segments takes a whole number"),
        (lambda m: qsrr.optimize(m, objective="fast"), "no objective"),
        (lambda m: qsrr.simulate(m, at=0.1, column=150), "column takes a pair"),
        (lambda m: qsrr.simulate(m, at=0.1, t0=np.nan), "t0 takes a number"),
        (lambda m: qsrr.simulate(m, method={"t0_min": 1}), "method takes a Method"),
        (lambda m: qsrr.simulate(m, 3, at=0.1), "data takes"),
        (lambda _: qsrr.plan({"a": 1}), "factor takes a dict with a pair"),
        (lambda _: qsrr.plan({"a": (1, 2)}, design="box"), "'composite' or 'factorial'"),
        (lambda _: qsrr.score([]), "no table"),
        (lambda _: qsrr.surface(RUNS, response="t_last", factors=[]), "--factors"),
        (lambda _: qsrr.eluent(), "either"),
    ],
)
def test_bad_values(olanzapine, call, message):
    with pytest.raises(qsrr.QsrrError, match=message):
        call(olanzapine)


def test_out_writes_the_commands_files_and_a_model_predicts(monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    result = qsrr.apriori(["CCc1ccccc1"], at=0.6, constant={"capacity": 0.1}, out="~/theory")
    saved = qsrr.load(tmp_path / "home/theory")
    for model in (saved, result.model):
        assert model.predict("CCc1ccccc1", at=0.6)["pred_logk"].equals(result.table["pred_logk"])
    assert [path.name for path in Path().iterdir()] == ["home"]
