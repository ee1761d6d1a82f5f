"""From a table of measured compounds to what a learner is trained or tested on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.encoder.weights import Encoder
from qsrr.errors import QsrrError
from qsrr.feedback import some_of, warn
from qsrr.method.description import Method
from qsrr.method.differences import unknowable
from qsrr.method.strength import Scale, put_on_axis, with_solvent
from qsrr.runs.reading import as_measured, read_runs
from qsrr.sources.dataset import Dataset, describe_rows, group_by_compound, has_levels, refused_rows
from qsrr.structures.mirror_images import twin_groups
from qsrr.tables.table import Table

FEWEST_COMPOUNDS = 10


@dataclass(frozen=True)
class Prepared:
    """A table's usable compounds, with a matrix for each descriptor set that was asked for."""

    data: Dataset
    features: dict[str, Features]
    matrices: dict[str, FeatureMatrix]
    replicates: pd.DataFrame
    refused: pd.DataFrame
    method: Method


def prepare(
    table: Table,
    specs: list[str],
    given: Method,
    resources: Resources,
    trained: Prepared | None = None,
    encoder: Encoder | None = None,
) -> Prepared:
    """`trained` is the training set, when this table is to test it."""
    features = {spec: Features.parse(spec, encoder) for spec in specs}
    measured, method = read_runs(table, given)
    like = trained.data if trained else None
    if trained and (
        doubt := unknowable(method.over(trained.method), trained.method, trained.data.axis)
    ):
        warn(f"{table.source} is from another method than the training table: {doubt}.")
    with_levels = has_levels(measured)
    if like is not None:
        if with_levels and like.axis is None:
            raise QsrrError(f"{table.source} has several strengths, and the training table one")
        if like.hold_up_time:
            measured.hold_up_times = np.nan_to_num(measured.hold_up_times, nan=like.hold_up_time)
        with_levels = like.axis is not None
        if like.axis and measured.strength is None:
            raise QsrrError(
                f"{table.source} has no {like.axis.name} column, as the training table has"
            )
        if like.axis:
            put_on_axis(measured, Scale(like.axis, method, method))
    compounds, matrices = describe_rows(measured, list(features.values()), resources)
    as_k = like is not None and like.quantity == "logk"
    data, replicates = group_by_compound(measured, compounds, with_levels, as_k)
    data = replace(data, axis=data.axis and with_solvent(data.axis, method))
    refused, method = refused_rows(measured), as_measured(method, data.hold_up_time, None)
    if like is None and len(data) < FEWEST_COMPOUNDS:
        raise QsrrError(
            f"{table.source} has too few usable compounds: {len(data)}, and training needs "
            f"{FEWEST_COMPOUNDS}. `qsrr calibrate` adapts a bundled model with as few as 5; with a"
            " reversed-phase --method, one is enough"
        )
    if like is not None and data.quantity != like.quantity:
        raise QsrrError(
            f"{table.source} gives {data.quantity}, and the training table {like.quantity}"
        )
    if like is None and data.axis and len(data.values) < 1.2 * len(data):
        warn("Few compounds have two eluent levels, so the slopes of the laws are poorly known.")
    taken = (matrix.take(data.compounds.rows) for matrix in matrices)
    return Prepared(
        data, features, dict(zip(features, taken, strict=True)), replicates, refused, method
    )


def new_compounds(test: Prepared, training: Dataset) -> Prepared:
    new = unseen_rows(test.data.compounds, training.compounds.smiles)
    matrices = {spec: matrix.take(new) for spec, matrix in test.matrices.items()}
    return replace(test, data=test.data.take(new), matrices=matrices)


def unseen_rows(test: Compounds, training: list[str]) -> Ints:
    twins = twin_groups([*training, *test.smiles])
    seen = np.isin(twins[len(training) :], twins[: len(training)])
    if seen.all():
        raise QsrrError(
            "every compound of the test file is also in the training table, "
            "itself or as its mirror image"
        )
    same = np.isin(test.smiles, training)
    for left_out, reason in (
        (same, "also training compounds"),
        (seen & ~same, "training compounds mirrored, or drawn with more or less stereochemistry"),
    ):
        if left_out.any():
            names = list(dict.fromkeys(test.take(np.flatnonzero(left_out)).labels))
            warn(f"Left out of the test, as they are {reason}: {some_of(names)}.")
    return np.flatnonzero(~seen)
