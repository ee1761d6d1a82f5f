"""Chemistry unlike the pretraining data: the sugar study, and gas chromatography."""

from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, in_parallel, rmse, show, train
from subsets import training_sugars, with_subsets

import qsrr
from qsrr.learn import selected
from qsrr.locations import EXAMPLES

LEVELS = [2, 26, 50, 98]
MODELS, FEW = ("ga-ann", "auto"), "ga-ann, 20 subsets"


def log_k(times: pd.Series, rows: pd.DataFrame) -> pd.Series:
    return np.log10(times / rows["t0_min"] - 1)


def four_levels(folder: Path) -> pd.DataFrame:
    table = pd.read_csv(folder / "isocratic.csv").query("koh_mm in @LEVELS")
    return table.assign(logk=log_k(table["rt_min"], table))


def external(folder: Path, name: str, seed: int) -> dict[str, object]:
    if name == FEW:
        model = with_subsets(training_sugars(), selected.FEWEST_SUBSETS, seed)
    else:
        model = train(training_sugars(), model=name, seed=seed)
    isocratic = model.predict(four_levels(folder).query("set == 'test'"))
    runs = pd.read_csv(folder / "gradient_retention.csv").query("set == 'test'")
    runs = model.predict(runs, gradient=folder / "gradient_programs.csv")
    assert (len(isocratic), runs["pred_rt_min"].count()) == (20, 135)
    return {
        "model": name,
        "isocratic": rmse(isocratic["pred_logk"] - isocratic["logk"]),
        "gradient": rmse(log_k(runs["pred_rt_min"], runs) - log_k(runs["rt_min"], runs)),
        "gradient coverage": (
            runs["rt_min"].between(runs["pred_rt_min_lo"], runs["pred_rt_min_hi"]).mean()
        ),
    }


def left_out(folder: Path, name: str, sugar: str) -> pd.DataFrame:
    table = four_levels(folder)
    is_out = table["name"] == sugar
    return train(table[~is_out], model=name).predict(table[is_out]).assign(model=name)


def gas_chromatography(phase: str, name: str) -> dict[str, object]:
    table = pd.read_csv(EXAMPLES / "gc_retention_volumes.csv").dropna(subset=phase)
    table = table[["name", "smiles"]].assign(logk=np.log10(table[phase]))
    model = qsrr.train(table, model=name, experiment=None, resources=qsrr.Resources(workers=1))
    return {"phase": phase, "model": name, "rmsep": model.info["metrics"]["cv_rmsep"]}


if __name__ == "__main__":
    options = arguments(
        __doc__, models={"nargs": "+", "default": MODELS}, seeds={"type": int, "default": 10}
    )
    folder, models = options.data / "sugars_ic", options.models
    seeds = in_parallel(
        external, [(folder, name, seed) for name in (*models, FEW) for seed in range(options.seeds)]
    )
    show(
        f"Five test sugars, RMSEP in log k over {options.seeds} seeds",
        pd.DataFrame(seeds).groupby("model").agg(["mean", "std"]),
        4,
    )
    sugars = four_levels(folder)["name"].unique()
    rows = pd.concat(
        in_parallel(left_out, [(folder, name, sugar) for name in models for sugar in sugars])
    )
    rows["error"] = rows["pred_logk"] - rows["logk"]
    rows["covered"] = rows["logk"].between(rows["pred_logk_lo"], rows["pred_logk_hi"])
    show("Leave one of 29 out", rows.groupby("model").agg({"error": rmse, "covered": "mean"}))
    worst = rows.query("model == 'auto'").groupby("name")["error"].mean()
    show("The largest errors of auto", worst[worst.abs().nlargest(4).index])
    phases = ("v_carbowax20m", "v_carbowax6000", "v_castorwax", "v_citroflex_a4")
    scores = pd.DataFrame(
        in_parallel(gas_chromatography, [(p, name) for p in phases for name in models])
    )
    show(
        "GC, five folds, RMSEP in log V",
        scores.pivot(index="phase", columns="model", values="rmsep"),
    )
