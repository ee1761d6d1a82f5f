"""Derivatives by finite differences, for results that come through the solver."""

from collections.abc import Callable

import numpy as np

from qsrr.arrays import Floats


def derivatives(
    values_at: Callable[[Floats], Floats | list[Floats]], steps: Floats, is_central: bool = False
) -> tuple[Floats, Floats]:
    """Some values, and their derivatives with the shape (values, parameters).

    `values_at` takes rows of changes to the parameters, and gives the values for each row.

    >>> derivatives(lambda changes: (3 + changes) ** 2, np.array([0.5]), is_central=True)
    (array([9.]), array([[6.]]))
    """
    count, forward = len(steps), np.diag(steps)
    found = np.array(values_at(np.vstack([0 * steps, forward, *[-forward] * is_central])))
    behind = found[1 + count :] if is_central else found[0]
    return found[0], (found[1 : 1 + count] - behind).T / (steps * (1 + is_central))
