"""The peak finder on simulated traces, whose peaks and areas are known."""

import sys
from pathlib import Path

import numpy as np
from common import arguments, in_parallel, show

from qsrr.elution.traces import measure_trace

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from simulated_traces import compare, simulate  # noqa: E402

FIRST_SEED, THRESHOLD = 10_000, 0.0005  # no setting was chosen on these seeds
CASES = {
    "drift up to 2 %": {"drift": (0.002, 0.02)},
    "drift of 2 to 10 %": {"drift": (0.02, 0.1)},
    "weak peaks": {"drift": (0.002, 0.02), "signal_to_noise": (12, 30)},
    "blanks": {"count": 0, "signal_to_noise": (1, 300)},
}


def outcome(seed: int, case: str) -> tuple[int, int, int, int]:
    """The numbers of peaks, of missed ones, of invented ones, and of areas over 5 % off."""
    truth = simulate(seed, **CASES[case])
    found = measure_trace(truth.times, truth.signal, THRESHOLD)
    missed, invented, errors = compare(truth, found.times, found.areas, THRESHOLD)
    return len(truth.apexes), missed, invented, int((np.abs(errors) > 0.05).sum())


if __name__ == "__main__":
    traces, rows = arguments(__doc__, traces={"type": int, "default": 200}).traces, []
    for number, case in enumerate(CASES):
        seeds = FIRST_SEED + number * traces + np.arange(traces)
        counts = np.array(in_parallel(outcome, [(int(seed), case) for seed in seeds]))
        totals = zip(("peaks", "missed", "invented", "areas off"), counts.sum(axis=0), strict=True)
        flawless = int((counts[:, 1:].sum(axis=1) == 0).sum())
        rows.append({"case": case, "traces": traces, **dict(totals), "flawless traces": flawless})
    show("Simulated traces", rows)
