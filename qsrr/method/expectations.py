"""What to expect of a method on the bench: times, plates, pressure and solvent use."""

from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.method.description import Method
from qsrr.method.eluent import WATER
from qsrr.method.hydraulics import pressure_bar, viscosity

ROOM_CELSIUS = 25.0
_STEPS = np.linspace(0, 1, 101)


class Expectations(NamedTuple):
    """None where the method does not say enough. The pressure is the run's highest."""

    t0_min: float | None
    dwell_min: float | None
    ph: float | None
    plates: float | None
    run_min: float | None = None
    pressure_bar: float | None = None
    pressure_bar_in_water: float | None = None
    """With a viscosity of 1 mPa·s, for comparing methods whose solvents have no equation."""
    a_ml: float | None = None
    b_ml: float | None = None
    organic_ml: float | None = None


def expectations(method: Method) -> Expectations:
    known = Expectations(method.hold_up_time, method.dwell_time, method.ph, method.plates)
    if method.program is None:
        return known
    known = known._replace(run_min=method.program.times[-1])
    if method.flow_ml_min is None:
        return known
    table = method.table().to_numpy()
    points = np.vstack([table[:1], table])
    # Straight within each segment, so that a fine grid finds the highest pressure on a ramp too.
    times, percent, flows = (
        (points[:-1, None] + _STEPS[:, None] * np.diff(points, axis=0)[:, None]).reshape(-1, 3).T
    )
    b = percent / 100
    shares = {
        name: (1 - b) * method.a.share(name) + b * method.b.share(name)
        for name in method.modifiers or [WATER]
    }
    celsius = ROOM_CELSIUS if method.temperature_c is None else method.temperature_c
    thickness = (
        viscosity({"methanol": 0 * b} if WATER in shares else shares, celsius)
        if method.has_eluents
        else None
    )

    def highest(mpa_s: Floats | None) -> float | None:
        bar = None if mpa_s is None else pressure_bar(method.column, flows, mpa_s)
        return None if bar is None else float(bar.max())

    a_ml, b_ml = (float(np.trapezoid(flows * share, times)) for share in (1 - b, b))
    organic = a_ml * (1 - method.a.share(WATER)) + b_ml * (1 - method.b.share(WATER))
    return known._replace(
        pressure_bar=highest(thickness),
        pressure_bar_in_water=highest(np.ones(1)),
        a_ml=a_ml,
        b_ml=b_ml,
        organic_ml=organic if method.has_eluents else None,
    )
