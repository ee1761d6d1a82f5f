"""What prediction needs from any kind of model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from qsrr.arrays import Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.method.description import Method
from qsrr.method.setup import Setup
from qsrr.sources.estimates import Estimates
from qsrr.tables.columns.headers import INDEX
from qsrr.units import Axis


@dataclass(frozen=True)
class RetentionSource(ABC):
    """A source of retention: learned, fitted to runs, or from theory.

    With an `axis` it gives each compound a law; without, a value under one fixed method.
    """

    axis: Axis | None
    method: Method

    @property
    def needs_structures(self) -> bool:
        return True

    @property
    def gives_indices(self) -> bool:
        return getattr(self, "quantity", "") == INDEX

    @property
    def direction(self) -> int:
        """−1 where retention falls with the strength, and +1 where it rises."""
        curve = getattr(self, "curve", None)
        return curve.direction if curve else -1

    def under(self, given: Method) -> Setup:
        return Setup(given, self.method, self.axis, self.direction)

    @abstractmethod
    def estimate(self, compounds: Compounds, resources: Resources) -> Estimates: ...

    def estimate_under(
        self, compounds: Compounds, resources: Resources, methods: Sequence[Method], of_row: Ints
    ) -> Estimates:
        """Each compound under one of `methods`. Most models know one chemistry only."""
        return self.estimate(compounds, resources)

    def estimate_with(
        self, features: Features, compounds: Compounds, resources: Resources
    ) -> tuple[Estimates, FeatureMatrix]:
        """And the matrix of `features`, which a model may get along with its own."""
        return self.estimate(compounds, resources), features.compute(compounds, resources)

    def usual_strengths(self) -> list[float]:
        """Where to predict when the user names no method."""
        return []

    def drifted_descriptors(self) -> list[str]:
        """Descriptors that the installed libraries no longer compute as they did in training."""
        return []
