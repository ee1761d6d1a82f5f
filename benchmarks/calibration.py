"""Error against the number of standards: `calibrate`, beside training from nothing on the same."""

from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, geometric_mean, in_parallel, show

import qsrr
from qsrr.runs.given import Given
from qsrr.sources.calibrated.fitting import choose
from qsrr.sources.learned.training import Settings, fit_model
from qsrr.tables.read import read_table
from qsrr.workflows.modelling.preparation import prepare

COUNTS, REPEATS = (5, 10, 20, 30), 3
FROM_NOTHING = "rdkit+morgan"


def one_set(path: Path) -> list[dict[str, object]]:
    resources, base = qsrr.Resources(workers=1), qsrr.load("rp-c18")
    prepared = prepare(Given(read_table(path), qsrr.Method(), resources), [FROM_NOTHING])
    data, matrix = prepared.data, prepared.matrices[FROM_NOTHING]
    compounds = prepared.table.compounds.take(data.rows)
    table = pd.DataFrame({"smiles": compounds.smiles, "rt_min": data.values})
    chosen = choose(base.source, compounds, max(COUNTS), resources)[0]
    orders = [np.random.default_rng(seed).permutation(len(data)) for seed in range(REPEATS)]
    rows = []
    for count in COUNTS:
        for how, order in [*(("random", order) for order in orders), ("chosen", np.array(chosen))]:
            standards, rest = order[:count], np.setdiff1d(np.arange(len(data)), order[:count])
            model = qsrr.calibrate(
                base, table.iloc[standards], experiment=None, resources=resources
            )
            result = model.predict(table.iloc[rest], resources=resources)
            # Below ten compounds `qsrr train` refuses, so its Gaussian process is called directly.
            features = prepared.features[FROM_NOTHING]
            scratch = fit_model(
                data.of_compounds(standards), features, matrix.take(standards), Settings("gp")
            )
            alone = scratch.estimate(matrix.take(rest)).values.values
            rows.append(
                {
                    "set": path.stem,
                    "standards": count,
                    "picked": how,
                    "calibrate": 60 * (result["pred_rt_min"] - result["rt_min"]).abs().mean(),
                    "from nothing": 60 * np.abs(alone - data.values[rest]).mean(),
                    "coverage": (
                        result["rt_min"]
                        .between(result["pred_rt_min_lo"], result["pred_rt_min_hi"])
                        .mean()
                    ),
                }
            )
    return rows


if __name__ == "__main__":
    paths = sorted(
        (arguments(__doc__).data / "predret").glob("*.csv"), key=lambda p: -p.stat().st_size
    )
    rows = pd.DataFrame(
        [row for part in in_parallel(one_set, [(path,) for path in paths]) for row in part]
    )
    means = rows.groupby(["picked", "standards", "set"]).mean().groupby(["picked", "standards"])
    summary = means.agg(
        {"calibrate": geometric_mean, "from nothing": geometric_mean, "coverage": "mean"}
    )
    show(
        "MAE in seconds, geometric mean of ten sets",
        summary.assign(ratio=summary["calibrate"] / summary["from nothing"]),
    )
