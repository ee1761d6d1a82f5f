"""Words for planned runs and their scores, and the report of their surface."""

from collections.abc import Iterator
from itertools import combinations

import pandas as pd

from qsrr.feedback import counted, some_of
from qsrr.prediction.table import OK
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.workflows.chromatograms.score import Scores
from qsrr.workflows.experiments.plan import Design
from qsrr.workflows.experiments.surface import SurfaceFit

_WEAK_Q2 = 0.5


def remarks_on_design(design: Design) -> Iterator[Remark]:
    if design.below_zero:
        names = ", ".join(design.below_zero)
        yield caution(f"Axial runs take {names} below zero; narrow the range or lower --alpha.")


def remarks_on_scores(scores: Scores) -> Iterator[Remark]:
    if scores.lacks_hold_up_time:
        yield Remark("The response function duarte needs the hold-up time: give --t0.")
    runs = zip(scores.runs["run"], scores.runs["status"], strict=True)
    if faults := [f"{name}, {status}" for name, status in runs if status != OK]:
        yield caution(f"{counted(len(faults), 'run')} could not be scored: {some_of(faults, 3)}.")


def report_surface(fit: SurfaceFit) -> Report:
    surface, factors = fit.surface, fit.factors
    place = (
        "on the edge of the region studied; a better one may lie beyond"
        if fit.is_on_edge
        else "inside the region studied"
    )
    remarks = [
        Remark(
            f"The quadratic surface has R² {surface.r2:.3f} and leave-one-out Q² {surface.q2:.3f}."
            f" Its best point is {place}."
        )
    ]
    if not surface.q2 > _WEAK_Q2:
        remarks.append(
            caution("The surface predicts left-out runs poorly: confirm its optimum with a run.")
        )
    optimum = pd.DataFrame(
        [[*fit.best, float(surface.predict(fit.best))]], columns=[*factors, f"pred_{fit.response}"]
    ).round(4)
    names = [" × ".join(factors[index] for index in term) or "constant" for term in surface.terms]
    terms = pd.DataFrame(
        {
            "term": names,
            "coefficient": surface.coefficients,
            "standard_error": surface.standard_errors,
        }
    )

    def draw() -> Page:
        from qsrr.report.charts import contour_chart  # plans and scores need no matplotlib

        page = Page(f"Response surface of {fit.response}")
        page.say(remarks)
        page.table(optimum)
        for pair in combinations(range(len(factors)), 2):
            page.figure(
                f"contour_{pair[0] + 1}_{pair[1] + 1}",
                contour_chart(surface, fit.settings, fit.best, pair, factors, fit.response),
                "Other factors are at the optimum (star); dots are runs.",
            )
        page.heading("Coefficients, with each factor scaled to span −1 to 1")
        page.table(terms)
        return page

    return Report(remarks, {"optimum": optimum, "coefficients": terms}, draw)
