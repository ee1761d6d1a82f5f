"""The peak finder, on traces whose peaks are known from how they were made."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage
from simulated_traces import CHOICES, compare, simulate

import qsrr
from qsrr.elution.traces import measure_trace

CLOCK = np.arange(0, 20, 0.005)
ROOT_TWO_PI = np.sqrt(2 * np.pi)


def bells(times, heights, sigma=0.04):
    return np.exp(-(((CLOCK[:, None] - times) / sigma) ** 2) / 2) @ np.asarray(heights, float)


def noise(size=0.02):
    return np.random.default_rng(0).normal(0, size, len(CLOCK))


def ramp(times, levels):
    return ndimage.gaussian_filter1d(np.interp(CLOCK, times, levels), 15)


def peaks_of(signal, **settings):
    trace = pd.DataFrame({"time_min": CLOCK, "signal": signal})
    return qsrr.peaks(trace[::3], **settings).table


@pytest.mark.parametrize(("seed", "count"), list(enumerate([3, 3, 5, 8, 12, 20, 30, 50, 100, 200])))
def test_every_resolved_peak_is_found_with_its_area_and_none_is_invented(seed, count):
    tailing, uneven = CHOICES["shape"][1:], CHOICES["sampling"][1:]
    truth = simulate(
        seed,
        count,
        gap=(2, 6),
        drift=(0.002, 0.02),
        shape=tailing[seed % 2],
        sampling=uneven[seed % 3],
        drifting=CHOICES["drifting"][1 + seed // 2 % 3],
    )
    assert truth.heights.max() == 1000 * truth.heights.min()
    found = measure_trace(truth.times, truth.signal, 0.0005)
    missed, invented, errors = compare(truth, found.times, found.areas, 0.0005)
    assert (missed, invented, len(errors)) == (0, 0, count)
    assert np.abs(errors).max() < 0.05


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(CHOICES["noise"])))
def test_a_blank_has_no_peak(seed, kind):
    drifting = CHOICES["drifting"][seed]
    blank = simulate(seed, 0, signal_to_noise=(1, 300), noise=kind, drifting=drifting)
    assert len(measure_trace(blank.times, blank.signal).times) == 0


@pytest.mark.parametrize(("sigmas_apart", "tolerance"), [(9, 0.01), (6, 0.02), (4.5, 0.04)])
def test_a_trace_with_no_quiet_stretch(sigmas_apart, tolerance):
    times = np.arange(0.8, 19.3, 0.06 * sigmas_apart)
    heights = 50 + 5 * (np.arange(len(times)) % 7)
    found = measure_trace(CLOCK, bells(times, heights, 0.06) + 0.3 * CLOCK + noise(0.05))
    assert found.times == pytest.approx(times, abs=0.005)
    assert found.areas == pytest.approx(heights * 0.06 * ROOT_TWO_PI, rel=tolerance)


@pytest.mark.parametrize(
    "drift", [0.4 * CLOCK, -1.5 * CLOCK, 0.02 * CLOCK**2, 2 * np.sin(CLOCK / 3)], ids=range(4)
)
def test_broad_peaks_on_a_drift(drift):
    found = measure_trace(CLOCK, bells([7, 11, 15.5], [8, 5, 6], 0.35) + drift + noise(0.05))
    assert found.areas == pytest.approx(np.multiply([8, 5, 6], 0.35 * ROOT_TWO_PI), rel=0.03)
    assert not (found.under_threshold or found.disturbances or found.dips)


def test_a_small_peak_on_a_slope_too_steep_to_leave_it_a_top():
    signal = bells([5, 12], [50, 1], 0.1) + 10 * CLOCK + noise(0.002)
    assert (np.diff(signal[CLOCK > 6]) > 0).all()
    assert measure_trace(CLOCK, signal).heights == pytest.approx([50, 1], rel=0.03)


@pytest.mark.parametrize("sigmas_apart", [2.2, 3, 4])
def test_fused_peaks_are_split_at_their_valley(sigmas_apart):
    signal = bells([8, 8 + 0.08 * sigmas_apart], [100, 100], 0.08) + 0.3 * CLOCK + noise()
    assert measure_trace(CLOCK, signal).areas == pytest.approx([8 * ROOT_TWO_PI] * 2, rel=0.03)


def test_an_overloaded_peak_and_a_peak_with_shoulders_keep_their_areas():
    triangle = ndimage.gaussian_filter1d(np.interp(CLOCK, [8, 8.05, 9], [0, 100, 0]), 4)
    found = measure_trace(CLOCK, triangle + bells([4], [10]) + noise())
    assert found.areas[1] == pytest.approx(50, rel=0.05)
    found = measure_trace(CLOCK, bells([10], [100], 0.2) + bells([10], [8], 0.8) + noise())
    assert found.areas == pytest.approx([(20 + 6.4) * ROOT_TWO_PI], rel=0.05)


def test_the_noise_of_counted_ions_splits_no_peak():
    counts = np.random.default_rng(0).poisson(2 + bells([5, 9], [3000, 300]))
    found = measure_trace(CLOCK, counts.astype(float))
    assert found.areas == pytest.approx(np.multiply([3000, 300], 0.04 * ROOT_TWO_PI), rel=0.05)


def test_peaks_under_the_threshold_are_counted_and_the_advice_lists_them(caplog):
    signal = bells([6, 8, 10, 11, 13], [1, 0.8, 1000, 1.5, 1.2]) + noise(0.01)
    assert len(peaks_of(signal)) == 1
    assert "4 peaks lie under the threshold of 1 %" in caplog.text
    advice = float(re.search(r"--prominence to ([\d.]+\d)", caplog.text)[1])
    table = peaks_of(signal, prominence=advice)
    assert table["height"].tolist() == pytest.approx([1, 0.8, 1000, 1.5, 1.2], rel=0.03)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("swing", [[0, 0], [4, -3], [-4, 3], [3, 0]])
def test_the_return_to_the_starting_eluent_is_no_peak(sign, swing):
    baseline = sign * ramp([1, 14, 16, 16.3], [0, 3, 3, 0]) + bells([16.2, 16.6], swing, 0.15)
    found = measure_trace(CLOCK, bells([3, 6, 9], [20, 10, 15], 0.03) + baseline + noise())
    assert found.times == pytest.approx([3, 6, 9], abs=0.005)


def test_a_return_that_falls_into_a_long_dip_is_no_peak():
    baseline = ramp([2, 8, 13, 16], [0, -1.5, -1.5, -1]) + bells([16.2], [2], 0.07)
    baseline -= bells([16.65], [2.5], 0.25)
    found = measure_trace(CLOCK, bells([3, 6, 9], [20, 1, 1], 0.025) + baseline + noise(0.002))
    assert found.times == pytest.approx([3, 6, 9], abs=0.005)


def test_a_narrow_swing_at_the_return_is_flagged_and_a_late_broad_peak_is_not(caplog):
    signal = bells([3, 6, 9], [20, 10, 15], 0.03) + noise()
    assert len(peaks_of(signal + bells([17], [5], 0.12))) == 4
    assert "return" not in caplog.text
    peaks_of(signal + ramp([1, 14, 16, 16.3], [0, -3, -3, 0]) + bells([16.2, 16.4], [4, -3]))
    assert re.search(r"16\.2\d min.*return to the starting eluent", caplog.text)


def test_inverted_polarity_is_named_and_measured(caplog):
    table = peaks_of(-bells([3, 5, 5.4, 14], [100, 50, 80, 60]) - 0.3 * CLOCK + noise())
    assert table["height"].tolist() == pytest.approx([100, 50, 80, 60], rel=0.01)
    assert "polarity is inverted" in caplog.text and "saturated" not in caplog.text
    with pytest.raises(qsrr.QsrrError, match=r"negative peak at 2\.00 min"):
        peaks_of(-bells([2], [50]) + noise())


def test_a_deep_water_dip_is_neither_polarity_nor_saturation(caplog):
    table = peaks_of(bells([3.5, 8, 12], [-500, 5, 3]) + noise())
    assert table["height"].tolist() == pytest.approx([5, 3], rel=0.02)
    assert "peak at 3.50 min points the opposite way" in caplog.text
    assert "polarity" not in caplog.text and "saturated" not in caplog.text


def test_a_trace_of_100_000_points():
    clock, times = np.linspace(0, 60, 100_000), np.linspace(3, 57, 10)
    signal = np.exp(-(((clock[:, None] - times) / 0.05) ** 2) / 2).sum(axis=1) + 0.02 * clock
    found = measure_trace(clock, signal + np.random.default_rng(0).normal(0, 0.02, len(clock)))
    assert found.areas == pytest.approx([0.05 * ROOT_TWO_PI] * 10, rel=0.02)


@pytest.mark.parametrize("signal", [0 * CLOCK, 2 * CLOCK, 1.0 * (CLOCK > 10)], ids=range(3))
def test_lines_and_steps_with_no_noise_have_no_peak(signal):
    assert len(measure_trace(CLOCK, signal).times) == 0
