from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import qsrr
from qsrr.locations import EXAMPLES

RAMP = "0:0.053,100:0.7002"
PRINTED = {
    "berridge": "berridge",
    "glajch": "cof",
    "dose": "dose",
    "schlabach": "crs",
    "morris": "cef",
}


def test_a_fitted_model_predicts_and_simulates_the_reference_times(run, olanzapine):
    expected = pd.read_csv(EXAMPLES / "olanzapine_gradient_computed.csv").query(
        "law == 'lss' and dwell_min > 0"
    )
    predicted = qsrr.load(olanzapine).predict(expected[["name"]], gradient=RAMP, dwell=0.8)
    assert predicted["pred_rt_min"].tolist() == pytest.approx(expected["rt_min"].tolist(), abs=1e-4)
    peaks = run(
        "simulate", olanzapine, "--gradient", RAMP, "--dwell-volume", 0.4, "--flow", 0.5
    ).table
    assert peaks["pred_rt_min"].tolist() == pytest.approx(sorted(expected["rt_min"]), abs=1e-4)
    gaps = 2 * peaks["pred_rt_min"].diff() / peaks["width_min"].rolling(2).sum()
    assert peaks["resolution"][1:].tolist() == pytest.approx(gaps[1:].tolist(), rel=2e-3)
    assert {path.suffix for path in Path("qsrr-simulation").glob("chromatogram.*")} == {
        ".png",
        ".svg",
        ".html",
    }


def test_column_dimensions_and_tailing(run, olanzapine):
    method = "simulate", olanzapine, "--at", 0.1, "--column", "100x4.6", "--flow", 1
    plain, tailed = run(*method).table, run(*method, "--tailing", 1.5).table
    t0 = 0.65 * np.pi * 0.23**2 * 10
    assert plain["pred_rt_min"][0] == pytest.approx(
        t0 * (1 + np.exp(1.126314 - 0.5815048)), abs=1e-3
    )
    assert tailed["width_min"].tolist() == pytest.approx(
        (1.5 * plain["width_min"]).tolist(), abs=1e-3
    )


def test_gradient_and_isocratic_runs_together(run):
    slope = 0.9 / np.array([10, 30])
    times = 1 + np.log1p(slope * 12 * np.exp(6 - 0.6)) / (slope * 12)
    Path("programs.csv").write_text(
        "gradient,time_min,phi\nfast,0,0.05\n,10,0.95\nslow,0,0.05\n,30,0.95\n"
    )
    Path("runs.csv").write_text(
        f"name,gradient,phi,rt_min\nA,fast,,{times[0]}\nA,slow,,{times[1]}\nA,,0.5,2\nB,fast,,4\n"
    )
    flags = "--gradients", "programs.csv", "--t0", 1, "--out", "m", "--no-tracking"
    assert run("fit", "runs.csv", *flags).table["status"].tolist() == ["ok", "ok"]
    assert run("predict", "m", "A", "--at", 0.4).table["pred_logk"][0] == pytest.approx(
        1.2 / np.log(10),
        abs=0.08,  # these laws are straight, and the prior's are curved
    )
    result = run("fit", "runs.csv", *flags, "--law", "lss")
    assert "cannot determine" in result.table["status"][1]
    assert run("predict", "m", "A", "--at", 0.4).table["pred_logk"][0] == pytest.approx(
        1.2 / np.log(10), abs=1e-3
    )
    assert "--gradients" in run("fit", "runs.csv", "--t0", 1).error


def test_measured_and_predicted_compounds_mix(run, olanzapine, law_model):
    Path("mix.csv").write_text("name,smiles\nolanzapine,\nnew,CCc1ccccc1\nunknown,\n")
    peaks = run(
        "simulate", olanzapine, "mix.csv", "--fallback", law_model, "--at", 0.2
    ).table.set_index("name")
    assert peaks["law_from"][["olanzapine", "new"]].tolist() == ["model", "fallback"]
    assert peaks["status"]["unknown"] == "not among the fitted compounds"


def test_the_optimum_keeps_its_limits_and_simulates_as_promised(run, olanzapine):
    limits = "--max-time", 12, "--max-slope", 0.02, "--segments", 2, "--no-tracking", "--json"
    best = run("optimize", olanzapine, *limits).json
    program = pd.read_csv("qsrr-optimum/program.csv")
    assert (program["phi"].diff() / program["time_min"].diff()).max() <= 0.02 + 1e-9
    again = run("simulate", olanzapine, "--gradient", "qsrr-optimum/program.csv", "--json").json
    assert again["critical_resolution"] == best["critical_resolution"] > 1.5
    assert best["last_peak_min"] <= 12
    assert best["worst_case_resolution"] < best["critical_resolution"]
    quick = run("optimize", olanzapine, "--objective", "time", *limits).json
    assert quick["critical_resolution"] == pytest.approx(1.5, abs=0.05)
    assert quick["last_peak_min"] < best["last_peak_min"]


def test_inseparable_pairs_are_named_and_a_guess_is_not_sure(run, law_model):
    Path("mix.csv").write_text("name,smiles\na,CCc1ccccc1\nb,c1ccccc1CC\nc,OCc1ccccc1\n")
    best = run(
        "optimize",
        law_model,
        "mix.csv",
        "--segments",
        1,
        "--scenarios",
        4,
        "--no-tracking",
        "--json",
    ).json
    assert best["inseparable"] == ["a and b"]
    assert 0 < best["chance"] < 0.99


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["simulate", "--gradient", "0:0.1,9:0.2,5:0.3"], "backward"),
        (["simulate", "--gradient", "0:0.05,20:95"], "fraction"),
        (["simulate", "--gradient", "0:5%,20:120%"], "from 0 to 100"),
        (["simulate"], "--gradient"),
        (["optimize", "--max-time", 1.5, "--segments", 1], "no program"),
        (["optimize", "--objective", "time", "--resolution", 30, "--segments", 0], "no program"),
        (["optimize", "--weight", "speed=2"], "no weight"),
    ],
)
def test_bad_methods(run, olanzapine, arguments, message):
    assert message in run(arguments[0], olanzapine, *arguments[1:]).error


@pytest.mark.parametrize(("study", "t0", "tight"), [("simulated", 0.4, 2), ("hilic", 1.48, 4)])
def test_scores_reproduce_the_printed_values(run, study, t0, tight):
    printed = pd.read_csv(EXAMPLES / f"response_{study}.csv")
    inputs = printed.filter(regex="^(run|theta|rs|t_)")
    lost_peak = {"simulated": [], "hilic": [1, 5]}[study]
    inputs.assign(peaks=np.where(printed["run"].isin(lost_peak), 4, 5)).to_csv(
        "in.csv", index=False
    )
    scores = run("score", "in.csv", "--t0", t0, "--weight", "ncrf2_a=3").table
    row = tight - 1
    for ours, theirs in PRINTED.items():
        if (study, theirs) != ("hilic", "crs"):  # that column divides its first sum by 4
            assert scores[ours][row] == pytest.approx(printed[theirs][row], abs=0.03)
    # The tolerances are what rounding the printed inputs to 0.01 allows.
    for ours, theirs, tolerance in [
        ("berridge", "berridge", 0.035),
        ("glajch", "cof", 0.13),
        ("dose", "dose", 0.025),
        ("ncrf", "ncrf", 0.03),
        ("ncrf2", "ncrf2", 0.02),
    ]:
        if theirs in printed:
            assert (scores[ours] - printed[theirs]).abs().max() < tolerance
    duarte = scores["duarte"] - printed["duarte"] - (study == "simulated") * (printed["run"] == 4)
    assert duarte.abs().max() < 0.02
    if study == "simulated":
        assert scores["rank_ncrf"].tolist() == [4, 1, 3, 6, 5, 1]


def test_a_trace_scores_like_its_peak_table(run):
    times, grid = np.array([3.0, 3.2, 6.0]), np.linspace(0, 8, 4001)
    signal = np.exp(-(((grid[:, None] - times) / 0.05) ** 2) / 2).sum(axis=1)
    signal += 0.2 + 0.01 * grid + np.random.default_rng(0).normal(0, 0.001, len(grid))
    pd.DataFrame({"Time (s)": 60 * grid, "Signal (mAU)": signal}).to_csv("trace.csv", index=False)
    pd.DataFrame({"rt_min": times, "width_min": 0.2}).to_csv("peaks.csv", index=False)
    pd.DataFrame({"rt_min": times[1:], "width_min": 0.2}).to_csv("lost.csv", index=False)
    scores = run("score", "trace.csv", "peaks.csv", "lost.csv", "--t0", 1).table
    theta = 1 - 2 * np.exp(-2)
    assert scores["resolution"].tolist() == pytest.approx([1, 1, 0], abs=0.04)
    assert scores["duarte"][:2].tolist() == pytest.approx([theta + 1 + 3 - 5 / 6] * 2, abs=0.01)


def test_a_plan_and_its_surface(run):
    plan = run("plan", "--factor", "acn=80:90", "ph=3.5:5.5", "buffer=20:60", "--alpha", 1.68).table
    assert plan.iloc[[0, 1, 8, 9, 17], 1:].to_numpy().tolist() == [
        [80, 3.5, 20],
        [90, 3.5, 20],
        [76.6, 4.5, 40],
        [93.4, 4.5, 40],
        [85, 4.5, 40],
    ]
    plan.assign(
        ncrf=(plan["acn"] - 87) ** 2 + (plan["ph"] - 4) ** 2 + (plan["buffer"] / 10 - 5) ** 2
    ).to_csv("runs.csv", index=False)
    best = run("surface", "runs.csv", "--response", "ncrf", "--factors", "acn,ph,buffer").table
    assert best.iloc[0].tolist() == pytest.approx([87, 4, 50, 0], abs=0.02)
    assert len(list(Path("qsrr-surface").glob("contour*.png"))) == 3
    assert (
        len(run("plan", "--factor", "a=0:1", "b=0:1", "--design", "factorial", "--levels", 3).table)
        == 9
    )
