"""The report of a calibration."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from qsrr.feedback import some_of
from qsrr.report.accuracy import LABELS, add_agreement
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution, worded_mae
from qsrr.sources.any_method.instrument import DWELL_TIME, HOLD_UP_TIME
from qsrr.sources.calibration import Calibration

_ENOUGH_TO_JUDGE = 5
_USUAL_RETENTIVITY = (0.15, 6.0)
_SETTLED_MINUTES = 0.1
_ON_RETENTIVITY = "The retentivity is the factor by which your column's k exceeds the expected one."
_ON_ESTIMATES = (
    "The hold-up time, the dwell time and the column's retentivity can make up for each other, so"
    " the times under this method are much more certain than any of the three. Low and high are"
    " 90 % bounds, and the prediction intervals for other methods allow for them."
)
_HOW_TO_MEASURE = {
    HOLD_UP_TIME: "inject uracil or thiourea, which are not retained. Give that time as t0_min",
    DWELL_TIME: "replace the column with a union, add 0.1 % acetone to B, and record a gradient at"
    " 265 nm. The signal is halfway up one dwell time later than the program. Multiply that time"
    " by the flow, and give it as dwell_ml",
}


def report_calibration(result: Calibration) -> Report:
    table, learned, axis = result.predictions, result.learned, result.runs.axis
    remarks = [*_errors(result), *remarks_on(table, learned, axis.name if axis else None)]
    remarks += map(caution, result.source.cautions())

    def draw() -> Page:
        page, sets = Page(f"Calibration with {result.table.source}"), {"left out": table}
        page.say(remarks)
        if len(learned):
            page.text(_ON_ESTIMATES if learned["low"].notna().any() else _ON_RETENTIVITY)
            page.table(learned)
        page.text("Each standard is predicted by a calibration without it or its mirror image.")
        if "uncalibrated" in table:
            sets["without calibration"] = table.assign(predicted=table["uncalibrated"])
        add_agreement(page, sets, LABELS[result.runs.quantity])
        page.table(table.drop(columns="smiles"))
        page.replicates(result.replicates)
        page.refused(result.refused)
        return page

    tables = {"learned": learned, "refused": result.refused, "replicates": result.replicates}
    return Report(remarks, {"standards": table, **tables}, draw)


def _errors(result: Calibration) -> Iterator[Remark]:
    errors, label, count = result.errors, LABELS[result.quantity], len(set(result.runs.structures))
    said = ["The base model alone predicts nothing to compare with this method."]
    if "uncalibrated_mae" in errors:
        without = worded_mae(errors, "uncalibrated", label)
        said = [f"Without calibration, the standards' mean absolute error (MAE) is {without}."]
    if count > 1:
        said += [
            f"Predicted from the other standards, the MAE is {worded_mae(errors, 'loo', label)}."
        ]
    if count < _ENOUGH_TO_JUDGE:
        said += ["So few standards say little of the error; go by the intervals."]
    yield Remark(" ".join(said))
    # Under a gradient it is the times that the user measured, and will predict.
    key = "mae_min" if "loo_mae_min" in errors else "mae"
    is_no_better = errors.get(f"uncalibrated_{key}", np.inf) <= errors.get(f"loo_{key}", 0)
    if is_no_better and len(result.learned) and count >= _ENOUGH_TO_JUDGE:
        yield Remark(
            "So these standards do not improve the predictions for other compounds. Each standard"
            " still gets its own time back, and is predicted from it under other methods."
        )
    if is_no_better and not len(result.learned):
        yield caution(
            "Calibration does not help: the base model predicts these standards at least as well"
            " without it. Use the base model, or measure more standards."
        )


def _what_to_measure(learned: pd.DataFrame) -> Iterator[Remark]:
    """Both times delay a peak in a gradient alike, so the one with more minutes of doubt."""
    doubts = (learned["high"] - learned["low"]).set_axis(learned["quantity"]).dropna()
    if len(doubts) and doubts.max() > _SETTLED_MINUTES:
        name = str(doubts.idxmax())
        yield Remark(
            f"The runs do not settle the {name.removesuffix(' (min)')}, so the intervals for other"
            f" gradients and flows are wider. To measure it, {_HOW_TO_MEASURE[name]} in the"
            " method. Then make this model again."
        )


def remarks_on(
    table: pd.DataFrame, learned: pd.DataFrame, strength: str | None = None
) -> list[Remark]:
    """What `rp` has `learned` of the instrument, if anything; and the outliers in `table`."""
    far, remarks = table[table["far_off"]], []
    far = far.loc[(far["predicted"] - far["measured"]).abs().sort_values(ascending=False).index]
    if found := [
        f"{one['quantity']} {one['learned']:.3g}"
        + (f", from {one['low']:.2g} to {one['high']:.2g}" if pd.notna(one["low"]) else "")
        for one in learned.to_dict("records")
    ]:
        remarks.append(Remark(f"Estimated from the runs: {'; '.join(found)}."))
        remarks += _what_to_measure(learned)
    if named := [
        one["name"]
        + (f" at {one[strength]:g}" if strength else f", row {one['row']}")
        + f" (measured {one['measured']:.4g}, predicted {one['predicted']:.4g})"
        for one in far.to_dict("records")
    ]:
        effect = "teaches the others little" + " if five other standards remain" * (not found)
        text = f"Far off what the other compounds predict: {some_of(named, 5)}."
        remarks.append(
            caution(
                f"{text} Check the peak, the structure and the unit. Such a value stands for"
                f" its own compound, and {effect}."
            )
        )
    low, high = _USUAL_RETENTIVITY
    if found and (
        len(far) > max(1, len(table) / 3) or not low < learned["learned"].iloc[-1] < high
    ):
        text = "These times are unlike those that the method should give. Check its program, flow,"
        remarks.append(
            caution(
                f"{text} column size and solvents, and the times' unit; or leave the method out."
            )
        )
    return remarks
