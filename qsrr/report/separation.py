"""Pictures of a separation: the chromatogram, and what the optimiser saw."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from qsrr.arrays import Floats
from qsrr.elution.peaks import Peaks, System, trace
from qsrr.elution.programs import Program
from qsrr.report.drawing import BLUE, GREY, ORANGE, new_axes, plain
from qsrr.workflows.separation.maps import ResolutionMap

_LABELS_ACROSS = 62


def relative_signal(peaks: Peaks, amounts: Floats, tail: float) -> tuple[Floats, Floats]:
    """Times up to just after the last peak, closer around each, and the signal at them."""
    end = float(np.max(peaks.times + 5 * tail * peaks.sigmas)) * 1.04
    around = peaks.times[:, None] + peaks.sigmas[:, None] * np.linspace(-5, 5 * tail, 81)
    grid = np.unique(np.concatenate([np.linspace(0, end, 1500), around.ravel()]))
    signal = trace(grid, peaks.times, peaks.sigmas, amounts, tail)
    return grid, signal / signal.max()


def chromatogram(
    peaks: Peaks, amounts: Floats, names: list[str], program: Program, system: System, strength: str
) -> Axes:
    """One run's labelled peaks, with the eluent's composition as it reaches the detector."""
    grid, signal = relative_signal(peaks, amounts, system.tail_ratio)
    end = grid[-1]
    axes = new_axes("time (min)", "relative signal", 10.4, 4.6)
    axes.plot(grid, signal, color=BLUE, linewidth=1)
    axes.set(xlim=(0, end), ylim=(-0.02, 1.7), yticks=[0, 0.5, 1])
    order = np.argsort(peaks.times)
    for index, place in zip(order, label_places(peaks.times[order], end), strict=True):
        axes.annotate(
            plain(names[index], 24),
            (peaks.times[index], float(np.interp(peaks.times[index], grid, signal))),
            (place, 1.1),
            rotation=90,
            ha="center",
            fontsize=8 if len(names) <= _LABELS_ACROSS else 5,
            arrowprops={"arrowstyle": "-", "color": GREY, "linewidth": 0.4, "relpos": (0.5, 0)},
        )
    twin = axes.twinx()
    delay = system.hold_up_time + system.dwell_time
    at_detector = program.strength_at_outlet(grid, delay)
    twin.plot(grid, at_detector, color=ORANGE, linestyle="--", linewidth=1)
    top = max(program.strengths) or 1.0
    ticks = [tick for tick in MaxNLocator(5).tick_values(0, top) if 0 <= tick <= 1.1 * top]
    twin.set(ylim=(-0.02 * top, 1.7 * top), yticks=ticks)
    twin.set_ylabel(plain(f"{strength} at the detector"), color=ORANGE)
    twin.spines["top"].set_visible(False)
    return axes


def label_places(times: Floats, end: float) -> Floats:
    """Label positions near the peaks, but clear of one another."""
    steps = end / max(_LABELS_ACROSS, len(times) + 2) * np.arange(len(times))
    packed = times - steps
    even = (np.maximum.accumulate(packed) + np.minimum.accumulate(packed[::-1])[::-1]) / 2
    return np.clip(even, 0.012 * end, 0.988 * end - steps[-1]) + steps


def resolution_map(grid: ResolutionMap, labels: list[str], goal: float) -> Axes:
    axes = new_axes(labels[0], labels[1], 5.8, 4.3)
    critical = np.ma.masked_invalid(grid.critical)
    highest = max(1.2 * goal, float(critical.filled(0).max()))
    mesh = axes.pcolormesh(grid.x, grid.y, critical, vmin=0, vmax=highest, shading="nearest")
    axes.figure.colorbar(mesh, ax=axes, label="critical resolution")
    star: dict[str, Any] = {"color": ORANGE, "markersize": 15, "markeredgecolor": "white"}
    marks: list[Artist] = [
        *axes.plot(*grid.chosen, "*", clip_on=False, zorder=5, label="chosen", **star)
    ]
    if critical.filled(0).max() > goal > critical.filled(np.inf).min():
        axes.contour(grid.x, grid.y, critical, [goal], colors="black", linewidths=0.6)
        marks.append(Line2D([], [], color="black", linewidth=0.9, label=f"Rs {goal:g}"))
    if grid.is_robust.any():
        axes.contourf(grid.x, grid.y, grid.is_robust, [0.5, 1.5], colors="none", hatches=["///"])
        marks.append(Patch(facecolor="none", hatch="///", label="robust"))
    axes.legend(handles=marks, frameon=False, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    return axes


def trade_off(times: Floats, critical: Floats, chosen: tuple[float, float], goal: float) -> Axes:
    axes = new_axes("run time (min)", "critical resolution")
    order = np.argsort(times)
    best = np.maximum.accumulate(critical[order])
    axes.step(times[order], best, where="post", color=BLUE, label="best found")
    axes.plot(*chosen, "o", color=ORANGE, label="chosen")
    axes.axhline(goal, color=GREY, linestyle="--", linewidth=1, label="goal")
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False)
    return axes


class FittedCurve(NamedTuple):
    """A retention model and a point for each run, of which the first `isocratic` are isocratic."""

    name: str
    x: Floats
    log_k: Floats
    run_x: Floats
    run_log_k: Floats
    isocratic: int
    suspect: list[int]


def fitted_laws(curves: Sequence[FittedCurve], strength: str, logarithmic: bool) -> Axes:
    axes = new_axes(strength, "log k", 8, 4.8)
    for number, one in enumerate(curves):
        style = ("-", "--", ":", "-.")[number // 10 % 4]
        (line,) = axes.plot(one.x, one.log_k, style, linewidth=1, label=" " + plain(one.name, 24))
        points = np.array([one.run_x, one.run_log_k])
        for marker, some in zip("o^", np.hsplit(points, [one.isocratic]), strict=True):
            axes.plot(*some, marker, markersize=3, color=line.get_color())
        axes.plot(*points[:, one.suspect], "o", markersize=10, color="black", fillstyle="none")
    if logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(ScalarFormatter())
    if len(curves) <= 40:
        columns = 1 + len(curves) // 25
        axes.legend(
            frameon=False, fontsize=7, loc="upper left", bbox_to_anchor=(1, 1), ncols=columns
        )
    return axes
