"""The report of the cheapest eluent."""

import numpy as np
from matplotlib.axes import Axes

from qsrr.report.charts import cost_chart
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark
from qsrr.theory.eluents import WATER, Market, strength_of
from qsrr.workflows.theory.eluent import EluentChoice

_PLOT_POINTS = 80


def report_eluent(choice: EluentChoice) -> Report:
    remarks = [
        Remark("Equal strength is not equal selectivity: check the separation in the new eluent.")
    ]
    if choice.cheapest[WATER] < 0.01:
        remarks.append(
            Remark(
                "This mixture has no water and is rarely usable; to ask for at least 10 % water,"
                " give --bounds water=0.1:1."
            )
        )

    def draw() -> Page:
        page = Page("The cheapest eluent")
        page.say(remarks)
        page.table(choice.mixtures)
        chart = _chart(choice.market, (choice.strength, choice.cost))
        page.figure("cost", chart, "Cost against elution strength.")
        return page

    return Report(remarks, {"mixtures": choice.mixtures}, draw)


def _chart(market: Market, chosen: tuple[float, float]) -> Axes:
    strengths = np.linspace(*market.strength_range(), _PLOT_POINTS + 2)[1:-1]
    costs = np.array([market.cost(market.cheapest(strength)) for strength in strengths])
    single = {}
    for name in market.components[:-1]:
        mixtures = [{name: fraction} for fraction in np.linspace(0, 1, _PLOT_POINTS)]
        points = np.array(
            [(strength_of(one, market.constants), market.cost(one)) for one in mixtures]
        )
        single[name] = points[:, 0], points[:, 1]
    return cost_chart((strengths, costs), single, chosen)
