"""Predict measured runs as `predict` would, to judge a training from `rp` by them."""

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.prediction.plan import Cases, Plan
from qsrr.prediction.table import tabulate
from qsrr.sources.any_method.instrument import with_learned_method
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.any_method.standards import Standards
from qsrr.sources.learned.validation import LEVEL


def held_out_runs(
    model: AnyMethodModel, standards: Standards, rows: Ints, training_rows: Ints
) -> pd.DataFrame:
    """These peaks, each with its prediction and 90 % interval; the column `run` has `rows`."""
    runs, stated, count = standards.runs.take(rows), standards.table.method, len(rows)
    compounds = standards.table.compounds.take(runs.rows)
    matrix = standards.matrix_of(model.all_features.names).take(runs.rows)
    estimates = model.estimate_from(matrix, runs.methods, runs.of_row)
    programs = [runs.programs[one] for one in runs.of_row]
    strengths, is_log_k = np.array([one.strengths[0] for one in programs]), runs.quantity == "logk"
    hold_up, dwell = runs.instrument_times(model.instrument)
    if model.posterior:
        model = with_learned_method(model, stated)
    setup, blank = model.under(stated), [""] * count
    plan = Plan(
        setup, LEVEL, {}, strengths[:1].tolist() * is_log_k, {} if is_log_k else {"": programs[0]}
    )
    each = [None if is_log_k else one for one in programs]
    cases = Cases(np.arange(count), strengths, blank, each, blank, hold_up, dwell, doubts=blank)
    found, column = tabulate(compounds, estimates, cases, plan), f"pred_{runs.quantity}"
    table = pd.DataFrame(
        {
            "run": rows,
            "row": np.array(compounds.table.rows)[runs.rows],
            "name": runs.names,
            "smiles": runs.structures,
            "strength": runs.strengths,
            "measured": runs.values,
            "predicted": found[column],
            "training_mean": standards.runs.values[training_rows].mean(),
            "low": found[f"{column}_lo"],
            "high": found[f"{column}_hi"],
            "in_domain": found["in_domain"],
        }
    ).dropna(subset=["measured", "predicted"])
    return table if standards.runs.has_levels else table.drop(columns="strength")
