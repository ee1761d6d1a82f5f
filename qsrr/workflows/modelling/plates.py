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
from qsrr.workflows.modelling.scouting_runs import Scouting

_MOST_PEAKS = 200
_LEAST_K = 1.0


def with_measured_plates(
    model: FittedModel, scouting: Scouting, width_kind: str | None, resources: Resources
) -> FittedModel:
    """The median over the retained peaks, each against the width that its law gives."""
    cells = Cells(scouting.table.table)
    try:
        width = find_width(cells.table, width_kind)
        sigmas = cells.sigmas(width, *cells.times()) if width else None
    except QsrrError as error:
        warn(f"The peaks' widths are not used: {error}.")
        return model
    if sigmas is None:
        return model
    peaks = scouting.runs
    is_retained = peaks.k_of(peaks.times) > _LEAST_K
    usable = np.flatnonzero(is_retained & (sigmas[peaks.rows] > 0))
    peaks, ratios = peaks.take(usable[:: len(usable) // _MOST_PEAKS + 1]), []
    if len(peaks) == 0:
        return model
    compounds = scouting.table.compounds.take(peaks.rows)
    for group in model.estimate_under(compounds, resources, peaks.methods, peaks.of_row).groups:
        for place, peak in enumerate(group.rows):
            times = peaks.hold_up_times[peak], np.nan_to_num(peaks.dwell_times[peak])
            law, program = group.law.take(np.array([place])), peaks.programs[peaks.of_row[peak]]
            own = peaks_of(law, Programs.of([program]), System(*times, USUAL_PLATES))
            ratios.append(own.sigmas[0, 0] / sigmas[peaks.rows[peak]])
    plates = float(f"{USUAL_PLATES * np.nanmedian(ratios or [np.nan]) ** 2:.3g}")
    column = model.method.column
    if not 10 <= plates < 1e7:
        warn("The peaks' widths give no possible plate number, and are not used; check their unit.")
        return model
    if column.plates:
        note(f"The peaks' widths give {plates:.0f} plates; the method's {column.plates:.0f} stay.")
        return model
    note(f"The widths of {len(ratios)} peaks give {plates:.0f} plates.")
    return replace(model, method=replace(model.method, column=replace(column, plates=plates)))
