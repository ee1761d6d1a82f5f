"""The report of a Koppel–Palm regression."""

from functools import partial

import numpy as np
import pandas as pd

from qsrr.method.capabilities import Capabilities
from qsrr.report.accuracy import add_agreement
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.sources.koppel_palm.model import term_of
from qsrr.theory.regression import Regression, Step
from qsrr.workflows.theory.koppel_palm import EquationFit

_HIGH_INFLATION = 10.0


def report_equation(result: EquationFit) -> Report:
    fit, history, target = result.steps[-1].fit, _step_table(result.steps), result.target
    steps = [
        Remark(
            f"{step['step']}: n {step['n']}, R {step['r']:.4f}, s {step['s']:.4f}, Q²"
            f" {step['q2']:.3f} ({step['q2_all']:.3f} with outliers)."
        )
        for step in history.to_dict("records")
    ]
    error = result.errors["loo_rmsep"]
    remarks = [Remark(f"Predicted from a fit without it, a compound has an RMSEP of {error:.3g}.")]
    inflation = zip(fit.terms, fit.inflation_factors, strict=True)
    if inflated := [term for term, factor in inflation if factor > _HIGH_INFLATION]:
        remarks.append(
            caution(
                f"{', '.join(inflated)}: nearly collinear with other terms, so read their"
                " coefficients with care."
            )
        )
    label = target_label(result.source.can, target)
    tables = {
        "coefficients": _coefficient_table(fit),
        "steps": history,
        "compounds": result.compounds,
    }
    draw = partial(_page, label, remarks, result.steps, history, result.compounds)
    return Report(steps + remarks, tables, draw)


def target_label(model: Capabilities, target: str) -> str:
    is_log = model.is_log_of_quantity or (model.quantity == "logk" and "log" not in target.lower())
    return f"log {target}" if is_log else target


def _step_table(steps: list[Step]) -> pd.DataFrame:
    rows = [(action, len(f.rows), f.r, f.s, f.f, f.q2, f.q2_all) for action, f in steps]
    return pd.DataFrame(rows, columns=["step", "n", "r", "s", "f", "q2", "q2_all"])


def _coefficient_table(fit: Regression) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "term": ["constant", *fit.terms],
            "coefficient": fit.coefficients,
            "standard_error": fit.standard_errors,
            "t": fit.t_values,
            "pair_correlation": [np.nan, *fit.pair_correlations],
            "variance_inflation": [np.nan, *fit.inflation_factors],
            "meaning": ["", *(term_of(term).meaning for term in fit.terms)],
        }
    ).map(lambda cell: float(f"{cell:.7g}") if isinstance(cell, float) else cell)


def _page(
    label: str,
    remarks: list[Remark],
    steps: list[Step],
    history: pd.DataFrame,
    listed: pd.DataFrame,
) -> Page:
    page, fit = Page(f"Koppel–Palm regression of {label}"), steps[-1].fit
    parts = (
        f"{'−' if a < 0 else '+'} {abs(a):.5g}·{t}"
        for a, t in zip(fit.coefficients[1:], fit.terms, strict=True)
    )
    page.text(f"{label} = {fit.coefficients[0]:.5g} {' '.join(parts)}")
    page.say(remarks)
    page.table(_coefficient_table(fit))
    page.heading("Step by step")
    page.text(
        "Q² is from leave-one-out predictions. The last column also counts the removed outliers."
    )
    page.table(history.set_axis(["step", "n", "R", "s", "F", "Q²", "Q² with outliers"], axis=1))
    sets = {
        "left out in turn": listed[listed["status"] == "ok"],
        "outliers": listed[listed["status"] == "outlier"],
    }
    add_agreement(page, {name: rows for name, rows in sets.items() if len(rows)}, label)
    if len(steps) > 1:
        page.heading("The first fit, with all terms")
        page.table(_coefficient_table(steps[0].fit))
    page.heading("Compounds, and where their properties came from")
    page.table(listed.drop(columns="smiles"))
    return page
