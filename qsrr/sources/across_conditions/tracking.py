"""Follow unnamed peaks from run to run, by their areas and by what the laws allow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment

from qsrr.arrays import Floats, Ints
from qsrr.feedback import progress
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.across_conditions.belief import NOTHING, Shapes
from qsrr.sources.across_conditions.narrowing import expected_by, narrow
from qsrr.sources.across_conditions.prior import VOLATILE, LawPrior

NO_PEAK = -1
# Costs are negative logarithms of densities in ln t and ln area.
_LOST, _UNEXPLAINED, _FUSED, _DOUBTFUL = 6.0, 3.0, 1.0, 3.0
_AREA, _AREA_IN_OTHER_ELUENT = 0.06, 0.15
_LENGTHS = np.array([1.5, 1.0, 1.0, 4.0])
_LEAST_SPREAD = 0.01


@dataclass(frozen=True)
class Tracks:
    """`peaks[c, r]` is the row of compound c's peak in run r. `rivals` has the peak that is nearly
    as likely, the compound's own where its absence is, and `NO_PEAK` where there is no doubt."""

    peaks: Ints
    rivals: Ints


def track(
    prior: LawPrior,
    runs: MeasuredRuns,
    areas: Floats,
    known: Ints | None = None,
    settled: Sequence[int] = (),
) -> Tracks:
    """Runs are numbered from 0. Start from the one with most peaks, and take the nearest next.

    `known` has matches that stand, laid out as `Tracks.peaks`; its compounds come first in the
    result. The runs that are `settled` get no further matches.
    """
    rows_of = [np.flatnonzero(runs.of_row == run) for run in range(runs.of_row.max() + 1)]
    totals = np.array([np.nansum(areas[rows]) or np.nan for rows in rows_of])
    shares = areas / totals[runs.of_row]  # injected amounts and flows differ
    places = np.array([runs.inputs[rows[0], :VOLATILE] for rows in rows_of]) / _LENGTHS
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    known = np.full((0, len(rows_of)), NO_PEAK) if known is None else known
    first = int(np.argmax([len(rows) for rows in rows_of]))
    order = _nearest_first(distances, list(settled) or [first])[len(settled) :]
    peaks, rivals = known.copy(), np.full_like(known, NO_PEAK)
    # The second pass judges each run by all the others.
    again = order[1:] + order[:1] if len(rows_of) > 2 and len(order) > 1 else []
    for run in progress(order + again, "Tracking peaks", unit="runs"):
        peaks[:, run], rivals[:, run] = NO_PEAK, NO_PEAK
        peaks[: len(known), run] = known[:, run]
        has_peaks = (peaks != NO_PEAK).any(axis=1)
        peaks, rivals = peaks[has_peaks], rivals[has_peaks]
        free, rows = peaks[:, run] == NO_PEAK, np.setdiff1d(rows_of[run], peaks[:, run])
        if free.any() and len(rows):
            nearest = np.where(peaks[free] != NO_PEAK, distances[run], np.inf).min(axis=1)
            matching = _Matching(
                *_expected_times(prior, runs, peaks[free], rows[0]),
                _expected_shares(peaks, shares)[free],
                np.hypot(_AREA, _AREA_IN_OTHER_ELUENT * np.minimum(nearest, 1)),
                np.log(runs.times[rows]),
                shares[rows],
            )
            found = (np.append(rows, NO_PEAK)[one] for one in matching.solve())
            peaks[free, run], rivals[free, run] = found
        left = np.setdiff1d(rows, peaks[:, run])
        new = np.full((len(left), len(rows_of)), NO_PEAK)
        rivals = np.vstack([rivals, new])
        new[:, run] = left[np.argsort(runs.times[left])]
        peaks = np.vstack([peaks, new])
    return Tracks(peaks, rivals)


def _nearest_first(distances: Floats, first: list[int]) -> list[int]:
    order = list(first)
    while len(order) < len(distances):
        nearest = distances[order].min(axis=0) + np.isin(range(len(distances)), order) * 1e9
        order.append(int(nearest.argmin()))
    return order


def _expected_shares(peaks: Ints, shares: Floats) -> Floats:
    """From the runs in which a compound has its peak to itself, if there are any."""
    holders = np.bincount(peaks[peaks != NO_PEAK], minlength=len(shares))
    found = []
    for own in (row[row != NO_PEAK] for row in peaks):
        own = own[np.isfinite(shares[own])]  # a time that was typed has no area
        alone = own[holders[own] == holders[own].min(initial=len(peaks))]
        found.append(np.median(shares[alone] / holders[alone]) if len(own) else np.nan)
    return np.array(found)


def _expected_times(
    prior: LawPrior, runs: MeasuredRuns, peaks: Ints, row: int
) -> tuple[Floats, Floats]:
    """Each compound's ln t in the run of `row`, and its standard deviation."""
    compounds = np.nonzero(peaks != NO_PEAK)[0]
    known = replace(runs.take(peaks[peaks != NO_PEAK]), owners=compounds)
    found = narrow(prior, known, [NOTHING] * len(peaks), float(prior.scatter[0]))
    shapes = [one.belief.under(runs.inputs[[row]]) for one in found]
    means, covariances = (
        np.vstack([getattr(one, key) for one in shapes])[None] for key in ("centre", "covariance")
    )
    run = runs.take(np.full(len(peaks), row))
    none = 0 * covariances[0]
    ln_times, spreads = expected_by(
        run, Shapes(np.ones(1), means, covariances, none, none), float(prior.scatter[0])
    )
    return ln_times, np.hypot(spreads, _LEAST_SPREAD)


def _student(misses: Floats, spreads: Floats) -> Floats:
    return 2.5 * np.log1p((misses / spreads) ** 2 / 4) + np.log(spreads / 0.375)


@dataclass(frozen=True)
class _Matching:
    """Compounds' expected ln t and shares of the area, with their spreads; and a run's peaks."""

    ln_times: Floats
    time_spreads: Floats
    shares: Floats
    share_spreads: Floats
    peak_ln_times: Floats
    peak_shares: Floats

    def _of_times(self, shift: float) -> Floats:
        misses = self.peak_ln_times - (self.ln_times + shift * self.time_spreads)[:, None]
        return np.pad(
            _student(misses, self.time_spreads[:, None]), ((0, 0), (0, 1)), constant_values=_LOST
        )

    def _cost(self, chosen: Ints, of_times: Floats) -> float:
        """Compounds in one peak add their areas."""
        size, is_seen = len(self.peak_shares), chosen != NO_PEAK
        holders = np.bincount(chosen[is_seen], minlength=size)
        shares, spreads = (
            np.bincount(chosen[is_seen], one[is_seen], size)[holders > 0]
            for one in (self.shares, self.share_spreads)
        )
        of_areas = _student(
            np.log(self.peak_shares[holders > 0] / shares), spreads / holders[holders > 0]
        )
        counts = _UNEXPLAINED * (holders == 0).sum() + _FUSED * np.maximum(holders - 1, 0).sum()
        return float(of_times[np.arange(len(chosen)), chosen].sum() + np.nansum(of_areas) + counts)

    def solve(self) -> tuple[Ints, Ints]:
        """One to one at first, with the shift that all share; then by moves and swaps."""
        count, shift = len(self.shares), 0.0
        of_areas = np.nan_to_num(
            _student(np.log(self.peak_shares / self.shares[:, None]), self.share_spreads[:, None])
        )
        for _ in range(3):
            of_times = self._of_times(shift)
            costs = np.hstack(
                [of_times[:, :-1] + of_areas - _UNEXPLAINED, np.full((count, count), _LOST)]
            )
            chosen = linear_sum_assignment(costs)[1]
            chosen[chosen >= len(self.peak_shares)] = NO_PEAK
            misses = (self.peak_ln_times[chosen] - self.ln_times) / self.time_spreads
            shift = float(np.median([0.0, *misses[chosen != NO_PEAK]]))
        while True:
            others = self._neighbours(chosen, of_times)
            gains = self._cost(chosen, of_times) - np.array(
                [self._cost(one, of_times) for one in others]
            )
            if gains.max() <= 1e-9:
                break
            chosen = others[gains.argmax()]
        rivals = np.full(count, NO_PEAK)
        for close in np.argsort(gains)[np.sort(gains) > -_DOUBTFUL]:
            other = others[close]
            rivals = np.where(other != chosen, np.where(other == NO_PEAK, chosen, other), rivals)
        return chosen, rivals

    def _neighbours(self, chosen: Ints, of_times: Floats) -> Ints:
        likely = np.argsort(of_times[:, :-1], axis=1)[:, :12]
        moves = [
            ((c,), (peak,))
            for c, own in enumerate(likely)
            for peak in (*own, NO_PEAK)
            if peak != chosen[c]
        ]
        swaps = [
            ((a, b), (chosen[b], chosen[a]))
            for a, b in combinations(range(len(chosen)), 2)
            if chosen[a] != chosen[b] and (chosen[b] in likely[a] or chosen[a] in likely[b])
        ]
        found = np.tile(chosen, (len(moves) + len(swaps), 1))
        for row, (compounds, peaks) in zip(found, [*moves, *swaps], strict=True):
            row[list(compounds)] = peaks
        return found
