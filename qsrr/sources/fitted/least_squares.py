"""Fit a law to one compound's isocratic and gradient runs, and compare the laws."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from qsrr.arrays import Floats, Ints
from qsrr.elution.catalogue import LAWS
from qsrr.elution.gradient import elute
from qsrr.elution.knot_laws import KnotLaw, Pchip, Spline
from qsrr.elution.laws import (
    Adsorption,
    Law,
    LinearSolventStrength,
    NeueKuss,
    ScottKucera,
)
from qsrr.elution.programs import Program, Programs
from qsrr.errors import RowError

# With few runs their own scatter says little, so it is pooled with a usual one: 2 % in k.
USUAL_SCATTER, PRIOR_DEGREES = 0.02, 3
_FAILED_RESIDUAL = 30.0
_UNDETERMINED = 1e-4
_LEAST_FREEDOM = 1e-3
_GAIN_FOR_A_PARAMETER = 0.8


@dataclass(frozen=True)
class Runs:
    """Distinct isocratic levels with their ln k, and distinct programs with their times."""

    strengths: Floats
    ln_k: Floats
    programs: Sequence[Program] = ()
    times: Floats | None = None
    hold_up_times: Floats | None = None
    dwell_time: Floats | float = 0.0

    def __len__(self) -> int:
        return len(self.strengths) + len(self.programs)

    def take(self, kept: Ints) -> "Runs":
        """Runs are numbered as in `observed`: the isocratic ones first."""
        count = len(self.strengths)
        levels, own = kept[kept < count], kept[kept >= count] - count
        if self.times is None or self.hold_up_times is None or len(own) == 0:
            return Runs(self.strengths[levels], self.ln_k[levels])
        return Runs(
            self.strengths[levels],
            self.ln_k[levels],
            [self.programs[index] for index in own],
            self.times[own],
            self.hold_up_times[own],
            np.broadcast_to(self.dwell_time, len(self.programs))[own],
        )

    def without(self, run: int) -> "Runs":
        return self.take(np.delete(np.arange(len(self)), run))

    @cached_property
    def _batch(self) -> Programs:
        return Programs.of(self.programs)

    @cached_property
    def observed(self) -> Floats:
        """ln k of each run; for a gradient run, ln((tR − t0)/t0)."""
        if self.times is None or self.hold_up_times is None:
            return self.ln_k
        return np.concatenate([self.ln_k, np.log(self.times / self.hold_up_times - 1)])

    def predicted(self, law: Law) -> Floats:
        """The same for each compound of `law`, with shape (compounds, runs)."""
        values = law.ln_k(self.strengths[:, None]).T
        if self.programs and self.hold_up_times is not None:
            times = elute(law, self._batch, self.hold_up_times, self.dwell_time).time
            with np.errstate(all="ignore"):
                values = np.hstack([values, np.log(times / self.hold_up_times - 1)])
        return values

    @cached_property
    def strengths_met(self) -> Floats:
        """The isocratic levels, then each gradient's strength at elution, then at its start."""
        if self.times is None or self.hold_up_times is None:
            return self.strengths
        at_pump = self.times - self.hold_up_times - self.dwell_time
        leaving = [
            one.strength_at(np.array(max(t, 0.0)))
            for one, t in zip(self.programs, at_pump, strict=True)
        ]
        return np.concatenate([self.strengths, leaving, self._batch.strengths[:, 0]])

    @cached_property
    def _straight_points(self) -> tuple[Floats, Floats]:
        """Points on the best of a grid of straight laws, refined: where every law's fit starts."""
        met = self.strengths_met
        middle, span = np.median(met[: len(self)]), max(np.ptp(met), 0.05 * met.max())
        slopes = np.geomspace(0.1, 60, 14) / span
        mesh = np.meshgrid([*slopes, *-slopes], np.linspace(-2, 6, 17))
        slope, height = (values.ravel() for values in mesh)
        grid = np.column_stack([height + slope * middle, slope])
        misfit = (_residuals(LinearSolventStrength, grid, self) ** 2).sum(axis=1)
        straight = _refine(LinearSolventStrength, grid[misfit.argmin()], self)
        x = np.linspace(max(met.min(), middle - span / 3), max(met.max(), met.min() + span), 8)
        return x, straight[0] - straight[1] * x


@dataclass(frozen=True)
class LawFit:
    """`directions` holds one standard error along each principal axis of the parameters."""

    law: Law
    directions: Floats
    scatter: float
    degrees_of_freedom: int
    q2: float
    """1 − PRESS/TSS on ln k; NaN where there is no run to spare."""
    standardised: Floats | None = None
    """Each run's residual over √(1 − leverage); None for a law that passes through the points."""

    @property
    def standard_errors(self) -> Floats:
        return np.linalg.norm(self.directions, axis=0)


def fit_law(name: str, runs: Runs, logarithmic: bool) -> LawFit:
    """Raises `RowError` where the runs cannot determine this law."""
    kind = LAWS[name]
    if issubclass(kind, KnotLaw):
        return _interpolate(kind, runs, logarithmic)
    size = len(kind.parameter_names)
    if len(runs) < size:
        raise RowError(
            f"{len(runs)} distinct run(s) cannot determine the {size} parameters of {name}"
        )
    lowest = min([*runs.strengths, *(min(program.strengths) for program in runs.programs)])
    if kind(np.zeros((1, size))).needs_positive_x and lowest <= 0:
        raise RowError(
            f"a strength of 0 is outside the domain of {name}, which takes its logarithm"
        )
    if runs.programs:
        parameters = _refine(kind, _from_points(kind, *runs._straight_points), runs)
    else:
        parameters = _from_points(kind, runs.strengths, runs.ln_k)
    return _with_statistics(kind, parameters, runs)


def fit_all(
    runs: Runs, logarithmic: bool, among: Iterable[str] = LAWS
) -> tuple[LawFit, dict[str, LawFit]]:
    """The best law by Q², and all that could be fitted.

    A law with more parameters must cut the leave-one-out error clearly. With no run to spare,
    the usual two-parameter law stands.
    """
    fits, reason = {}, None
    for name in among:
        try:
            fits[name] = fit_law(name, runs, logarithmic)
        except RowError as error:
            reason = reason or error
    usual = (
        Adsorption.name if logarithmic and Adsorption.name in fits else LinearSolventStrength.name
    )
    if usual not in fits:
        raise reason or RowError("no law fits")

    def penalised_error(fit: LawFit) -> float:
        size = min(fit.law.parameters.shape[1], 4)
        return (1 - fit.q2 + 1e-9) / _GAIN_FOR_A_PARAMETER**size

    scored = [fit for fit in fits.values() if np.isfinite(fit.q2)]
    return min(scored, key=penalised_error, default=fits[usual]), fits


def _from_points(kind: type[Law], x: Floats, ln_k: Floats) -> Floats:
    if kind is ScottKucera:
        k = np.exp(ln_k)
        start = np.linalg.lstsq(np.column_stack([k, k * x]), np.ones(len(x)))[0]
    elif kind is NeueKuss:
        starts = [_neue_kuss_at(bend / x.max(), x, ln_k) for bend in (0.01, 0.3, 1, 3, 10, 30)]
        start = min(starts, key=lambda p: np.var(kind(p[None]).ln_k(x) - ln_k))
    else:  # the others are linear in their parameters
        design = kind(np.eye(len(kind.parameter_names))).ln_k(x[:, None])
        return np.linalg.lstsq(design, ln_k)[0]
    return _refine(kind, start, Runs(x, ln_k))


def _neue_kuss_at(s2: float, x: Floats, ln_k: Floats) -> Floats:
    line = _from_points(LinearSolventStrength, x / (1 + s2 * x), ln_k - 2 * np.log1p(s2 * x))
    return np.append(line, s2)


def _residuals(kind: type[Law], parameters: Floats, runs: Runs) -> Floats:
    residuals = runs.predicted(kind(parameters)) - runs.observed
    return np.clip(
        np.nan_to_num(residuals, nan=_FAILED_RESIDUAL), -_FAILED_RESIDUAL, _FAILED_RESIDUAL
    )


def _jacobian(kind: type[Law], parameters: Floats, runs: Runs) -> Floats:
    """Central differences, with steps that each move ln k by about a thousandth."""
    nudge = 1e-7 * (np.abs(parameters) + 1e-3 * np.abs(parameters).max() + 1e-9)
    x = runs.strengths_met[:, None]
    with np.errstate(invalid="ignore"):
        change = np.abs(kind(parameters + np.diag(nudge)).ln_k(x) - kind(parameters[None]).ln_k(x))
    effect = np.nan_to_num(change, posinf=0).max(axis=0) / nudge
    steps = np.minimum(1e-3 / np.maximum(effect, 1e-12), 1e7 * nudge + 1e-3)
    moved = _residuals(kind, parameters + np.vstack([np.diag(steps), -np.diag(steps)]), runs)
    return (moved[: len(steps)] - moved[len(steps) :]).T / (2 * steps)


def _refine(kind: type[Law], start: Floats, runs: Runs) -> Floats:
    lower = [-np.inf, -np.inf, 0.0] if kind is NeueKuss else -np.inf  # S2 < 0 would make a pole
    return least_squares(
        lambda parameters: _residuals(kind, parameters[None], runs)[0],
        start,
        lambda parameters: _jacobian(kind, parameters, runs),
        bounds=(lower, np.inf),
        x_scale="jac",
        ftol=1e-7,
        max_nfev=40,
    ).x


def _with_statistics(kind: type[Law], parameters: Floats, runs: Runs) -> LawFit:
    """Leave-one-out by leverages: exact for laws linear in their parameters, else first order."""
    residuals = _residuals(kind, parameters[None], runs)[0]
    if np.abs(residuals).max() >= _FAILED_RESIDUAL:
        raise RowError(f"{kind.name} gives no positive k for some of these runs")
    jacobian = _jacobian(kind, parameters, runs)
    lengths = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300)
    left, sizes, axes = np.linalg.svd(jacobian / lengths, full_matrices=False)
    if sizes[-1] <= _UNDETERMINED * sizes[0] or np.ptp(runs.strengths_met) == 0:
        raise RowError(
            f"these runs cannot determine {kind.name}: the compound meets too nearly the same "
            "strengths in all of them"
        )
    spare = len(runs) - len(parameters)
    scatter = _pooled(float(residuals @ residuals), spare)
    freedom = np.maximum(1 - (left**2).sum(axis=1), 1e-9)
    q2 = _q2(residuals / freedom, runs.observed) if spare else np.nan
    directions = scatter * axes / sizes[:, None] / lengths
    standardised = residuals / np.sqrt(np.maximum(freedom, _LEAST_FREEDOM))
    return LawFit(kind(parameters[None]), directions, scatter, spare, q2, standardised)


def _pooled(sum_of_squares: float, degrees: int) -> float:
    prior = PRIOR_DEGREES * USUAL_SCATTER**2
    return float(np.sqrt((sum_of_squares + prior) / (degrees + PRIOR_DEGREES)))


def _q2(left_out: Floats, observed: Floats) -> float:
    return float(1 - left_out @ left_out / max(len(observed) * observed.var(), 1e-12))


def _interpolate(kind: type[KnotLaw], runs: Runs, logarithmic: bool) -> LawFit:
    if runs.programs:
        raise RowError(f"{kind.name} passes through isocratic points and cannot use gradient runs")
    if len(runs) < 2:
        raise RowError(f"1 distinct run cannot determine {kind.name}")
    order = np.argsort(runs.strengths)

    def through(points: Ints) -> Law:
        values, knots = runs.ln_k[points][None], runs.strengths[points]
        return Pchip(values, knots, logarithmic) if kind is Pchip else Spline(values, knots)

    errors = np.array(
        [through(order[order != i]).ln_k(runs.strengths[i])[0] - runs.ln_k[i] for i in order]
        if len(runs) > 2
        else [np.nan, np.nan]
    )
    inner = errors[1:-1]
    scatter = _pooled(float(inner @ inner), len(inner))
    directions = np.zeros((0, len(runs)))
    return LawFit(through(order), directions, scatter, len(inner), _q2(errors, runs.ln_k))
