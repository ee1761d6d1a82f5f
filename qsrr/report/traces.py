"""Measured runs, one below the other, as a figure for the browser; see `interactive`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.report.drawing import BLUE, GREY, ORANGE
from qsrr.report.interactive import Figure, axis, figure_of, leaders, plain_text, trace_of, upright
from qsrr.report.separation import label_places

_PANEL_PX, _GAP_PX, _MARGIN_PX = 165, 44, 40
_BINS, _MOST_LABELS = 1500, 50


class ShownRun(NamedTuple):
    """`trace` has times, signal and baseline; without one, the peaks are drawn by their areas."""

    title: str
    trace: tuple[Floats, Floats, Floats] | None
    times: Sequence[float]
    areas: Sequence[float]
    names: Sequence[str]


def traces_figure(runs: Sequence[ShownRun]) -> Figure:
    """A peak without a name is orange."""
    height = len(runs) * (_PANEL_PX + _GAP_PX)
    drawn: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"height": height + _MARGIN_PX, "annotations": []}
    for place, run in enumerate(runs):
        n, top = str(place + 1) if place else "", 1 - place / len(runs)
        parts, end = _drawn(run)
        drawn += [one | {"xaxis": f"x{n}", "yaxis": f"y{n}"} for one in parts]
        label = "time (min)" * (place == len(runs) - 1)
        layout[f"xaxis{n}"] = axis(label, range=[0, end], anchor=f"y{n}", showgrid=False)
        domain = [top - (_PANEL_PX + _GAP_PX / 2) / height, top - _GAP_PX / 2 / height]
        layout[f"yaxis{n}"] = axis(
            "", range=[-0.1, 2.5], domain=domain, anchor=f"x{n}", visible=False, fixedrange=True
        )
        title = {"text": f"<b>{plain_text(run.title, 90)}</b>", "x": 0, "y": top}
        placed = {"xref": "paper", "yref": "paper", "yanchor": "top", "showarrow": False}
        layout["annotations"].append(title | placed)
    margin = {"l": 10, "r": 14, "t": 8, "b": _MARGIN_PX - 8}
    return figure_of(drawn, margin=margin, uirevision=len(runs), **layout)


def _drawn(run: ShownRun) -> tuple[list[dict[str, Any]], float]:
    times, line = np.array(run.times), {"color": BLUE, "width": 1.2}
    if run.trace is None:
        tops, end = np.array(run.areas) / max(run.areas), 1.1 * times.max()
        sticks = np.outer(tops, [0, 1, 0]).ravel()
        parts = [trace_of([0, *times.repeat(3), end], [0, *sticks, 0], mode="lines", line=line)]
    else:
        clock, signal, baseline = run.trace
        low, end = baseline.min(), float(clock[-1])
        span = np.interp(times, clock, signal).max() - low or 1.0
        kept = _extremes(signal)
        tops = (np.interp(times, clock, signal) - low) / span
        thin = {"color": GREY, "width": 0.8}
        parts = [
            trace_of(clock[kept], (one[kept] - low) / span, mode="lines", line=style)
            for one, style in ((baseline, thin), (signal, line))
        ]
    about = [
        [
            "",
            name or "No compound",
            f"{time:g} min",
            f"{100 * area / sum(run.areas):.1f} % of the area",
        ]
        for name, time, area in zip(run.names, run.times, run.areas, strict=True)
    ]
    marker = {"size": 6, "color": [BLUE if name else ORANGE for name in run.names]}
    if len(times) <= _MOST_LABELS:
        places = label_places(times, end)
        names = [name or f"{time:.2f}" for name, time in zip(run.names, run.times, strict=True)]
        parts += [leaders(times, tops, places), upright(names, places)]
    return [*parts, trace_of(times, tops, customdata=about, mode="markers", marker=marker)], end


def _extremes(signal: Floats) -> Ints:
    """The points that keep a long trace's outline."""
    if len(signal) <= 2 * _BINS:
        return np.arange(len(signal))
    bins = np.array_split(np.arange(len(signal)), _BINS)
    return np.unique([(one[signal[one].argmin()], one[signal[one].argmax()]) for one in bins])
