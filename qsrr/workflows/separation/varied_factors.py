"""Which factors an optimisation varies beside the program, and over what."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.method.description import Method
from qsrr.method.eluent import WATER, solvent_name
from qsrr.method.factors import (
    MODIFIER,
    PH,
    TEMPERATURE,
    Factors,
    chemical_factors,
    factors_of,
    with_factors,
)
from qsrr.method.setup import Setup

_STEPS, _MOST_LEVELS, _LIMITS = (
    {PH.key: 0.1, TEMPERATURE.key: 5.0},
    {PH.key: 33, TEMPERATURE.key: 4},
    {PH.key: (0, 14), TEMPERATURE.key: (0, 150)},
)
_ALIASES = {"temperature": TEMPERATURE.key, "temp": TEMPERATURE.key}


def factor_name(text: str) -> str:
    name = text.strip().casefold().replace("-", "_")
    return _ALIASES.get(name, name)


def factors_to_vary(setup: Setup, vary: Mapping[str, Any] | None) -> Factors:
    """Two limits, or the modifiers. By default what the runs varied, unless the method fixes it."""
    if vary is not None:
        return dict(_checked(setup, factor_name(name), values) for name, values in vary.items())
    varied = {name: values for name, values in setup.followed.items() if len(values) > 1}
    if fixed := [name for name in varied if name in factors_of([setup.given])]:
        note(f"The method fixes {' and '.join(fixed)}; --vary frees them.")
    return {
        name: values if name == MODIFIER.key else [values[0], values[-1]]
        for name, values in varied.items()
        if name not in fixed
    }


def _checked(setup: Setup, name: str, given: Any) -> tuple[str, list[Any]]:
    if name not in [one.key for one in chemical_factors()]:
        raise QsrrError(
            f"--vary takes {', '.join([one.key for one in chemical_factors()])}; not '{name}'"
        )
    if name not in setup.followed:
        raise QsrrError(
            f"this model cannot follow {name}; rp can, and so can a fit of reversed-phase runs"
            " that state it"
        )
    values = (
        list(given)
        if isinstance(given, Sequence | np.ndarray) and not isinstance(given, str)
        else [given]
    )
    if name == MODIFIER.key:
        names = [solvent_name(str(one)) for one in values]
        if not names or None in names or WATER in names:
            raise QsrrError(f"modifier takes solvents, such as acetonitrile,methanol; not {given}")
        return name, list(dict.fromkeys(names))
    low, high = _LIMITS[name]
    if len(values) not in (1, 2) or not all(
        isinstance(one, int | float) and low <= one <= high for one in values
    ):
        raise QsrrError(f"{name} takes one value or two limits, from {low} to {high}; not {given}")
    return name, [float(min(values)), float(max(values))]


def levels_of(name: str, values: list[Any]) -> list[Any]:
    if name == MODIFIER.key:
        return values
    count = min(_MOST_LEVELS[name], int(np.ceil((values[1] - values[0]) / _STEPS[name])) + 1)
    return sorted(
        {
            *np.linspace(values[0], values[1], count)
            .round(1 if name == PH.key else 0)
            .clip(*values)
            .tolist()
        }
    )


def methods_over(method: Method, factors: Factors) -> list[Method]:
    every = product(*(levels_of(*pair) for pair in factors.items()))
    return [with_factors(method, dict(zip(factors, one, strict=True))) for one in every]
