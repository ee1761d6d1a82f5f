"""How many subsets `ga-ann` needs, by cross-validation on the 24 training sugars alone.

The choice is the fewest that halve the spread between seeds of a fold's error, and leave the
error no worse by more than its spread with the fewest.
"""

from unittest.mock import patch

import numpy as np
import pandas as pd
from common import arguments, in_parallel, rmse, show, train

import qsrr
from qsrr.learn import selected
from qsrr.locations import EXAMPLES

COUNTS = (20, 60, 125, 250, 500)
FOLDS, SEEDS = 5, 10


def training_sugars() -> pd.DataFrame:
    return pd.read_csv(EXAMPLES / "sugars_isocratic.csv")


def with_subsets(table: pd.DataFrame, count: int, seed: int) -> qsrr.Model:
    with patch.multiple(selected, FEWEST_SUBSETS=count, MOST_SUBSETS=count):
        return train(table, model="ga-ann", seed=seed)


def held_out(count: int, fold: int, seed: int) -> pd.DataFrame:
    table = training_sugars()
    names = np.random.default_rng(0).permutation(sorted(set(table["name"])))
    is_out = table["name"].isin(names[fold::FOLDS])
    rows = with_subsets(table[~is_out], count, seed).predict(table[is_out])
    errors = (rows["pred_logk"] - rows["logk"]).to_numpy()
    return pd.DataFrame(
        {"subsets": count, "fold": fold, "seed": seed, "row": table.index[is_out], "error": errors}
    )


def scores(rows: pd.DataFrame) -> pd.Series:
    by_fold = rows.groupby(["fold", "seed"])["error"].agg(rmse)
    return pd.Series(
        {
            "RMSEP": rows.groupby("seed")["error"].agg(rmse).mean(),
            "spread of a fold's error": rmse(by_fold.groupby("fold").std()),
            "spread of a prediction": rmse(rows.groupby("row")["error"].std()),
        }
    )


if __name__ == "__main__":
    arguments(__doc__)
    jobs = [(n, fold, seed) for n in COUNTS for fold in range(FOLDS) for seed in range(SEEDS)]
    table = pd.concat(in_parallel(held_out, jobs)).groupby("subsets").apply(scores)
    show(f"{FOLDS} folds and {SEEDS} seeds, in log k", table, 4)
    error, spread = table["RMSEP"], table["spread of a fold's error"]
    enough = table.index[(spread <= spread.iloc[0] / 2) & (error <= error.iloc[0] + spread.iloc[0])]
    print(f"\nChosen: {min(enough, default='none')}; qsrr uses {selected.MOST_SUBSETS}")
