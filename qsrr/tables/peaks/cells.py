"""Measured chromatograms, from a peak table, a table of resolutions, or a detector trace."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.errors import QsrrError
from qsrr.tables.columns.headers import RETENTION, words
from qsrr.tables.columns.numbers import minutes_in, rare_unit_of, read_numbers
from qsrr.tables.columns.roles import find_column
from qsrr.tables.peaks.widths import WidthColumn
from qsrr.tables.retention.unmeasured import is_unmeasured
from qsrr.tables.table import Table

RUN = r"run(name|id|no)?|chromatogram|sample(name)?|method|gradient|experiment"
_INJECTION = (
    r"inj(ection)?(name|id|no|nr|number|date|time|datetime)?|(raw|data|result|source)?file(name|path)?"
    r"|rep(licate)?(name|id|no|number)?|run(number|nr)|sampleid|resultid|vial(no|number)?"
    r"|dateacquired|acq(uisition|uired)?(date|time|datetime)"
)
_PEAK = r"(peak|compound|component|analyte)(name|id|no|number)?|name"
AREA, HEIGHT = r"(peak)?(area|amount).*", r"(peak)?height.*"
SIGNAL = r"(signal|intensity|absorbance|response|abs|uv|tic|conductivity|counts|mau|au).*"
_IS_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), True),
    **dict.fromkeys(("min", "mins", "minutes"), False),
}
_BROADEST = 0.15  # σ over the retention time, at some 40 plates


def header_like(table: Table, pattern: str) -> str | None:
    return next(
        (name for name in table.columns if re.fullmatch(pattern, "".join(words(name)))), None
    )


def _grouped(rows: Ints, labels: list[str]) -> dict[str, Ints]:
    groups = defaultdict(list)
    for row in rows.tolist():
        groups[labels[row]].append(row)
    return {label: np.array(own) for label, own in groups.items()}


@dataclass
class Cells:
    """A table's numbers, with the fault of each row that has text where a number belongs."""

    table: Table

    def __post_init__(self) -> None:
        self.faults = list(self.table.faults)

    def numbers(self, header: str | None, unit: str = "") -> Floats:
        """NaN for an empty cell, and throughout where there is no such column."""
        if header is None:
            return np.full(len(self.table), np.nan)
        values, faults = read_numbers(self.table, header, unit)
        for row, cell in enumerate(self.table.text(header)):
            self.faults[row] = self.faults[row] or (faults[row] if cell else "")
        return values

    def sizes(self, pattern: str) -> Floats:
        """Areas or heights. A cell such as ``n.a.`` or ``N/F`` is NaN, and no fault."""
        header, before = header_like(self.table, pattern), list(self.faults)
        values = self.numbers(header)
        for row, cell in enumerate(self.table.text(header) if header else ()):
            if is_unmeasured(cell):
                self.faults[row] = before[row]
        return values

    def minutes(self, pattern: str) -> Floats:
        return self._minutes(header_like(self.table, pattern), in_seconds=False)

    def _minutes(self, header: str | None, in_seconds: bool) -> Floats:
        """`in_seconds` holds where the header has no unit."""
        if _IS_SECONDS.get(words(header)[-1] if header else "", in_seconds):
            return self.numbers(header, "rt_s") / 60
        return self.numbers(header, "rt_min")

    def sigmas(self, width: WidthColumn, times: Floats, in_seconds: bool) -> Floats:
        """Each peak's σ in minutes. Widths with no unit have that of the times, if they can."""
        # A bare h, as in w_h or A/H, is a height and no hour.
        last = "" if re.search(r"[ _/]h$", width.header, re.I) else words(width.header)[-1]
        own = minutes_in(last) if last != "m" else np.nan
        has_unit = width.in_seconds or bool(np.isfinite(own))
        own = own if has_unit else self._rare_unit_of_times()
        if np.isfinite(own) and last not in _IS_SECONDS:
            sigmas = self.numbers(width.header) * own / width.sigmas
        else:
            sigmas = self._minutes(width.header, in_seconds or width.in_seconds) / width.sigmas
        known = np.isfinite(sigmas + times)
        if not has_unit and known.any() and (sigmas > _BROADEST * times)[known].mean() > 0.5:
            raise QsrrError(
                f"{self.table.source}: '{width.header}' has no unit, and is too large to have that"
                " of the times; end the header with (s) or (min)"
            )
        return sigmas

    def _rare_unit_of_times(self) -> float:
        """Its length in minutes, if the times are in milliseconds or hours; else NaN."""
        rare = {one: unit for one in self.table.columns if (unit := rare_unit_of(self.table, one))}
        column = find_column(self.table, RETENTION, only_times=True) if rare else None
        return rare[column.header].minutes if column and column.header in rare else np.nan

    def numbered(self, pattern: str) -> Floats:
        """The columns such as rs1, rs2, …, in order, as a matrix."""
        matches = (
            (re.fullmatch(rf"(?:{pattern})(\d+)", "".join(words(h))), h) for h in self.table.columns
        )
        headers = sorted((int(match[1]), header) for match, header in matches if match)
        return (
            np.array([self.numbers(header) for _, header in headers]).reshape(-1, len(self.table)).T
        )

    def times(self) -> tuple[Floats, bool]:
        """The time column in minutes, and whether it was in seconds."""
        column = find_column(self.table, RETENTION, only_times=True)
        if column is None:
            raise QsrrError(
                f"{self.table.source} is no peak table (rt_min, width_min), table of resolutions"
                " (rs1, rs2, …, t_last) or trace (time_min, signal); it has"
                f" {self.table.listed_columns()}. Nor is it an instrument's export that qsrr knows"
            )
        in_seconds = column.kind == "rt_s"
        return self.numbers(column.header, column.kind) / (60 if in_seconds else 1), in_seconds

    def runs(self, default: str) -> dict[str, Ints]:
        """The rows of each run. A second column, such as the injection's, may split a name's."""
        table, header = self.table, header_like(self.table, RUN)
        runs = _grouped(np.arange(len(table)), self._filled_down(header, default))
        for other in table.columns:
            if other == header or not re.fullmatch(f"{RUN}|{_INJECTION}", "".join(words(other))):
                continue
            labels = self._filled_down(other, "")
            split: dict[str, Ints] = {}
            for name, rows in runs.items():
                parts = _grouped(rows, labels)
                if 1 < len(parts) < len(rows):
                    split |= {f"{name}, {other} {label}": own for label, own in parts.items()}
                else:  # a value for each row describes peaks, such as standards injected singly
                    split[name] = rows
            runs = split
        return runs

    def _filled_down(self, header: str | None, first: str) -> list[str]:
        cells = self.table.text(header) if header else [""] * len(self.table)
        return list(accumulate(cells, lambda above, cell: cell or above, initial=first))[1:]

    def refuse_merged_injections(
        self, name: str, rows: Ints, times: Floats, sigmas: Floats
    ) -> None:
        """Stop if a run lists its peaks twice: by their names, or by times that start again."""
        header = header_like(self.table, _PEAK)
        cells = self.table.text(header) if header else [""] * len(self.table)
        counts = Counter(cells[row] for row in rows if cells[row])
        is_merged = sum(count > 1 for count in counts.values()) > max(1, len(counts) / 2)
        parts = np.split(rows, np.flatnonzero(np.diff(times[rows]) < 0) + 1)
        if len(counts) < len(rows) and len(parts) > 1 and min(map(len, parts)) > 1:
            first, second = parts[:2]
            has_twin = np.abs(times[second, None] - times[first]).min(axis=1) < 4 * sigmas[second]
            is_merged = is_merged or has_twin.mean() > 0.5 or second[0] > first[-1] + 1
        if is_merged:
            raise QsrrError(
                f"{self.table.source}: '{name}' lists its peaks more than once, as if it were"
                " several injections; tell them apart in a column named run or injection"
            )

    def first_fault(self, rows: Ints) -> str:
        return next(
            (f"row {self.table.rows[row]}: {self.faults[row]}" for row in rows if self.faults[row]),
            "",
        )
