"""Laws whose errors go together."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.elution.laws import Law
from qsrr.sources.estimates import Interval, LawGroup, Solver

_SMALL_STEP = 0.05


class InstrumentLink(NamedTuple):
    """Had t0 or the dwell time been otherwise, the laws would have come out otherwise too.

    Each of two sources has a row of `times`, with its changes of ln t0 and ln dwell time, and its
    changes of the `laws`. Under the standards' own method the two cancel.
    """

    times: Floats
    laws: Floats


@dataclass(frozen=True)
class JointLawGroup(LawGroup):
    """`correlation` gives, for some `positions`, that of their sources of error.

    It has the shape (positions, sources, positions, sources), so it is only asked of a mixture.
    """

    positions: Ints = field(kw_only=True)
    correlation: Callable[[Ints], Floats] = field(kw_only=True)
    link: InstrumentLink | None = field(kw_only=True)

    def take(self, positions: Ints) -> "JointLawGroup":
        link = self.link and self.link._replace(laws=self.link.laws[:, positions])
        return replace(super().take(positions), positions=self.positions[positions], link=link)  # type: ignore[return-value,call-arg]

    def interval(self, evaluate: Callable[[Law], Floats], level: float) -> Interval:
        found = super().interval(evaluate, level)
        if self.link is None:
            return found
        changes = self.instrument_changes(lambda law, *_: evaluate(law), level, np.zeros(2, bool))
        return found.widened(np.array(changes))

    def on_its_instrument(self) -> "JointLawGroup":
        return replace(self, link=None)

    def instrument_changes(self, solve: Solver, level: float, follows: Bools) -> list[Floats]:
        if self.link is None:
            return []
        usual, changes = solve(self.law, 1.0, 1.0), []
        for times, laws in zip(*self.link, strict=True):
            if size := np.abs(times).max():
                # A small step keeps the cancellation; its effect then grows as the time itself.
                factors = 1 + _SMALL_STEP * times * follows
                with np.errstate(invalid="ignore"):
                    moved = solve(self._changed(_SMALL_STEP * laws), *factors) - usual
                reach = NormalDist().inv_cdf((1 + level) / 2) * size
                changes += [moved / _SMALL_STEP / size * np.expm1(one) for one in (reach, -reach)]
        return changes

    def draws(self, count: int, rng: np.random.Generator) -> Law:
        """Correlated normal numbers, each stretched to the errors' own distribution."""
        from scipy.special import erf

        sources, compounds, size = self.directions.shape
        flat = self.correlation(self.positions).reshape(compounds * sources, -1)
        variances, axes = np.linalg.eigh(flat)
        root = axes * np.sqrt(variances.clip(0)) @ axes.T
        normal = rng.normal(size=(count, len(flat))) @ root
        levels = np.minimum(erf(np.abs(normal) / np.sqrt(2)), 1 - 1e-9)
        units = (np.sign(normal) * self.errors.size_at(levels)).reshape(count, compounds, sources)
        drawn = self.law.parameters + np.einsum("dcs,scp->dcp", units, self.directions)
        return self.law.with_parameters(drawn.reshape(-1, size))
