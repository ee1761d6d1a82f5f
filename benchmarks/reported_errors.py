"""The error that each kind of calibration and fit reports, beside its error on unseen data."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from common import arguments, rmse, show

import qsrr
from qsrr.describing.compounds import Compounds, read_compounds
from qsrr.describing.features import PRETRAINED
from qsrr.method.description import Method
from qsrr.runs.reading import read_runs
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.calibrated.errors import errors_of
from qsrr.sources.calibrated.fitting import fit_and_leave_out, view_of
from qsrr.sources.calibrated.standards import standards_for
from qsrr.sources.charges.model import AXIS, AprioriModel
from qsrr.sources.koppel_palm.model import PropertySources, TermValues
from qsrr.sources.learned.validation import held_out_table
from qsrr.structures.mirror_images import twin_groups
from qsrr.tables.read import read_table
from qsrr.theory.charges import Constants
from qsrr.theory.regression import left_out_errors, regress, stepwise
from qsrr.theory.terms import EQUATIONS
from qsrr.workflows.theory.equation_inputs import Procedure

ONE_CORE = qsrr.Resources(workers=1)
QUIETLY = {"experiment": None, "resources": ONE_CORE}
STANDARDS, MOST_SCORED, POROSITY = (5, 10, 20), 150, 0.65
Rows = Iterator[dict[str, Any]]


def draws(groups: np.ndarray, size: int, count: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Rows of `size` groups, and rows of others. Mirror images are in one group."""
    for seed in range(count):
        order = np.random.default_rng([size, seed]).permutation(np.unique(groups))
        parts = order[:size], order[size : size + MOST_SCORED]
        yield tuple(np.flatnonzero(np.isin(groups, part)) for part in parts)


def sizes(errors: Any) -> tuple[float, float]:
    return float(np.abs(errors).mean()), rmse(errors)


def scored(mae: float, rmsep: float, errors: Any, inside: Any = np.nan) -> dict[str, float]:
    unseen = {"unseen": np.abs(errors).mean(), "unseen rms": rmse(errors)}
    return {"reported": mae, "reported rms": rmsep, **unseen, "coverage": np.mean(inside)}


def known(table: pd.DataFrame, gradient: str | None = None) -> tuple[MeasuredRuns, Compounds]:
    read = read_runs(read_table(table), Method(), ONE_CORE)
    runs = standards_for(qsrr.load("rp-c18").source, read, gradient)[1]
    return runs, read.compounds.take(runs.compounds.rows)


def calibrations(name: str, table: pd.DataFrame, count: int, gradient: str | None = None) -> Rows:
    """What `qsrr calibrate` does, with the compounds described once for all draws."""
    (data, compounds), base = known(table, gradient), qsrr.load("rp-c18").source
    view = view_of(base, compounds, ONE_CORE)
    kind = "calibrate, " + ("gradient" if gradient else "isocratic" if data.axis else "times")
    for size in STANDARDS:
        for seen, unseen in draws(twin_groups(compounds.smiles), size, count * 10 // size):
            standards = data.of_compounds(seen), view.take(seen)
            model, said = fit_and_leave_out(base, Method(), *standards)
            errors = errors_of(data.of_compounds(unseen), model.estimate_from(view.take(unseen)))
            inside = np.abs(errors.values) <= model.errors.size_at(0.9) * errors.scales
            which = {"kind": kind, "size": size, "set": name}
            yield which | scored(*sizes(said.values), errors.values, inside)
            if gradient:
                minutes = scored(*sizes(said.minutes), errors.minutes, inside)
                yield which | minutes | {"kind": f"{kind}, minutes"}
                # A compound that is predicted never to leave in the run can be off by hours.
                end = max(data.programs[0].times[-1] + data.hold_up_times[0], data.values.max())
                said_cut, cut = (
                    np.minimum(one.minutes, end - data.values[rows])
                    for one, rows in ((said, seen), (errors, unseen))
                )
                yield which | scored(*sizes(said_cut), cut) | {"kind": f"{kind}, minutes, cut"}


def predret(folder: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    for path in sorted((folder / "predret").glob("*.csv")):
        yield path.stem, pd.read_csv(path)[["smiles", "rt_min"]]


def isocratic_test_set(folder: Path) -> pd.DataFrame:
    return pd.read_csv(folder / "rp_isocratic/logk.csv").query("set == 'test'")


def times_alone(folder: Path) -> Rows:
    for name, table in predret(folder):
        yield from calibrations(name, table, 20)


def under_gradients(folder: Path) -> Rows:
    """The sets with pure water as A and a steady flow; the return to the start is cut off."""
    for name, table in predret(folder):
        path = folder / f"predret_methods/{name}.toml"
        method = tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else None
        if not method or len(method["program"][0]) > 2 or len(method["a"]["solvents"]) > 1:
            continue
        column, points = method["column"], np.array(method["program"])
        volume = POROSITY * np.pi * column["diameter_mm"] ** 2 / 4 * column["length_mm"] / 1000
        t0 = method.get("t0_min") or volume / method["flow_ml_min"]
        rising = points[points[:, 1] == np.maximum.accumulate(points[:, 1])]
        gradient = ",".join(f"{time:g}:{percent / 100:g}" for time, percent in rising)
        retained = table[table["rt_min"] > t0].assign(t0_min=t0, dwell_min=0.0)
        yield from calibrations(name, retained, 15, gradient)


def isocratic(folder: Path) -> Rows:
    yield from calibrations("rp", isocratic_test_set(folder)[["smiles", "phi", "logk"]], 50)


def training(folder: Path) -> Rows:
    for name, table in predret(folder):
        data, compounds = known(table)
        rows = pd.DataFrame({"smiles": compounds.smiles, "rt_min": data.values})
        for seen, unseen in draws(twin_groups(compounds.smiles), 40, 2):
            model = qsrr.train(rows.iloc[seen], model="gp", descriptors=PRETRAINED, **QUIETLY)
            result, said = (
                model.predict(rows.iloc[unseen], resources=ONE_CORE),
                model.info["metrics"],
            )
            result = result.astype({"rt_min": float})
            inside = result["rt_min"].between(result["pred_rt_min_lo"], result["pred_rt_min_hi"])
            errors = result["pred_rt_min"] - result["rt_min"]
            which = {"kind": "train", "size": 40, "set": name}
            yield which | scored(said["cv_mae"], said["cv_rmsep"], errors, inside)


def apriori(folder: Path) -> Rows:
    theory = AprioriModel.of("acetonitrile", Constants(), Method())
    table = isocratic_test_set(folder)[["smiles", "phi", "logk"]]
    data, compounds = known(table[table["phi"] >= AXIS.low])
    usable = np.flatnonzero(theory.estimate(compounds, ONE_CORE).sound)
    data, compounds = data.of_compounds(usable), compounds.take(usable)
    for size in STANDARDS:
        for seen, unseen in draws(twin_groups(compounds.smiles), size, 40):
            (model, left_out), rest = (
                theory.fitted_to(data.of_compounds(seen)),
                data.of_compounds(unseen),
            )
            result = held_out_table(model.estimate(compounds.take(unseen), ONE_CORE), rest, 0.0)
            inside = result["measured"].between(result["low"], result["high"])
            mae = np.abs(left_out - data.of_compounds(seen).values).mean()
            errors = result["predicted"] - result["measured"]
            which = {"kind": "apriori --fit", "size": size, "set": "rp"}
            yield which | scored(mae, model.error_inside, errors, inside)


def koppel_palm(folder: Path) -> Rows:
    """The default, stepwise procedure on the bundled table, which has no basicities."""
    usual, table = Procedure(), read_table("example:gc_retention_volumes")
    limits, compounds = (usual.least_r, usual.most_outliers), read_compounds(table, ONE_CORE)
    terms = [term for term in EQUATIONS[usual.equation] if term != "basicity"]
    matrix = TermValues.of(compounds, terms, PropertySources()).matrix()
    for phase in (header for header in table.columns if header.startswith("v_")):
        every = np.column_stack([np.log10(compounds.numbers(phase)[0]), matrix])
        every = every[np.isfinite(every).all(axis=1)]
        y, columns = every[:, 0], dict(zip(terms, every[:, 1:].T, strict=True))
        for size in (15, 25, 40):
            for seen, unseen in draws(np.arange(len(y)), size, 20):
                fit = regress(columns, y, seen)
                steps = stepwise(columns, y, fit, [""] * len(y), *limits)
                fit, own = steps[-1].fit if steps else fit, {t: columns[t][seen] for t in terms}
                for kind, said in (
                    ("koppel-palm", left_out_errors(own, y[seen], np.arange(size), limits)),
                    ("koppel-palm, as q2", fit.left_out_residuals[fit.rows]),
                ):
                    which = {"kind": kind, "size": size, "set": phase}
                    yield which | scored(*sizes(said), fit.residuals[unseen])


def unseen_runs(model: qsrr.Model, runs: pd.DataFrame, programs: Path | None) -> pd.DataFrame:
    """Errors in log k; for a gradient run, k stands for (tR − t0)/t0."""
    result = model.predict(runs, gradient=programs, resources=ONE_CORE).set_axis(runs.index)
    quantity = "logk" if "logk" in runs else "rt_min"
    predicted, measured = result[f"pred_{quantity}"], runs[quantity]
    inside = measured.between(result[f"pred_{quantity}_lo"], result[f"pred_{quantity}_hi"])
    if quantity == "rt_min":
        predicted, measured = (np.log10(t - runs["t0_min"]) for t in (predicted, measured))
    return pd.DataFrame({"error": predicted - measured, "inside": inside}).dropna()


def fits(kind: str, table: pd.DataFrame, size: int, copies: int, programs: Path | None) -> Rows:
    """Each copy of a compound gets its own random runs, and all go into one table."""
    table = table[table.groupby("name")["name"].transform("size") > size]
    runs = pd.concat(table.assign(name=table["name"] + f" {copy}") for copy in range(copies))
    runs = runs.sample(frac=1, random_state=size, ignore_index=True)
    is_seen = runs.groupby("name").cumcount() < size
    model = qsrr.fit(runs[is_seen], gradients=programs, **QUIETLY)
    position = runs["rt_min"] if programs else runs.filter(regex="phi|koh").iloc[:, 0]
    seen = position.where(is_seen).groupby(runs["name"])
    between = position.between(seen.transform("min"), seen.transform("max"))
    inner, outer = (unseen_runs(model, runs[~is_seen & w], programs) for w in (between, ~between))
    said = model.info["metrics"]
    yield {
        "kind": f"fit, {kind}",
        "size": size,
        "set": kind,
        **scored(said["expected_mae"], said["expected_rmsep"], inner["error"], inner["inside"]),
        "loo_mae": said["loo_mae"],
        "beyond": outer["error"].abs().mean(),
        "suspect": said["suspect_compounds"] / said["compounds"],
    }


def fitting(folder: Path) -> Rows:
    table = isocratic_test_set(folder)[["name", "phi", "logk"]]
    for size, copies in ((3, 2), (4, 2), (5, 3)):
        yield from fits("reversed phase", table, size, copies, None)
    levels, gradients = (
        pd.read_csv(folder / f"sugars_ic/{name}.csv").query("set == 'test'").drop(columns="smiles")
        for name in ("isocratic", "gradient_retention")
    )
    for size in (3, 4, 8):
        yield from fits("sugar levels", levels, size, 20, None)
    for size in (3, 5):
        yield from fits(
            "sugar gradients", gradients, size, 10, folder / "sugars_ic/gradient_programs.csv"
        )


def three_gradients(folder: Path) -> Rows:
    """No compound has a fourth gradient, so other compounds' middle runs are the unseen ones.

    Each half takes both parts in turn. A few misassigned peaks make most of the mean error, so
    with one part each, the ratio would only tell in which half they fell.
    """
    table = pd.read_csv(folder / "ph_series/retention.csv.gz")
    table = table.query("set == 'test' and temperature_c == 25 and ph == 2.5 and rt_min > t0_min")
    for modifier, runs in table.groupby("modifier"):
        whole = runs.groupby("name").filter(lambda own: len(own) == 3)
        whole = whole[["name", "gradient", "t0_min", "dwell_min", "rt_min"]]
        is_first = whole.groupby("name").ngroup() % 2 == 0
        for is_own in (is_first, ~is_first):
            said, others = qsrr.fit(whole[is_own], **QUIETLY).info["metrics"], whole[~is_own]
            is_middle = others["gradient"].str.contains(",90:")
            result = unseen_runs(qsrr.fit(others[~is_middle], **QUIETLY), others[is_middle], None)
            which = {"kind": "fit, drug gradients", "size": 2, "set": modifier}
            yield which | scored(
                said["loo_mae"], said["loo_rmsep"], result["error"], result["inside"]
            )


def summary(rows: pd.DataFrame) -> pd.Series:
    """Each set counts alike. Squares are averaged before their root is taken."""
    sets = rows.groupby("set")
    means = sets.mean(numeric_only=True)
    squares = sets[["reported rms", "unseen rms"]].agg(rmse)
    single = rows["reported"] / rows["unseen"]
    figures = {
        "draws": len(rows),
        "unseen MAE": means["unseen"].mean(),
        "MAE ratio": (means["reported"] / means["unseen"]).mean(),
        "RMSEP ratio": (squares["reported rms"] / squares["unseen rms"]).mean(),
        "one draw, 10 %": single.quantile(0.1),
        "90 %": single.quantile(0.9),
        "coverage": means["coverage"].mean(),
    }
    if "loo_mae" in means:
        figures |= {
            f"{c} ratio": (means[c] / means["unseen"]).mean() for c in ("loo_mae", "beyond")
        }
        figures["suspect"] = means["suspect"].mean()
    return pd.Series(figures)


if __name__ == "__main__":
    every = (
        times_alone,
        under_gradients,
        isocratic,
        training,
        apriori,
        koppel_palm,
        fitting,
        three_gradients,
    )
    parts = {part.__name__: part for part in every}
    options = arguments(__doc__, only={"nargs": "+", "choices": parts, "default": parts})
    for name in options.only:
        rows = pd.DataFrame(parts[name](options.data))
        show(f"{name}: reported over unseen", rows.groupby(["kind", "size"]).apply(summary))
