"""Any table that `qsrr fit` reads, as a series. No cell of it is left behind."""

import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pandas as pd

from qsrr.app import project
from qsrr.app.series.record import (
    AS_THE_METHOD,
    CONDITIONS,
    MINUTES,
    PROGRAM,
    Compound,
    Entry,
    Peak,
    Run,
    Series,
)
from qsrr.app.series.traces import read_peaks
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.factors import Factor, factor_named
from qsrr.method.method_files import method_file_column
from qsrr.method.rows import method_columns
from qsrr.tables.columns import conditions
from qsrr.tables.columns.header_checks import with_role
from qsrr.tables.columns.headers import (
    DWELL,
    GRADIENT,
    HOLD_UP,
    INDEX,
    NAME,
    RETENTION,
    STRENGTH,
    STRUCTURE,
)
from qsrr.tables.columns.numbers import parse_number, read_numbers
from qsrr.tables.columns.roles import TableColumn, find_column, names_of, require_column
from qsrr.tables.peaks.cells import AREA, RUN, Cells, header_like
from qsrr.tables.table import Table
from qsrr.workflows.chromatograms.track_peaks import FILE, lacks_names, lists_files
from qsrr.workflows.separation.run_sheets import cells_of_files

_OF_MATCHES = ("doubtful", "could_be_min", "remark")
_OF_TRACES = ("width_min", "height", "area")
_MOST_RUNS = 200


def series_of(
    table: Table, channel: str = "", least_percent: str = "", *, method: Method | None = None
) -> Series:
    """`table` is in long form, and was measured under `method`. The rest are for its traces."""
    for row, fault in enumerate(table.faults):
        if fault not in ("", "a summary row"):
            raise QsrrError(f"{table.where(row)}: {fault}")
    table = table.take([row for row, fault in enumerate(table.faults) if not fault])
    series = Series(project.plain_stem(table.source), origin=Path(table.source).name)
    of_files = cells_of_files(table, method or Method())
    if header := method_file_column(table):
        table = replace(table, frame=table.frame.drop(columns=header), sample=None)
    of_runs, used = _conditions(table, series)
    for own, file in zip(of_runs, of_files, strict=True):  # a row's own cells beat its file
        file = file | {PROGRAM: ""} if file and own.get(series.strength) else file
        own |= {key: x for key, x in file.items() if own.get(key, "") in ("", AS_THE_METHOD)}
        series.further += [one for one in file if one not in (*CONDITIONS, *series.further)]
    if lists_files(table):
        series.further += [one for one in table.columns if one not in used]
        for row, cells in enumerate(of_runs):
            rest = {one: table.text(one)[row] for one in table.columns if one not in used}
            _new_run(series, cells | rest)
    elif lacks_names(table):
        _add_peaks(series, table, of_runs)
    else:
        _add_compounds(series, table, of_runs, used)
    for run in (run for run in series.runs if run.file):
        path = Path(table.source).parent / Path(run.file.replace("\\", "/")).expanduser()
        run.file, run.channel = path.as_posix(), run.channel or channel
        run.least_percent, run.is_matched = least_percent, series.is_measured(run)
        if path.exists() or not run.is_matched:
            read_peaks(run)
        for one in (one for one in series.compounds if run.peaks and run.key in one.times):
            others = one.times[run.key].others
            one.times[run.key].others = {k: x for k, x in others.items() if k not in _OF_TRACES}
    return series


def _conditions(table: Table, series: Series) -> tuple[list[dict[str, str]], set[str]]:
    """For each row, the cells that tell its run; and the headers that they came from."""
    gradient, strength = find_column(table, GRADIENT), find_column(table, STRENGTH)
    factors = {header: factor_named(name) for name, header in method_columns(table).items()}
    headers = {factor.key: header for header, factor in factors.items()}
    headers |= {PROGRAM: gradient.header} if gradient else {}
    for name, pattern in (("file", FILE), ("channel", "channel")):
        headers |= {name: found} if (found := header_like(table, pattern)) else {}
    series.strength = strength.header if strength else ""
    further = [
        series.strength,
        header_like(table, RUN),
        *filter(conditions.condition_of, table.columns),
    ]
    series.further = [one for one in dict.fromkeys(further) if one and one not in headers.values()]
    cells = {name: table.text(header) for name, header in headers.items()}
    cells |= {header: table.text(header) for header in series.further}
    for header, factor in factors.items():
        if factor.unit:
            cells[factor.key] = [_in_own_unit(factor, header, text) for text in table.text(header)]
    if not (gradient or strength):
        cells[PROGRAM] = [AS_THE_METHOD] * len(table)
    runs = list(zip(*cells.values(), strict=True))
    for header in with_role(table, HOLD_UP, DWELL):  # each compound's row may have its own
        if len(set(zip(runs, table.text(header), strict=True))) == len(set(runs)):
            cells[header] = table.text(header)
            series.further.append(header)
    each = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    return each, {*headers.values(), *series.further}


def _in_own_unit(factor: Factor, header: str, text: str) -> str:
    return text if (value := factor.read(text, header)) is None else f"{value:.10g}"


def _new_run(series: Series, cells: dict[str, str]) -> Run:
    if len(series.runs) == _MOST_RUNS:
        raise QsrrError(f"{series.origin} has over {_MOST_RUNS} runs, too many to show as columns")
    run = series.new_run()
    run.conditions = {header: text for header, text in cells.items() if text}
    run.file, run.channel = run.conditions.pop("file", ""), run.conditions.pop("channel", "")
    return run


def _values(table: Table, column: TableColumn) -> list[str]:
    """Times in minutes. A cell that needs no converting, or allows none, stays as it is."""
    values = (
        column.minutes(table) if column.is_time else read_numbers(table, column.header, column.kind)
    )
    return [
        text if math.isnan(value) or value == parse_number(text) else f"{value:.8g}"
        for text, value in zip(table.text(column.header), values[0], strict=True)
    ]


def _add_peaks(series: Series, table: Table, of_runs: list[dict[str, str]]) -> None:
    cells, runs = Cells(table), dict[str, Run]()
    times, faults = require_column(table, RETENTION).minutes(table)
    areas, widths = (cells.numbers(header_like(table, one)) for one in (AREA, "widthmin"))
    for row, own in enumerate(of_runs):
        if faults[row]:
            raise QsrrError(f"{table.where(row)}: {faults[row]}")
        runs[str(own)] = run = runs.get(str(own)) or _new_run(series, own)
        sizes = (None if pd.isna(one[row]) else float(one[row]) for one in (widths, areas))
        run.peaks.append(Peak(float(times[row]), next(sizes), next(sizes)))


def _add_compounds(
    series: Series, table: Table, of_runs: list[dict[str, str]], used: set[str]
) -> None:
    """A compound that comes again under the same conditions is in a replicate of that run."""
    retention, structure = require_column(table, RETENTION), find_column(table, STRUCTURE)
    if retention.kind == INDEX:
        raise QsrrError(
            f"{table.source} gives retention indices, and scouting runs need times or k"
        )
    series.quantity = MINUTES if retention.is_time else retention.kind
    name = find_column(table, NAME)
    taken = {one.header for one in (retention, structure, name) if one} | {retention.units}
    others = {one: table.text(one) for one in table.columns if one not in used | taken}
    structures = table.text(structure.header) if structure else [""] * len(table)
    rows = zip(names_of(table), structures, of_runs, _values(table, retention), strict=True)
    compounds: dict[object, Compound] = {}
    runs, counts = dict[tuple[str, int], Run](), Counter[tuple[str, str]]()
    for row, (label, smiles, cells, text) in enumerate(rows):
        earlier = compounds.get(label or smiles)
        if earlier is None or (smiles and earlier.smiles not in ("", smiles)):
            earlier = compounds.get((label, smiles)) or series.new_compound(label)
            compounds.setdefault(label or smiles or row, earlier)
            compounds[label, smiles] = earlier
        earlier.smiles = earlier.smiles or smiles
        counts[earlier.key, str(cells)] += 1
        which = str(cells), counts[earlier.key, str(cells)]
        runs[which] = run = runs.get(which) or _new_run(series, cells)
        if text or any(one[row] for one in others.values()):
            earlier.times[run.key] = _entry(text, {k: x[row] for k, x in others.items() if x[row]})


def _entry(text: str, others: dict[str, str]) -> Entry:
    """A table of matches says which of them are doubtful."""
    if "doubtful" not in others:
        return Entry(text, others=_apart_from_our_headers(others))
    is_doubtful, rival, remark = (others.pop(header, "") for header in _OF_MATCHES)
    doubt = (
        f"it could also be the peak at {rival} min" if rival else remark or "its match is doubtful"
    )
    return Entry(text, doubt=doubt * (is_doubtful.lower() == "true"), others=others)


def _apart_from_our_headers(others: dict[str, str]) -> dict[str, str]:
    return {f"other {k}" if k in ("name", "smiles") else k: text for k, text in others.items()}
