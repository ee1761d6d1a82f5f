"""The pH series as it might have come out on another column.

Each measured time is turned into a height of ln k under a usual law. The law is changed as another
stationary phase and other buffers would change it, and gives the new time. So the data keep their
noise and their misassigned peaks. The sizes of the changes are guesses, and not measurements.
"""

import numpy as np
import pandas as pd

_STEPS = np.linspace(0, 1, 400) ** 2
_MINUTES_HELD = 30


def on_column(rows: pd.DataFrame, number: int) -> pd.DataFrame:
    """`number` seeds the column, and 0 is the real one. Peaks that miss the run are left out."""
    if number == 0:
        return rows
    rng, (compound, names) = np.random.default_rng(number), pd.factorize(rows["name"], sort=True)
    methanol, heat = (rows["modifier"] == "methanol").to_numpy(), (rows["temperature_c"] - 30) / 20
    slope, bend = np.where(methanol, 14.0, 13.0), np.where(methanol, 0.9, 2.7)
    volumes = (rows["rt_min"] - rows["t0_min"]).clip(lower=1e-3).to_numpy()
    clock, progress = _progress(rows, slope, bend)
    heights = np.log([np.interp(*one) for one in zip(volumes, clock, progress, strict=True)])
    heights -= np.log(rows["t0_min"].to_numpy())
    ph = rows["ph"].to_numpy()
    courses = pd.Series(heights).groupby([compound, methanol, ph]).median()
    here = courses.loc[list(zip(compound, methanol, ph, strict=True))].to_numpy()
    top = courses.groupby(level=[0, 1]).max().loc[list(zip(compound, methanol, strict=True))]
    charged = np.clip((top.to_numpy() - here) / 2, 0, 1)
    rise = courses.groupby(level=0).apply(_rise_with_ph).to_numpy()[compound]
    buffers, own = pd.factorize(ph, sort=True)[0], rng.normal(size=(3, len(names)))[:, compound]
    gain = np.exp(rng.normal(0, 0.15))  # a more or less hydrophobic phase
    heights = (
        gain * heights
        + rng.normal(0, 0.5)  # the phase ratio
        + (0.25 * own[0] + 0.2 * own[1] * charged)  # selectivity
        + methanol * (rng.normal(0, 0.5) + 0.15 * own[2])  # as by π–π attraction
        + heat.to_numpy() * rng.normal(0, 0.1)
        + charged * (rise > 0) * (rng.normal(0, 0.3) + rng.normal(0, 0.5) * (ph - 2.5) / 6)
        + charged * (rise < 0) * rng.normal(0, 0.4)  # silanols attract cations and repel anions
        + charged * np.sign(rise) * rng.normal(0, 0.12, buffers.max() + 1)[buffers]
    )
    clock, progress = _progress(rows, gain * slope, bend * np.exp(rng.normal(0, 0.3)))
    needed = np.exp(heights) * rows["t0_min"].to_numpy()
    times = [np.interp(*one, right=np.nan) for one in zip(needed, progress, clock, strict=True)]
    return rows.assign(rt_min=(rows["t0_min"] + times).round(3)).dropna(subset="rt_min")


def _rise_with_ph(course: pd.Series) -> float:
    ph = course.index.get_level_values(2)
    return float(np.nan_to_num(course[ph > 8].median() - course[ph < 4.5].median()))


def _progress(rows: pd.DataFrame, slope: np.ndarray, bend: np.ndarray) -> tuple[np.ndarray, ...]:
    """∫ dt/k against t, for k = 1 at φ = 0.3, where −d ln k/dφ is `slope`."""
    minutes = rows["gradient"].str.extract(r",(\d+):").to_numpy(float)
    clock = _STEPS * (minutes + _MINUTES_HELD)
    phi = 0.05 + 0.75 * np.clip((clock - rows[["dwell_min"]].to_numpy()) / minutes, 0, 1)
    bend = bend[:, None]
    speeds = np.exp(slope[:, None] * (1 + 0.3 * bend) * (phi - 0.3) / (1 + bend * phi))
    areas = (speeds[:, 1:] + speeds[:, :-1]) / 2 * np.diff(clock)
    return clock, np.pad(areas.cumsum(axis=1), ((0, 0), (1, 0)))
