import numpy as np
import pandas as pd
import pytest
from known_laws import CASES
from scipy.integrate import quad
from scipy.optimize import brentq

from qsrr.elution import laws
from qsrr.elution.gradient import elute
from qsrr.elution.knot_laws import Spline
from qsrr.elution.peaks import System, pair_thetas, peaks_of
from qsrr.elution.programs import Program, Programs
from qsrr.errors import QsrrError
from qsrr.locations import EXAMPLES
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.fitted.least_squares import fit_law


def solve(law, text, t0=1.0, dwell=0.0):
    return elute(law, Programs.of([Program.parse(text)]), t0, dwell)


def by_quadrature(k, program, t0, dwell):
    def strength(t):
        x = program.strengths[0]
        for i in range(1, len(program.times)):
            start, end = program.times[i - 1], program.times[i]
            if t >= start:
                share = min((t - start) / (end - start), 1) if end > start else 1
                x += (program.strengths[i] - x) * share ** program.shapes[i]
        return x

    def shortfall(end):
        corners = [t + dwell for t in program.times if 0 < t + dwell < end] or None
        return quad(lambda t: 1 / k(strength(t - dwell)), 0, end, points=corners)[0] - t0

    return t0 + brentq(shortfall, 0, 200, xtol=1e-7)


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
@pytest.mark.parametrize(("kind", "parameters", "k"), CASES)
def test_random_programs_agree_with_quadrature(kind, parameters, k):
    rng = np.random.default_rng(3)
    programs = [
        Program.from_points(
            np.append(0, (rng.choice([0, 1, 1, 1], 3) * rng.uniform(1, 8, 3)).cumsum()),
            rng.choice([0.05, 0.12, 0.3, 0.6, 0.95], 4),
            rng.choice([1, 1, 1, 0.5, 2], 4),
        )
        for _ in range(10)
    ]
    times = elute(kind(np.array([parameters], dtype=float)), Programs.of(programs), 1.3, 0.6).time
    assert times[0] == pytest.approx(
        [by_quadrature(k, one, 1.3, 0.6) for one in programs], abs=1e-4
    )


def olanzapine_runs(name):
    rows = pd.read_csv(EXAMPLES / "olanzapine_hilic.csv").query("name == @name")
    return MeasuredRuns(
        strengths=rows["phi"].to_numpy(), log_k=rows["ln_k"].to_numpy() / np.log(10)
    )


def test_olanzapine_fits():
    for row in pd.read_csv(EXAMPLES / "olanzapine_fits_computed.csv").to_dict("records"):
        for law in ("lss", "adsorption", "spline"):
            fit = fit_law(law, olanzapine_runs(row["name"]), False)
            assert fit.q2 == pytest.approx(row[f"q2_{law}"], abs=2e-6)
            if law != "spline":
                expected = [row[f"{law}_ln_kw"], row[f"{law}_s"]]
                assert fit.law.parameters[0] == pytest.approx(expected, abs=2e-6)


def test_olanzapine_gradient_times():
    for row in pd.read_csv(EXAMPLES / "olanzapine_gradient_computed.csv").itertuples():
        law = fit_law(row.law, olanzapine_runs(row.name), False).law
        time = solve(law, "0:0.053,100:0.7002", 1.257, row.dwell_min).time.item()
        assert time == pytest.approx(row.rt_min, abs=1e-6)


def test_a_compound_still_on_the_column_is_flagged():
    law = laws.LinearSolventStrength(np.array([[2.0, 10.0], [9.0, 10.0]]))
    assert solve(law, "0:0.1,10:0.5").after_program[:, 0].tolist() == [False, True]
    assert not solve(law, "0:0.1").after_program.any()


def test_a_spline_that_reaches_zero_never_gives_a_negative_time():
    law = Spline(np.log([[50.0, 10.0]]), np.array([0.1, 0.2]))
    assert 1 < solve(law, "0:0.1,1:0.9").time.item() < 1.2
    assert np.isnan(solve(law, "0:0.5,1:0.9").time.item())


def test_zero_under_a_logarithm_is_refused():
    with pytest.raises(QsrrError, match="logarithm"):
        solve(laws.Adsorption(np.array([[1.0, 1.0]])), "0:0,10:1")


@pytest.mark.parametrize("text", ["0:5,10:9,8:20", "0:5,x", "0:-1,4:2", "0:1,3:2^0", "0:nan"])
def test_bad_programs(text):
    with pytest.raises(QsrrError, match="the program"):
        Program.parse(text)


def test_widths_follow_the_isocratic_formula_and_snyders_compression():
    law, system = laws.LinearSolventStrength(np.array([[5.0, 10.0]])), System(1.5, plates=8100)
    peaks = peaks_of(
        law, Programs.of([Program.parse("0:0.3"), Program.parse("0:0.1,20:0.9")]), system
    )
    assert peaks.sigmas[0] == pytest.approx(peaks.times[0] / 90)
    k0, steepness = np.exp(4), 10 * 0.04 * 1.5
    p, k_elution = k0 * steepness / (k0 + 1), k0 / (1 + steepness * k0)
    compression = np.sqrt(1 + p + p**2 / 3) / (1 + p)
    assert peaks.sigmas[1] == pytest.approx(compression * 1.5 * (1 + k_elution) / 90, rel=1e-5)


def test_theta_of_equal_gaussians():
    thetas = pair_thetas(np.array([0.0, 4.0, 5.5, 40.0]), np.ones(4), np.ones(4))
    assert thetas == pytest.approx([1 - 2 * np.exp(-2) / (1 + np.exp(-8)), 0, 1], abs=1e-6)
