"""The report of laws that were fitted to scouting runs."""

from functools import partial

import numpy as np
import pandas as pd

from qsrr.elution.laws import LN10
from qsrr.feedback import some_of
from qsrr.method.description import Method
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution, worded_mae
from qsrr.report.separation import FittedCurve, fitted_laws
from qsrr.sources.estimates import LawGroup
from qsrr.sources.fitted.fitting import CompoundFit
from qsrr.sources.fitted.least_squares import USUAL_SCATTER
from qsrr.units import Axis
from qsrr.workflows.modelling.fit import Scouting

_MOST_CURVES_DRAWN = 100
_MOST_MISFITS_SAID = 5


def report_scouting(result: Scouting, source: str) -> Report:
    fits, remarks = result.fits, []
    if failed := [f"{one.compound.name}: {one.compound.fault}" for one in fits if not one.chosen]:
        remarks.append(caution(f"No law for {len(failed)} compound(s): {some_of(failed, 3)}."))
    if weak := [one.compound.name for one in fits if one.compound.doubt and not one.misfit]:
        remarks.append(caution(f"The runs determine these laws only weakly: {some_of(weak)}."))
    if any(one.misfit for one in fits):
        remarks.append(caution(f"{source}: {_worded_misfits(fits)}"))
    summary = _summary(result.errors, result.left_out, result.with_law)
    tables = {
        "laws": _law_table(fits),
        "refused": result.refused,
        "replicates": result.replicates,
        "left_out": result.left_out,
    }
    draw = partial(_page, source, fits, result.source.method, result.axis, summary, tables)
    return Report([*remarks, Remark(summary)], tables, draw)


def _worded_misfits(fits: list[CompoundFit]) -> str:
    each = [f"{one.compound.name}: {one.compound.doubt}." for one in fits if one.misfit]
    more = " The table of laws has the rest." if len(each) > _MOST_MISFITS_SAID else ""
    return (
        f"{len(each)} compound(s) have a run that does not fit; it is kept, so check it. "
        f"{' '.join(each[:_MOST_MISFITS_SAID])}{more}"
    )


def _summary(errors: dict[str, float], left_out: pd.DataFrame, compounds: int) -> str:
    if not errors:
        return (
            "No compound has a run to spare, so the error of these laws is not known, and their"
            f" intervals assume {USUAL_SCATTER:.0%} scatter in k. One more run would test them."
        )
    text = (
        f"Left out in turn, {len(left_out)} run(s) are predicted with an MAE of"
        f" {worded_mae(errors, 'loo', 'log k')}. With all runs fitted, expect"
        f" {worded_mae(errors, 'expected', 'log k')} between the measured runs; noisy runs give"
        " nearer the first figure, and runs beyond the measured ones more."
    )
    if untested := compounds - left_out["name"].nunique():
        text += f" For {untested} compound(s) with no run to spare, the error is not known."
    return text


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
    log_k = (
        group.law.ln_k(met[:, None])[:, 0] + runs.observed - runs.predicted(group.law)[0]
    ) / LN10
    suspect = one.misfit.runs if one.misfit else []
    return FittedCurve(one.compound.name, x, line, met, log_k, len(runs.strengths), suspect)


def _page(
    source: str,
    fits: list[CompoundFit],
    method: Method,
    axis: Axis,
    summary: str,
    tables: dict[str, pd.DataFrame],
) -> Page:
    page, laws = Page(f"Retention laws: {source}"), tables["laws"]
    page.text(summary)
    if any(one.runs.programs for one in fits):
        page.text(f"Saved: t0 {method.hold_up_time:g} min, dwell time {method.dwell_time:g} min.")
    if any(one.misfit for one in fits):
        page.warning(_worded_misfits(fits))
    drawn = sorted(fits, key=lambda one: one.misfit is None)[:_MOST_CURVES_DRAWN]
    curves = [_curve(one, one.compound.group) for one in drawn if one.compound.group]
    page.figure(
        "laws",
        fitted_laws(curves, axis.name, axis.is_logarithmic),
        "Each law over the strengths that its runs met. Dots are isocratic runs, triangles are"
        " gradient runs at the strength of elution, and rings mark runs that do not fit.",
    )
    compared = [column for column in laws if str(column).startswith("q2_")]
    page.table(laws.drop(columns=compared))
    page.heading("Leave-one-out Q² of each law")
    page.text(
        "A blank means that the law could not be fitted, or that no run was left to test it on."
    )
    page.table(laws[["name", *compared]].rename(columns=lambda name: name.removeprefix("q2_")))
    for heading, name in (("Runs left out", "left_out"), ("Replicates", "replicates")):
        if len(tables[name]):
            page.heading(heading)
            page.table(tables[name])
    page.refused(tables["refused"])
    return page
