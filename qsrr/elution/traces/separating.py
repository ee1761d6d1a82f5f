"""Tell a trace's peaks from its baseline, its negative peaks and the gradient's disturbances."""

from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.traces.baseline import fit_baseline, fit_trend
from qsrr.elution.traces.flanks import Outline, remeasured, summed, usual_widths
from qsrr.elution.traces.rises import Rise, find_rises
from qsrr.elution.traces.sampling import EvenTrace
from qsrr.elution.traces.shapes import flares_out, shaped_like_peaks
from qsrr.elution.traces.straightening import straightened

_LEAST_SIGNAL_TO_NOISE = 7.0
_TRENDS_IN_WIDTHS = (4.0, 1.0)
_EARLY = 0.15  # the share of the run in which the solvent front lies
_LATE = 0.6  # the share of the run after which the gradient may return to its start


class Parts(NamedTuple):
    baseline: Floats
    peaks: list[Outline]
    dips: list[Outline]
    disturbances: list[Outline]
    suspects: list[Outline]
    """Those of the peaks that may be disturbances too."""


def separate(trace: EvenTrace) -> tuple[Parts, bool]:
    """The parts, and whether they are those of the trace turned upside down."""
    ups, downs = find_rises(trace), find_rises(trace.turned)
    if _is_inverted(trace, ups, downs):
        return _parts(trace.turned, downs, ups), True
    return _parts(trace, ups, downs), False


def _is_inverted(trace: EvenTrace, ups: list[Rise], downs: list[Rise]) -> bool:
    """Swings at the solvent front or at the end of the gradient say little about polarity."""

    def bells(rises: list[Rise], side: EvenTrace) -> list[Rise]:
        return [
            one
            for one in shaped_like_peaks(rises, side)
            if one.is_bell and abs(one.tilt) < 1 and one.height > 15 * trace.noise.size
        ]

    def telling(rises: list[Rise], end: float) -> list[float]:
        inner = [one for one in rises if _EARLY < one.apex / len(trace.signal) < end]
        return [one.height for one in (rises if len(rises) > 2 else inner)]

    peaks, depths = bells(ups, trace), telling(bells(downs, trace.turned), 0.8)
    are_few = len(telling(peaks, 1)) < len(depths) / 2
    return are_few and sum(one.height for one in peaks) < sum(depths) / 3


def _parts(trace: EvenTrace, ups: list[Rise], downs: list[Rise]) -> Parts:
    falls = _dips(trace, ups, downs)
    if falls:  # the rim of a dip looks like a peak, and distorts a true one
        ups = find_rises(_filled(trace, falls))
    dips = [Outline.of_rise(one) for one in falls]
    rises = _with_saturated(shaped_like_peaks(ups, trace), ups, trace)
    baseline, peaks = _settled(trace, [Outline.of_rise(one) for one in rises], dips, 3)
    for stiffness in _TRENDS_IN_WIDTHS:
        hidden_peaks, hidden_dips = _hidden(trace, baseline, peaks, dips, stiffness)
        if hidden_peaks or hidden_dips:
            dips += hidden_dips
            baseline, peaks = _settled(trace, sorted(peaks + hidden_peaks), dips, 2)
    disturbances = [one for one in peaks[-2:] if _is_return(one, peaks, trace, baseline)]
    peaks = [one for one in peaks if one not in disturbances]
    baseline = straightened(trace, fit_baseline(trace, peaks, dips), peaks, dips)
    peaks = remeasured(peaks, trace.with_signal(trace.signal - baseline), is_final=True)
    least = _LEAST_SIGNAL_TO_NOISE * trace.noise.size
    peaks = [one for one in peaks if one.height >= least]
    suspects = [one for one in peaks[-1:] if _is_on_late_swing(one, trace, baseline)]
    return Parts(baseline, peaks, dips, disturbances, suspects)


def _settled(
    trace: EvenTrace, peaks: list[Outline], dips: list[Outline], rounds: int
) -> tuple[Floats, list[Outline]]:
    """The baseline needs the peaks' outlines, and they need the baseline."""
    for _ in range(rounds):
        baseline = fit_baseline(trace, peaks, dips)
        peaks = remeasured(peaks, trace.with_signal(trace.signal - baseline))
    return baseline, peaks


def _with_saturated(rises: list[Rise], every: list[Rise], trace: EvenTrace) -> list[Rise]:
    """A flat top at the trace's highest level is a peak, unless it is as broad as a wash."""
    for first, last in trace.flat_tops():
        for rise in every:
            if rise.ends[0] <= first and last <= rise.ends[1] and abs(rise.tilt) < 0.25:
                is_early = rise.apex < _LATE * len(trace.signal)
                is_slim = rise.breadth < (0.4 if is_early else 0.12)
                rises = sorted({*rises, rise}) if is_slim else rises
    return rises


def _dips(trace: EvenTrace, ups: list[Rise], downs: list[Rise]) -> list[Rise]:
    """Negative peaks. Unlike a valley between peaks, one has baseline on at least one side."""
    peaks = [Outline.of_rise(one) for one in shaped_like_peaks(ups, trace) if one.is_bell]
    covered = summed(peaks, trace)[0]
    return [
        one
        for one in shaped_like_peaks(downs, trace.turned)
        if one.is_bell
        and abs(one.tilt) < 1
        and one.width < len(covered) / 15
        and covered[list(one.ends)].min() < 0.02 * one.height
    ]


def _filled(trace: EvenTrace, dips: list[Rise]) -> EvenTrace:
    signal = trace.signal.copy()
    for dip in dips:
        first, last = dip.ends
        near = signal[first : last + 1]
        if abs(dip.tilt) < 0.15:
            near[:] = np.linspace(near[0], near[-1], len(near))
        else:  # the higher end may lie on a peak
            near[:] = near.clip(min(near[0], near[-1]))
    return trace.with_signal(signal)


def _hidden(
    trace: EvenTrace, baseline: Floats, peaks: list[Outline], dips: list[Outline], stiffness: float
) -> tuple[list[Outline], list[Outline]]:
    """Peaks and dips that show only once the other peaks and a steep drift are taken away."""
    covered = summed(peaks + dips, trace).sum(axis=0)
    rest = np.where(covered > trace.noise.size, baseline, trace.signal)
    usual = usual_widths(peaks, len(rest))
    level = rest - fit_trend(trace.with_signal(rest), usual, stiffness)
    known = np.reshape([(one.apex, one.width) for one in peaks + dips], (-1, 2)).T

    def bells(sign: int) -> list[Rise]:
        turned = trace.with_signal(sign * rest)
        return [
            rise
            for rise in find_rises(trace.with_signal(sign * level))
            if rise.is_rounded
            and usual[rise.apex] / 4 < rise.width < 4 * usual[rise.apex]
            and not (np.abs(known[0] - rise.apex) < known[1]).any()
            and (sign < 0 or covered[rise.apex] < rise.height / 2)
            and flares_out(rise, turned)
        ]

    def is_echo(rise: Rise, others: list[Rise]) -> bool:
        """A stiff trend overshoots on either side of what it cannot follow."""
        return any(
            abs(one.apex - rise.apex) < 2 * (one.width + rise.width) and one.height > rise.height
            for one in others
        )

    def is_valley(dip: Rise) -> bool:
        offsets = (known[0] - dip.apex) / (known[1] + dip.width)
        return len(set(np.sign(offsets[np.abs(offsets) < 1.5]))) > 1

    ups, downs = bells(1), [one for one in bells(-1) if not is_valley(one)]
    return (
        [Outline.of_rise(one) for one in ups if one.is_bell and not is_echo(one, downs)],
        [Outline.of_rise(one) for one in downs if not is_echo(one, ups)],
    )


def _is_return(peak: Outline, peaks: list[Outline], trace: EvenTrace, baseline: Floats) -> bool:
    """A late swing that is broader than the peaks before it."""
    earlier = [one.width for one in peaks if one.apex < peak.apex][-5:]
    is_broad = bool(earlier and peak.width > 2 * np.median(earlier))
    return is_broad and _is_on_late_swing(peak, trace, baseline)


def _is_on_late_swing(peak: Outline, trace: EvenTrace, baseline: Floats) -> bool:
    """Whether there is a dip beside it or a step beneath it, as when a gradient returns."""
    if peak.apex < _LATE * len(baseline):
        return False
    places = (peak.apex + peak.width * np.array([-12, -4, 4, 12])).astype(int)
    places = places.clip(0, len(baseline) - 1)
    levels, spans = baseline[places], np.diff(places).clip(1)
    slopes = np.diff(levels) / spans
    # A step is steeper than the drift on both sides, which a bend is not.
    excess = (slopes[1] - slopes[[0, 2]]) * spans[1]
    step = np.abs(excess).min() * (excess.prod() > 0 and spans.min() > peak.width)
    # The dip may reach beyond one of the nearer places.
    rim = max(levels[1:3].min(), min(levels[0], levels[1:3].max(), levels[3]))
    depth = rim - trace.smoothed(peak.width)[places[1] : places[2] + 1].min()
    return bool(max(step, depth) > max(peak.height / 3, 6 * trace.noise.size))
