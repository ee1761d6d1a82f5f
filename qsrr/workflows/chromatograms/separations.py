"""The separation in each measured run, from a peak table, resolutions or a detector trace."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from qsrr.arrays import Bools, Floats
from qsrr.elution.peaks import pair_thetas, resolutions
from qsrr.elution.traces import measure_trace
from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.tables.instruments.channels import FEWEST_POINTS
from qsrr.tables.peaks.cells import AREA, HEIGHT, RUN, SIGNAL, Cells, header_like
from qsrr.tables.peaks.not_found import not_found
from qsrr.tables.peaks.widths import find_width, has_widths
from qsrr.tables.retention.pooling import refuse_mixed_conditions
from qsrr.tables.table import Table
from qsrr.workflows.chromatograms.peak_warnings import tell_about_trace

_NAME_HEADERS = (
    r"(peak|compound|component|analyte)name",
    r"compound|component|analyte|substance",
    r"name",
)
_NO_NAMES = ("n.a.", "n/a", "-", "--", "---", "?", "unknown")


@dataclass(frozen=True)
class Reading:
    """What the user says about the runs, where the table does not."""

    hold_up_time: float | None = None
    expected_peaks: int | None = None
    plates: float | None = None
    prominence: float = 0.01
    width_kind: str | None = None


@dataclass(frozen=True)
class MeasuredRun:
    name: str
    row: int
    fault: str = ""
    resolutions: Floats = field(default_factory=lambda: np.zeros(0))
    thetas: Floats = field(default_factory=lambda: np.zeros(0))
    ends: tuple[float, float] = (np.nan, np.nan)
    peaks_seen: float = np.nan


def runs_of(cells: Cells, reading: Reading) -> Iterator[MeasuredRun]:
    table = cells.table
    if header_like(table, r"(rs?|resolution|theta|θ)1"):
        note(f"{table.source}: read as a table of resolutions.")
        return _from_resolutions(cells)
    refuse_mixed_conditions(table, cells.runs("").values())
    if is_trace(table):
        note(f"{table.source}: read as a detector trace.")
        return _from_traces(cells, reading.prominence)
    return _from_peaks(cells, reading)


def is_trace(table: Table) -> bool:
    has_peaks = has_widths(table) or header_like(table, "rs|resolution|name|peak")
    return bool(header_like(table, SIGNAL)) and not has_peaks and len(table) >= FEWEST_POINTS


def _stem(table: Table) -> str:
    return Path(table.source).stem


def _from_resolutions(cells: Cells) -> Iterator[MeasuredRun]:
    pairs, thetas = cells.numbered("rs?|resolution"), cells.numbered("theta|θ")
    first, last = (
        cells.minutes(rf"({names})(min|s)?")
        for names in ("tfirst|t1|firsttime", "tlast|tf|lasttime")
    )
    seen = cells.numbers(header_like(cells.table, "n|npeaks|peaks|peaksseen"))
    if pairs.size and thetas.size and pairs.shape != thetas.shape:
        raise QsrrError(
            f"{cells.table.source} has {pairs.shape[1]} resolution columns and {thetas.shape[1]}"
            " of θ"
        )
    pairs = pairs if pairs.size else np.full_like(thetas, np.nan)
    if not thetas.size:
        note("Without θ columns, the separation θ is that of equal Gaussian peaks at each Rs.")
        times = np.column_stack([np.zeros(len(pairs)), 4 * pairs.cumsum(axis=1)])
        thetas = pair_thetas(times, np.ones_like(times), np.ones_like(times))
    header = header_like(cells.table, RUN)
    names = cells.table.text(header) if header else [str(row) for row in cells.table.rows]
    for row, name in enumerate(names):
        is_impossible = (
            (pairs[row] < 0).any() or (np.abs(thetas[row] - 0.5) > 0.5).any() or last[row] <= 0
        )
        fault = cells.first_fault(np.array([row]))
        fault = fault or (
            "a resolution or time is negative, or a θ is outside 0 to 1" if is_impossible else ""
        )
        count = seen[row] if np.isfinite(seen[row]) else 1.0 + (thetas[row] != 0).sum()
        yield MeasuredRun(name, row, fault, pairs[row], thetas[row], (first[row], last[row]), count)


def traces_of(cells: Cells) -> Iterator[tuple[str, int, Floats, Floats]]:
    """Each run's name, first row, times and signal; the last two are empty if it is too short."""
    times, signal = cells.times()[0], cells.numbers(header_like(cells.table, SIGNAL))
    usable = np.isfinite(times + signal) & ~np.array(cells.faults, dtype=bool)
    if not usable.all():
        skipped = [cells.table.rows[row] for row in np.flatnonzero(~usable)]
        warn(
            f"{cells.table.source}: rows without a time and a signal are skipped:"
            f" {some_of(skipped)}."
        )
    for name, every in cells.runs(_stem(cells.table)).items():
        rows = every[usable[every]]
        for back in np.flatnonzero(np.diff(times[rows]) < 0)[:1]:
            raise QsrrError(f"{cells.table.where(int(rows[back + 1]))}: the time goes backward")
        rows = rows if len(rows) >= FEWEST_POINTS and np.ptp(times[rows]) > 0 else rows[:0]
        yield name, every[0], times[rows], signal[rows]


def _from_traces(cells: Cells, prominence: float) -> Iterator[MeasuredRun]:
    for name, row, times, signal in traces_of(cells):
        peaks = measure_trace(times, signal, prominence)
        if len(peaks.times) == 0:
            yield MeasuredRun(name, row, "no peak found")
        else:
            source = cells.table.source
            tell_about_trace(
                source if name == _stem(cells.table) else f"{source}, {name}", peaks, prominence
            )
            ends = peaks.times[0], peaks.times[-1]
            yield MeasuredRun(
                name, row, "", peaks.resolutions, peaks.thetas, ends, len(peaks.times)
            )


def peak_names(table: Table) -> list[str]:
    """The compound in each row of a peak table; an empty string where none is named."""
    header = next(filter(None, (header_like(table, one) for one in _NAME_HEADERS)), None)
    cells = table.text(header) if header else [""] * len(table)
    return ["" if cell.casefold() in _NO_NAMES else cell for cell in cells]


def rows_of_peaks(table: Table, times: Floats) -> Bools:
    """Reports give a compound that was not found no time, or no area. It is named."""
    is_summary = np.array([fault == "a summary row" for fault in table.faults])
    is_sound = ~np.array(table.faults, dtype=bool)
    is_untimed = (np.isnan(times) | (times == 0)) & is_sound
    is_absent = not_found(table) & is_sound & ~is_untimed
    if (is_summary | is_untimed).all():
        raise QsrrError(f"{table.source} lists no peak that has a retention time")
    names = peak_names(table)
    for rows, lack in ((is_untimed, "no retention time"), (is_absent, "no peak in the report")):
        listed = [
            f"{names[row]} (row {table.rows[row]})" if names[row] else f"row {table.rows[row]}"
            for row in np.flatnonzero(rows)
        ]
        if listed:
            has, be = ("has", "is") if len(listed) == 1 else ("have", "are")
            warn(f"{table.source}: {some_of(listed, 20)} {has} {lack}, and {be} left out.")
    if (is_left_out := is_summary | is_untimed | is_absent).all():
        raise QsrrError(f"{table.source} lists no compound that was found")
    return ~is_left_out


def _from_peaks(cells: Cells, reading: Reading) -> Iterator[MeasuredRun]:
    table, plates = cells.table, reading.plates
    times, in_seconds = (
        cells.times()
        if not header_like(table, "predrtmin")
        else (cells.minutes("predrtmin"), False)
    )
    width = find_width(table, reading.width_kind)
    if not width and not (plates and plates > 0):
        raise QsrrError(
            f"{table.source} has no peak widths (width_min, width_half_min); add them, or give"
            " --plates"
        )
    sigmas = cells.sigmas(width, times, in_seconds) if width else times / np.sqrt(plates or 1)
    areas = cells.sizes(AREA)
    areas = np.where(np.isnan(areas), cells.sizes(HEIGHT) * sigmas, areas)
    note(f"{table.source}: read as a peak table.")
    for row in np.flatnonzero(~((times > 0) & (sigmas > 0))):
        cells.faults[row] = cells.faults[row] or "a peak needs a time and a width above zero"
    is_peak = rows_of_peaks(table, times)
    for name, every in cells.runs(_stem(table)).items():
        rows = every[is_peak[every]]
        if len(rows) == 0:
            # A row of totals may read as a run of its own.
            if not all(table.faults[row] for row in every):
                yield MeasuredRun(name, every[0], "no peak found")
            continue
        if fault := cells.first_fault(rows):
            yield MeasuredRun(name, rows[0], fault)
            continue
        cells.refuse_merged_injections(name, rows, times, sigmas)
        order = rows[np.argsort(times[rows], kind="stable")]
        amounts = areas[order] if (areas[order] > 0).all() else np.ones(len(order))
        thetas = pair_thetas(times[order], sigmas[order], amounts)
        ends = times[order[0]], times[order[-1]]
        yield MeasuredRun(
            name,
            rows[0],
            "",
            resolutions(times[order], sigmas[order]),
            thetas,
            ends,
            1.0 + (thetas > 0).sum(),
        )
