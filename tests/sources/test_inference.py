"""What `rp` learns from made-up laboratories, whose instrument and true laws are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import qsrr
from qsrr.elution.gradient import elute
from qsrr.elution.laws import NeueKuss
from qsrr.elution.programs import Program, Programs
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method import subsets
from qsrr.sources.any_method.calibration import times_by
from qsrr.sources.any_method.network import Laws
from qsrr.sources.any_method.readings import read

ONE_CORE = qsrr.Resources(workers=1)
T0, DWELL = 0.8, 2.0
SHORT = qsrr.Method(
    program=[[0, 5], [15, 95], [20, 95]],
    flow_ml_min=0.3,
    t0_min=T0,
    column={"length_mm": 100, "diameter_mm": 2.1},
    a={"solvents": "water", "additives": ["0.1 % formic acid"]},
    b={"solvents": "acetonitrile"},
)
LONG = replace(SHORT, program=[[0, 5], [45, 95], [50, 95]])
PROGRAMS = [Program.parse(text) for text in ("0:0.05,15:0.95,20:0.95", "0:0.05,45:0.95,50:0.95")]
HEADS = ["O", "N", "OC(=O)", "NC(=O)", "CO", "OCC(O)", "CC(=O)N", "CS(=O)(=O)", "CN(C)", "N#C"]
RINGS = ["c1ccccc1", "c1ccncc1", "C1CCOCC1", "n1ccnc1", "c1ccc(O)cc1", "c1ccc2ccccc2c1"]
SMILES = [head + "C" * length + ring for length in (1, 2, 4, 6) for head in HEADS for ring in RINGS]


@pytest.fixture(scope="module")
def rp():
    return qsrr.load("rp").source


@pytest.fixture(scope="module")
def encoded(rp):
    return rp.features.of_structures(SMILES, ONE_CORE).values


def true_times(rp, encoded, seed):
    """Under the short and the long gradient; no compound has quite the law that rp expects."""
    rng, laws = np.random.default_rng(seed), rp.network.laws(encoded, SHORT)[0]
    changes = rng.normal(0, [0.3, 0.06], (len(encoded), 2))
    return elute(NeueKuss(laws.moved(changes)), Programs.of(PROGRAMS), T0, DWELL).time


def runs_of(rp, encoded, rows, times, of_row=0):
    usual, ones = rp.under(SHORT).method, np.ones(len(rows))
    return MeasuredRuns(
        methods=[usual, usual],
        programs=PROGRAMS,
        of_row=of_row * ones.astype(int),
        structures=[SMILES[row] for row in rows],
        inputs=encoded[rows],
        times=times[rows, of_row],
        hold_up_times=T0 * ones,
        dwell_times=usual.dwell_time * ones,
        assumes_hold_up=ones < 0,
        assumes_dwell=ones > 0,
    )


def knowing(rp, runs):
    return rp.knowing(runs, rp.points_of(runs))


def dwell_of(model):
    return model.posterior.runs.instrument_times(model.instrument)[1][0]


def calibrated(table, method=SHORT, base="rp"):
    return qsrr.calibrate(base, table, method=method, experiment=None, resources=ONE_CORE)


@pytest.fixture(scope="module")
def library(rp, encoded):
    times = true_times(rp, encoded, 0)[::3]
    return pd.DataFrame({"smiles": SMILES[::3], "rt_min": times[:, 0], "long": times[:, 1]})


def test_a_time_reads_as_the_height_that_gave_it(rp, encoded):
    laws, heights = rp.network.laws(encoded, SHORT)[0], np.linspace(-0.5, 3, len(encoded))
    raised = NeueKuss(laws.moved(np.column_stack([heights, 0 * heights])))
    times = elute(raised, Programs.of(PROGRAMS), T0, rp.under(SHORT).method.dwell_time).time
    rows = np.flatnonzero(times[:, 0] > 1.3 * T0)
    runs = runs_of(rp, encoded, rows, times)
    said = read(runs, Laws(*(one[rows] for one in laws)), np.zeros(len(rows)), np.zeros(2))
    assert said.misses == pytest.approx(heights[rows], abs=2e-3)


def test_the_dwell_time_does_not_grow_with_the_standards(rp, encoded):
    errors = {}
    for count in (8, 240):
        rows = np.random.default_rng(count).permutation(len(SMILES))[:count]
        each = [runs_of(rp, encoded, rows, true_times(rp, encoded, seed)) for seed in range(3)]
        errors[count] = np.log([dwell_of(knowing(rp, runs)) / DWELL for runs in each])
    assert np.abs(errors[240]).max() < 0.35
    assert np.abs(errors[240]).mean() < np.abs(errors[8]).mean()


def test_a_second_gradient_brings_the_dwell_time_closer(rp, encoded):
    times, rows = true_times(rp, encoded, 1), np.arange(0, len(SMILES), 11)
    first, second = (runs_of(rp, encoded, rows, times, run) for run in (0, 1))
    one, both = knowing(rp, first), knowing(rp, first.followed_by(second))
    assert dwell_of(both) == pytest.approx(DWELL, rel=0.2)
    assert abs(np.log(dwell_of(both) / DWELL)) < abs(np.log(dwell_of(one) / DWELL))


def test_peaks_beyond_the_teachers_still_count(rp, encoded, monkeypatch):
    times, order = true_times(rp, encoded, 2), np.random.default_rng(0).permutation(len(SMILES))
    known, rest = (runs_of(rp, encoded, rows, times) for rows in np.split(order, [200]))
    exact = times_by(knowing(rp, known), rest, rp.points_of(rest))
    monkeypatch.setattr(subsets, "MOST_TEACHERS", 50)
    model = knowing(rp, known)
    assert len(model.posterior.own.teachers) == 50
    assert np.abs(times_by(model, rest, rp.points_of(rest)) - exact).mean() < 0.08
    assert times_by(model, known, rp.points_of(known)) == pytest.approx(known.times, abs=0.03)


def test_a_library_carries_to_a_longer_gradient_with_honest_intervals(rp, library, caplog):
    caplog.set_level("INFO")
    widths = []
    for dwell in (None, DWELL):
        caplog.clear()
        model = calibrated(library[["smiles", "rt_min"]], replace(SHORT, dwell_min=dwell))
        assert ("replace the column with a union" in caplog.text) == (dwell is None)
        found = model.predict(library[["smiles"]], method=LONG, resources=ONE_CORE)
        assert (
            library["long"].between(found["pred_rt_min_lo"], found["pred_rt_min_hi"]).mean() > 0.85
        )
        widths.append((found["pred_rt_min_hi"] - found["pred_rt_min_lo"]).median())
    alone = qsrr.load("rp").predict(library[["smiles"]], method=replace(LONG, dwell_min=DWELL))
    errors = [(one["pred_rt_min"] - library["long"]).abs().mean() for one in (found, alone)]
    assert errors[0] < 0.35 * errors[1] and widths[1] < 0.8 * widths[0]


def test_a_time_unlike_its_structure_stands_for_its_own_compound(library, caplog):
    standards, late = library[["smiles", "rt_min"]].copy(), library["rt_min"].idxmax()
    early = (library["rt_min"] - 6).abs().idxmin()
    standards.loc[late, "rt_min"] = library["rt_min"][early]
    model = calibrated(standards, replace(SHORT, dwell_min=DWELL))
    assert "Far off" in caplog.text
    found = model.predict(standards.loc[[late], ["smiles"]], method=LONG)
    assert found["pred_rt_min"][0] == pytest.approx(library["long"][early], rel=0.2)
    assert "far from what its structure suggests" in found["warning"][0]
    peaks = qsrr.simulate(model, standards.loc[[late, early + 1], ["smiles"]]).table
    assert sorted(peaks["pred_rt_min"]) == pytest.approx(
        sorted(standards["rt_min"][[late, early + 1]]), abs=0.02
    )


def test_laws_follow_a_change_with_ph_that_the_structure_does_not_suggest(library):
    acidic = library[["smiles", "rt_min"]][::8].assign(ph=2.7).reset_index(drop=True)
    neutral = acidic.assign(ph=7.0)
    late = neutral["rt_min"].idxmax()
    neutral.loc[late, "rt_min"] -= 6
    both = pd.concat([acidic, neutral], ignore_index=True)
    model = calibrated(both, replace(SHORT, dwell_min=DWELL))
    # Not quite the measured program, so that the laws answer.
    nearly = replace(SHORT, program=[[0, 5], [15.05, 95], [20, 95]])
    found = model.predict(both[["smiles", "ph"]], method=nearly)
    assert found["measured_rt_min"].isna().all()
    assert found["pred_rt_min"].tolist() == pytest.approx(both["rt_min"].tolist(), abs=0.15)


def test_a_dwell_time_that_is_stated_afterwards_asks_for_a_new_calibration(library, caplog):
    model = calibrated(library[["smiles", "rt_min"]][:2])
    model.predict(SMILES[0], method=LONG)
    assert "calibrate or train again" not in caplog.text
    model.predict(SMILES[0], method=replace(LONG, dwell_ml=1.5))
    assert "You give a dwell time of 5 min" in caplog.text


def test_a_trained_model_gives_its_times_back_once_it_is_calibrated(library):
    runs, new = library[["smiles", "rt_min"]][:4], library[["smiles", "rt_min"]][30:31]
    trained = qsrr.train(runs, method=SHORT, cv=0, experiment=None, resources=ONE_CORE)
    shown = trained.predict(runs[["smiles"]])["measured_rt_min"]
    assert shown.tolist() == runs["rt_min"].round(4).tolist()
    found = calibrated(new, base=trained).predict(new[["smiles"]])
    assert found["pred_rt_min"][0] == round(new["rt_min"].iloc[0], 4)


def test_compounds_that_are_measured_again_are_said_to_be_replicates(library, caplog):
    runs = library[["smiles", "rt_min"]][:2]
    first = calibrated(runs)
    calibrated(library[["smiles", "long"]][:2].rename(columns={"long": "rt_min"}), LONG, first)
    assert "already has times" not in caplog.text
    calibrated(runs.assign(rt_min=1.03 * runs["rt_min"]), base=first)
    assert "already has times for 2 compounds" in caplog.text


def test_one_gradient_at_several_ph_values_leaves_the_slopes_alone(rp, encoded):
    rng, rows, parts = np.random.default_rng(0), np.arange(0, len(SMILES), 4), []
    for ph in (3, 7, 10):
        method = replace(SHORT, a={"solvents": "water", "ph": ph}, dwell_min=DWELL)
        laws = rp.network.laws(encoded, method)[0]
        true = NeueKuss(laws.moved(rng.normal(0, [0.6, 0], (len(encoded), 2))))
        runs = runs_of(rp, encoded, rows, elute(true, Programs.of(PROGRAMS), T0, DWELL).time)
        stated = {"dwell_times": np.full(len(rows), DWELL), "assumes_dwell": rows < 0}
        parts.append(replace(runs, methods=[method, method], **stated))
    every = parts[0].followed_by(parts[1]).followed_by(parts[2])
    slopes = knowing(rp, every).errors_of(rp.points_of(every)).changes[:, 1, 0]
    assert abs(slopes.mean()) < 0.04
