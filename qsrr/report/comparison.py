"""The report of a comparison."""

import numpy as np
import pandas as pd

from qsrr.report.charts import ranking_chart
from qsrr.report.page import Page, Report
from qsrr.workflows.modelling.compare import Comparison


def report_comparison(comparison: Comparison, source: str) -> Report:
    is_worse = comparison.ranking["difference_lo"][1:] > 0
    verdicts = ["best", *np.where(is_worse, "worse", "not clearly worse").tolist()]
    ranking = comparison.ranking.assign(verdict=verdicts).round(4)

    def draw() -> Page:
        page = Page(f"Comparison on {source}")
        page.table(ranking)
        caption = "Bars are 95 % confidence intervals of the paired difference from the best."
        page.figure("ranking", ranking_chart(ranking), caption)
        return page

    predictions = pd.concat(
        one.tables["cv"].assign(rank=rank) for rank, one in enumerate(comparison.studies, 1)
    )
    return Report([], {"ranking": ranking, "cv_predictions": predictions}, draw)
