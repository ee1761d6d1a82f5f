"""The report of the generalized-charges model."""

from functools import partial

import numpy as np
import pandas as pd

from qsrr.feedback import some_of
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.theory.charges import Constants, modifier_charge
from qsrr.workflows.theory.apriori import Theory


def report_theory(theory: Theory, with_details: bool) -> Report:
    model, fit, remarks = theory.source, theory.fit, []
    constants = model.constants
    if fit is None and constants.capacity == Constants().capacity:
        remarks.append(
            Remark(
                f"capacity = {constants.capacity:g} is the published value for one column, and may"
                " not suit yours; --fit or --constant changes it."
            )
        )
    if with_details:
        charge = modifier_charge(model.modifier)
        remarks.append(
            Remark(
                f"{model.modifier}: Q {charge.q:.6g}, g {charge.g:.6g}, G"
                f" {charge.big_g(constants):.6g}, B {charge.b(constants):.6g}, κ"
                f" {np.exp(charge.ln_kappa(constants)):.6g}."
            )
        )
    if fit and fit.outside_theory:
        remarks.append(
            caution(f"Fitting to compounds outside the theory: {some_of(fit.outside_theory)}.")
        )
    if fit:
        remarks.append(
            Remark(
                f"Fitted capacity {constants.capacity:.4g} and surface_energy"
                f" {constants.surface_energy:.4g}. Predicted from the others, a compound has an"
                f" RMSEP of {model.error_inside:.3f} in log k."
            )
        )
    return Report(remarks, {}, partial(_page, theory, remarks))


def with_predictions(report: Report, predictions: pd.DataFrame) -> Report:
    def draw() -> Page:
        page = report.draw()
        page.heading("Predictions")
        page.table(predictions)
        return page

    return Report(report.remarks, {"predictions": predictions}, draw)


def _page(theory: Theory, remarks: list[Remark]) -> Page:
    from qsrr.report.accuracy import add_agreement  # a plain prediction needs no matplotlib

    page = Page(f"Generalized charges in {theory.source.modifier}")
    page.text(
        "The theory ignores polar interactions, so polar and ionisable compounds are flagged."
    )
    page.say(remarks)
    if theory.fit:
        add_agreement(page, {"left out": theory.fit.left_out}, "log k")
        page.refused(theory.fit.refused)
    page.heading("Constants")
    page.table(pd.DataFrame([vars(theory.source.constants)]))
    return page
