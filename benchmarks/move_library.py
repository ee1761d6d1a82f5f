"""A library's times moved to another method, beside interpolation, `rp` and an earlier release."""

import hashlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, geometric_mean, run_cold, run_under, show
from method_pairs import CHOOSING, REPORTED, Pair, interpolated, pairs, standards_of

import qsrr

STANDARDS, SEEDS, LARGE = 15, range(3), 5000
RESOURCES = qsrr.Resources(workers=1)
# Its left-out refits take nearly all of its time, and change no prediction.
OF_RELEASE = """
import glob, pandas, qsrr, qsrr.workflows.calibrate_universal as release
release._left_out = lambda base, evidence, points, own: evidence.times[own]
given = {"resources": qsrr.Resources(workers=1)}
def predict(model, name):
    smiles = pandas.read_csv("library.csv")[["smiles"]]
    model.predict(smiles, method="new.toml", **given).to_csv(f"{name}.out", index=False)
first = qsrr.calibrate("rp", "library.csv", method="old.toml", experiment=None, **given)
predict(first, "none")
for name in glob.glob("standards*.csv"):
    predict(qsrr.calibrate(first, name, method="new.toml", experiment=None, **given), name)
"""


def as_standards(pair: Pair, rows: np.ndarray) -> pd.DataFrame:
    known = pair.library.loc[rows]
    return pd.DataFrame({"smiles": known["smiles"], "rt_min": known["new_rt_min"]})


def of_release(pair: Pair, release: Path, cache: Path) -> dict[int | None, pd.DataFrame]:
    """`rp` calibrated on the library, and then on each seed's standards."""
    folder = cache / hashlib.sha256(f"{release.resolve()} {pair.name}".encode()).hexdigest()[:12]
    names = {None: "none"} | {seed: f"standards{seed}.csv" for seed in SEEDS}
    if not all((folder / f"{name}.out").exists() for name in names.values()):
        folder.mkdir(parents=True, exist_ok=True)
        pair.library[["smiles", "rt_min"]].to_csv(folder / "library.csv", index=False)
        pair.old.save(folder / "old.toml")
        pair.new.save(folder / "new.toml")
        for seed in SEEDS:
            standards = as_standards(pair, standards_of(pair, STANDARDS, seed))
            standards.to_csv(folder / names[seed], index=False)
        run_under(release, "-c", OF_RELEASE, folder=folder)
    return {seed: pd.read_csv(folder / f"{name}.out") for seed, name in names.items()}


def moved(pair: Pair, rows: np.ndarray, with_structures: bool = True) -> pd.DataFrame:
    named = pair._replace(library=pair.library.assign(name=[f"c{n}" for n in pair.library.index]))
    columns = ["name", "smiles"] if with_structures else ["name"]
    standards = named.library.loc[rows, [*columns, "new_rt_min"]]
    return qsrr.move_library(
        named.library[[*columns, "rt_min"]],
        from_method=pair.old,
        to_method=pair.new,
        standards=standards.rename(columns={"new_rt_min": "rt_min"}) if len(rows) else None,
        resources=RESOURCES,
    ).table


def scores(pair: Pair, release: Path | None, cache: Path) -> Iterator[dict]:
    """The standards themselves are never scored."""
    earlier = of_release(pair, release, cache) if release and pair.old else {}
    if pair.new:
        smiles = pair.library[["smiles"]]
        alone = qsrr.load("rp").predict(smiles, method=pair.new, resources=RESOURCES)
    for seed in [None] * bool(pair.old) + list(SEEDS):
        rows = standards_of(pair, 0 if seed is None else STANDARDS, seed or 0)
        found = {"move-library": moved(pair, rows), "no structures": moved(pair, rows, False)}
        if len(rows):
            found["interpolation"] = pd.DataFrame({"pred_rt_min": interpolated(pair, rows)})
        found |= {"rp alone": alone} if pair.new else {}
        found |= {"release": earlier[seed]} if earlier else {}
        truth = pair.library["new_rt_min"].drop(rows).dropna()
        for way, table in found.items():
            own = table.reindex(
                truth.index, columns=[f"pred_rt_min{e}" for e in ("", "_lo", "_hi")]
            )
            value, low, high = own.to_numpy(float).T
            yield {
                "kind": pair.kind,
                "pair": pair.name,
                "standards": len(rows),
                "way": way,
                "error": 60 * np.nanmean(np.abs(value - truth)),
                "held": truth.between(low, high).mean() if np.isfinite(low).any() else np.nan,
            }


def accuracy(every: Iterator[Pair], release: Path | None, cache: Path) -> None:
    found = pd.DataFrame([one for pair in every for one in scores(pair, release, cache)])
    each = found.groupby(["standards", "kind", "pair", "way"], sort=False).mean()
    kinds = each.groupby(["standards", "kind", "way"], sort=False)
    for title, table, digits in (
        ("Mean absolute error of each pair, s", each["error"], 1),
        ("Their geometric mean for each kind, s", kinds["error"].agg(geometric_mean), 1),
        ("Share of times within the 90 % intervals", kinds["held"].mean().dropna(), 2),
    ):
        show(title, table.unstack().sort_index(level=0, sort_remaining=False), digits)


def cost(data: Path) -> None:
    """SMRT's own method, roughly, and one twice as long. The standards' times are made up."""
    smrt = pd.read_csv(data / "smrt/train.csv.gz").sample(LARGE, random_state=0)
    library = pd.DataFrame({"smiles": smrt["smiles"], "rt_min": smrt["rt_s"] / 60})
    column = {"name": "Zorbax Extend-C18", "length_mm": 50, "diameter_mm": 2.1}
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch) / one for one in ("all.csv", "a.toml", "b.toml", "standards.csv")]
        library.to_csv(files[0], index=False)
        for file, pace in zip(files[1:3], (1, 2), strict=True):
            program = [[0, 5], [3 * pace, 5], [5 * pace, 50], [20 * pace, 85], [25 * pace, 85]]
            qsrr.Method(program=program, flow_ml_min=0.1, column=column).save(file)
        few = library.head(STANDARDS)
        few.assign(rt_min=1.7 * few["rt_min"]).to_csv(files[3], index=False)
        flags = "--from", files[1], "--to", files[2], "--standards", files[3]
        usage = run_cold("move-library", files[0], *flags, "-o", "moved.csv")
    show(f"{LARGE:,} compounds, with both methods and {STANDARDS} standards", [usage._asdict()], 0)


if __name__ == "__main__":
    options = arguments(
        __doc__,
        only={"choices": ("accuracy", "cost")},
        choosing={"action": "store_true", "help": "the pairs on which settings are chosen"},
        release={"type": Path, "help": "a checkout of the release d8aabe7"},
        cache={"type": Path, "default": Path(tempfile.gettempdir()) / "qsrr-move-library"},
    )
    if options.only != "cost":
        chosen = pairs(options.data, CHOOSING if options.choosing else REPORTED)
        accuracy(chosen, options.release, options.cache)
    if options.only != "accuracy":
        cost(options.data)
