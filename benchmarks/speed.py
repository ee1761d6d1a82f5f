"""Cold prediction against Mordred's own calculator, the time to train, and the demo."""

import filecmp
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

LIBRARY, MORDRED_SAMPLE, TRAINING = 3000, 200, 400


def mordred_rate(structures: pd.Series, processes: int) -> float:
    calculator = mordred.Calculator(descriptors, ignore_3D=True)
    molecules, started = list(structures.map(Chem.MolFromSmiles)), time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        calculator.pandas(molecules, nproc=processes, quiet=True)
    return len(molecules) / (time.perf_counter() - started)


def measure(data: Path, folder: Path) -> None:
    table = pd.read_csv(data / "smrt/train.csv.gz")
    table.tail(TRAINING).to_csv(folder / "training.csv", index=False)
    table[["smiles"]].head(LIBRARY).to_csv(folder / "library.csv", index=False)
    jobs = {
        "demo": run_cold("demo"),
        f"train on {TRAINING}": run_cold(
            "train", folder / "training.csv", "--out", folder / "default"
        ),
        "the same with one worker": run_cold(
            "train", folder / "training.csv", "--out", folder / "alone", "--workers", 1
        ),
        "--help": run_cold("--help"),
        "one SMILES, default": run_cold("predict", folder / "default", "CCOC(=O)c1ccccc1"),
    }
    for name in ("arrays.safetensors", "cv_predictions.csv"):
        assert filecmp.cmp(folder / "default" / name, folder / "alone" / name, shallow=False)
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
    for name, (model, *flags) in models.items():
        usage = run_cold("predict", model, folder / "library.csv", *flags, "-o", "out.csv")
        rate = LIBRARY / usage.seconds
        rows.append(
            {
                "model": name,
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
    options = arguments(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        measure(options.data.resolve(), Path(scratch))
