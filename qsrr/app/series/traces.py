"""Instruments' files as runs of a series, and the matching of their peaks to its compounds."""

import math
from functools import lru_cache

import numpy as np
import pandas as pd

from qsrr.app import project
from qsrr.app.outcomes import Outcome, attempt, report
from qsrr.app.series.as_table import conditions_of
from qsrr.app.series.cells import hold_up_time, value_of, why_unusable
from qsrr.app.series.problems import problems_of
from qsrr.app.series.record import CONDITIONS, MINUTES, Compound, Entry, Peak, Run, Series
from qsrr.errors import QsrrError
from qsrr.feedback import counted
from qsrr.method.description import Method
from qsrr.sources.across_conditions.tracking import NO_PEAK, Tracks
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.instruments.reading import channels_of, read_chromatogram
from qsrr.tables.retention.unmeasured import is_unmeasured
from qsrr.tables.table import Table, TableOptions
from qsrr.workflows.chromatograms.peaks import FoundPeaks, find_peaks
from qsrr.workflows.chromatograms.track_peaks import extend_matches
from qsrr.workflows.modelling.scouting_runs import FRONT

USUAL_PERCENT = "1"


def found_in(run: Run) -> Outcome[FoundPeaks]:
    return _found(run.file, project.stamp(run.file), run.channel, run.least_percent)


@lru_cache(maxsize=32)
def _found(file: str, stamp: str, channel: str, least_percent: str) -> Outcome[FoundPeaks]:
    def find() -> FoundPeaks:
        percent = parse_number((least_percent or USUAL_PERCENT).removesuffix("%"))
        if not 0 <= percent <= 100:
            raise QsrrError(f"“Smallest peak” takes a number from 0 to 100, not '{least_percent}'")
        return find_peaks(read_chromatogram(file, None, channel or None), percent / 100)

    return attempt(find)


def read_peaks(run: Run) -> None:
    """They are kept in the series, so that its times outlive the file."""
    channels = attempt(lambda: channels_of(run.file, TableOptions())).value or []
    run.channels = [one.name for one in sorted(channels, key=lambda one: one.is_secondary)]
    found = found_in(run)
    run.fault, run.peaks = found.error, []
    if found.value:
        numbers = found.value.peaks[["rt_min", "width_min", "area"]].to_numpy().tolist()
        for (minutes, *sizes), name in zip(
            numbers, found.value.names or [""] * len(numbers), strict=True
        ):
            width, area = (None if math.isnan(one) else one for one in sizes)
            run.peaks.append(Peak(minutes, width, area, name))


def retained_peaks(run: Run, method: Method) -> list[Peak]:
    front = FRONT * hold_up_time(run, method)
    return [one for one in run.peaks if not one.minutes <= front]


def holders_of(series: Series, run: Run) -> dict[Peak, list[Compound]]:
    found: dict[Peak, list[Compound]] = {}
    for one in series.compounds:
        if peak := run.peak_at(value_of(one.text_in(run))):
            found.setdefault(peak, []).append(one)
    return found


def _give(compound: Compound, run: Run, peak: Peak, doubt: str = "") -> None:
    if not compound.text_in(run):
        compound.times[run.key] = Entry(f"{peak.minutes:.10g}", is_found=True, doubt=doubt)


def _drop_found(series: Series, run: Run, spared: list[Compound]) -> int:
    """A row goes too, if it was no more than these peaks. Returns the number of times dropped."""
    found = [one for one in series.compounds if run.key in one.times and one not in spared]
    dropped = [one for one in found if one.times[run.key].is_found]
    for one in dropped:
        del one.times[run.key]
        if one.is_unnamed_peak and not one.times:
            series.compounds.remove(one)
    return len(dropped)


def _tell_of_dropped(series: Series, run: Run, count: int) -> None:
    if count:
        said = f"{series.title(run)} has lost {counted(count, 'time')} whose peaks are gone"
        report(f"{said}. Match the peaks again, or Undo", is_warning=True)


def take_file(series: Series, run: Run, file: str) -> None:
    """Without a file, the times that came from the last one stay, as if they had been typed."""
    if series.quantity != MINUTES and file:
        raise QsrrError("this series holds k, and a file gives times; start a new series for it")
    if file:
        _tell_of_dropped(series, run, _drop_found(series, run, []))
    run.file, run.channel, run.channels, run.peaks, run.fault = file, "", [], [], ""
    for one in (one for one in series.compounds if run.key in one.times):
        one.times[run.key].is_found = False
    if file:
        find_again(series, run)


def find_again(series: Series, run: Run, is_same_signal: bool = False) -> None:
    """After a change of its file, channel or threshold. Matches whose peaks remain stay.

    In the same signal, a named compound keeps its time even if its peak is now too small.
    """
    earlier = run.peaks
    read_peaks(run)
    if run.fault:
        return
    spared = [one for one in series.compounds if is_same_signal and not one.is_unnamed_peak]
    for peak, holders in holders_of(series, run).items():
        spared += holders
        for entry in (one.times[run.key] for one in holders if one.times[run.key].is_found):
            entry.text = f"{peak.minutes:.10g}"
    _tell_of_dropped(series, run, _drop_found(series, run, spared))
    for peak in (one for one in run.peaks if one.name and one not in holders_of(series, run)):
        named = series.named(peak.name)
        if not (named and named.text_in(run)):
            _give(named or series.free_compound(peak.name), run, peak)
    new = [one for one in run.peaks if not any(x.minutes == one.minutes for x in earlier)]
    is_settled = run.is_matched and is_same_signal and set(new) <= holders_of(series, run).keys()
    run.is_matched = is_settled or len(holders_of(series, run)) == len(run.peaks)


def start_rows(series: Series, method: Method) -> None:
    """While no compound has a time, the run with most peaks gives the rows."""
    waiting = [one for one in series.runs if one.awaits_matching]
    timed = (
        one
        for one in series.compounds
        for run in series.runs
        if not is_unmeasured(one.text_in(run))
    )
    if waiting and not any(timed):
        run = max(waiting, key=lambda one: len(retained_peaks(one, method)))
        for peak in retained_peaks(run, method):
            _give(series.new_peak(), run, peak)
        run.is_matched = True


def reopen(series: Series, run: Run) -> None:
    """For matching anew. What the user typed stays, and so does a compound's only time."""
    only_here = [
        one for one in series.compounds if one.times.keys() == {run.key} and not one.is_unnamed_peak
    ]
    _drop_found(series, run, only_here)
    if run.file:
        find_again(series, run, is_same_signal=True)
    run.is_matched = False


def match(series: Series, method: Method, options: TableOptions) -> None:
    """Give the peaks of the runs that await it to the compounds. No filled cell changes."""
    for problem in problems_of(series, method):
        if problem.stops and problem.row in CONDITIONS:
            raise QsrrError(f"peaks are matched by the runs' conditions. {problem.text}")
    each = ((run, _peaks_and_times(series, run, method)) for run in series.measured_runs)
    held = [(run, peak, own) for run, found in each for peak, own in found.items()]
    runs = list({run.key: run for run, _, _ in held}.values())
    timed = [one for one in series.compounds if any(one in own for _, _, own in held)]
    known = np.full((len(timed), len(runs)), NO_PEAK)
    for row, (run, _, own) in enumerate(held):
        known[[timed.index(one) for one in own], runs.index(run)] = row
    if any(one.awaits_matching for one in runs):
        rows = [
            conditions_of(series, run, method) | {MINUTES: peak.minutes, "area": peak.area}
            for run, peak, _ in held
        ]
        table = Table.of_frame(pd.DataFrame(rows), options, series.name)
        numbers = np.array([runs.index(run) for run, _, _ in held])
        settled = [number for number, run in enumerate(runs) if not run.awaits_matching]
        tracks = extend_matches(table, method, numbers, known, settled)
        _take_tracks(series, timed, tracks, [(run, peak) for run, peak, _ in held])
    for run in series.runs:
        run.is_matched = True


def _peaks_and_times(series: Series, run: Run, method: Method) -> dict[Peak, list[Compound]]:
    """The run's retained peaks, and its typed times as peaks; each with the compounds in it."""
    found: dict[Peak, list[Compound]] = {one: [] for one in retained_peaks(run, method)}
    front = FRONT * hold_up_time(run, method)
    for one in (one for one in series.compounds if not is_unmeasured(one.text_in(run))):
        minutes = value_of(one.text_in(run))
        peak = run.peak_at(minutes) or Peak(minutes)
        if not (why_unusable(series, one, run, method) or peak.minutes <= front):
            found.setdefault(peak, []).append(one)
    return found


def _take_tracks(
    series: Series, timed: list[Compound], tracks: Tracks, peaks: list[tuple[Run, Peak]]
) -> None:
    has_others = len({run.key for run, _ in peaks}) > 1
    for number, (rows, rivals) in enumerate(zip(tracks.peaks, tracks.rivals, strict=True)):
        compound = timed[number] if number < len(timed) else series.new_peak()
        is_alone = has_others and (rows != NO_PEAK).sum() == 1
        for row, rival in zip(rows[rows != NO_PEAK], rivals[rows != NO_PEAK], strict=True):
            doubt = "it was seen in this run only" * bool(is_alone)
            if rival == row:
                doubt = "it could also be missing from this run"
            elif rival != NO_PEAK:
                doubt = f"it could also be the peak at {peaks[rival][1].minutes:g} min"
            _give(compound, *peaks[int(row)], doubt)
