"""The report of a calibration of the universal model."""

import pandas as pd

from qsrr.feedback import some_of
from qsrr.report.accuracy import LABELS, add_agreement
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution, worded_mae
from qsrr.workflows.modelling.calibrate_universal import Sharpened

_ENOUGH_TO_JUDGE = 5
_USUAL_RETENTIVITY = (0.15, 6.0)


def report_sharpening(result: Sharpened) -> Report:
    table, label = result.predictions, LABELS[result.quantity]
    errors = (
        f"With no standards at all the MAE is {worded_mae(result.errors, 'uncalibrated', label)}."
    )
    if result.compounds > 1:
        errors += f" With the other standards it is {worded_mae(result.errors, 'loo', label)}."
    if result.compounds < _ENOUGH_TO_JUDGE:
        errors += " So few standards say little of the error; go by the intervals."
    remarks = [
        Remark(worded_learned(result.learned)),
        Remark(errors),
        *map(caution, misfit_warnings(table, result.learned)),
    ]

    def draw() -> Page:
        page = Page(f"Calibration with {result.table.source}")
        page.say(remarks)
        page.text(
            "Hold-up time, dwell time and retentivity can stand in for each other, so the times"
            " are much surer than any of the three. Low and high are 90 % bounds."
        )
        page.table(result.learned)
        page.text(
            "Each prediction comes from a calibration without that standard or its mirror image."
        )
        sets = {
            "left out": table,
            "without calibration": table.assign(predicted=table["uncalibrated"]),
        }
        add_agreement(page, sets, label)
        page.table(table.drop(columns="smiles"))
        page.refused(result.refused)
        return page

    return Report(
        remarks, {"standards": table, "learned": result.learned, "refused": result.refused}, draw
    )


def worded_learned(learned: pd.DataFrame) -> str:
    parts = [
        f"{one['quantity']} {one['learned']:.3g}"
        + (f", from {one['low']:.2g} to {one['high']:.2g}" if pd.notna(one["low"]) else "")
        for one in learned.to_dict("records")
    ]
    return f"Learned: {'; '.join(parts)}."


def misfit_warnings(table: pd.DataFrame, learned: pd.DataFrame) -> list[str]:
    far, warnings = table[table["far_off"]], []
    far = far.loc[(far["predicted"] - far["measured"]).abs().sort_values(ascending=False).index]
    named = [
        f"{one['name']}, row {one['row']}"
        f" (measured {one['measured']:.4g}, predicted {one['predicted']:.4g})"
        for one in far.to_dict("records")
    ]
    if named:
        warnings.append(
            f"Far off what the model and the other compounds predict: {some_of(named, 5)}. Check"
            " the peak, the structure and the unit; such a value counts for little."
        )
    retentivity = learned["learned"].iloc[-1]
    if len(far) > len(table) / 3 or not _USUAL_RETENTIVITY[0] < retentivity < _USUAL_RETENTIVITY[1]:
        warnings.append(
            "These times are unlike those that the method should give. Check its program, flow,"
            " column size and solvents, and the times' unit; or leave the method out."
        )
    return warnings
