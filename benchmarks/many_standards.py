"""Does a calibration of `rp` improve with every standard, and know what it cannot tell?"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from calibration_jobs import Job, outcomes
from common import arguments, in_parallel, run_cold, show
from simulated_laboratory import FIRST, SECOND, laboratory

import qsrr

# For each number of standards, the laboratories that are made up for this version and the release.
LABORATORIES = {10: (100, 100), 100: (100, 15), 1000: (60, 4)}
NEW_COMPOUNDS, SCORED = 50, 100
# It resembles the library's own method; the dwell volume is left out on purpose.
SMRT = qsrr.Method(
    program=[[0, 5], [3, 5], [5, 50], [20, 85], [23, 85]],
    flow_ml_min=0.1,
    column={"name": "Zorbax Extend-C18", "length_mm": 50, "diameter_mm": 2.1},
    a={"solvents": "water", "additives": ["0.1 % formic acid"]},
    b={"solvents": "acetonitrile", "additives": ["0.1 % formic acid"]},
)
HERE = Path(__file__).resolve().parents[1]


def simulated(data: Path, checkout: Path, label: str, count: int, seeds: range) -> list[dict]:
    """Standards under a 15 min gradient; they and other compounds under one of 45 min."""
    jobs, truths = [], [laboratory(data, seed, count + NEW_COMPOUNDS) for seed in seeds]
    for truth in truths:
        standards = truth.times[:-NEW_COMPOUNDS].rename(columns={"first": "rt_min"})
        scored = truth.times[-NEW_COMPOUNDS - SCORED :][["smiles"]]
        jobs.append(Job(standards[["smiles", "rt_min"]], FIRST, scored, SECOND))
    rows = []
    for truth, (found, learned) in zip(truths, outcomes(checkout, jobs), strict=True):
        row = {"version": label, "standards": count}
        for name, true in (("hold-up", truth.t0_min), ("dwell", truth.dwell_min)):
            own = learned.loc[f"{name} time (min)"]
            row[f"{name} held"] = own["low"] <= true <= own["high"]
            row[f"{name} ln bias"] = np.log(own["learned"] / true)
        row["dwell ln error"] = abs(row["dwell ln bias"])
        times = truth.times["second"].to_numpy()[-len(found) :]
        held = (found["pred_rt_min_lo"] <= times) & (times <= found["pred_rt_min_hi"])
        errors = 60 * (found["pred_rt_min"] - times).abs()
        for name, part in (("own", slice(-NEW_COMPOUNDS)), ("new", slice(-NEW_COMPOUNDS, None))):
            row |= {f"{name} MAE": errors[part].mean(), f"{name} held": held[part].mean()}
        rows.append(row)
    return rows


def smrt_tables(data: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """No weight of `rp` has seen these compounds' times."""
    table = pd.read_csv(data / "smrt/test.csv.gz").sample(frac=1, random_state=0)
    table = table.assign(rt_min=table["rt_s"] / 60)[["smiles", "rt_min"]].reset_index(drop=True)
    return table[1000:], table[:1000]


def on_smrt(data: Path, checkout: Path, label: str, count: int) -> list[dict]:
    standards, test = smrt_tables(data)
    ((found, learned),) = outcomes(checkout, [Job(standards[:count], SMRT, test[["smiles"]], SMRT)])
    held = test["rt_min"].between(found["pred_rt_min_lo"], found["pred_rt_min_hi"])
    return [
        {"version": label, "standards": count, "held": held.mean()}
        | {"MAE": 60 * (found["pred_rt_min"] - test["rt_min"]).abs().mean()}
        | {"dwell mL": SMRT.flow_ml_min * learned["learned"]["dwell time (min)"]}
    ]


def on_fem_long(data: Path, checkout: Path, label: str, count: int) -> list[dict]:
    table = pd.read_csv(data / "predret/FEM_long.csv")[["smiles", "rt_min"]]
    method = qsrr.Method.read(data / "predret_methods/FEM_long.toml")
    job = Job(table.sample(count, random_state=0), method, table[:1], method)
    own = outcomes(checkout, [job])[0].learned.loc["dwell time (min)", ["learned", "low", "high"]]
    return [{"version": label, "standards": count, **(method.flow_ml_min * own)}]


def cost(data: Path) -> None:
    rows = {}
    with tempfile.TemporaryDirectory() as scratch:
        SMRT.save(method := Path(scratch) / "smrt.toml")
        table = pd.read_csv(data / "smrt/train.csv.gz").sample(frac=1, random_state=0)
        for count in (1250, 2500, 5000, 20_000):
            table[:count][["smiles", "rt_s"]].to_csv(file := Path(scratch) / "s.csv", index=False)
            rows[count] = run_cold(
                "calibrate", "rp", file, "--method", method, "--no-tracking"
            )._asdict()
    show("`qsrr calibrate rp`, from an empty cache", pd.DataFrame(rows).T, 1)


def _rows(function, jobs: Iterator[tuple]) -> pd.core.groupby.DataFrameGroupBy:
    parts = in_parallel(function, jobs)
    return pd.DataFrame([row for part in parts for row in part]).groupby(["standards", "version"])


if __name__ == "__main__":
    options = arguments(
        __doc__,
        release={"type": Path, "help": "a checkout of an earlier version, to run beside this one"},
        only={"choices": ["simulated", "measured", "cost"]},
    )
    data = options.data.resolve()
    versions = [(HERE, "now"), *[(options.release, "release")] * bool(options.release)]
    if options.only in (None, "simulated"):
        jobs = (
            (data, *version, count, range(half, sizes[number], 2))
            for count, sizes in reversed(LABORATORIES.items())
            for number, version in enumerate(versions)
            for half in (0, 1)
        )
        title = "Made-up laboratories: the share that 90 % intervals hold, and the MAE in seconds"
        show(title, _rows(simulated, jobs).mean(), 2)
    if options.only in (None, "measured"):
        jobs = [(data, *one, count) for count in (2000, 500, 20) for one in versions]
        show("SMRT, in seconds", _rows(on_smrt, [(data, *versions[0], 5000), *jobs]).mean(), 2)
        jobs = [(data, *one, count) for count in (10, 50, 170, 400) for one in versions]
        show("FEM_long's dwell volume, in mL", _rows(on_fem_long, jobs).mean(), 2)
    if options.only in (None, "cost"):
        cost(data)
