"""`simulate` and `optimize`."""

import math
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qsrr.api.arguments import Data, Numbers, as_list, checked, weights_with
from qsrr.api.destinations import matching_files, report_folder
from qsrr.api.loading import as_model
from qsrr.api.result import Result, tell
from qsrr.api.saving import (
    INSTRUMENT,
    METHOD,
    method_file,
    record_with,
    report_files,
    write_with_method,
)
from qsrr.describing.pool import Resources
from qsrr.elution.robust import ROBUST
from qsrr.method.choice import MethodSource, choose_method
from qsrr.method.description import Method
from qsrr.method.programs import Gradients, Strengths
from qsrr.model import Model
from qsrr.prediction.samples import Sample
from qsrr.report.optimum import described, report_optimum
from qsrr.report.page import Report
from qsrr.report.simulation import report_simulation
from qsrr.tables.table import TableOptions
from qsrr.tracking.runs import Run
from qsrr.workflows.review import named_method_files
from qsrr.workflows.separation.method_lists import Listed
from qsrr.workflows.separation.optimize import find_optimum
from qsrr.workflows.separation.searching import Goal
from qsrr.workflows.separation.simulate import chosen_program, simulate_run

_NEXT = "next_run.toml"
_TABLES = ("program.csv", "peaks.csv", "robustness.csv", "ranking.csv", "next_run.csv")


@checked
def simulate(
    model: Model | str | Path,
    data: Data | None = None,
    *,
    method: MethodSource | None = None,
    gradient: Gradients | None = None,
    at: Strengths | None = None,
    fallback: Model | str | Path | None = None,
    t0: float | None = None,
    dwell: float | None = None,
    column: tuple[float, float] | None = None,
    porosity: float | None = None,
    flow: float | None = None,
    dwell_volume: float | None = None,
    plates: float | None = None,
    tailing: float | None = None,
    weight: Numbers | None = None,
    cap: bool = False,
    out: str | Path | None = None,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Result:
    """Predict a mixture's chromatogram under a `method` or `gradient`, or `at` one composition.

    `data` may be left out for a model from `fit`, which knows its own compounds. The keywords are
    the flags of ``qsrr simulate``; `column` is (length, diameter) in mm. The result's table has a
    row for each peak.
    """
    named = named_method_files(out and data, table_options).values()
    folder = report_folder(out, ("peaks.csv", METHOD, INSTRUMENT), data, method, gradient, *named)
    model = as_model(model, fallback)
    given = choose_method(
        method,
        t0=t0,
        dwell=dwell,
        dwell_volume=dwell_volume,
        flow=flow,
        column=_sizes(column),
        porosity=porosity,
        plates=plates,
        tailing=tailing,
        knows_porosity=model.source.can.any_method,
        has_own_program=at is not None or bool(gradient),
    )
    weights = weights_with(weight, cap)
    keeps_program = at is None and not gradient
    sample = _sample(model, data, given, table_options, resources, keeps_program)
    result = simulate_run(sample, chosen_program(sample, gradient, at), weights)
    report = report_simulation(result)
    tell(report.remarks)
    if folder is not None:
        files = report_files(report, "chromatogram.html") | method_file(result.method)
        write_with_method(_chromatograms(report) | files, folder)
    summary: dict[str, Any] = {"program": str(result.program), "folder": folder}
    summary["peaks"] = result.peaks
    if critical := result.critical:
        summary |= {
            "critical_pair": critical.names,
            "critical_resolution": critical.resolution,
            "chance": critical.chance,
            "scores": result.scores,
        }
    return Result(result.peaks, summary | _entries(result.method), report, result.method)


@checked
def optimize(
    model: Model | str | Path,
    data: Data | None = None,
    *,
    method: MethodSource | None = None,
    objective: str = ROBUST,
    resolution: float = 1.5,
    segments: int | None = None,
    max_time: float = 30.0,
    min_strength: float | str | None = None,
    max_strength: float | str | None = None,
    max_slope: float | None = None,
    vary: Mapping[str, Any] | None = None,
    candidates: Listed | Sequence[Listed] | None = None,
    maps: str | Sequence[str] | None = None,
    scenarios: int | None = None,
    seed: int = 0,
    fallback: Model | str | Path | None = None,
    t0: float | None = None,
    dwell: float | None = None,
    column: tuple[float, float] | None = None,
    porosity: float | None = None,
    flow: float | None = None,
    dwell_volume: float | None = None,
    plates: float | None = None,
    tailing: float | None = None,
    weight: Numbers | None = None,
    cap: bool = False,
    out: str | Path | None = None,
    experiment: str | None = None,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Result:
    """Find the best method for a mixture, and the run to make next.

    The keywords are the flags of ``qsrr optimize``. For example, ``vary={"ph": (2.5, 7),
    "modifier": ["acetonitrile", "methanol"]}`` searches over these as well as the program. Name
    an `experiment` to record the search in MLflow.

    The result's `method` is the best one. Its table is the program: in %B, as it is typed into the
    instrument, if you gave a `method`, and otherwise in the model's own unit. With `candidates`,
    the table is their ranking.
    """
    listed = [] if candidates is None else candidates
    listed = [listed] if isinstance(listed, Listed) else listed
    listed = [
        path
        for one in listed
        for path in (matching_files(one) if isinstance(one, str | Path) else [one])
    ]
    started = time.time()
    named = named_method_files(out and data, table_options).values()
    folder = report_folder(out, (*_TABLES, _NEXT, METHOD, INSTRUMENT), data, method, listed, *named)
    model = as_model(model, fallback)
    given = choose_method(
        method,
        t0=t0,
        dwell=dwell,
        dwell_volume=dwell_volume,
        flow=flow,
        column=_sizes(column),
        porosity=porosity,
        plates=plates,
        tailing=tailing,
        knows_porosity=model.source.can.any_method,
    )
    goal = Goal(
        objective=objective,
        resolution=resolution,
        segments=segments,
        max_time=max_time,
        min_strength=min_strength,
        max_strength=max_strength,
        max_slope=max_slope,
        scenarios=scenarios,
        seed=seed,
    )
    weights = weights_with(weight, cap, r_goal=resolution)
    sample = _sample(model, data, given, table_options, resources)
    best = find_optimum(sample, goal, weights, vary, as_list(maps), listed)
    report = report_optimum(best)
    tell(report.remarks)
    metrics = {
        "critical_resolution": best.critical.resolution,
        "last_peak_min": best.last_peak_min,
        "chance": math.nan if best.critical.chance is None else best.critical.chance,
        "worst_case_resolution": float(best.robustness["critical_resolution"].min()),
    }
    run_id = None
    if folder is not None or experiment is not None:
        files = report_files(report) | method_file(best.method)
        files |= {_NEXT: method_file(best.next_method)[METHOD]} if best.next_method else {}
        if folder is not None:
            write_with_method(files | _chromatograms(report), folder)
        found = {
            "program": str(best.program),
            "compounds": len(sample.names),
            "scenarios": goal.draws_for(sample),
        }
        params = vars(goal) | vars(best.sample.system) | found
        run = Run(f"optimize {objective}", "optimize", params, metrics, started=started)
        run_id = record_with(run, report, files, experiment)
    summary: dict[str, Any] = {
        "program": str(best.program),
        **{name: None if math.isnan(value) else value for name, value in metrics.items()},
        "critical_pair": best.critical.names,
        "conditions": described(best.sample, best.program),
        "next_run": {
            "reason": best.reason,
            "name": best.next_run.candidate.name,
            "chance": best.next_run.chance,
            **described(*best.next_run.candidate[1:]),
            "method": best.next_method and best.next_method.entries(),
        },
        "best_candidate": best.winner,
        "ranking": report.tables.get("ranking"),
        "inseparable": [" and ".join(pair) for pair in best.inseparable],
        "peaks": best.peaks,
        "robustness": best.robustness,
        "folder": folder,
        "run_id": run_id,
        **_entries(best.method),
    }
    table = report.tables["instrument" if method is not None and best.method else "program"]
    if best.varied:
        table = table.assign(**{name: summary["conditions"][name] for name in best.varied})
    table = report.tables.get("ranking", table)
    return Result(table, summary, report, best.method)


def _sizes(column: tuple[float, float] | None) -> tuple[float, float] | None:
    """Catalogues give length and diameter in either order."""
    return None if column is None else (max(column), min(column))


def _sample(
    model: Model,
    data: Data | None,
    given: Method,
    options: TableOptions | None,
    resources: Resources | None,
    keeps_program: bool = False,
) -> Sample:
    options, resources = options or TableOptions(), resources or Resources()
    return Sample(model.source, data, given, options, resources, keeps_program)


def _chromatograms(report: Report) -> dict[str, bytes]:
    page = report.page
    return {
        "chromatogram.png": page.plots["chromatogram"],
        "chromatogram.svg": page.figures["chromatogram"].rendered("svg"),
    }


def _entries(method: Method | None) -> dict[str, Any]:
    return {"method": method and method.entries(), "instrument": method and method.table()}
