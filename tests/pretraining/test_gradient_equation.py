import numpy as np
import pytest
import torch

from qsrr.elution.gradient import elute_pairs
from qsrr.elution.laws import NeueKuss
from qsrr.elution.programs import Program, Programs
from qsrr.pretraining.gradient_equation import Timetables, retention_times
from qsrr.sources.any_method.equation import neue_kuss

PROGRAMS = {
    "a ramp": (Program.parse("0:0.05,20:0.95"), 1e-3),
    "holds, a step and a return": (
        Program.parse("0:0.02,2:0.02,5:0.3,5:0.4,12:1,15:1,15.1:0.02,20:0.02"),
        1e-3,
    ),
    "a rising flow": (
        Program.from_points([0, 3, 14, 16], [0.01, 0.4, 1, 1], flows=[0.2, 0.2, 0.4, 0.48]),
        2e-2,
    ),
}


def random_laws(count):
    return neue_kuss(np, np.random.default_rng(0).normal(0, [1, 0.7, 1.5], (count, 3)))


@pytest.mark.parametrize(("program", "share"), PROGRAMS.values(), ids=PROGRAMS)
def test_times_agree_with_the_solver_and_have_gradients(program, share):
    laws, ones = random_laws(200), torch.ones(200)
    given = torch.tensor(laws, dtype=torch.float32, requires_grad=True)
    times = retention_times(given, Timetables.of([program] * 200), 0.8 * ones, 0.5 * ones)
    expected = elute_pairs(NeueKuss(laws), Programs.of([program.to_its_top()] * 200), 0.8, 0.5).time
    assert times.detach().numpy() == pytest.approx(expected, rel=share)
    times.sum().backward()
    assert given.grad.isfinite().all() and (given.grad[:, 0] > 0).all()


def test_any_numbers_give_a_falling_law():
    free = np.random.default_rng(1).normal(0, 20, (500, 3))
    ln_k = NeueKuss(neue_kuss(np, free)).ln_k(np.linspace(0, 1, 51)[:, None])
    assert (np.diff(ln_k, axis=0) < 0).all()
