"""Which of very many peaks stand for the rest."""

import zlib

import numpy as np

from qsrr.arrays import Ints
from qsrr.runs.record import MeasuredRuns

MOST_TEACHERS = 800
_PEAKS_FOR_INSTRUMENT, _FEWEST_COMPOUNDS = 240, 12


def draws_of(texts: list[str]) -> Ints:
    """Numbers that stand in for a random order, and do not depend on that of the rows."""
    return np.array([zlib.crc32(text.encode()) for text in texts])


def _rank_in_run(runs: MeasuredRuns, draws: Ints) -> Ints:
    order, ranks = np.lexsort((draws, runs.of_row)), np.empty(len(runs), int)
    ranks[order] = np.arange(len(runs)) - np.searchsorted(runs.of_row[order], runs.of_row[order])
    return ranks


def teachers_of(runs: MeasuredRuns) -> Ints:
    """As many from each run, so that a few standards are not lost beside a library."""
    if len(runs) <= MOST_TEACHERS:
        return np.arange(len(runs))
    draws = draws_of(
        [f"{time} {one}" for time, one in zip(runs.times, runs.structures, strict=True)]
    )
    return np.sort(np.lexsort((draws, _rank_in_run(runs, draws)))[:MOST_TEACHERS])


def peaks_for_instrument(runs: MeasuredRuns, owners: Ints) -> Ints:
    """Whole compounds; first those that were run under most programs, which say the most."""
    counts = np.bincount(owners)[owners]
    order = np.lexsort((owners, draws_of(runs.structures), -counts))
    ends = np.flatnonzero(np.diff(owners[order], append=-1)) + 1
    size = max(_PEAKS_FOR_INSTRUMENT, min(ends[:_FEWEST_COMPOUNDS][-1], MOST_TEACHERS))
    return np.flatnonzero(np.isin(owners, owners[order[:size]]))
