"""Figures to hover, zoom and click, as the plain data that Plotly's browser library draws.

A point's `customdata` is its SMILES, its title and its lines of text, which the page shows.
"""

from html import escape
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from qsrr.arrays import Floats
from qsrr.elution.peaks import NEVER, Peaks
from qsrr.elution.programs import Program
from qsrr.elution.response import Weights
from qsrr.prediction.samples import Sample
from qsrr.report.drawing import BLUE, GREY, ORANGE
from qsrr.report.optimum import map_labels
from qsrr.report.separation import label_places, relative_signal
from qsrr.workflows.separation.maps import ResolutionMap

Figure: TypeAlias = dict[str, Any]
FACTOR_LABELS = map_labels("%B")
_INK = "#1d2430"
_GRID = "#edf0f4"
_MOST_LABELS = 40
_LONGEST_LABEL = 17
_LABEL_HEIGHT = 1.13
_BASELINE = 1e-4
_LATEST_SHOWN = 3.0  # times the program's length


def plain_text(text: str, longest: int = 60) -> str:
    """Plotly reads tags in its labels."""
    return escape(text if len(text) <= longest else text[: longest - 1] + "…", quote=False)


def axis(title: str, **more: Any) -> dict[str, Any]:
    style = {"gridcolor": _GRID, "linecolor": GREY, "zeroline": False}
    return {"title": {"text": plain_text(title), "standoff": 6}, **style, **more}


def figure_of(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    usual = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": _INK},
        "margin": {"l": 56, "r": 14, "t": 10, "b": 44},
        "showlegend": False,
        "hovermode": "closest",
    }
    return {"data": traces, "layout": usual | layout}


def trace_of(x: Any, y: Any, decimals: int = 4, **more: Any) -> dict[str, Any]:
    x, y = (np.asarray(one, dtype=float).round(decimals).tolist() for one in (x, y))
    return {"x": x, "y": y, "hoverinfo": "none" if "customdata" in more else "skip", **more}


def _program_trace(program: Program, **more: Any) -> dict[str, Any]:
    points = zip(program.times, program.strengths, strict=True)
    return trace_of(
        program.times,
        program.strengths,
        customdata=[["", f"{b:g} %B at {t:g} min", "Drag to move it"] for t, b in points],
        name="program",
        mode="lines+markers",
        line={"color": ORANGE, "width": 1.5},
        marker={"size": 9, "color": "white", "line": {"color": ORANGE, "width": 2}},
        cliponaxis=False,
        **more,
    )


def program_figure(program: Program) -> Figure:
    end = 1.04 * (program.times[-1] or 10.0)
    return figure_of(
        [_program_trace(program)],
        xaxis=axis("time (min)", range=[0, end], fixedrange=True),
        yaxis=axis("%B", range=[0, 100], fixedrange=True),
    )


def chromatogram_figure(sample: Sample, run: Program, program: Program) -> Figure:
    """The peaks of a `run` in the model's own unit, under the same `program` in %B."""
    system, table = sample.system, sample.peak_table(run)
    every, length = sample.peaks(run, system), program.times[-1]
    latest = max(_LATEST_SHOWN * length, every.times.min()) if length else NEVER / 2
    seen = np.flatnonzero(every.times <= latest)
    peaks = Peaks(*(values[seen] for values in vars(every).values()))
    grid, signal = relative_signal(peaks, sample.amounts[seen], system.tail_ratio)
    end = max(float(grid[-1]), 1.03 * length)
    listed = table[table["pred_rt_min"] <= grid[-1]]
    times = listed["pred_rt_min"].to_numpy()
    tops = np.interp(times, grid, signal)
    is_close = (listed["resolution"] < Weights().r_goal).to_numpy()
    colours = np.where(is_close | np.roll(is_close, -1), ORANGE, BLUE).tolist()
    is_near_peak = np.convolve(signal, np.ones(3), "same") > _BASELINE
    traces = [
        trace_of(
            [0, *grid[is_near_peak], end],
            [signal[0], *signal[is_near_peak], 0],
            mode="lines",
            line={"color": BLUE, "width": 1.3},
            fill="tozeroy",
            fillcolor="rgba(0,114,178,0.10)",
        ),
        trace_of(
            times,
            tops,
            customdata=[_about_peak(one) for one in listed.to_dict("records")],
            name="peaks",
            mode="markers",
            marker={"size": 6, "color": colours},
        ),
        _program_trace(program, yaxis="y2"),
    ]
    if 0 < len(times) <= _MOST_LABELS:
        places = label_places(times, end)
        traces[:0] = leaders(times, tops, places), upright(listed["name"].tolist(), places)
    return figure_of(
        traces,
        xaxis=axis("time (min)", range=[0, end], showgrid=False),
        yaxis=axis(
            "signal", range=[0, 2.05], domain=[0, 0.77], tickvals=[0, 0.5, 1], fixedrange=True
        ),
        yaxis2=axis("%B", range=[0, 100], domain=[0.8, 1], tickvals=[0, 50, 100], fixedrange=True),
        uirevision="zoom",
    )


def _about_peak(peak: dict[Any, Any]) -> list[str]:
    interval = f"{peak['pred_rt_min_lo']:.2f} to {peak['pred_rt_min_hi']:.2f}"
    before = f"Rs {peak['resolution']:.2f} from the peak before" * bool(peak["resolution"] >= 0)
    time = f"{peak['pred_rt_min']:.2f} min (90 %: {interval})"
    return [peak["standard_smiles"], peak["name"], time, before, peak["warning"]]


def leaders(times: Floats, tops: Floats, places: Floats) -> dict[str, Any]:
    """From each peak to its label, as one line with gaps."""
    x = [one for ends in zip(times.tolist(), places.tolist(), strict=True) for one in (*ends, None)]
    y = [one for top in tops.tolist() for one in (top, _LABEL_HEIGHT, None)]
    line = {"color": GREY, "width": 0.6}
    return {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip"}


def upright(names: list[str], places: Floats) -> dict[str, Any]:
    """The page's style turns them upright; Plotly's annotations would double the drawing time."""
    texts = [plain_text(one, _LONGEST_LABEL) for one in names]
    style = {"mode": "text", "textposition": "middle right", "textfont": {"size": 10}}
    return trace_of(places, [_LABEL_HEIGHT] * len(names), text=texts) | style


def map_figure(grid: ResolutionMap, goal: float) -> Figure:
    places, critical = trace_of(grid.x, grid.y), grid.critical.round(2)
    x_label, y_label = (FACTOR_LABELS[name] for name in grid.factors)
    colours = places | {
        "type": "heatmap",
        "z": np.where(np.isnan(critical), None, critical).tolist(),  # type: ignore[call-overload]
        "zmin": 0,
        "zmax": max(1.2 * goal, float(np.nan_to_num(critical).max())),
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": "critical Rs", "side": "right"}, "thickness": 12},
        "hoverinfo": None,
        "hoverongaps": False,
        "hovertemplate": f"Rs %{{z}}<br>{x_label} %{{x:.2f}}<br>{y_label} %{{y:.2f}}",
        "name": "",
    }
    robust = places | {
        "type": "contour",
        "z": grid.is_robust.astype(int).tolist(),
        "contours": {"coloring": "none", "start": 0.5, "end": 0.5},
        "line": {"color": "white", "width": 1.2},
    }
    star = {"symbol": "star", "size": 15, "color": ORANGE, "line": {"color": "white", "width": 1}}
    chosen = trace_of(
        grid.chosen[:1], grid.chosen[1:], name="chosen", marker=star, cliponaxis=False
    )
    return figure_of(
        [colours, robust, chosen],
        xaxis=axis(x_label, range=sorted(grid.x[[0, -1]].tolist()), fixedrange=True),
        yaxis=axis(y_label, range=sorted(grid.y[[0, -1]].tolist()), fixedrange=True),
        meta={"factors": list(grid.factors)},
    )


def agreement_figure(table: pd.DataFrame, label: str) -> Figure:
    """Predicted against measured, from a table with both, `name` and any `smiles`."""
    table = table.dropna(subset=["measured", "predicted"])
    about = [
        [
            one.get("smiles", ""),
            one["name"],
            f"measured {one['measured']:.4g}, predicted {one['predicted']:.4g}",
            f"at the isocratic composition {one['strength']:g}"
            if "strength" in one
            else one.get("run", ""),
        ]
        for one in table.to_dict("records")
    ]
    both = table[["measured", "predicted"]].to_numpy()
    ends = [both.min(), both.max()] if len(both) else [0, 1]
    marker = {"size": 8 if len(table) < 300 else 5, "color": BLUE, "opacity": 0.7}
    return figure_of(
        [
            trace_of(ends, ends, mode="lines", line={"color": GREY, "width": 1}),
            trace_of(*both.T, customdata=about, mode="markers", marker=marker),
        ],
        xaxis=axis(f"measured {label}"),
        yaxis=axis(f"predicted {label}"),
    )


def ranking_figure(ranking: pd.DataFrame) -> Figure:
    rows = ranking.to_dict("records")
    labels = [f"{one['model']} on {one['descriptors']}" for one in rows]
    lengths = {
        "array": (ranking["difference_hi"] - ranking["difference"]).tolist(),
        "arrayminus": (ranking["difference"] - ranking["difference_lo"]).tolist(),
    }
    points = trace_of(
        ranking["difference"],
        ranking["rank"],
        customdata=[
            ["", label, f"RMSEP {one['rmsep']:.4g}", one["verdict"]]
            for label, one in zip(labels, rows, strict=True)
        ],
        mode="markers",
        marker={"size": 10, "color": BLUE},
        error_x={**lengths, "color": BLUE, "width": 0},
    )
    ticks = {
        "tickvals": ranking["rank"].tolist(),
        "ticktext": [plain_text(one, 40) for one in labels],
    }
    return figure_of(
        [points],
        xaxis=axis("RMSEP above the best, with its 95 % interval", zeroline=True),
        yaxis=axis("", range=[len(rows) + 0.6, 0.4], automargin=True, **ticks),
    )
