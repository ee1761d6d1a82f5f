"""Train a model on a table of measured compounds."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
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
from qsrr.runs.given import Given
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.table import RunTable
from qsrr.sources.base import RetentionSource
from qsrr.sources.learned.splits import assign_folds
from qsrr.sources.learned.study import Study, Validation
from qsrr.sources.learned.training import Fit, Settings, fit_model, with_probes
from qsrr.sources.learned.validation import fold_jobs, held_out_table, inner_table, scrambled_q2
from qsrr.tables.table import Table
from qsrr.workflows.modelling.preparation import Prepared, prepare, unseen_rows


@dataclass(frozen=True)
class Design:
    """How a training is made and validated."""

    descriptors: str
    settings: Settings
    cv: int
    split: str
    scramble: int = 0


@dataclass(frozen=True, kw_only=True)
class Training:
    source: RetentionSource
    table: RunTable
    runs: MeasuredRuns
    validation: Validation
    study: Study | None
    """That of the learner on descriptors, which a training from `rp` may do without."""
    refused: pd.DataFrame
    replicates: pd.DataFrame
    learned: pd.DataFrame = field(default_factory=pd.DataFrame)
    """From `rp`: the hold-up and dwell time and the retentivity, as assumed and as found."""
    errors_of_parts: dict[str, float] = field(default_factory=dict)
    learner_share: float = 1.0

    @classmethod
    def of(cls, study: Study, prepared: Prepared, resources: Resources) -> "Training":
        model = replace(study.fit.model, method=prepared.table.method, runs=study.data)
        return cls(
            source=with_probes(model, resources),
            table=prepared.table,
            runs=study.data,
            validation=study,
            study=study,
            refused=prepared.refused,
            replicates=prepared.replicates,
        )


def run_studies(
    prepared: Prepared, pairs: list[tuple[str, Settings]], folds: Ints | None, resources: Resources
) -> list[Study]:
    """One for each descriptor set and learner. All their fits and folds run side by side."""
    data, each = prepared.data, []
    for spec, settings in pairs:
        sizes = f"{len(data.compounds)} compounds, {len(data)} values"
        note(f"Training {settings.learner} on {spec}: {sizes}.")
        given = data, prepared.features[spec], prepared.matrices[spec], settings
        jobs: list[Callable[[], Any]] = [partial(fit_model, *given)]
        each.append(jobs + ([] if folds is None else [*fold_jobs(*given, folds)]))
    results = iter(run_fits(list(chain(*each)), len(data.compounds), resources))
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


def train_on(given: Given, test: Table | None, design: Design) -> Training:
    spec, settings, folds = design.descriptors, design.settings, None
    prepared = prepare(given, [spec])
    data, structures = prepared.data, prepared.data.compounds.structures
    if test is not None:
        tested = prepare(given._replace(table=test), [spec], prepared)
        new = unseen_rows(tested.data.compounds, structures)
    if design.cv:
        folds = assign_folds(structures, design.cv, design.split, settings.seed)
    (study,) = run_studies(prepared, [(spec, settings)], folds, given.resources)
    tables, mean = dict(study.tables), float(data.values.mean())
    if test is not None:
        estimates = study.fit.estimate(tested.matrices[spec].take(new))
        tables["test"] = held_out_table(estimates, tested.data.of_compounds(new), mean)
    features, matrix = prepared.features[spec], prepared.matrices[spec]
    scrambled = scrambled_q2(data, features, matrix, settings, design.scramble)
    return Training.of(
        replace(study, tables=tables, scrambled=scrambled), prepared, given.resources
    )
