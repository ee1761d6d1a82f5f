"""From what the encoder says of a compound, and from a method, to a Neue–Kuss law.

The functions take NumPy's arrays or PyTorch's, with the module as `xp`, so that prediction and
training share one formula.
"""

from typing import Any, NamedTuple, TypeAlias

Array: TypeAlias = Any


class Solutes(NamedTuple):
    """`pka` is (compounds, members, 4), from the charge +2 down to −2.

    `states` is (compounds, members, 5, traits): the uncharged form's traits, then what each step
    of ionisation adds.
    """

    pka: Array
    states: Array

    def take(self, rows: Array) -> "Solutes":
        return Solutes(self.pka[rows], self.states[rows])


def traits(xp: Any, solutes: Solutes, ph: Array, shifts: Array, rates: Array) -> Array:
    """z = z0 + Σ fᵢ·Δzᵢ, with fᵢ = 1/(1 + exp(−rateᵢ·(pKaᵢ + shiftᵢ − pH))); and a leading 1.

    Rates are above zero for gaining a proton, and below for losing one.
    """
    shares = (1 + xp.tanh(rates * (solutes.pka + (shifts - ph[:, None])[:, None]) / 2)) / 2
    mixed = solutes.states[:, :, 0] + (shares[..., None] * solutes.states[:, :, 1:]).sum(2)
    flat = mixed.reshape(len(mixed), mixed.shape[1] * mixed.shape[2])
    return xp.concatenate([xp.ones_like(flat[:, :1]), flat], 1)


def neue_kuss(xp: Any, free: Array) -> Array:
    """(ln kw, S1, S2) from three unbounded numbers, which are near zero for a usual compound.

    S1 > 2·S2·(1 + S2) makes k fall all the way to φ = 1. The first number moves ln k alone; the
    others leave ln k at φ = 0.2 nearly as it is, so that they can be learned apart from it.
    """
    s2 = 1.5 + 1.5 * xp.tanh(free[..., 2] / 2)
    warped = 0.2 / (1 + 0.2 * s2)
    steepness = 14 * xp.exp(2 * xp.tanh(free[..., 1] / 4))
    s1 = 2 * s2 * (1 + s2) + steepness
    ln_kw = 2 + 3 * free[..., 0] + s1 * warped - 2 * xp.log1p(0.2 * s2)
    return xp.stack([ln_kw, s1, s2], -1)
