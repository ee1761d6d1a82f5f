"""How all the compounds on one column differ from the prior. Saved models depend on these formulas.

A shift moves some of the prior's coefficients. It also has a term for each measured eluent, as a
laboratory's buffer at that pH is not the one that the prior knows.
"""

from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.sources.across_conditions.prior import (
    ACID,
    BASE,
    GROUP_FEATURES,
    METHANOL,
    MOVES,
    OWN_FEATURES,
    PH,
    LawPrior,
)

# The features of a charged group that move: its height, slope and curvature; and how its height
# changes with methanol, heat and pH.
_OF_GROUPS = np.array([0, 1, 2, 3, 5, 10])
_NEAR = 6  # the feature that peaks at a group's midpoint
_PH_LENGTH, _LIKE_OTHER_MODIFIER = 0.7, 0.7
_AS_GOOD_AS_FIXED = 0.001
# How far columns usually differ, as standard deviations in the order of `Shift.effects`. The
# height is not learned: it cannot be told from the choice of compounds, and each has its own.
_USUAL_OWN = (_AS_GOOD_AS_FIXED, 0.2, 0.7, 0.5, 0.1, 0.4, 0.08, 0.02, 0.05, 0.03, 0.5, 0.15)
_USUAL_OF_GROUPS = (0.3, 0.05, 0.2, 0.15, 0.04, 0.2)
_USUAL_OF_ELUENTS = (0.04, 0.06, 0.06, 0.08)
SLOPE, CURVATURE, IN_METHANOL, WITH_HEAT, ANION, CATION = 1, 2, 3, 6, 12, 18
"""Places among a shift's numbers."""
_CURVATURES = [first + CURVATURE for first in (0, IN_METHANOL, ANION, CATION)]
OF_SHAPE = [*_CURVATURES, *(first + SLOPE for first in (0, ANION, CATION))]


@dataclass(frozen=True)
class Shift:
    """`mean` has a number for each of the `effects`, and `root` the sources of their error."""

    eluents: Floats
    mean: Floats
    root: Floats

    def effects(
        self, prior: LawPrior, components: Ints, conditions: Floats, gradients: Floats
    ) -> Floats:
        """What a unit of each number adds to each observation: (components, points, numbers).

        First come a compound's own features, then an acid's and a base's. Then, eluent by eluent,
        the heights of all compounds, of anions and of cations; and last, the eluents' true pH.
        """
        if not len(self.mean):
            return np.zeros((len(components), len(conditions), 0))
        features, states = prior.features(np, components, conditions)
        design, own, size = features * gradients[:, MOVES], len(OWN_FEATURES), len(GROUP_FEATURES)
        kinds = prior.kinds[components][:, :, None, None]
        groups = [design[..., own + size * place + _OF_GROUPS] for place in range(2)]
        charged = [
            sum((kinds[:, place] == kind) * groups[place] for place in range(2))
            for kind in (ACID, BASE)
        ]
        signs = (kinds == BASE).astype(float) - (kinds == ACID)
        by_ph = sum(
            signs[:, place] * features[..., [own + size * place + _NEAR]] for place in range(2)
        )
        near = _alike(conditions, self.eluents) * gradients[:, :1]
        local = [states[..., [state]] * near for state in range(3)] + [by_ph * near]
        return np.concatenate([design[..., :own], *charged, *local], axis=-1)


NO_SHIFT = Shift(np.zeros((0, 5)), np.zeros(0), np.zeros((0, 0)))


def usual_shift(conditions: Floats, shows_curvature: bool) -> Shift:
    """What is expected of an unknown column, for runs under these conditions."""
    keys = np.round(2 * conditions[:, [PH, METHANOL]])
    eluents = conditions[np.unique(keys, axis=0, return_index=True)[1]]
    sizes, axes = np.linalg.eigh(_alike(eluents, eluents))
    local = np.kron(np.diag(_USUAL_OF_ELUENTS), axes / np.sqrt(sizes.clip(0) + 0.05))
    root = np.diag([*_USUAL_OWN, *2 * _USUAL_OF_GROUPS, *np.zeros(len(local))])
    root[_CURVATURES] *= 1 if shows_curvature else _AS_GOOD_AS_FIXED
    root[-len(local) :, -len(local) :] = local
    return Shift(eluents, np.zeros(len(root)), root)


def _alike(conditions: Floats, eluents: Floats) -> Floats:
    """1 for the same pH and modifier, and less for others."""
    ph, methanol = (conditions[:, [key]] - eluents[:, key] for key in (PH, METHANOL))
    return np.exp(-((ph / _PH_LENGTH) ** 2) / 2) * _LIKE_OTHER_MODIFIER ** (methanol**2)
