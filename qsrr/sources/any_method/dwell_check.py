"""A dwell time that was learned from standards, and that no usual instrument has."""

import numpy as np

from qsrr.sources.any_method.posterior import Posterior

_LARGEST_ML = 2.0
_LARGEST_IN_T0 = {True: 10.0, False: 5.0}  # by whether the flow, and so the volume, is known


def implausible_dwell(known: Posterior) -> list[str]:
    """A warning, or nothing."""
    runs = known.runs
    if not runs.assumes_dwell.any():
        return []
    peak = int(runs.assumes_dwell.argmax())
    t0, minutes = (times[peak] for times in runs.instrument_times(known.instrument))
    flow = runs.methods[runs.of_row[peak]].flow_ml_min
    is_long = minutes * (flow or 0) > _LARGEST_ML or minutes > _LARGEST_IN_T0[bool(flow)] * t0
    if not (is_long and known.instrument[1] > np.log(2)):
        return []
    size = f"volume of {minutes * flow:.2g} mL" if flow else f"time of {minutes:.2g} min"
    advice = (
        "Check the method's program, flow and column size, and any delay before the injection"
        if known.trusts_own_times
        else "An earlier version of qsrr overestimated it, so calibrate or train again"
    )
    return [
        f"The model estimated a dwell {size}, which is more than most instruments have. Its times"
        " under other gradients and flows may be far off, beyond their intervals."
        f" {advice}. If you know the dwell volume, state dwell_ml in the method file."
    ]
