"""The peaks of one run, from its trace or its peak table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from qsrr.arrays import Floats
from qsrr.elution.traces import measure_trace
from qsrr.errors import QsrrError
from qsrr.feedback import some_of
from qsrr.tables.columns.headers import RETENTION
from qsrr.tables.columns.roles import find_column
from qsrr.tables.instruments.reading import KNOWN_EXPORTS
from qsrr.tables.peaks.cells import AREA, HEIGHT, Cells, header_like
from qsrr.tables.peaks.widths import find_width
from qsrr.tables.table import Table
from qsrr.workflows.chromatograms.peak_warnings import (
    tell_about_small_peaks,
    tell_about_trace,
    why_no_peak,
)
from qsrr.workflows.chromatograms.separations import is_trace, peak_names, rows_of_peaks, traces_of

_MOST_BARE_PEAKS = 100


class SeveralRuns(QsrrError):
    """A table of runs was given where one chromatogram is needed."""


@dataclass(frozen=True)
class FoundPeaks:
    """`trace` has the times, the signal and its baseline; None if the file lists only peaks.

    `names` has the file's name for each row of `peaks`, or an empty string.
    """

    source: str
    peaks: pd.DataFrame
    trace: tuple[Floats, Floats, Floats] | None
    names: list[str]
    is_inverted: bool = False
    """The file's peaks point down, and `trace` has been turned upright."""


def find_peaks(table: Table, least_height: float, width_kind: str | None = None) -> FoundPeaks:
    if not 0 <= least_height <= 1:
        raise QsrrError(
            f"--prominence is a share of the tallest peak, from 0 to 1; not {least_height:g}"
        )
    if find_column(table, RETENTION, only_times=True) is None:
        raise QsrrError(f"{table.source} is no export that qsrr knows; {KNOWN_EXPORTS}")
    cells = Cells(table)
    if len(runs := cells.runs("")) > 1:
        names = some_of([name.strip(", ") for name in runs])
        raise SeveralRuns(
            f"{table.source} holds several runs ({names}); pick one with --channel or --where"
        )
    if not is_trace(table):
        return _listed_peaks(cells, width_kind, least_height)
    ((_, _, times, signal),) = traces_of(cells)
    found = measure_trace(times, signal, least_height)
    if len(found.times) == 0:
        raise QsrrError(f"{table.source}: {why_no_peak(found)}")
    tell_about_trace(table.source, found, least_height)
    columns = {
        "rt_min": found.times.round(4),
        "width_min": (2 * found.sigmas.sum(axis=1)).round(4),
        "height": _rounded(found.heights),
        "area": _rounded(found.areas),
    }
    sign = -1 if found.is_inverted else 1
    trace = times, sign * signal, sign * found.baseline
    return FoundPeaks(
        table.source, pd.DataFrame(columns), trace, [""] * len(found.times), found.is_inverted
    )


def _listed_peaks(cells: Cells, width_kind: str | None, least_height: float) -> FoundPeaks:
    table, (times, in_seconds) = cells.table, cells.times()
    width = find_width(table, width_kind)
    if (
        not (width or header_like(table, f"{AREA}|{HEIGHT}|name|peak.*"))
        and len(table) > _MOST_BARE_PEAKS
    ):
        raise QsrrError(f"{table.source} is neither a trace nor a peak table; {KNOWN_EXPORTS}")
    heights, areas = cells.sizes(HEIGHT), cells.sizes(AREA)
    widths = 4 * cells.sigmas(width, times, in_seconds) if width else np.full(len(table), np.nan)
    is_peak = rows_of_peaks(table, times)
    for row in np.flatnonzero(is_peak & (np.array(cells.faults, dtype=bool) | ~(times > 0)))[:1]:
        raise QsrrError(
            f"{table.where(int(row))}: {cells.faults[row] or 'a peak needs a time above zero'}"
        )
    tallest = np.nanmax([0, *heights[is_peak]])
    is_small = is_peak & (heights < least_height * tallest)
    tell_about_small_peaks(
        table.source, (heights[is_small] / (tallest or 1)).tolist(), least_height
    )
    is_peak &= ~is_small
    columns = {
        "rt_min": times.round(4),
        "width_min": widths.round(4),
        "height": heights,
        "area": _rounded(areas),
    }
    peaks = pd.DataFrame(columns)[is_peak].sort_values("rt_min", kind="stable")
    names = peak_names(table)
    return FoundPeaks(
        table.source, peaks.reset_index(drop=True), None, [names[row] for row in peaks.index]
    )


def _rounded(values: Floats) -> Floats:
    return np.array([float(f"{value:.6g}") for value in values])
