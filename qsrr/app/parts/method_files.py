"""Give a table the method files that its rows name."""

from collections.abc import Callable, Sequence
from pathlib import Path, PureWindowsPath

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module, req, ui
from shiny.types import FileInfo

from qsrr.app import project
from qsrr.app.outcomes import report
from qsrr.app.parts.events import on_typing, part
from qsrr.app.parts.fields import choice, live_form
from qsrr.app.parts.layout import hint
from qsrr.app.state import State
from qsrr.app.tables import chosen_table
from qsrr.files import write_together
from qsrr.workflows.review import named_method_files

_ADVICE = (
    "The rows name these method files. Add them as you added the table, or choose a saved method."
    " What a file leaves out comes from the method that is chosen on this page."
)


def add_files(
    state: State, slot: str, uploads: Sequence[FileInfo], choose: Callable[[str], None]
) -> None:
    """A table is given to `choose`, and then each method file to the rows that have its name."""
    for one in sorted(uploads, key=lambda one: one["name"].lower().endswith(".toml")):
        name, content = one["name"], Path(one["datapath"])
        if not name.lower().endswith(".toml"):
            choose(project.keep_upload(name, content, bool(named_method_files(content, None))))
            continue
        files = chosen_table(state, slot).method_files
        cells = [x for x in files if PureWindowsPath(x).name.casefold() == name.casefold()]
        if not cells:
            report(f"{name} is not added, as no row of the table names it", is_warning=True)
        elif len({str(files[x]).casefold() for x in cells}) > 1:
            advice = "Load each on the Method page, and then choose it in the lists here"
            report(f"{name} could be {' or '.join(cells)}. {advice}", is_warning=True)
        else:
            for cell in cells:
                _give(state, slot, cell, content)


def _give(state: State, slot: str, cell: str, content: Path) -> None:
    """Only the app's own copy is ever replaced."""
    table = chosen_table(state, slot)
    target, text = table.method_files[cell], content.read_bytes()
    if not table.holds(target):
        advice = "Copy the file there yourself, or upload a table that has only the file's name"
        report(f"The table looks for '{cell}' at {target.absolute()}. {advice}", is_warning=True)
        return
    if target.exists() and target.read_bytes() != text:
        report(f"The table's '{cell}' is replaced. Undo brings back the one before.")
    target.parent.mkdir(parents=True, exist_ok=True)
    state.write(target, lambda path: write_together({path.name: text}, path.parent))


@module.ui
def method_files_ui() -> Tag:
    return ui.output_ui("listed")


@module.server
def method_files_server(
    input: Inputs, output: Outputs, session: Session, state: State, slot: str
) -> None:
    @part
    def listed() -> Tag:
        table, saved = chosen_table(state, slot), state.watch(project.method_files)
        req(table.method_files)
        copies, lists = {one: f"Copy {one}" for one in saved if table.has_own_folder}, []
        for place, (cell, path) in enumerate(table.method_files.items()):
            found = "Added" if table.holds(path) else f"Found: {path.as_posix()}"
            options = {"": found if state.stamp(str(path)) else "Missing"} | copies
            lists.append(choice(f"file{place}", cell, options))
        return live_form("chosen", hint(_ADVICE), *lists)

    @on_typing(state, "the choice of a method file", input.chosen)
    def _choose(typed: dict[str, str]) -> None:
        for place, cell in enumerate(chosen_table(state, slot).method_files):
            if source := typed.get(f"file{place}"):
                _give(state, slot, cell, Path(source))
