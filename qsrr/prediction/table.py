"""From a model and a table to a table of predictions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.arrays import Floats
from qsrr.describing.compounds import Compounds, read_compounds
from qsrr.describing.pool import Resources
from qsrr.prediction.candidates import fit_to_observed
from qsrr.prediction.evaluation import evaluate
from qsrr.prediction.measured import with_measured
from qsrr.prediction.plan import Cases, Plan
from qsrr.sources.base import RetentionSource
from qsrr.sources.estimates import Estimates, Interval
from qsrr.sources.measured import Measured
from qsrr.tables.columns.headers import GRADIENT, RETENTION, STRENGTH
from qsrr.tables.columns.numbers import read_numbers
from qsrr.tables.columns.own_output import measured_by_a_model
from qsrr.tables.columns.roles import is_placeholder
from qsrr.tables.table import Table

OK = "ok"
DECIMALS = 4


def predict_table(
    model: RetentionSource, table: Table, plan: Plan, resources: Resources
) -> pd.DataFrame:
    """The input's cells, then the predictions. Ranks come later, as they span chunks."""
    compounds = read_compounds(
        table, resources, model.can.needs_structures, quietly=True, with_graphs=True
    )
    cases, column, observed = plan.cases(table), plan.columns[RETENTION], None
    if column is not None:
        values = (
            column.minutes(table)
            if column.is_time
            else read_numbers(table, column.header, column.kind)
        )
        observed = values[0][cases.rows]
        compounds = _with_unread_times(compounds, table.text(column.header), values[1])
    assert cases.methods is not None
    estimates = model.estimate_under(
        compounds, resources, cases.methods.methods, cases.methods.of_row
    )
    added = tabulate(compounds, estimates, cases, plan, observed, model.measurements)
    if plan.programs and not (plan.columns[GRADIENT] or plan.columns[STRENGTH]):
        added.insert(0, "gradient", cases.gradient_names)
    if plan.axis and plan.strengths:
        added.insert(0, plan.axis.name, cases.strengths)
    return beside_input(table.frame.iloc[cases.rows], added)


def _with_unread_times(compounds: Compounds, cells: list[str], faults: list[str]) -> Compounds:
    """Such a row keeps its prediction, and says why it has no score."""
    unread = (fault * (not is_placeholder(cell)) for cell, fault in zip(cells, faults, strict=True))
    pairs = zip(compounds.doubts, unread, strict=True)
    return replace(compounds, doubts=["; ".join(filter(None, pair)) for pair in pairs])


def tabulate(
    compounds: Compounds,
    estimates: Estimates,
    cases: Cases,
    plan: Plan,
    observed: Floats | None = None,
    measured: Measured | None = None,
) -> pd.DataFrame:
    """The predictions alone, a row for each entry of `cases`. Validation gives no `measured`."""
    results, rows = evaluate(estimates, cases, plan), cases.rows
    own = with_measured(results, measured, compounds.smiles, cases, plan) if measured else {}
    failed = np.array(results.faults, dtype=bool)
    for said, row, remark in zip(results.warnings, rows, cases.remarks(plan.setup), strict=True):
        said += filter(None, [compounds.doubts[row], remark])
    added: dict[str, object] = {}
    for quantity, interval in results.quantities.items():
        interval[:, failed] = np.nan
        for suffix, values in zip(("", "_lo", "_hi"), interval, strict=True):
            added[f"pred_{quantity}{suffix}"] = values.round(DECIMALS)
    for name, values in own.items():
        added[_free_name(name, compounds.table.columns)] = values.round(DECIMALS)
    added["in_domain"] = results.in_domain & ~failed
    added["status"] = [fault or OK for fault in results.faults]
    added["warning"] = np.where(failed, "", ["; ".join(said) for said in results.warnings])
    if observed is not None and (quantity := plan.observed_quantity) in results.quantities:
        predicted = Interval(*results.quantities[quantity])
        added |= fit_to_observed(quantity, observed, predicted, results.errors, plan.level)
    details: dict[str, Sequence[object]] = {
        "standard_smiles": compounds.smiles,
        "changes": compounds.changes,
        **estimates.details,
    }
    return pd.DataFrame(
        added | {name: [each[row] for row in rows] for name, each in details.items()}
    )


def _free_name(name: str, headers: Sequence[str]) -> str:
    """The user's own `measured_rt_min` keeps its name, as the ranks and later jobs go by it."""
    while name in set(headers) - measured_by_a_model(headers):
        name = f"model_{name}"
    return name


def beside_input(cells: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """An input column with the name of an added one is kept, as ``NAME_input``."""
    renamed = {}
    for name in cells.columns.intersection(added.columns):
        renamed[name] = f"{name}_input"
        while renamed[name] in cells.columns:
            renamed[name] += "_input"
    return pd.concat([cells.rename(columns=renamed).reset_index(drop=True), added], axis=1)
