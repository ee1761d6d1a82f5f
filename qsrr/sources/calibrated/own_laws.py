"""A standard's own law: that of its structure, moved until it gives what was measured."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.elution.laws import LN10
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.calibrated.errors import missing_ln_k
from qsrr.sources.curves import Curve
from qsrr.sources.estimates import LawGroup
from qsrr.sources.measured import Measured

_ROUNDS_FOR_LEVELS = 8
_ERROR_OF_HEIGHT = 0.02  # in ln k
_ERROR_OF_SLOPE = 0.25  # as a share


def with_own_laws(
    group: LawGroup, curve: Curve, measured: Measured, structures: list[str]
) -> list[LawGroup]:
    """The compounds that were not measured, as they are; then those that were."""
    each = (structures[row] for row in group.rows)
    peaks = [measured.peaks_of(one) or measured.peaks_of_mirror_image(one) for one in each]
    counts = np.array([len(own) for own in peaks], dtype=int)
    if not counts.any():
        return [group]
    own, others = (group.take(np.flatnonzero(one)) for one in (counts > 0, counts == 0))
    runs = measured.runs.take(np.array([peak for some in peaks for peak in some]))
    owners = np.arange(len(own.rows)).repeat(counts[counts > 0])
    ln_k = _through(curve, own.law.ln_k(curve.knots[:, None]).T, runs, owners)
    # Only the slope is still the structure's, so the error grows with the distance from the runs.
    steeper = ln_k + _ERROR_OF_SLOPE * (ln_k - ln_k.mean(axis=1, keepdims=True))
    tilt = _through(curve, steeper, runs, owners) - ln_k
    directions = np.array([np.full_like(tilt, _ERROR_OF_HEIGHT), tilt])
    own = replace(own, law=curve.laws(ln_k / LN10), directions=directions)
    return [others, own] if len(others.rows) else [own]


def _through(curve: Curve, ln_k: Floats, runs: MeasuredRuns, owners: Ints) -> Floats:
    """ln k at the knots. One time moves a whole law, and isocratic runs each move their part."""
    if runs.has_gradient:
        missing = missing_ln_k(runs, curve.laws(ln_k / LN10).take(owners))
        return ln_k + pd.Series(missing).groupby(owners).median().to_numpy()[:, None]
    order = np.lexsort((runs.strengths, owners))
    each = np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)
    for _ in range(_ROUNDS_FOR_LEVELS):
        missing = missing_ln_k(runs, curve.laws(ln_k / LN10).take(owners))
        shifts = [np.interp(curve.knots, runs.strengths[own], missing[own]) for own in each]
        ln_k = curve.laws((ln_k + shifts) / LN10).parameters
    return ln_k
