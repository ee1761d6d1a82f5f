import numpy as np
import pandas as pd
import pytest

from qsrr import Method, QsrrError, TableOptions
from qsrr.app.method_form import method_of, values_of
from qsrr.tables.table import Table
from qsrr.workflows.run_sheets import is_same_system, with_run
from qsrr.workflows.trial import adjusted

PREMIXED = Method(
    program=[[0, 10], [2, 10], [12, 90], [14, 90], [14.1, 10]],
    flow_ml_min=1,
    a={"solvents": {"water": 90, "methanol": 10}, "additives": ["0.1 % formic acid"]},
    b={"solvents": {"methanol": 100}},
)
NEW = pd.DataFrame({"name": ["a"], "rt_min": [""]})


def table(**columns):
    return Table.of_frame(pd.DataFrame({k: [v] for k, v in columns.items()}), TableOptions())


def test_the_wash_follows_the_ramp():
    moved = adjusted(PREMIXED, {"gradient_time": 24, "start": 20}, PREMIXED)
    assert moved.entries()["program"] == [[0, 20], [4, 20], [24, 90], [26, 90], [26.1, 20]]


def test_a_new_run_takes_the_tables_headers_and_unit():
    runs = with_run(table(Compound="a", Gradient="0:0.1,20:1", RT_min="5"), None, NEW, PREMIXED)
    assert runs["Compound"].tolist() == ["a", "a"]
    assert runs["Gradient"][1].startswith("0:0.19,2:0.19,12:0.91")  # φ = 0.1 + 0.9·B
    with pytest.raises(QsrrError, match="gives rt_s"):
        with_run(table(name="a", gradient="0:5,20:95", rt_s="300"), None, NEW, PREMIXED)


def test_a_lone_run_is_given_its_own_program_first():
    lone, earlier = table(name="a", rt_min="5"), Method(program=[[0, 5], [30, 95]])
    assert with_run(lone, earlier, NEW, PREMIXED)["gradient"][0] == "0:5,30:95"
    with pytest.raises(QsrrError, match="does not say its program"):
        with_run(lone, None, NEW, PREMIXED)
    assert not is_same_system(PREMIXED, earlier)


def test_any_method_comes_back_from_the_form_as_it_was():
    rng = np.random.default_rng(0)
    for _ in range(50):
        share, points = round(rng.uniform(1, 99), 2), rng.uniform(2, 90, (4, 3)).round(3)
        points[:, 0].sort()
        method = Method(
            program=points[:, : rng.integers(2, 4)],
            a={"solvents": {"water": share, "2-propanol": round(100 - share, 2)}, "ph": 3.5},
            b={"additives": ["NH4OAc, 10 mM", "0,1 % acetic acid"][: rng.integers(3)]},
        )
        assert method_of(values_of(method)) == method
