"""Kernels between rows of scaled descriptors."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qsrr.arrays import Floats

LINEAR, MIN_MAX = "linear", "min-max"
_MOST_COUNTED = 32


def squared_distances(first: Floats, second: Floats) -> Floats:
    first, second = first.astype(float), second.astype(float)
    lengths = (first**2).sum(axis=-1)[..., None] + (second**2).sum(axis=-1)[..., None, :]
    return np.maximum(lengths - 2 * first @ second.swapaxes(-1, -2), 0.0)


def kernel_matrices(first: Floats, second: Floats, kernels: Sequence[str]) -> list[Floats]:
    """Kernels are `linear`, `min-max` (on counts) and ``matern:LENGTH`` (ν = 3/2)."""
    if list(kernels) == [MIN_MAX]:
        return [_min_max(first, second)]
    distances = np.sqrt(3 * squared_distances(first, second))
    matrices = []
    for kernel in kernels:
        if kernel == LINEAR:
            matrices.append(first.astype(float) @ second.T)
        else:
            scaled = distances / float(kernel.removeprefix("matern:"))
            matrices.append((1 + scaled) * np.exp(-scaled))
    return matrices


def _min_max(first: Floats, second: Floats) -> Floats:
    """Σ min(a, b) / Σ max(a, b). With counts written in unary, the minimum is a dot product."""
    a, b = _unary(first), _unary(second)
    shared = (a @ b.T).toarray()
    return shared / np.maximum(a.sum(axis=1)[:, None] + b.sum(axis=1) - shared, 1.0)


def _unary(scaled_counts: Floats) -> Any:
    from scipy import sparse

    rows, columns = np.nonzero(scaled_counts)
    counts = np.clip(np.rint(np.sinh(scaled_counts[rows, columns])), 0, _MOST_COUNTED).astype(int)
    digit = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    where = np.repeat(rows, counts), np.repeat(columns, counts) * _MOST_COUNTED + digit
    shape = len(scaled_counts), scaled_counts.shape[1] * _MOST_COUNTED
    return sparse.csr_array((np.ones(len(digit)), where), shape=shape)
