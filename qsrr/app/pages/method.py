"""The method: column, eluents and program."""

from functools import cache
from pathlib import Path

from htmltools import Tag, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from qsrr.api.loading import bundled_rp
from qsrr.app import project
from qsrr.app.method_form import OF_COLUMN, OF_RUN, method_of, values_of
from qsrr.app.outcomes import Outcome, attempt
from qsrr.app.parts.fields import Remembered, choice, entry, fill_form, live_form, text, upload
from qsrr.app.parts.layout import (
    actions,
    button,
    card,
    command_box,
    download,
    frame,
    hint,
    row,
    tiles,
)
from qsrr.app.parts.messages import announce, error_box, on, remarks_ui
from qsrr.app.parts.plots import figure, plot
from qsrr.app.parts.program import program_editor
from qsrr.app.state import State, update
from qsrr.files import unused_path
from qsrr.method.description import Method
from qsrr.method.expectations import implausible
from qsrr.method.file import TEMPLATE
from qsrr.report.interactive import Figure, program_figure
from qsrr.report.method import report_method
from qsrr.report.remarks import caution
from qsrr.sources.universal.columns import find_column
from qsrr.workflows.transfer import check_method

_SOLVENTS = ("water", "acetonitrile", "methanol", "95 % water + 5 % acetonitrile")
_ADDITIVES = (
    "0.1 % formic acid",
    "0.1 % acetic acid",
    "0.1 % TFA",
    "10 mM ammonium acetate",
    "10 mM ammonium bicarbonate",
    "5 mM ammonium formate + 0.1 % formic acid",
)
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


def _bottle(name: str) -> Tag:
    return tags.div(
        entry(
            f"{name}_solvents",
            f"Eluent {name.upper()}",
            "",
            "90 % water + 10 % methanol",
            _SOLVENTS,
        ),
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
    form = live_form(
        "form",
        entry("name", "Column", "", "Type to search; any name will do", _known_columns()),
        row(*sizes[:3]),
        *map(_bottle, "ab"),
        row(*run[:3]),
        tags.details(
            tags.summary("Measured hold-up time, plates and more"), row(*run[3:]), row(*sizes[3:])
        ),
        program_editor(),
        whole=True,
        typing=True,
    )
    files = tags.div(
        ui.output_ui("listed"),
        upload("file", "Load from a file"),
        tags.div(
            text(kept, "title", "Save as", "my-method"), button("save", "Save"), class_="joined"
        ),
        class_="fields",
    )
    return frame(
        "Method",
        "Give what you know. What is left empty is assumed, and that is said.",
        card(None, form),
        ui.output_ui("fault"),
        card(
            None,
            ui.output_ui("expected"),
            plot("program", "The program", "12.5rem", edits="form"),
            ui.output_ui("said"),
            actions(button("see", "See the chromatogram", primary=True), ui.output_ui("offered")),
        ),
        card(None, files),
        command_box(["method", project.METHOD]),
        wide=True,
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    typed: list[Method] = []
    loads = reactive.Value(0)

    @reactive.calc
    def current() -> Outcome[Method]:
        return attempt(state.method)

    @reactive.effect
    async def _show() -> None:
        loads()
        if (method := current().value) and typed != [method]:  # not under the user's fingers
            typed.clear()
            await fill_form(session, "form", values_of(method))

    @on(input.form)
    def _take() -> None:
        found = attempt(lambda: method_of(input.form()))
        update(state.method_fault, found.error)
        if found.value and found.value != attempt(state.method).value:
            state.save_method(found.value)
        typed[:] = [Method.read(project.METHOD)] if found.value else []

    def load(source: str | Path) -> None:
        state.save_method(Method.read(source))
        typed.clear()
        loads.set(loads() + 1)

    @on(input.file)
    def _upload() -> None:
        file = input.file()[0]
        load(project.keep_upload(file["name"], Path(file["datapath"])))

    @on(input.chosen)
    def _load() -> None:
        if source := input.chosen()["source"]:
            load(TEMPLATE if source == "example" else source)

    @on(input.save)
    def _save() -> None:
        target = unused_path(Path(), project.plain_stem(input.title() or "method"), ".toml")
        state.method().save(target)
        state.refresh()
        announce(f"Saved as {target}, in the project folder.")

    on(input.see)(lambda: state.open_page("develop"))

    @render.ui
    def listed() -> Tag:
        loads()
        saved = {name: name for name in state.watch(project.method_files)}
        options = {"": "Choose…", "example": "The example", **saved}
        return live_form("chosen", choice("source", "Load a saved method", options))

    @render.ui
    def fault() -> Tag | None:
        error = state.method_fault() or current().error
        return error_box(error) if error else None

    @render.ui
    def expected() -> Tag:
        found = check_method(current().required()).expected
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

    @render.ui
    def said() -> TagList:
        method = current().required()
        remarks = report_method(check_method(method), "").remarks
        remarks += [caution(f"{doubt}.") for doubt in implausible(method)]
        known = find_column(method.column.name, _known_columns())
        match = (
            f"The model rp knows this column as {_known_columns()[known]}."
            if known is not None
            else "The model rp does not know this column, and takes a usual one of its kind."
        )
        return TagList(hint(match), remarks_ui(remarks))

    @render.ui
    def offered() -> Tag:
        current().required()
        return download("Download the method file", state.link(project.METHOD))
