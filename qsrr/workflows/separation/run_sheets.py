"""Write a method as a row of the user's table of runs."""

import math

from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.eluent import WATER
from qsrr.method.factors import FACTORS
from qsrr.method.method_files import method_file_cells, method_of_cell
from qsrr.method.programs import looks_like_program
from qsrr.method.rows import method_columns
from qsrr.method.strength import Scale
from qsrr.tables.columns.conditions import FLOW
from qsrr.tables.columns.header_checks import with_role
from qsrr.tables.columns.headers import DWELL, GRADIENT, HOLD_UP, STRENGTH, strength_name
from qsrr.tables.columns.roles import cells_of, find_column
from qsrr.tables.table import Table
from qsrr.units import FRACTION, Axis


def other_system(run: Method, method: Method) -> str:
    """How the run differs from the method in a way that no cell can state; empty if it does not."""
    sizes = ("name", "length_mm", "diameter_mm", "particle_um")
    if any(getattr(run.column, key) != getattr(method.column, key) for key in sizes):
        return "another column"
    own, other = ((one.a.share(WATER), one.b.share(WATER)) for one in (run, method))
    return "" if own == other else "eluents with other shares of water"


def own_times(run: Method, method: Method) -> dict[str, str]:
    """By header, the run's hold-up and dwell times, where the method would give it others."""
    usual = Method(flow_ml_min=run.flow_ml_min).over(method)
    pairs = {
        "t0_min": (run.hold_up_time, usual.hold_up_time),
        "dwell_min": (run.dwell_time, usual.dwell_time),
    }
    return {
        header: f"{own:.4g}"
        for header, (own, other) in pairs.items()
        if own is not None and not math.isclose(own, other or 0, rel_tol=1e-3)
    }


def cells_of_run(method: Method, runs: Table | None) -> dict[str, str]:
    """By header, its program in the unit of the earlier `runs`, and its other conditions."""
    if method.program is None or method.program.flows or method.injection_delay_min:
        raise QsrrError("a scouting run takes a program with one flow and no injection delay")
    return {"gradient": str(_in_unit_of(runs, method))} | _cells_of_factors(method)


def _cells_of_factors(method: Method) -> dict[str, str]:
    own = {one.key: one.value_in(method) for one in FACTORS if len(one.values_in(method)) == 1}
    return {name: x if isinstance(x, str) else f"{x:g}" for name, x in own.items()}


def cells_of_files(table: Table, method: Method) -> list[dict[str, str]]:
    """For each row, the cells that say its method file in a series that is under `method`."""
    files = method_file_cells(table)
    has_own_times = with_role(table, HOLD_UP, DWELL) or FLOW in method_columns(table)
    found: dict[str, dict[str, str]] = {"": {}}
    for file in filter(None, dict.fromkeys(files)):
        if isinstance(run := method_of_cell(table, file, method), str):
            raise QsrrError(f"{run}. Add it under “Open a table of runs”")
        cells, times = _cells_of_factors(run), own_times(run, method)
        unlike = {
            other_system(run, method): True,
            "another mode": run.is_other_mode != method.is_other_mode,
            "another blend of solvents": run.modifiers[1:] and run.b.solvents != method.b.solvents,
            "a flow program": run.program and run.program.flows,
            "an injection delay": run.injection_delay_min,
            "times that the table's own columns may overrule": times and has_own_times,
        }
        if what := next((text for text, holds in unlike.items() if holds and text), ""):
            raise QsrrError(
                f"the sheet cannot show '{file}' as a run of this series, as it has {what}. Check"
                " “Measured under”, or pick the rows of one file under --where. Fit can also take"
                " the table as it is"
            )
        found[file] = (cells_of_run(run, table) if run.program else cells) | times
    return [found[file] for file in files]


def _in_unit_of(runs: Table | None, method: Method) -> Program:
    """One table has one unit: that of its strengths, or else of its programs. A new one has %B."""
    if runs is None:
        return method.program
    typed = [Program.parse(one) for one in set(cells_of(runs, GRADIENT)) if looks_like_program(one)]
    if strength := find_column(runs, STRENGTH):
        axis = Axis(strength_name(strength.header), strength.kind, 0, 1)
    elif typed and all(max(one.strengths) <= 1 for one in typed):
        axis = Axis("phi", FRACTION, 0, 1)
    else:
        return method.program
    return Scale(axis, method, method).on_axis(method.program)
