"""Train a model on a table of measured compounds."""

from dataclasses import dataclass, replace

from qsrr.arrays import Ints
from qsrr.describing.pool import Resources
from qsrr.method.description import Method
from qsrr.notes import note
from qsrr.sources.knowledge import Knowledge
from qsrr.sources.learned.splits import assign_folds
from qsrr.sources.learned.study import Study
from qsrr.sources.learned.training import Settings, fit_model, with_probes
from qsrr.sources.learned.validation import (
    cross_validate,
    held_out_table,
    inner_table,
    scrambled_q2,
)
from qsrr.tables.table import Table
from qsrr.workflows.preparation import Prepared, new_compounds, prepare

DEFAULT_DESCRIPTORS = "pretrained+rdkit+morgan+stereo"
READABLE_DESCRIPTORS = "rdkit+morgan+stereo"
"""The default of the models whose point is a short list of descriptors that can be read."""


@dataclass(frozen=True)
class Training:
    study: Study
    prepared: Prepared

    def knowledge(self, resources: Resources) -> Knowledge:
        """The model, ready to be saved."""
        return with_probes(replace(self.study.fit.model, method=self.prepared.method), resources)


def run_study(
    prepared: Prepared,
    spec: str,
    settings: Settings,
    folds: Ints | None,
    test: Prepared | None = None,
    scramble: int = 0,
) -> Study:
    data, features, matrix = prepared.data, prepared.features[spec], prepared.matrices[spec]
    note(
        f"Training {settings.learner} on {spec}: {len(data)} compounds, {len(data.values)} values."
    )
    fit = fit_model(data, features, matrix, settings)
    tables = {"inner": inner_table(fit, data)}
    if folds is not None:
        tables["cv"] = cross_validate(data, features, matrix, settings, folds)
    if test is not None:
        estimates = fit.estimate(test.matrices[spec])
        tables["test"] = held_out_table(estimates, test.data, float(data.values.mean()))
    scrambled = scrambled_q2(data, features, matrix, settings, scramble)
    return Study(data, spec, settings, fit, tables=tables, scrambled=scrambled)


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
    return Training(run_study(prepared, descriptors, settings, folds, held_out, scramble), prepared)
