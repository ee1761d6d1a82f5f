import numpy as np
import pytest

from qsrr.elution.laws import LinearSolventStrength
from qsrr.elution.programs import Program
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.replicates import replicate_sets


@pytest.mark.parametrize("seed", range(5))
def test_times_and_their_derivatives_match_the_closed_form(seed):
    """tR = t0 + tD + ln(1 + b·(t0·k0 − tD))/b, with b the slope of ln k in time."""
    rng = np.random.default_rng(seed)
    ln_kw, s, t0, dwell = rng.uniform([4, 8, 0.5, 0.1], [6, 12, 1.5, 1])
    runs = MeasuredRuns(
        programs=[Program.parse("0:0,30:1")],
        times=np.ones(1),
        hold_up_times=np.array([t0]),
        dwell_times=np.array([dwell]),
        assumes_dwell=np.array([True]),
    )
    b, k0 = s / 30, np.exp(ln_kw)
    inner = 1 + b * (t0 * k0 - dwell)
    time = t0 + dwell + np.log(inner) / b
    ln_time, slopes = runs.ln_time_derivatives(
        lambda step: LinearSolventStrength(np.array([[ln_kw + step[0], s]])), 1, np.zeros(2)
    )
    assert ln_time == pytest.approx([np.log(time)])
    by_height, by_dwell = t0 * k0 / inner / time, dwell * (1 - 1 / inner) / time
    assert slopes[0] == pytest.approx([by_height, 0, by_dwell], rel=2e-3)


def test_replicates_become_medians_unless_their_instrument_differs():
    runs = MeasuredRuns(
        names=list("babbb"),
        owners=np.array([1, 0, 1, 1, 1]),
        times=np.array([5.0, 2.0, 9.0, 5.2, 7.0]),
        hold_up_times=np.array([1, 1, 1, 1.02, 2]),
    )
    merged = runs.merged(replicate_sets(runs, runs.names, in_gradient=True))
    assert (merged.names, merged.times.tolist()) == (list("abb"), [2.0, 5.2, 7.0])
    only = merged.of_compounds(np.array([1]))
    assert (only.owners.tolist(), only.compounds.names) == ([0, 0], ["b"])
