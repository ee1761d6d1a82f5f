"""What a column and a flow give: plates and pressure. Both are estimates for a new column."""

import math

import numpy as np

from qsrr.arrays import Floats
from qsrr.method.column import Column

_BETWEEN_PARTICLES = 0.4
_DIFFUSION_M2_S = 1e-9  # of a small molecule
# ln η = φ·(a + b/T) + (1 − φ)·(c + d/T) + φ·(1 − φ)·(e + f/T), in mPa·s, as HPLC Simulator has
# them: from Chen and Horváth, Anal. Methods Instrum. 1, 213 (1993), and for methanol from its fit
# to the data of J. Chromatogr. A 1210, 30 (2008).
_VISCOSITY = {
    "acetonitrile": ((-3.476, 726), (-5.414, 1566), (-1.762, 929)),
    "methanol": ((-4.597, 1211), (-5.961, 1736), (-6.215, 2809)),
}


def open_tube_velocity(diameter_mm: float, flow_ml_min: Floats | float) -> Floats | float:
    """In m/s."""
    return flow_ml_min / 60 / (math.pi * diameter_mm**2 / 4)


def knox_plates(column: Column, flow_ml_min: float | None) -> float | None:
    """N = L/(h·dp), with Knox's h = ν^⅓ + 2/ν + 0.05·ν and the reduced velocity ν = u·dp/Dm."""
    if not (column.length_mm and column.diameter_mm and column.particle_um and flow_ml_min):
        return None
    velocity = open_tube_velocity(column.diameter_mm, flow_ml_min) / column.likely_porosity
    reduced = float(velocity) * column.particle_um * 1e-6 / _DIFFUSION_M2_S
    height = reduced ** (1 / 3) + 2 / reduced + 0.05 * reduced
    return 1000 * column.length_mm / (height * column.particle_um)


def viscosity(shares: dict[str, Floats], celsius: float) -> Floats | None:
    """In mPa·s, of water with these shares of modifiers; None for one that has no equation."""
    if not shares or not shares.keys() <= _VISCOSITY.keys():
        return None
    phi, ln_viscosity = np.sum(list(shares.values()), axis=0), np.zeros(1)
    for name, share in shares.items():
        pure, water, mixed = (a + b / (celsius + 273.15) for a, b in _VISCOSITY[name])
        weight = np.where(phi > 0, share / np.maximum(phi, 1e-12), 1 / len(shares))
        ln_viscosity = ln_viscosity + weight * (phi * pure + (1 - phi) * (water + phi * mixed))
    return np.exp(ln_viscosity)


def pressure_bar(column: Column, flow_ml_min: Floats, viscosity_mpa_s: Floats) -> Floats | None:
    """Kozeny and Carman: ΔP = 180·(1 − ε)²/ε³ · η·u·L/dp², over the column alone."""
    if not (column.length_mm and column.diameter_mm and column.particle_um):
        return None
    resistance = 180 * (1 - _BETWEEN_PARTICLES) ** 2 / _BETWEEN_PARTICLES**3
    velocity = open_tube_velocity(column.diameter_mm, flow_ml_min)
    pascals = (
        resistance * viscosity_mpa_s * velocity * column.length_mm / column.particle_um**2 * 1e6
    )
    return pascals / 1e5
