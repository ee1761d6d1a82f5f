"""`train` and `compare`."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from qsrr.api.arguments import as_list
from qsrr.api.destinations import model_destination, report_folder
from qsrr.api.loading import bundled_rp
from qsrr.api.result import tell
from qsrr.api.saving import publish, record_with, report_files, write_files
from qsrr.describing.features import DEFAULT_DESCRIPTORS, READABLE_DESCRIPTORS
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.method.choice import MethodSource, choose_method
from qsrr.model import Model
from qsrr.report.comparison import report_comparison
from qsrr.report.training import report_training
from qsrr.runs.given import Given
from qsrr.sources.any_method.standards import suits_training, varies_method
from qsrr.sources.curves import MONOTONE
from qsrr.sources.learned.training import Settings
from qsrr.tables.origin import data_origin
from qsrr.tables.picking import for_second_table
from qsrr.tables.read import Source, read_table
from qsrr.tables.table import TableOptions
from qsrr.tracking.runs import Run
from qsrr.tracking.store import DEFAULT_EXPERIMENT
from qsrr.workflows.modelling.compare import compare_on
from qsrr.workflows.modelling.train import Design, Training, train_on
from qsrr.workflows.modelling.train_from_rp import train_from

_TABLES = (
    "cv_predictions",
    "test_predictions",
    "selected_descriptors",
    "refused",
    "replicates",
    "learned",
)


def train(
    data: Source,
    *,
    out: str | Path | None = None,
    descriptors: str | None = None,
    model: str = "auto",
    test: "Source | None" = None,
    cv: int = 5,
    split: str = "random",
    method: MethodSource | None = None,
    t0: float | None = None,
    seed: int = 0,
    curve: str = MONOTONE,
    subset_size: int | None = None,
    members: int | None = None,
    scramble: int = 0,
    from_scratch: bool = False,
    experiment: str | None = DEFAULT_EXPERIMENT,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Model:
    """Train on a DataFrame or a file, validate by compound, and record the run in MLflow.

    The arguments are those of ``qsrr train``. The model and its report are saved if `out` is
    given; ``experiment=None`` skips MLflow. The scores are in ``model.info["metrics"]``.
    Under a reversed-phase `method`, or with runs of several, it starts from the bundled `rp`,
    unless `from_scratch`.
    """
    started, folder = time.time(), model_destination(out, _TABLES, data, test)
    descriptors = descriptors or (
        READABLE_DESCRIPTORS if model in ("ga-ann", "mlr") else DEFAULT_DESCRIPTORS
    )
    design = Design(
        descriptors, Settings(model, curve, subset_size, members, seed), cv, split, scramble
    )
    stated = choose_method(method, t0=t0)
    given = Given(read_table(data, table_options), stated, resources or Resources()).settled()
    tested = None if test is None else read_table(test, for_second_table(table_options))
    run = Run(f"{model} on {descriptors}", "train", {"cv": cv, "split": split}, started=started)
    is_plain = from_scratch or scramble > 0 or curve != MONOTONE
    is_plain = is_plain or (method is None and not varies_method(given.table))
    if not is_plain and suits_training(rp := bundled_rp(), given):
        training = train_from(rp, given, tested, design)
    else:
        if not is_plain:
            note(
                "Training starts from nothing. To start from rp, it needs reversed-phase runs with"
                " their program or %B, and the hold-up time or the column's size and flow."
            )
        training = train_on(given, tested, design)
    return _publish(training, design, run, folder, experiment)


def compare(
    data: Source,
    *,
    descriptors: str | Sequence[str] = DEFAULT_DESCRIPTORS,
    models: str | Sequence[str] = "auto",
    cv: int = 5,
    split: str = "random",
    method: MethodSource | None = None,
    t0: float | None = None,
    seed: int = 0,
    out: str | Path | None = None,
    experiment: str | None = DEFAULT_EXPERIMENT,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> pd.DataFrame:
    """Cross-validate every model on every descriptor set, as sibling MLflow runs.

    Returns the ranking, best first. `difference` is a row's RMSEP above the best; its 95 %
    interval comes from resampling compounds in pairs. A row refused for one set is left out of all.
    `out` is a folder for the report and each row's cross-validated predictions.
    """
    folder = report_folder(out, ("ranking.csv", "cv_predictions.csv"), data)
    specs, learners = (list(dict.fromkeys(as_list(given))) for given in (descriptors, models))
    if not (specs and learners):
        raise QsrrError("a comparison needs at least one descriptor set and one model")
    settings, resources = [Settings(name, seed=seed) for name in learners], resources or Resources()
    table = read_table(data, table_options)
    params = {**data_origin(table), "cv": cv, "split": split, "seed": seed}
    parent = Run(f"compare {Path(table.source).name}", "compare", params)
    given = Given(table, choose_method(method, t0=t0), resources).settled()
    comparison = compare_on(given, specs, settings, cv, split)
    report = report_comparison(comparison, table.source)
    ranking, parent_id = report.tables["ranking"], None
    if folder is not None:
        write_files(report_files(report), folder)
    if experiment is not None:
        parent_id = record_with(parent, report, report_files(report), experiment)
    if parent_id is None:
        return ranking.assign(run_id=None)
    run_ids = []
    for study in comparison.studies:
        training = Training.of(study, comparison.prepared, resources)
        run = Run(
            f"{study.settings.learner} on {study.descriptors}", "train", params, parent=parent_id
        )
        design = Design(study.descriptors, study.settings, cv, split)
        run_ids.append(_publish(training, design, run, None, experiment).info["run_id"])
    return ranking.assign(run_id=run_ids)


def _publish(
    training: Training, design: Design, run: Run, out: Path | None, experiment: str | None
) -> Model:
    report, runs, settings = report_training(training), training.runs, design.settings
    tell(report.remarks)
    chosen = report.tables.get("selected_descriptors", pd.DataFrame({"descriptor": []}))
    params: dict[str, Any] = {
        "model": settings.learner,
        "descriptors": design.descriptors,
        **data_origin(training.table.table),
        "seed": settings.seed,
        "subset_size": settings.subset_size,
        "members": settings.members,
        "selected_descriptors": ", ".join(chosen["descriptor"].head(20)) or None,
        "compounds": len(set(runs.structures)),
        "quantity": runs.quantity,
    }
    if training.source.can.any_method:
        params |= {"prior": "rp", "t0_min": training.source.method.hold_up_time}
    else:
        params |= {"strength": runs.axis and runs.axis.name, "curve": runs.axis and settings.curve}
        params |= {"t0_min": training.table.usual_hold_up_time()}
    run = replace(run, params=params | run.params, metrics=training.validation.metrics)
    results = {"rows_refused": len(training.refused)}
    return publish(training.source, run, report, out, experiment, results)
