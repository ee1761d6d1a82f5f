from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from qsrr import Method, TableOptions
from qsrr.app.method_form import method_of, values_of
from qsrr.tables.table import Table
from qsrr.workflows.separation.run_sheets import cells_of_run, other_system, own_times
from qsrr.workflows.separation.trial import adjusted, carried_over, settings_of

PREMIXED = Method(
    program=[[0, 10], [2, 10], [12, 90], [14, 90], [14.1, 10]],
    flow_ml_min=1,
    a={"solvents": {"water": 90, "methanol": 10}, "additives": ["0.1 % formic acid"]},
    b={"solvents": {"methanol": 100}},
)


def table(**columns):
    return Table.of_frame(pd.DataFrame({k: [v] for k, v in columns.items()}), TableOptions())


def test_the_wash_follows_the_ramp():
    moved = adjusted(PREMIXED, {"gradient_time": 24, "start": 20}, PREMIXED)
    assert moved.entries()["program"] == [[0, 20], [2, 20], [26, 90], [28, 90], [28.1, 20]]


@pytest.mark.parametrize(
    ("program", "minutes", "doubled"),
    [
        ("0:5,2:5,9.43:60,12.1:60,12.2:95,15:95", 7.43, [0, 2, 16.86, 19.53, 19.63, 22.43]),
        ("0:5,20:60,21:95,24:95,24.1:5", 20, [0, 40, 41, 44, 44.1]),
        ("0:5,10:30,12:30,20:95", 18, [0, 20, 22, 38]),
        ("0:95,1:95,11:50,11.1:95", 10, [0, 1, 21, 21.1]),
    ],
)
def test_the_gradient_time_is_that_of_the_ramps_alone(program, minutes, doubled):
    method = Method(program=program)
    assert settings_of(method)["gradient_time"] == pytest.approx(minutes)
    longer = adjusted(method, {"gradient_time": 2 * minutes}, method).program
    assert longer.times == pytest.approx(doubled)
    assert longer.strengths == method.program.strengths


def test_a_measured_hold_up_time_follows_the_flow():
    method = Method(flow_ml_min=1, t0_min=1.5, dwell_min=0.8, program="0:5,20:95")
    slower = adjusted(method, {"flow_ml_min": 0.5}, method)
    assert (slower.t0_min, slower.dwell_min, slower.program) == (3, 1.6, method.program)
    assert own_times(slower, method) == {}
    assert own_times(replace(slower, t0_min=1.5), method) == {"t0_min": "1.5"}
    assert not other_system(replace(slower, column={"plates": 9000}), method)
    assert other_system(replace(slower, column={"length_mm": 50}), method) == "another column"
    assert "water" in other_system(PREMIXED, method)


def test_a_trial_keeps_its_changes_where_the_method_has_none():
    trial = adjusted(PREMIXED, {"gradient_time": 24, "temperature_c": 50}, PREMIXED)
    new = replace(PREMIXED, temperature_c=25, dwell_ml=0.4)
    assert carried_over(trial, PREMIXED, new) == replace(new, program=trial.program)
    assert carried_over(PREMIXED, PREMIXED, new) is None


def test_a_new_run_takes_the_unit_of_the_earlier_ones():
    cells = cells_of_run(PREMIXED, table(Compound="a", Gradient="0:0.1,20:1", RT_min="5"))
    assert cells["gradient"].startswith("0:0.19,2:0.19,12:0.91")  # φ = 0.1 + 0.9·B
    assert (cells["modifier"], cells["flow_ml_min"]) == ("methanol", "1")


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


def test_an_additive_that_is_typed_with_the_solvents_is_not_doubled():
    typed = values_of(PREMIXED) | {"a_solvents": "0.2 % formic acid in water"}
    assert method_of(typed).a.additives == ("0.2 % formic acid",)
