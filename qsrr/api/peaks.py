"""`peaks`."""

from pathlib import Path
from typing import Literal

import pandas as pd

from qsrr.api.arguments import checked
from qsrr.api.destinations import report_folder
from qsrr.api.result import Result, tell
from qsrr.api.saving import pictures, report_files, write_files
from qsrr.report.peaks import report_peaks
from qsrr.tables.instruments.reading import read_chromatogram
from qsrr.tables.table import TableOptions
from qsrr.workflows.chromatograms.peaks import find_peaks


@checked
def peaks(
    data: str | Path | pd.DataFrame,
    *,
    channel: str | int | None = None,
    prominence: float = 0.01,
    width_kind: Literal["base", "half", "sigma"] | None = None,
    out: str | Path | None = None,
    table_options: TableOptions | None = None,
) -> Result:
    """Find the peaks in an instrument's export, or in a table of time and signal.

    The result's `table` has each peak's `rt_min`, `width_min` (at the base, 4σ), `height` and
    `area`. Peaks below `prominence`, a fraction of the tallest peak's height, are left out.
    The keywords are the flags of ``qsrr peaks``.
    """
    folder = report_folder(out, ["peaks.csv"], data)
    table = read_chromatogram(data, table_options, None if channel is None else str(channel))
    found = find_peaks(table, prominence, width_kind)
    report = report_peaks(found)
    tell(report.remarks)
    if folder is not None:
        write_files(report_files(report) | pictures(report), folder)
    return Result(found.peaks, {"peaks": found.peaks, "folder": folder}, report)
