"""A series as the table that `qsrr fit` reads, and as it stands on the screen."""

from contextlib import suppress

import pandas as pd

from qsrr.app.series.cells import condition_of, elution_of, is_in_fractions, value_of, why_unusable
from qsrr.app.series.record import AS_THE_METHOD, CONDITIONS, MINUTES, PROGRAM, Run, Series
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.tables.retention.unmeasured import is_unmeasured
from qsrr.tables.table import unique_headers
from qsrr.workflows.separation.run_sheets import cells_of_run


def conditions_of(series: Series, run: Run, method: Method) -> dict[str, str]:
    """By header, as `qsrr fit` spells them. What cannot be understood stays as it was typed."""
    cells = {header: text for header, text in run.conditions.items() if text}
    for header in (cells.keys() & CONDITIONS.keys()) - {PROGRAM}:
        with suppress(QsrrError):
            value = condition_of(header, cells[header])
            cells[header] = value if isinstance(value, str) else f"{value:.10g}"
    if cells.get(PROGRAM) == AS_THE_METHOD:
        del cells[PROGRAM]
        if any(one.conditions.get(PROGRAM) != AS_THE_METHOD for one in series.measured_runs):
            cells[PROGRAM] = cells_of_run(method, None)[PROGRAM]
    elif PROGRAM in cells:
        with suppress(QsrrError):
            found = elution_of(cells[PROGRAM])
            if isinstance(found, Program):
                cells[PROGRAM] = f"{found} {found.unit}".strip()
            else:
                cells["phi" if is_in_fractions(series) else "percent_b"] = f"{found:g}"
                del cells[PROGRAM]
    return cells


def table_to_fit(series: Series, method: Method) -> pd.DataFrame:
    """A row for each time that can be used, and one for each compound that has none yet."""
    runs = series.measured_runs
    conditions = {run.key: conditions_of(series, run, method) for run in runs}
    rows = []
    for one in (one for one in series.compounds if one.label):
        who, own = {"name": one.name, "smiles": one.smiles}, []
        for run in runs:
            if is_unmeasured(one.text_in(run)) or why_unusable(series, one, run, method):
                continue
            value = value_of(one.text_in(run), series.quantity)
            peak, cells = run.peak_at(value), {series.quantity: f"{value:.10g}"}
            cells |= {"width_min": f"{peak.width:g}"} if peak and peak.width else {}
            own.append(who | conditions[run.key] | cells | one.times[run.key].others)
        rows += own or [who | next(iter(conditions.values()), {}) | {series.quantity: ""}]
    table = pd.DataFrame(rows).fillna("")
    return table[[name for name in table if name == series.quantity or any(table[name])]]


def as_shown(series: Series) -> pd.DataFrame:
    labels = {"file": "Instrument file"} | CONDITIONS | {one: one for one in series.further}
    labels |= {PROGRAM: "Program"} if is_in_fractions(series) or series.strength else {}
    each = [run.conditions | {"file": run.file} for run in series.runs]
    head = [[label, *(one.get(key, "") for one in each), ""] for key, label in labels.items()]
    head += [["Compound", *[series.quantity] * len(each), ""]] * (series.quantity != MINUTES)
    rows = [[one.name, *map(one.text_in, series.runs), one.smiles] for one in series.compounds]
    headers = unique_headers(["Compound", *map(series.title, series.runs), "SMILES"])
    return pd.DataFrame(
        [row for row in head if any(row[1:])] + list(filter(any, rows)), columns=headers
    )
