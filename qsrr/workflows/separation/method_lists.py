"""A given list of methods: method files, or a table with a row for each."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from qsrr.errors import QsrrError
from qsrr.feedback import counted, some_of, warn
from qsrr.method.description import Method
from qsrr.method.factors import FLOW, PH, factor_of, factors_of
from qsrr.method.method_files import method_file_column
from qsrr.method.plausibility import warn_of_implausible
from qsrr.method.programs import looks_like_program, read_programs
from qsrr.method.rows import buffer_column, follows_flow, method_columns, row_methods
from qsrr.prediction.samples import Sample
from qsrr.tables.columns.headers import DWELL, GRADIENT, HOLD_UP
from qsrr.tables.columns.roles import cells_of, find_column, names_of
from qsrr.tables.read import read_table
from qsrr.tables.table import Table
from qsrr.workflows.separation.next_run import Candidate

Listed: TypeAlias = str | Path | Method | pd.DataFrame
_MOST = 1000


def read_candidates(sources: Sequence[Listed], sample: Sample) -> list[Candidate]:
    """What a candidate leaves out is as in the sample's method."""
    named: list[tuple[str, Method, str]] = []
    stems = [Path(one).stem for one in sources if isinstance(one, str | Path)]
    for place, source in enumerate(sources, 1):
        if isinstance(source, Method) or (
            not isinstance(source, pd.DataFrame) and str(source).lower().endswith(".toml")
        ):
            own = source if isinstance(source, Method) else Method.read(source)
            name = own.name or f"method {place}"
            if not isinstance(source, Method) and stems.count(name) > 1:
                name = str(source)  # such as the method.toml of two folders
            named.append((name, own.over(sample.setup.given), ""))
            warn_of_implausible(named[-1][1], name, beyond=sample.setup.given)
        else:
            named += _of_table(read_table(source), sample)
    if not 0 < len(named) <= _MOST:
        raise QsrrError(f"give from 1 to {_MOST} usable candidates, not {len(named)}")
    _warn_of_what_cannot_be_followed([method for _, method, _ in named], sample)
    samples = sample.under(
        [replace(method, name=name) for name, method, _ in named], with_instrument=True
    )
    found = []
    for (name, _, typed), one in zip(named, samples, strict=True):
        if typed:
            found.append(Candidate(name, one, read_programs(typed, one.setup.scale)[typed]))
        elif own_program := one.setup.own_program():
            found.append(Candidate(name, one, own_program[1]))
        else:
            raise QsrrError(f"the candidate '{name}' has no program")
    return found


def _warn_of_what_cannot_be_followed(methods: list[Method], sample: Sample) -> None:
    """Or every candidate would get the times of the model's own conditions."""
    setup = sample.setup
    own, flows = factors_of([setup.stated]), {one.flow_ml_min for one in methods} - {None}
    unknown = [
        factor_of(key) for key in factors_of(methods) if key not in (*setup.can.factors, *own)
    ]
    lacks_t0 = any(
        one.flow_ml_min and one.t0_min == setup.stated.t0_min and not one.column.tube_ml
        for one in methods
    )
    unknown += [FLOW] if len(flows) > 1 and lacks_t0 and not follows_flow(setup.stated) else []
    if unknown:
        warn(
            f"The model does not know its own {' or '.join(one.name for one in unknown)}, so the"
            " ranking takes no account of the candidates'. State them for the runs, and fit again."
        )


def _of_table(table: Table, sample: Sample) -> list[tuple[str, Method, str]]:
    if header := method_file_column(table):
        raise QsrrError(f"give the files under '{header}' themselves as --candidates, not a table")
    columns = method_columns(table)
    columns |= buffer_column(table) if PH.name in columns else {}
    rows = row_methods(table, columns, sample.setup.stated)
    times = {
        key: column.minutes(table)[0]
        for key, role in (("t0_min", HOLD_UP), ("dwell_min", DWELL))
        if (column := find_column(table, role))
    }
    found, refused = [], []
    programs = cells_of(table, GRADIENT)
    for row, (name, typed) in enumerate(zip(names_of(table), programs, strict=True)):
        try:
            if fault := table.faults[row] or rows.faults[row] or rows.unread[rows.of_row[row]]:
                raise QsrrError(fault)
            if typed and not looks_like_program(typed):
                raise QsrrError(f"'{typed}' is not a program such as 0:5,20:95")
            read_programs(typed or [], sample.setup.scale)
            stated: dict[str, Any] = {key: float(one[row]) for key, one in times.items()}
            own = Method(**{key: time for key, time in stated.items() if np.isfinite(time)})
            method = own.over(rows.methods[rows.of_row[row]])
            found.append((name or f"row {table.rows[row]}", method, typed))
        except QsrrError as error:
            refused.append(f"row {table.rows[row]}: {error}")
    if refused:
        warn(
            f"{table.source}: {counted(len(refused), 'candidate')} refused ({some_of(refused, 5)})."
        )
    return found
