"""Fit the Koppel–Palm equation, or any linear equation in the user's own columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from qsrr.describing.compounds import read_compounds
from qsrr.describing.pool import Resources
from qsrr.learn.errors import error_sizes
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.description import Method
from qsrr.sources.koppel_palm.model import EquationModel, TermValues
from qsrr.structures.mirror_images import twin_groups
from qsrr.tables.retention.pooling import refuse_explained_conflicts, refuse_mixed_conditions
from qsrr.tables.table import Table
from qsrr.theory.regression import Step, left_out_errors, regress, stepwise
from qsrr.workflows.theory.equation_inputs import (
    Procedure,
    choose_terms,
    excluded_rows,
    read_target,
    usable_rows,
)

_CONFLICT = 0.05  # of the range of the values


@dataclass(frozen=True)
class EquationFit:
    """The last of the `steps` is the result. `errors` leave each compound out of all of them."""

    source: EquationModel
    target: str
    steps: list[Step]
    errors: dict[str, float]
    compounds: pd.DataFrame


def fit_equation(
    table: Table, target: str, procedure: Procedure, resources: Resources
) -> EquationFit:
    target = table.named(target)
    compounds = read_compounds(table, resources, needs_structures=False)
    quantity, is_log, y, faults = read_target(compounds, target, procedure.take_log)
    terms = choose_terms(compounds, procedure, target)
    found = TermValues.of(compounds, terms, procedure.sources)
    excluded = excluded_rows(compounds, procedure.exclude)
    faults = [
        "excluded" if row in excluded else own or faults[row]
        for row, own in enumerate(found.faults)
    ]
    rows = usable_rows(table, faults)
    names, y = compounds.take(rows).labels, y[rows]
    used = [target, *terms]
    refuse_mixed_conditions(table, [rows.tolist()], used)
    runs = list(zip(names, map(tuple, found.matrix()[rows]), strict=True))
    refuse_explained_conflicts(table, rows.tolist(), runs, y, _CONFLICT * float(np.ptp(y)), used)
    columns = dict(zip(terms, found.matrix()[rows].T, strict=True))
    steps = [Step("all terms", regress(columns, y, np.arange(len(rows))))]
    limits = None
    if procedure.stepwise or (procedure.stepwise is None and not procedure.terms):
        limits = procedure.least_r, procedure.most_outliers
        steps += stepwise(columns, y, steps[0].fit, names, *limits)
    groups = twin_groups(compounds.take(rows).smiles, names)
    if groups.max() == 0:  # one solute under several conditions, which are left out in turn
        groups = np.unique(found.matrix()[rows], axis=0, return_inverse=True)[1].ravel()
    left_out = left_out_errors(columns, y, groups, limits)
    honest = error_sizes("loo", left_out)
    fit = steps[-1].fit
    mean_leverage = len(fit.coefficients) / len(fit.rows)
    scatter = fit.s
    if len(fit.rows) < len(y):
        scatter = max(scatter, float(np.sqrt(np.mean(fit.left_out_residuals**2))))
    if limits:  # the intervals add the leverage back
        scatter = max(scatter, honest["loo_rmsep"] / (1 + mean_leverage) ** 0.5)
    model = EquationModel(
        None,
        Method(),
        quantity=quantity,
        is_log_of_quantity=is_log,
        terms=fit.terms,
        sources=procedure.sources,
        coefficients=fit.coefficients,
        unscaled_covariance=fit.unscaled_covariance,
        scatter=scatter,
        errors=ErrorQuantiles.student(fit.degrees_of_freedom),
        leverage_limit=3 * mean_leverage,
    )
    listed = pd.DataFrame(
        {"name": compounds.labels, "status": [fault or "ok" for fault in faults], **found.details()}
    )
    listed.loc[np.delete(rows, fit.rows).tolist(), "status"] = "outlier"
    listed.loc[rows.tolist(), ["measured", "predicted"]] = np.column_stack([y, y + left_out])
    return EquationFit(model, target, steps, honest, listed.assign(smiles=compounds.smiles))
