"""What is expected of the new times before any standard is run, and the ways in which it may fail.

The terms' sizes and the widths come from the `CHOOSING` pairs of benchmarks/method_pairs.py.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.learn.robust_process import RobustProcess, Term
from qsrr.sources.any_method.errors import Points
from qsrr.sources.any_method.network import Laws
from qsrr.workflows.moving.carrying import Passage
from qsrr.workflows.moving.first_guess import FirstGuess

_SAME_CHEMISTRY = 0.22
"""What a column's age and a fresh eluent change, where another chemistry changes 1."""
USUAL_SCATTER = 0.4
"""The other terms allow for this much change of order among unknown structures, in ln k."""
_BY_NEIGHBOURS = 0.5
_USUAL_SLOPE, _SLOPES = 15.0, (3.0, 80.0)
_NEARLY_ISOCRATIC, _LARGEST_LN_FACTOR = 0.6, 7.0
_IF_STATED = {"t0": 0.5, "dwell": 0.15}
"""The share of its error that a time still has when the method states it."""


class Structures(NamedTuple):
    """What tells related compounds; NaN in a row without a structure."""

    points: Points
    """Under the new method, as `rp` has them before it has learned anything."""
    outputs: Floats
    """The encoder's predictions for the systems that it was trained on, of any mode."""


class Expectation(NamedTuple):
    """The terms describe changes of `times`, in minutes as long as they are small."""

    times: Floats
    is_isocratic: Bools
    """For a compound that elutes at all but one strength, the changes act on ln t."""
    terms: list[Term]
    common_doubt: float
    width: dict[int, float]
    """A factor on the intervals, for some numbers of standards."""

    def corrected(self, places: Ints, measured: Floats) -> RobustProcess:
        times = self.times[places]
        in_proportion = times * np.log(measured / times)
        changes = np.where(self.is_isocratic[places], in_proportion, measured - times)
        return RobustProcess(self.terms, places, changes, self.common_doubt)

    def after(self, changes: Floats, places: Ints | slice = slice(None)) -> Floats:
        times = self.times[places]
        in_proportion = times * np.exp(np.minimum(changes / times, _LARGEST_LN_FACTOR))
        return np.where(self.is_isocratic[places], in_proportion, times + changes)


def by_methods(guess: FirstGuess, structures: Structures) -> Expectation:
    """Each term is an error of the instrument or the laws, times its effect on each new time."""
    own, points = guess.own, structures.points
    times, is_measured = own.new_times(), np.isfinite(own.old_times)
    laws = Laws.of(own.shifted()[0].new_laws)
    slopes, pivots = laws.slopes.clip(*_SLOPES), laws.pivots[:, None]
    span, alike = _span(times) or 1.0, np.ones((len(times), 1))
    places, change = times[:, None] / span, np.hypot(_SAME_CHEMISTRY, guess.other_chemistry)
    of_ln_k, of_slope = change * _effect(own.with_new_heights, 0.2), _effect(own.with_slopes, 0.2)
    of_height = of_ln_k * (slopes / _USUAL_SLOPE) ** 0.3
    strangeness = np.where(guess.has_structure, (points.disagreements + 0.25) / 1.25, 1) ** 0.8
    # How far the structure alone would put a compound from where its old time puts it.
    has_both = guess.has_structure & is_measured
    pull = change * np.where(has_both, own.new.times(points.parameters) - times, 0)
    own_pull = pull - _running_median(pull, times, has_both)
    to_typical = (guess.typical.new_times() - times) * is_measured
    unforeseen = np.sqrt(max(guess.scatter**2 - USUAL_SCATTER**2, 0))
    terms = [
        *_of_instrument(guess, change),
        Term(0.16 * of_height, 0.45, alike),
        Term(0.037 * of_ln_k * slopes * laws.pivots, 0.55, alike),
        Term(0.11 * of_slope, 0.6, alike),
        Term(0.06 * of_slope, 0.7, pivots, "matern:0.3"),
        Term(0.056 * of_height, 0.8, pivots, "matern:0.25"),
        Term(0.023 * of_height, 0.9, places, "matern:0.1"),
        Term(0.004 * span * alike[:, 0], 1.4, places, "matern:0.5"),
        Term(0.28 * to_typical, 0.2, alike),
        Term(0.25 * pull, 0.7, alike),
        Term(0.29 * own_pull, 0.65, alike),
        Term(0.046 * of_height, 0.6, points.bearings, "matern:0.9"),
        Term(0.037 * of_height, 0.8, points.profiles),
        Term(0.17 * of_ln_k, 0.65, points.shared[:, :, 0]),
        Term(0.034 * of_slope, 0.7, points.profiles),
        Term(0.13 * of_height * strangeness, 0.6),
        Term(0.22 * own_pull, 0.75),
        Term(0.033 * of_slope, 0.55),
        Term(0.016 * own.new.hold_up_time * alike[:, 0], 0.8),
        Term(1.5 * unforeseen * of_ln_k / change * ~guess.has_structure, 0.2),
        Term(0.9 * np.where(is_measured, 0, guess.unmeasured_errors), 0.0),
    ]
    is_isocratic = own.new.is_isocratic | (of_ln_k / change > _NEARLY_ISOCRATIC * times)
    # Within one chemistry, neighbours' laws are about as good a guide as a compound's own.
    start = times + _BY_NEIGHBOURS * (1 - guess.other_chemistry) * to_typical
    return Expectation(start, is_isocratic, terms, 0.0, {0: 0.74, 3: 0.88})


def _of_instrument(guess: FirstGuess, change: float) -> list[Term]:
    """t0 and the dwell time: what both runs have wrong, and what the new one has wrong alone."""
    own, alike = guess.own, np.ones((len(guess.own.old_times), 1))
    old_t0 = _effect(lambda step: own._replace(old=own.old.scaled(step, 0)), 0.1)
    new_t0 = _effect(lambda step: own._replace(new=own.new.scaled(step, 0)), 0.1)
    old_dwell = _effect(lambda step: own._replace(old=own.old.scaled(0, step)), 0.7)
    new_dwell = _effect(lambda step: own._replace(new=own.new.scaled(0, step)), 0.7)
    for method, of_t0, of_dwell in zip(
        guess.stated, (old_t0, new_t0), (old_dwell, new_dwell), strict=True
    ):
        of_t0 *= _IF_STATED["t0"] if method.t0_min else 1
        of_dwell *= 1 if method.dwell_time is None else _IF_STATED["dwell"]
    # A column of another size has other errors of porosity, and is often on another instrument.
    sizes = {method.column.tube_ml for method in guess.stated}
    return [
        Term(0.05 * (old_t0 + new_t0), 0.5, alike),
        Term((0.12 if len(sizes) > 1 else 0.025 * change) * new_t0, 0.7, alike),
        Term(0.75 * (old_dwell + new_dwell), 0.45, alike),
        Term((0.6 if len(sizes) > 1 else 0.15 * change) * new_dwell, 1.1, alike),
    ]


def _effect(changed: Callable[[float], Passage], step: float) -> Floats:
    return (changed(step).new_times() - changed(-step).new_times()) / (2 * step)


def _running_median(values: Floats, times: Floats, is_known: Bools) -> Floats:
    from scipy.ndimage import gaussian_filter1d, median_filter

    rows, found = np.flatnonzero(is_known), np.zeros(len(values))
    if len(rows):
        rows, width = rows[np.argsort(times[rows], kind="stable")], int(2 * np.sqrt(len(rows))) | 1
        found[rows] = gaussian_filter1d(median_filter(values[rows], width), width / 4)
    return found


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
    # Between batches every term is tiny, and between laboratories none is.
    return Expectation(
        np.full(len(old), middle), np.zeros(len(old), bool), terms, 0.8, {3: 1.15, 6: 0.92}
    )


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
