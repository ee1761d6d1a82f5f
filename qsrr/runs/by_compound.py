"""Runs as a learner takes them: one value for each compound and isocratic strength."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.describing.features import OWN_COLUMNS, FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import some_of
from qsrr.method.method_files import method_file_column
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.replicates import list_replicates, replicate_sets
from qsrr.runs.table import RunTable
from qsrr.tables.columns.conditions import FLOW
from qsrr.tables.columns.headers import DWELL, GRADIENT, HOLD_UP
from qsrr.tables.columns.roles import find_column
from qsrr.tables.retention.measurements import tolerance_of
from qsrr.tables.retention.pooling import mixed_rows, varied_conditions
from qsrr.units import Axis

_LARGEST_DRIFT_OF_T0 = 1.25


def describe_rows(
    table: RunTable, feature_sets: list[Features], resources: Resources
) -> tuple[RunTable, list[FeatureMatrix]]:
    """Compute every row's descriptors, and refuse the rows for which that fails."""
    matrices = [one.compute(table.compounds, resources, fill_cache=True) for one in feature_sets]
    for features, matrix in zip(feature_sets, matrices, strict=True):
        table = table.refusing(matrix.faults)
        for header in features.by_set.get(OWN_COLUMNS, {}):
            first: dict[str, float] = {}
            values = table.compounds.numbers(header)[0]
            for row in np.flatnonzero(table.sound).tolist():
                if first.setdefault(table.keys[row], values[row]) != values[row]:
                    raise QsrrError(
                        f"{table.table.where(row)}: '{header}' differs from an earlier row of the "
                        "same compound; a descriptor must have one value for each compound"
                    )
    return table, matrices


def has_levels(table: RunTable) -> bool:
    """Whether the runs are isocratic at several strengths. It stops at several gradients."""
    gradients = sorted(set(table.gradients) - {""})
    is_isocratic = table.sound & np.isfinite(table.strengths)
    varies = len(np.unique(table.strengths[is_isocratic])) > 1
    has_both = not all(np.array(table.gradients)[is_isocratic])
    if len(gradients) > 1 or gradients and (varies or has_both):
        column = find_column(table.table, GRADIENT)
        header = column.header if column else method_file_column(table.table)
        raise QsrrError(
            f"{table.source} has runs under several methods: '{header}' is {some_of(gradients)}."
            " This takes isocratic runs or one fixed method: pick one with"
            f' --where "{header}={gradients[0]}". `qsrr fit` takes gradient runs'
        )
    return varies


def one_value_each(
    table: RunTable, with_levels: bool, as_k: bool = False
) -> tuple[RunTable, MeasuredRuns, pd.DataFrame]:
    """The table without the rows that give no k, if k is needed; then as `by_compound`."""
    table = table.with_log_k() if with_levels or as_k else table
    runs = table.runs()
    if table.quantity == "rt_min":
        refuse_varied_times(table)
    return table, *by_compound(table, runs, with_levels)


def by_compound(
    table: RunTable, runs: MeasuredRuns, with_levels: bool, sets: Ints | None = None
) -> tuple[MeasuredRuns, pd.DataFrame]:
    """The medians of replicates, and a list of those. Peaks in different `sets` stay apart."""
    strengths = runs.strengths if with_levels else np.zeros(len(runs))
    # Sorted by structure, so that the order of the rows does not matter.
    compounds = list(
        zip(np.zeros(len(runs)) if sets is None else sets, runs.structures, strict=True)
    )
    replicates = replicate_sets(runs, list(zip(compounds, strengths, strict=True)))
    listed = list_replicates(table, runs, replicates, tolerance_of(runs.quantity, runs.values))
    numbers = {key: number for number, key in enumerate(sorted(set(compounds)))}
    runs, axis = replace(runs, owners=np.array([numbers[key] for key in compounds])), None
    if with_levels and table.strength:
        ends = float(strengths.min()), float(strengths.max())
        axis = Axis(table.strength_name, table.strength.kind, *ends)
    # Each compound goes by the name, the row and the descriptors that it has first.
    firsts = runs.compounds.take(runs.owners)
    return replace(runs, names=firsts.names, rows=firsts.rows, axis=axis).merged(replicates), listed


def refuse_varied_times(runs: RunTable) -> None:
    """Times that came with another flow, hold-up or dwell time are from another method."""
    table, rows = runs.table, np.flatnonzero(runs.sound).tolist()
    for varied in varied_conditions(table, rows, runs.used_columns):
        if varied.kind == FLOW:
            raise mixed_rows(table, varied.header, rows)
    pooled = {table.find(name) for name in table.options.pool or ()}
    for role, times in ((HOLD_UP, runs.hold_up_times), (DWELL, runs.dwell_times)):
        known, column = times[rows][np.isfinite(times[rows])], find_column(table, role)
        header = column.header if column else method_file_column(table)
        is_varied = len(known) and known.max() > _LARGEST_DRIFT_OF_T0 * known.min()
        if is_varied and header and header not in pooled:
            raise mixed_rows(table, header, rows)
