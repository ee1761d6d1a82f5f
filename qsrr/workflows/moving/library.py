"""A library's compounds and old times, and the standards that were found in it."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.describing.compounds import Compounds, read_compounds
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.tables.columns.header_checks import with_role
from qsrr.tables.columns.headers import GRADIENT, INDEX, NAME, RETENTION, STRUCTURE, meaning_of
from qsrr.tables.columns.numbers import read_numbers
from qsrr.tables.columns.roles import describe_columns, find_column, is_placeholder, require_column
from qsrr.tables.picking import for_second_table
from qsrr.tables.read import Source, read_table
from qsrr.tables.retention.pooling import mixed_rows, varied_conditions
from qsrr.tables.retention.stray_times import stray_times
from qsrr.tables.table import Table, TableOptions

MOST_ROWS = 200_000
_IDENTIFIER = re.compile(r"(compound|feature|mol|db)?id|cas(no|nr|rn|number)?|inchikey")
_NEW = re.compile(r"^new[\W_]*|[\W_]+new(?![a-z])", re.I)
_SAME_PEAK = 0.02
"""Times of one compound that differ by less than this share of a usual time are one peak."""


@dataclass(frozen=True)
class Measured:
    """Each row's time in minutes, or its index. Where that is NaN, `faults` says why."""

    compounds: Compounds
    values: Floats
    faults: list[str]
    is_index: bool

    @property
    def table(self) -> Table:
        return self.compounds.table

    @property
    def has_value(self) -> Bools:
        return np.isfinite(self.values)

    def without(self, rows: Bools, reason: str) -> "Measured":
        faults = [reason if out else fault for out, fault in zip(rows, self.faults, strict=True)]
        return Measured(self.compounds, np.where(rows, np.nan, self.values), faults, self.is_index)

    def peak_of(self, rows: Ints) -> Ints:
        """Those of one compound's rows that agree; none where no time has a majority."""
        timed = rows[self.has_value[rows]]
        if len(timed) < 2:
            return rows
        middle = np.sort(self.values[timed])[len(timed) // 2]
        reach = _SAME_PEAK * max(middle, float(np.nanmedian(self.values)))
        is_other = np.abs(self.values[rows] - middle) > reach
        return rows[~is_other] if 2 * is_other.sum() < len(timed) else rows[:0]


class Standard(NamedTuple):
    name: str
    row: int
    """As the user sees it in the file of standards."""
    time: float
    in_library: Ints
    """The library's rows of this compound; one that has an old time comes first."""


class Unused(NamedTuple):
    row: int
    name: str
    reason: str


def read_measured(table: Table, resources: Resources, may_be_indices: bool) -> Measured:
    if len(table) > MOST_ROWS:
        raise QsrrError(f"{table.source} has over {MOST_ROWS:,} rows; split it into parts")
    column = find_column(table, RETENTION, only_times=True) or require_column(table, RETENTION)
    is_index = column.kind == INDEX
    if not (column.is_time or is_index and may_be_indices):
        raise QsrrError(
            f"{table.source}: '{column.header}' is no retention time. Only a library that is moved"
            " without methods may have retention indices instead"
        )
    _refuse_several_methods(table, column.header)
    chosen = {role: find_column(table, role) for role in (STRUCTURE, NAME)} | {RETENTION: column}
    note(f"{table.source}: {describe_columns(chosen)}.")
    values, faults = (
        read_numbers(table, column.header, INDEX) if is_index else column.minutes(table)
    )
    faults = [
        broken or fault or ("" if value > 0 else f"{column.header} is not above zero")
        for broken, fault, value in zip(table.faults, faults, values, strict=True)
    ]
    compounds = read_compounds(table, resources, False, quietly=True, with_graphs=True)
    found = Measured(compounds, np.where(np.array(faults) == "", values, np.nan), faults, is_index)
    rows, is_stray = np.flatnonzero(found.has_value), np.zeros(len(table), dtype=bool)
    if len(rows) == 0:
        raise QsrrError(f"no row is usable; {table.where(0)}: {faults[0]}")
    is_stray[rows[stray_times(found.values[rows])[0]]] = not is_index
    return found.without(is_stray, "the time is far beyond the others; is it in seconds?")


def refuse_moved(table: Table) -> None:
    """Its retention column is still that of the first method, which is easily overlooked."""
    if {"pred_rt_min", "rt_from"} <= {*table.columns} and not table.options.retention_column:
        raise QsrrError(
            f"{table.source} has been moved before, and its measured times are still those of its"
            " first method. Move the original library from that method; or name the column to"
            " move with --retention-column"
        )
    if table.find("qsrr_predicted_time") and not find_column(table, RETENTION):
        raise QsrrError(
            f"{table.source} has only times that qsrr predicted; move the original library instead"
        )


def _refuse_several_methods(table: Table, of_times: str) -> None:
    varied = [one.header for one in varied_conditions(table, used=[of_times])]
    pooled = {table.find(name) for name in table.options.pool or ()}
    if (own := find_column(table, GRADIENT)) and len(set(table.text(own.header)) - {""}) > 1:
        varied += [own.header] * (own.header not in pooled)
    if varied:
        raise mixed_rows(table, varied[0], list(range(len(table))))


def _with_new_times(table: Table) -> Table:
    """A copy of the library's rows keeps their old times, and gains a column such as new_rt_min."""
    table = (
        replace(table, source="the table of standards") if table.source == "the input" else table
    )
    for header in table.columns:
        meaning = meaning_of(rest := _NEW.sub("", header))
        if rest != header and meaning and meaning.role == RETENTION:
            if not any(table.text(header)):
                raise QsrrError(f"{table.source}: '{header}' is empty; put the new times there")
            frame = table.frame.drop(columns=[*with_role(table, RETENTION)], errors="ignore")
            return replace(table, frame=frame.assign(**{rest: table.frame[header]}), sample=None)
    return table


def read_standards_table(source: Source, options: TableOptions) -> Table:
    """The options describe the library, and apply here only if the table cannot do without them."""
    with suppress(QsrrError):
        table = _with_new_times(read_table(source))
        require_column(table, RETENTION)
        stated = {
            key: header
            for key in ("structure_column", "name_column", "retention_column")
            if (header := getattr(options, key)) and (table.find(header) or header == "none")
        }
        return replace(table, options=TableOptions(**stated, pool=options.pool))
    return _with_new_times(read_table(source, for_second_table(options)))


def read_new_times(table: Table, resources: Resources) -> Measured:
    """The flags for reading a table describe the library, so they are no advice here."""
    try:
        return read_measured(table, resources, may_be_indices=False)
    except QsrrError as error:
        raise QsrrError(str(error).replace("give --retention-kind", "name the column")) from error


def match(
    measured: Measured, library: Measured, movable: Ints
) -> tuple[list[Standard], list[Unused]]:
    """By structure, name or identifier. Replicates count as their median."""
    lookups, unused, unlike = _lookups(measured, library), [], []
    replicates: dict[tuple[int, ...], list[int]] = defaultdict(list)
    labels, numbers = measured.compounds.labels, measured.table.rows
    for row, fault in enumerate(measured.faults):
        each = [rows_of[keys[row]] for keys, rows_of in lookups if keys[row] in rows_of]
        found = _narrowed(each, library)
        peak = library.peak_of(found)
        if not len(found):
            fault = fault or "it is not in the library"
        elif any(set(other).isdisjoint(each[0]) for other in each[1:]):
            rows = " and ".join(dict.fromkeys(str(library.table.rows[one[0]]) for one in each))
            fault = fault or f"its structure, name or id match different library rows, {rows}"
        elif not len(peak):
            rows = some_of([library.table.rows[one] for one in found], 3)
            fault = fault or f"the library has different times for it, in rows {rows}"
        elif not np.isin(peak, movable).any():
            fault = fault or "it has no old time in the library"
        if fault:
            unused.append(Unused(numbers[row], labels[row], fault))
        else:
            replicates[tuple(peak.tolist())].append(row)
            if len({measured.compounds.smiles[row], library.compounds.smiles[peak[0]]} - {""}) > 1:
                unlike.append(f"{labels[row]} in row {numbers[row]}")
    if unlike:
        text = "found by name or id, though the library has another structure"
        warn(f"{measured.table.source}: {text}: {some_of(unlike)}.")
    standards = []
    for key, own in replicates.items():
        if not len(kept := measured.peak_of(np.array(own))):
            unused += [Unused(numbers[row], labels[row], "its replicates disagree") for row in own]
            continue
        others = (row for row in own if row not in kept)
        unused += [Unused(numbers[row], labels[row], "it is off its replicates") for row in others]
        peak = np.array(key)[np.lexsort((~np.isin(key, movable), ~library.has_value[list(key)]))]
        time = float(np.median(measured.values[kept]))
        standards.append(Standard(labels[kept[0]], numbers[kept[0]], time, peak))
    if len(standards) > 1 and all(
        one.time == library.values[one.in_library[0]] for one in standards
    ):
        raise QsrrError(
            f"{measured.table.source} has the library's own times. Put the new ones in their"
            " place, or in a column new_rt_min"
        )
    if listed := [f"{one.name} in row {one.row}: {one.reason}" for one in sorted(unused)]:
        warn(f"{measured.table.source}: not used as standards: {some_of(listed, 5)}.")
    return standards, sorted(unused)


def _narrowed(candidates: list[list[int]], library: Measured) -> Ints:
    """The first key that is found decides, and later ones may tell isomers' times apart."""
    rows = np.array(candidates[0] if candidates else [], dtype=int)
    for others in candidates[1:]:
        if len(library.peak_of(rows)) < len(rows) and len(both := np.intersect1d(rows, others)):
            rows = both
    return rows


def _lookups(measured: Measured, library: Measured) -> list[tuple[list[str], dict[str, list[int]]]]:
    """For each way to tell a compound: the standards' keys, and the library's rows for each key."""
    own, other = measured.table, library.table
    texts = [(measured.compounds.names, library.compounds.names)] + [
        (own.text(header), other.text(same))
        for header in own.columns
        if _IDENTIFIER.fullmatch(re.sub(r"[\W_]", "", header.casefold()))
        and (same := other.find(header))
    ]
    pairs = [(measured.compounds.smiles, library.compounds.smiles)]
    pairs += [([*map(_key, first)], [*map(_key, second)]) for first, second in texts]
    lookups = []
    for keys, of_library in pairs:
        rows_of = defaultdict(list)
        for row, key in enumerate(of_library):
            if key:
                rows_of[key].append(row)
        lookups.append((keys, dict(rows_of)))
    return lookups


def _key(cell: str) -> str:
    return "" if is_placeholder(cell) else " ".join(cell.casefold().split())
