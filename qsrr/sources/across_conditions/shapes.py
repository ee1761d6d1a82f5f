"""A Neue–Kuss law as three numbers that are nearly Gaussian: its height, slope and curvature.

They are ln k and −d ln k/dφ at φ = 0.3, the slope in tens; and S2. Saved models depend on this.
"""

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.derivatives import derivatives
from qsrr.elution.laws import NeueKuss

_AT, _UNIT = 0.3, 10.0
_CURVATURES = (-0.3, 6.0)
_LEAST_SLOPE = 0.02
_STEEPER = (0.2, 3.0)
_STEP = 1e-4


def law_of(shapes: Floats) -> NeueKuss:
    height, slope, s2 = shapes.T
    s2 = s2.clip(*_CURVATURES)
    stretch = 1 + s2 * _AT
    s1 = _UNIT * np.maximum(slope, _LEAST_SLOPE) * stretch**2 + 2 * s2 * stretch
    return NeueKuss(np.column_stack([height - 2 * np.log(stretch) + s1 * _AT / stretch, s1, s2]))


def shapes_of(law: NeueKuss) -> Floats:
    _, s1, s2 = law.parameters.T
    stretch = 1 + s2 * _AT
    return np.column_stack([law.ln_k(_AT), (s1 - 2 * s2 * stretch) / stretch**2 / _UNIT, s2])


def within_bounds(shapes: Floats) -> Floats:
    """A little inside, where each number still moves the law."""
    return shapes.clip(
        [-np.inf, 0.1, _CURVATURES[0] + 0.01], [np.inf, np.inf, _CURVATURES[1] - 0.01]
    )


def gradients_at(shapes: Floats, phi: Floats) -> Floats:
    """Of ln k at each law's own φ."""
    steps = np.full(3, _STEP)
    return derivatives(lambda each: [law_of(shapes + one).ln_k(phi) for one in each], steps)[1]


def moved(shapes: Floats, changes: Floats, pivots: Floats, ramps_from: float = 1.0) -> NeueKuss:
    """The changed laws. At the pivots, where runs have pinned them, only the first order counts.

    Above the φ `ramps_from`, the runs were gradients, which pin a time and not one ln k. A law
    that is c times as steep keeps that time if its ln k at the pivot rises by c − 1 − ln c.
    """
    wanted = law_of(shapes).ln_k(pivots) + (gradients_at(shapes, pivots) * changes).sum(axis=1)
    law = _falling(law_of(shapes + changes), pivots)
    steeper = (_slopes(law, pivots) / _slopes(law_of(shapes), pivots)).clip(*_STEEPER)
    wanted += (pivots > ramps_from) * (steeper - 1 - np.log(steeper))
    return NeueKuss(law.parameters + np.outer(wanted - law.ln_k(pivots), [1, 0, 0]))


def _slopes(law: NeueKuss, phi: Floats) -> Floats:
    _, s1, s2 = law.parameters.T
    return np.maximum((s1 - 2 * s2 * (1 + s2 * phi)) / (1 + s2 * phi) ** 2, _LEAST_SLOPE)


def _falling(law: NeueKuss, pivots: Floats) -> NeueKuss:
    """With the same slope at the pivots, and no more curvature than lets k fall up to φ = 1."""
    (ln_kw, _, s2), slopes = law.parameters.T, _slopes(law, pivots)
    room = np.sqrt(2 * (1 - pivots) / slopes) - pivots
    s2 = np.minimum(s2, 1 / np.maximum(room, 1e-9))
    stretch = 1 + s2 * pivots
    return NeueKuss(np.column_stack([ln_kw, slopes * stretch**2 + 2 * s2 * stretch, s2]))


def rescaled(law: NeueKuss, offset: float, factor: float) -> NeueKuss:
    """The same laws in x, where φ = offset + factor·x."""
    _, s1, s2 = law.parameters.T
    stretch = 1 + s2 * offset
    return NeueKuss(
        np.column_stack([law.ln_k(offset), s1 * factor / stretch**2, s2 * factor / stretch])
    )
