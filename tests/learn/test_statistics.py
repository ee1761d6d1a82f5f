import numpy as np
import pytest

from qsrr.learn.correction import FLAT, Correction, Prior
from qsrr.learn.domain import Neighbourhood
from qsrr.learn.intervals import Difficulty, ErrorQuantiles
from qsrr.learn.levels import values_at_knots
from qsrr.learn.metrics import error_metrics, paired_rmse_difference
from qsrr.learn.scaling import Scaler, informative_columns


@pytest.mark.parametrize("count", [19, 500])
def test_conformal_intervals_cover_new_errors(count):
    rng = np.random.default_rng(0)
    sizes = [
        ErrorQuantiles.conformal(rng.standard_t(3, count), count).size_at(0.9) for _ in range(300)
    ]
    new = np.abs(rng.standard_t(3, (100, 300)))
    assert np.mean(new <= np.array(sizes)) == pytest.approx(0.9, abs=0.012)


def test_difficulty_recovers_how_errors_grow_with_distance():
    rng = np.random.default_rng(0)
    distances = rng.lognormal(0, 1, 3000)
    errors = rng.laplace(size=3000) * (distances + 0.25)
    fitted = Difficulty.fit(distances, rng.lognormal(0, 1, 3000), errors, np.arange(3000))
    assert fitted.powers == pytest.approx([1, 0], abs=0.08)


def test_missing_levels_are_filled_in_although_retention_decides_which_were_measured():
    knots, heights = np.linspace(0.1, 0.9, 5), np.random.default_rng(0).uniform(0.5, 3, 80)
    truth = heights[:, None] - (2 + heights[:, None] / 2) * knots
    owners, levels = np.nonzero((truth > -0.8) & (truth < 1.5))
    filled = values_at_knots(knots[levels], truth[owners, levels], owners, knots)
    assert np.abs(filled - truth).max() < 0.12


def test_filters():
    good = np.random.default_rng(0).normal(size=20)
    values = np.column_stack(
        [good, np.ones(20), np.where(np.arange(20) < 10, np.nan, good), 2 * good]
    )
    scaler, kept = Scaler.fit(values, *np.zeros((2, 0), dtype=int))
    assert kept.tolist() == [0, 3]
    assert informative_columns(scaler.transform(values[:, kept]), np.array([1, 0])).tolist() == [1]


def test_metrics_and_the_test_for_systematic_error():
    measured, wobble = np.arange(8.0), np.array([1, -1, -1, 1, 1, -1, -1, 1]) * 0.1
    metrics = error_metrics(measured, measured + wobble, np.full(8, 3.5))
    assert [metrics[key] for key in ("rmsep", "mae", "q2")] == pytest.approx(
        [0.1, 0.1, 1 - 0.08 / 42]
    )
    assert metrics["systematic_error"] == 0
    assert error_metrics(measured, 0.8 * measured + wobble, measured * 0)["systematic_error"] == 1


def test_paired_differences_separate_real_from_chance():
    first, second = np.random.default_rng(1).normal(size=(2, 200))
    assert paired_rmse_difference(1.05 * first, first, np.arange(200), 0)[0] > 0
    low, high = paired_rmse_difference(second, first, np.arange(200), 0)
    assert low < 0 < high


def test_a_correction_with_only_trends_is_least_squares():
    x = np.linspace(-1, 1, 9)
    y = 2 + 3 * x + np.random.default_rng(0).normal(0, 0.1, 9)
    fitted = Correction.fit(Prior([FLAT, FLAT], [], []), [np.column_stack([x**0, x])], y)
    assert fitted.predict([np.array([[1.0, 0.5]])])[0] == pytest.approx(
        np.polyval(np.polyfit(x, y, 1), 0.5), abs=1e-3
    )


def test_a_family_that_never_varies_counts_as_a_standardised_one():
    features = np.column_stack([np.random.default_rng(0).normal(size=(20, 3)), np.zeros(20)])
    space, _ = Neighbourhood.fit(features, ["rdkit"] * 3 + ["morgan"])
    moved = features + np.array([0, 0, 0, 1.0])
    growth = space.distances(moved) - space.distances(features)
    assert ((growth > 0) & (growth <= 1)).all()  # the triangle inequality
