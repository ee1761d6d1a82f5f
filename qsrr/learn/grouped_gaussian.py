"""Gaussian conditioning at a cost in proportion to the number of measurements."""

from functools import cached_property

import numpy as np

from qsrr.arrays import Floats, Ints


def groups_by_size(owners: Ints) -> list[Ints]:
    """The positions that share an owner, as rows; groups of one size make one array.

    >>> groups_by_size(np.array([0, 1, 0, 2]))
    [array([[1],
           [3]]), array([[0, 2]])]
    """
    order = np.argsort(owners, kind="stable")
    sizes = np.bincount(owners)[owners[order]]
    return [order[sizes == size].reshape(-1, size) for size in np.unique(sizes)]


class ConditionedInGroups:
    """Measurements that share a few unit normal causes, and further errors only within groups.

    Their covariance is `features`·`features`ᵀ, plus `within` for each of `groups`. The latter two
    have an array for each size of group, with the shapes (groups, size, size) and (groups, size).
    """

    def __init__(self, features: Floats, groups: list[Ints], within: list[Floats]) -> None:
        self.features, self.groups = features, groups
        self.roots = [np.linalg.inv(np.linalg.cholesky(one)) for one in within]
        """Each turns its group's own errors into unit normal numbers."""
        self.whitened = self._each(self.roots, features)
        precision = np.eye(features.shape[1]) + self.whitened.T @ self.whitened
        self.spread = np.linalg.inv(np.linalg.cholesky(precision)).T
        """A root of the covariance that the causes keep."""

    def _each(self, matrices: list[Floats], values: Floats) -> Floats:
        result = np.empty_like(values)
        for rows, matrix in zip(self.groups, matrices, strict=True):
            result[rows] = matrix @ values[rows]
        return result

    def weights(self, misses: Floats) -> Floats:
        """The inverse covariance times `misses`, which has a column for each case."""
        whitened = self._each(self.roots, misses)
        causes = self.spread @ (self.spread.T @ (self.whitened.T @ whitened))
        back = [one.swapaxes(1, 2) for one in self.roots]
        return self._each(back, whitened - self.whitened @ causes)

    @cached_property
    def precisions(self) -> list[Floats]:
        """Each inverts the covariance of a group's misses, as the other groups predict them."""
        explained = self.whitened @ self.spread
        found: list[Floats] = []
        for rows, root in zip(self.groups, self.roots, strict=True):
            left = np.eye(rows.shape[1]) - explained[rows] @ explained[rows].swapaxes(1, 2)
            found.append(root.swapaxes(1, 2) @ left @ root)
        return found
