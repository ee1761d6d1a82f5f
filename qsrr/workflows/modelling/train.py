"""Train a model on a table of measured compounds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import Any

import pandas as pd

from qsrr.arrays import Ints
from qsrr.describing.pool import Resources
from qsrr.describing.side_by_side import side_by_side
from qsrr.feedback import note, progress, warn
from qsrr.learn.catalogue import MOST_FOR_GAUSSIAN_PROCESS
from qsrr.learn.selected import selected_subsets
from qsrr.method.description import Method
from qsrr.sources.base import RetentionSource
from qsrr.sources.learned.splits import assign_folds
from qsrr.sources.learned.study import Study
from qsrr.sources.learned.training import Fit, Settings, fit_model, with_probes
from qsrr.sources.learned.validation import (
    fold_jobs,
    held_out_table,
    inner_table,
    scrambled_q2,
)
from qsrr.tables.table import Table
from qsrr.workflows.modelling.preparation import Prepared, new_compounds, prepare


@dataclass(frozen=True)
class Training:
    study: Study
    prepared: Prepared

    def source(self, resources: Resources) -> RetentionSource:
        """The model, ready to be saved."""
        return with_probes(replace(self.study.fit.model, method=self.prepared.method), resources)


def run_studies(
    prepared: Prepared, pairs: list[tuple[str, Settings]], folds: Ints | None, resources: Resources
) -> list[Study]:
    """One for each descriptor set and learner. All their fits and folds run side by side."""
    data, each = prepared.data, []
    for spec, settings in pairs:
        note(
            f"Training {settings.learner} on {spec}: {len(data)} compounds, {len(data.values)}"
            " values."
        )
        given = data, prepared.features[spec], prepared.matrices[spec], settings
        jobs: list[Callable[[], Any]] = [partial(fit_model, *given)]
        each.append(jobs + ([] if folds is None else [*fold_jobs(*given, folds)]))
    results = iter(run_fits(list(chain(*each)), len(data), resources))
    studies = []
    for (spec, settings), jobs in zip(pairs, each, strict=True):
        fit, *held_out = islice(results, len(jobs))
        warn_of_smaller_subsets(fit, settings.subset_size)
        tables = {"inner": inner_table(fit, data)}
        tables |= {"cv": pd.concat(held_out, ignore_index=True)} if held_out else {}
        studies.append(Study(data, spec, settings, fit, tables=tables))
    return studies


def warn_of_smaller_subsets(fit: Fit, wanted: int | None) -> None:
    size = max(map(len, selected_subsets(fit.learner)), default=0)
    if wanted and 0 < size < wanted:
        warn(f"Subsets have {size} descriptors, not {wanted}, as there are no more candidates.")


def run_fits(jobs: list[Callable[[], Any]], compounds: int, resources: Resources) -> list[Any]:
    """A large table keeps every core busy by itself, and fills the memory."""
    if len(jobs) == 1:
        return [jobs[0]()]
    if compounds > MOST_FOR_GAUSSIAN_PROCESS:
        return [job() for job in progress(jobs, "Training and validation", unit="fits")]
    return side_by_side(jobs, resources.worker_count, "Training and validation")


def train_on(
    table: Table,
    test: Table | None,
    given: Method,
    descriptors: str,
    settings: Settings,
    cv: int,
    split: str,
    scramble: int,
    resources: Resources,
) -> Training:
    prepared, held_out = prepare(table, [descriptors], given, resources), None
    if test is not None:
        tested = prepare(test, [descriptors], given, resources, prepared)
        held_out = new_compounds(tested, prepared.data)
    folds = assign_folds(prepared.data.compounds.smiles, cv, split, settings.seed) if cv else None
    (study,) = run_studies(prepared, [(descriptors, settings)], folds, resources)
    data, tables = prepared.data, dict(study.tables)
    if held_out is not None:
        estimates = study.fit.estimate(held_out.matrices[descriptors])
        tables["test"] = held_out_table(estimates, held_out.data, float(data.values.mean()))
    features, matrix = prepared.features[descriptors], prepared.matrices[descriptors]
    scrambled = scrambled_q2(data, features, matrix, settings, scramble)
    return Training(replace(study, tables=tables, scrambled=scrambled), prepared)
