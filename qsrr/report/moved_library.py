"""The report of a library that was moved to another method."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from qsrr.feedback import counted, some_of
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.workflows.moving.move import Moved
from qsrr.workflows.moving.rows import (
    OF_OLD_TIME,
    OF_STANDARD,
    OF_STRUCTURE,
    after_old_run,
    changes_order,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEFT_OUT, UNUSED, MOVED, CHOSEN = "standards_left_out", "standards_not_used", "moved", "chosen"
_ENOUGH_TO_JUDGE = 8
_LIKE_SECONDS = 25
_MOST_NAMED, _MOST_BARS = 6, 1500


def report_move(result: Moved, table: pd.DataFrame) -> Report:
    remarks, standards = [*_on_rows(result), *_on_standards(result)], result.standards
    unused = pd.DataFrame(result.prepared.unused, columns=["row", "name", "reason"])
    library = result.prepared.library

    def draw() -> Page:
        page = Page(f"{library.table.source}, moved to the new method")
        page.say(remarks)
        interval = f"{100 * result.level:g} % interval"
        text = f"Each compound's new time against its old one, with its {interval}."
        page.figure("old_and_new", _old_and_new(result), text)
        if len(standards):
            page.heading("Standards")
            page.text(
                "Each standard is predicted from the others, as if it had not been run. All times"
                f" are in minutes, and low and high bound the {interval}."
            )
            text = "The error of each standard when it is left out. Its bar should reach zero."
            page.figure("left_out", _left_out(standards), text)
            page.table(standards.sort_values("measured"))
        if len(unused):
            page.heading("Standards that were not used")
            page.table(unused)
        about = {"row": library.table.rows, "name": library.compounds.labels}
        reasons = pd.DataFrame(about | {"reason": result.added["status"]})
        page.refused(reasons[result.added["rt_from"] == ""])
        return page

    return Report(remarks, {MOVED: table, LEFT_OUT: standards, UNUSED: unused}, draw)


def report_choice(chosen: pd.DataFrame, source: str) -> Report:
    text = (
        f"Inject these {len(chosen)} compounds under the new method, and give their times with"
        " --standards. They are in order of worth; if you lack one, take a compound that elutes"
        " near it."
    )

    def draw() -> Page:
        page = Page(f"Standards for moving {source}")
        page.text(text)
        page.table(chosen)
        return page

    return Report([Remark(text)], {CHOSEN: chosen}, draw)


def _on_rows(result: Moved) -> Iterator[Remark]:
    added, has_methods = result.added, result.prepared.guess is not None
    counts = added["rt_from"].value_counts().to_dict()
    ways = {
        OF_OLD_TIME: "moved from the old time",
        OF_STANDARD: "measured as standards",
        OF_STRUCTURE: "predicted from the structure alone",
        "": "left without a new time",
    }
    said = ", ".join(f"{counts[key]:,} {words}" for key, words in ways.items() if key in counts)
    yield Remark(f"The library has {counted(len(added), 'row')}: {said}.")
    if len(moved := added[added["rt_from"] == OF_OLD_TIME]):
        half = (moved["pred_rt_min_hi"] - moved["pred_rt_min_lo"]).median() / 2
        text = f"A typical {100 * result.level:g} % interval is ±{half:.2g} min."
        advice = " A few standards would narrow it; --choose 10 picks them."
        yield Remark(text + advice * result.standards.empty)
    guess = result.prepared.guess
    is_assumed = guess and guess.stated[1].dwell_time is None and not guess.own.new.is_isocratic
    if guess and is_assumed and result.standards.empty:
        yield Remark(
            f"The dwell time is taken as {guess.own.new.dwell_time:.2g} min under the new"
            " method, which the library's one run hardly shows. Give dwell_ml in the method"
            " files, or run one early and one late standard."
        )
    if "" in counts:
        reasons = added["status"][added["rt_from"] == ""].value_counts()
        listed = some_of([f"{count} × {reason}" for reason, count in reasons.items()], 3)
        yield caution(f"{counted(counts[''], 'row')} refused ({listed}); see the status column.")
    if late := int(after_old_run(result.prepared).sum()):
        yield caution(
            f"After the end of the old program: the old times of {counted(late, 'row')}. Check that"
            " --from is the method that the library was measured under, with its final hold."
        )
    if guess and changes_order(result.prepared) and not guess.has_structure.all():
        yield caution(
            "The new eluent moves some compounds far more than others, as a new pH does with acids"
            " and bases. Rows without a structure cannot follow that, so their intervals are wide."
            " Add their structures if you can."
        )
    if beyond := int(result.is_beyond.sum()):
        effect = "rest more on the methods" if has_methods else "are extrapolated"
        yield Remark(
            f"Before the first standard or after the last: {counted(beyond, 'row')}. Their times"
            f" {effect}, and the warning column names them.",
            is_warning=not has_methods,
        )


def _on_standards(result: Moved) -> Iterator[Remark]:
    table, has_methods = result.standards, result.prepared.guess is not None
    if table.empty:
        return
    if result.contradicts_methods:
        yield caution(
            "The standards did not move as the two methods say that they should, so the library is"
            " moved by the standards alone. Check that --from and --to are the right way round, and"
            " their programs, flows and columns."
        )
    if result.unconfirmed:
        yield caution(
            f"Far from what the two methods give: {' and '.join(result.unconfirmed)}. So few"
            " standards cannot show whether a peak or a method is wrong, and the whole library"
            " follows them. Check both, or run at least three standards."
        )
    errors, count = table["error"].abs(), len(table)
    text = (
        f"With each of the {count} standards left out in turn, their mean absolute error (MAE) is"
        f" {errors.mean():.3g} min, and the median {errors.median():.3g} min."
    )
    said = [text] * (count > 1)
    if has_methods:
        alone = (table["methods_alone"] - table["measured"]).abs().mean()
        said += [f"From the two methods alone, the standards' MAE is {alone:.3g} min."]
    yield Remark(" ".join(said))
    if count < _ENOUGH_TO_JUDGE:
        text = "So few standards say little of the error; go by the intervals."
        text = text if not result.unconfirmed else "So few standards say little of the error."
        advice = " Without the methods, 10 to 15 standards that span the run do much better."
        yield Remark(text) if has_methods else caution(text + advice)
    if len(far := table.loc[errors[table["far_off"]].sort_values(ascending=False).index]):
        named = [
            f"{one['name']} in row {one['row']} (measured {one['measured']:.4g} min, predicted"
            f" {one['predicted']:.4g})"
            for one in far.to_dict("records")
        ]
        yield caution(
            f"Does not fit the other standards: {some_of(named, 5)}. Check its peak, and its time"
            " in the library. It counts for little in moving the others, but keeps its own time."
        )
    if "old_rt_min" in table and not has_methods:
        ratio = (table["old_rt_min"] / table["measured"]).median()
        if not 1 / _LIKE_SECONDS < ratio < _LIKE_SECONDS:
            larger, smaller = ("library", "standards") if ratio > 1 else ("standards", "library")
            yield caution(
                f"The times of the {larger} are about {max(ratio, 1 / ratio):.0f} times those of"
                f" the {smaller}, and look like seconds. The new times are in the standards' unit,"
                " which is taken to be minutes; name a column of seconds rt_s."
            )


def _old_and_new(result: Moved) -> "Axes":
    from qsrr.report.drawing import BLUE, GREY, ORANGE, new_axes

    library, added, standards = result.prepared.library, result.added, result.standards
    label = "retention index" if library.is_index else "time under the old method (min)"
    axes = new_axes(label, "time under the new method (min)", 7.2, 5)
    is_moved = (added["rt_from"] == OF_OLD_TIME).to_numpy()
    old, moved = library.values[is_moved], added[is_moved]
    step = 1 + len(old) // _MOST_BARS
    low, high = (moved[f"pred_rt_min_{end}"][::step] for end in ("lo", "hi"))
    axes.vlines(old[::step], low, high, color=GREY, alpha=0.45, linewidth=0.8)
    axes.plot(old, moved["pred_rt_min"], ".", color=BLUE, markersize=4, label="moved")
    if len(standards):
        of_standards = standards["old_ri" if library.is_index else "old_rt_min"]
        _mark(axes, standards, of_standards, standards["measured"], ORANGE)
    axes.legend(frameon=False, loc="upper left")
    return axes


def _left_out(standards: pd.DataFrame) -> "Axes":
    from qsrr.report.drawing import GREY, ORANGE, new_axes

    axes = new_axes("measured time (min)", "predicted − measured (min)", 7.2, 3.4)
    measured = standards["measured"]
    axes.axhline(0, color=GREY, linewidth=1)
    axes.vlines(measured, standards["low"] - measured, standards["high"] - measured, color=GREY)
    _mark(axes, standards, measured, standards["error"], ORANGE)
    return axes


def _mark(axes: "Axes", standards: pd.DataFrame, x: pd.Series, y: pd.Series, colour: str) -> None:
    from qsrr.report.drawing import plain

    is_far = standards["far_off"]
    axes.plot(x[~is_far], y[~is_far], "o", color=colour, markeredgecolor="white", label="standard")
    if is_far.any():
        axes.plot(x[is_far], y[is_far], "X", color="black", label="standard that does not fit")
    for row in standards["error"][is_far].abs().nlargest(_MOST_NAMED).index:
        side = -1 if x[row] > np.mean(axes.get_xlim()) else 1
        axes.annotate(
            plain(standards["name"][row], 24),
            (x[row], y[row]),
            xytext=(7 * side, 0),
            textcoords="offset points",
            horizontalalignment="left" if side > 0 else "right",
            verticalalignment="center",
            fontsize=8,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
        )
