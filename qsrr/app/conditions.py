"""What a table's runs were measured under."""

from qsrr.app import project
from qsrr.app.commands import flags
from qsrr.app.outcomes import attempt
from qsrr.app.parts.fields import number
from qsrr.app.state import State
from qsrr.app.tables import RUNS, change_choices, chosen_table
from qsrr.files import unused_path
from qsrr.method.description import Method
from qsrr.method.file import TEMPLATE

UNKNOWN = "unknown"


def is_example_method(state: State) -> bool:
    return attempt(state.method).value == Method.read(TEMPLATE)


def own_method_files(state: State, slot: str) -> list[str]:
    """Those that the table's rows name, and that exist."""
    files = map(project.as_argument, chosen_table(state, slot).method_files.values())
    return list(filter(state.stamp, files))


def method_file_of(state: State, slot: str) -> str:
    """Or `UNKNOWN`. Unless the user says, their own table is from their own method."""
    table = chosen_table(state, slot)
    usual = UNKNOWN if table.is_example or is_example_method(state) else project.METHOD
    chosen = table.choices.get("under", usual)
    if slot == RUNS and chosen == UNKNOWN:  # a series has one method, from which its runs differ
        return next(iter(own_method_files(state, slot)), UNKNOWN)
    return chosen


def method_of_table(state: State, slot: str) -> Method | None:
    if (source := method_file_of(state, slot)) == UNKNOWN:
        return None
    state.stamp(source)
    return state.method() if source == project.METHOD else Method.read(source)


def measured_under(state: State, slot: str) -> tuple[list[str], list[str]]:
    """The flags that say it, and the files that they or the rows name."""
    table = chosen_table(state, slot)
    files = list(map(str, table.method_files.values()))
    if method_of_table(state, slot):
        return flags(method=method_file_of(state, slot)), [method_file_of(state, slot), *files]
    return flags(t0=number(table.choices.get("t0", ""), "Hold-up time")), files


def keep_method(state: State, slot: str, method: Method) -> None:
    """As what the table was measured under, in a file of its own."""
    stem = project.plain_stem(chosen_table(state, slot).source)
    state.write(own := unused_path(project.DATA, f"{stem}-method", ".toml"), method.save)
    change_choices(state, slot, {"under": project.as_argument(own)})


def pin_method(state: State, slot: str) -> None:
    """A table that is used keeps a copy of its method, or the next one would relabel its runs."""
    if (source := method_file_of(state, slot)) == project.METHOD:
        keep_method(state, slot, state.method())
    else:
        change_choices(state, slot, {"under": source})
