"""The gradient integral over one segment, for any law, with error control.

Every (compound, segment) pair marches in panels of its own width, all pairs at once.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from qsrr.arrays import Bools, Floats, Ints
from qsrr.elution.knot_laws import KnotLaw
from qsrr.elution.laws import Law

TOLERANCE_MIN = 2e-6
"""The error that one panel may add to a retention time."""
_SMALLEST_PANEL = 1e-10
_MOST_STEPS = 2000
_ORDER = 8
_LARGEST_EXPONENT = 300.0

_roots, _weights = legendre.leggauss(_ORDER)
NODES, WEIGHTS = (_roots[:, None] + 1) / 2, _weights / 2
# The integrand's last two Legendre coefficients: what the nodes only just resolve.
_TAIL = np.linalg.inv(legendre.legvander(_roots, _ORDER - 1))[-2:]
# Monomial coefficients, in the share of the panel, of the polynomial through the nodes.
_MONOMIALS = np.linalg.inv(np.vander(NODES[:, 0], increasing=True))


@dataclass(frozen=True)
class Segments:
    """One segment for each pair: x = start + rise·s^shape as s goes from 0 to 1.

    s is the share of the segment's time. Where the flow changes by the factor `flow_ratio`, r,
    the share v of its volume has passed at s = v·(1 + r)/(1 + √(1 + (r² − 1)·v)).
    """

    start: Floats
    rise: Floats
    duration: Floats
    shape: Floats
    flow_ratio: Floats | None = None

    def take(self, pairs: Ints) -> "Segments":
        return Segments(*(None if a is None else a.take(pairs) for a in vars(self).values()))  # type: ignore[arg-type]

    @property
    def is_straight(self) -> Bools:
        """Whether x is linear in the volume."""
        is_linear = self.shape == 1
        return is_linear if self.flow_ratio is None else is_linear & (self.flow_ratio == 1)

    def strength(self, share: Floats) -> Floats:
        """x when this share of the segment's volume has passed."""
        if (ratio := self.flow_ratio) is not None:
            share = share * (1 + ratio) / (1 + np.sqrt(1 + (ratio**2 - 1) * share))
        return self.start + self.rise * (share**self.shape if (self.shape != 1).any() else share)


def integrate(
    law: Law, segments: Segments, needed: Floats, sensitivity: Floats
) -> tuple[Floats, Floats]:
    """Return ∫ dt/k over each segment, and the share of it after which that reaches `needed`.

    The share is infinite where the compound stays on the column. `sensitivity` is the largest k
    that a later segment may elute at: an error in the integral moves the time by that multiple.
    """
    total, eluted_at = np.zeros(len(needed)), np.full(len(needed), np.inf)
    pairs, position = np.arange(len(needed)), np.zeros(len(needed))
    left = needed / segments.duration
    width = np.full(len(needed), 0.5)
    stops, last_panels = _stops(law, segments), []
    for _ in range(_MOST_STEPS):
        if len(pairs) == 0:
            break
        wanted = width
        ahead = np.where(stops > position + _SMALLEST_PANEL, stops, 1.0).min(axis=0)
        width = np.minimum(width, ahead - position)
        ln_k = law.ln_k(segments.strength(position + width * NODES))
        speed = np.exp(np.minimum(-ln_k, _LARGEST_EXPONENT))
        gain = width * (WEIGHTS @ speed)
        error = width * np.abs(_TAIL @ speed).sum(axis=0) * 0.05
        allowed = TOLERANCE_MIN / segments.duration * np.minimum(speed.min(axis=0), 1 / sensitivity)
        allowed = np.maximum(allowed, 1e-12 * left)
        good = (error <= allowed) | (width < _SMALLEST_PANEL)
        leaves = good & (gain >= left)
        stays = good & ~leaves
        found = np.flatnonzero(leaves)
        last_panels.append([each[..., found] for each in (pairs, position, width, left, speed)])
        position = position + width * stays
        left = left - np.where(stays, gain, 0.0)
        done = leaves | (position >= 1 - 1e-14) | np.isnan(gain)
        total[pairs[done]] = np.where(np.isnan(gain), np.nan, left * segments.duration)[done]
        width = np.minimum(width * np.maximum(0.8 * (allowed / error) ** (1 / 6), 0.2), 3 * wanted)
        going = np.flatnonzero(~done)
        pairs, position, width, left = pairs[going], position[going], width[going], left[going]
        law, segments, sensitivity = law.take(going), segments.take(going), sensitivity[going]
        stops = stops.take(going, axis=1)
    total[pairs] = np.nan
    if last_panels:
        pairs, position, width, left, speed = map(np.hstack, zip(*last_panels, strict=True))
        eluted_at[pairs] = position + width * _reach(speed, left / width)
    return needed - total, eluted_at


def _stops(law: Law, segments: Segments) -> Floats:
    """The shares at which a panel must end: one that spans a knot would have to be tiny."""
    ends = np.ones((1, len(segments.start)))
    if not isinstance(law, KnotLaw):
        return ends
    shares = (law.knots[:, None] - segments.start) / segments.rise
    return np.where(segments.is_straight & (shares < 1), shares, ends)


def _reach(speed: Floats, amount: Floats) -> Floats:
    """Where the integral of the polynomial through `speed` reaches `amount`, by Newton's method."""
    coefficients = _MONOMIALS @ speed
    share = amount / (WEIGHTS @ speed)
    for _ in range(30):
        value, integral = coefficients[-1], coefficients[-1] / _ORDER
        for power in range(_ORDER - 2, -1, -1):
            value = value * share + coefficients[power]
            integral = integral * share + coefficients[power] / (power + 1)
        step = (amount - integral * share) / value
        share = np.clip(share + step, 0.0, 1.0)
        if not (np.abs(step) > 1e-6).any():
            break
    return share
