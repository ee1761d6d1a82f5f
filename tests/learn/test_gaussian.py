import numpy as np
import pytest
from scipy.stats import multivariate_normal

from qsrr.learn.gaussian import Conditioned


@pytest.mark.parametrize("seed", range(3))
def test_the_closed_forms_equal_leaving_measurements_out_one_by_one(seed):
    rng, groups = np.random.default_rng(seed), np.array([0, 1, 1, 2, 3, 1])
    root, misses = rng.normal(size=(6, 9)), rng.normal(size=6)
    known = Conditioned(covariance := root @ root.T, misses)
    density = -(known.misfit + known.log_determinant + 6 * np.log(2 * np.pi)) / 2
    assert density == pytest.approx(multivariate_normal(cov=covariance).logpdf(misses))
    for row, found in enumerate(zip(*known.left_out(groups), strict=True)):
        rest = groups != groups[row]
        gains = np.linalg.solve(covariance[rest][:, rest], covariance[rest, row])
        variance = covariance[row, row] - gains @ covariance[rest, row]
        assert found == pytest.approx((misses[row] - gains @ misses[rest], variance))
