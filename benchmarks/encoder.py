"""The default model on the systems that the encoder never saw: where settings are chosen."""

from pathlib import Path

import pandas as pd
from common import arguments, geometric_mean, in_parallel, show

import qsrr
from qsrr.describing.features import DEFAULT_DESCRIPTORS, READABLE_DESCRIPTORS
from qsrr.pretraining.corpus import HELD_OUT_SYSTEMS


def relative_error(data: Path, system: str, descriptors: str, model: str) -> dict[str, object]:
    table = pd.read_csv(data / "report/retention.csv.gz", dtype={"system": str}).query(
        "system == @system"
    )
    settings = {"descriptors": descriptors, "model": model, "resources": qsrr.Resources(workers=1)}
    error = qsrr.train(table, experiment=None, **settings).info["metrics"]["cv_mae"]
    return {"system": system, "descriptors": descriptors, "error": error / table["rt_min"].std()}


if __name__ == "__main__":
    options = arguments(__doc__, model={"default": "gp"})
    jobs = [
        (options.data, system, descriptors, options.model)
        for system in HELD_OUT_SYSTEMS
        for descriptors in (DEFAULT_DESCRIPTORS, READABLE_DESCRIPTORS)
    ]
    errors = pd.DataFrame(in_parallel(relative_error, jobs)).pivot(
        index="system", columns="descriptors", values="error"
    )
    errors.loc["geometric mean"] = errors.apply(geometric_mean)
    show("Five-fold MAE over each system's standard deviation", errors)
