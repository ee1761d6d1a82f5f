"""Choose a table's column for each role, by its header, its values and its neighbours."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Floats
from qsrr.errors import QsrrError
from qsrr.tables.columns import headers, times
from qsrr.tables.columns.header_checks import (
    follows_the_times,
    is_borne_out,
    is_window_start,
    with_role,
)
from qsrr.tables.columns.headers import (
    DWELL,
    HOLD_UP,
    INDEX,
    NAME,
    RETENTION,
    STRENGTH,
    STRUCTURE,
    TIME_OF_NO_UNIT,
    Meaning,
    meaning_of,
)
from qsrr.tables.columns.numbers import rare_unit_of, read_numbers
from qsrr.tables.columns.structures import require_structure_columns, structure_columns
from qsrr.tables.table import Table
from qsrr.units import FRACTION, PERCENT, ceiling_of, describe_unit

_CLEARLY_FEWER = 0.5
_PLACEHOLDERS = {"", "-", "-1", "na", "n/a", "#n/a", "nan", "null", "none"}
_USUAL_HEADERS = {
    RETENTION: "logk, ln_k, k, rt_min, rt_s or ri",
    STRENGTH: "phi, percent_b or koh_mm",
}
_KINDS_IN_ORDER = [times.MINUTES, times.SECONDS]


@dataclass(frozen=True)
class TableColumn:
    """`is_guess` marks a header with other meanings, such as ``conc (mM)``; a flag beats it."""

    header: str
    kind: str = ""
    is_guess: bool = False
    units: str | None = None
    """The column that gives each time's unit."""
    remark: str = ""

    @property
    def is_time(self) -> bool:
        return self.kind.startswith(TIME_OF_NO_UNIT)

    def minutes(self, table: Table) -> tuple[Floats, list[str]]:
        return times.read_minutes(table, self.header, self.kind, self.units)


def is_placeholder(cell: str) -> bool:
    return cell.casefold() in _PLACEHOLDERS


def find_column(
    table: Table, role: str, only_times: bool = False, only_indices: bool = False
) -> TableColumn | None:
    """The column for a role; None where there is none, an error where two are equally good."""
    if role == STRUCTURE:
        found = structure_columns(table)
        beside = ", ".join(f"'{header}'" for header in found[1:])
        return TableColumn(found[0], remark=beside and f"with {beside}") if found else None

    def is_wanted(kind: str) -> bool:
        return kind.startswith(TIME_OF_NO_UNIT) if only_times else kind == INDEX or not only_indices

    table, stated = table.survey, getattr(table.options, f"{role}_column", None)
    if stated is not None:
        column = None if stated.lower() == "none" else _described(table, table.named(stated), role)
        return replace(column, is_guess=False) if column and is_wanted(column.kind) else None
    meanings = {
        header: meaning
        for header, meaning in with_role(table, role).items()
        if is_borne_out(table, header, meaning)
    }
    if role == RETENTION:
        meanings = _of_stated_kind(table, meanings)
    meanings = {header: one for header, one in meanings.items() if is_wanted(one.kind)}
    best = _best(table, meanings, role)
    if best is None:
        return None
    column = _described(table, best, role)
    if column.kind in ("logk", "ln_k") and not table.options.retention_kind:
        _check_against_times(table, best)
    others = [f"'{header}'" for header in meanings if header != best and role == RETENTION]
    remarks = [column.remark, f"not {' or '.join(others[:3])}" if others else ""]
    column = replace(column, remark="; ".join(filter(None, remarks)))
    return column if is_wanted(column.kind) else None


def require_column(table: Table, role: str) -> TableColumn:
    if role == STRUCTURE:
        require_structure_columns(table)
    if column := find_column(table, role):
        return column
    raise QsrrError(
        f"{table.source} has no {role} column with usable values (such as "
        f"{_USUAL_HEADERS[role]}); it has {table.listed_columns()}. "
        f"{_why_passed_over(table, role)}Name it with --{role}-column"
    )


def _why_passed_over(table: Table, role: str) -> str:
    for header, meaning in with_role(table, role).items():
        if is_window_start(table, header):
            return f"'{header}' is the start of a window. "
        if fault := read_numbers(table, header, meaning.kind)[1][0]:
            return f"In row {table.rows[0]}, {fault}. "
    return ""


def _check_against_times(table: Table, header: str) -> None:
    if not follows_the_times(table, read_numbers(table, header)[0]):
        raise QsrrError(
            f"{table.source}: '{header}' does not rise with the times, so they are not from one"
            " run; choose with --retention-column"
        )


def _of_stated_kind(table: Table, meanings: dict[str, Meaning]) -> dict[str, Meaning]:
    """``--retention-kind`` also says which of several columns is meant."""
    stated = table.options.retention_kind or ""
    same = {header: one for header, one in meanings.items() if one.kind == stated}
    timed = {header: one for header, one in meanings.items() if one.is_time}
    if stated in _KINDS_IN_ORDER and timed:
        best = min(one.rank for one in timed.values())
        return {header: one for header, one in same.items() if one.rank == best} or timed
    return same or meanings


def _best(table: Table, meanings: dict[str, Meaning], role: str) -> str | None:
    usable = {header: _usable_share(table, header, one) for header, one in meanings.items()}
    # Passing over an unreadable `phi` would quietly make one method of several.
    is_needed = role == STRENGTH and any(
        not one.is_guess and any(table.text(header)) for header, one in meanings.items()
    )
    if not (is_needed or any(usable.values())):
        return None
    if role == RETENTION:  # however few times were measured, the expected ones are not they
        measured = [h for h, one in meanings.items() if one.rank == headers.MEASURED and usable[h]]
        plain = [h for h, one in meanings.items() if one.rank < headers.EXPECTED and usable[h]]
        is_plain = any(meanings[header].rank <= headers.PLAIN for header in plain)
        last = headers.PLAIN if is_plain else headers.QUALIFIED if plain else np.inf
        last = headers.MEASURED if measured else last
        usable = {
            header: share for header, share in usable.items() if meanings[header].rank <= last
        }
    good = [header for header in usable if usable[header] >= _CLEARLY_FEWER * max(usable.values())]
    if role == STRENGTH:
        good = [header for header in good if len(set(table.text(header))) > 1] or good[:1]
    best = [h for h in good if meanings[h].rank == min(meanings[other].rank for other in good)]
    best.sort(key=lambda h: [*_KINDS_IN_ORDER, meanings[h].kind].index(meanings[h].kind))
    differ = any(not _agree(table, best[0], other, meanings[other]) for other in best[1:])
    if differ and role in (*_USUAL_HEADERS, HOLD_UP):
        raise QsrrError(
            f"{table.source} has several {role} columns ({', '.join(best)}); "
            f"choose with --{role}-column"
        )
    return best[0]


def _agree(table: Table, first: str, second: str, meaning: Meaning) -> bool:
    """The same cells, or the same times in minutes and in seconds."""
    if table.text(first) == table.text(second) or not meaning.is_time:
        return table.text(first) == table.text(second)
    one, other = (read_numbers(table, header, meaning.kind)[0] for header in (first, second))
    both = (one > 0) & (other > 0)
    return any(
        np.allclose(one[both] * factor, other[both], rtol=0.002, atol=slack)
        for factor, slack in ((1, 0.006), (60, 3.5))
    )


def _usable_share(table: Table, header: str, meaning: Meaning) -> float:
    if meaning.role not in (RETENTION, STRENGTH, HOLD_UP):
        return float(np.mean([not is_placeholder(cell) for cell in table.text(header)]))
    values = read_numbers(table, header, meaning.kind)[0]
    is_positive = meaning.role == RETENTION and (meaning.is_time or meaning.kind == INDEX)
    return float((values > 0 if is_positive else np.isfinite(values)).mean())


def _described(table: Table, header: str, role: str) -> TableColumn:
    meaning = meaning_of(header)
    meaning = meaning if meaning and meaning.role == role else Meaning(role)
    kind, stated = meaning.kind, table.options.retention_kind
    if role == STRENGTH:
        return TableColumn(header, table.options.strength_unit or kind, meaning.is_guess)
    if role in (HOLD_UP, DWELL):
        shared = stated == times.SECONDS and kind in ("", TIME_OF_NO_UNIT)
        kind = times.SECONDS if shared or kind == times.SECONDS else times.MINUTES
        return TableColumn(header, kind, meaning.is_guess)
    if role != RETENTION:
        return TableColumn(header)
    kind = stated or kind or _kind_from_words(header)
    units = times.unit_column(table) if kind.startswith(TIME_OF_NO_UNIT) else None
    if units:
        times.check_unit_column(table, header, kind, units)
    settled = settle_retention_kind(table, header, kind, units)
    remark = f"units from '{units}'" if units else ""
    if rare := rare_unit_of(table, header):
        remark = f"converted from {rare.name}"
    if kind == TIME_OF_NO_UNIT and not units:
        remark = "no unit, so minutes" if settled == times.MINUTES else "each cell's own unit"
    return TableColumn(header, settled, meaning.is_guess, units, remark)


def _kind_from_words(header: str) -> str:
    for word in reversed(headers.words(header)):
        meaning = meaning_of({"min": "rt min", "s": "rt s", "sec": "rt s"}.get(word, word))
        if meaning and meaning.role == RETENTION:
            return meaning.kind
    return ""


def settle_retention_kind(table: Table, header: str, kind: str, units: str | None = None) -> str:
    if not kind:
        raise QsrrError(
            f"{table.source}: the header '{header}' does not say what it measures; "
            f"give --retention-kind ({', '.join(headers.RETENTION_KINDS)})"
        )
    return times.settle_unit(table, header, kind, units)


def check_strength_unit(table: Table, header: str, unit: str, values: Floats) -> None:
    """Catch percent in a column of fractions, and the reverse."""
    said = f"'{header}' is in {describe_unit(unit)}"
    fix = "use one unit throughout, and give --strength-unit if the header is wrong"
    for index in np.flatnonzero(values > ceiling_of(unit))[:1]:
        raise QsrrError(f"{table.where(int(index))}: {values[index]:g}, but {said}; {fix}")
    if unit != PERCENT or table.options.strength_unit:
        return
    fractions, others = values[(values > 0) & (values < 1)], values[values > 1]
    if len(fractions) and (len(others) == 0 or others.min() >= 5):
        index = np.flatnonzero(values == fractions[0])[0]
        raise QsrrError(
            f"{table.where(int(index))}: {fractions[0]:g} looks like {describe_unit(FRACTION)}, "
            f"but {said}; {fix}"
        )


def cells_of(table: Table, role: str) -> list[str]:
    """The text of an optional column, empty where the table has none."""
    column = find_column(table, role)
    return table.text(column.header) if column else [""] * len(table)


def names_of(table: Table) -> list[str]:
    return cells_of(table, NAME)


def describe_columns(chosen: Mapping[str, TableColumn | None]) -> str:
    parts = []
    for role, column in chosen.items():
        if column is not None:
            is_said = column.kind in ("", TIME_OF_NO_UNIT, column.header)
            about = "; ".join(filter(None, ["" if is_said else column.kind, column.remark]))
            parts.append(f"{role} from '{column.header}'" + (f" ({about})" if about else ""))
    return ", ".join(parts)
