"""What a model says about compounds, before any method is applied: laws, or plain values."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.elution.laws import Law
from qsrr.learn.intervals import ErrorQuantiles

Solver = Callable[[Law, float, float], Floats]
"""Gives times from laws, with a factor on t0 and one on the dwell time."""


class Interval(NamedTuple):
    value: Floats
    low: Floats
    high: Floats

    def widened(self, changes: Floats) -> "Interval":
        """Add in quadrature further errors, each a row of how far its bound moves the values."""
        value, low, high = self
        with np.errstate(invalid="ignore"):
            below, above = (np.linalg.norm(side(changes, 0), axis=0) for side in (np.fmin, np.fmax))
            return Interval(
                value, value - np.hypot(value - low, below), value + np.hypot(high - value, above)
            )


@dataclass(frozen=True)
class LawGroup:
    """Laws of one kind for the compounds at `rows`, with their uncertainty.

    `directions`, of shape (sources, compounds, parameters), holds the change of parameters for
    one unit of each independent source of error; `errors` says how many units are likely.
    Data support the laws from the strength `low` to `high`, and up to `largest_ln_k`.
    """

    rows: Ints
    law: Law
    directions: Floats
    errors: ErrorQuantiles
    low: float
    high: float
    largest_ln_k: float | None = None

    def take(self, positions: Ints) -> "LawGroup":
        law, directions = self.law.take(positions), self.directions[:, positions]
        return replace(self, rows=self.rows[positions], law=law, directions=directions)

    def interval(self, evaluate: Callable[[Law], Floats], level: float) -> Interval:
        """Carry the error through any function of the law; sources add in quadrature.

        With one source the function is simply applied to the two ends of the interval.
        """
        value = evaluate(self.law)
        steps = self.errors.size_at(level) * self.directions
        moved = [self._changed(step) for step in (*steps, *-steps)]
        with np.errstate(invalid="ignore"):
            changes = np.array([evaluate(law) for law in moved]) - value
        return Interval(value, value, value).widened(changes)

    def on_its_instrument(self) -> "LawGroup":
        """Without the errors that `instrument_changes` gives."""
        return self

    def instrument_changes(self, solve: Solver, level: float, follows: Bools) -> list[Floats]:
        """How far the times move at the bounds of a t0 and dwell time that the model estimated.

        `follows` says for each of the two whether these times use that estimate.
        """
        return []

    def _changed(self, step: Floats) -> Law:
        return self.law.with_parameters(self.law.parameters + step)

    def draws(self, count: int, rng: np.random.Generator) -> Law:
        """`count` likely sets of these laws, one set after another."""
        units = self.errors.draw(rng, (count, *self.directions.shape[:2]))
        drawn = self.law.parameters + np.einsum("dsc,scp->dcp", units, self.directions)
        return self.law.with_parameters(drawn.reshape(-1, drawn.shape[-1]))


@dataclass(frozen=True)
class Values:
    """One number for each compound under a fixed method; NaN for a compound with a fault."""

    quantity: str
    values: Floats
    scales: Floats
    errors: ErrorQuantiles
    is_log_of_quantity: bool = False

    def interval(self, level: float) -> Interval:
        margin = self.errors.size_at(level) * self.scales
        ends = self.values, self.values - margin, self.values + margin
        if self.is_log_of_quantity:
            return Interval(*(10**end for end in ends))
        is_positive = self.quantity in ("rt_min", "ri")
        return Interval(*(np.maximum(end, 0) if is_positive else end for end in ends))


@dataclass
class Estimates:
    """An entry for each compound. `doubts` says why one lies outside the model's domain."""

    faults: list[str]
    doubts: list[str]
    groups: list[LawGroup] = field(default_factory=list)
    values: Values | None = None
    details: dict[str, list[object]] = field(default_factory=dict)
    """Further output columns."""

    @property
    def sound(self) -> Bools:
        return np.array([not fault for fault in self.faults], dtype=bool)

    def take(self, rows: Ints) -> "Estimates":
        groups = []
        for group in self.groups:
            position = np.full(len(self.faults), -1)
            position[group.rows] = np.arange(len(group.rows))
            if len(kept := np.flatnonzero(position[rows] >= 0)):
                groups.append(replace(group.take(position[rows[kept]]), rows=kept))
        own = self.values
        return Estimates(
            [self.faults[row] for row in rows],
            [self.doubts[row] for row in rows],
            groups,
            own and replace(own, values=own.values[rows], scales=own.scales[rows]),
            {name: [each[row] for row in rows] for name, each in self.details.items()},
        )


def scattered(values: Floats, rows: Ints, count: int) -> Floats:
    """`values` at `rows` of an array that is otherwise NaN."""
    result = np.full(count, np.nan)
    result[rows] = values
    return result
