"""What laws are like before any run: a mixture of Gaussian processes over the conditions.

Each component is a guess at the compound's ionisable groups, none to two, and their pKa. Given
that, a law's shape is linear in the modifier, the temperature and each group's ionised share, with
a smooth remainder. The methods take NumPy's arrays or PyTorch's, with the module as `xp`, so that
the prior is learned through the formulas that use it. Saved models depend on these formulas.
"""

from dataclasses import dataclass, fields
from functools import cache
from typing import Any, NamedTuple

import safetensors.numpy

from qsrr.locations import BUNDLED_MODELS
from qsrr.sources.any_method.equation import Array

PRIOR_FILE = BUNDLED_MODELS / "law-prior.safetensors"
NONE, ACID, BASE = range(3)
PH, METHANOL, STRONGER, HEAT, VOLATILE = range(5)
"""The columns of conditions; the middle three are the first terms of `conditions_of`."""
# Which of height, slope and curvature each feature moves: a compound's own, then each group's.
OWN_FEATURES = (0, 1, 2, 0, 1, 2, 0, 1, 0, 0, 0, 1)
GROUP_FEATURES = (0, 1, 2, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0)
PH_KNOTS = range(3, 11)
MOVES = list(OWN_FEATURES + 2 * GROUP_FEATURES)


class Seen(NamedTuple):
    """Linear functions of a law's shape, as each component has them."""

    conditions: Array
    gradients: Array
    means: Array
    factors: Array
    amplitudes: Array


@dataclass(frozen=True)
class LawPrior:
    kinds: Array
    """Each component's two groups; `pka` has their midpoints."""
    pka: Array
    log_weights: Array
    widths: Array
    """A factor on each component's spread."""
    family: Array
    """Each component's row of `means` and `roots`, which describe the features' coefficients."""
    means: Array
    roots: Array
    midpoints: Array
    """For each kind of group: its sigmoid's rate, and how methanol and heat move its midpoint."""
    ph_offsets: Array
    """In acetonitrile and in methanol, steps in how far volatile buffers act from their stated pH.

    Organic solvent raises the pH of bicarbonate, and lowers that of ammonia.
    """
    lengths: Array
    """Of each of the remainder's kernels, along each condition."""
    amplitudes: Array
    """Each kernel's variance: always, for an acid's and a base's charge, and near a midpoint."""
    ratios: Array
    """Each kernel's size in the three parts of a shape."""
    scatter: Array
    """Of one run, in ln k."""
    shared: Array
    """The correlation between two compounds' errors in one run."""
    error_sizes: Array
    """Quantiles of the standardised errors of compounds that the prior never saw."""

    def features(self, xp: Any, components: Array, conditions: Array) -> tuple[Array, Array]:
        """Also the states: 1, the shares of anion and of cation, and nearness to a midpoint."""
        ph, methanol, stronger, heat, is_volatile = (conditions[..., column] for column in range(5))
        steps = xp.stack([(1 + xp.tanh(1.4 * (ph - knot))) / 2 for knot in PH_KNOTS], -1)
        offsets = steps @ self.ph_offsets
        ph = ph + is_volatile * ((1 - methanol) * offsets[..., 0] + methanol * offsets[..., 1])
        zero = 0 * (self.pka[components, :1] + ph)
        acidity = (ph - 6) / 4 + zero
        one, methanol, stronger, heat = (zero + part for part in (1, methanol, stronger, heat))
        features = (
            [one] * 3 + [methanol] * 3 + [heat] * 2 + [methanol * heat, acidity] + [stronger] * 2
        )
        states = [one, zero, zero, zero]
        for group in range(2):
            kind = self.kinds[components, group][..., None]
            rate, by_methanol, by_heat = (self.midpoints[kind, column] for column in range(3))
            midpoint = (
                self.pka[components, group][..., None] + by_methanol * methanol + by_heat * heat
            )
            share = (kind != NONE) * (1 + xp.tanh(rate * (midpoint - ph) / 2)) / 2
            near = 4 * share * (1 - share)
            features += [share] * 3 + [share * methanol] * 2 + [share * heat] + [near] * 2
            features += [near * methanol, near * heat, share * acidity, share * acidity * methanol]
            features += [share * acidity**2]
            each = (zero, (kind == ACID) * share, (kind == BASE) * share, near)
            states = [old + new for old, new in zip(states, each, strict=True)]
        return xp.stack(features, -1), xp.stack(states, -1)

    def seen(self, xp: Any, components: Array, conditions: Array, gradients: Array) -> Seen:
        """`conditions` is (…, points, 5), and `gradients` (…, points, 3); `components` is (…)."""
        features, states = self.features(xp, components, conditions)
        design, family = features * gradients[..., MOVES], self.family[components]
        width = self.widths[components][..., None, None]
        return Seen(
            conditions,
            gradients,
            (design @ self.means[family][..., None])[..., 0],
            width * design @ self.roots[family],
            width * xp.sqrt(states @ self.amplitudes),
        )

    def covariance(self, xp: Any, first: Seen, second: Seen) -> Array:
        result = first.factors @ second.factors.swapaxes(-1, -2)
        squares = (first.conditions[..., None, :] - second.conditions[..., None, :, :]) ** 2
        for number, (lengths, ratios) in enumerate(zip(self.lengths, self.ratios, strict=True)):
            parts = (first.gradients * ratios**2) @ second.gradients.swapaxes(-1, -2)
            kernel = xp.exp(-(squares[..., :VOLATILE] @ lengths**-2) / 2) * parts
            sizes = first.amplitudes[..., :, None, number] * second.amplitudes[..., None, :, number]
            result = result + kernel * sizes
        return result


@cache
def bundled_prior() -> LawPrior:
    arrays = safetensors.numpy.load_file(PRIOR_FILE)
    return LawPrior(**{one.name: arrays[one.name] for one in fields(LawPrior)})
