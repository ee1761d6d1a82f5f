"""What a table's runs were measured under, and adding runs to a table."""

from pathlib import Path

import pandas as pd

from qsrr.app import project
from qsrr.app.commands import flags
from qsrr.app.outcomes import attempt
from qsrr.app.parts.fields import number
from qsrr.app.state import State
from qsrr.app.tables import RUNS, change_choices, chosen_table, save_edited, save_new
from qsrr.errors import QsrrError
from qsrr.files import unused_path
from qsrr.method.description import Method
from qsrr.method.file import TEMPLATE
from qsrr.workflows.run_sheets import is_same_system, with_run
from qsrr.workflows.track_peaks import lists_files

UNKNOWN = "unknown"


def is_example_method(state: State) -> bool:
    return attempt(state.method).value == Method.read(TEMPLATE)


def method_file_of(state: State, slot: str) -> str:
    """Or `UNKNOWN`. Unless the user says, their own table is from their own method."""
    table = chosen_table(state, slot)
    usual = UNKNOWN if table.is_example or is_example_method(state) else project.METHOD
    return table.choices.get("under", usual)


def method_of_table(state: State, slot: str) -> Method | None:
    if (source := method_file_of(state, slot)) == UNKNOWN:
        return None
    state.stamp(source)
    return state.method() if source == project.METHOD else Method.read(source)


def measured_under(state: State, slot: str) -> tuple[list[str], list[str]]:
    """The flags that say it, and the files that they name."""
    if method_of_table(state, slot):
        return flags(method=method_file_of(state, slot)), [method_file_of(state, slot)]
    return flags(t0=number(chosen_table(state, slot).choices.get("t0", ""), "Hold-up time")), []


def pin_method(state: State, slot: str) -> None:
    """A table that is used keeps a copy of its method, or the next one would relabel its runs."""
    source = method_file_of(state, slot)
    if source == project.METHOD:
        stem = project.plain_stem(chosen_table(state, slot).source)
        source = project.as_argument(unused_path(project.DATA, f"{stem}-method", ".toml"))
        state.method().save(source)
    change_choices(state, slot, {"under": source})
    state.refresh()


def add_run(state: State, rows: pd.DataFrame) -> None:
    """Rows under the trial method join the scouting runs; files and times take a table each."""
    chosen, trial = chosen_table(state, RUNS), state.trial()
    table = None if chosen.is_example else chosen.read()
    if table is None or lists_files(table) != ("file" in rows):
        save_new(state, RUNS, with_run(None, None, rows, trial), project.DATA / "runs", {})
        stem = Path(chosen_table(state, RUNS).source).stem
        trial.save(own := unused_path(project.DATA, f"{stem}-method", ".toml"))
        change_choices(state, RUNS, {"under": project.as_argument(own)})
    else:
        earlier = method_of_table(state, RUNS)
        if earlier and not is_same_system(trial, earlier):
            raise QsrrError(
                f"{chosen.source} is from another column, instrument or premix than this run. To"
                " begin a new table, choose the example under Scouting runs first"
            )
        cells = with_run(table, earlier, rows, trial)
        pin_method(state, RUNS)
        save_edited(state, RUNS, cells)
    state.set("runs_added", state.get("runs_added", 0) + 1)
    state.refresh()
