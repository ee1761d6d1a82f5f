"""From runs with unnamed peaks, or with instruments' files, to a table of named compounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import counted, note, silence
from qsrr.method.description import Method
from qsrr.method.method_files import method_file_cells, method_file_column
from qsrr.runs.given import Given
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.across_conditions.prior import bundled_prior
from qsrr.sources.across_conditions.tracking import NO_PEAK, Tracks, track
from qsrr.tables.columns.headers import NAME, RETENTION, STRUCTURE
from qsrr.tables.columns.roles import find_column
from qsrr.tables.instruments.reading import read_chromatogram
from qsrr.tables.peaks.cells import AREA, RUN, Cells, header_like
from qsrr.tables.table import Table, TableOptions
from qsrr.workflows.chromatograms.peaks import find_peaks
from qsrr.workflows.modelling.scouting_runs import NOT_RETAINED, Scouting, read_scouting

FILE = r"(data|raw|export)?file(name|path)?|path"
_MOST_PEAKS = 100


@dataclass(frozen=True)
class PeakFinding:
    channel: str | None = None
    prominence: float = 0.01
    width_kind: str | None = None


def lists_files(table: Table) -> bool:
    return bool(header_like(table, FILE)) and find_column(table, RETENTION) is None


def listed_files(table: Table) -> dict[str, Path]:
    """By their cells. Paths start from the table's folder."""
    header = header_like(table, FILE)
    cells = table.text(header) if header and lists_files(table) else []
    return {one: table.path_of(one) for one in cells}


def lacks_names(table: Table) -> bool:
    has_names = any(find_column(table, role) for role in (NAME, STRUCTURE))
    return not has_names and bool(header_like(table, AREA))


def peaks_of_files(table: Table, finding: PeakFinding) -> Table:
    """Each row's cells, repeated for each peak of its file."""
    table.refuse_faults()
    header, channels, parts = header_like(table, FILE), header_like(table, "channel"), []
    assert header is not None
    options = TableOptions(
        encoding=table.options.encoding, retention_kind=table.options.retention_kind
    )
    for row, path in enumerate(map(listed_files(table).__getitem__, table.text(header))):
        channel = (table.text(channels)[row] if channels else "") or finding.channel
        try:
            found = find_peaks(
                read_chromatogram(path, options, channel), finding.prominence, finding.width_kind
            )
        except QsrrError as error:
            raise QsrrError(f"{table.where(row)}: {error}") from None
        cells = table.frame.iloc[[row] * len(found.peaks)].reset_index(drop=True)
        cells = cells.rename(columns={"name": "run_name", "Name": "run_name"})
        parts.append(pd.concat([cells, found.peaks], axis=1))
    return Table.of_frame(
        pd.concat(parts), replace(table.options, retention_kind=None), table.source
    )


def _read_peaks(given: Given) -> Scouting:
    table = given.table
    numbered = table.frame.assign(name=[f"peak {row}" for row in range(len(table))])
    with silence():  # the named table is read again, and then all is said
        given = given._replace(table=replace(table, frame=numbered, sample=None)).settled()
        scouting = read_scouting(given, has_prior=True, drops_front=True)
    faults = scouting.table.faults
    if fronts := faults.count(NOT_RETAINED):
        note(f"{table.source}: left out as the solvent front: {counted(fronts, 'peak')} at t0.")
    for row in (row for row, fault in enumerate(faults) if fault not in ("", NOT_RETAINED)):
        raise QsrrError(f"{table.where(row)}: {faults[row]}")
    return scouting


def _as_runs(scouting: Scouting, numbers: Ints) -> tuple[MeasuredRuns, Floats]:
    """Each peak as a compound of its own, and its area."""
    table = scouting.table.table
    if np.bincount(numbers).max() > _MOST_PEAKS:
        raise QsrrError(f"{table.source}: a run has over {_MOST_PEAKS} peaks; raise --prominence")
    areas = Cells(table).numbers(header_like(table, AREA))[scouting.runs.rows]
    runs = scouting.for_prior(scouting.runs.with_times_of_k(), numbers)
    return runs, np.where(areas > 0, areas, np.nan)


def extend_matches(
    table: Table, given: Method, numbers: Ints, known: Ints, settled: Sequence[int]
) -> Tracks:
    """Match further peaks to compounds that have times already; see `track`.

    Each row is a retained peak, and `numbers` has its run.
    """
    scouting = _read_peaks(Given(table, given, Resources()))
    if len(scouting.runs) < len(table):
        raise QsrrError("some peaks lie at the hold-up time; check that time, and the flow")
    return track(bundled_prior(), *_as_runs(scouting, numbers), known, settled)


def name_peaks(given: Given) -> Table:
    """A row for each compound and run, with `name`, `doubtful` and `could_be_min` added."""
    scouting, table = _read_peaks(given), given.table
    labels = [table.text(one) for pattern in (FILE, RUN) if (one := header_like(table, pattern))]
    keys = pd.Series(list(zip(scouting.table.run_labels, *labels, strict=True)))
    numbers = pd.factorize(keys.iloc[scouting.runs.rows])[0]
    runs, areas = _as_runs(scouting, numbers)
    tracks = track(bundled_prior(), runs, areas)
    compounds, in_run = np.nonzero(tracks.peaks != NO_PEAK)
    peaks, rivals = tracks.peaks[compounds, in_run], tracks.rivals[compounds, in_run]
    is_alone = (np.bincount(compounds)[compounds] == 1) & (numbers.max() > 0)
    is_fused = np.bincount(peaks)[peaks] > 1
    named = table.take(runs.rows[peaks].tolist())
    frame = named.frame.assign(
        doubtful=(rivals != NO_PEAK) | is_alone,
        could_be_min=np.where(
            (rivals != NO_PEAK) & (rivals != peaks), runs.times[rivals].round(4), np.nan
        ),
        remark=np.select([is_alone, is_fused], ["seen in this run only", "shares its peak"], ""),
    )
    frame.insert(0, "name", [f"peak {number + 1}" for number in compounds])
    if header := method_file_column(table):  # matches.csv is saved in another folder
        frame[header] = [
            one and str(table.path_of(one).absolute()) for one in method_file_cells(named)
        ]
    # Its rows are numbered as in matches.csv, which is what the user corrects.
    return Table(frame, "matches.csv", list(range(2, len(frame) + 2)), named.faults, table.options)
