"""Choose a table or a model, and say what a table's runs were measured under."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag, TagList, tags
from shiny import Inputs, Outputs, Session, module, ui

from qsrr.app import project
from qsrr.app.conditions import (
    UNKNOWN,
    is_example_method,
    method_file_of,
    method_of_table,
    own_method_files,
)
from qsrr.app.outcomes import attempt
from qsrr.app.parts.events import on_edit, on_typing, part
from qsrr.app.parts.fields import choice, entry, live_form, upload
from qsrr.app.parts.layout import button, hint
from qsrr.app.parts.messages import sentence
from qsrr.app.parts.method_files import add_files, method_files_server, method_files_ui
from qsrr.app.settings import FIELD
from qsrr.app.state import State
from qsrr.app.tables import (
    EXAMPLES,
    change_choices,
    choose_table,
    chosen_table,
    example_for,
    listed_tables,
)
from qsrr.method.description import Method
from qsrr.model import bundled_names

_BUNDLED = {
    "rp": "rp: any reversed-phase method",
    "rp-c18": "rp-c18: C18, acidic acetonitrile",
    "smrt": "smrt: the METLIN SMRT method",
}
_LONGEST_DRAFT = 100_000
_UNDER = {project.METHOD: "The method on the Method page", UNKNOWN: "Another method, not described"}


@module.ui
def table_picker(is_pasting_open: bool = False) -> TagList:
    pasting = tags.details(
        tags.summary("Paste SMILES, or cells from Excel"),
        ui.input_text_area(
            "pasted",
            tags.span("Pasted text", class_="visually-hidden"),
            rows=6,
            placeholder="CC(=O)Nc1ccc(O)cc1 paracetamol\nCC(=O)Oc1ccccc1C(=O)O aspirin",
            spellcheck="false",
        ).add_class("remembered"),
        button("paste", "Use this text", primary=is_pasting_open),
        open=is_pasting_open,
    )
    return TagList(
        ui.output_ui("listed"),
        upload("file", f"Add a file, of up to {project.MOST_UPLOAD_MB} MB", multiple=True),
        method_files_ui("methods"),
        pasting,
    )


@module.server
def table_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    state: State,
    slot: str,
    has_example: Callable[[], bool] = lambda: True,
) -> None:
    method_files_server("methods", state, slot)

    @part
    def listed() -> Tag:
        files = {name: name.removeprefix("data/") for name in listed_tables(state, slot)}
        usual = f"Example: {EXAMPLES[slot][1]}" if has_example() else "None"
        options = {example_for(slot): usual, **files}
        current = state.get(f"table.{slot}", example_for(slot))
        return live_form("chosen", choice("source", "Table", options, current))

    @on_typing(state, "the choice of a table", input.chosen)
    def _choose(typed: dict[str, str]) -> None:
        choose_table(state, slot, typed["source"])

    @on_edit(state, "the choice of a table", input.file)
    def _upload() -> None:
        add_files(state, slot, input.file(), partial(choose_table, state, slot))

    @on_edit(state, "the choice of a table", input.paste)
    def _paste() -> None:
        choose_table(state, slot, project.keep_pasted(input.pasted()))
        if len(input.pasted()) > _LONGEST_DRAFT:  # it is in its file now, and would slow each edit
            state.set(FIELD + session.ns("pasted"), None)


def model_options(state: State) -> dict[str, str]:
    bundled = {name: _BUNDLED.get(name, name) for name in bundled_names()}
    own = state.watch(project.model_folders)
    hiding = {
        name: f"{name}: yours, which hides the bundled one" for name in own if name in bundled
    }
    return bundled | {name: name for name in own} | hiding


@module.ui
def model_picker() -> Tag:
    return ui.output_ui("listed")


@module.server
def model_server(
    input: Inputs, output: Outputs, session: Session, state: State, key: str = "model"
) -> None:
    @part
    def listed() -> Tag:
        label = "Model" if key == "model" else "Start from the model"
        return live_form(
            "chosen", choice("name", label, model_options(state), state.get(key, "rp"))
        )

    @on_typing(state, "the choice of a model", input.chosen)
    def _choose(typed: dict[str, str]) -> None:
        state.set(key, typed["name"])


def method_in_brief(state: State, read: Callable[[], Method | None] | None = None) -> Tag:
    """By default, that of the Method page."""
    found = attempt(read or state.method)
    if (method := found.value) is None:
        return hint(sentence(found.error))
    parts = [str(method.column), f"A: {method.a}", f"B: {method.b}"]
    parts += [f"{method.temperature_c:g} °C"] if method.temperature_c is not None else []
    parts += [f"{method.flow_ml_min:g} mL/min"] if method.flow_ml_min else []
    parts += [f"{method.program.times[-1]:g} min"] if method.program else []
    said = "; ".join(one for one in parts if one and not one.endswith(": "))
    if method != attempt(state.method).value:
        return hint(tags.strong("This differs from the Method page. "), f"{said}.")
    return hint("This is still the example. " * is_example_method(state), f"{said}.")


@module.ui
def conditions_picker() -> Tag:
    return ui.output_ui("listed")


@module.server
def conditions_server(
    input: Inputs, output: Outputs, session: Session, state: State, slot: str
) -> None:
    @part
    def listed() -> Tag:
        source, t0 = method_file_of(state, slot), chosen_table(state, slot).choices.get("t0", "")
        own = attempt(lambda: own_method_files(state, slot)).value or []
        own += [source] if source not in _UNDER and state.stamp(source) else []
        saved = {x: x.removeprefix("data/") for x in [*state.watch(project.method_files), *own]}
        return live_form(
            "chosen",
            choice("under", "Measured under", _UNDER | saved, source),
            entry("t0", "Hold-up time (min)", t0, "if you know it")
            if source == UNKNOWN
            else method_in_brief(state, lambda: method_of_table(state, slot)),
        )

    @on_typing(state, "the change of “Measured under”", input.chosen)
    def _choose(typed: dict[str, str]) -> None:
        change_choices(state, slot, typed)
