import random

import numpy as np
import pytest
from sklearn.linear_model import Ridge
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from qsrr import GeneticSelector, NetworkEnsemble
from qsrr.learn.catalogue import LEARNERS, make_learner
from qsrr.learn.genetic import leave_one_out_error
from qsrr.learn.kernels import kernel_matrices
from qsrr.learn.networks import Start


def problem(rows, seed=0):
    x = np.random.default_rng(seed).normal(size=(rows, 12))
    return x, 2 * x[:, 2] - x[:, 7] + np.tanh(x[:, 9])


@pytest.mark.parametrize(
    "estimator",
    [GeneticSelector(population_size=8, n_generations=2), NetworkEnsemble(3, max_epochs=40)],
    ids=["selector", "ensemble"],
)
@pytest.mark.filterwarnings("ignore")
def test_scikit_learns_checks(estimator):
    results = check_estimator(estimator, on_fail=None)
    assert [result["check_name"] for result in results if result["status"] == "failed"] == []


def test_fitness_is_ridge_leave_one_out():
    x, y = problem(25)
    x, y = x - x.mean(axis=0), y - y.mean()
    expected = np.mean((cross_val_predict(Ridge(0.5), x[:, :4], y, cv=LeaveOneOut()) - y) ** 2)
    assert leave_one_out_error(x.T[None, :4], y[:, None]) == pytest.approx([expected])


def test_the_selector_finds_the_size_keeps_its_elite_and_leaves_random_alone():
    x, y = problem(80)
    random.seed(5)
    state = random.getstate()
    selector = GeneticSelector(random_state=0).fit(x, y)
    assert random.getstate() == state
    assert {2, 7, 9} <= set(selector.subset_)
    assert len(selector.subset_) <= 4
    assert (np.diff(selector.history_[:, 0]) <= 0).all()
    assert selector.frequencies_[[2, 7, 9]].min() > 0.5


def test_selector_and_ensemble_in_a_pipeline():
    pipeline = make_pipeline(
        GeneticSelector(3, random_state=0), NetworkEnsemble(30, random_state=0)
    )
    assert pipeline.fit(*problem(60)).score(*problem(100, seed=1)) > 0.97


def test_a_member_trains_in_the_batch_as_it_would_alone():
    x, y = problem(30)
    together = NetworkEnsemble(6, max_epochs=60, patience=5, random_state=0).fit(x, y)
    start = together.draw_start(30, 12, 1)
    alone = NetworkEnsemble(1, max_epochs=60, patience=5)
    alone.draw_start = lambda *_: Start([w[4:5] for w in start.weights], start.stops_on[4:5])
    assert alone.fit(x, y).predict(x) == pytest.approx(
        together.predictor_.members(x)[4, :, 0], abs=1e-3
    )
    assert len(set(together.stopped_at_)) > 1


@pytest.mark.parametrize("name", LEARNERS)
def test_every_learner_learns_signal_but_not_noise(name):
    (x, y), (new_x, new_y) = problem(120), problem(100, seed=1)
    learner = make_learner(name, len(x), [""] * 12, np.zeros(12), seed=0, members=4)
    targets = np.column_stack([y, y / 2])
    assert learner.fit(x, targets).score(new_x, np.column_stack([new_y, new_y / 2])) > 0.6
    noise = np.random.default_rng(2).normal(size=(120, 1))
    left_out = learner.fit(x, noise).out_of_fold(x, noise).values
    assert np.mean((left_out - noise) ** 2) > 0.85 * noise.var()


def test_auto_changes_learners_for_large_tables():
    assert "gp" in make_learner("auto", 2000, [], np.zeros(0), 0).learners
    assert set(make_learner("auto", 70_000, [], np.zeros(0), 0).learners) == {"networks", "forest"}


def test_the_min_max_kernel():
    counts = np.random.default_rng(0).poisson(0.8, (5, 40))
    expected = [[np.minimum(a, b).sum() / np.maximum(a, b).sum() for b in counts] for a in counts]
    assert kernel_matrices(np.arcsinh(counts), np.arcsinh(counts), ["min-max"])[0] == pytest.approx(
        np.array(expected)
    )


def test_one_network_is_not_calibrated_on_a_spread_that_it_lacks():
    x, y = problem(30)
    learner = make_learner("ga-ann", len(x), [""] * 12, np.zeros(12), seed=0, members=1).fit(x, y)
    assert learner.predictor_.predict(x).spread == pytest.approx(0)
    assert learner.out_of_fold(x, y[:, None]).spread == pytest.approx(0)
