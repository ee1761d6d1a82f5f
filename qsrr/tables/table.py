"""A table as the user typed it, with where each row came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from qsrr.errors import QsrrError
from qsrr.feedback import some_of
from qsrr.tables.columns.headers import RETENTION_KINDS
from qsrr.units import FRACTION, MILLIMOLAR, MOLAR, PERCENT


@dataclass(frozen=True)
class TableOptions:
    """What the user says about a table where it cannot speak for itself.

    `where` picks rows, as ``{"pH": 2.5}`` or ``["pH=2.5"]``. `pool` names columns whose values
    may differ between rows that count as one method.
    """

    sheet: str | None = None
    encoding: str | None = None
    structure_column: str | None = None
    name_column: str | None = None
    retention_column: str | None = None
    retention_kind: str | None = None
    strength_column: str | None = None
    strength_unit: str | None = None
    t0_column: str | None = None
    where: Mapping[str, object] | Sequence[str] | None = None
    pool: Sequence[str] | None = None

    def __post_init__(self) -> None:
        where = self.where or ()
        if isinstance(where, Mapping):
            where = [f"{column}={value}" for column, value in where.items()]
        for name, given in (("where", where), ("pool", self.pool or ())):
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))
        for entry in (entry for entry in self.where or () if entry.find("=") < 1):
            raise QsrrError(f"--where takes COLUMN=VALUE, such as pH=2.5; not '{entry}'")
        if self.strength_unit == "percent":  # a bare % is awkward in a Windows shell
            object.__setattr__(self, "strength_unit", PERCENT)
        if self.strength_unit not in (None, FRACTION, PERCENT, MILLIMOLAR, MOLAR):
            raise QsrrError(f"'{self.strength_unit}' is no unit; choose fraction, percent, mM or M")
        if self.retention_kind not in (None, *RETENTION_KINDS):
            raise QsrrError(f"the kind of retention must be one of {', '.join(RETENTION_KINDS)}")


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame
    source: str
    rows: list[int]
    """The row or record number that the user sees in the file."""
    faults: list[str]
    """Why a row could not be read; empty for a sound one."""
    options: TableOptions = field(default_factory=TableOptions)
    drawn_column: str | None = None
    """The column that holds an SDF's own drawings, which come before any field's structure."""
    sample: pd.DataFrame | None = None
    """Rows from all through the source, by which every chunk of it judges its columns."""

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, options: TableOptions, source: str = "table") -> "Table":
        frame = frame.reset_index(drop=True)
        frame.columns = pd.Index(unique_headers([str(column) for column in frame.columns]))
        return cls(frame, source, list(range(1, len(frame) + 1)), [""] * len(frame), options)

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def survey(self) -> "Table":
        if self.sample is None:
            return self
        rows = self.sample.index.tolist()
        return replace(self, frame=self.sample, rows=rows, faults=[""] * len(rows), sample=None)

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    def text(self, column: str) -> list[str]:
        cells = self.frame[column]
        return [
            "" if missing else str(cell).strip()
            for cell, missing in zip(cells.tolist(), cells.isna().tolist(), strict=True)
        ]

    def take(self, positions: Sequence[int]) -> "Table":
        return replace(
            self,
            frame=self.frame.iloc[list(positions)].reset_index(drop=True),
            rows=[self.rows[position] for position in positions],
            faults=[self.faults[position] for position in positions],
        )

    def where(self, index: int) -> str:
        return f"{self.source}, row {self.rows[index]}"

    def path_of(self, cell: str) -> Path:
        """A path in a cell starts from the table's own folder."""
        return Path(self.source).expanduser().parent / Path(cell.replace("\\", "/")).expanduser()

    def named(self, wanted: str) -> str:
        """The column that the user means, whatever its letter case or spacing."""
        if (column := self.find(wanted)) is None:
            raise QsrrError(
                f"{self.source} has no column '{wanted}'; it has {self.listed_columns()}"
            )
        return column

    def find(self, wanted: str) -> str | None:
        if wanted in self.columns:
            return wanted
        return next((one for one in self.columns if _letters(one) == _letters(wanted)), None)

    def listed_columns(self) -> str:
        return some_of([column[:40] for column in self.columns], most=15)

    def refuse_faults(self) -> None:
        """For tables that make no sense with a row missing, such as a program."""
        for index, fault in enumerate(self.faults):
            if fault:
                raise QsrrError(f"{self.where(index)}: {fault}")


def _letters(header: str) -> str:
    return "".join(letter for letter in header.casefold() if letter.isalnum() or letter == "%")


def unique_headers(headers: list[str]) -> list[str]:
    unique: list[str] = []
    for position, header in enumerate(headers, 1):
        name = base = header or f"column_{position}"
        copy = 1
        while name in unique:
            copy += 1
            name = f"{base} ({'again' if copy == 2 else f'again {copy - 1}'})"
        unique.append(name)
    return unique
