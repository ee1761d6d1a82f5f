"""The `method_file` column, which gives each row of a table a whole method."""

from dataclasses import replace

from qsrr.errors import QsrrError, one_line
from qsrr.feedback import warn
from qsrr.method.choice import tell_guessed_mode
from qsrr.method.description import Method
from qsrr.method.plausibility import warn_of_implausible
from qsrr.tables.columns.headers import words
from qsrr.tables.columns.roles import is_placeholder
from qsrr.tables.table import Table

METHOD_FILE = "method_file"


def method_file_column(table: Table) -> str | None:
    """Instruments' reports have such a column too, but their files do not end in ``.toml``."""
    for header in (one for one in table.columns if "".join(words(one)) == "methodfile"):
        if any(cell.lower().endswith(".toml") for cell in table.survey.text(header)):
            return header
    return None


def method_file_cells(table: Table) -> list[str]:
    """Each row's file, or an empty string where it names none."""
    header = method_file_column(table)
    cells = table.text(header) if header else [""] * len(table)
    return ["" if is_placeholder(cell) else cell for cell in cells]


def warn_of_unread_files(table: Table) -> None:
    if (
        METHOD_FILE in table.columns
        and any(table.text(METHOD_FILE))
        and not method_file_column(table)
    ):
        warn(f"{table.source}: '{METHOD_FILE}' is not used, as it names no file ending in .toml.")


def warn_of_isocratic_rows(method: Method) -> None:
    warn(f"Rows that give a composition are isocratic, whatever the program of {method.name}.")


def method_of_cell(table: Table, cell: str, given: Method) -> Method | str:
    """The method in a cell, named after it and completed from `given`; or else its fault."""
    if not cell:
        return given if given.name else f"{METHOD_FILE} is empty, and no --method stands in for it"
    try:
        method = replace(Method.read(table.path_of(cell)).over(given), name=cell)
        warn_of_implausible(method, cell, beyond=given)
        flags = {"--t0": "t0_min", "--dwell": "dwell_min"} if given.name is None else {}
        for flag, key in flags.items():
            if getattr(given, key) not in (None, getattr(method, key)):
                warn(
                    f"{flag} does not apply to the rows of {cell}: that time follows from the file."
                )
    except (QsrrError, OSError) as error:
        return f"the method file '{cell}' cannot be used: {one_line(error)}"
    tell_guessed_mode(method, cell)
    return method
