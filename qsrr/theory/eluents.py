"""The strength of a solvent mixture, and the cheapest mixture of a given strength.

The strength φ′ solves Σ φ′^(−n_j)·α_j·κ_j·v_j = 1, with n and α relative to methanol. At a given
φ′ that is linear in the fractions v, so the cheapest mixture is a linear program.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, linprog

from qsrr.arrays import Floats
from qsrr.errors import QsrrError
from qsrr.theory.charges import Constants, modifier_charge

WATER = "water"
PRICES = {"acetonitrile": 152.10, "methanol": 56.19, "thf": 135.00, "2-propanol": 76.38}
"""USD per litre, as Ponomarev and Dolgonosov give them."""


def _powers(solvents: list[str], constants: Constants) -> tuple[Floats, Floats]:
    """Each solvent's n, and its α·κ."""
    methanol = modifier_charge("methanol")
    charges = [modifier_charge(solvent) for solvent in solvents]
    ln_products = [one.ln_alpha(methanol, constants) + one.ln_kappa(constants) for one in charges]
    return np.array([one.q / methanol.q for one in charges]), np.exp(ln_products)


def strength_of(mixture: Mapping[str, float], constants: Constants) -> float:
    """φ′ of a mixture given as volume fractions; the rest is water, which adds nothing."""
    if any(not 0 <= v <= 1 for v in mixture.values()) or sum(mixture.values()) > 1 + 1e-9:
        raise QsrrError("a mixture takes volume fractions from 0 to 1 that add up to at most 1")
    organic = {name: v for name, v in mixture.items() if name != WATER and v > 0}
    if not organic:
        return 0.0
    n, products = _powers(list(organic), constants)
    weights = products * list(organic.values())
    return math.exp(brentq(lambda ln: weights @ np.exp(-n * ln) - 1, -40, 40, xtol=1e-14))


@dataclass(frozen=True)
class Market:
    """The solvents on offer, their prices, and bounds on the fraction of each and of water."""

    prices: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]
    constants: Constants

    def __post_init__(self) -> None:
        if any(not 0 <= price < math.inf for price in self.prices.values()):
            raise QsrrError("a price cannot be negative")
        for name, (low, high) in self.bounds.items():
            if name not in self.components:
                raise QsrrError(f"'{name}' has bounds but no price; give --price {name}=USD")
            if not 0 <= low <= high <= 1:
                raise QsrrError(f"the bounds of {name} must be fractions, the lower one first")
        lows, highs = np.array(self._limits).T
        if lows.sum() > 1 + 1e-9 or highs.sum() < 1 - 1e-9:
            raise QsrrError("no mixture within these bounds adds up to 1")

    @property
    def components(self) -> list[str]:
        return [*(name for name in self.prices if name != WATER), WATER]

    @property
    def _limits(self) -> list[tuple[float, float]]:
        return [self.bounds.get(name, (0.0, 1.0)) for name in self.components]

    def cost(self, mixture: Mapping[str, float]) -> float:
        whole = {**mixture, WATER: 1 - sum(v for name, v in mixture.items() if name != WATER)}
        prices = {WATER: 0.0, **self.prices}
        return sum(prices.get(name, math.nan) * v for name, v in whole.items())

    def _coefficients(self, strength: float) -> Floats:
        n, products = _powers(self.components[:-1], self.constants)
        return np.append(products * strength**-n, 0.0)

    def cheapest(self, strength: float) -> dict[str, float]:
        """The fractions, water included, that give this strength for the least money."""
        if not 0 < strength < math.inf:
            raise QsrrError("the strength must be above zero")
        prices = [self.prices.get(name, 0.0) for name in self.components]
        rows = [self._coefficients(strength), np.ones(len(prices))]
        result = linprog(prices, A_eq=rows, b_eq=[1, 1], bounds=self._limits)
        if not result.success:
            low, high = self.strength_range()
            raise QsrrError(
                f"the allowed solvents cannot reach a strength of {strength:.4g}; within their "
                f"bounds they span {low:.4g} to {high:.4g}"
            )
        return dict(zip(self.components, np.maximum(result.x, 0.0).tolist(), strict=True))

    def strength_range(self) -> tuple[float, float]:
        def extreme(sign: float) -> float:
            strength = 1.0
            for _ in range(8):  # which solvent is the strongest depends on the strength itself
                costs = sign * self._coefficients(max(strength, 1e-6))
                best = linprog(costs, A_eq=[np.ones(len(costs))], b_eq=[1], bounds=self._limits).x
                mixture = dict(zip(self.components, np.clip(best, 0, 1), strict=True))
                strength = strength_of(mixture, self.constants)
            return strength

        return extreme(1.0), extreme(-1.0)
