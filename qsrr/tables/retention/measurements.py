"""A table of measured retention, as numbers in the product's units."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from qsrr.arrays import Bools, Floats, Ints
from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.tables.columns.conditions import FLOW, TEMPERATURE, condition_of
from qsrr.tables.columns.headers import (
    DWELL,
    GRADIENT,
    HOLD_UP,
    INDEX,
    RETENTION,
    STRENGTH,
    STRUCTURE,
    strength_name,
)
from qsrr.tables.columns.numbers import read_numbers
from qsrr.tables.columns.own_times import hold_up_times, own_time_column
from qsrr.tables.columns.roles import (
    TableColumn,
    check_strength_unit,
    describe_columns,
    find_column,
    names_of,
    require_column,
)
from qsrr.tables.columns.times import own_units
from qsrr.tables.retention.pooling import (
    is_another_name,
    mixed_rows,
    refuse_explained_conflicts,
    refuse_sections,
    varied_conditions,
)
from qsrr.tables.retention.stray_times import stray_times
from qsrr.tables.retention.wide import as_long
from qsrr.tables.table import Table

_MOST_BELOW_HOLD_UP = 0.1
_LARGEST_LOG_K = 8.0
_LONG_RUN_MINUTES = 90.0
_FEWEST_WITH_LEVELS = 0.2
_CONFLICT_IN_LOG_K = 0.1
_CONFLICT_AS_SHARE = {"rt_min": 0.05, INDEX: 0.02}


def tolerance_of(quantity: str, values: Floats) -> float:
    """Replicates among these values are in conflict if they differ by more than this."""
    if quantity == "logk":
        return _CONFLICT_IN_LOG_K
    return _CONFLICT_AS_SHARE[quantity] * float(np.nanmedian(values))


@dataclass(frozen=True)
class Measurements:
    """An entry for each row of `table`. Numbers that a row lacks are NaN."""

    table: Table
    structures: list[str]
    names: list[str]
    strength: TableColumn | None
    strengths: Floats
    gradients: list[str]
    log_k: Floats
    times: Floats
    indices: Floats
    hold_up_times: Floats
    dwell_times: Floats
    faults: list[str]
    used_columns: list[str]
    lacks_hold_up: Bools
    chemistries: Ints | None = None
    """A number for each row's eluent and temperature, where these are modelled."""

    @property
    def source(self) -> str:
        return self.table.source

    @property
    def sound(self) -> Bools:
        return np.array([not fault for fault in self.faults])

    @property
    def strength_name(self) -> str:
        return strength_name(self.strength.header) if self.strength else "x"

    @property
    def quantity(self) -> str:
        if np.isfinite(self.indices).any():
            return INDEX
        return "logk" if np.isfinite(self.log_k).any() else "rt_min"

    @property
    def steady_times(self) -> Floats:
        """The times at the starting flow, which is the flow that t0 belongs to."""
        return self.times

    @property
    def run_labels(self) -> list[str]:
        """What tells each row's run from the others: its gradient, or else its strength."""
        runs = [name or f"{x:g}" for name, x in zip(self.gradients, self.strengths, strict=True)]
        if self.chemistries is None:
            return runs
        return [f"{run} {number}" for run, number in zip(runs, self.chemistries, strict=True)]

    def refuse_hidden_conditions(self, compounds: Sequence[str]) -> None:
        """Stop if some column explains why one compound has different values in one run."""
        values = {INDEX: self.indices, "logk": self.log_k, "rt_min": self.times}[self.quantity]
        rows, runs = np.flatnonzero(self.sound & np.isfinite(values)).tolist(), self.run_labels
        keys = [(compounds[row], runs[row]) for row in rows]
        # A flow that differs has been refused already, unless it is a part of each run.
        flows = [h for h in self.table.columns if (one := condition_of(h)) and one.kind == FLOW]
        if rows:
            tolerance, used = tolerance_of(self.quantity, values[rows]), self.used_columns + flows
            refuse_explained_conflicts(self.table, rows, keys, values[rows], tolerance, used)

    def refusing(self, reasons: Sequence[str]) -> Self:
        """A row keeps the first reason that it is given."""
        return replace(self, faults=[a or b for a, b in zip(self.faults, reasons, strict=True)])

    def refusing_where(self, rows: Bools, reason: str) -> Self:
        return self.refusing([reason if refused else "" for refused in rows])

    def with_log_k(self) -> Self:
        """Fill in k = (tR − t0)/t0 where the table gives only times."""
        if np.isfinite(self.log_k).any() or not self.sound.any():
            return self
        t0, times = self.hold_up_times, self.steady_times
        if self.quantity == INDEX:
            raise QsrrError(f"{self.source} gives retention indices, and this needs times or k")
        if not np.isfinite(t0).any():
            raise QsrrError(
                f"{self.source} gives times, and k needs the hold-up time: give --t0, in minutes"
            )
        known = self.refusing_where(np.isnan(t0), "t0 is missing, or not a positive number")
        early = known.sound & (times <= t0)
        if early.sum() > _MOST_BELOW_HOLD_UP * known.sound.sum():
            first = int(np.flatnonzero(early)[0])
            raise QsrrError(
                f"{self.table.where(first)}: the time {self.times[first]:g} min is at or below t0 ="
                f" {t0[first]:g} min, as are {early.sum() - 1} more; check t0 and the time's unit"
            )
        known = known.refusing_where(early, "the time is at or below t0")
        return replace(known, log_k=np.log10(np.where(known.sound, times / t0 - 1, np.nan)))


def read_measurements(
    table: Table,
    hold_up_time: float | None = None,
    needs_structures: bool = True,
    follows_flow: bool = False,
    method_files: tuple[str | None, list[str]] = (None, []),
) -> Measurements:
    """Find the columns, say which were chosen, and give each unusable row its reason.

    `follows_flow` says that the caller can tell each row's hold-up and dwell time from its flow.
    `method_files` has that column's header, and each row's gradient unless its cells give a run.
    """
    table = as_long(table)
    structure = (require_column if needs_structures else find_column)(table, STRUCTURE)
    retention = require_column(table, RETENTION)
    strength, hold_up = find_column(table, STRENGTH), own_time_column(table, HOLD_UP, hold_up_time)
    identities = table.text(structure.header) if structure else names_of(table)
    if retention.kind == INDEX or (
        strength
        and strength.is_guess
        and not _acts_as_strength(table, strength, retention, identities)
    ):
        strength = None
    dwell, gradient = find_column(table, DWELL), find_column(table, GRADIENT)
    chosen = {"structure": structure, "retention": retention, "strength": strength, "t0": hold_up}
    chosen |= {"dwell": dwell, "methods": TableColumn(method_files[0]) if method_files[0] else None}
    note(f"{table.source}: {describe_columns(chosen)}.")

    def cells(column: TableColumn | None) -> list[str]:
        return table.text(column.header) if column else [""] * len(table)

    blank = np.full(len(table), np.nan)
    runs = zip(cells(gradient), cells(strength), method_files[1] or cells(None), strict=True)
    measured = Measurements(
        table=table,
        structures=cells(structure),
        names=names_of(table),
        strength=strength,
        strengths=blank,
        gradients=[own or ("" if level else of_file) for own, level, of_file in runs],
        log_k=blank,
        times=blank,
        indices=blank,
        hold_up_times=hold_up_times(table, hold_up, hold_up_time),
        dwell_times=dwell.minutes(table)[0] if dwell else blank,
        lacks_hold_up=~np.array(cells(hold_up), dtype=bool),
        faults=list(table.faults),
        used_columns=[one.header for one in (*chosen.values(), gradient) if one],
    )
    measured = _with_retention(
        _with_strengths(measured, strength) if strength else measured, retention
    )
    has_own_times = hold_up is not None and (dwell is not None or gradient is None)
    _refuse_varied_conditions(measured, follows_flow or has_own_times)
    return _with_units_checked(measured, retention) if retention.is_time else measured


def _acts_as_strength(
    table: Table, strength: TableColumn, retention: TableColumn, identities: list[str]
) -> bool:
    """Compounds recur at several of its values, and their retention moves with it."""
    levels, values = (read_numbers(table, one.header, one.kind)[0] for one in (strength, retention))
    frame = pd.DataFrame({"compound": identities, "level": levels, "value": values}).dropna()
    if frame["level"].nunique() == 1:
        return len(set(identities)) < len(table)
    groups = frame.groupby("compound")
    recurs = groups["level"].nunique() > 1
    moves = (groups["value"].max() - groups["value"].min())[recurs]
    least = 0.02 * (1 if retention.kind in ("logk", "ln_k") else frame["value"].median())
    return bool(recurs.mean() >= _FEWEST_WITH_LEVELS and moves.median() > least)


def _refuse_varied_conditions(measured: Measurements, has_own_times: bool) -> None:
    table = measured.table
    rows = np.flatnonzero(measured.sound).tolist()
    every_run = measured.run_labels
    runs = [every_run[row] for row in rows]
    refuse_sections(table)
    for header, kind, values in varied_conditions(table, rows, measured.used_columns):
        if is_another_name(kind, [values[row] for row in rows], runs):
            continue  # another name for the gradient or the strength
        if kind == FLOW and (measured.quantity != "rt_min" or has_own_times):
            continue  # k does not depend on it
        if kind == TEMPERATURE and measured.quantity == INDEX:
            warn(
                f"{table.source}: '{header}' differs between rows ({some_of(sorted(set(values)))})."
                " An index changes little with temperature, so they are taken together;"
                f" --where {header}=VALUE picks one."
            )
            continue
        raise mixed_rows(table, header, rows)


def _with_units_checked(measured: Measurements, column: TableColumn) -> Measurements:
    """Among the times of one run, those in another unit stand far from the others."""
    table, runs = measured.table, np.array(measured.run_labels)
    is_bare = np.isnan(own_units(table, column.header, column.units))
    cells, faults = table.text(column.header), list(measured.faults)
    for run in dict.fromkeys(runs[measured.sound]):
        rows = np.flatnonzero(measured.sound & (runs == run))
        seconds, doubtful = (
            rows[one][is_bare[rows[one]]] for one in stray_times(measured.times[rows])
        )
        if measured.strength is not None:  # isocratic times spread widely by nature
            seconds, doubtful = seconds[:0], seconds
        for row in seconds.tolist():
            faults[row] = (
                f"{column.header} is {cells[row]}, far beyond the others, and looks like seconds;"
                " write its unit in the cell"
            )
        if len(doubtful):
            listed = some_of([f"row {table.rows[row]} has {cells[row]}" for row in doubtful])
            warn(f"{table.source}: {listed}, far from the other times; check the unit.")
    measured = replace(measured, faults=faults)
    times = measured.times[measured.sound]
    if "no unit" in column.remark and len(times) and np.quantile(times, 0.9) > _LONG_RUN_MINUTES:
        warn(
            f"{table.source}: '{column.header}' has no unit and reaches {times.max():g}. It is"
            " taken as minutes; give --retention-kind rt_s if it is seconds."
        )
    return measured


def _with_strengths(measured: Measurements, column: TableColumn) -> Measurements:
    values, faults = read_numbers(measured.table, column.header, column.kind)
    values[~measured.sound] = np.nan
    check_strength_unit(measured.table, column.header, column.kind, values)
    faults = ["" if run else fault for run, fault in zip(measured.gradients, faults, strict=True)]
    measured = replace(measured, strengths=values).refusing(faults)
    return measured.refusing_where(values < 0, f"{column.header} is negative")


def _with_retention(measured: Measurements, column: TableColumn) -> Measurements:
    table, header = measured.table, column.header
    values, faults = (
        column.minutes(table) if column.is_time else read_numbers(table, header, column.kind)
    )
    measured = measured.refusing(faults)
    if column.is_time or column.kind in ("k", INDEX):
        measured = measured.refusing_where(values <= 0, f"{header} is not above zero")
    if column.is_time:
        return replace(measured, times=values)
    if column.kind == INDEX:
        return replace(measured, indices=np.where(measured.sound, values, np.nan))
    if column.kind == "k":
        values = np.log10(np.where(values > 0, values, np.nan))
    log_k = values / np.log(10) if column.kind == "ln_k" else values
    measured = measured.refusing_where(
        np.abs(log_k) > _LARGEST_LOG_K, f"{header} is impossibly large"
    )
    measured = replace(measured, log_k=np.where(measured.sound, log_k, np.nan))
    with suppress(QsrrError):  # the times would only have given t0, so doubt about them is no fault
        if time := find_column(table, RETENTION, only_times=True):
            return replace(measured, times=time.minutes(table)[0])
    return measured
