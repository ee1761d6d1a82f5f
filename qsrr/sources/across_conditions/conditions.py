"""A method's pH, modifier and temperature, as the prior takes them."""

import re
from collections.abc import Sequence

import numpy as np

from qsrr.arrays import Floats
from qsrr.method.description import Method
from qsrr.sources.across_conditions.prior import VOLATILE
from qsrr.sources.any_method.conditions import USUAL_PH, additives, conditions_of
from qsrr.sources.any_method.network import with_additives_of_b

_NOT_VOLATILE = re.compile("phosph|citr|bor|tris|hepes|^mes|lithium|sodium|potassium")


def conditions_in(method: Method) -> Floats:
    """What the method does not say is taken as acetonitrile and formic acid, at 30 °C."""
    method = with_additives_of_b(method)
    is_volatile = not any(map(_NOT_VOLATILE.search, additives(method)))
    ph = USUAL_PH if method.ph is None else method.ph
    return np.array([ph, *conditions_of(method).terms[:3], is_volatile])


def volatile_share(methods: Sequence[Method], ph: float) -> float:
    return float(np.mean([conditions_in(one)[VOLATILE] for one in methods if one.ph == ph]))
