"""Straight lines in place of the baseline's spline, where that has followed what is no drift."""

from itertools import pairwise

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.traces.flanks import Outline, fused_groups, usual_widths
from qsrr.elution.traces.rises import Rise, above_tangent, find_rises
from qsrr.elution.traces.sampling import EvenTrace
from qsrr.elution.traces.shapes import flares_out


def straightened(
    trace: EvenTrace, baseline: Floats, peaks: list[Outline], dips: list[Outline]
) -> Floats:
    if not peaks:
        return baseline
    baseline = baseline.copy()
    for group in fused_groups(peaks):
        if pedestal := _pedestal(trace, baseline, group):
            first, last = pedestal.ends
            baseline[first:last] = np.linspace(baseline[first], baseline[last], last - first, False)
    return _without_troughs(trace, _under_valleys(trace, baseline, peaks, dips), peaks)


def _pedestal(trace: EvenTrace, baseline: Floats, group: list[Outline]) -> Rise | None:
    """The bulge that shoulders or very long tails leave in the spline beneath fused peaks."""
    start, end, width = group[0].apex, group[-1].apex, max(one.width for one in group)
    first, last = max(int(start - 10 * width), 0), min(int(end + 10 * width), len(baseline) - 1)
    middle, area = (start + end) // 2, sum(one.height * one.width for one in group)
    bulge = above_tangent(trace, baseline, first, middle, last) if first < middle < last else None
    if bulge is None or not 0.04 * area < bulge.height * bulge.width < 0.7 * area:
        return None
    overhang = (bulge.width - (end - start)) / width
    is_beneath = start - 1.5 * width < bulge.apex < end + 1.5 * width
    is_covered = overhang < 2 or end - start > bulge.width / 2
    is_centred = abs(bulge.apex - middle) < width / 4 and overhang < 7
    is_lone_hump = (
        overhang < 10 and abs(bulge.tilt) < 0.15 and (is_centred or max(bulge.feet) > 1.8)
    )
    return bulge if is_beneath and (is_covered or is_lone_hump) else None


def _without_troughs(trace: EvenTrace, baseline: Floats, peaks: list[Outline]) -> Floats:
    """The spline sinks into a dip that lies too close to a peak to be seen as one."""
    turned, usual = trace.with_signal(-baseline), usual_widths(peaks, len(baseline))
    least = 0.02 * max(one.height for one in peaks)
    for one in find_rises(turned):
        reach = int(15 * usual[one.apex])
        level = np.median(baseline[max(one.apex - reach, 0) : one.apex + reach])
        is_deep = level - baseline[one.apex] > max(least, one.height / 2)
        if is_deep and one.width < 4 * usual[one.apex] and flares_out(one, turned):
            first, last = one.ends
            start, end = np.minimum(baseline[[first, last]], level)
            baseline[first : last + 1] = np.linspace(start, end, last - first + 1)
    return baseline


def _under_valleys(
    trace: EvenTrace, baseline: Floats, peaks: list[Outline], dips: list[Outline]
) -> Floats:
    """Under a long row of close peaks, the drift may sag below the line that bridges them."""
    net, noise = trace.signal - baseline, trace.noise.size
    sags = {one.apex: 0.0 for one in peaks[:1] + peaks[-1:]}
    for one, other in pairwise(peaks):
        is_close = other.apex - one.apex < 1.5 * (one.width + other.width)
        if is_close and not any(one.apex < dip.apex < other.apex for dip in dips):
            low = one.apex + int(net[one.apex : other.apex].argmin())
            sags[low] = net[low] if net[low] < -6 * noise else 0.0
        else:
            sags |= {one.apex: 0.0, other.apex: 0.0}
    places = sorted(sags)
    return baseline + np.interp(np.arange(len(net)), places, [sags[one] for one in places])
