"""`qsrr fit` on the sugars' isocratic runs, and on three of their gradients."""

from pathlib import Path

import pandas as pd
from common import arguments, show

import qsrr


def relative_errors(model: qsrr.Model, runs: pd.DataFrame, programs: Path) -> dict[str, float]:
    result = model.predict(runs, gradient=programs)
    errors = 100 * (result["pred_rt_min"] / result["rt_min"] - 1).abs()
    covered = result["rt_min"].between(result["pred_rt_min_lo"], result["pred_rt_min_hi"])
    return {
        "times predicted": errors.count(),
        "of": len(errors),
        "mean error %": errors.mean(),
        "median error %": errors.median(),
        "in 90 % interval": covered[errors.notna()].mean(),
    }


if __name__ == "__main__":
    folder = arguments(__doc__).data / "sugars_ic"
    runs, programs = (
        pd.read_csv(folder / "gradient_retention.csv"),
        folder / "gradient_programs.csv",
    )
    rows = {}
    for law in (None, "log-quadratic", "log-cubic"):
        model = qsrr.fit(folder / "isocratic.csv", law=law, experiment=None)
        rows[f"25 levels, {law or 'default'}"] = relative_errors(model, runs, programs)
    # The diagonal of the study's design: each starting strength, slope and hold occurs once.
    scouted = runs["gradient"].isin(["g03", "g14", "g25"])
    for law in (None, "adsorption"):
        model = qsrr.fit(runs[scouted], gradients=programs, law=law, experiment=None)
        rows[f"3 gradients, {law or 'default'}"] = relative_errors(model, runs[~scouted], programs)
    show("Measured gradient times", pd.DataFrame(rows).T)
