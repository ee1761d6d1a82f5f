"""Rank descriptor sets and models on identical folds."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from qsrr.learn.metrics import paired_rmse_difference
from qsrr.runs.given import Given
from qsrr.sources.learned.splits import assign_folds
from qsrr.sources.learned.study import Study
from qsrr.sources.learned.training import Settings
from qsrr.structures.mirror_images import twin_groups
from qsrr.workflows.modelling.preparation import Prepared, prepare
from qsrr.workflows.modelling.train import run_studies


@dataclass(frozen=True)
class Comparison:
    """`studies` and `ranking` have the best first."""

    studies: list[Study]
    prepared: Prepared
    ranking: pd.DataFrame


def compare_on(
    given: Given, specs: list[str], learners: list[Settings], cv: int, split: str
) -> Comparison:
    prepared, seed = prepare(given, specs), learners[0].seed
    folds = assign_folds(prepared.data.compounds.structures, cv, split, seed)
    studies = run_studies(prepared, list(product(specs, learners)), folds, given.resources)
    studies.sort(key=lambda study: study.scores["cv"]["rmsep"])
    return Comparison(studies, prepared, _ranking(studies, seed))


def _ranking(studies: list[Study], seed: int) -> pd.DataFrame:
    tables = [study.tables["cv"] for study in studies]
    errors = [(table["predicted"] - table["measured"]).to_numpy() for table in tables]
    structures, compounds = np.unique(tables[0]["smiles"], return_inverse=True)
    owners = twin_groups(structures.tolist())[compounds]
    rows = []
    for rank, (study, own) in enumerate(zip(studies, errors, strict=True), 1):
        scores = study.scores["cv"]
        low, high = paired_rmse_difference(own, errors[0], owners, seed)
        rows.append(
            {
                "rank": rank,
                "descriptors": study.descriptors,
                "model": study.settings.learner,
                **{name: scores[name] for name in ("rmsep", "mae", "q2")},
                "difference": scores["rmsep"] - studies[0].scores["cv"]["rmsep"],
                "difference_lo": low,
                "difference_hi": high,
            }
        )
    return pd.DataFrame(rows)
