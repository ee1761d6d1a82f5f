"""Predict measured runs as `predict` would, to judge the universal model by them."""

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.prediction.plan import Cases, Plan
from qsrr.prediction.table import tabulate
from qsrr.sources.any_method.instrument import with_learned_method
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.any_method.standards import Described
from qsrr.sources.learned.validation import LEVEL


def held_out_runs(
    model: AnyMethodModel, described: Described, rows: Ints, training_rows: Ints
) -> pd.DataFrame:
    """These rows of the evidence, each with its prediction and 90 % interval; `run` has `rows`."""
    runs, in_table = described.evidence.take(rows), described.rows[rows]
    compounds, count = described.compounds.take(in_table), len(rows)
    matrix = described.matrix_of(model.all_features.names).take(in_table)
    estimates = model.estimate_from(matrix, runs.methods, runs.of_row)
    programs = [runs.programs[one] for one in runs.of_row]
    strengths, is_log_k = (
        np.array([one.strengths[0] for one in programs]),
        described.quantity == "logk",
    )
    hold_up, dwell = runs.instrument_times(model.instrument)
    if model.posterior:
        model = with_learned_method(model, described.stated)
    setup, blank = model.under(described.stated), [""] * count
    plan = Plan(
        setup, LEVEL, {}, strengths[:1].tolist() * is_log_k, {} if is_log_k else {"": programs[0]}
    )
    each = [None if is_log_k else one for one in programs]
    cases = Cases(np.arange(count), strengths, blank, each, hold_up, dwell, blank, blank)
    found, column = tabulate(compounds, estimates, cases, plan), f"pred_{described.quantity}"
    table = pd.DataFrame(
        {
            "run": rows,
            "row": [described.measured.table.rows[row] for row in in_table],
            "name": compounds.labels,
            "smiles": runs.structures,
            "strength": described.measured.strengths[in_table],
            "measured": described.values[rows],
            "predicted": found[column],
            "training_mean": described.values[training_rows].mean(),
            "low": found[f"{column}_lo"],
            "high": found[f"{column}_hi"],
            "in_domain": found["in_domain"],
        }
    ).dropna(subset=["measured", "predicted"])
    return table if described.has_levels else table.drop(columns="strength")
