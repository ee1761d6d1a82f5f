"""What `rp` says of a structure, as rough observations that the runs then overrule."""

import numpy as np

from qsrr.arrays import Floats
from qsrr.describing.compounds import Compounds
from qsrr.describing.pool import Resources
from qsrr.elution.laws import NeueKuss
from qsrr.method.description import Method
from qsrr.method.factors import MODIFIER, PH, with_factors
from qsrr.sources.across_conditions import prior as priors
from qsrr.sources.across_conditions.belief import NOTHING, Observations
from qsrr.sources.across_conditions.conditions import conditions_in
from qsrr.sources.across_conditions.shapes import gradients_at, shapes_of, within_bounds
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.any_method.network import Laws

_PH = (2.5, 4.5, 6.5, 8.5, 10.5)
_MODIFIERS = ("acetonitrile", "methanol")
# Standard deviations in ln k.
_WHOLE = 1.5  # of the whole compound, which the column moves too
_COURSE, _SHARE_OF_COURSE = 0.25, 0.4  # of its course with pH: in itself, and as a share of it
_OF_MODIFIER = 0.6
_POINT = 0.3
_SLOPE = 0.3
_PH_LENGTH = 2.5  # the pH units over which errors are alike
_OUT_OF_DOMAIN = 2.0  # times as wide


def expected_of(
    rp: AnyMethodModel, compounds: Compounds, method: Method, resources: Resources
) -> list[Observations]:
    """Nothing for a compound with no usable structure."""
    base = method.over(rp.method)
    methods = [
        with_factors(base, {MODIFIER.key: one, PH.key: ph}) for one in _MODIFIERS for ph in _PH
    ]
    conditions = np.array([conditions_in(one) for one in methods])
    conditions[:, priors.VOLATILE] = conditions_in(method)[priors.VOLATILE]
    matrix, count = rp.features.compute(compounds, resources), len(methods)
    every = matrix.take(np.arange(len(compounds)).repeat(count))
    estimates = rp.estimate_from(every, methods, np.tile(np.arange(count), len(compounds)))
    found = [NOTHING] * len(compounds)
    for group in estimates.groups:
        for row, laws in zip(
            group.rows[::count], group.law.parameters.reshape(-1, count, 3), strict=True
        ):
            width = _OUT_OF_DOMAIN if estimates.doubts[row] else 1.0
            found[row // count] = _observations(laws, conditions, width)
    return found


def _observations(laws: Floats, conditions: Floats, width: float) -> Observations:
    """Each law's height where a gradient would elute it; and the first one's slope."""
    shapes = within_bounds(shapes_of(NeueKuss(laws)))
    gradients = gradients_at(shapes, Laws.of(laws).pivots)
    ph, methanol = conditions[:, priors.PH], conditions[:, priors.METHANOL]
    course = np.ptp(shapes[: len(_PH), 0])
    size = np.hypot(_COURSE, _SHARE_OF_COURSE * course)
    covariance = _WHOLE**2 + _OF_MODIFIER**2 * (methanol[:, None] == methanol)
    covariance = covariance + size**2 * np.exp(-(((ph[:, None] - ph) / _PH_LENGTH) ** 2) / 2)
    covariance += (_POINT**2 + size**2 / 9) * np.eye(len(ph))
    heights = Observations(
        conditions, gradients, (gradients * shapes).sum(axis=1), width**2 * covariance
    )
    slope = Observations(
        conditions[:1], np.eye(3)[[1]], shapes[:1, 1], np.array([[(width * _SLOPE) ** 2]])
    )
    return heights.followed_by(slope)
