"""Write a run that is to be made as a row of the user's table of runs."""

import math

from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.eluent import WATER
from qsrr.method.factors import FACTORS
from qsrr.method.programs import looks_like_program
from qsrr.method.strength import Scale
from qsrr.tables.columns.headers import GRADIENT, STRENGTH, strength_name
from qsrr.tables.columns.roles import cells_of, find_column
from qsrr.tables.table import Table
from qsrr.units import FRACTION, Axis
from qsrr.workflows.separation.trial import settings_of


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
    stated = settings_of(method)
    own = {factor.key: stated[factor.key] for factor in FACTORS if factor.key in stated}
    cells = {name: x if isinstance(x, str) else f"{x:g}" for name, x in own.items()}
    return {"gradient": str(_in_unit_of(runs, method))} | cells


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
