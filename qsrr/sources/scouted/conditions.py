"""A method's pH, modifier and temperature, as the prior takes them."""

import numpy as np

from qsrr.arrays import Floats
from qsrr.method.description import Method
from qsrr.sources.universal.conditions import USUAL_PH, conditions_of
from qsrr.sources.universal.network import with_additives_of_b


def conditions_in(method: Method) -> Floats:
    """What the method does not say is taken as acetonitrile and formic acid, at 30 °C."""
    method = with_additives_of_b(method)
    return np.array([USUAL_PH if method.ph is None else method.ph, *conditions_of(method).terms[:3]])
