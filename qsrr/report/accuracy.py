"""Plots of predictions against measurements."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from qsrr.arrays import Floats
from qsrr.report.drawing import BLUE, GREY, ORANGE, new_axes, plain
from qsrr.report.page import Page
from qsrr.structures.depiction import structure_svg

LABELS = {"logk": "log k", "rt_min": "retention time (min)", "ri": "retention index"}
_WORST_DRAWN = 8
_MOST_LABELLED = 4


def _scatter(
    axes: Axes, x: "pd.Series[float]", y: "pd.Series[float]", colour: str, label: str
) -> None:
    size = 22 if len(x) < 300 else 9 if len(x) < 5000 else 2
    axes.scatter(x, y, s=size, color=colour, alpha=0.65, linewidths=0, label=label)


def add_agreement(page: Page, tables: dict[str, pd.DataFrame], label: str) -> None:
    """Predicted against measured, and the residuals, for one or two sets of predictions."""
    parity = new_axes(f"measured {label}", f"predicted {label}")
    residuals = new_axes(f"predicted {label}", "predicted − measured")
    for (name, table), colour in zip(tables.items(), (BLUE, ORANGE), strict=False):
        _scatter(parity, table["measured"], table["predicted"], colour, name)
        _scatter(
            residuals, table["predicted"], table["predicted"] - table["measured"], colour, name
        )
    middle = float(np.mean(parity.get_xlim()))
    parity.axline((middle, middle), slope=1, color=GREY, linewidth=1)
    parity.legend(frameon=False)
    residuals.axhline(0, color=GREY, linewidth=1)
    page.figure(
        "predicted_vs_measured", parity, "Predicted against measured; the line is agreement."
    )
    page.figure("residuals", residuals, "Residuals. A trend or a funnel shows systematic error.")


def add_williams(
    page: Page, names: list[str], leverages: Floats, residuals: Floats, limit: float
) -> None:
    axes = new_axes("leverage", "standardised residual")
    standard = residuals / max(float(np.sqrt(np.mean(residuals**2))), 1e-12)
    _scatter(axes, pd.Series(leverages), pd.Series(standard), BLUE, "")
    for level in (-3, 3):
        axes.axhline(level, color=GREY, linestyle="--", linewidth=1)
    axes.axvline(limit, color=GREY, linestyle="--", linewidth=1)
    excess = np.maximum(np.abs(standard) / 3, leverages / limit)
    for index in np.argsort(-excess)[: min(_MOST_LABELLED, int((excess > 1).sum()))]:
        point = (leverages[index], standard[index])
        side = "right" if leverages[index] > limit else "left"
        axes.annotate(
            plain(names[index], 20),
            point,
            xytext=(0, 4),
            textcoords="offset points",
            fontsize=8,
            ha=side,
        )
    page.figure(
        "williams",
        axes,
        "Williams plot. Beyond ±3 a compound is an outlier; right of the line its structure is"
        " unusual.",
    )


def add_worst_compounds(page: Page, table: pd.DataFrame) -> None:
    page.heading("Worst-predicted compounds")
    errors = (table["predicted"] - table["measured"]).abs()
    worst = table.loc[errors.sort_values(ascending=False, kind="stable").index].drop_duplicates(
        "smiles"
    )
    for row in worst.head(_WORST_DRAWN).to_dict("records"):
        where = f" at {row['strength']:g}" if "strength" in row else ""
        caption = (
            f"{row['name']}{where}: measured {row['measured']:.3g}, predicted"
            f" {row['predicted']:.3g}"
        )
        page.image(structure_svg(row["smiles"]), "image/svg+xml", 240, caption)
