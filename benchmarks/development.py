"""Method development on the pH series: a few runs predict the rest, and lead to a separation."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, in_parallel, show

import qsrr

ONE_CORE = qsrr.Resources(workers=1)
CONDITIONS = ["modifier", "ph", "temperature_c", "gradient", "t0_min", "dwell_min"]
SIX = ["a 2.5 25 30", "a 10.5 25 90", "m 5.8 35 30", "a 4.1 35 90", "m 2.5 25 90", "a 8.9 35 30"]
PLATES = 5000  # at which Rs 1.5 is a gap of about 0.25 min for the median peak
COLUMN = qsrr.Method(column={"name": "XBridge C8", "plates": PLATES})


@cache
def series(data: Path, part: str) -> pd.DataFrame:
    """Indexed by the run, as in `SIX`."""
    rows = pd.read_csv(data / "ph_series/retention.csv.gz").query("set == @part")
    parts = [
        rows["modifier"].str[0],
        rows["ph"],
        rows["temperature_c"],
        rows["gradient"].str.extract(r",(\d+):")[0],
    ]
    runs = [" ".join(map(str, one)) for one in zip(*parts, strict=True)]
    return rows[["name", "smiles", *CONDITIONS, "rt_min"]].set_axis(runs)


def fitted(rows: pd.DataFrame, with_structures: bool, **settings: str) -> qsrr.Model:
    rows = rows if with_structures else rows.drop(columns="smiles")
    return qsrr.fit(rows, method=COLUMN, experiment=None, resources=ONE_CORE, **settings)


def errors(model: qsrr.Model, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["rt_min"] > 3].drop(columns="smiles")
    result = model.predict(rows.drop(columns="rt_min"), resources=ONE_CORE).set_axis(rows.index)
    held = rows["rt_min"].between(result["pred_rt_min_lo"], result["pred_rt_min_hi"])
    return pd.DataFrame(
        {"error": 100 * (result["pred_rt_min"] / rows["rt_min"] - 1).abs(), "held": held}
    ).dropna()


def few_runs(data: Path, part: str, with_structures: bool) -> list[dict[str, object]]:
    rows, found = series(data, part), {}
    found["six runs, the other 76"] = errors(fitted(rows.loc[SIX], with_structures), rows.drop(SIX))
    stems = sorted({run.removesuffix("270") for run in rows.index if run.endswith(" 270")})
    cases = {
        "30 and 90 min, the 270": (["30", "90"], "270", {}),
        "30 min, the 90": (["30"], "90", {}),
    }
    cases |= (
        {}
        if with_structures
        else {"30 and 90 min, the 270; --law lss": (["30", "90"], "270", {"law": "lss"})}
    )
    for label, (given, wanted, settings) in cases.items():
        parts = []
        for stem in stems:
            own = rows[rows.index.isin([stem + one for one in given])]
            own = own[own.groupby("name")["rt_min"].transform("size").to_numpy() == len(given)]
            parts.append(errors(fitted(own, with_structures, **settings), rows.loc[stem + wanted]))
        found[label] = pd.concat(parts)
    return [
        {"case": label, "structures": with_structures, "times": len(one)}
        | {"median error, %": one["error"].median(), "held": one["held"].mean()}
        for label, one in found.items()
    ]


def true_widths(data: Path, part: str) -> pd.DataFrame:
    """The series has no widths, so they come from laws fitted to all of a compound's runs."""
    rows, widths = series(data, part), {}
    model = fitted(rows, with_structures=False)
    for run, own in rows[rows.index.str.endswith(" 30")].groupby(level=0):
        peaks = qsrr.simulate(
            model,
            own[["name", *CONDITIONS[:3]]],
            gradient=own["gradient"].iloc[0],
            resources=ONE_CORE,
        )
        widths[run] = peaks.table.set_index("name")["width_min"]
    return pd.DataFrame(widths)


def loop(
    data: Path, part: str, widths: pd.DataFrame, number: int, with_structures: bool
) -> list[dict[str, object]]:
    """A row for each run made. Without structures nothing guides the first, so it is drawn."""
    rng = np.random.default_rng(number)
    names = rng.permutation(widths.index[widths.notna().mean(axis=1) > 0.9])[:12]
    widths = widths.loc[names].dropna(axis=1)
    rows = series(data, part).query("name in @names").loc[widths.columns]
    separates = {}
    for run, own in rows.groupby(level=0):
        own = own.sort_values("rt_min")
        width = widths[run][own["name"]].to_numpy()
        separates[run] = (2 * np.diff(own["rt_min"]) / (width[1:] + width[:-1])).min() >= 1.5
    if not any(separates.values()):
        return []
    runs = rows[CONDITIONS].groupby(level=0).first()
    in_random_order, made, steps = (len(runs) + 1) / (sum(separates.values()) + 1), [], []
    while not (made and separates[made[-1]]):
        left, chosen = runs.drop(made).rename_axis("name").reset_index(), {"chance": np.nan}
        if made or with_structures:
            model = fitted(rows.loc[made], with_structures) if made else "rp"
            mixture = None if made else rows[["name", "smiles"]].drop_duplicates()
            best = qsrr.optimize(
                model,
                mixture,
                method=COLUMN if made else qsrr.Method(t0_min=0.552, column=COLUMN.column),
                candidates=left,
                max_time=60,
                resources=ONE_CORE,
            )
            chosen = best.summary["next_run"]
        made.append(chosen.get("name") or rng.choice(left["name"]))
        steps.append({"chance": chosen["chance"], "separates": separates[made[-1]]})
    about = {"mixture": number, "structures": with_structures, "random": in_random_order}
    return [step | about for step in steps]


def report_loops(steps: pd.DataFrame) -> None:
    each = steps.groupby(["structures", "mixture"]).agg(
        runs=("random", "size"), random=("random", "first")
    )
    means = each.groupby("structures").agg(
        mixtures=("runs", "size"), runs=("runs", "mean"), random=("random", "mean")
    )
    show(
        "Runs until a separation, where one exists",
        means.assign(ratio=means["runs"] / means["random"]),
    )
    thirds = pd.cut(steps["chance"], [-1, 1 / 3, 2 / 3, 1], labels=["low", "middle", "high"])
    stated = steps.groupby(["structures", thirds], observed=True)
    show(
        "The chosen runs' chance",
        stated.agg(
            runs=("chance", "size"), stated=("chance", "mean"), observed=("separates", "mean")
        ),
    )


if __name__ == "__main__":
    options = arguments(__doc__, mixtures={"type": int, "default": 200}, part={"default": "test"})
    common = options.data, options.part
    parts = in_parallel(few_runs, [(*common, one) for one in (False, True)])
    show("Peaks after 3 min", [row for part in parts for row in part])
    if options.mixtures:
        widths = true_widths(*common)
        print(f"The median width is {widths.stack().median():.3f} min")
        jobs = [(*common, widths, n, one) for n in range(options.mixtures) for one in (False, True)]
        report_loops(pd.DataFrame([step for steps in in_parallel(loop, jobs) for step in steps]))
