"""`qsrr fit` on columns that its prior never saw: a few runs predict the others.

Settings are chosen with `--part train`, which has other compounds or other columns.
"""

import time
from collections.abc import Iterator
from itertools import chain, product
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, run_under, show
from development import CONDITIONS, ONE_CORE, SIX, fitted, series
from simulated_columns import on_column

import qsrr

SIMULATED = {"train": (11, 12, 13, 14, 15, 16), "test": (1, 2, 3, 4, 5, 6)}
# RepoRT's systems at 30, 40 and 50 °C in acetonitrile, and then in methanol.
REAL = {
    "train": {"CORTECS C18": (311, 313, 315, 319, 321, 323), "HSS T3": (236, 238, 240)},
    "test": {
        "Raptor Biphenyl": (None, 328, 330, 334, 336, 338),
        "HSS C18": (None, 344, 346, 350, 352, 354),
        "Kinetex XB-C18": (244, 246, 248),
        "BEH C18": (252, 254, 256),
    },
}
UPLC = {"gradient": "0:0.05,1.12:0.05,6.41:0.995,10:0.995", "t0_min": 0.55, "dwell_min": 0.3}
IN_BOTH = {"two runs": [(1, 5), (2, 3)], "three runs": [(1, 2, 3), (2, 4, 5)]}
IN_ACETONITRILE = {"two temperatures": [(0, 2)]}
MIXTURE, MIXTURES, MOST_PREDICTED = 12, 4, 500
TO_SEPARATE, DRAWS, CANDIDATES = 10, 8, 8
Cases = Iterator[tuple[str, str, pd.DataFrame, pd.DataFrame]]
"""The kind, the column, the runs that are fitted, and those that are predicted."""


def mixtures(rows: pd.DataFrame, count: int, seed: int = 0) -> Iterator[pd.DataFrame]:
    names = np.random.default_rng(seed).permutation(np.unique(rows["name"]))
    for first in range(0, count * MIXTURE, MIXTURE):
        yield rows[rows["name"].isin(names[first : first + MIXTURE])]


def columns(data: Path, part: str) -> Iterator[tuple[str, int, pd.DataFrame]]:
    every = series(data, part).drop(columns="smiles")
    yield "own column", 0, every
    for number in SIMULATED[part]:
        yield "simulated columns", number, on_column(every, number)


def of_ph_series(data: Path, part: str) -> Cases:
    for kind, number, rows in columns(data, part):
        for own in (rows, *mixtures(rows, 1 if number else MIXTURES, number)):
            others = own.drop(SIX).query("rt_min > 3").sample(MOST_PREDICTED, random_state=0)
            size = "all" if own is rows else MIXTURE
            yield f"{kind}, six runs of {size} compounds", str(number), own.loc[SIX], others


def of_report(data: Path, part: str) -> Cases:
    times = pd.read_csv(data / "report/retention.csv.gz").query("1.5 < rt_min < 7")
    times = times.assign(name=[f"compound {one}" for one in pd.factorize(times["smiles"])[0]])
    for column, systems in REAL[part].items():
        places = {system: place for place, system in enumerate(systems) if system}
        rows = times.assign(place=times["system"].map(places))
        rows = rows.groupby(["place", "name"], as_index=False)["rt_min"].median()
        rows = rows[rows.groupby("name")["name"].transform("size") == len(places)]
        rows["modifier"] = np.where(rows["place"] < 3, "acetonitrile", "methanol")
        rows = rows.assign(temperature_c=30 + 10 * (rows["place"] % 3), **UPLC)
        for design, each in (IN_BOTH if len(systems) > 3 else IN_ACETONITRILE).items():
            for given, own in product(each, mixtures(rows, MIXTURES)):
                is_given, peaks = own["place"].isin(given), own.drop(columns="place")
                yield f"real columns, {design}", column, peaks[is_given], peaks[~is_given]


def of_isocratic_set(data: Path, part: str) -> Cases:
    table = pd.read_csv(data / "rp_isocratic/logk.csv").query("set == @part and logk > -0.5")
    table = table[table.groupby("name")["name"].transform("size") >= 4]
    table = table.assign(rt_min=1 + 10 ** table["logk"], t0_min=1.0, modifier="acetonitrile")
    table = table[["name", "phi", "modifier", "t0_min", "rt_min"]]
    for size in (2, 3):
        for own in mixtures(table, 2 * MIXTURES):
            own = own.sample(frac=1, random_state=size)
            is_given = own.groupby("name").cumcount() < size
            yield f"isocratic set, {size} levels", "C18", own[is_given], own[~is_given]


def errors(data: Path, part: str) -> pd.DataFrame:
    found = []
    for kind, column, given, wanted in chain(
        *(cases(data, part) for cases in (of_ph_series, of_report, of_isocratic_set))
    ):
        started = time.process_time()
        model = qsrr.fit(given, experiment=None, resources=ONE_CORE)
        seconds, measured = time.process_time() - started, wanted["rt_min"].to_numpy()
        result = model.predict(wanted.drop(columns="rt_min"), resources=ONE_CORE)
        low, value, high = (result[f"pred_rt_min{end}"].to_numpy() for end in ("_lo", "", "_hi"))
        each = {
            "error": 100 * np.abs(value / measured - 1),
            "held": (low <= measured) & (measured <= high),
            "width": 50 * (high - low) / measured,
        }
        about = {"kind": kind, "column": column, "seconds": seconds}
        found.append(pd.DataFrame(each | about).dropna(subset="error"))
    by_column = pd.concat(found).groupby(["kind", "column"])
    figures = by_column.agg(
        {"error": "median", "held": "mean", "width": "median", "seconds": "mean"}
    )
    return figures.groupby("kind").mean().rename(columns={"error": "error, %", "width": "± %"})


def chances(data: Path, part: str) -> pd.DataFrame:
    """The stated chance of Rs 1.5 under other conditions, beside what the measured times give.

    The series has no widths, so those of the fitted model are used.
    """
    found = []
    for _, number, rows in list(columns(data, part))[1:]:
        rows, rng = (
            rows[rows.index.isin(SIX) | rows.index.str.endswith(" 30")],
            np.random.default_rng(number),
        )
        counts = rows[rows["rt_min"] > 3].groupby("name").size()
        for draw in range(DRAWS):
            names = rng.choice(
                counts.index[counts > 0.9 * counts.max()], TO_SEPARATE, replace=False
            )
            own = rows[rows["name"].isin(names)]
            model = fitted(own.loc[SIX[: (3, 6)[draw % 2]]], with_structures=True)
            others = own.drop(SIX).groupby(level=0).filter(lambda run: len(run) == TO_SEPARATE)
            for run in rng.permutation(others.index.unique())[:CANDIDATES]:
                peaks = others.loc[run].sort_values("rt_min")
                asked, gradient = peaks[["name", *CONDITIONS[:3]]], peaks["gradient"].iloc[0]
                result = qsrr.simulate(model, asked, gradient=gradient, resources=ONE_CORE)
                widths = result.table.set_index("name")["width_min"][peaks["name"]].to_numpy()
                worst = (2 * np.diff(peaks["rt_min"]) / (widths[1:] + widths[:-1])).min()
                found.append((f"{number} {draw}", result.summary["chance"], worst >= 1.5))
    every = pd.DataFrame(found, columns=["mixture", "stated", "observed"])
    best = every.loc[every.groupby("mixture")["stated"].idxmax()]
    return pd.DataFrame(
        {"runs": len(one), **one[["stated", "observed"]].mean()}
        | {"Brier score": ((one["stated"] - one["observed"]) ** 2).mean()}
        for one in (every, best)
    ).set_axis(["all runs", "each mixture's likeliest"])


if __name__ == "__main__":
    options = arguments(__doc__, part={"default": "test"}, release={"type": Path, "metavar": "DIR"})
    show("Median errors; each column counts alike", errors(options.data, options.part))
    show("The chance of a separation, on simulated columns", chances(options.data, options.part))
    if options.release:
        flags = "--data", str(options.data.resolve()), "--part", options.part
        print("\nThe release:", run_under(options.release, __file__, *flags).decode())
