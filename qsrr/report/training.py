"""The report of a training run."""

from functools import partial

import numpy as np
import pandas as pd

from qsrr.describing.features import meaning_of
from qsrr.learn.blending import BlendRegressor, learners_within
from qsrr.learn.catalogue import MOST_FOR_GAUSSIAN_PROCESS
from qsrr.learn.predictors import Networks
from qsrr.learn.selected import SelectingRegressor, selected_subsets
from qsrr.report.accuracy import LABELS, add_agreement, add_williams, add_worst_compounds
from qsrr.report.calibration import remarks_on
from qsrr.report.drawing import BLUE, GREY, ORANGE, new_axes
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.sources.learned.study import Study, Validation
from qsrr.workflows.modelling.train import Training

_METRIC_NAMES = {
    "rmsep": "RMSEP",
    "mae": "MAE",
    "r2": "R²",
    "q2": "Q²",
    "coverage": "held by 90 % intervals",
    "interval_width": "mean interval width",
    "in_domain_share": "share in domain",
}
_SET_NAMES = {"cv": "cross-validation", "test": "test file", "inner": "inner out-of-fold"}


def report_training(training: Training) -> Report:
    study, found, remarks = training.study, training.validation.tables, []
    tables = {f"{name}_predictions": one for name, one in found.items() if name != "inner"}
    tables |= {"selected_descriptors": chosen_descriptors(study)} if study else {}
    tables |= {"refused": training.refused, "replicates": training.replicates}
    if len(training.learned):
        tables["learned"], remarks = training.learned, remarks_on(found["inner"], training.learned)
        remarks += map(caution, training.source.cautions())
    return Report(remarks, tables, partial(_page, training, remarks))


def _page(training: Training, remarks: list[Remark]) -> Page:
    runs, study, shown = training.runs, training.study, training.validation.shown
    page = Page(f"Retention model: {training.table.source}")
    label = LABELS[runs.quantity]
    axis = runs.axis
    parts = ["rp"] * bool(len(training.learned))
    parts += [f"{study.settings.learner} on {study.descriptors}"] if study else []
    levels = f", {axis.name} from {axis.low:g} to {axis.high:g}" if axis else ""
    page.text(
        f"Model {' with '.join(parts)}, trained on {len(set(runs.structures))} compounds "
        f"({len(runs)} values of {label}{levels})."
    )
    page.say(remarks)
    _add_metrics(page, training.validation)
    add_agreement(page, {_SET_NAMES[name]: table for name, table in shown.items()}, label)
    if len(training.learned):
        page.heading("What each part gives")
        page.table(
            pd.DataFrame(
                training.errors_of_parts.items(), columns=["part", "inner out-of-fold MAE"]
            )
        )
        page.text(
            f"The learner on descriptors counts for {training.learner_share:.0%}, and rp for the"
            " rest. Predictions for other methods rest on rp, and were not validated here."
        )
        page.table(training.learned)
    for add in (_add_williams, _add_choice, _add_selection, _add_convergence):
        if study:
            add(page, study)
    add_worst_compounds(page, pd.concat(shown.values(), ignore_index=True))
    page.replicates(training.replicates)
    compounds = training.table.compounds.take(runs.rows)
    changed = pd.DataFrame({"compound": compounds.labels, "changes": compounds.changes})
    if any(compounds.changes):
        page.heading("Changed by standardisation")
        changed = changed.assign(structure=compounds.smiles).drop_duplicates()
        page.table(changed.query("changes != ''"))
    page.refused(training.refused)
    return page


def _add_metrics(page: Page, study: Validation) -> None:
    page.heading("How well it predicts compounds it has not seen")
    scores = {name: study.scores[name] for name in study.shown}
    rows = [
        {
            "": _SET_NAMES[name],
            **{shown: one[key] for key, shown in _METRIC_NAMES.items() if key in one},
        }
        for name, one in scores.items()
    ]
    page.table(pd.DataFrame(rows))
    if "inner" in scores:
        page.warning(
            "Validation was skipped. The inner errors helped to fit the model, and flatter it."
        )
    for name, one in scores.items():
        if "slope" in one:
            verdict = "a systematic error" if one["systematic_error"] else "no systematic error"
            page.text(
                f"{_SET_NAMES[name].capitalize()}: the line of predicted against measured has slope"
                f" {one['slope']:.3f} ± {one['slope_margin']:.3f} and intercept"
                f" {one['intercept']:.3f} ± {one['intercept_margin']:.3f} (95 %), which shows"
                f" {verdict}."
            )
    if study.scrambled:
        page.text(
            f"y-scrambling, {len(study.scrambled)} repeats: out-of-fold Q² is at most"
            f" {max(study.scrambled):.3f}, against {study.scores['inner']['q2']:.3f} for the real"
            " data."
        )


def _add_williams(page: Page, study: Study) -> None:
    fit, compounds = study.fit, study.data.compounds
    used = np.isin(fit.candidates.names, fit.model.features.names)
    leverages, limit = fit.model.neighbourhood.leverages(fit.scaled[:, used])
    table = study.tables.get("cv", study.tables["inner"])
    residuals = (table["predicted"] - table["measured"]).groupby(table["smiles"]).mean()
    add_williams(
        page,
        compounds.names,
        leverages,
        residuals.reindex(compounds.structures).fillna(0).to_numpy(),
        limit,
    )


def _add_choice(page: Page, study: Study) -> None:
    blend = next(
        (one for one in learners_within(study.fit.learner) if isinstance(one, BlendRegressor)), None
    )
    if blend is None:
        return
    page.heading("What auto chose, and why")
    size = f"{MOST_FOR_GAUSSIAN_PROCESS:,} compounds"
    reason = (
        f"With up to {size}, a Gaussian process, randomised trees and ga-ann are tried."
        if "gp" in blend.learners_
        else (
            f"Above {size} a Gaussian process is too slow, so networks on all descriptors join the"
            " trees."
        )
    )
    if (ratio := study.fit.encoder_ratio) is not None:
        page.text(
            "With the pretrained encoder's features, a quick model's leave-one-out error is"
            f" {ratio:.2f} times that without them, so they are"
            f" {'used' if ratio < 1 else 'left out'}."
        )
    page.text(
        f"{reason} The weights make the blend's out-of-fold error least. Where compounds are few "
        "they lean toward the first learner, which is usually the best."
    )
    columns = {"learner": list(blend.learners_), "out-of-fold MAE": blend.errors_}
    page.table(pd.DataFrame(columns | {"weight": blend.weights_.round(3)}))


def chosen_descriptors(study: Study) -> pd.DataFrame:
    """The selected descriptors, the most often chosen first; empty if nothing selects."""
    subsets = selected_subsets(study.fit.learner)
    columns, counts = np.unique(np.concatenate([*subsets, []]).astype(int), return_counts=True)
    names = [study.fit.candidates.names[column] for column in columns]
    frame = pd.DataFrame({"descriptor": names, "share of subsets": counts / max(len(subsets), 1)})
    frame["meaning"] = [meaning_of(name, study.data.compounds.structures) for name in names]
    return frame.sort_values("share of subsets", ascending=False, kind="stable")


def _add_selection(page: Page, study: Study) -> None:
    page.heading("Descriptors")
    used = {name: len(found) for name, found in study.fit.model.features.by_set.items()}
    page.text(
        f"{len(study.fit.candidates.names)} descriptors passed the filters. The model uses "
        + ", ".join(f"{count} of {name}" for name, count in used.items())
        + "."
    )
    selectors = [
        one for one in learners_within(study.fit.learner) if isinstance(one, SelectingRegressor)
    ]
    if not selectors:
        return
    page.text("Those that the genetic algorithm chose most often:")
    page.table(chosen_descriptors(study).head(20))
    histories = np.array([history for one in selectors for history in one.histories_])
    axes = new_axes("generation", "leave-one-out error / variance")
    generations = np.arange(1, histories.shape[1] + 1)
    axes.plot(generations, histories[:, :, 0].T, color=GREY, linewidth=0.5, alpha=0.5)
    axes.plot(generations, histories[:, :, 0].mean(axis=0), color=BLUE, label="best subset")
    axes.plot(generations, histories[:, :, 1].mean(axis=0), color=ORANGE, label="median subset")
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False)
    page.figure(
        "ga_progress", axes, "The genetic algorithm's progress; grey lines are its separate runs."
    )


def _add_convergence(page: Page, study: Study) -> None:
    predictors = (one.predictor_ for one in learners_within(study.fit.learner))
    networks = next((one for one in predictors if isinstance(one, Networks)), None)
    if networks is None or len(networks.hidden_bias) < 3:
        return
    members = networks.members(study.fit.scaled[:200])
    counts = np.arange(1, len(members) + 1)
    drift = members.cumsum(axis=0) / counts[:, None, None] - members.mean(axis=0)
    axes = new_axes("networks averaged", "RMS distance from the final mean")
    axes.semilogx(counts, np.sqrt((drift**2).mean(axis=(1, 2))), color=BLUE)
    page.figure(
        "ensemble_convergence", axes, "How the ensemble's mean settles as networks are added."
    )
