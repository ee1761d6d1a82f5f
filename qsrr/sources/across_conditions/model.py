"""`AcrossConditionsModel`: each fitted compound's laws under any pH, modifier and temperature."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.pool import Resources
from qsrr.method.capabilities import Capabilities
from qsrr.method.description import Method
from qsrr.method.factors import MODIFIER, PH, TEMPERATURE, Factors, factor_of
from qsrr.method.setup import Setup
from qsrr.method.strength import Line
from qsrr.sources.across_conditions import prior as priors
from qsrr.sources.across_conditions.belief import Belief, Observations, Shapes
from qsrr.sources.across_conditions.conditions import conditions_in
from qsrr.sources.across_conditions.groups import MixtureLawGroup, Spread
from qsrr.sources.across_conditions.setup import AcrossConditionsSetup
from qsrr.sources.across_conditions.shift import NO_SHIFT, Shift
from qsrr.sources.estimates import Estimates
from qsrr.sources.fitted.model import FittedModel

_COLUMNS = {
    PH.key: [priors.PH],
    MODIFIER.key: [priors.METHANOL, priors.STRONGER],
    TEMPERATURE.key: [priors.HEAT],
}
_CONDITIONS_AT_ONCE = 64


@dataclass(frozen=True, kw_only=True)
class AcrossConditionsModel(FittedModel):
    """It keeps its prior, and for each of its compounds what was `observed` and its likely
    `components`. `to_phi` has the offset and the factor from its strength to φ. `volatile` has
    for each measured pH the share of its runs whose buffer was volatile. `shift` is how its
    column differs from the prior's."""

    prior: priors.LawPrior
    observed: list[Observations]
    components: list[Ints]
    measured: Factors
    to_phi: list[float]
    spread: Spread
    volatile: list[float] = field(default_factory=list)
    shift: Shift = NO_SHIFT

    @cached_property
    def can(self) -> Capabilities:
        return replace(super().can, across_conditions=True, factors=self.measured)

    def under(self, given: Method) -> Setup:
        return AcrossConditionsSetup(given, self.method, self.axis, self.can)

    def estimate_under(
        self, compounds: Compounds, resources: Resources, methods: Sequence[Method], of_row: Ints
    ) -> Estimates:
        estimates, rows_of = self.matched(compounds)
        conditions = np.array([self._conditions(one) for one in methods])
        rows: list[int] = []
        each: list[Shapes] = []
        for number, own in rows_of.items():
            distinct, places = np.unique(conditions[of_row[own]], axis=0, return_inverse=True)
            shapes = self.shapes_of(number, distinct)
            rows, each = rows + own, each + [shapes[place] for place in places]
        is_beyond = np.array([self._is_wider(one) for one in methods])[of_row[rows]]
        for wider in np.unique(is_beyond):
            places = np.flatnonzero(is_beyond == wider)
            spread = self.spread.beyond_the_runs if wider else self.spread
            estimates.groups.append(
                self.group_of(np.array(rows)[places], [each[one] for one in places], spread)
            )
        return estimates

    def _is_wider(self, method: Method) -> bool:
        """Whether the method lies beyond the conditions for which the intervals were narrowed."""
        return self.spread.widening < 1 and any(
            factor_of(key).beyond(method, values, False) for key, values in self.measured.items()
        )

    def group_of(self, rows: Ints, each: list[Shapes], spread: Spread) -> MixtureLawGroup:
        assert self.axis is not None
        return MixtureLawGroup.of(
            rows, each, Line(*self.to_phi), spread, self.axis.low, self.axis.high
        )

    @cached_property
    def _beliefs(self) -> dict[int, Belief]:
        return {}

    def shapes_of(self, number: int, conditions: Floats) -> list[Shapes]:
        if number not in self._beliefs:
            self._beliefs[number] = Belief(
                self.prior, self.observed[number], self.components[number], self.shift
            )
        found = []
        for first in range(0, len(conditions), _CONDITIONS_AT_ONCE):
            weights, means, covariances, leverage, common = self._beliefs[number].under(
                conditions[first:][:_CONDITIONS_AT_ONCE]
            )
            found += [
                Shapes(weights, means[:, n], covariances[:, n], leverage[n], common[n])
                for n in range(means.shape[1])
            ]
        return found

    def _conditions(self, method: Method) -> Floats:
        """A factor that the runs did not state cannot be followed, and stays as it was in them."""
        own, usual = conditions_in(method), conditions_in(self.method)
        for name, columns in _COLUMNS.items():
            if name not in self.measured or (name == PH.key and method.ph is None):
                own[columns] = usual[columns]
        return self.in_own_buffers(own)

    def in_own_buffers(self, conditions: Floats) -> Floats:
        """With the kind of buffer that the runs had at that pH, or around it."""
        conditions[..., priors.VOLATILE] = (
            np.interp(conditions[..., priors.PH], self.measured[PH.key], self.volatile)
            if self.volatile
            else conditions_in(self.method)[priors.VOLATILE]
        )
        return conditions
