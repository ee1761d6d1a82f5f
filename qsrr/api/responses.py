"""`plan`, `score` and `surface`: from planned runs to the best settings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import pandas as pd

from qsrr.api.arguments import Numbers, Ranges, as_list, checked, weights_with
from qsrr.api.destinations import matching_files, report_folder
from qsrr.api.result import Result, tell
from qsrr.api.saving import pictures, report_files, write_files
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.report.responses import remarks_on_design, remarks_on_scores, report_surface
from qsrr.tables.instruments.reading import read_chromatogram
from qsrr.tables.read import read_table
from qsrr.tables.table import TableOptions
from qsrr.workflows.chromatograms.score import score_runs
from qsrr.workflows.chromatograms.separations import Reading
from qsrr.workflows.experiments.plan import plan_runs
from qsrr.workflows.experiments.surface import fit_surface


@checked
def plan(
    factor: Ranges,
    *,
    design: Literal["composite", "factorial"] = "composite",
    levels: int = 2,
    centre_points: int | None = None,
    alpha: float | None = None,
) -> pd.DataFrame:
    """Plan a central composite or full factorial design; `factor` has each low and high value.

    The runs are in standard order, so shuffle them. The keywords are the flags of ``qsrr plan``.

    >>> plan({"ph": (3, 5)}, design="factorial", levels=3)["ph"].tolist()
    [3.0, 4.0, 5.0]
    """
    result = plan_runs(factor, design, levels, centre_points, alpha)
    tell(remarks_on_design(result))
    return result.runs


@checked
def score(
    data: str | Path | pd.DataFrame | Sequence[str | Path | pd.DataFrame],
    *,
    t0: float | None = None,
    peaks: int | None = None,
    plates: float | None = None,
    width_kind: Literal["base", "half", "sigma"] | None = None,
    prominence: float = 0.01,
    channel: str | int | None = None,
    weight: Numbers | None = None,
    cap: bool = False,
    table_options: TableOptions | None = None,
) -> pd.DataFrame:
    """Rank measured chromatograms by critical resolution and chromatographic response functions.

    `data` is one or several peak tables, tables of resolutions, detector traces or instruments'
    exports; a path may have wildcards. The keywords are the flags of ``qsrr score``.
    """
    weights, tables = weights_with(weight, cap), []
    sources = [data] if isinstance(data, str | Path | pd.DataFrame) else data
    for place, source in enumerate(sources, 1):
        if isinstance(source, pd.DataFrame):
            tables.append(replace(read_table(source, table_options), source=f"table {place}"))
        else:
            own = None if channel is None else str(channel)
            tables += [read_chromatogram(one, table_options, own) for one in matching_files(source)]
    if not tables:
        raise QsrrError("there is no table to score")
    result = score_runs(
        tables, Reading(Method(t0_min=t0).t0_min, peaks, plates, prominence, width_kind), weights
    )
    tell(remarks_on_scores(result))
    return result.runs


@checked
def surface(
    data: str | Path | pd.DataFrame,
    *,
    response: str,
    factors: str | Sequence[str],
    goal: Literal["max", "min"] | None = None,
    out: str | Path | None = None,
    table_options: TableOptions | None = None,
) -> Result:
    """Fit a quadratic response surface to a designed experiment, and find its best conditions.

    `data` has a row for each run. `factors` names the columns that were varied, and `response` the
    one to optimise; `goal` says whether high or low is best. The result's `table` is the optimum.
    """
    folder = report_folder(out, ["coefficients.csv", "optimum.csv"], data)
    fit = fit_surface(read_table(data, table_options), response, as_list(factors), goal)
    report = report_surface(fit)
    tell(report.remarks)
    if folder is not None:
        write_files(report_files(report) | pictures(report), folder)
    optimum = report.tables["optimum"]
    summary = {
        "optimum": optimum.iloc[0].to_dict(),
        "r2": fit.surface.r2,
        "q2": fit.surface.q2,
        "on_edge": fit.is_on_edge,
        "coefficients": report.tables["coefficients"],
        "folder": folder,
    }
    return Result(optimum, summary, report)
