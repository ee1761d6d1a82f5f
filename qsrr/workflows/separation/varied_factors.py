"""Which factors an optimisation varies beside the program, and over what."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.method.description import Method
from qsrr.method.factors import (
    Factors,
    chemical_factors,
    factor_of,
    factors_of,
    key_of,
    with_factors,
)
from qsrr.method.setup import Setup


def factors_to_vary(setup: Setup, vary: Mapping[str, Any] | None) -> Factors:
    """Each factor's span. By default those that the runs varied, unless the method fixes them."""
    if vary is not None:
        return {key_of(name): _span(setup, key_of(name), given) for name, given in vary.items()}
    varied = {key: values for key, values in setup.can.factors.items() if len(values) > 1}
    if fixed := [key for key in varied if key in factors_of([setup.given])]:
        names = " and ".join(factor_of(key).name for key in fixed)
        note(f"The method fixes the {names}; give --vary to search over other values.")
    return {key: factor_of(key).span(values) for key, values in varied.items() if key not in fixed}


def _span(setup: Setup, key: str, given: Any) -> list[Any]:
    if key not in (known := [factor.key for factor in chemical_factors()]):
        raise QsrrError(f"--vary takes {', '.join(known)}; not '{key}'")
    if key not in setup.can.factors:
        raise QsrrError(
            f"this model cannot follow {key}, as it does not predict its effect on retention; rp"
            " does, and so does a fit of reversed-phase runs that state it"
        )
    is_several = isinstance(given, Sequence | np.ndarray) and not isinstance(given, str)
    return factor_of(key).checked(list(given) if is_several else [given])


def methods_over(method: Method, spans: Factors) -> list[Method]:
    every = product(*(factor_of(key).levels(span) for key, span in spans.items()))
    return [with_factors(method, dict(zip(spans, one, strict=True))) for one in every]
