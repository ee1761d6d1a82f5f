"""What prediction needs from any kind of model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qsrr.arrays import Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.features import FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.method.capabilities import Capabilities
from qsrr.method.description import Method
from qsrr.method.setup import Setup
from qsrr.sources.estimates import Estimates
from qsrr.sources.measured import Measured
from qsrr.units import Axis


@dataclass(frozen=True)
class RetentionSource:
    """A source of retention: learned, fitted to runs, or from theory.

    With an `axis` it gives each compound a law; without, a value under one fixed method.
    """

    axis: Axis | None
    method: Method

    @cached_property
    def can(self) -> Capabilities:
        return Capabilities()

    @cached_property
    def measurements(self) -> Measured | None:
        """The measurements that it was made from, if it keeps them."""
        return None

    def under(self, given: Method) -> Setup:
        return Setup(given, self.method, self.axis, self.can)

    def estimate(self, compounds: Compounds, resources: Resources) -> Estimates:
        """Under the model's own method. A source defines either this or `estimate_under`."""
        for_all = np.zeros(len(compounds), dtype=int)
        return self.estimate_under(compounds, resources, [self.method], for_all)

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

    def cautions(self) -> list[str]:
        """What anyone who opens the model should know."""
        return []

    def drifted_descriptors(self) -> list[str]:
        """Descriptors that the installed libraries no longer compute as they did in training."""
        return []
