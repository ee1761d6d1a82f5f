import numpy as np
import pytest

from qsrr.elution.programs import Program
from qsrr.errors import RowError
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.fitted.least_squares import fit_all, fit_law


def isocratic(x, ln_k):
    return MeasuredRuns(strengths=x, log_k=ln_k / np.log(10))


def under(programs, times, t0, dwell=0.0):
    ones, of_row = np.ones(len(times)), np.arange(len(times))
    return MeasuredRuns(
        programs=programs,
        of_row=of_row,
        times=times,
        hold_up_times=t0 * ones,
        dwell_times=dwell * ones,
    )


def gradient_runs(ln_kw, s, lengths, t0=1.0, dwell=0.5):
    """Times from the closed form for one ramp from 0.05 to 0.95."""
    slopes, k0 = 0.9 / np.array(lengths), np.exp(ln_kw - 0.05 * s)
    times = t0 + dwell + np.log1p(slopes * s * (t0 * k0 - dwell)) / (slopes * s)
    programs = [Program.parse(f"0:0.05,{length}:0.95") for length in lengths]
    return under(programs, times, t0, dwell)


@pytest.mark.parametrize("seed", range(5))
def test_two_gradients_recover_a_straight_law(seed):
    rng = np.random.default_rng(seed)
    s = rng.uniform(7, 40)
    truth = [s * rng.uniform(0.3, 0.7), s]
    fit = fit_law("lss", gradient_runs(*truth, [10, 30]), False)
    assert fit.law.parameters[0] == pytest.approx(truth, rel=1e-3)
    assert np.isnan(fit.q2)


def test_standard_errors_match_those_of_a_straight_line():
    x = np.linspace(0.1, 0.9, 400)
    ln_k = 5 - 8 * x + np.random.default_rng(0).normal(0, 0.05, len(x))
    expected = np.sqrt(np.diag(np.polyfit(x, ln_k, 1, cov=True)[1]))[::-1]
    assert fit_law("lss", isocratic(x, ln_k), False).standard_errors == pytest.approx(
        expected, rel=0.01
    )


@pytest.mark.parametrize(
    ("name", "ln_k"),
    [
        ("adsorption", lambda x: 1 - 1.5 * np.log(x)),
        ("scott-kucera", lambda x: -np.log(0.05 + 0.9 * x)),
        ("neue-kuss", lambda x: 6 + 2 * np.log1p(3 * x) - 30 * x / (1 + 3 * x)),
    ],
)
def test_the_true_law_wins(name, ln_k):
    x = np.linspace(0.1, 0.8, 7)
    assert fit_all(isocratic(x, ln_k(x)), False)[0].law.name == name


def test_runs_that_cannot_determine_a_law_say_so():
    with pytest.raises(RowError, match="1 distinct run"):
        fit_all(gradient_runs(6, 12, [10]), False)
    held = [Program.parse("0:0.05,5:0.05,10:0.9"), Program.parse("0:0.05,5:0.05,30:0.9")]
    with pytest.raises(RowError, match="cannot determine"):
        fit_all(under(held, np.array([2.0, 2.01]), 1.0), False)
