"""The report of a fit: what every fit says, and the part for models fitted to their runs alone."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from qsrr.elution.laws import LN10
from qsrr.feedback import counted, some_of
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution, worded_mae
from qsrr.report.separation import FittedCurve, fitted_laws
from qsrr.sources.estimates import LawGroup
from qsrr.sources.fitted.fitting import CompoundFit
from qsrr.sources.fitted.least_squares import USUAL_SCATTER
from qsrr.workflows.modelling.fit import Fitted, FittedAlone

_MOST_CURVES_DRAWN = 100
_MOST_SAID = 5


def report_fit(
    result: Fitted,
    remarks: list[Remark],
    tables: dict[str, pd.DataFrame],
    add_figures: Callable[[Page], None],
    assumed: str,
) -> Report:
    """`tables` has `laws` and any others; `assumed` is what untested intervals rest on."""
    laws, source = tables["laws"], result.scouting.table.source
    remarks = [*remarks, Remark(_errors(result, int((laws["law"] != "").sum()), assumed))]
    tables = tables | {"left_out": result.left_out, "replicates": result.replicates}

    def draw() -> Page:
        page = Page(f"Retention models: {source}")
        page.say(remarks)
        add_figures(page)
        page.replicates(result.replicates)
        page.refused(result.scouting.refused)
        return page

    return Report(remarks, tables | {"refused": result.scouting.refused}, draw)


def outlier_warnings(laws: pd.DataFrame, source: str) -> Iterator[Remark]:
    suspects = laws[laws["status"] == "suspect"]
    if each := list(suspects["name"] + ": " + suspects["warning"] + "."):
        more = " The table of retention models has the rest." * (len(each) > _MOST_SAID)
        yield caution(
            f"{source}: for {counted(len(each), 'compound')}, a run does not fit; it is kept, so"
            f" check it. {' '.join(each[:_MOST_SAID])}{more}"
        )


def _errors(result: Fitted, compounds: int, assumed: str) -> str:
    if not result.errors:
        return (
            "No compound has a run to spare, so the error of this fit is not known, and its"
            f" intervals assume {assumed}. One more run would test it."
        )
    text = (
        "Each left out in turn, the runs are predicted with a mean absolute error (MAE) of"
        f" {worded_mae(result.errors, 'loo', 'log k')}. With all runs fitted, expect"
        f" {worded_mae(result.errors, 'expected', 'log k')} between the measured runs; noisy runs"
        " give nearer the first figure, and runs beyond the measured ones more."
    )
    if untested := compounds - result.left_out["name"].nunique():
        text += (
            f" For {counted(untested, 'compound')} with no run to spare, the error is not known."
        )
    return text


def report_fit_alone(result: FittedAlone) -> Report:
    fits, remarks, laws = result.fits, [], _law_table(result.fits)
    if failed := [f"{one.compound.name}: {one.compound.fault}" for one in fits if not one.chosen]:
        remarks.append(
            caution(f"No model for {counted(len(failed), 'compound')}: {some_of(failed, 3)}.")
        )
    if weak := [one.compound.name for one in fits if one.compound.doubt and not one.misfit]:
        remarks.append(caution(f"The runs determine these models only weakly: {some_of(weak)}."))
    remarks += outlier_warnings(laws, result.scouting.table.source)
    add_figures = partial(_add_figures, result, laws)
    return report_fit(
        result, remarks, {"laws": laws}, add_figures, f"{USUAL_SCATTER:.0%} scatter in k"
    )


def _law_table(fits: list[CompoundFit]) -> pd.DataFrame:
    rows = []
    for one in fits:
        row = {
            "name": one.compound.name,
            "runs": len(one.runs),
            "law": "",
            "q2": np.nan,
            "parameters": "",
        }
        if chosen := one.chosen:
            names = chosen.law.parameter_names
            each = zip(names, chosen.law.parameters[0], chosen.standard_errors, strict=False)
            text = "; ".join(f"{name} = {value:.6g} ± {error:.2g}" for name, value, error in each)
            row |= {
                "law": chosen.law.name,
                "q2": chosen.q2,
                "parameters": text or "through the points",
            }
        status = one.compound.fault or ("suspect" if one.misfit else "ok")
        row |= {"status": status, "warning": one.compound.doubt}
        rows.append(row | {f"q2_{name}": other.q2 for name, other in one.compared.items()})
    return pd.DataFrame(rows).round(6)


def _curve(one: CompoundFit, group: LawGroup) -> FittedCurve:
    x, runs = np.linspace(group.low, group.high, 200), one.runs
    line = group.law.ln_k(x[:, None])[:, 0] / LN10
    met = runs.strengths_met[: len(runs)]
    # A gradient run measures no k, so it stands as far off the law as its time is.
    log_k = (group.law.ln_k(met[:, None])[:, 0] + runs.ln_k - runs.ln_k_by(group.law)[0]) / LN10
    suspect = one.misfit.runs if one.misfit else []
    return FittedCurve(one.compound.name, x, line, met, log_k, runs.is_isocratic.sum(), suspect)


def _add_figures(result: FittedAlone, laws: pd.DataFrame, page: Page) -> None:
    fits, method, axis = result.fits, result.source.method, result.scouting.axis
    if not result.scouting.runs.is_isocratic.all():
        page.text(f"Saved: t0 {method.hold_up_time:g} min, dwell time {method.dwell_time:g} min.")
    drawn = sorted(fits, key=lambda one: one.misfit is None)[:_MOST_CURVES_DRAWN]
    curves = [_curve(one, one.compound.group) for one in drawn if one.compound.group]
    page.figure(
        "laws",
        fitted_laws(curves, axis.name, axis.is_logarithmic),
        "Each compound's model over the range that its runs met. Dots are isocratic runs, triangles"
        " are gradient runs at the composition of elution, and rings mark runs that do not fit.",
    )
    compared = [column for column in laws if str(column).startswith("q2_")]
    page.table(laws.drop(columns=compared))
    page.heading("Leave-one-out Q² of each equation")
    page.text(
        "A blank means that the equation could not be fitted, or that no run was left to test it."
    )
    page.table(laws[["name", *compared]].rename(columns=lambda name: name.removeprefix("q2_")))
    if len(result.left_out):
        page.heading("Runs left out")
        page.table(result.left_out)
