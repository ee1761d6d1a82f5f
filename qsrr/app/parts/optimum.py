"""Search for the best method, and say which run to make next."""

from pathlib import Path

import pandas as pd
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, ui

from qsrr.api.saving import INSTRUMENT, REPORT
from qsrr.app import project
from qsrr.app.commands import Command, flags
from qsrr.app.jobs import Finished
from qsrr.app.links import mlflow_link
from qsrr.app.mixture import mixture_arguments
from qsrr.app.outcomes import attempt, report
from qsrr.app.parts.downloads import offer_file
from qsrr.app.parts.events import on_edit, part
from qsrr.app.parts.fields import Remembered, check, number, positive_number, select, text
from qsrr.app.parts.job import OUT_OF_DATE, job_buttons, job_footer, job_server, job_status
from qsrr.app.parts.layout import actions, button, empty, hint, link, row, small_table, tiles
from qsrr.app.parts.messages import warning_box
from qsrr.app.state import State
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.factors import MODIFIER
from qsrr.report.simulation import NO_CHANCE, worded_chance
from qsrr.workflows.separation.next_run import SEPARATES
from qsrr.workflows.separation.searching import Goal

_START = f"{project.OWN}/optimum-start.toml"  # the trial itself moves on while the search runs
_OBJECTIVES = {
    "robust": "A robust method",
    "resolution": "The highest Rs",
    "time": "The shortest run",
}
_HEADERS = {"time_min": "Time (min)", "percent_b": "%B", "flow_ml_min": "Flow (mL/min)"}


@module.ui
def optimum_ui(kept: Remembered) -> Tag:
    controls = tags.div(
        select(kept, "objective", "Look for", _OBJECTIVES),
        row(text(kept, "goal", "Goal (Rs)", "1.5"), text(kept, "longest", "Longest (min)", "30")),
        row(text(kept, "ph_from", "Vary pH from"), text(kept, "ph_to", "to")),
        row(text(kept, "heat_from", "Vary °C from"), text(kept, "heat_to", "to")),
        check(kept, "modifier", "Try acetonitrile and methanol"),
        job_buttons("job", "Optimise"),
    )
    shown = tags.div(job_status("job"), ui.output_ui("dated"), ui.output_ui("result"))
    return tags.div(tags.div(controls, shown, class_="beside"), job_footer("job"))


def resolution_goal(state: State) -> float:
    """That of the Optimise tab, so that the whole page states one chance."""
    goal = state.field("develop-best-goal")
    return attempt(lambda: positive_number(goal or "", "Goal")).value or Goal.resolution


def _range(name: str, low: str, high: str) -> list[str]:
    ends = [number(one, f"Vary {name}") for one in (low, high)]
    if ends.count(None) == 1:
        raise QsrrError(f"to vary the {name}, give both of its limits")
    return [] if None in ends else [f"{name.lower()}={ends[0]:g}:{ends[1]:g}"]


def _method_in(result: Finished, is_next: bool) -> Method:
    entries = (result.summary["next_run"] if is_next else result.summary)["method"]
    if entries is None:
        raise QsrrError("this program cannot be written in %B; the full report lists it")
    return Method(**entries)


def _instrument(title: str, method: Method) -> Tag:
    heat = f"; {method.temperature_c:g} °C" if method.temperature_c is not None else ""
    eluents = hint(f"A: {method.a}. B: {method.b}{heat}.") if method.has_eluents else None
    table = method.table().dropna(axis="columns").rename(columns=_HEADERS)
    return tags.div(tags.h2(title), eluents, small_table(pd.DataFrame(table), ".8g"))


@module.server
def optimum_server(input: Inputs, output: Outputs, session: Session, state: State) -> None:
    def is_from_this_trial(result: Finished) -> bool:
        """Trying the result out does not outdate it."""
        found = (one["method"] for one in (result.summary, result.summary["next_run"]))
        return state.trial() in [Method.read(_START), *(Method(**one) for one in found if one)]

    @part
    def dated() -> Tag | None:
        result = runner.required()
        is_current = attempt(lambda: is_from_this_trial(result)).value
        return None if is_current or not runner.matches(result) else warning_box(OUT_OF_DATE)

    def plan() -> Command:
        varied = _range("pH", input.ph_from(), input.ph_to())
        varied += _range("temperature", input.heat_from(), input.heat_to())
        varied += [f"{MODIFIER.key}={','.join(MODIFIER.usual)}"] * input.modifier()
        own = flags(
            objective=input.objective(),
            resolution=positive_number(input.goal(), "Goal"),
            max_time=positive_number(input.longest(), "Longest"),
            vary=varied or "none",
        )
        state.trial_on_screen()
        arguments, files = mixture_arguments(state, _START)
        outputs = flags(out=f"{project.OWN}/optimum")
        return Command(["optimize", *arguments, *own], [*files, _START], outputs)

    runner = job_server("job", state, plan, before=lambda: state.write(_START, state.trial().save))

    def show(is_next: bool) -> None:
        state.try_out(_method_in(runner.required(), is_next))

    on_edit(state, "the showing of the best method", input.show)(lambda: show(False))
    on_edit(state, "the showing of the next run", input.following)(lambda: show(True))

    @on_edit(state, "the keeping of the best method", input.keep)
    def _keep() -> None:
        state.save_method(_method_in(runner.required(), is_next=False))
        report("The best method is now the method of every page.")

    def file_named(name: str) -> Path:
        if not is_from_this_trial(runner.current()):
            raise QsrrError(
                "the chromatogram has changed since this optimum was found; press “Show the best"
                " method”, or optimise again"
            )
        return runner.file_named(name)

    offer_file(session, state, "instrument", lambda: file_named(INSTRUMENT))
    offer_file(session, state, "sheet", lambda: file_named("next_run.csv"))

    @part
    def result() -> TagChild:
        if (found := runner.result()) is None:
            return empty(
                "No optimum yet", "It keeps the column and eluents, and searches the program."
            )
        summary, folder = found.summary, found.summary["folder"]
        is_next, run = summary["next_run"]["reason"] == SEPARATES, summary["run_id"]
        advice = (
            "Run this next. If it falls short, add its times to the scouting runs and fit again."
            if is_next
            else "No run is likely to separate them yet, so make the most informative one next."
        )
        tables = (
            [_instrument("The best method", _method_in(found, False))] if summary["method"] else []
        )
        if not is_next and summary["next_run"]["method"]:
            tables.append(_instrument("The next run", _method_in(found, True)))
        worst = summary["worst_case_resolution"]
        shown = {
            "Last peak": f"{summary['last_peak_min']:.2f} min",
            "Critical Rs": f"{summary['critical_resolution']:.2f}",
            "Under small errors": "not known" if worst is None else f"{worst:.2f}",
            "Chance of the goal": worded_chance(summary["chance"]),
        }
        return TagList(
            tiles(shown),
            hint(NO_CHANCE if summary["chance"] is None else advice),
            actions(
                button("show", "Show the best method", primary=True),
                button("keep", "Keep the best method"),
                None if is_next else button("following", "Show the next run"),
                link("Full report", state.link(folder, REPORT)),
                link("Run in MLflow", mlflow_link(run)) if run else None,
            ),
            tags.div(*tables, class_="halves"),
            actions(
                button("instrument", "Instrument table") if tables else None,
                button("sheet", "Sheet for the next run"),
            ),
        )
