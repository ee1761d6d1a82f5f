"""Made-up acids, bases and neutrals, whose times come from SciPy's quadrature."""

import numpy as np
import pandas as pd
from scipy.integrate import quad
from scipy.optimize import brentq

T0, DWELL = 1.0, 0.8
# name: ln kw, S, the sign of its charge, pKa, area
COMPOUNDS = {
    "acid one": (7.0, 19.0, -1, 4.4, 100),
    "acid two": (8.6, 21.0, -1, 3.8, 35),
    "base one": (8.8, 21.0, 1, 8.4, 60),
    "base two": (7.4, 20.0, 1, 5.2, 160),
    "neutral one": (6.0, 18.0, 0, 0.0, 20),
    "neutral two": (7.2, 19.5, 0, 0.0, 260),
}
SIX = [
    ("acetonitrile", 2.5, 30, 20),
    ("acetonitrile", 10.0, 30, 60),
    ("methanol", 6.0, 40, 20),
    ("acetonitrile", 4.2, 40, 60),
    ("methanol", 2.5, 30, 60),
    ("acetonitrile", 8.0, 40, 20),
]


def true_k(name, phi, modifier="acetonitrile", ph=2.5, celsius=30):
    """k is the mean of the two forms' k; the ion's is a tenth of the neutral form's."""
    ln_kw, slope, sign, pka, _ = COMPOUNDS[name]
    charged = abs(sign) / (1 + 10 ** (sign * (ph - pka)))
    slope, bend = (0.68 * slope, 0.6) if modifier == "methanol" else (1.15 * slope, 1.8)
    ln_k = ln_kw - slope * phi / (1 + bend * phi) - 0.012 * (celsius - 30)
    return np.exp(ln_k) * (1 - 0.9 * charged)


def true_time(name, minutes, start=0.05, end=0.9, **conditions):
    def speed(t):
        return 1 / true_k(name, np.interp(t - DWELL, [0, minutes], [start, end]), **conditions)

    return T0 + brentq(lambda t: quad(speed, 0, t, points=[DWELL])[0] - T0, 1e-3, 3 * minutes)


def runs(listed=SIX):
    return pd.DataFrame(
        {
            "name": name,
            "modifier": modifier,
            "ph": ph,
            "temperature_c": celsius,
            "gradient": f"0:0.05,{minutes}:0.9",
            "rt_min": round(true_time(name, minutes, modifier=modifier, ph=ph, celsius=celsius), 3),
        }
        for modifier, ph, celsius, minutes in listed
        for name in COMPOUNDS
    )


def trace(times, areas, end, sigma=0.04, drift=0.0, seed=0):
    """Gaussian peaks of these areas, with noise, on a bent baseline."""
    clock = np.arange(0, end, 0.005)
    shapes = np.exp(-(((clock[:, None] - np.asarray(times)) / sigma) ** 2) / 2)
    signal = shapes @ np.asarray(areas, float) / (sigma * np.sqrt(2 * np.pi))
    noise = np.random.default_rng(seed).normal(0, 0.2, len(clock))
    return clock, signal + noise + drift * (clock / end) ** 2
