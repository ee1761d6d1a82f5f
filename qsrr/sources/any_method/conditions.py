"""A method's chemistry as numbers. Shipped weights depend on this coding."""

import math
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.method.additives import estimated_ph
from qsrr.method.description import Method
from qsrr.method.eluent import WATER

USUAL_CELSIUS = 30.0
UNBUFFERED_PH = 5.5
"""Of water that has stood in air."""
ION_PAIRING = (
    "heptafluorobutyric acid", "tributylamine", "tetrabutylammonium", "octanesulfonate",
    "heptanesulfonate", "triethylamine", "triethylammonium acetate", "hexafluoroisopropanol",
    "diethylamine", "sodium perchlorate", "perchloric acid", "butanesulfonate", "pentanesulfonate",
    "hexanesulfonate", "decanesulfonate", "dodecyl sulfate", "pentafluoropropionic acid",
    "diisopropylethylamine", "triethylammonium bicarbonate", "hexafluorophosphate",
    "triethylammonium phosphate",
)  # fmt: skip
PHASES = ("C18", "C8", "phenyl", "cyano", "reversed-phase")
USUAL_PH = 2.7
_PH_STEPS = (3.5, 5.5, 8.0)
_LIKE_TFA = ("trifluoroacetic acid", "difluoroacetic acid", "methanesulfonic acid")
_ACIDS = (
    "formic acid", "acetic acid", "phosphoric acid", "hydrochloric acid", "sulfuric acid",
    "nitric acid", "propionic acid", "oxalic acid", *_LIKE_TFA,
)  # fmt: skip
_STRONG_MODIFIERS = ("2-propanol", "1-propanol", "thf")


class Conditions(NamedTuple):
    """`terms` are all zero for acetonitrile with 0.1 % formic acid on a porous C18 at 30 °C."""

    ph: float
    terms: Floats


def blend(method: Method) -> dict[str, float]:
    """Each modifier's share of the organic solvent, in an equal mix of A and B."""
    amounts = {name: method.a.share(name) + method.b.share(name) for name in method.modifiers}
    return {name: amount / sum(amounts.values()) for name, amount in amounts.items()}


def additives(method: Method) -> dict[str, float]:
    """Millimolar, in the eluent with the most water; a solid given in percent counts as 10."""
    aqueous = max((method.a, method.b), key=lambda one: one.share(WATER))
    return {name: 10.0 if amount is None else amount for name, amount in aqueous.contents()}


def ph_of(method: Method) -> float:
    """Where it is not known, that of water; but ammonium buffers are often used as dissolved."""
    if (ph := method.ph) is not None:
        return ph
    aqueous = max((method.a, method.b), key=lambda one: one.share(WATER))
    is_ammonium = any("ammonium" in name for name in additives(method))
    return (estimated_ph(aqueous.contents()) if is_ammonium else None) or UNBUFFERED_PH


def conditions_of(method: Method) -> Conditions:
    shares, added = blend(method), additives(method)
    ph = ph_of(method)
    celsius = USUAL_CELSIUS if method.temperature_c is None else method.temperature_c
    methanol = shares.get("methanol", 0.0) + shares.get("ethanol", 0.0) / 2
    salt = sum(amount for name, amount in added.items() if name not in _ACIDS)
    terms = [
        methanol,
        sum(shares.get(name, 0.0) for name in _STRONG_MODIFIERS) + shares.get("ethanol", 0.0) / 2,
        (1 / (273.15 + USUAL_CELSIUS) - 1 / (273.15 + celsius)) * 5000,  # van 't Hoff; 1 for 20 °C
        *(_step(ph - middle) - _step(USUAL_PH - middle) for middle in _PH_STEPS),
        math.tanh(salt / 5),
        math.tanh(sum(added.get(name, 0.0) for name in _LIKE_TFA) / 5),
        float(method.column.is_core_shell),
        *(float(method.column.phase == phase) for phase in PHASES[1:]),
    ]
    return Conditions(ph, np.array(terms))


def _step(x: float) -> float:
    return 1 / (1 + math.exp(-1.5 * x))
