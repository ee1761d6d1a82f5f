"""The report of the best program."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from qsrr.elution.programs import Program
from qsrr.elution.robust import ROBUST
from qsrr.feedback import some_of
from qsrr.method.factors import PH, NumericFactor, chemical_factors, factor_of, factors_of
from qsrr.prediction.samples import Sample
from qsrr.report.method import add_instrument_table, instrument_table
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.report.separation import resolution_map, trade_off
from qsrr.report.simulation import add_chromatogram, describe_chance, left_out_of, remarks_on_peaks
from qsrr.workflows.separation.maps import END, LENGTH, START
from qsrr.workflows.separation.next_run import SEPARATES, Prospect
from qsrr.workflows.separation.optimize import Optimum


def report_optimum(best: Optimum) -> Report:
    sample, program = best.sample, best.program
    points = pd.DataFrame(
        {"gradient": "optimum", "time_min": program.times, sample.axis.name: program.strengths}
    )
    about = [*remarks_on_peaks(best.peaks), *_on_the_method(best), _on_next_run(best)]
    ranking = {"ranking": _ranking(best.ranked)} if best.ranked else {}

    def draw() -> Page:
        page = Page("Optimised separation")
        page.say([_verdict(best), *_on_pairs(best, "; ".join), *left_out_of(sample), *about])
        add_chromatogram(page, sample, program)
        if ranking:
            page.heading("The candidates")
            page.table(ranking["ranking"])
        if best.method:
            add_instrument_table(page, best.method)
        page.heading(f"The program as {sample.axis.name}")
        page.table(points.drop(columns="gradient"))
        page.heading("Peaks")
        page.table(best.peaks.drop(columns=["standard_smiles", "changes"]))
        _add_alternatives(page, best)
        if best.critical.chance is not None:
            page.heading("Robustness")
            page.table(best.robustness)
        return page

    tables = {"program": points, "peaks": best.peaks, "robustness": best.robustness}
    tables |= ranking | {"next_run": _next_table(best)}
    remarks = [_verdict(best), *_on_pairs(best, some_of), *about]
    return Report(remarks, tables | instrument_table(best.method), draw)


def _verdict(best: Optimum) -> Remark:
    critical, aim = best.critical, f"{best.goal.resolution:g}"
    winner = f"The best candidate is '{best.winner}'. " if best.winner else ""
    return Remark(
        f"{winner}Program {_worded(best.sample, best.program)}: the last peak is at"
        f" {best.last_peak_min:.2f} min, and the"
        f" critical pair is {' and '.join(critical.names)}, Rs {critical.resolution:.2f}. "
        + describe_chance(critical.chance, aim, best.sample.is_measured)
    )


def _on_pairs(best: Optimum, listed: Callable[[list[str]], str]) -> Iterator[Remark]:
    names, goal = best.peaks["name"], best.goal.resolution
    neighbours = zip(names, names[1:], best.peaks["resolution"][1:], strict=False)
    unresolved = [(a, b) for a, b, rs in neighbours if rs < goal and (a, b) not in best.inseparable]
    hopeless = "No program within the limits was found to separate"
    hopeless += " under these conditions" * bool(best.varied)
    too_close = f"Below Rs {goal:g} in this program"
    for pairs, heading in ((best.inseparable, hopeless), (unresolved, too_close)):
        if pairs:
            yield caution(f"{heading}: {listed([' and '.join(pair) for pair in pairs])}.")


def _on_the_method(best: Optimum) -> Iterator[Remark]:
    given, limit = best.sample.setup.method, best.goal.max_time
    if best.last_peak_min > limit:
        yield caution(f"The last peak comes after the limit of {limit:g} min.")
    elif best.peaks["pred_rt_min_hi"].max() > limit:
        yield Remark(f"The last peak may come after the limit of {limit:g} min.")
    if given.program and given.program.flows and not best.ranked:
        yield Remark(
            f"The method's flow varies; the search kept its starting flow,"
            f" {given.flow_ml_min:g} mL/min."
        )
    if PH.key in best.varied and not given.a.additives:
        yield Remark(f"Choose a buffer for pH {given.ph:g}, and check that the column stands it.")
    if best.keeps_wash:
        yield Remark(
            "The method's wash and re-equilibration follow the last peak, and return to the"
            " new start."
        )
    if best.method is None:
        yield Remark(
            "There is no method file, because this program cannot be written in %B. Give the"
            " eluents' concentrations in [a] and [b] of a --method."
        )


def map_labels(strength: str) -> dict[str, str]:
    """By its key, each thing that an axis of a resolution map can show."""
    labels = {one.key: one.label for one in chemical_factors() if isinstance(one, NumericFactor)}
    ends = {START: f"starting {strength}", END: f"final {strength}"}
    return labels | {LENGTH: "gradient time (min)"} | ends


def _add_alternatives(page: Page, best: Optimum) -> None:
    page.heading("Alternatives")
    labels, goal = map_labels(best.sample.axis.name), best.goal.resolution
    for number, grid in enumerate(best.maps()):
        page.figure(
            "_".join(["resolution_map", *grid.factors * bool(number)]),
            resolution_map(grid, [labels[one] for one in grid.factors], goal),
            f"All other settings are those of the best method. Hatched runs keep Rs"
            f" {goal:g} under each error in the table of robustness; blank ones take too long.",
        )
    if tried := best.trade_off:
        chart = trade_off(tried.times, tried.critical, tried.chosen, goal)
        is_mean = best.goal.objective != ROBUST and best.goal.draws_for(best.sample)
        averaged = " Resolution is averaged over the predictions' uncertainty." * bool(is_mean)
        page.figure(
            "trade_off", chart, f"Time against resolution, over all programs tried.{averaged}"
        )


def described(sample: Sample, program: Program) -> dict[str, Any]:
    """A run as the columns of a table of runs, with the factors that the model follows."""
    method, followed = sample.setup.method, sample.setup.can.factors
    own = {key: factor_of(key).value_in(method) for key in factors_of([method]) if key in followed}
    return {"gradient": str(program), **own}


def _worded(sample: Sample, program: Program) -> str:
    run = described(sample, program)
    return ", ".join([run.pop("gradient"), *(factor_of(key).worded(run[key]) for key in run)])


def _on_next_run(best: Optimum) -> Remark:
    if best.reason == SEPARATES:
        return Remark("Run this next. If it falls short, add its times to your runs and fit again.")
    run = _worded(*best.next_run.candidate[1:])
    if best.next_run.chance is None:
        return Remark(f"Make a scouting run, such as {run}, and give its times to `qsrr fit`.")
    return Remark(
        f"No run is likely to separate them yet. The most informative is {run}:"
        " run that next, add its times to your runs and fit again."
    )


def _ranking(ranked: list[Prospect]) -> pd.DataFrame:
    rows = [
        {"rank": rank, "name": one.candidate.name, **described(*one.candidate[1:])}
        | {
            "flow_ml_min": one.candidate.sample.setup.method.flow_ml_min,
            "chance": one.chance,
            "critical_resolution": one.resolution,
            "last_peak_min": one.last_peak_min,
        }
        | {"information_bits": one.information, "warning": one.candidate.sample.setup.doubt}
        for rank, one in enumerate(ranked, 1)
    ]
    return pd.DataFrame(rows).round(3)


def _next_table(best: Optimum) -> pd.DataFrame:
    """A row for each compound, to fill in and add to the runs."""
    _, sample, program = best.next_run.candidate
    system, flow = sample.system, sample.setup.method.flow_ml_min
    run = described(sample, program) | ({"flow_ml_min": flow} if flow else {})
    run |= {"t0_min": round(system.hold_up_time, 4), "dwell_min": round(system.dwell_time, 4)}
    expected = sample.peaks(program, sample.system).times.round(3)
    seen = zip(sample.names, sample.compounds.take(sample.rows).smiles, strict=True)
    table = pd.DataFrame([*seen, *sample.unseen], columns=["name", "smiles"])
    table = table if any(table["smiles"]) else table.drop(columns="smiles")
    return table.assign(**run, rt_min=np.nan, expected=pd.Series(expected)).sort_values("expected")
