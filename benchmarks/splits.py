"""How error, intervals and the domain flag change when the held-out compounds are of a new kind."""

from pathlib import Path

import pandas as pd
from common import arguments, in_parallel, show

import qsrr

SETS = ("LIFE_old", "MTBLS87")


def validate(path: Path, split: str) -> dict[str, object]:
    model = qsrr.train(path, split=split, experiment=None, resources=qsrr.Resources(workers=1))
    metrics = model.info["metrics"]
    shares = {name: metrics[f"cv_{name}"] for name in ("coverage", "in_domain_share")}
    return {"set": path.stem, "split": split, "MAE (s)": 60 * metrics["cv_mae"], **shares}


if __name__ == "__main__":
    folder = arguments(__doc__).data / "predret"
    jobs = [
        (folder / f"{name}.csv", split)
        for name in SETS
        for split in ("random", "scaffold", "cluster")
    ]
    rows = pd.DataFrame(in_parallel(validate, jobs))
    show("Five folds", rows)
    show("Means", rows.drop(columns="set").groupby("split").mean())
