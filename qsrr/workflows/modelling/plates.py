"""The plate number that explains the measured peaks' widths."""

from dataclasses import replace

import numpy as np

from qsrr.describing.pool import Resources
from qsrr.elution.peaks import System, peaks_of
from qsrr.elution.programs import Programs
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.description import USUAL_PLATES
from qsrr.sources.fitted.model import FittedModel
from qsrr.tables.peaks.cells import Cells
from qsrr.tables.peaks.widths import find_width
from qsrr.workflows.modelling.scouting_runs import ScoutingRuns

_MOST_PEAKS, _LEAST_K = 200, 1.0


def with_measured_plates(
    model: FittedModel, runs: ScoutingRuns, width_kind: str | None, resources: Resources
) -> FittedModel:
    """The median over the retained peaks, each against the width that its law gives."""
    measured, cells = runs.measured, Cells(runs.measured.table)
    try:
        width = find_width(measured.table, width_kind)
        sigmas = cells.sigmas(width, *cells.times()) if width else None
    except QsrrError as error:
        warn(f"The peaks' widths are not used: {error}.")
        return model
    if sigmas is None:
        return model
    is_retained = measured.times > (1 + _LEAST_K) * measured.hold_up_times
    rows = np.flatnonzero(measured.sound & is_retained & (sigmas > 0))
    rows, ratios = rows[:: len(rows) // _MOST_PEAKS + 1], []
    if len(rows) == 0:
        return model
    estimates = model.estimate_under(
        runs.compounds.take(rows), resources, runs.methods.methods, runs.methods.of_row[rows]
    )
    for group in estimates.groups:
        for place, row in enumerate(rows[group.rows]):
            program = runs.program_of(row)
            system = System(
                measured.hold_up_times[row], np.nan_to_num(measured.dwell_times[row]), USUAL_PLATES
            )
            own = peaks_of(group.law.take(np.array([place])), Programs.of([program]), system)
            ratios.append(own.sigmas[0, 0] / sigmas[row])
    plates, column = (
        float(f"{USUAL_PLATES * np.nanmedian(ratios or [np.nan]) ** 2:.3g}"),
        model.method.column,
    )
    if not 10 <= plates < 1e7:
        warn("The peaks' widths give no possible plate number, and are not used; check their unit.")
        return model
    if column.plates:
        note(f"The peaks' widths give {plates:.0f} plates; the method's {column.plates:.0f} stay.")
        return model
    note(f"The widths of {len(ratios)} peaks give {plates:.0f} plates.")
    return replace(model, method=replace(model.method, column=replace(column, plates=plates)))
