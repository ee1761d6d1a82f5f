"""The unit of time in an instrument's export."""

import instrument_files as files
import numpy as np
import pytest
from instrument_files import lines
from reading_instruments import CLOCK, HERE, SIGNAL, TIMES, peaks_in, refusal, saved, times_in


@pytest.mark.parametrize(
    ("unit", "per_minute"),
    [("time in minutes", 1), ("Time-Sec", 60), ("", 60), ("MS", 60_000), ("Hours", 1 / 60)],
)
def test_andi_follows_its_unit(unit, per_minute):
    path = files.andi(HERE, "run", TIMES, unit, per_minute)
    assert times_in(path) == times_in(path, retention_kind="rt_s") == TIMES


def test_an_unknown_unit_stops():
    assert "'scans'" in refusal(files.andi(HERE, "run", TIMES, "scans"))
    for header in ("Time (days),Value", "Time (days),Signal"):
        assert "'days'" in refusal(saved(f"{header}\n" + files.two_columns(TIMES)))


@pytest.mark.parametrize(
    ("header", "per_minute"),
    [("Time (ms)", 60_000), ("time_ms", 60_000), ("Time [h]", 1 / 60), ("RT / hours", 1 / 60)],
)
def test_times_in_milliseconds_or_hours(header, per_minute):
    for signal in ("Signal", "Value"):
        body = lines("{:.9g},{:.3f}", per_minute * CLOCK, SIGNAL)
        assert times_in(saved(f"{header},{signal}\n{body}")) == TIMES
    rows = lines("{:.9g},{:.9g},5", per_minute * np.array(TIMES), [0.1 * per_minute] * 2)
    for width in ("Base width", "Base width (ms)" if per_minute > 1 else "Base width (h)"):
        peaks = peaks_in(saved(f"{header},{width},Area\n{rows}"))
        assert peaks[["rt_min", "width_min"]].to_numpy().tolist() == [[1.2, 0.1], [2.6, 0.1]]
