"""The report of the peaks that were found in a run."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from qsrr.feedback import counted, some_of
from qsrr.report.drawing import BLUE, GREY, ORANGE, new_axes
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.workflows.chromatograms.peaks import FoundPeaks

_MOST_LABELS = 40


def report_peaks(found: FoundPeaks) -> Report:
    origin = "found in the trace" if found.trace else "from the file's own table; it has no trace"
    remarks = [Remark(f"{found.source}: {counted(len(found.peaks), 'peak')} {origin}.")]

    def draw() -> Page:
        page = Page(f"Peaks: {found.source}")
        page.say(remarks)
        caption = "Bars show each peak's width at the base, which is 4σ."
        page.figure("peaks", _picture(found), caption)
        page.table(found.peaks, digits=5)
        return page

    return Report(remarks, {"peaks": found.peaks}, draw)


def with_matches(report: Report, matches: pd.DataFrame) -> Report:
    """A fit's report, with how its peaks were tracked across the runs."""
    doubtful = matches.loc[matches["doubtful"], "name"].to_dict()
    count = counted(matches["name"].nunique(), "compound")
    remarks = [
        Remark(
            f"Peaks were matched across the runs by their areas and retention, which gives {count}."
            " To name them, add structures or correct a match, edit a copy of matches.csv and fit"
            " that."
        )
    ]
    if listed := [f"{name} in row {row + 2}" for row, name in doubtful.items()]:
        text = f"The matching is doubtful for {counted(len(listed), 'peak')}"
        remarks.append(caution(f"{text}; check matches.csv: {some_of(listed)}."))

    def draw() -> Page:
        page = report.draw()
        page.heading("Peak matches")
        page.say(remarks)
        page.table(matches.sort_values("doubtful", ascending=False, kind="stable"))
        return page

    return Report([*remarks, *report.remarks], report.tables | {"matches": matches}, draw)


def _picture(found: FoundPeaks) -> Axes:
    label = "signal × −1" if found.is_inverted else "signal"
    axes, peaks = new_axes("time (min)", label, 10.4, 4.2), found.peaks
    times, floor = peaks["rt_min"].to_numpy(), np.zeros(len(peaks))
    heights = peaks["height"].fillna(peaks["area"]).fillna(1.0).to_numpy()
    if found.trace:
        clock, signal, baseline = found.trace
        axes.plot(clock, signal, color=BLUE, linewidth=0.9, label="signal")
        axes.plot(clock, baseline, color=GREY, linewidth=1, linestyle="--", label="baseline")
        floor = np.interp(times, clock, baseline)
        axes.set_xlim(clock[0], clock[-1])
        axes.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    else:
        axes.vlines(times, 0, heights, color=BLUE, linewidth=1)
    axes.plot(times, floor + heights, "v", color=ORANGE, markersize=4)
    axes.hlines(floor, times - peaks["width_min"] / 2, times + peaks["width_min"] / 2, color=ORANGE)
    for peak in np.argsort(-heights)[:_MOST_LABELS]:
        place = times[peak], floor[peak] + heights[peak]
        axes.annotate(
            f"{times[peak]:.2f}",
            place,
            (0, 6),
            textcoords="offset points",
            ha="center",
            rotation=90,
            fontsize=7,
        )
    axes.margins(y=0.12)
    return axes
