"""Fit a law to one compound's isocratic and gradient runs, and compare the laws."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from qsrr.arrays import Floats, Ints
from qsrr.elution.catalogue import LAWS
from qsrr.elution.derivatives import derivatives
from qsrr.elution.knot_laws import KnotLaw, Pchip, Spline
from qsrr.elution.laws import LN10, Adsorption, Law, LinearSolventStrength, NeueKuss, ScottKucera
from qsrr.errors import RowError
from qsrr.feedback import counted
from qsrr.learn.intervals import pooled_scatter
from qsrr.runs.record import MeasuredRuns

# With few runs their own scatter says little, so it is pooled with a usual one: 2 % in k.
USUAL_SCATTER, PRIOR_DEGREES = 0.02, 3
_FAILED_RESIDUAL = 30.0
_UNDETERMINED = 1e-4
_LEAST_FREEDOM = 1e-3
_GAIN_FOR_A_PARAMETER = 0.8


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


def fit_law(name: str, runs: MeasuredRuns, logarithmic: bool) -> LawFit:
    """Raises `RowError` where the runs cannot determine this law."""
    kind = LAWS[name]
    if issubclass(kind, KnotLaw):
        return _interpolate(kind, runs, logarithmic)
    size = len(kind.parameter_names)
    if len(runs) < size:
        count = counted(len(runs), "distinct run")
        raise RowError(f"{count} cannot determine the {size} parameters of {name}")
    lowest = runs.strengths.min() if runs.is_isocratic.all() else runs.each_program.strengths.min()
    if kind(np.zeros((1, size))).needs_positive_x and lowest <= 0:
        raise RowError(f"{name} takes the logarithm of the composition, which here reaches 0")
    if not runs.is_isocratic.all():
        parameters = _refine(kind, _from_points(kind, *_straight_points(runs)), runs)
    else:
        parameters = _from_points(kind, runs.strengths, runs.ln_k)
    return _with_statistics(kind, parameters, runs)


def fit_all(
    runs: MeasuredRuns, logarithmic: bool, among: Iterable[str] = LAWS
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
        raise reason or RowError("no retention model fits")

    def penalised_error(fit: LawFit) -> float:
        size = min(fit.law.parameters.shape[1], 4)
        return (1 - fit.q2 + 1e-9) / _GAIN_FOR_A_PARAMETER**size

    scored = [fit for fit in fits.values() if np.isfinite(fit.q2)]
    return min(scored, key=penalised_error, default=fits[usual]), fits


@lru_cache(maxsize=1)
def _straight_points(runs: MeasuredRuns) -> tuple[Floats, Floats]:
    """Points on the best of a grid of straight laws, refined: where every law's fit starts."""
    met = runs.strengths_met
    middle, span = np.median(met[: len(runs)]), max(np.ptp(met), 0.05 * met.max())
    slopes = np.geomspace(0.1, 60, 14) / span
    mesh = np.meshgrid([*slopes, *-slopes], np.linspace(-2, 6, 17))
    slope, height = (values.ravel() for values in mesh)
    grid = np.column_stack([height + slope * middle, slope])
    misfit = (_residuals(LinearSolventStrength, grid, runs) ** 2).sum(axis=1)
    straight = _refine(LinearSolventStrength, grid[misfit.argmin()], runs)
    x = np.linspace(max(met.min(), middle - span / 3), max(met.max(), met.min() + span), 8)
    return x, straight[0] - straight[1] * x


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
    return _refine(kind, start, MeasuredRuns(strengths=x, log_k=ln_k / LN10))


def _neue_kuss_at(s2: float, x: Floats, ln_k: Floats) -> Floats:
    line = _from_points(LinearSolventStrength, x / (1 + s2 * x), ln_k - 2 * np.log1p(s2 * x))
    return np.append(line, s2)


def _residuals(kind: type[Law], parameters: Floats, runs: MeasuredRuns) -> Floats:
    residuals = runs.ln_k_by(kind(parameters)) - runs.ln_k
    return np.clip(
        np.nan_to_num(residuals, nan=_FAILED_RESIDUAL), -_FAILED_RESIDUAL, _FAILED_RESIDUAL
    )


def _jacobian(kind: type[Law], parameters: Floats, runs: MeasuredRuns) -> Floats:
    """Central differences, with steps that each move ln k by about a thousandth."""
    nudge = 1e-7 * (np.abs(parameters) + 1e-3 * np.abs(parameters).max() + 1e-9)
    x = runs.strengths_met[:, None]
    with np.errstate(invalid="ignore"):
        change = np.abs(kind(parameters + np.diag(nudge)).ln_k(x) - kind(parameters[None]).ln_k(x))
    effect = np.nan_to_num(change, posinf=0).max(axis=0) / nudge
    steps = np.minimum(1e-3 / np.maximum(effect, 1e-12), 1e7 * nudge + 1e-3)
    return derivatives(lambda each: _residuals(kind, parameters + each, runs), steps, True)[1]


def _refine(kind: type[Law], start: Floats, runs: MeasuredRuns) -> Floats:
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


def _with_statistics(kind: type[Law], parameters: Floats, runs: MeasuredRuns) -> LawFit:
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
            "compositions in all of them"
        )
    spare = len(runs) - len(parameters)
    scatter = pooled_scatter(residuals @ residuals, spare, USUAL_SCATTER, PRIOR_DEGREES)
    freedom = np.maximum(1 - (left**2).sum(axis=1), 1e-9)
    q2 = _q2(residuals / freedom, runs.ln_k) if spare else np.nan
    directions = scatter * axes / sizes[:, None] / lengths
    standardised = residuals / np.sqrt(np.maximum(freedom, _LEAST_FREEDOM))
    return LawFit(kind(parameters[None]), directions, scatter, spare, q2, standardised)


def _q2(left_out: Floats, observed: Floats) -> float:
    return float(1 - left_out @ left_out / max(len(observed) * observed.var(), 1e-12))


def _interpolate(kind: type[KnotLaw], runs: MeasuredRuns, logarithmic: bool) -> LawFit:
    if not runs.is_isocratic.all():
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
    scatter = pooled_scatter(inner @ inner, len(inner), USUAL_SCATTER, PRIOR_DEGREES)
    directions = np.zeros((0, len(runs)))
    return LawFit(through(order), directions, scatter, len(inner), _q2(errors, runs.ln_k))
