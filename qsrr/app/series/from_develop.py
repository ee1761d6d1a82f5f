"""A run that was tried on the Develop page joins the series of its mixture."""

import math
from pathlib import Path

from qsrr.app import project
from qsrr.app.conditions import keep_method, method_of_table
from qsrr.app.mixture import mixture_table
from qsrr.app.outcomes import attempt, report
from qsrr.app.series.as_table import conditions_of, table_to_fit
from qsrr.app.series.record import MINUTES, Compound, Series
from qsrr.app.series.store import (
    edited_series,
    fitted_file,
    is_series,
    method_of_series,
    open_series,
    start_series,
)
from qsrr.app.state import State
from qsrr.app.tables import RUNS, ask_for_cells, choose_table, chosen_table
from qsrr.method.description import Method
from qsrr.tables.table import Table
from qsrr.workflows.separation.run_sheets import cells_of_run, other_system, own_times


def add_trial(state: State, mixture: list[tuple[str, str]]) -> str:
    """`mixture` has each compound's name and SMILES. Returns what to tell the user."""
    trial = state.trial_on_screen()
    why_new = _open_own_series(state, mixture, trial)
    if why_new:
        named_after = mixture_table(state)
        start_series(state, named_after.source if named_after else state.model_name(), runs=0)
    with edited_series(state) as series:
        is_empty, method = not any(one.label for one in series.compounds), method_of_series(state)
        for name, smiles in mixture if is_empty else ():
            series.free_compound(name, smiles)
        so_far = Table.of_frame(table_to_fit(series, method), chosen_table(state, RUNS).options)
        cells = cells_of_run(trial, so_far if series.measured_runs else None)
        times = {} if is_empty or not method_of_table(state, RUNS) else own_times(trial, method)
        series.further += [header for header in times if header not in series.further]
        cells |= times
        waiting = [one for one in series.runs if not (series.is_measured(one) or one.file)]
        run = next((one for one in waiting if conditions_of(series, one, method) == cells), None)
        run = run or next((one for one in waiting if not any(one.conditions.values())), None)
        run = run or series.new_run()
        run.conditions = cells
    ask_for_cells(state, RUNS)
    if is_empty:
        keep_method(state, RUNS, trial)
    if times:
        report(
            "This run has another hold-up or dwell time than the series' method, and keeps its own."
            " If that holds for the earlier runs too, change “Measured under”",
            is_warning=True,
        )
    start = f"{why_new}, so this run starts the series {series.name}. " if why_new else ""
    return f"{start}Type the times under {series.title(run)}, or add its file. Then press Fit."


def _open_own_series(state: State, mixture: list[tuple[str, str]], trial: Method) -> str:
    """The open one if it will do, or else another of the project. If none will, says why."""
    current, why = chosen_table(state, RUNS), "No series has this mixture"
    others = [one for one in project.series_files() if one != current.source]
    for source in [current.source] * (not current.is_example) + others:
        choose_table(state, RUNS, source)
        if (series := attempt(lambda: open_series(state)).value) is None:
            continue
        if not (series.measured_runs or any(one.label for one in series.compounds)):
            if source == current.source:
                return ""
        elif series.quantity == MINUTES and _is_of_mixture(state, series, source, mixture):
            if not (difference := _difference(state, trial)):
                return ""
            why = f"The series {series.name} was measured with {difference}"
    return why


def _difference(state: State, trial: Method) -> str:
    if method := method_of_table(state, RUNS):
        return other_system(trial, method)
    own = method_of_series(state).hold_up_time or state.model().method.hold_up_time
    is_same = math.isclose(trial.hold_up_time or 0, own or 0, rel_tol=0.02)
    return "" if is_same else "another hold-up time"


def _is_of_mixture(
    state: State, series: Series, source: str, mixture: list[tuple[str, str]]
) -> bool:
    """By the table that the model was fitted to; or else by the compounds themselves."""
    tables = [series.origin, Path(fitted_file(source)).name if is_series(source) else ""]
    fitted_to = state.model().info.get("settings", {}).get("data")
    if fitted_to and fitted_to in tables and mixture_table(state) is None:
        return True

    def is_in_series(name: str, smiles: str) -> bool:
        if Compound("", name, smiles).is_unnamed_peak:
            return False
        structures = {one.smiles for one in series.compounds} - {""}
        return bool(series.named(name)) or smiles in structures

    listed = sum(bool(one.label) for one in series.compounds)
    return all(is_in_series(*one) for one in mixture) and 2 * len(mixture) >= listed
