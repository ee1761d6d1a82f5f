"""The report of a calibration."""

import numpy as np
import pandas as pd

from qsrr.feedback import some_of
from qsrr.report.accuracy import LABELS, add_agreement
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution, worded_mae
from qsrr.sources.calibrated.standards import Standards
from qsrr.workflows.modelling.calibrate import Calibrated


def report_calibration(result: Calibrated) -> Report:
    table = result.predictions
    remarks = [
        Remark(_summary(result.errors, LABELS[result.quantity])),
        *map(caution, _warnings(result.standards, table, result.errors)),
    ]

    def draw() -> Page:
        page = Page(f"Calibration with {result.table.source}")
        page.say(remarks)
        page.text(
            "Each prediction comes from a calibration made without that standard or its mirror"
            " image."
        )
        sets = {"left out": table}
        if "uncalibrated" in table:
            sets["without calibration"] = table.assign(predicted=table["uncalibrated"])
        add_agreement(page, sets, LABELS[result.standards.data.quantity])
        page.table(table.drop(columns="smiles"))
        page.refused(result.refused)
        return page

    tables = {"standards": table, "refused": result.refused, "replicates": result.replicates}
    return Report(remarks, tables, draw)


def _summary(metrics: dict[str, float], label: str) -> str:
    text = f"Leave-one-out MAE over the standards: {worded_mae(metrics, 'loo', label)}."
    if "uncalibrated_mae" in metrics:
        return f"{text} Without calibration: {worded_mae(metrics, 'uncalibrated', label)}."
    return f"{text} The base model alone predicts nothing to compare with this method."


def _warnings(standards: Standards, table: pd.DataFrame, metrics: dict[str, float]) -> list[str]:
    warnings, data = [], standards.data
    # Under a gradient it is the times that the user measured, and will predict.
    key = "mae_min" if standards.program else "mae"
    if metrics.get(f"uncalibrated_{key}", np.inf) <= metrics.get(f"loo_{key}", 0):
        warnings.append(
            "Calibration does not help: the base model predicts these standards at least as well"
            " without it. Use the base model, or measure more standards."
        )
    far = table[table["far_off"]]
    far = far.loc[(far["predicted"] - far["measured"]).abs().sort_values(ascending=False).index]
    named = [
        one["name"]
        + (f" at {one[data.axis.name]:g}" if data.axis else f", row {standards.row_of(position)}")
        + f" (measured {one['measured']:.4g}, predicted {one['predicted']:.4g})"
        for position, one in zip(far.index, far.to_dict("records"), strict=True)
    ]
    if named:
        warnings.append(
            f"Far off what the other standards predict: {some_of(named, 5)}. Check the peak, the"
            " structure and the unit; such a standard is kept, and bends the calibration."
        )
    return warnings
