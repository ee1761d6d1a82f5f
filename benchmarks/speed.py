"""Cold prediction against Mordred's own calculator, scaling, training time, and the demo."""

import os
import tempfile
import time
import warnings
from pathlib import Path

import mordred
import pandas as pd
from common import arguments, run_cold, show
from mordred import descriptors
from rdkit import Chem

import qsrr

LIBRARY, MORDRED_SAMPLE, TRAINING = 7000, 200, 400


def mordred_rate(structures: pd.Series, processes: int) -> float:
    calculator = mordred.Calculator(descriptors, ignore_3D=True)
    molecules, started = list(structures.map(Chem.MolFromSmiles)), time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        calculator.pandas(molecules, nproc=processes, quiet=True)
    return len(molecules) / (time.perf_counter() - started)


def measure(data: Path, folder: Path, scaled: list[str]) -> None:
    table = pd.read_csv(data / "smrt/train.csv.gz")
    table.tail(TRAINING).to_csv(folder / "training.csv", index=False)
    for size in (LIBRARY, 10 * LIBRARY):
        table[["smiles"]].head(size).to_csv(folder / f"{size}.csv", index=False)
    jobs = {
        "demo": run_cold("demo"),
        f"train on {TRAINING}": run_cold(
            "train", folder / "training.csv", "--out", folder / "default"
        ),
        "--help": run_cold("--help"),
        "one SMILES, rp-c18": run_cold("predict", "rp-c18", "CCOC(=O)c1ccccc1", "--at", 0.5),
        "one SMILES, default": run_cold("predict", folder / "default", "CCOC(=O)c1ccccc1"),
    }
    show("Whole commands, cold", pd.DataFrame(jobs.values(), index=jobs), 1)
    settings = {"descriptors": "mordred", "model": "ga-ann", "cv": 0, "experiment": None}
    qsrr.train(folder / "training.csv", out=folder / "ga-ann", **settings)
    models = {
        "ga-ann": [folder / "ga-ann"],
        "default": [folder / "default"],
        "rp-c18": ["rp-c18", "--gradient", "0:0.05,20:0.95", "--t0", 1.2],
    }
    cores, sample, rows = os.cpu_count(), table["smiles"].head(MORDRED_SAMPLE), []
    # Mordred loses much of a second core to its own messaging, so its ideal is shown too.
    peer, ideal = mordred_rate(sample, cores), cores * mordred_rate(sample, 1)
    for name, size in [
        *((name, LIBRARY) for name in models),
        *((name, 10 * LIBRARY) for name in scaled),
    ]:
        usage = run_cold(
            "predict", models[name][0], folder / f"{size}.csv", *models[name][1:], "-o", "out.csv"
        )
        rate = size / usage.seconds
        rows.append(
            {
                "model": name,
                "molecules": size,
                **usage._asdict(),
                "a second": rate,
                "over Mordred": rate / peer,
                "over its ideal": rate / ideal,
            }
        )
    show(
        f"Prediction with start-up; Mordred's Calculator.pandas does {peer:.1f} a second"
        f" ({ideal:.1f} ideally)",
        rows,
        1,
    )


if __name__ == "__main__":
    options = arguments(__doc__, scale={"nargs": "*", "default": ["rp-c18"]})
    with tempfile.TemporaryDirectory() as scratch:
        measure(options.data.resolve(), Path(scratch), options.scale)
