"""Rank measured chromatograms under every response function."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qsrr.elution.response import RESPONSES, Separation, Weights
from qsrr.errors import QsrrError
from qsrr.prediction.table import OK, beside_input
from qsrr.tables.peaks.cells import RUN, Cells, header_like
from qsrr.tables.table import Table
from qsrr.workflows.chromatograms.separations import MeasuredRun, Reading, runs_of


@dataclass(frozen=True)
class Scores:
    runs: pd.DataFrame
    lacks_hold_up_time: bool


def score_runs(tables: Sequence[Table], reading: Reading, weights: Weights) -> Scores:
    runs, carried, hold_up = [], [], []
    for cells in map(Cells, tables):
        found = list(runs_of(cells, reading))
        rows = [run.row for run in found]
        runs += found
        hold_up += np.nan_to_num(cells.minutes(r"t0(min|s)?"), nan=reading.hold_up_time or np.nan)[
            rows
        ].tolist()
        carried.append(_carried_columns(cells, len(found) == len(cells.table)).iloc[rows])
    pairs = max(len(run.resolutions) for run in runs)
    if reading.expected_peaks is not None:
        if reading.expected_peaks <= pairs:
            raise QsrrError(f"--peaks is {reading.expected_peaks}, but a run has {pairs + 1} peaks")
        pairs = reading.expected_peaks - 1
    if pairs == 0:
        raise QsrrError(
            f"{tables[0].source}: "
            + (runs[0].fault or "no run has two peaks, so there is nothing to score")
        )
    table = pd.DataFrame(
        [_scores(run, pairs, t0, weights) for run, t0 in zip(runs, hold_up, strict=True)]
    )
    for name, response in RESPONSES.items():
        table[f"rank_{name}"] = (-response.sign * table[name]).rank(method="min").astype("Int64")
    about = pd.concat(carried)
    text = about.select_dtypes(include=["object", "string"]).columns
    table = beside_input(about.fillna(dict.fromkeys(text, "")), table)
    table = table[["run", *table.columns.drop("run")]]
    return Scores(table, bool(np.isnan(hold_up).any()))


def _carried_columns(cells: Cells, row_for_each_run: bool) -> pd.DataFrame:
    """Columns that describe a whole run, such as its factors, stay with it."""
    table, runs = cells.table, cells.runs("").values()
    kept = [
        header
        for header in table.columns
        if header != header_like(table, RUN)
        and (
            row_for_each_run or all(table.frame[header].iloc[rows].nunique() == 1 for rows in runs)
        )
    ]
    return table.frame[kept]


def _scores(run: MeasuredRun, pairs: int, t0: float, weights: Weights) -> dict[str, object]:
    """Peaks that a run lacks count as co-eluted. A function that lacks an input stays empty."""
    lost = (0, pairs - len(run.resolutions))
    first, last, seen = (np.array(value) for value in (*run.ends, run.peaks_seen))
    separation = Separation(
        np.pad(run.resolutions, lost), np.pad(run.thetas, lost), first, last, seen, t0
    )
    scores = {
        name: np.nan if run.fault else round(float(response(separation, weights)), 4)
        for name, response in RESPONSES.items()
    }
    lacking = [name for name, value in scores.items() if np.isnan(value) and not run.fault]
    warning = f"inputs missing for {', '.join(lacking)}" if lacking else ""
    return {
        "run": run.name,
        "peaks_seen": run.peaks_seen,
        **scores,
        "status": run.fault or OK,
        "warning": warning,
    }
