"""Ion currents in which kinds of scan take turns, such as SIM and full scan, or two polarities."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.elution.traces import measure_trace
from qsrr.tables.instruments.channels import FEWEST_POINTS, Channel

_MOST_KINDS = 4
_CLEARLY_NEARER = 0.2
_LEAST_COUNTS = 3
_SMALLEST_PEAK = 0.01


def split_alternating(channel: Channel) -> list[Channel]:
    """A channel for each kind of scan, the strongest first. Any other channel stays whole."""
    if not channel.is_trace or channel.position:
        return [channel]
    frame = channel.frame.dropna()
    kinds = _kinds_of_points(frame["signal"].to_numpy())
    if kinds is None:
        return [channel]
    parts = [part for _, part in frame.groupby(kinds)]
    parts.sort(key=lambda part: -part["signal"].median())
    # SIM is the clearer, but misses the compounds whose ions it does not follow.
    fullest = 1 + int(np.argmax([_count_of_peaks(part) for part in parts]))
    remark = (
        f"the points of {len(parts)} kinds of scan alternate, as those of SIM and full scan do."
        f" Each kind is a channel of its own. Scan type {fullest} is the default, as no other shows"
        " more peaks."
    )
    return [
        replace(
            channel,
            name=f"{channel.name}, scan type {number}",
            frame=part.reset_index(drop=True),
            is_secondary=channel.is_secondary or number != fullest,
            remarks=(*channel.remarks, remark),
        )
        for number, part in enumerate(parts, 1)
    ]


def _count_of_peaks(trace: pd.DataFrame) -> int:
    times, signal = trace.sort_values("time_min")[["time_min", "signal"]].to_numpy().T
    if len(times) < FEWEST_POINTS or times[0] == times[-1]:
        return 0
    return len(measure_trace(times, signal, _SMALLEST_PEAK).times)


def _kinds_of_points(signal: Floats) -> Ints | None:
    """With n kinds, a point is far nearer to the nth before it than to its neighbour."""
    steps = np.abs(np.diff(signal))
    if len(signal) < 2 * FEWEST_POINTS or not steps.any():
        return None
    gap = float(np.quantile(steps, 0.6))
    if signal.min() < 0 or gap < max(_LEAST_COUNTS, 0.1 * float(np.median(signal))):
        return None  # a ripple on a detector's baseline, or a last digit that flickers
    for count in range(2, _MOST_KINDS + 1):
        if np.quantile(np.abs(signal[count:] - signal[:-count]), 0.6) < _CLEARLY_NEARER * gap:
            places = np.arange(len(signal))
            return (places + (_missed_scans(signal, gap) if count == 2 else 0)) % count
    return None


def _missed_scans(signal: Floats, gap: float) -> Ints:
    """How many there were before each point. One shows as a, b, b, a in place of a, b, a, b."""
    first, second, third, fourth = (signal[start : len(signal) - 3 + start] for start in range(4))
    apart = np.minimum(np.abs(first - second), np.abs(third - fourth))
    alike = np.maximum(np.abs(second - third), np.abs(first - fourth))
    is_missed = (apart > gap / 2) & (alike < _CLEARLY_NEARER * apart)
    return np.cumsum(np.r_[False, False, is_missed, False])
