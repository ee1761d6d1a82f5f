"""The method: column, eluents and program."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from htmltools import Tag, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, req, ui

from qsrr.api.loading import bundled_rp
from qsrr.app import project
from qsrr.app.method_form import OF_COLUMN, OF_RUN, method_of, values_of
from qsrr.app.outcomes import Outcome, attempt, report
from qsrr.app.parts.downloads import offer_file
from qsrr.app.parts.events import on, on_edit, on_typing, part
from qsrr.app.parts.fields import Remembered, choice, entry, keep_filled, live_form, text, upload
from qsrr.app.parts.layout import actions, button, card, command_box, frame, hint, row, tiles
from qsrr.app.parts.messages import error_box, remarks_ui
from qsrr.app.parts.plots import figure, plot
from qsrr.app.parts.program import program_editor
from qsrr.app.state import METHOD_DRAFT, State
from qsrr.app.wording import reworded
from qsrr.errors import QsrrError
from qsrr.files import unused_path
from qsrr.method.column_names import known_column
from qsrr.method.description import Method
from qsrr.method.file import TEMPLATE
from qsrr.method.mode import HILIC, ION_EXCHANGE, OTHER, REVERSED_PHASE, mode_of_name
from qsrr.method.plausibility import implausible
from qsrr.report.interactive import Figure, program_figure
from qsrr.report.method import report_method
from qsrr.report.remarks import Remark, caution
from qsrr.workflows.separation.transfer import check_method

_MODES = {
    "": "Guess it from the column and the eluents",
    REVERSED_PHASE: "Reversed phase",
    HILIC: "HILIC",
    ION_EXCHANGE: "Ion exchange",
    OTHER: "Other",
}
_SOLVENTS = ("water", "acetonitrile", "methanol", "95 % water + 5 % acetonitrile")
_ADDITIVES = (
    "0.1 % formic acid",
    "0.1 % acetic acid",
    "0.1 % TFA",
    "10 mM ammonium acetate",
    "10 mM ammonium bicarbonate",
    "5 mM ammonium formate + 0.1 % formic acid",
)
_OF_TIMES = ("t0:", "Dwell time:")
"""How the remarks begin that hold only without a model."""
_EXPECTED = {
    "t0_min": "Hold-up time (min)",
    "dwell_min": "Dwell time (min)",
    "ph": "pH",
    "plates": "Plates",
    "pressure_bar": "Pressure (bar)",
}


@cache
def _known_columns() -> list[str]:
    return sorted(bundled_rp().network.columns)


def _on_times(method: Method, used: Method, model: str) -> Iterator[Remark]:
    """`used` is the method with its gaps filled by that model."""
    if used.hold_up_time is None:
        yield caution("The hold-up time is not known. Give it, or the flow and the column's size.")
    if method.dwell_time is None:
        yield caution(
            f"No dwell volume is given, so the model {model} takes a dwell time of"
            f" {used.dwell_time or 0:.3g} min. Give your instrument's for better times."
        )


def _on_rp(method: Method) -> str:
    if method.is_other_mode:
        return "The model rp is for reversed phase only, and cannot predict this method."
    if (known := known_column(method.column.name, _known_columns())) is not None:
        return f"The model rp knows this column as {_known_columns()[known]}."
    if mode_of_name(method.column.name) == REVERSED_PHASE:
        return "The model rp does not know this column, and takes a usual one of its kind."
    return "The model rp does not know this column, and assumes that it retains as C18 does."


def _bottle(name: str) -> Tag:
    example = "90 % water + 10 % methanol"
    return tags.div(
        entry(f"{name}_solvents", f"Eluent {name.upper()}", "", example, _SOLVENTS),
        entry(f"{name}_additives", f"Additives in {name.upper()}", "", "none", _ADDITIVES),
        entry(f"{name}_ph", f"pH of {name.upper()}", "", "estimated", step=0.1),
        class_="fields bottle",
    )


@module.ui
def page(kept: Remembered) -> Tag:
    run, sizes = (
        [
            entry(name, label, placeholder="estimated" * (place > 2))
            for place, (name, label) in enumerate(one.items())
        ]
        for one in (OF_RUN, OF_COLUMN)
    )
    fields = [
        entry("name", "Column", "", "Type to search; any name will do", _known_columns()),
        row(*sizes[:3]),
        choice("mode", "Mode", _MODES),
        *map(_bottle, "ab"),
        row(*run[:3]),
        tags.details(
            tags.summary("Measured hold-up time, plates and more"), row(*run[3:]), row(*sizes[3:])
        ),
    ]
    files = tags.div(
        tags.div(ui.output_ui("listed"), button("load", "Load"), class_="joined"),
        upload("file", "Load from a file"),
        tags.div(
            text(kept, "title", "Save as", "my-method"), button("save", "Save"), class_="joined"
        ),
        class_="fields",
    )
    onward = actions(
        button("see", "See the chromatogram", primary=True),
        button("download", "Download the method file"),
    )
    drawn = plot("program", "The program", "12.5rem", edits="form")
    return frame(
        "Method",
        "Give what you know. What is left empty is assumed, and that is said.",
        card(None, live_form("form", *fields, program_editor(), typing=True)),
        ui.output_ui("fault"),
        card(None, ui.output_ui("expected"), drawn, ui.output_ui("said"), onward),
        card(None, files),
        command_box(["method", project.METHOD]),
        wide=True,
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    @reactive.calc
    def current() -> Outcome[Method]:
        return attempt(state.method)

    def on_screen() -> dict[str, Any]:
        return state.get(METHOD_DRAFT, {}).get("values") or values_of(state.last_sound_method())

    keep_filled(session, "form", on_screen)

    @on_typing(state, "the change of the method", input.form)
    def _take(typed: dict[str, Any]) -> None:
        values = (attempt(on_screen).value or values_of(Method())) | typed
        found = attempt(lambda: method_of(values))
        if found.value is None:
            state.set(METHOD_DRAFT, {"values": values, "fault": found.error})
        elif found.value == attempt(state.last_sound_method).value:
            state.set(METHOD_DRAFT, None)
        else:
            state.save_method(found.value, keeps_trial=True)

    def load(source: str | Path) -> None:
        state.save_method(Method.read(source))
        report("The method is loaded. Undo brings back the one before.")

    @on_edit(state, "the loading of a method", input.file)
    def _upload() -> None:
        file = input.file()[0]
        load(project.keep_upload(file["name"], Path(file["datapath"])))

    @on_edit(state, "the loading of a method", input.load)
    def _load() -> None:
        if not (source := input.source()):
            raise QsrrError("choose a saved method from the list first")
        load(TEMPLATE if source == "example" else source)

    def method_file() -> str:
        state.method()
        return project.METHOD

    offer_file(session, state, "download", method_file)

    @on(input.save)
    def _save() -> None:
        target = unused_path(Path(), project.plain_stem(input.title() or "method"), ".toml")
        state.method().save(target)
        state.refresh()
        report(f"Saved as {target}, in the project folder.")

    on(input.see)(lambda: state.open_page("develop"))

    @part
    def listed() -> Tag:
        saved = {name: name for name in state.watch(project.method_files)}
        options = {"": "Choose…", "example": "The example", **saved}
        return ui.input_select("source", "A saved method", options)

    @part
    def fault() -> Tag | None:
        error = state.method_fault() or current().error
        return error_box(error) if error else None

    @reactive.calc
    def as_used() -> tuple[Method, list[Remark]]:
        """With its gaps filled as the chosen model fills them, and what it says of that."""
        method = current().required()

        def completed() -> Method:
            setup = state.model().source.under(method)
            setup.tell(has_gradients=True)
            return setup.method

        found = attempt(completed)
        return found.value or method, found.remarks

    @part
    def expected() -> Tag:
        found = attempt(lambda: check_method(as_used()[0])).required().expected
        values = {label: getattr(found, name) for name, label in _EXPECTED.items()}
        return tiles(
            {
                label: "–" if x is None else f"{float(f'{x:.3g}'):,.10g}"
                for label, x in values.items()
            }
        )

    @figure
    def program() -> Figure:
        return program_figure(req(current().required().program))

    @part
    def said() -> TagList:
        method, (used, assumed) = current().required(), as_used()
        mode, *understood = report_method(check_method(method), "").remarks
        remarks = [one for one in understood if not one.text.startswith(_OF_TIMES)]
        remarks += [*_on_times(method, used, state.model_name()), *assumed]
        remarks += [caution(f"{doubt}.") for doubt in implausible(method)]
        whose = f"The figures above are those that the model {state.model_name()} will use. "
        return TagList(hint(whose, _on_rp(method)), hint(reworded(mode.text)), remarks_ui(remarks))
