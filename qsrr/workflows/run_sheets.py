"""Rows for a run that is to be made, and their place in the user's table of runs."""

from typing import Any

import pandas as pd

from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.eluent import WATER
from qsrr.method.factors import FACTORS, MODIFIER, PH, TEMPERATURE
from qsrr.method.programs import looks_like_program
from qsrr.method.rows import method_columns
from qsrr.method.strength import Scale
from qsrr.tables import conditions
from qsrr.tables.columns import cells_of, find_column
from qsrr.tables.headers import GRADIENT, NAME, RETENTION, STRENGTH, STRUCTURE, strength_name
from qsrr.tables.table import Table
from qsrr.units import FRACTION, Axis
from qsrr.workflows.trial import settings_of

_CONDITIONS = {
    PH: conditions.PH,
    TEMPERATURE: conditions.TEMPERATURE,
    MODIFIER: conditions.MODIFIER,
    "flow_ml_min": conditions.FLOW,
}


def is_same_system(run: Method, method: Method) -> bool:
    """Whether a row's cells can say all that the run has otherwise than the method."""
    own, other = (
        (
            one.column,
            one.t0_min,
            one.dwell_ml,
            one.dwell_min,
            one.a.share(WATER),
            one.b.share(WATER),
        )
        for one in (run, method)
    )
    has_times = run.t0_min or run.dwell_min
    return own == other and not (has_times and run.flow_ml_min != method.flow_ml_min)


def with_run(
    runs: Table | None, earlier: Method | None, rows: pd.DataFrame, method: Method
) -> pd.DataFrame:
    """`runs`, and below them `rows` with the method's conditions, under the table's own headers.

    `earlier` is the method that stands for whatever the table does not say.
    """
    if method.program is None or method.program.flows or method.injection_delay_min:
        raise QsrrError("a row of runs takes a program with one flow and no injection delay")
    stated = settings_of(method)
    run: dict[str, Any] = {"gradient": str(_in_unit_of(runs, method))}
    run |= {name: stated[name] for name in FACTORS if name in stated}
    run |= {"flow_ml_min": method.flow_ml_min} if method.flow_ml_min else {}
    cells = {name: x if isinstance(x, str) else f"{x:g}" for name, x in run.items()}
    added = rows.assign(**cells)
    if "rt_min" in added:
        added["rt_min"] = added.pop("rt_min")
    if runs is None:
        return added
    runs.refuse_faults()
    if (retention := find_column(runs, RETENTION)) and retention.kind != "rt_min":
        raise QsrrError(
            f"{runs.source} gives {retention.kind}, and a new run's times are in minutes"
        )
    roles = {"name": NAME, "smiles": STRUCTURE, "gradient": GRADIENT, "rt_min": RETENTION}
    own = {name: found.header for name, one in roles.items() if (found := find_column(runs, one))}
    known = method_columns(runs)
    own |= {name: known[kind] for name, kind in _CONDITIONS.items() if kind in known}
    cells_so_far = runs.frame
    if "gradient" not in own and not find_column(runs, STRENGTH):
        if earlier is None or earlier.program is None:
            raise QsrrError(
                f"{runs.source} does not say its program; give what it was measured under"
            )
        cells_so_far = cells_so_far.assign(gradient=str(earlier.program))
    return pd.concat([cells_so_far, added.rename(columns=own)], ignore_index=True).fillna("")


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
