"""The report of a training that started from the universal model."""

import pandas as pd

from qsrr.report.accuracy import LABELS, add_worst_compounds
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.report.sharpening import misfit_warnings, worded_learned
from qsrr.report.training import add_input, add_learner, add_validation, chosen_descriptors
from qsrr.workflows.modelling.train_universal import UniversalTraining


def report_universal_training(training: UniversalTraining) -> Report:
    shown, study = training.validation.shown, training.study
    tables = {f"{name}_predictions": one for name, one in shown.items() if name != "inner"}
    tables |= {"selected_descriptors": chosen_descriptors(study)} if study else {}
    tables |= {
        "learned": training.learned,
        "refused": training.refused,
        "replicates": training.replicates,
    }
    warnings = misfit_warnings(training.validation.tables["inner"], training.learned)
    remarks = [Remark(worded_learned(training.learned)), *map(caution, warnings)]
    return Report(remarks, tables, lambda: _page(training, remarks))


def _page(training: UniversalTraining, remarks: list[Remark]) -> Page:
    described, study = training.described, training.study
    runs, label = described.evidence, LABELS[described.quantity]
    page = Page(f"Retention model: {described.measured.table.source}")
    learner = f", with {study.settings.learner} on {study.descriptors}" if study else ""
    page.text(
        f"The bundled model rp{learner}, trained on {len(set(runs.structures))} compounds"
        f" ({len(runs)} values of {label}). How retention changes under other methods than these"
        " rests on rp, and was not validated here."
    )
    page.say(remarks)
    add_validation(page, training.validation, label)
    page.heading("What each part gives")
    page.table(pd.DataFrame(training.errors.items(), columns=["part", "inner out-of-fold MAE"]))
    if blend := training.source.blend:
        page.text(f"The learner counts for {blend.weight:.0%}, and the laws for the rest.")
    page.table(training.learned)
    if study:
        add_learner(page, study)
    add_worst_compounds(page, pd.concat(training.validation.shown.values(), ignore_index=True))
    add_input(page, described.compounds.take(described.rows), training.replicates, training.refused)
    return page
