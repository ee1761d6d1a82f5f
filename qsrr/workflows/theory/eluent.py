"""The cheapest eluent of a given strength."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from qsrr.errors import QsrrError
from qsrr.theory.charges import Constants, modifier_name
from qsrr.theory.eluents import PRICES, WATER, Market, strength_of


@dataclass(frozen=True)
class EluentChoice:
    """`mixtures` has a row for the given eluent, if there is one, and then one for the cheapest."""

    market: Market
    strength: float
    cheapest: dict[str, float]
    cost: float
    saving_percent: float | None
    mixtures: pd.DataFrame


def _solvent(text: str) -> str:
    return WATER if text.lower() in (WATER, "h2o") else modifier_name(text)


def cheapest_eluent(
    like: Mapping[str, float],
    strength: float | None,
    prices: Mapping[str, float],
    bounds: Mapping[str, tuple[float, float]],
    constants: Constants,
) -> EluentChoice:
    if bool(like) == (strength is not None):
        raise QsrrError("give either --like, such as acetonitrile=0.8, or --strength")
    like = {_solvent(name): fraction for name, fraction in like.items()}
    market = Market(
        PRICES | {_solvent(name): price for name, price in prices.items()},
        {_solvent(name): limits for name, limits in bounds.items()},
        constants,
    )
    strength = strength_of(like, constants) if strength is None else strength
    best = market.cheapest(strength)
    cost, mixtures = market.cost(best), {"cheapest": best}
    if like:
        like[WATER] = 1 - sum(fraction for name, fraction in like.items() if name != WATER)
        mixtures = {"given": like, **mixtures}
    rows = [
        {
            "mixture": name,
            "strength": strength,
            **mixture,
            "cost_usd_per_litre": market.cost(mixture),
        }
        for name, mixture in mixtures.items()
    ]
    solvents = list(dict.fromkeys([*market.components, *like]))
    table = pd.DataFrame(rows).reindex(
        columns=["mixture", "strength", *solvents, "cost_usd_per_litre"]
    )
    table[solvents] = table[solvents].fillna(0.0)
    saving = None
    if like and market.cost(like) > 0:
        table["saving_percent"] = 100 * (1 - table["cost_usd_per_litre"] / market.cost(like))
        saving = float(table["saving_percent"].iloc[-1])
    return EluentChoice(market, strength, best, cost, saving, table.round(6))
