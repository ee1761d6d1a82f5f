"""One run has one answer, whichever way it is asked for."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import qsrr
from qsrr import Method

TIMES = ["pred_rt_min", "pred_rt_min_lo", "pred_rt_min_hi"]
COLUMN = {"length_mm": 150, "diameter_mm": 4.6}
ESTERS = pd.DataFrame({"smiles": [f"{'C' * n}OC(=O)c1ccccc1" for n in (1, 2, 3, 6)]})


@pytest.fixture(scope="module")
def rp():
    return qsrr.load("rp")


@pytest.mark.parametrize("seed", range(4))
def test_a_flat_program_gives_the_isocratic_time_and_interval(rp, olanzapine, seed):
    rng = np.random.default_rng(seed)
    method = Method(flow_ml_min=1, column=COLUMN, t0_min=[None, 1.5][seed % 2])
    x, level = [0.05, round(rng.uniform(0.1, 0.9), 2)][seed // 2], rng.uniform(0.6, 0.95)
    for model, compounds in ((rp, ESTERS), (qsrr.load(olanzapine), "Olanzapine")):
        held = model.predict(compounds, at=x, method=method, level=level)
        flat = model.predict(compounds, gradient=f"0:{x},600:{x}", method=method, level=level)
        assert flat[TIMES].to_numpy() == pytest.approx(held[TIMES].to_numpy(), rel=1e-4, abs=2e-4)
        assert (held["pred_rt_min_lo"] > 0.5 * method.hold_up_time).all()


def test_the_lower_bound_stays_far_from_t0_as_a_flat_program_gains_a_slope(rp):
    method = Method(flow_ml_min=1, column=COLUMN, t0_min=1.5, dwell_ml=0.5)
    programs = [f"0:0.05,600:{0.05 + rise:.4f}" for rise in (0, *np.geomspace(0.002, 0.9, 14))]
    found = rp.predict(ESTERS[1:2], gradient=programs, method=method)
    low = found["pred_rt_min_lo"].to_numpy()
    assert low.min() > 10 * method.t0_min
    assert np.abs(np.diff(np.log(low))).max() < 0.2  # no jump between the two ways


def test_an_optimum_has_the_chance_that_its_simulation_has(rp):
    washed = [[0, 5], [20, 95], [23, 95], [23.1, 5], [28, 5]]
    method = Method(flow_ml_min=1, dwell_ml=0.5, column=COLUMN | {"plates": 900}, program=washed)
    search = {"objective": "resolution", "segments": 1, "scenarios": 0, "max_time": 12, "seed": 5}
    best = qsrr.optimize(rp, ESTERS, method=method, **search)
    best.method.save("best.toml")
    chance = qsrr.simulate(rp, ESTERS, method="best.toml").summary["chance"]
    assert 0.1 < chance < 0.95
    assert best.summary["chance"] == best.summary["next_run"]["chance"] == chance


def test_candidates_bring_their_own_column_and_flow(rp, run):
    ESTERS.to_csv("esters.csv", index=False)
    for name, length, flow in (("short", 30, 1.0), ("long", 250, 1.5)):
        Path(name).mkdir()
        column = COLUMN | {"length_mm": length, "particle_um": 5}
        own = Method(flow_ml_min=flow, dwell_ml=0.5, column=column, program=[[0, 30], [20, 95]])
        own.save(f"{name}/method.toml")
    files = "short/method.toml", "long/method.toml"
    result = run("optimize", "rp", "esters.csv", "--candidates", *files, "--no-tracking", "--json")
    assert "The best candidate is 'long/method.toml'" in result.err
    assert result.json["best_candidate"] == files[1]
    for row in result.json["ranking"]:
        alone = qsrr.simulate(rp, ESTERS, method=row["name"])
        assert row["chance"] == alone.summary["chance"]
        assert row["last_peak_min"] == pytest.approx(alone.table["pred_rt_min"].max(), abs=1e-3)
    Method(program=[[0, 30], [20, 95]]).save("bare.toml")
    with pytest.raises(qsrr.QsrrError, match="bare: .*hold-up time"):
        qsrr.optimize(rp, ESTERS, candidates=[*files, "bare.toml"])
