"""The ordinary errors of a laboratory, and what they do to a separation."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.elution.programs import Program, Programs
from qsrr.elution.robust import Deviation
from qsrr.method.factors import PH, TEMPERATURE, factors_of, with_factors
from qsrr.prediction.samples import Sample

ERRORS = {PH.key: (0.1, "pH {} 0.1"), TEMPERATURE.key: (2.0, "temperature {} 2 °C")}
_SIGNS = ((1, "+"), (-1, "−"))


def chemical_errors(sample: Sample) -> dict[str, dict[str, float]]:
    """By name, the factors' values under each error that the model can follow."""
    stated = factors_of([sample.setup.method])
    return {
        words.format(word): {
            name: float(np.clip(stated[name][0] + sign * size, 0, 14 if name == PH.key else 200))
        }
        for name, (size, words) in ERRORS.items()
        if name in stated and name in sample.setup.followed
        for sign, word in _SIGNS
    }


def deviations_of(sample: Sample, draws: int, rng: np.random.Generator) -> list[Deviation]:
    """The run as planned, then one error at a time; `draws` of the laws are spread over them."""
    errors = chemical_errors(sample)
    others = sample.under([with_factors(sample.setup.method, one) for one in errors.values()])
    found = [
        *pump_errors(sample),
        *(
            Deviation(name, one.nominal, sample.system)
            for name, one in zip(errors, others, strict=True)
        ),
    ]
    owners = [sample] * (len(found) - len(others)) + others
    each = -(-draws // len(found))
    return (
        [
            one._replace(mixture=owner.scenarios(each, rng, with_likeliest=True))
            for one, owner in zip(found, owners, strict=True)
        ]
        if draws
        else found
    )


def pump_errors(sample: Sample) -> list[Deviation]:
    system, axis = sample.system, sample.axis
    planned, delay = (
        Deviation("as planned", sample.nominal, system),
        max(0.1, 0.2 * system.dwell_time),
    )
    found = [planned]
    for sign, word in _SIGNS:
        if np.isfinite(axis.ceiling):
            error = 0.01 * axis.ceiling
            found.append(
                planned._replace(name=f"{axis.name} {word} {error:g}", offset=sign * error)
            )
        else:
            found.append(
                planned._replace(
                    name=f"{axis.name} {word} 2 % of its value", factor=1 + sign * 0.02
                )
            )
        if (dwell := system.dwell_time + sign * delay) >= 0:
            found.append(
                planned._replace(
                    name=f"dwell time {word} {delay:.2g} min",
                    system=replace(system, dwell_time=dwell),
                )
            )
    return found


def robustness_of(sample: Sample, program: Program) -> pd.DataFrame:
    rows = []
    for one in deviations_of(sample, 0, np.random.default_rng(0)):
        peaks = one.mixture.peaks(
            one.applied(Programs.of([program]), sample.axis.ceiling), one.system
        )
        separation = one.mixture.separation(peaks, one.system)
        rows.append((one.name, separation.resolutions.min(), separation.last_time.max()))
    return pd.DataFrame(rows, columns=["case", "critical_resolution", "last_peak_min"]).round(3)
