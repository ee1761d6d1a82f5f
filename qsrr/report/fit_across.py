"""The report of reversed-phase laws that were fitted across conditions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from qsrr.arrays import Floats
from qsrr.elution.catalogue import LAWS
from qsrr.elution.laws import LN10, Law
from qsrr.feedback import counted, some_of
from qsrr.method.factors import factor_of
from qsrr.report.drawing import BLUE, GREY, ORANGE, new_axes, plain
from qsrr.report.fit import outlier_warnings, report_fit
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.report.separation import FittedCurve, fitted_laws
from qsrr.sources.across_conditions import shift
from qsrr.sources.across_conditions.conditions import conditions_in
from qsrr.sources.across_conditions.model import AcrossConditionsModel
from qsrr.sources.across_conditions.prior import PH
from qsrr.workflows.modelling.fit_across import FittedAcross

_MOST_CURVES = 40
_MOST_RUN_LABELS = 30
# For each of a shift's numbers: the least that is worth saying, and the words for either sign.
_DIFFERENCES = {
    shift.SLOPE: (0.15, "log k falls {} steeply with %B", "more", "less"),
    shift.CURVATURE: (0.5, "log k against %B is {} curved", "more", "less"),
    shift.IN_METHANOL: (0.2, "methanol is a {} eluent", "weaker", "stronger"),
    shift.WITH_HEAT: (0.05, "heat shortens retention {}", "less", "more"),
    shift.ANION: (0.2, "ionised acids are retained {}", "more", "less"),
    shift.CATION: (0.2, "protonated bases are retained {}", "more", "less"),
}


def report_fit_across(result: FittedAcross) -> Report:
    residuals = result.residuals.drop(columns=["measured_logk", "error_logk"])
    tables = {"laws": _law_table(result), "residuals": residuals}

    def add_figures(page: Page) -> None:
        said = "Each time as fitted, and as the other runs predict it. Crosses count less."
        page.figure("residuals", _residual_chart(residuals), said)
        said = "Each model under the usual conditions, which the table's parameters are for."
        page.figure("laws", _law_chart(result), said)
        if len(result.source.measured.get("ph", ())) > 1:
            said = "Retention against pH, at φ = 0.3. Grey lines mark the runs' pH."
            page.figure("ph", _ph_chart(result), said)
        page.table(tables["laws"].filter(regex="^(?!q2_)"))
        page.heading("Residuals")
        page.table(residuals.sort_values("counts_less", ascending=False, kind="stable"))

    return report_fit(
        result, [*_remarks(result, tables["laws"])], tables, add_figures, "what is usual for drugs"
    )


def _remarks(result: FittedAcross, laws: pd.DataFrame) -> Iterator[Remark]:
    model, count, source = result.source, len(result.source.compounds), result.scouting.table.source
    by_rp = f", and what rp predicts from {counted(result.with_structure, 'structure')}"
    yield Remark(
        "The runs are taken as reversed-phase. So the fit starts from a prior: how small molecules"
        f" usually behave{by_rp * bool(result.with_structure)}. --law fits the runs alone."
    )
    if differences := _differences(model):
        yield Remark(
            f"Together, the compounds show how these runs differ from the prior's: {differences}."
            " The cause may be the column, the kind of compound, or a wrong dwell time. The models"
            " allow for it."
        )
    if fixed := [factor_of(key).name for key, values in model.measured.items() if len(values) == 1]:
        yield Remark(
            f"The runs never vary these: {', '.join(fixed)}. The effect of a change there is what"
            " is usual, and not measured."
        )
    if "modifier" not in model.measured:
        yield Remark("No modifier is named, so log k curves with %B as is usual in acetonitrile.")
    if result.bad_runs:
        yield caution(
            f"{source}: the run {some_of([repr(one) for one in result.bad_runs])} does not fit the"
            " others as a whole, and counts less. Check its program, eluent and dwell time."
        )
    if (contradicted := sum("contradict" in one.doubt for one in model.compounds)) > max(
        2, count / 2
    ):
        yield caution(
            f"{source}: the runs contradict each other for {contradicted} of {count} compounds."
            " Check that each run has its own program and conditions, and the times' unit. For"
            " peptides and other large molecules, give --law lss."
        )
    else:
        yield from outlier_warnings(laws, source)


def _differences(model: AcrossConditionsModel) -> str:
    """Those that are beyond twice their error, and large enough to matter."""
    mean, errors = model.shift.mean, np.linalg.norm(model.shift.root, axis=1)
    return "; ".join(
        words.format(more if mean[place] > 0 else less)
        for place, (least, words, more, less) in _DIFFERENCES.items()
        if abs(mean[place]) > max(least, 2 * errors[place])
    )


def _usual_laws(result: FittedAcross) -> Law:
    model = result.source
    usual = model.in_own_buffers(conditions_in(model.method))[None]
    each = [model.shapes_of(number, usual)[0] for number in range(len(model.compounds))]
    return model.group_of(np.arange(len(each)), each, model.spread).law


def _law_table(result: FittedAcross) -> pd.DataFrame:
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


def _curves(result: FittedAcross, label: str, x: Floats, log_k: Floats) -> Axes:
    none, names = np.zeros(0), (one.name for one in result.source.compounds)
    curves = [
        FittedCurve(name, x, own, none, none, 0, [])
        for name, own in zip(names, log_k, strict=False)
    ]
    return fitted_laws(curves, label, logarithmic=False)


def _law_chart(result: FittedAcross) -> Axes:
    axis = result.scouting.axis
    x = (
        np.linspace(axis.low, axis.high, 100)
        if axis.high > axis.low
        else np.linspace(0, axis.ceiling, 100)
    )
    return _curves(
        result, axis.name, x, _usual_laws(result).ln_k(x[:, None]).T[:_MOST_CURVES] / LN10
    )


def _ph_chart(result: FittedAcross) -> Axes:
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
