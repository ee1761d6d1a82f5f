import numpy as np
import pytest

from qsrr.elution.laws import LinearSolventStrength
from qsrr.elution.mixtures import Mixture
from qsrr.elution.optimiser import Limits, Problem, linear_grid, optimise
from qsrr.elution.peaks import System
from qsrr.elution.programs import Programs
from qsrr.elution.response import RESPONSES, Separation, Weights
from qsrr.elution.surfaces import Surface, central_composite


def problem_of(parameters, limits, **settings):
    law = LinearSolventStrength(np.array(parameters, dtype=float))
    mixture = Mixture.of([(np.arange(len(law)), law)], np.ones(len(law)))
    return Problem(mixture, System(1.0), limits, **settings)


def test_every_program_keeps_its_limits():
    rng = np.random.default_rng(0)
    for direction in (1, -1):
        programs = Limits(0.07, 0.83, 12.0, 0.05, direction).programs(rng.random((500, 7)))
        rises, durations = direction * np.diff(programs.strengths), np.diff(programs.times)
        assert (durations > 0).all()
        assert programs.times.max() <= 12
        assert 0.07 <= programs.strengths.min() <= programs.strengths.max() <= 0.83
        assert (rises >= 0).all()
        assert (rises <= 0.05 * durations + 1e-9).all()


def test_the_shortest_isocratic_run_has_the_closed_form():
    # With alpha fixed, Rs = sqrt(N)/2 * (k2 - k1)/(2 + k1 + k2) gives k1, and so the time.
    problem = problem_of([[6, 10], [6.1, 10]], Limits(0.1, 0.9, 30), objective="time")
    alpha = np.exp(0.1)
    k1 = 0.06 / (alpha - 1 - 0.03 * (alpha + 1))
    time = problem.assess(Programs.of([optimise(problem, 0).program]))[2][0]
    assert time == pytest.approx(1 + alpha * k1, rel=0.02)


def test_the_search_beats_a_grid_and_repeats_itself():
    rng = np.random.default_rng(2)
    slopes = rng.uniform(8, 20, 6)
    problem = problem_of(
        np.column_stack([slopes * rng.uniform(0.3, 0.6, 6), slopes]), Limits(0.05, 0.95, 15)
    )
    grid = problem.assess(problem.limits.programs(linear_grid(20, 20, 20)))[0].min()
    program = optimise(problem, 2, seed=1).program
    assert problem.assess(Programs.of([program]))[0][0] <= grid
    assert optimise(problem, 2, seed=1).program == program


@pytest.mark.parametrize("name", RESPONSES)
def test_poles_and_coelution_are_finite_and_worse(name):
    resolutions = np.array([[2.0, 2.0], [0.0, 2.0], [0.5, 2.0], [0.0, 0.0]])
    thetas = (resolutions > 1).astype(float)
    runs = Separation(resolutions, thetas, np.full(4, 3.0), np.full(4, 9.0), 1 + thetas.sum(1), 1.0)
    scores = RESPONSES[name].sign * RESPONSES[name](runs, Weights())
    assert np.isfinite(scores).all()
    assert scores.argmax() == 0


def test_the_surface_finds_a_known_peak_and_stays_inside_the_region():
    settings = central_composite(3) * [5, 1, 20] + [85, 4.5, 40]
    response = -(((settings - [87, 4.0, 50]) / [5, 1, 20]) ** 2).sum(axis=1)
    assert Surface.fit(settings, response).optimum(1) == pytest.approx([87, 4.0, 50], rel=1e-4)
    corner = Surface.fit(settings, (settings / [5, 1, 20]).sum(axis=1)).optimum(1)
    assert corner == pytest.approx([90, 5.5, 60], rel=1e-4)
