"""The report of reversed-phase laws that were fitted across conditions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from qsrr.arrays import Floats
from qsrr.elution.catalogue import LAWS
from qsrr.elution.laws import LN10, Law
from qsrr.feedback import some_of
from qsrr.method.factors import chemical_factors
from qsrr.report.drawing import BLUE, GREY, ORANGE, new_axes, plain
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution, worded_mae
from qsrr.sources.across_conditions.conditions import conditions_in
from qsrr.sources.across_conditions.prior import PH
from qsrr.workflows.modelling.fit_across import Scouted

_NAMES = {factor.key: factor.name for factor in chemical_factors()}
_MOST_SAID, _MOST_CURVES, _MOST_RUN_LABELS = 5, 40, 30


def report_scouted(result: Scouted, source: str) -> Report:
    residuals, remarks = result.residuals, list(_remarks(result, source))
    left_out = residuals.dropna(subset="error_logk")
    left_out = left_out.assign(
        error_min=(left_out["left_out_min"] - left_out["measured_min"]).round(4)
    )
    tables = {
        "laws": _law_table(result),
        "residuals": residuals.drop(columns=["measured_logk", "error_logk"]),
        "left_out": left_out[["name", "run", "error_logk", "error_min"]],
        "refused": result.runs.refused,
        "replicates": result.replicates,
    }

    def draw() -> Page:
        page = Page(f"Retention laws: {source}")
        page.say(remarks)
        page.figure(
            "residuals",
            _residual_chart(residuals),
            "Each time as fitted, and as the compound's other runs predict it. Crosses count less.",
        )
        page.figure(
            "laws",
            _law_chart(result),
            "Each law under the usual conditions, which the table's parameters are for.",
        )
        if len(result.source.measured.get("ph", ())) > 1:
            page.figure(
                "ph",
                _ph_chart(result),
                "Retention against pH, at φ = 0.3. Grey lines mark the runs' pH.",
            )
        page.table(tables["laws"].filter(regex="^(?!q2_)"))
        page.heading("Residuals")
        page.table(tables["residuals"].sort_values("counts_less", ascending=False, kind="stable"))
        if len(result.replicates):
            page.heading("Replicates")
            page.table(result.replicates)
        page.refused(tables["refused"])
        return page

    return Report(remarks, tables, draw)


def _remarks(result: Scouted, source: str) -> Iterator[Remark]:
    model, count = result.source, len(result.source.compounds)
    origin = (
        f"rp for {result.with_structure} with a structure, and " if result.with_structure else ""
    )
    origin = "rp" if result.with_structure == count else f"{origin}compounds in general"
    yield Remark(
        f"The runs are taken as reversed-phase, with a prior from {origin}; --law fits a law to"
        " the runs alone."
    )
    if fixed := [_NAMES[name] for name, values in model.measured.items() if len(values) == 1]:
        yield Remark(
            f"The runs never vary these: {', '.join(fixed)}. A change there is predicted from"
            " the prior."
        )
    if "modifier" not in model.measured:
        yield Remark(
            "No modifier is named, so the laws have the curvature that is usual in acetonitrile."
        )
    if result.bad_runs:
        yield caution(
            f"{source}: the run {some_of([repr(one) for one in result.bad_runs])} does not fit the"
            " others as a whole, and counts"
            " less. Check its program, eluent and dwell time."
        )
    doubts = [f"{one.name}: {one.doubt}." for one in model.compounds if one.doubt]
    contradicted = sum("contradict" in one for one in doubts)
    if contradicted > max(2, count / 2):
        yield caution(
            f"{source}: the runs contradict each other for {contradicted} of {count} compounds."
            " Check"
            " that each run has its own program and conditions, and the times' unit. For peptides"
            " and other large molecules, give --law lss."
        )
    elif doubts:
        more = " The table of laws has the rest." if len(doubts) > _MOST_SAID else ""
        yield caution(
            f"{source}: {len(doubts)} compound(s) have a run that does not fit; check it."
            f" {' '.join(doubts[:_MOST_SAID])}{more}"
        )
    if result.errors:
        yield Remark(
            "Left out in turn, the runs are predicted with an MAE of"
            f" {worded_mae(result.errors, 'loo', 'log k')}."
            f" With all runs fitted, expect {worded_mae(result.errors, 'expected', 'log k')}"
            " between the measured runs."
        )
    else:
        yield Remark(
            "No compound has a run to spare, so the error of these laws is not known, and their"
            " intervals are the prior's."
        )


def _usual_laws(result: Scouted) -> Law:
    model = result.source
    usual = model.in_own_buffers(conditions_in(model.method))[None]
    each = [model.shapes_of(number, usual)[0] for number in range(len(model.compounds))]
    return model.group_of(np.arange(len(each)), each).law


def _law_table(result: Scouted) -> pd.DataFrame:
    laws, by_name = _usual_laws(result), result.residuals.groupby("name")
    rows = []
    for one, parameters in zip(result.source.compounds, laws.parameters, strict=True):
        own = by_name.get_group(one.name)
        each = zip(laws.parameter_names, parameters, strict=True)
        total = own["measured_logk"].var(ddof=0)
        rows.append(
            {
                "name": one.name,
                "runs": len(own),
                "law": laws.name,
                "q2": 1 - (own["error_logk"] ** 2).mean() / total
                if len(own) > 2 and total
                else np.nan,
                "parameters": "; ".join(f"{name} = {value:.6g}" for name, value in each),
                "status": "suspect" if one.doubt else "ok",
                "warning": one.doubt,
            }
        )
    # No other law is tried here, but programs may read the columns that any other fit has.
    return pd.DataFrame(rows).round(6).assign(**{f"q2_{name}": np.nan for name in LAWS})


def _residual_chart(residuals: pd.DataFrame) -> Axes:
    places, runs = pd.factorize(residuals["run"])
    axes = new_axes("predicted − measured time (%)", "", 8, min(1.6 + 0.3 * len(runs), 9))
    less = residuals["counts_less"].to_numpy()
    axes.plot(
        residuals["left_out_percent"],
        places + 0.15,
        "o",
        color=GREY,
        markersize=3,
        label="left out",
    )
    axes.plot(
        residuals["residual_percent"][~less],
        places[~less] - 0.15,
        "o",
        color=BLUE,
        markersize=3,
        label="fitted",
    )
    axes.plot(residuals["residual_percent"][less], places[less] - 0.15, "x", color=ORANGE)
    axes.axvline(0, color=GREY, linewidth=1)
    axes.set_xscale("symlog", linthresh=2)
    ticks = [-50, -10, -2, 0, 2, 10, 50]
    axes.set_xticks(ticks, map(str, ticks))
    if len(runs) <= _MOST_RUN_LABELS:
        axes.set_yticks(range(len(runs)), [plain(one, 50) for one in runs], fontsize=8)
    axes.set_ylim(len(runs) - 0.5, -0.5)
    axes.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return axes


def _curves(result: Scouted, label: str, x: Floats, log_k: Floats) -> Axes:
    axes = new_axes(label, "log k", 8, 4.8)
    for number, (one, own) in enumerate(zip(result.source.compounds, log_k, strict=False)):
        axes.plot(
            x,
            own,
            ("-", "--", ":", "-.")[number // 10 % 4],
            linewidth=1,
            label=" " + plain(one.name, 24),
        )
    axes.legend(
        frameon=False,
        fontsize=7,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        ncols=1 + len(log_k) // 25,
    )
    return axes


def _law_chart(result: Scouted) -> Axes:
    axis = result.runs.axis
    x = (
        np.linspace(axis.low, axis.high, 100)
        if axis.high > axis.low
        else np.linspace(0, axis.ceiling, 100)
    )
    return _curves(
        result, axis.name, x, _usual_laws(result).ln_k(x[:, None]).T[:_MOST_CURVES] / LN10
    )


def _ph_chart(result: Scouted) -> Axes:
    model, measured = result.source, result.source.measured["ph"]
    conditions = np.tile(conditions_in(model.method), (60, 1))
    conditions[:, PH] = np.linspace(min(measured), max(measured), 60)
    conditions = model.in_own_buffers(conditions)
    numbers = range(min(len(model.compounds), _MOST_CURVES))
    ln_k = np.array([[one.centre[0] for one in model.shapes_of(n, conditions)] for n in numbers])
    axes = _curves(result, "pH", conditions[:, PH], ln_k / LN10)
    for ph in measured:
        axes.axvline(ph, color=GREY, linewidth=0.5)
    return axes
