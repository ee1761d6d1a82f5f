"""Peaks, widths and valleys of a detector trace, over a baseline that may drift."""

from qsrr.elution.traces.measuring import TracePeaks, measure_trace

__all__ = ["TracePeaks", "measure_trace"]
