"""Pairs of methods under which the same compounds were measured.

Settings are chosen on the `CHOOSING` pairs, and figures come from the `REPORTED` ones. No method
is in both, though some laboratories and compounds are.
"""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import qsrr
from qsrr.elution.programs import Program
from qsrr.pretraining.report_methods import report_methods

# RepoRT's system numbers; or the pH series' modifier, pH, temperature and gradient time.
REPORTED = {
    "gradient": [
        (("methanol", 2.5, 25, 30), ("methanol", 2.5, 25, 90)),
        (("methanol", 2.5, 25, 90), ("methanol", 2.5, 25, 30)),
        (("acetonitrile", 2.5, 25, 30), ("acetonitrile", 2.5, 25, 90)),
        (("acetonitrile", 2.5, 25, 90), ("acetonitrile", 2.5, 25, 30)),
    ],
    "flow": [(187, 189), (188, 196)],
    "column": [(252, 328), (237, 343)],
    "modifier": [(312, 320), (353, 345)],
    "laboratory": [(187, 252), (414, 382), (401, 180)],
    "HILIC": [(183, 184), (44, 185), (228, 227), (282, 283)],
}
CHOOSING = {
    "gradient": [
        (("methanol", 5.8, 35, 30), ("methanol", 5.8, 35, 90)),
        (("methanol", 10.5, 25, 270), ("methanol", 10.5, 25, 90)),
        (("acetonitrile", 4.1, 35, 90), ("acetonitrile", 4.1, 35, 30)),
        (("acetonitrile", 9.7, 25, 30), ("acetonitrile", 9.7, 25, 90)),
        (89, 93),
        (387, 388),
    ],
    "flow": [(195, 191), (190, 194), (87, 96)],
    "column": [(246, 332), (239, 313), (68, 67)],
    "modifier": [
        (346, 354),
        (335, 331),
        (("methanol", 3.3, 25, 30), ("acetonitrile", 3.3, 25, 30)),
        (385, 387),
    ],
    "laboratory": [(412, 383), (396, 404), (262, 415), (425, 383), (238, 193)],
    "HILIC": [(103, 110), (108, 118), (111, 121), (104, 116), (373, 376), (63, 208)],
}


class Pair(NamedTuple):
    kind: str
    name: str
    library: pd.DataFrame
    """`smiles` and `rt_min` under the old method, and `new_rt_min` where that was measured too."""
    old: qsrr.Method | None
    new: qsrr.Method | None


def pairs(data: Path, chosen: dict[str, list]) -> Iterator[Pair]:
    """No method states a dwell volume; HILIC ones are not described at all."""
    for kind, each in chosen.items():
        for keys in each:
            (old_times, old), (new_times, new) = (_measured(data, key) for key in keys)
            library = old_times.to_frame().assign(new_rt_min=new_times).reset_index()
            yield Pair(kind, " to ".join(map(_name, keys)), library, old, new)


def standards_of(pair: Pair, count: int, seed: int) -> np.ndarray:
    """Rows of the library, one from each of `count` equal parts in order of the old time."""
    both = pair.library.dropna().sort_values("rt_min").index.to_numpy()
    rng = np.random.default_rng(seed)
    return np.array(
        [rng.choice(part) for part in np.array_split(both, count)] if count else [], int
    )


def interpolated(pair: Pair, standards: np.ndarray) -> np.ndarray:
    """Straight lines between the standards, and their overall slope beyond the first and last."""
    known = pair.library.loc[standards].groupby("rt_min")["new_rt_min"].mean()
    old, new, times = known.index.to_numpy(), known.to_numpy(), pair.library["rt_min"].to_numpy()
    beyond = times - times.clip(old[0], old[-1])
    return np.interp(times, old, new) + beyond * (new[-1] - new[0]) / (old[-1] - old[0])


def _name(key: int | tuple) -> str:
    return str(key) if isinstance(key, int) else "{:.4}, pH {}, {} °C, {} min".format(*key)


def _measured(data: Path, key: int | tuple) -> tuple[pd.Series, qsrr.Method | None]:
    if isinstance(key, int):
        times, methods = _report(data)
        rows, method = times[times["system"] == f"{key:04}"], methods.get(f"{key:04}")
    else:
        rows, method = _of_ph_series(data, *key)
    return rows.groupby("smiles")["rt_min"].median(), method


@cache
def _report(data: Path) -> tuple[pd.DataFrame, dict[str, qsrr.Method]]:
    times = pd.read_csv(data / "report/retention.csv.gz", dtype={"system": str})
    return times, report_methods(data, times)[0]


def _of_ph_series(
    data: Path, modifier: str, ph: float, celsius: int, minutes: int
) -> tuple[pd.DataFrame, qsrr.Method]:
    rows = pd.read_csv(data / "ph_series/retention.csv.gz")
    rows = rows[(rows[["modifier", "ph", "temperature_c"]] == (modifier, ph, celsius)).all(axis=1)]
    rows = rows[rows["gradient"].str.contains(f",{minutes}:")]
    first = rows.iloc[0]
    program = Program.parse(first["gradient"])
    return rows, qsrr.Method(
        program=np.column_stack([program.times, 100 * np.array(program.strengths)]).tolist(),
        column={"name": "XBridge C8"},
        a={"solvents": "water", "additives": [f"10 mM {first['buffer']}"], "ph": ph},
        b={"solvents": modifier},
        temperature_c=celsius,
        flow_ml_min=float(first["flow_ml_min"]),
        t0_min=float(first["t0_min"]),
    )
