"""Single charts for the smaller jobs."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from qsrr.arrays import Floats
from qsrr.elution.surfaces import Surface
from qsrr.report.drawing import BLUE, GREY, ORANGE, new_axes, plain


def ranking_chart(ranking: pd.DataFrame) -> Axes:
    axes = new_axes("cross-validated RMSEP above the best", "", 8, 1.4 + 0.4 * len(ranking))
    places = np.arange(len(ranking))[::-1]
    axes.hlines(places, ranking["difference_lo"], ranking["difference_hi"], color=BLUE)
    axes.plot(ranking["difference"], places, "o", color=BLUE)
    axes.axvline(0, color=GREY, linewidth=1)
    labels = ranking["model"] + " on " + ranking["descriptors"]
    axes.set_yticks(places, [plain(label) for label in labels])
    axes.set_ylim(-0.6, len(ranking) - 0.4)
    return axes


def cost_chart(
    cheapest: tuple[Floats, Floats],
    single: dict[str, tuple[Floats, Floats]],
    chosen: tuple[float, float],
) -> Axes:
    axes = new_axes("elution strength φ′", "cost (USD per litre)", 6.4, 4.4)
    for name, line in single.items():
        axes.plot(*line, linewidth=1, linestyle="--", label=plain(f"{name} in water"))
    axes.plot(*cheapest, color="black", linewidth=2, label="cheapest allowed mixture")
    axes.plot(*chosen, "o", color=ORANGE, label="chosen")
    axes.legend(frameon=False)
    return axes


def program_chart(table: pd.DataFrame) -> Axes:
    """%B and flow against time, from an instrument table."""
    if len(table) == 1:  # an isocratic run has no end
        table = pd.concat([table, table.assign(time_min=1.0)])
    axes = new_axes("time (min)", "%B", 5.2, 3.2)
    axes.plot(table["time_min"], table["percent_b"], ".-", color=BLUE, clip_on=False)
    axes.set(ylim=(0, 100), xlim=(0, None))
    axes.yaxis.label.set_color(BLUE)
    if table["flow_ml_min"].notna().all():
        twin = axes.twinx()
        twin.plot(table["time_min"], table["flow_ml_min"], "--", color=ORANGE, linewidth=1)
        twin.set_ylim(0, 1.3 * table["flow_ml_min"].max())
        twin.set_ylabel("flow (mL/min)", color=ORANGE)
        twin.spines["top"].set_visible(False)
    return axes


def contour_chart(
    surface: Surface,
    settings: Floats,
    best: Floats,
    pair: tuple[int, int],
    factors: list[str],
    response: str,
) -> Axes:
    """Two factors, with the others at the optimum; blank beyond the region studied."""
    first, second = pair
    spans = [np.linspace(settings[:, i].min(), settings[:, i].max(), 120) for i in pair]
    grid = np.tile(best, (120, 120, 1))
    grid[..., first], grid[..., second] = np.meshgrid(*spans)
    values = np.ma.masked_where(surface.distance_inside(grid) < -0.02, surface.predict(grid))
    axes = new_axes(factors[first], factors[second])
    axes.figure.colorbar(axes.contourf(*spans, values, levels=12), ax=axes, label=plain(response))
    axes.plot(settings[:, first], settings[:, second], ".", color="black", clip_on=False)
    axes.plot(
        best[first],
        best[second],
        "*",
        color=ORANGE,
        markersize=14,
        markeredgecolor="white",
        clip_on=False,
    )
    return axes
