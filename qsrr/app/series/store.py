"""The series that is open. A table is shown as one, and becomes one at its first edit."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import lru_cache
from pathlib import Path

from qsrr.app import project
from qsrr.app.conditions import (
    UNKNOWN,
    is_example_method,
    keep_method,
    method_file_of,
    method_of_table,
    own_method_files,
    pin_method,
)
from qsrr.app.outcomes import Outcome, attempt, report
from qsrr.app.parts.fields import positive_number
from qsrr.app.series.blocks import condition_named, heads_names
from qsrr.app.series.cells import NAME
from qsrr.app.series.from_table import series_of
from qsrr.app.series.pasting import paste_into
from qsrr.app.series.record import Series
from qsrr.app.state import State
from qsrr.app.tables import (
    RUNS,
    ChosenTable,
    ask_for_cells,
    change_choices,
    choose_table,
    chosen_table,
)
from qsrr.errors import QsrrError
from qsrr.files import unused_path
from qsrr.method.description import Method
from qsrr.tables.read import read_table
from qsrr.tables.retention.wide import as_long
from qsrr.tables.table import TableOptions

_FIRST_RUNS = 2
_STILL_HOLDING = ("t0", "pool", "strength_column", "strength_unit", "t0_column")


def is_series(source: str) -> bool:
    return source.endswith(project.SERIES_ENDING)


def fitted_file(source: str) -> str:
    """Where the table that is given to `qsrr fit` is written."""
    return f"{project.OWN}/series/{Path(source).name.removesuffix(project.SERIES_ENDING)}.csv"


@lru_cache(maxsize=8)
def _opened(
    source: str, stamps: tuple[str, ...], options: TableOptions, under: str, *finding: str
) -> Outcome[tuple[Series, TableOptions]]:
    def read() -> tuple[Series, TableOptions]:
        if is_series(source):
            return Series.read(source), options
        table = as_long(read_table(source, options))
        method = None if under == UNKNOWN else Method.read(under)
        return series_of(table, *finding, method=method), table.options

    return attempt(read)


def _series_and_options(state: State, table: ChosenTable) -> tuple[Series, TableOptions]:
    # The first release had these two as fields of the page, for all files alike.
    finding = [state.field(f"runs-{name}") or "" for name in ("channel", "least")]
    under = method_file_of(state, RUNS) if table.method_files else UNKNOWN
    stamps = (table.stamp, state.stamp(under), *table.method_stamps(state))
    opened = _opened(table.source, stamps, table.options, under, *finding)
    if opened.value is None:
        raise QsrrError(opened.error)
    return opened.value


def open_series(state: State) -> Series:
    """To read only; see `edited_series`."""
    return _series_and_options(state, chosen_table(state, RUNS))[0]


def method_of_series(state: State) -> Method:
    """What it was measured under, as far as that is known."""
    t0 = chosen_table(state, RUNS).choices.get("t0", "")
    return method_of_table(state, RUNS) or Method(t0_min=positive_number(t0, "Hold-up time"))


def _save_new(state: State, series: Series, choices: dict[str, str]) -> None:
    target = unused_path(project.DATA, project.plain_stem(series.name), project.SERIES_ENDING)
    if target.name != project.plain_stem(series.name) + project.SERIES_ENDING:
        series.name = project.plain_stem(target.name)  # with the number that tells it from its twin
    state.write(target, series.save)
    choose_table(state, RUNS, project.as_argument(target))
    change_choices(state, RUNS, choices)


def start_series(state: State, name: str = "mixture", runs: int = _FIRST_RUNS) -> None:
    series = Series(project.plain_stem(name))
    for _ in range(runs):
        series.new_run()
    _save_new(state, series, {"under": project.METHOD})


@contextmanager
def edited_series(state: State) -> Iterator[Series]:
    """What the block does to it is saved. Once it has times, it keeps a copy of its method."""
    table = chosen_table(state, RUNS)
    earlier, options = _series_and_options(state, table)
    yield (series := deepcopy(earlier))
    if series == earlier:
        return
    if is_series(table.source):
        state.write(table.source, series.save)
    else:
        choices = {key: text for key, text in table.choices.items() if key in _STILL_HOLDING}
        for key in ("strength_column", "strength_unit"):
            choices[key] = getattr(options, key) or ""
        under, own_files = method_file_of(state, RUNS), own_method_files(state, RUNS)
        _save_new(state, series, choices | {"under": under})
        if under in own_files:  # or correcting that one run's file would change every run
            keep_method(state, RUNS, Method.read(under))
        state.set(f"origin.{chosen_table(state, RUNS).source}", table.source)
        report(f"Your edits are in the series {series.name}, and {table.source} stays as it was.")
    if series.measured_runs and not (state.method_fault() or is_example_method(state)):
        pin_method(state, RUNS)


def open_table(state: State, source: str) -> None:
    """One with a column for each run, which `qsrr fit` cannot read, is pasted into a new series."""
    choose_table(state, RUNS, source)
    ask_for_cells(state, RUNS)
    if is_series(source) or not attempt(lambda: open_series(state)).error:
        return
    table = attempt(chosen_table(state, RUNS).read).value
    if table is None or any(table.faults) or not heads_names(table.columns[0]):
        return
    block = [table.columns, *map(list, zip(*map(table.text, table.columns), strict=True))]
    if any(condition_named(Series(""), cells[0]) for cells in block):
        start_series(state, source, runs=0)
        with edited_series(state) as series:
            paste_into(series, "", NAME, block)
