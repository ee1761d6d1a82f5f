"""What measurements with Gaussian errors say about each other, and about anything correlated."""

from functools import cached_property

import numpy as np

from qsrr.arrays import Floats, Ints


class Conditioned:
    """Measurements that miss their expected values by `misses`, and have this `covariance`.

    Leading axes hold independent cases. `cross`, below, is the covariance of other quantities
    with the measurements, with the shape (…, quantities, measurements).
    """

    def __init__(self, covariance: Floats, misses: Floats) -> None:
        self.covariance, self.misses = covariance, misses

    @cached_property
    def inverse(self) -> Floats:
        return np.linalg.inv(self.covariance)

    @cached_property
    def log_determinant(self) -> Floats:
        return np.linalg.slogdet(self.covariance)[1]

    @cached_property
    def weights(self) -> Floats:
        """`cross` times these is the likeliest change of the other quantities."""
        return (self.inverse @ self.misses[..., None])[..., 0]

    @property
    def misfit(self) -> Floats:
        """χ² of the misses."""
        return (self.weights * self.misses).sum(axis=-1)

    def gains(self, cross: Floats) -> Floats:
        """Any misses times these are the likeliest changes of the other quantities."""
        return np.linalg.solve(self.covariance, cross.swapaxes(-1, -2))

    def left_out(self, groups: Ints | None = None) -> tuple[Floats, Floats]:
        """Each measurement's miss as the others predict it, and the variance of that miss.

        Those with one number in `groups` are left out together. With A the inverse covariance and
        g a group, the misses are (A_gg)⁻¹·weights_g, and the variances the diagonal of (A_gg)⁻¹.
        """
        precisions = np.diagonal(self.inverse, axis1=-2, axis2=-1)
        misses, variances = self.weights / precisions, 1 / precisions
        for group in () if groups is None else np.flatnonzero(np.bincount(groups) > 1):
            rows = np.flatnonzero(groups == group)
            covariance = np.linalg.inv(self.inverse[np.ix_(rows, rows)])
            misses[rows], variances[rows] = covariance @ self.weights[rows], np.diag(covariance)
        return misses, variances
