"""The ordinary errors of a laboratory, and what they do to a separation."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.elution.programs import Program, Programs
from qsrr.elution.robust import Deviation
from qsrr.method.factors import numeric_factors, with_factors
from qsrr.method.mode import REVERSED_PHASE
from qsrr.prediction.samples import Sample

_SIGNS = ((1, "+"), (-1, "−"))


def chemical_errors(sample: Sample) -> dict[str, dict[str, float]]:
    """By each error's name, the value that it gives a factor that the model follows."""
    return {
        f"{factor.name} {word} {factor.ordinary_error:g} {factor.unit}".strip(): {
            key: factor.clipped(value + sign * factor.ordinary_error)
        }
        for key, factor in numeric_factors(sample.setup.can.factors).items()
        for value in factor.values_in(sample.setup.method)
        for sign, word in _SIGNS
    }


def deviations_of(sample: Sample, draws: int, rng: np.random.Generator) -> list[Deviation]:
    """The run as planned, then one error at a time.

    The `draws` from the uncertainty of the retention models are shared out among them.
    """
    errors = chemical_errors(sample)
    others = sample.under([with_factors(sample.setup.method, one) for one in errors.values()])
    found = [(one, sample) for one in pump_errors(sample)]
    for name, other in zip(errors, others, strict=True):
        found.append((Deviation(name, other.nominal, sample.system), other))
    if not draws:
        return [one for one, _ in found]
    each = math.ceil(draws / len(found))
    return [
        one._replace(mixture=owner.scenarios(each, rng, with_likeliest=True))
        for one, owner in found
    ]


def pump_errors(sample: Sample) -> list[Deviation]:
    """The run as planned, and with small errors in the eluent's composition and the dwell time."""
    system, axis = sample.system, sample.axis
    planned = Deviation("as planned", sample.nominal, system)
    delay = max(0.1, 0.2 * system.dwell_time)
    found = [planned]
    for sign, word in _SIGNS:
        name = f"{axis.name} {word}"
        if np.isfinite(error := 0.01 * axis.ceiling):
            found.append(planned._replace(name=f"{name} {error:g}", offset=sign * error))
        else:
            found.append(planned._replace(name=f"{name} 2 % of its value", factor=1 + sign * 0.02))
        if (dwell := system.dwell_time + sign * delay) >= 0:
            other = replace(system, dwell_time=dwell)
            found.append(planned._replace(name=f"dwell time {word} {delay:.2g} min", system=other))
    return found


def is_beyond_reversed_phase(sample: Sample) -> bool:
    """Under another mode such a model's times mean nothing, so no run is called likely."""
    setup, uses_fallback = sample.setup, "fallback" in sample.estimates.details.get("law_from", ())
    used = [setup, setup.fallback] if uses_fallback and setup.fallback else [setup]
    is_reversed = any(one.can.any_method or one.saved.likely_mode == REVERSED_PHASE for one in used)
    return is_reversed and setup.method.is_other_mode


def robustness_of(sample: Sample, program: Program) -> pd.DataFrame:
    rows = []
    for one in deviations_of(sample, 0, np.random.default_rng(0)):
        peaks = one.mixture.peaks(
            one.applied(Programs.of([program]), sample.axis.ceiling), one.system
        )
        separation = one.mixture.separation(peaks, one.system)
        critical = np.nan if is_beyond_reversed_phase(sample) else separation.resolutions.min()
        rows.append((one.name, critical, separation.last_time.max()))
    return pd.DataFrame(rows, columns=["case", "critical_resolution", "last_peak_min"]).round(3)
