"""Find the runs of one compound that contradict its other runs, or the way the eluent acts.

A direction is −1 where retention falls with strength, +1 where it rises, and 0 where unknown.
Sizes are relative errors of the retention time, as k itself is uncertain where it is small.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.special import expit

from qsrr.arrays import Floats
from qsrr.elution.laws import LinearSolventStrength
from qsrr.elution.programs import Program
from qsrr.errors import RowError
from qsrr.feedback import some_of
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.fitted.least_squares import USUAL_SCATTER, LawFit, fit_all

BACKWARD = ": it elutes earlier in a longer or weaker gradient"
_CLEAR_MAJORITY = 2 / 3
_FAR_IN_GRADIENT, _FAR_ISOCRATIC = 0.04, 0.1
# Three levels test only laws with two parameters, which true curvature already strains.
_FAR_OF_THREE_LEVELS = 0.25
_TIMES_THE_USUAL, _ENOUGH_FOR_THE_USUAL = 6, 4
_REVERSAL_IN_GRADIENT, _REVERSAL_ISOCRATIC = USUAL_SCATTER / 2, 0.05
_LEAST_GAP_IN_T0 = 0.1
_STANDARD_ERRORS = 2
_CLEARLY_BETTER = 3
_MOST_TRIED = 5
_POINTS = 200


@dataclass(frozen=True)
class Contradiction:
    """`runs` holds the one run that is to blame, or else those among which it cannot be told."""

    runs: list[int]
    is_reversed: bool
    """Whether runs elute in the wrong order; otherwise they are far from every law."""


def worded_outliers(runs: Sequence[str], is_to_blame: bool, reason: str) -> str:
    """Name the runs that are to blame, or else those among which that cannot be told."""
    if len(runs) == 1:
        return f"the run {runs[0]} does not fit the others{reason}"
    verb = "do not fit the others" if is_to_blame else "contradict each other"
    return f"the runs {some_of(runs, 4)} {verb}{reason}"


def direction_of_programs(programs: Iterable[Program]) -> int:
    """A gradient moves towards the stronger eluent, whatever it does afterwards."""
    directions = set()
    for program in programs:
        changes = np.array(program.strengths) - program.strengths[0]
        directions.add(-int(np.sign(changes[np.abs(changes).argmax()])))
    directions -= {0}
    return directions.pop() if len(directions) == 1 else 0


def direction_of_compounds(every: Sequence[MeasuredRuns]) -> int:
    """The way that a clear majority of the compounds' isocratic runs go."""
    levels = [runs.take(np.flatnonzero(runs.is_isocratic)) for runs in every]
    ends = [one.ln_k[np.argsort(one.strengths)[[0, -1]]] for one in levels if len(one) > 1]
    signs = [np.sign(last - first) for first, last in ends]
    shares = {way: np.mean(np.equal(signs, way)) for way in (-1, 1) if signs}
    return next((way for way, share in shares.items() if share >= _CLEAR_MAJORITY), 0)


def distances(runs: MeasuredRuns, fits: Iterable[LawFit], spare: int = 1) -> Floats:
    """How far each run is from the formula that fits best; zeros where none can be tested."""
    tested = [
        np.abs(fit.standardised) * expit(runs.ln_k)
        for fit in fits
        if fit.standardised is not None and fit.degrees_of_freedom >= spare
    ]
    return min(tested, key=np.max, default=np.zeros(len(runs)))


def usual_distance(every: Sequence[Floats]) -> float:
    """The median over the compounds of the farthest run's distance."""
    farthest = [one.max() for one in every if one.any()]
    return float(np.median(farthest)) if len(farthest) >= _ENOUGH_FOR_THE_USUAL else 0.0


def find_contradiction(
    runs: MeasuredRuns, fits: Sequence[LawFit], logarithmic: bool, direction: int, usual: float
) -> Contradiction | None:
    """`fits` are all the laws that could be fitted; `usual` is the table's `usual_distance`."""
    found, sizes = _contradiction(runs, fits, direction, usual), distances(runs, fits)
    if found is None:
        return None
    left = {}
    for run in sorted(found.runs, key=lambda run: -sizes[run])[:_MOST_TRIED]:
        others, refits = runs.take(np.delete(np.arange(len(runs)), run)), []
        with suppress(RowError):
            refits = list(fit_all(others, logarithmic)[1].values())
        if _contradiction(others, refits, direction, usual) is None:
            left[run] = max(distances(others, refits).max(), USUAL_SCATTER / 4)
    blamed = [run for run, size in left.items() if size <= _CLEARLY_BETTER * min(left.values())]
    return Contradiction(sorted(blamed or found.runs), found.is_reversed)


def _contradiction(
    runs: MeasuredRuns, fits: Sequence[LawFit], direction: int, usual: float
) -> Contradiction | None:
    least = _FAR_OF_THREE_LEVELS if len(runs) == 3 else _FAR_ISOCRATIC
    far = max(least if runs.is_isocratic.any() else _FAR_IN_GRADIENT, _TIMES_THE_USUAL * usual)
    pairs = reversed_pairs(runs, direction)
    if pairs and not _is_smooth_turn(runs, fits, direction, far):
        return Contradiction(sorted({run for pair in pairs for run in pair}), True)
    if _has_reversed_slope(runs, fits, direction):
        return Contradiction(list(range(len(runs))), True)
    sizes = distances(runs, fits)
    if sizes.max() > far:
        return Contradiction(np.flatnonzero(sizes > sizes.max() / 2).tolist(), False)
    return None


def _is_smooth_turn(runs: MeasuredRuns, fits: Sequence[LawFit], direction: int, far: float) -> bool:
    """Retention can pass through a minimum, as in HILIC, but it takes five levels to show that."""
    curved = [fit for fit in fits if len(fit.law.parameter_names) == 3]
    sizes = distances(runs, curved, spare=2)
    if not runs.is_isocratic.all() or not 0 < sizes.max() <= far:
        return False
    from_weakest = runs.ln_k[np.argsort(-direction * runs.strengths)]
    return bool(from_weakest.min() < from_weakest[0] - _REVERSAL_ISOCRATIC)


def reversed_pairs(runs: MeasuredRuns, direction: int) -> list[tuple[int, int]]:
    """Pairs in which the compound leaves sooner from the run whose eluent is never the stronger.

    With τ as the volume pumped over the hold-up volume, the gradient equation is ∫ dτ/k = 1. So
    this needs no law, only its direction.
    """
    pairs, k = [], np.exp(runs.ln_k)
    for early, late in permutations(range(len(runs)) if direction else (), 2):
        least = (
            _REVERSAL_ISOCRATIC if runs.is_isocratic[[early, late]].all() else _REVERSAL_IN_GRADIENT
        )
        if k[late] - k[early] <= max(least * (1 + k[early]), _LEAST_GAP_IN_T0):
            continue
        tau = np.linspace(0, k[late], _POINTS)
        weaker = direction * (_strengths(runs, early, tau) - _strengths(runs, late, tau))
        if (weaker >= -1e-12).all() and weaker.any():
            pairs.append((early, late))
    return pairs


def _has_reversed_slope(runs: MeasuredRuns, fits: Sequence[LawFit], direction: int) -> bool:
    """Gradients that cross each other make no such pair, yet the law can still run backward."""
    straight = [fit for fit in fits if fit.law.name == LinearSolventStrength.name]
    if not straight or runs.is_isocratic.all():
        return False
    backward, error = direction * straight[0].law.parameters[0, 1], straight[0].standard_errors[1]
    matters = np.ptp(np.exp(runs.ln_k)) > _LEAST_GAP_IN_T0
    return bool(matters and backward > _STANDARD_ERRORS * error)


def _strengths(runs: MeasuredRuns, run: int, tau: Floats) -> Floats:
    pumped = np.maximum(np.nan_to_num(tau * runs.hold_up_times[run] - runs.dwell_times[run]), 0)
    clock = runs.each_program.take(np.full(len(tau), run)).clock(pumped)
    return runs.programs[runs.of_row[run]].strength_at(clock)
