"""Rows that were measured under different conditions are never taken as one method."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from qsrr.arrays import Floats
from qsrr.errors import QsrrError
from qsrr.feedback import some_of
from qsrr.tables.columns.conditions import (
    COLUMN,
    LABEL,
    SOLVENT,
    SYSTEM,
    TEMPERATURE,
    Condition,
    condition_of,
    is_surely_a_method,
    mentions,
)
from qsrr.tables.columns.header_checks import is_borne_out, is_temperature
from qsrr.tables.columns.headers import NAME, STRENGTH, STRUCTURE, meaning_of, words
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.columns.roles import is_placeholder
from qsrr.tables.picking import same_value
from qsrr.tables.table import Table

_MODIFIERS = re.compile(r"acn|mecn|acetonitrile|meoh|methanol|thf|ipa|2-propanol|isopropanol")
_FEWEST_CONFLICTS = 2
_MOST_METHODS = 50


class Varied(NamedTuple):
    """A column of conditions that has several values; `values` has one for each row."""

    header: str
    kind: str
    values: list[str]


def varied_conditions(
    table: Table, rows: Iterable[int] | None = None, used: Collection[str] = ()
) -> list[Varied]:
    """The columns that name a condition, by header or by value, and differ among `rows`."""
    rows = [r for r in range(len(table)) if not table.faults[r]] if rows is None else list(rows)
    found = []
    for header in _judged_columns(table, used):
        cells = table.text(header)
        typed = {cells[row] for row in rows}
        distinct = {same_value(c) for c in typed if not is_placeholder(c) or c.casefold() == "none"}
        distinct -= set() if condition_of(header) else {"none"}
        condition = _condition(table, header, distinct) if len(distinct) > 1 else None
        if condition and not np.ptp([parse_number(v) for v in distinct]) <= condition.tolerance:
            found.append(Varied(header, condition.kind, [same_value(cell) for cell in cells]))
    return found


def _judged_columns(table: Table, used: Collection[str]) -> list[str]:
    pooled = {table.find(name) for name in table.options.pool or ()}
    return [header for header in table.columns if header not in used and header not in pooled]


def _condition(table: Table, header: str, values: set[str]) -> Condition | None:
    condition, meaning = condition_of(header), meaning_of(header)
    if meaning and meaning.role == STRENGTH:
        is_about_eluent = not meaning.is_guess or words(header)[0] in ("acn", "meoh", "koh", "naoh")
        is_turned_off = (table.options.strength_column or "").lower() == "none"
        is_real = is_about_eluent and is_borne_out(table, header, meaning) and not is_turned_off
        return Condition(STRENGTH) if is_real else None
    if is_temperature(table, header):
        return Condition(TEMPERATURE, 1.0)
    if condition is None:
        is_compound = meaning is not None and meaning.role in (NAME, STRUCTURE)
        said = {mentions(value) for value in values} if len(values) <= _MOST_METHODS else set()
        is_named = len(said) > 1 and all(said) and any(map(is_surely_a_method, values))
        return Condition("method") if is_named and not is_compound else None
    if condition.kind == SYSTEM and not any(mentions(v) or re.search(r"\d", v) for v in values):
        return None  # such as the organ that a drug acts on
    if condition.kind == SOLVENT and not all(map(_MODIFIERS.fullmatch, values)):
        return None  # what the sample was dissolved in
    is_plate = any(words(other)[-1:] in (["row"], ["well"], ["plate"]) for other in table.columns)
    if condition.kind == COLUMN and is_plate and all(value.isdigit() for value in values):
        return None
    return condition


def is_another_name(kind: str, values: Sequence[str], runs: Sequence[object]) -> bool:
    """Whether a column only labels the gradients or strengths, and speaks of nothing else."""
    goes_with_them = len(set(zip(runs, values, strict=True))) == len(set(runs))
    is_label = kind in (LABEL, SYSTEM, STRENGTH)
    return is_label and goes_with_them and len({mentions(value) for value in set(values)}) == 1


def refuse_sections(table: Table) -> None:
    """Stop at a line such as ``pH 9`` that begins another part of the table."""
    cells = np.array([table.text(header) for header in table.columns], dtype=object)
    counts = (cells != "").sum(axis=0)
    has_data_above = np.cumsum(counts > 1) > 0
    for row in np.flatnonzero(
        (counts == 1) & has_data_above & (counts[::-1] > 1).cumsum()[::-1].astype(bool)
    ):
        if is_surely_a_method(label := "".join(cells[:, row])):
            raise QsrrError(
                f"{table.where(int(row))}: '{label[:60]}' begins rows of other conditions. Give"
                " each row its conditions in a column and pick with --where, or split the table"
            )


def mixed_rows(table: Table, header: str, rows: Iterable[int], why: str = "") -> QsrrError:
    cells = table.text(header)
    shown = list({same_value(cells[row]): cells[row] for row in rows if cells[row]}.values())
    pick = f"{header}={shown[0]}"
    return QsrrError(
        f"{table.source} has rows measured under different conditions: '{header}' is "
        f"{some_of(shown, 10)}{why}. Pick one with --where {_typed(pick)}; or, if that column makes"
        f" no difference to retention, give --pool {_typed(header)}"
    )


def _typed(text: str) -> str:
    return text if re.fullmatch(r"[\w.=-]+", text) else f'"{text}"'


def refuse_mixed_conditions(
    table: Table, groups: Iterable[Iterable[int]], used: Collection[str] = ()
) -> None:
    """Each group of rows must share its conditions, but for those in the `used` columns."""
    for rows in map(list, groups):
        for varied in varied_conditions(table, rows, used):
            raise mixed_rows(table, varied.header, rows)


def refuse_explained_conflicts(
    table: Table,
    rows: Sequence[int],
    keys: Sequence[object],
    values: Floats,
    tolerance: float,
    used: Collection[str] = (),
) -> None:
    """Stop if any column, whatever its header, tells apart the repeats that disagree.

    `keys` and `values` have an entry for each of `rows`; rows with one key should be replicates.
    Most compounds that occur under two of the column's values must differ, and those under one
    must agree. A column with a value of its own for each row, such as a peak area, is no cause.
    """
    numbers = {key: number for number, key in enumerate(keys)}
    frame = pd.DataFrame({"key": [numbers[key] for key in keys], "value": values}, index=[*rows])
    frame = frame[frame["key"].duplicated(keep=False)]
    if (_spreads(frame, ["key"]) > tolerance).sum() < _FEWEST_CONFLICTS:
        return
    for header in _judged_columns(table, used):
        meaning = meaning_of(header)
        if meaning and (meaning.role == STRUCTURE or meaning.is_time and not meaning.is_guess):
            continue
        cells = table.text(header)
        labelled = frame.assign(label=[same_value(cells[row]) for row in frame.index])
        spanning = labelled[labelled.groupby("key")["label"].transform("nunique") > 1]
        is_shared = spanning.groupby("label")["key"].transform("nunique") > 1
        medians = spanning.groupby(["key", "label"], as_index=False)[["value"]].median()
        between = _spreads(medians, ["key"]) > tolerance
        is_replicated = labelled.duplicated(["key", "label"], keep=False)
        within = _spreads(labelled[is_replicated], ["key", "label"]) > tolerance
        if (
            between.sum() >= max(_FEWEST_CONFLICTS, len(between) / 2)
            and is_shared.mean() > 0.5
            and (not len(within) or within.mean() < between.mean() / 2 or within.sum() < 2)
        ):
            why = f", and {between.sum()} repeated measurements differ with it"
            raise mixed_rows(table, header, spanning.index, why)


def _spreads(frame: pd.DataFrame, by: list[str]) -> Floats:
    groups = frame.groupby(by)["value"]
    return (groups.max() - groups.min()).to_numpy()
