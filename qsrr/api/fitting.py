"""`fit` and `calibrate`: models from a few of the user's own runs."""

from pathlib import Path

from qsrr.api.destinations import model_destination
from qsrr.api.loading import as_model
from qsrr.api.result import tell
from qsrr.api.saving import publish
from qsrr.describing.pool import Resources
from qsrr.method.choice import MethodSource, choose_method
from qsrr.method.description import Method
from qsrr.method.programs import Gradients
from qsrr.model import Model
from qsrr.report.calibration import report_calibration
from qsrr.report.scouting import report_scouting
from qsrr.report.sharpening import report_sharpening
from qsrr.sources.universal.model import UniversalModel
from qsrr.sources.universal.standards import describes_runs
from qsrr.tables.origin import data_origin
from qsrr.tables.read import Source, read_table
from qsrr.tables.table import TableOptions
from qsrr.tracking.runs import Run
from qsrr.tracking.store import DEFAULT_EXPERIMENT
from qsrr.workflows.calibrate import Calibrated, calibrate_with
from qsrr.workflows.calibrate_universal import Sharpened, sharpen
from qsrr.workflows.fit import fit_laws


def fit(
    data: Source,
    *,
    law: str | None = None,
    gradients: str | Path | None = None,
    method: MethodSource | None = None,
    t0: float | None = None,
    dwell: float | None = None,
    out: str | Path | None = None,
    experiment: str | None = DEFAULT_EXPERIMENT,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Model:
    """Fit a law for each compound to isocratic runs, gradient runs, or both.

    Without `law`, each compound gets the one with the best leave-one-out Q². The laws, with
    their parameters and standard errors, are in ``model.info["laws"]``; the error on runs that
    were left out is in ``model.info["metrics"]``.
    """
    folder = model_destination(out, ("laws", "refused", "replicates", "left_out"), data, gradients)
    given, table = choose_method(method, t0=t0, dwell=dwell), read_table(data, table_options)
    result = fit_laws(table, given, law, gradients, resources or Resources())
    report, saved = report_scouting(result, table.source), result.knowledge.method
    tell(report.remarks)
    laws = report.tables["laws"]
    params = {**data_origin(table), "law": law or "auto", **_times_of(saved)}
    metrics = {
        "compounds": result.with_law,
        "median_q2": laws["q2"].dropna().median(),
        "suspect_compounds": sum(one.misfit is not None for one in result.fits),
        **result.errors,
    }
    run = Run(f"fit {Path(table.source).name}", "fit", params, metrics)
    return publish(result.knowledge, run, report, folder, experiment, {"laws": laws})


def calibrate(
    model: Model | str | Path,
    standards: Source,
    *,
    method: MethodSource | None = None,
    gradient: Gradients | None = None,
    t0: float | None = None,
    dwell: float | None = None,
    out: str | Path | None = None,
    experiment: str | None = DEFAULT_EXPERIMENT,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Model:
    """Adapt a bundled or trained model with five or more measured standards; `rp` with one.

    Times alone give a model for that one method. Times with their `method`, or
    isocratic runs, give a model that keeps its laws and so predicts other methods too.
    """
    folder = model_destination(
        out, ("standards", "refused", "replicates", "learned"), standards, gradient
    )
    given = choose_method(method, t0=t0, dwell=dwell, has_own_program=bool(gradient))
    base, table = as_model(model).knowledge, read_table(standards, table_options)
    result: Calibrated | Sharpened
    if isinstance(base, UniversalModel) and describes_runs(base, table, given, gradient):
        result = sharpen(base, table, given, gradient, resources or Resources())
        report, count = report_sharpening(result), result.compounds
    else:
        result = calibrate_with(base, table, given, gradient, resources or Resources())
        report, count = report_calibration(result), len(set(result.standards.data.compounds.smiles))
    tell(report.remarks)
    params = {
        "base": None if isinstance(model, Model) else str(model),
        **data_origin(result.table),
        "standards": count,
        "quantity": result.quantity,
        **_times_of(result.method),
    }
    run = Run("calibrate", "calibrate", params, result.errors)
    warnings = [remark.text for remark in report.remarks if remark.is_warning]
    return publish(result.knowledge, run, report, folder, experiment, {"warnings": warnings})


def _times_of(method: Method) -> dict[str, float | None]:
    return {"t0_min": method.hold_up_time, "dwell_min": method.dwell_time}
