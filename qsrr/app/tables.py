"""The table that each kind of work takes, and what the user has said about reading it."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import pandas as pd

from qsrr.app import project
from qsrr.app.commands import flags
from qsrr.app.state import State
from qsrr.files import unused_path
from qsrr.locations import EXAMPLE_PREFIX
from qsrr.tables.read import read_table
from qsrr.tables.table import Table, TableOptions
from qsrr.tables.write import write_table

COMPOUNDS, MEASURED, STANDARDS, RUNS, SOLUTES = "compounds", "measured", "standards", "runs", "gc"
_ONE_LEVEL = {"where": "koh_mm=26", "retention_column": "rt_min", "strength_column": "none"}
EXAMPLES = {
    COMPOUNDS: ("preservatives", "eight preservatives", {}),
    MEASURED: ("sugars_isocratic", "24 sugars at four KOH levels", {}),
    STANDARDS: ("sugars_isocratic", "24 sugars at 26 mM KOH", _ONE_LEVEL),
    RUNS: ("olanzapine_hilic", "olanzapine and impurities", {"t0": "1.257"}),
    SOLUTES: ("gc_retention_volumes", "63 solutes on four GC phases", {}),
}
_SMALL_BYTES = 50_000
_OF_ONE_FILE = ("sheet", "encoding", "where")


@dataclass(frozen=True)
class ChosenTable:
    """`choices` has fields of `TableOptions` as typed, and what the runs were measured under."""

    source: str
    stamp: str
    choices: dict[str, str]

    @property
    def is_example(self) -> bool:
        return self.source.startswith(EXAMPLE_PREFIX)

    @property
    def is_small(self) -> bool:
        """Whether it is predicted in a moment, and so without being asked."""
        return not Path(self.source).is_file() or Path(self.source).stat().st_size < _SMALL_BYTES

    @property
    def _stated(self) -> dict[str, Any]:
        stated: dict[str, Any] = {
            one.name: self.choices.get(one.name) or None for one in fields(TableOptions)
        }
        for name in ("where", "pool"):
            stated[name] = [one.strip() for one in (stated[name] or "").split(";") if one.strip()]
        return stated

    @property
    def options(self) -> TableOptions:
        return TableOptions(**self._stated)

    @property
    def flags(self) -> list[str]:
        return flags(**self._stated)

    def read(self) -> Table:
        return read_table(self.source, self.options)


def example_for(slot: str) -> str:
    return EXAMPLE_PREFIX + EXAMPLES[slot][0]


def _key(slot: str, source: str) -> str:
    return f"choices.{slot}" if source == example_for(slot) else f"choices.file.{source}"


def chosen_table(state: State, slot: str) -> ChosenTable:
    source = state.get(f"table.{slot}", example_for(slot))
    usual = EXAMPLES[slot][2] if source == example_for(slot) else {}
    return ChosenTable(source, state.stamp(source), state.get(_key(slot, source), usual))


def choose_table(state: State, slot: str, source: str) -> None:
    state.set(f"table.{slot}", source)
    state.refresh()


def change_choices(state: State, slot: str, changes: dict[str, str]) -> None:
    table = chosen_table(state, slot)
    state.set(_key(slot, table.source), table.choices | changes)


def save_new(
    state: State, slot: str, frame: pd.DataFrame, name: Path, like: dict[str, str]
) -> None:
    """As a workbook, which alone keeps every cell exactly as it is."""
    target = unused_path(name.parent, name.name, ".xlsx")
    write_table([frame], target)
    source = project.as_argument(target)
    state.set(_key(slot, source), {k: v for k, v in like.items() if k not in _OF_ONE_FILE})
    choose_table(state, slot, source)
    state.set(f"written.{source}", project.stamp(source))


def save_edited(state: State, slot: str, frame: pd.DataFrame) -> bool:
    """Only a file that is still as the app wrote it is replaced. Says whether a copy was made."""
    table = chosen_table(state, slot)
    is_whole = not table.choices.get("where")
    if is_whole and state.get(f"written.{table.source}") == project.stamp(table.source):
        write_table([frame], Path(table.source))
        state.set(f"written.{table.source}", project.stamp(table.source))
        state.refresh()
        return False
    folder = project.DATA if table.is_example else Path(table.source).parent
    stem = project.plain_stem(table.source).partition("-edited")[0]
    save_new(state, slot, frame, folder / f"{stem}-edited", table.choices)
    return True
