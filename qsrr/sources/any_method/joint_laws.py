"""Laws whose errors go together."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.elution.laws import Law
from qsrr.sources.estimates import LawGroup


@dataclass(frozen=True)
class JointLawGroup(LawGroup):
    """`correlation` gives, for some `positions`, that of their sources of error.

    It has the shape (positions, sources, positions, sources), so it is only asked of a mixture.
    """

    positions: Ints = field(kw_only=True)
    correlation: Callable[[Ints], Floats] = field(kw_only=True)

    def take(self, positions: Ints) -> "JointLawGroup":
        return replace(super().take(positions), positions=self.positions[positions])  # type: ignore[return-value,call-arg]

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
