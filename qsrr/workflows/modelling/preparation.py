"""From a table of measured compounds to what a learner is trained or tested on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.encoder.weights import Encoder
from qsrr.errors import QsrrError
from qsrr.feedback import some_of, warn
from qsrr.method.differences import unknowable
from qsrr.method.strength import Scale, with_solvent
from qsrr.runs.by_compound import describe_rows, has_levels, one_value_each
from qsrr.runs.given import Given
from qsrr.runs.programs import on_axis
from qsrr.runs.reading import read_runs
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.table import RunTable
from qsrr.structures.mirror_images import twin_groups

FEWEST_COMPOUNDS = 10


@dataclass(frozen=True)
class Prepared:
    """A table's usable compounds, with a matrix for each descriptor set that was asked for."""

    table: RunTable
    data: MeasuredRuns
    features: dict[str, Features]
    matrices: dict[str, FeatureMatrix]
    replicates: pd.DataFrame
    refused: pd.DataFrame


def prepare(
    given: Given, specs: list[str], trained: Prepared | None = None, encoder: Encoder | None = None
) -> Prepared:
    """`trained` is the training set, when this table is to test it."""
    features = {spec: Features.parse(spec, encoder) for spec in specs}
    table, like = given.table, trained.data if trained else None
    runs = read_runs(table, given.method, given.resources)
    method, with_levels = runs.method, has_levels(runs)
    if trained and like:
        earlier = trained.table.method
        if doubt := unknowable(method.over(earlier), earlier, like.axis):
            warn(f"{table.source} is from another method than the training table: {doubt}.")
        if with_levels and like.axis is None:
            raise QsrrError(f"{table.source} has several compositions, and the training table one")
        if like.axis and runs.strength is None:
            raise QsrrError(f"{table.source} lacks the training table's {like.axis.name} column")
        if t0 := trained.table.usual_hold_up_time():
            runs = replace(runs, hold_up_times=np.nan_to_num(runs.hold_up_times, nan=t0))
        with_levels = like.axis is not None
        runs = on_axis(runs, Scale(like.axis, method, method)) if like.axis else runs
    runs, matrices = describe_rows(runs, list(features.values()), given.resources)
    as_k = like is not None and like.quantity == "logk"
    runs, data, replicates = one_value_each(runs, with_levels, as_k)
    data = replace(data, axis=data.axis and with_solvent(data.axis, method))
    refused, runs = runs.refused(), runs.remembering(runs.usual_hold_up_time(), None)
    if (count := len(data.compounds)) < FEWEST_COMPOUNDS and like is None:
        raise QsrrError(
            f"{table.source} has too few usable compounds: {count}, and training needs "
            f"{FEWEST_COMPOUNDS}. `qsrr calibrate` adapts a bundled model with as few as 5; with a"
            " reversed-phase --method, one is enough"
        )
    if like is not None and data.quantity != like.quantity:
        raise QsrrError(
            f"{table.source} gives {data.quantity}, and the training table {like.quantity}"
        )
    if like is None and data.axis and len(data) < 1.2 * count:
        warn("Few compounds were run at two compositions, so the effect of %B is poorly known.")
    taken = (matrix.take(data.compounds.rows) for matrix in matrices)
    described = dict(zip(features, taken, strict=True))
    return Prepared(runs, data, features, described, replicates, refused)


def unseen_rows(test: MeasuredRuns, training: list[str]) -> Ints:
    twins = twin_groups([*training, *test.structures])
    seen = np.isin(twins[len(training) :], twins[: len(training)])
    if seen.all():
        raise QsrrError(
            "every compound of the test file is also in the training table, "
            "itself or as its mirror image"
        )
    same = np.isin(test.structures, training)
    for left_out, reason in (
        (same, "also training compounds"),
        (seen & ~same, "training compounds mirrored, or drawn with more or less stereochemistry"),
    ):
        if left_out.any():
            names = list(dict.fromkeys(test.take(np.flatnonzero(left_out)).names))
            warn(f"Left out of the test, as they are {reason}: {some_of(names)}.")
    return np.flatnonzero(~seen)
