"""`fit` and `calibrate`: models from a few of the user's own runs."""

from dataclasses import replace
from pathlib import Path

from qsrr.api.destinations import model_destination
from qsrr.api.loading import as_model, bundled_rp
from qsrr.api.result import tell
from qsrr.api.saving import publish
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.method.choice import MethodSource, choose_method
from qsrr.method.description import Method
from qsrr.method.mode import REVERSED_PHASE
from qsrr.method.programs import Gradients
from qsrr.model import Model
from qsrr.report.calibration import report_calibration
from qsrr.report.fit import report_fit_alone
from qsrr.report.fit_across import report_fit_across
from qsrr.report.peaks import with_matches
from qsrr.runs.given import Given
from qsrr.sources.adapting import adapt
from qsrr.tables.instruments.reading import is_export, is_folder, read_chromatogram
from qsrr.tables.origin import data_origin
from qsrr.tables.read import Source, is_file, read_table
from qsrr.tables.table import Table, TableOptions
from qsrr.tracking.runs import Run
from qsrr.tracking.store import DEFAULT_EXPERIMENT
from qsrr.workflows.chromatograms.track_peaks import (
    PeakFinding,
    lacks_names,
    lists_files,
    name_peaks,
    peaks_of_files,
)
from qsrr.workflows.modelling.fit import Fitted, chosen_law, fit_laws
from qsrr.workflows.modelling.fit_across import fit_across
from qsrr.workflows.modelling.plates import with_measured_plates
from qsrr.workflows.modelling.scouting_runs import read_scouting

_FIT_TABLES = ("laws", "refused", "replicates", "left_out", "residuals", "matches")


def fit(
    data: Source,
    *,
    law: str | None = None,
    gradients: str | Path | None = None,
    method: MethodSource | None = None,
    t0: float | None = None,
    dwell: float | None = None,
    channel: str | int | None = None,
    prominence: float = 0.01,
    width_kind: str | None = None,
    out: str | Path | None = None,
    experiment: str | None = DEFAULT_EXPERIMENT,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Model:
    """Fit a retention model for each compound to isocratic runs, gradient runs, or both.

    Reversed-phase runs may differ in pH, modifier and temperature, and the fit then starts from
    how small molecules usually behave. Otherwise each compound gets the equation with the best
    leave-one-out Q², or the one named in `law`. If the table lists instruments' files or unnamed
    peaks, the peaks are first matched from run to run. The equations are in
    ``model.info["laws"]``, and the error on runs that were left out in ``model.info["metrics"]``.
    """
    folder = model_destination(out, _FIT_TABLES, data, gradients)
    stated, own_law = choose_method(method, t0=t0, dwell=dwell), chosen_law(law)
    finding = PeakFinding(None if channel is None else str(channel), prominence, width_kind)
    origin = _read_runs(data, table_options, finding.channel, has_method=method is not None)
    table = peaks_of_files(origin, finding) if lists_files(origin) else origin
    given = Given(table, stated, resources := resources or Resources(), gradients)
    if is_tracked := table is not origin or lacks_names(table):
        table = name_peaks(given)
    runs = read_scouting(given._replace(table=table).settled(), has_prior=own_law is None)
    result: Fitted
    if runs.takes_prior:
        result = fit_across(runs, bundled_rp() if any(runs.compounds.smiles) else None, resources)
        report = report_fit_across(result)
    else:
        result = fit_laws(runs, own_law or (REVERSED_PHASE if runs.is_reversed_phase else None))
        report = report_fit_alone(result)
    report = with_matches(report, table.frame) if is_tracked else report
    tell(report.remarks)
    source = with_measured_plates(result.source, runs, width_kind, resources)
    source, laws = replace(source, unseen=runs.unseen), report.tables["laws"]
    params = {**data_origin(origin), "law": law or "auto", **_times_of(source.method)}
    metrics = {
        "compounds": int((laws["law"] != "").sum()),
        "median_q2": laws["q2"].dropna().median(),
        "suspect_compounds": int((laws["status"] == "suspect").sum()),
        **result.errors,
    }
    run = Run(f"fit {Path(origin.source).name}", "fit", params, metrics)
    results = {"laws": laws} | ({"matches": table.frame} if is_tracked else {})
    return publish(source, run, report, folder, experiment, results)


def _read_runs(
    data: Source, options: TableOptions | None, channel: str | None, has_method: bool
) -> Table:
    if (
        isinstance(data, str | Path)
        and (is_file(data) or is_folder(data))
        and is_export(data, options or TableOptions())
    ):
        if has_method:  # a report that names its peaks is then a table of one run
            table = read_chromatogram(data, options, channel)
            if "name" in table.columns:
                return table
        raise QsrrError(
            f"{data} is one chromatogram, and does not say its method. List it in a table with a"
            " row for each run: file, gradient, and any of ph, modifier and temperature_c"
        )
    return read_table(data, options)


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

    Times alone give a model for that one method. Times with their `method`, or isocratic runs,
    give a model that predicts other gradients too.
    """
    folder = model_destination(
        out, ("standards", "refused", "replicates", "learned"), standards, gradient
    )
    stated = choose_method(method, t0=t0, dwell=dwell, has_own_program=bool(gradient))
    base, table = as_model(model).source, read_table(standards, table_options)
    result = adapt(base, Given(table, stated, resources or Resources(), gradient).settled())
    tell((report := report_calibration(result)).remarks)
    params = {
        "base": None if isinstance(model, Model) else str(model),
        **data_origin(result.table.table),
        "standards": len(set(result.runs.structures)),
        "quantity": result.quantity,
        **_times_of(result.source.method),
    }
    run = Run("calibrate", "calibrate", params, result.errors)
    warnings = [remark.text for remark in report.remarks if remark.is_warning]
    return publish(result.source, run, report, folder, experiment, {"warnings": warnings})


def _times_of(method: Method) -> dict[str, float | None]:
    return {"t0_min": method.hold_up_time, "dwell_min": method.dwell_time}
