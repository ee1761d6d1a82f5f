import numpy as np
import pytest

from qsrr.learn.grouped_gaussian import ConditionedInGroups, groups_by_size


@pytest.mark.parametrize("seed", range(3))
def test_it_equals_the_inverse_of_the_whole_covariance(seed):
    rng = np.random.default_rng(seed)
    owners, features = rng.integers(0, 12, 30), rng.normal(size=(30, 5))
    groups, whole, within = groups_by_size(owners), features @ features.T, []
    for rows in groups:
        roots = rng.normal(size=(*rows.shape, rows.shape[1] + 2))
        within.append(roots @ roots.swapaxes(1, 2))
        whole[rows[:, :, None], rows[:, None]] += within[-1]
    known, misses = ConditionedInGroups(features, groups, within), rng.normal(size=(30, 2))
    assert sorted(np.concatenate([rows.ravel() for rows in groups])) == list(range(30))
    assert known.weights(misses) == pytest.approx(np.linalg.solve(whole, misses))
    for rows, precision in zip(groups, known.precisions, strict=True):
        assert precision == pytest.approx(np.linalg.inv(whole)[rows[:, :, None], rows[:, None]])
