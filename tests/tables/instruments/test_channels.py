"""Exports with several wavelengths or other signals."""

import instrument_files as files
import numpy as np
import pandas as pd
import pytest
from instrument_files import WRITERS, lines, trace
from reading_instruments import (
    CLOCK,
    HERE,
    OTHER_SIGNAL,
    OTHERS,
    SIGNAL,
    TIMES,
    names_in,
    peaks_in,
    refusal,
    saved,
    times_in,
)

from qsrr.tables.instruments.reading import read_chromatogram


@pytest.mark.parametrize("kind", ["chromeleon_3d", "labsolutions_pda"])
def test_each_wavelength_is_a_channel(kind):
    path = WRITERS[kind](HERE, "run", TIMES)
    assert [round(float(name.split()[0])) for name in names_in(path)] == [210, 254, 400]
    weak = peaks_in(path, "210")["area"][0]
    for wanted in ("254", "254 nm", "254nm", "255", "2"):
        assert peaks_in(path, wanted)["area"][0] == pytest.approx(2 * weak, rel=0.01)
    assert read_chromatogram(path, None, "400").frame["signal"].max() == 0
    assert "no channel '280'" in refusal(path, "280")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_paired_columns_have_their_own_times_units_and_lengths(ending):
    clock, signal = trace(OTHERS)
    columns = {
        "Run 1_Time / min": CLOCK,
        "Run 1_Absorbance / mAu": SIGNAL,
        "Run 2_Time / s": 60 * clock,
        "Run 2_Absorbance / mAu": signal,
    }
    table, path = pd.DataFrame({name: pd.Series(one) for name, one in columns.items()}), "run."
    (table.to_csv if ending == "csv" else table.to_excel)(path := path + ending, index=False)
    assert [times_in(path, name) for name in ("Run 1", "Run 2")] == [TIMES, OTHERS]


def test_paired_columns_may_have_their_names_above_and_gaps_between():
    body = lines("{:.3f};{:.3f};;{:.3f};{:.3f}", CLOCK, SIGNAL, CLOCK, OTHER_SIGNAL)
    saved("UV;;;Cond;\nmin;mAU;;min;mS/cm\n" + body)
    assert [times_in("run.txt", name) for name in ("UV", "Cond")] == [TIMES, OTHERS]


def test_masshunter_chromatograms_in_one_file():
    block = files.masshunter_chromatogram
    one = block(OTHERS, "+ESI EIC(195.0877) Scan a.d") + block(TIMES, "+ESI TIC Scan a.d")
    assert times_in(saved(one)) == TIMES and times_in("run.txt", "195.0877") == OTHERS
    assert "2 samples (a, b)" in refusal(saved(one + block([3.0], "+ESI TIC Scan b.d")))
    assert [times_in("run.txt", name) for name in ("a", "b", "a: EIC")] == [TIMES, [3.0], OTHERS]
    assert "spectra" in refusal(saved(block(TIMES).replace("Minutes", "Thomsons")))
    assert "decimal marks" in refusal(saved(block(TIMES).replace(".", ",")))


@pytest.mark.parametrize("seed", range(4))
def test_alternating_scans_are_parted_even_if_one_is_missed(seed, caplog):
    rng = np.random.default_rng(seed)
    clock = np.column_stack([CLOCK, CLOCK + rng.uniform(0.001, 0.004)]).ravel()
    signal = np.column_stack([3e5 + 1e4 * SIGNAL, 9e3 + rng.uniform(1e2, 1e4) * OTHER_SIGNAL])
    kept = np.delete(np.arange(len(clock)), rng.integers(10, 150, seed % 2))
    header = ["D:\\mix.D Mon Jan 06 09:00:00 2025\nStart of data points\n", "Time,TIC\n"][seed // 2]
    saved(header + lines("{:.5f},{:.0f}", clock[kept], signal.ravel()[kept]))
    assert [times_in("run.txt", number) for number in "12"] == [TIMES, OTHERS]
    assert "alternate" in caplog.text


def test_the_default_is_the_trace_that_misses_no_peak():
    noise = np.random.default_rng(0).normal(0, 1e3, len(CLOCK))
    signal = np.column_stack([3e5 + 2e3 * SIGNAL + noise, 9e3 + 1e4 * OTHER_SIGNAL]).ravel()
    clock = np.column_stack([CLOCK, CLOCK + 0.002]).ravel()
    assert (
        times_in(saved("Start of data points\n" + lines("{:.4f},{:.0f}", clock, signal))) == TIMES
    )
    title = '#"+ESI {} mix.d"\n#Point,X(Minutes),Y(Counts)\n'
    one = title.format("MRM (195 -> 138)") + lines("0,{:.4f},{:.2f}", CLOCK, 99 * OTHER_SIGNAL)
    total = title.format("TIC MRM (** -> **)") + lines("0,{:.4f},{:.0f}", CLOCK, signal[::2])
    assert times_in(saved(one + total)) == TIMES


@pytest.mark.parametrize("header", ["", "X,Y,X,Y\n", "x1,y1,x2,y2\n", "Zeit,A,Zeit,B\n"])
@pytest.mark.parametrize("marks", [",.", ";,", "\t."])
def test_each_pair_of_columns_has_its_own_times_whatever_its_headers(header, marks):
    text = header + lines("{:.4f},{:.3f},{:.4f},{:.3f}", CLOCK, SIGNAL, 2 * CLOCK, OTHER_SIGNAL)
    saved(text.translate(str.maketrans(",.", marks)))
    assert [times_in("run.txt", one) for one in names_in("run.txt")] == [TIMES, [2 * OTHERS[0]]]


def test_several_signals_may_share_times_and_a_ramp_is_no_time():
    columns = CLOCK, SIGNAL, OTHER_SIGNAL, 2 * CLOCK, OTHER_SIGNAL
    rows = lines(",".join(["{:.4f}"] * 5), *columns)
    saved("Time,UV1,UV2,Time,FLD\n" + rows)
    assert [times_in("run.txt", one) for one in ("UV1", "UV2", "FLD")] == [TIMES, OTHERS, [3.8]]
    assert times_in(saved("Time,UV1,UV2,%B,UV3\n" + rows), "UV3") == OTHERS
    assert names_in("run.txt") == ["UV1", "UV2", "UV3"]


def test_a_label_is_no_unit_and_a_volume_is_no_time():
    for header in ("Retention time (tR)", "Time (corrected)", "Scan time (254 nm)"):
        assert times_in(saved(f"{header},Signal\n" + files.two_columns(TIMES))) == TIMES
    for header in ("Volume (ml)", "mL", "Wavelength (nm)", "Time (days)"):
        assert "--retention-kind" in refusal(saved(f"{header},Signal\n" + files.two_columns(TIMES)))
        assert times_in("run.txt", retention_kind="rt_min") == TIMES


def test_a_trace_survives_an_early_gap_and_grouped_thousands():
    rows = lines('{:.3f},"{:,.0f}"', CLOCK, 100 * SIGNAL).splitlines()
    saved("\n".join([*rows[:2], "", *rows[2:]]))
    assert names_in("run.txt") == ["1"]
    assert peaks_in("run.txt")["area"].tolist() == pytest.approx(100 * files.areas_of(TIMES), 0.02)
    assert "has no points" in refusal(saved("#Point,X(Minutes),Y(Counts)\n"))


def test_an_ordinary_noisy_trace_is_not_parted():
    rng = np.random.default_rng(0)
    for noise in (rng.poisson(3, len(CLOCK)), rng.exponential(50, len(CLOCK)), CLOCK * 100 % 2):
        assert len(names_in(saved(lines("{:.3f},{:.0f}", CLOCK, SIGNAL + noise)))) == 1


def test_labsolutions_ion_currents_and_batches():
    about = "[MS Chromatogram]\nm/z\t{}\nRet.Time\tAbsolute Intensity\tRelative Intensity\n"
    tic = about.format("1-1 TIC") + lines("{:.3f}\t{:.3f}\t0.5", CLOCK, SIGNAL)
    ion = about.format("1-1 195.00") + lines("{:.3f}\t{:.3f}\t0.5", CLOCK, 9 * OTHER_SIGNAL)
    header = "[Header]\nData File Name\tC:\\Data\\{}.qgd\n\n"
    assert times_in(saved(header.format("a") + ion + tic)) == TIMES
    assert "2 samples (a, b)" in refusal(saved(header.format("a") + tic + header.format("b") + ion))
    assert times_in("run.txt", "b") == OTHERS
