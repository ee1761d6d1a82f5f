"""Reports on a method: its gradient table, how qsrr has read it, and its transfer."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from qsrr.method.description import Method
from qsrr.method.expectations import ROOM_CELSIUS
from qsrr.method.mode import MODES
from qsrr.report.charts import program_chart
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.workflows.separation.transfer import CheckedMethod, Transfer

_DIGITS_TO_TYPE = 8
_EXPECTED = {
    "plates": "plates",
    "pressure_bar": "highest pressure (bar)",
    "run_min": "run time (min)",
    "t0_min": "t0 (min)",
    "dwell_min": "dwell time (min)",
    "a_ml": "A for a run (mL)",
    "b_ml": "B for a run (mL)",
    "organic_ml": "organic solvent for a run (mL)",
}
_ESTIMATES = "The plate number and pressure are estimates for a new column, without the instrument."


def instrument_table(method: Method | None) -> dict[str, pd.DataFrame]:
    """The gradient table as an entry of a report's tables; empty if there is no program."""
    return {"instrument": method.table()} if method and method.program else {}


def add_instrument_table(page: Page, method: Method) -> None:
    page.heading("Instrument table")
    if method.has_eluents:
        page.text(f"A is {method.a}. B is {method.b}.")
    if method.injection_delay_min:
        page.warning(f"Inject {method.injection_delay_min:g} min after the program starts.")
    page.table(method.table().dropna(axis="columns"), _DIGITS_TO_TYPE)


def report_method(checked: CheckedMethod, source: str) -> Report:
    method, remarks = checked.method, list(_understood(checked))

    def draw() -> Page:
        page = Page(f"Method: {source}")
        page.say(remarks)
        if method.program:
            add_instrument_table(page, method)
            page.figure("program", program_chart(method.table()), "The program at the pump.")
        return page

    return Report(remarks, instrument_table(method), draw)


def _understood(checked: CheckedMethod) -> Iterator[Remark]:
    method, expected, column = checked.method, checked.expected, checked.method.column
    kind = f"taken as {column.phase}" if column.phase else "its kind of phase is not known"
    shell = ", core-shell" if column.is_core_shell else ""
    guess = method.mode_clues.guess()
    yield Remark(f"Mode: {MODES[method.mode]}, as stated." if method.mode else f"Mode: {guess}.")
    yield Remark(f"Column: {column}; {kind}{shell}." if str(column) else "Column: not given.")
    for name, eluent in (("A", method.a), ("B", method.b)):
        yield Remark(f"{name}: {str(eluent) or 'not given'}.")
    if expected.ph is None:
        yield Remark("pH: not given, and no additive tells it.")
    else:
        is_stated = method.a.ph is not None or method.b.ph is not None
        yield Remark(
            f"pH: {expected.ph:g}."
            if is_stated
            else f"pH: about {expected.ph:.1f}, estimated from the additives."
        )
    celsius = method.temperature_c
    yield Remark("Temperature: not given." if celsius is None else f"Temperature: {celsius:g} °C.")
    if expected.t0_min is None:
        yield caution("t0: not known; give t0_min, or flow_ml_min and the column's size.")
    else:
        porosity = (
            f"{'a' if column.porosity else 'an assumed'} porosity of {column.likely_porosity:g}"
        )
        basis = "as given" if method.t0_min else f"from the column's size and {porosity}"
        yield Remark(f"t0: {expected.t0_min:.3g} min, {basis}.")
    if expected.dwell_min is None:
        yield caution("Dwell time: not known, so 0 is assumed; give dwell_ml.")
    else:
        delayed = ", from the delayed injection" if method.injection_delay_min else ""
        yield Remark(f"Dwell time: {expected.dwell_min:.3g} min{delayed}.")
    if method.program is None:
        yield Remark("Program: not given.")
    known = {key: getattr(expected, key) for key in _EXPECTED if key not in ("t0_min", "dwell_min")}
    if parts := [f"{_EXPECTED[key]} {_rough(x)}" for key, x in known.items() if x is not None]:
        yield Remark(f"Expected: {', '.join(parts)}.")
    if expected.pressure_bar and celsius is None:
        yield Remark(f"The pressure is that at {ROOM_CELSIUS:g} °C.")


def _rough(value: float) -> str:
    return "" if np.isnan(value) else f"{float(f'{value:.3g}'):.10g}"


def report_transfer(transfer: Transfer, source: str) -> Report:
    old, new = transfer.old.method, transfer.new.method
    compared, remarks = _side_by_side(transfer), list(_on_transfer(transfer))
    shown = compared.set_index("quantity").map(_rough)

    def draw() -> Page:
        page = Page(f"Transfer of {source}")
        page.say(remarks)
        page.table(shown.replace("", np.nan).astype(float).reset_index(), _DIGITS_TO_TYPE)
        add_instrument_table(page, new)
        for name, method, which in (("original", old, "Original"), ("program", new, "New")):
            page.figure(name, program_chart(method.table()), f"{which}: {method.column}")
        return page

    columns = Remark(shown.rename_axis(None).to_string())
    return Report([*remarks, columns], {**instrument_table(new), "expectations": compared}, draw)


def _side_by_side(transfer: Transfer) -> pd.DataFrame:
    both = transfer.old, transfer.new
    rows = {"flow (mL/min)": [one.method.flow_ml_min for one in both]}
    rows |= {
        label: [getattr(one.expected, key) for one in both] for key, label in _EXPECTED.items()
    }
    table = pd.DataFrame(rows, index=["original", "new"], dtype=float).T
    table["ratio"] = table["new"] / table["original"].replace(0, np.nan)
    before, after = (one.expected.pressure_bar_in_water for one in both)
    if before and after and transfer.old.expected.pressure_bar is None:
        table.loc[_EXPECTED["pressure_bar"], "ratio"] = after / before
    return table.dropna(how="all").round(4).rename_axis("quantity").reset_index()


def _on_transfer(transfer: Transfer) -> Iterator[Remark]:
    old, new, expected = transfer.old.method, transfer.new.method, transfer.new.expected
    if old.column != new.column:
        yield Remark(f"From {old.column} to {new.column}.")
    if not transfer.is_flow_chosen and new.flow_ml_min != old.flow_ml_min:
        yield Remark(f"{new.flow_ml_min:g} mL/min keeps the reduced velocity; --flow sets another.")
    if old.dwell_time is None:
        yield caution(
            "The dwell volume is unknown, so the program does not make up for it, and early peaks"
            " may move. Put dwell_ml into the method, and give the new one with --dwell-volume."
        )
    elif not transfer.is_dwell_chosen:
        yield Remark(
            f"The dwell volume stays {new.dwell_ml:.3g} mL; give another instrument's"
            " with --dwell-volume."
        )
    if new.injection_delay_min:
        yield caution(
            f"The injection must be delayed: inject {new.injection_delay_min:g} min after the"
            " program starts. The first hold is too short to make up for the dwell volume."
        )
    if expected.pressure_bar is None and expected.pressure_bar_in_water:
        yield Remark("The viscosity of these eluents is not known, so the pressure is a ratio.")
    if expected.plates or expected.pressure_bar_in_water:
        yield Remark(_ESTIMATES)
