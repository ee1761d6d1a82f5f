"""Laws with the uncertainty that scouting runs leave."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.elution.laws import Law
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.strength import Line
from qsrr.sources.across_conditions.belief import Shapes
from qsrr.sources.across_conditions.shapes import gradients_at, moved, rescaled, within_bounds
from qsrr.sources.estimates import Interval, LawGroup

_STEP = 0.01
_USUAL_DRIFT = 0.3  # as a share of that of a run that went wrong
_PHI = np.linspace(0, 1, 21)
_TAILS, _MEDIAN_OF_STUDENT = 4, 0.741
_NORMAL_90 = 1.645


@dataclass(frozen=True)
class Spread:
    """`scatter` is a new run's, in ln k; `widening` a factor on all errors; `shared` the
    correlation between compounds of the errors in the laws' heights."""

    errors: ErrorQuantiles
    scatter: float
    widening: float
    shared: float
    drift: float
    """How far a run that went wrong is off as a whole, in ln k. That hardly changes the gaps."""
    ramps_from: float = 1.0
    """The φ above which the runs were gradients."""

    @property
    def beyond_the_runs(self) -> "Spread":
        """Runs that agree well say nothing of a pH, modifier or temperature that they lack."""
        return replace(self, widening=max(self.widening, 1))


@dataclass(frozen=True)
class MixtureLawGroup(LawGroup):
    """`law` is in the model's strength, which `to_phi` maps to φ; `each` has the mixtures."""

    each: list[Shapes] = field(kw_only=True)
    shapes: Floats = field(kw_only=True)
    pivots: Floats = field(kw_only=True)
    to_phi: Line = field(kw_only=True)
    spread: Spread = field(kw_only=True)

    @classmethod
    def of(
        cls, rows: Ints, each: list[Shapes], to_phi: Line, spread: Spread, low: float, high: float
    ) -> "MixtureLawGroup":
        """Each of `each` is under one condition. Its pivot is where its law is surest."""
        shapes = within_bounds(np.array([one.centre for one in each]))
        # The column's errors lack the heavy tails of a compound's own, which `errors` has.
        common = np.array([one.common for one in each]) * _NORMAL_90 / spread.errors.size_at(0.9)
        covariances = np.array([one.covariance for one in each]) + common @ common.swapaxes(1, 2)
        along = np.array([gradients_at(shapes, np.full(len(each), phi)) for phi in _PHI])
        pivots = _PHI[np.einsum("xcp,cpq,xcq->xc", along, covariances, along).argmin(axis=0)]
        roots = _roots(covariances, gradients_at(shapes, pivots), spread)
        law = rescaled(moved(shapes, 0 * shapes, pivots), *to_phi)
        own = {"each": each, "shapes": shapes, "pivots": pivots, "to_phi": to_phi, "spread": spread}
        return cls(rows, law, roots.transpose(2, 0, 1), spread.errors, low, high, **own)

    def take(self, positions: Ints) -> "MixtureLawGroup":
        return replace(
            self,
            rows=self.rows[positions],
            law=self.law.take(positions),
            directions=self.directions[:, positions],
            each=[self.each[position] for position in positions],
            shapes=self.shapes[positions],
            pivots=self.pivots[positions],
        )

    def _changed(self, step: Floats) -> Law:
        """Here `directions` are changes of the shapes."""
        law = moved(self.shapes, step, self.pivots, self.spread.ramps_from)
        return rescaled(law, *self.to_phi)

    def interval(self, evaluate: Callable[[Law], Floats], level: float) -> Interval:
        """A new run is off as a whole too; and beyond the runs, their own errors are magnified."""
        own = super().interval(evaluate, level)
        sizes, axes = np.linalg.eigh(np.array([one.leverage for one in self.each]))
        sources = [*(axes * np.sqrt(sizes.clip(0))[:, None]).transpose(2, 0, 1), np.eye(3)[0]]
        with np.errstate(invalid="ignore"):
            moved = [evaluate(self._changed(_STEP * one + 0 * self.shapes)) for one in sources]
            *of_runs, whole = np.nan_to_num(np.square(moved - own.value), posinf=0) / _STEP**2
            excess = np.sqrt(np.maximum(sum(of_runs) - whole, 0) + _USUAL_DRIFT**2 * whole)
        excess *= min(self.spread.widening, 1) * self.spread.drift * self.errors.size_at(level)
        return own.widened(np.array([excess, -excess]))

    def draws(self, count: int, rng: np.random.Generator) -> Law:
        """A component of each compound's mixture, and about it an error with Student's tails."""
        spread, along = self.spread, gradients_at(self.shapes, self.pivots)
        common = rng.normal(size=count)
        of_column = rng.normal(scale=spread.widening, size=(count, self.each[0].common.shape[1]))
        scale = spread.errors.size_at(0.5) / _MEDIAN_OF_STUDENT
        changes = np.empty((count, len(self.each), 3))
        for place, one in enumerate(self.each):
            drawn = rng.choice(len(one.weights), count, p=one.weights)
            units = rng.normal(size=(count, 3))
            units[:, 0] = np.sqrt(spread.shared) * common + np.sqrt(1 - spread.shared) * units[:, 0]
            units *= scale * np.sqrt(_TAILS / rng.chisquare(_TAILS, (count, 1)))
            roots = _roots(one.covariances, along[place], spread)
            offsets = one.means[drawn] - self.shapes[place] + of_column @ one.common.T
            changes[:, place] = offsets + np.einsum("dpq,dq->dp", roots[drawn], units)
        shapes, pivots = np.tile(self.shapes, (count, 1)), np.tile(self.pivots, count)
        law = moved(shapes, changes.reshape(-1, 3), pivots, spread.ramps_from)
        return rescaled(law, *self.to_phi)


def _roots(covariances: Floats, along: Floats, spread: Spread) -> Floats:
    """Three sources of error each, of which only the first moves ln k at the pivot."""
    to_pivot = np.broadcast_to(np.eye(3), covariances.shape).copy()
    to_pivot[:, 0] = along
    at_pivot = to_pivot @ covariances @ to_pivot.swapaxes(1, 2) + np.diag(
        [spread.scatter**2, 1e-10, 1e-10]
    )
    return spread.widening * np.linalg.solve(to_pivot, np.linalg.cholesky(at_pivot))
