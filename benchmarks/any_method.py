"""`rp` on methods that it never saw, with 0 to 100 standards; and on the pH series."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, geometric_mean, in_parallel, show, train

import qsrr
from qsrr.structures.mirror_images import twin_groups
from qsrr.structures.standardise import standardise

DRAWS = {0: 1, 1: 3, 3: 3, 5: 3, 10: 4, 30: 2, 100: 1}
FEWEST_LEFT = 30
ONE_CORE = qsrr.Resources(workers=1)
OLD, ON_TIMES, TRAINED, FROM_SCRATCH = (
    "rp-c18",
    "rp-c18, times alone",
    "train --method",
    "train",
)


def models_for(known: pd.DataFrame, count: int, method: qsrr.Method) -> Iterator[tuple]:
    """Each one's label, the model, and the method to predict under if it has none of its own.

    `rp-c18` gets the dwell volume that `rp` assumes.
    """
    rp, old = qsrr.load("rp"), qsrr.load("rp-c18")
    usual = rp.source.under(method).method
    filled = replace(method, dwell_ml=usual.dwell_ml, dwell_min=usual.dwell_min)
    bases = [("rp", rp, method)]
    if count in (0, 10):
        bases += [(OLD, old, filled), *[(ON_TIMES, old, None)] * bool(count)]
    for label, base, own in bases:
        if count:
            yield (
                label,
                qsrr.calibrate(base, known, method=own, experiment=None, resources=ONE_CORE),
                None,
            )
        else:
            yield label, base, own
    if count >= 10:
        yield TRAINED, train(known, method=method), None
        yield FROM_SCRATCH, train(known), None


def one_set(data: Path, name: str) -> list[dict[str, object]]:
    table = pd.read_csv(data / f"predret/{name}.csv")[["smiles", "rt_min", "novel"]]
    groups = twin_groups([standardise(smiles).smiles for smiles in table["smiles"]])
    method = qsrr.Method.read(data / f"predret_methods/{name}.toml")
    end, rows = max(method.program.times[-1], table["rt_min"].max()), []
    for count, draws in DRAWS.items():
        for draw in range(draws if count <= groups.max() - FEWEST_LEFT else 0):
            chosen = np.random.default_rng(draw).permutation(groups.max() + 1)[:count]
            known = table[np.isin(groups, chosen)].drop(columns="novel")
            rest = table[~np.isin(groups, chosen)].reset_index(drop=True)
            for label, model, own in models_for(known, count, method):
                result = model.predict(rest[["smiles"]], method=own, resources=ONE_CORE)
                # One compound that is predicted never to elute must not decide a mean.
                times = result["pred_rt_min"].fillna(end).clip(upper=end)
                errors, novel = 60 * (times - rest["rt_min"]).abs(), rest["novel"] == 1
                held = rest["rt_min"].between(result["pred_rt_min_lo"], result["pred_rt_min_hi"])
                rows.append(
                    {"set": name, "model": label, "standards": count, "mae": errors.mean()}
                    | {"novel": errors[novel].mean(), "held": held.mean()}
                    | {"uncut": 60 * (result["pred_rt_min"] - rest["rt_min"]).abs().mean()}
                    | {"novel held": held[novel].sum(), "novel rows": novel.sum()}
                )
    return rows


def summarise(rows: pd.DataFrame, plot: Path) -> None:
    from matplotlib.figure import Figure

    keys = ["standards", "model"]
    sets = rows.groupby([*keys, "set"])[["mae", "novel", "uncut", "held"]].mean()
    show("MAE in seconds", sets["mae"].unstack(), 1)
    novel = rows.groupby(keys)[["novel held", "novel rows"]].sum()
    means = sets.groupby(keys).agg(
        dict.fromkeys(["mae", "novel", "uncut"], geometric_mean) | {"held": "mean"}
    )
    means["novel held"] = novel["novel held"] / novel["novel rows"]
    means["sets"] = sets.groupby(keys).size()
    show("Geometric means of the MAE, and the share that 90 % intervals hold", means)
    errors = means[["mae", "novel", "uncut"]]
    for baseline in (OLD, ON_TIMES):
        ratios = errors.xs("rp", level="model") / errors.xs(baseline, level="model")
        show(f"rp over {baseline}", ratios.dropna())
    axes = Figure(figsize=(6.4, 3.8), layout="constrained").subplots()
    # The sets with too few compounds for 100 would make the curve jump.
    large = sets["mae"].unstack()[sets.loc[max(DRAWS), "rp"].index].apply(geometric_mean, axis=1)
    for label, marks in (("rp", "o-"), (TRAINED, "^-"), (FROM_SCRATCH, "v:"), (OLD, "s")):
        own = large.xs(label, level="model")
        axes.plot(
            own.index, own, marks, label=f"calibrate {label}" if label in ("rp", OLD) else label
        )
    axes.set_xscale("symlog", linthresh=1, linscale=0.4)
    axes.set(yscale="log", xlabel="measured compounds", ylabel="MAE (s)", xlim=(-0.2, 130))
    axes.set_xticks([*DRAWS], map(str, DRAWS))
    axes.set_yticks([20, 30, 50, 70], map(str, [20, 30, 50, 70]))
    axes.minorticks_off()
    axes.legend(frameon=False)
    axes.figure.savefig(plot, dpi=110)


def ph_series(data: Path) -> None:
    """The column and the laboratory are in the training data; these compounds' runs are not."""
    rows = pd.read_csv(data / "ph_series/retention.csv.gz").query("set == 'test'")
    rows = rows.drop(columns="set").reset_index(drop=True)
    method, rp = qsrr.Method(column={"name": "XBridge C8"}), qsrr.load("rp")
    is_first = rows.eval("modifier == 'acetonitrile' and ph == 2.5 and temperature_c == 25")
    is_first &= rows["gradient"].str.contains(",30:")
    calibrated = qsrr.calibrate(rp, rows[is_first], method=method, experiment=None)
    others = rows[~is_first & (rows["rt_min"] > 3)].reset_index(drop=True)
    for label, model in (
        ("no runs", rp),
        ("one run of each, at pH 2.5 in acetonitrile", calibrated),
    ):
        result = model.predict(others.drop(columns="rt_min"), method=method)
        errors = 100 * (result["pred_rt_min"] / others["rt_min"] - 1).abs()
        held = others["rt_min"].between(result["pred_rt_min_lo"], result["pred_rt_min_hi"]).mean()
        title = (
            f"Median error in %, {label}: {errors.median():.1f} in all; intervals hold {held:.2f}"
        )
        show(title, errors.groupby([others["modifier"], others["ph"]]).median().unstack(), 1)


def speed(data: Path) -> None:
    method, rp = data / "predret_methods/LIFE_old.toml", qsrr.load("rp")
    library = pd.read_csv(data / "smrt/test.csv.gz")[["smiles"]].head(1000)
    standards = pd.read_csv(data / "predret/LIFE_old.csv")[["smiles", "rt_min"]].head(30)
    seconds = {}
    for label, job in {
        "predict 1,000": lambda: rp.predict(library, method=method),
        "calibrate with 30": lambda: qsrr.calibrate(rp, standards, method=method, experiment=None),
    }.items():
        started = time.perf_counter()
        job()
        seconds[label] = time.perf_counter() - started
    show("Seconds, in a running Python", [seconds], 1)


if __name__ == "__main__":
    options = arguments(__doc__, plot={"type": Path, "default": Path("docs/images/standards.png")})
    files = options.data.glob("predret_methods/*.toml")
    names = sorted(
        (one.stem for one in files),
        key=lambda n: -(options.data / f"predret/{n}.csv").stat().st_size,
    )
    parts = in_parallel(one_set, [(options.data, name) for name in names])
    summarise(pd.DataFrame([row for part in parts for row in part]), options.plot)
    ph_series(options.data)
    speed(options.data)
