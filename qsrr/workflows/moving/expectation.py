"""What is expected of the new times before any standard is run, and the ways in which it may fail.

The sizes of the terms are those that the `CHOOSING` pairs of benchmarks/method_pairs.py show.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.learn.robust_process import Term
from qsrr.sources.any_method.errors import Points
from qsrr.sources.any_method.network import Laws
from qsrr.workflows.moving.carrying import Passage
from qsrr.workflows.moving.first_guess import FirstGuess

_SAME_CHEMISTRY = 0.3
"""What a column's age and a fresh eluent change, where another chemistry changes 1."""
_USUAL_SLOPE = 15.0


class Structures(NamedTuple):
    """What tells related compounds; NaN in a row without a structure."""

    points: Points
    """Under the new method, as `rp` has them before it has learned anything."""
    outputs: Floats
    """The encoder's predictions for the systems that it was trained on, of any mode."""


class Expectation(NamedTuple):
    times: Floats
    terms: list[Term]


def by_methods(guess: FirstGuess, structures: Structures) -> Expectation:
    """Each term is an error of the instrument or the laws, times its effect on each new time."""
    own, points = guess.own, structures.points
    times, is_measured = own.new_times(), np.isfinite(own.old_times)
    laws = Laws.of(own.shifted()[0].new_laws)
    slopes, pivots = laws.slopes.clip(3, 80), laws.pivots[:, None]
    span, alike = _span(times) or 1.0, np.ones((len(times), 1))
    places, change = times[:, None] / span, np.hypot(_SAME_CHEMISTRY, guess.other_chemistry)

    def effect(changed: Callable[[float], Passage], step: float) -> Floats:
        return (changed(step).new_times() - changed(-step).new_times()) / (2 * step)

    of_ln_k, of_slope = change * effect(own.with_new_heights, 0.2), effect(own.with_slopes, 0.2)
    of_height = of_ln_k * (slopes / _USUAL_SLOPE) ** 0.3
    old_t0 = effect(lambda step: own._replace(old=own.old.scaled(step, 0)), 0.1)
    new_t0 = effect(lambda step: own._replace(new=own.new.scaled(step, 0)), 0.1)
    old_dwell = effect(lambda step: own._replace(old=own.old.scaled(0, step)), 0.7)
    new_dwell = effect(lambda step: own._replace(new=own.new.scaled(0, step)), 0.7)
    by_structure = np.nan_to_num(own.new.times(points.parameters) - times) * guess.has_structure
    terms = [
        Term(0.13 * (old_t0 + new_t0), 0.3, alike),
        Term(0.04 * change * new_t0, 0.8, alike),
        Term(0.75 * (old_dwell + new_dwell), 0.3, alike),
        Term(0.17 * change * new_dwell, 1.2, alike),
        Term(0.14 * of_height, 0.5, alike),
        Term(0.043 * of_ln_k * slopes * laws.pivots, 0.5, alike),
        Term(0.1 * of_slope, 0.65, alike),
        Term(0.075 * of_slope, 0.7, pivots, "matern:0.3"),
        Term(0.06 * of_height, 0.9, pivots, "matern:0.25"),
        Term(0.025 * of_height, 0.95, places, "matern:0.1"),
        Term(0.0045 * span * alike[:, 0], 1.2, places, "matern:0.5"),
        Term(0.28 * (guess.typical.new_times() - times) * is_measured, 0.2, alike),
        Term(0.34 * change * by_structure.clip(-2 * of_height, 2 * of_height), 0.8, alike),
        Term(0.045 * of_height, 0.5, points.bearings, "matern:0.9"),
        Term(0.038 * of_height, 0.85, points.profiles),
        Term(0.16 * of_ln_k, 0.6, points.shared[:, :, 0]),
        Term(0.035 * of_slope, 0.7, points.profiles),
        Term(0.157 * of_height, 0.6),
        Term(0.028 * of_slope, 0.6),
        Term(0.02 * own.new.hold_up_time * alike[:, 0], 0.8),
        Term(0.7 * np.where(is_measured, 0, guess.unmeasured_errors), 0.0),
    ]
    return Expectation(times, terms)


def by_old_times(old: Floats, structures: Structures, middle: float, span: float) -> Expectation:
    """For methods that are not described. `middle` and `span` are those of the new times."""
    places = ((old - np.median(old)) / (_span(old) or 1.0))[:, None]
    ranks = (np.searchsorted(np.sort(old), old) / len(old))[:, None]
    even, rising = np.full(len(old), span), span * np.sqrt(old / old.mean())
    terms = [
        Term(3 * even, 0.0, np.column_stack([np.ones(len(old)), places])),
        Term(0.09 * even, 0.8, places, "matern:0.8"),
        Term(0.02 * even, 1.0, places, "matern:0.25"),
        Term(0.006 * even, 0.8, ranks, "matern:0.25"),
        Term(0.01 * rising, 1.8, _standardised(structures.outputs)),
        Term(0.002 * rising, 0.9, structures.points.bearings, "matern:0.9"),
        Term(0.007 * rising, 1.3, _standardised(structures.points.profiles)),
        Term(0.004 * even, 1.45),
        Term(0.005 * rising, 1.35),
    ]
    return Expectation(np.full(len(old), middle), terms)


def span_of_new(old: Floats, of_standards: Floats, new: Floats) -> float:
    """How far the library's new times spread, going by the standards' old and new ones."""
    return float(np.ptp(new) * np.sqrt(np.maximum(1.0, _span(old) / np.ptp(of_standards))))


def _span(times: Floats) -> float:
    return float(np.ptp(np.quantile(times, [0.02, 0.98])))


def _standardised(inputs: Floats) -> Floats:
    known = inputs[np.isfinite(inputs[:, 0])]
    if len(known) < 2:
        return inputs
    return (inputs - known.mean(axis=0)) / (np.sqrt(known.var(axis=0).sum()) or 1.0)
