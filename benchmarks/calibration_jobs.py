"""Calibrate `rp` and predict, under this checkout or an earlier one; so only the public API."""

import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from common import quiet, run_under

import qsrr


class Job(NamedTuple):
    standards: pd.DataFrame
    method: qsrr.Method
    compounds: pd.DataFrame
    new_method: qsrr.Method


class Outcome(NamedTuple):
    predictions: pd.DataFrame
    learned: pd.DataFrame
    """By quantity: what was assumed and learned, with its bounds."""


def outcomes(checkout: Path, jobs: Sequence[Job]) -> list[Outcome]:
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch) / str(number) for number in range(len(jobs))]
        for folder, job in zip(folders, jobs, strict=True):
            folder.mkdir()
            job.standards.to_csv(folder / "standards.csv", index=False)
            job.compounds.to_csv(folder / "compounds.csv", index=False)
            job.method.save(folder / "old.toml")
            job.new_method.save(folder / "new.toml")
        run_under(checkout, __file__, json.dumps(list(map(str, folders))), folder=Path(scratch))
        return [
            Outcome(
                pd.read_csv(folder / "predictions.csv"),
                pd.read_csv(folder / "model/learned.csv", index_col="quantity"),
            )
            for folder in folders
        ]


if __name__ == "__main__":
    quiet()
    rp, one_core = qsrr.load("rp"), qsrr.Resources(workers=1)
    for folder in map(Path, json.loads(sys.argv[1])):
        model = qsrr.calibrate(
            rp,
            folder / "standards.csv",
            method=folder / "old.toml",
            out=folder / "model",
            experiment=None,
            resources=one_core,
        )
        found = model.predict(
            folder / "compounds.csv", method=folder / "new.toml", resources=one_core
        )
        found.to_csv(folder / "predictions.csv", index=False)
