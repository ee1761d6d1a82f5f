"""The table that each kind of work takes, and what the user has said about reading it."""

from dataclasses import dataclass, fields
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from qsrr.app import project
from qsrr.app.commands import flags
from qsrr.app.state import State
from qsrr.errors import QsrrError
from qsrr.files import unused_path
from qsrr.locations import EXAMPLE_PREFIX
from qsrr.tables.read import read_table
from qsrr.tables.spectra.editing import is_library, write_edited_library
from qsrr.tables.table import Table, TableOptions
from qsrr.tables.write import write_table
from qsrr.workflows.review import named_method_files

COMPOUNDS, MEASURED, STANDARDS, RUNS, SOLUTES = "compounds", "measured", "standards", "runs", "gc"
LIBRARY, NEW_TIMES = "library", "new_times"
_ONE_LEVEL = {"where": "koh_mm=26", "retention_column": "rt_min", "strength_column": "none"}
EXAMPLES = {
    COMPOUNDS: ("preservatives", "eight preservatives", {}),
    MEASURED: ("sugars_isocratic", "24 sugars at four KOH concentrations", {}),
    STANDARDS: ("sugars_isocratic", "24 sugars at 26 mM KOH", _ONE_LEVEL),
    LIBRARY: ("sugars_isocratic", "24 sugars at 26 mM KOH", _ONE_LEVEL),
    NEW_TIMES: ("sugars_standards", "nine of them at 50 mM KOH", {}),
    RUNS: ("olanzapine_hilic", "olanzapine and impurities", {"t0": "1.257"}),
    SOLUTES: ("gc_retention_volumes", "63 solutes on four GC phases", {}),
}
TRACES = "traces"
"""The key of the files that were added as runs, which are no tables to choose from."""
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

    @property
    def method_files(self) -> dict[str, Path]:
        """By its cell, where each method file that the rows name is looked for."""
        files = _method_files(self.source, self.stamp, self.options)
        if self.has_own_folder and (outside := [one for one in files if ".." in files[one].parts]):
            raise QsrrError(
                f"an uploaded table cannot reach '{outside[0]}'. Write only the file's name in the"
                " table, and add the table again with its method files"
            )
        return files

    @property
    def has_own_folder(self) -> bool:
        return Path(self.source).parent.match(f"{project.DATA}/*{project.WITH_METHODS}")

    def holds(self, path: Path) -> bool:
        return self.has_own_folder and path.is_relative_to(Path(self.source).parent)

    def method_stamps(self, state: State) -> tuple[str, ...]:
        return tuple(state.stamp(str(one)) for one in self.method_files.values())


@lru_cache(maxsize=8)
def _method_files(source: str, stamp: str, options: TableOptions) -> dict[str, Path]:
    return named_method_files(source, options)


def example_for(slot: str) -> str:
    return EXAMPLE_PREFIX + EXAMPLES[slot][0]


def _key(slot: str, source: str) -> str:
    return f"choices.{slot}" if source == example_for(slot) else f"choices.file.{source}"


def chosen_table(state: State, slot: str) -> ChosenTable:
    source = state.get(f"table.{slot}", example_for(slot))
    usual = EXAMPLES[slot][2] if source == example_for(slot) else {}
    return ChosenTable(source, state.stamp(source), state.get(_key(slot, source), usual))


def listed_tables(state: State, slot: str) -> list[str]:
    traces = set(state.get(TRACES, ())) - {chosen_table(state, slot).source}
    return [one for one in state.watch(project.table_files) if one not in traces]


def choose_table(state: State, slot: str, source: str) -> None:
    state.set(f"table.{slot}", source)
    state.refresh()


def change_choices(state: State, slot: str, changes: dict[str, str]) -> None:
    table = chosen_table(state, slot)
    state.set(_key(slot, table.source), table.choices | changes)


def ask_for_cells(state: State, slot: str) -> None:
    """The page of that table brings its cells to the front."""
    state.set(f"cells.{slot}", (cells_asked_for(state, slot) or 0) + 1)


def cells_asked_for(state: State, slot: str) -> int | None:
    return state.get(f"cells.{slot}")


def _take_over(state: State, slot: str, target: Path, like: dict[str, str]) -> None:
    source = project.as_argument(target)
    state.set(_key(slot, source), like)
    state.set(f"written.{source}", project.stamp(source))
    choose_table(state, slot, source)


def save_new(
    state: State, slot: str, frame: pd.DataFrame, name: Path, like: dict[str, str]
) -> None:
    """As a workbook, which alone keeps every cell exactly as it is."""
    target = unused_path(name.parent, name.name, ".xlsx")
    state.write(target, partial(write_table, [frame]))
    _take_over(state, slot, target, {k: v for k, v in like.items() if k not in _OF_ONE_FILE})


def save_edited(state: State, slot: str, table: Table, edited: pd.DataFrame) -> bool:
    """Only a file that is still as the app wrote it is replaced. Says whether a copy was made.

    The index of `edited` has each row's place in `table`. A library stays a library.
    """
    chosen, has_peaks = chosen_table(state, slot), is_library(table)
    write = (
        partial(write_edited_library, table, edited)
        if has_peaks
        else partial(write_table, [edited])
    )
    is_whole = not chosen.choices.get("where")
    if is_whole and state.get(f"written.{chosen.source}") == project.stamp(chosen.source):
        state.write(chosen.source, write)
        state.set(f"written.{chosen.source}", project.stamp(chosen.source))
        return False
    folder = project.DATA if chosen.is_example else Path(chosen.source).parent
    stem = project.plain_stem(chosen.source).partition("-edited")[0] + "-edited"
    if has_peaks:
        state.write(target := unused_path(folder, stem, project.ending_of(chosen.source)), write)
        _take_over(state, slot, target, chosen.choices)
    else:
        save_new(state, slot, edited, folder / stem, chosen.choices)
    return True
