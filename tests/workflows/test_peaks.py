"""Instruments' exports, written here in their layouts, and peaks tracked across runs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scouting
from scipy.io import netcdf_file

import qsrr

TIMES, AREAS, SIGMA = [2.0, 3.5, 3.75, 7.0], [10, 40, 25, 5], 0.04
CLOCK, SIGNAL = scouting.trace(TIMES, AREAS, 10, drift=150)


def points(pattern, clock=CLOCK, signal=SIGNAL):
    return "\n".join(pattern.format(*pair) for pair in zip(clock, signal, strict=True)) + "\n"


def labsolutions(channels):
    parts = ["[Header]\nApplication Name\tLabSolutions\n"]
    for name, signal in channels.items():
        about = f"# of Points\t{len(CLOCK)}\nIntensity Multiplier\t0.001\nR.Time (min)\tIntensity\n"
        parts.append(
            f"[LC Chromatogram({name})]\n{about}" + points("{:.5f}\t{:.0f}", CLOCK, 1000 * signal)
        )
    return "\n".join([*parts, "[LC Status Trace(Oven Temp.)]\nR.Time (min)\tIntensity\n0.0\t40\n"])


EXPORTS = {
    "labsolutions": labsolutions({"Detector A-Ch1": SIGNAL}).encode(),
    "chromeleon": (
        "Channel\tUV_VIS_1\n\nChromatogram Data:\nTime (min)\tStep (s)\tValue (mAU)\n"
        + points("{:.6f}\tn.a.\t{:.4f}")
    ).replace(".", ",").encode("utf-8-sig"),
    "empower": (
        '"SampleName"\t"Channel"\n"1"\t"2998 Ch1"\n' + points("{:g}\t{:g}")
    ).replace("\n", "\r").encode(),
    "chemstation": (",254.00000\n" + points("{:.9f},{:.9f}")).encode("utf-16"),
    "bare": points("{:.4f} {:.3f}").encode(),
    "semicolons": points("{:.4f};{:.3f}").replace(".", ",").encode(),
    "seconds": ("Time (s),Value\n" + points("{:.2f},{:.3f}", 60 * CLOCK)).encode(),
    "own headers": ("time_min,signal\n" + points("{:.4f},{:.3f}")).encode(),
}  # fmt: skip


def assert_are_the_peaks(table):
    assert list(table.columns) == ["rt_min", "width_min", "height", "area"]
    assert table["rt_min"].tolist() == pytest.approx(TIMES, abs=0.003)
    assert table["area"].tolist() == pytest.approx(AREAS, rel=0.03)
    assert table["width_min"].tolist() == pytest.approx([4 * SIGMA] * 4, rel=0.03)


@pytest.mark.parametrize("kind", EXPORTS)
def test_every_export_gives_the_same_peaks_and_score(kind):
    Path("run.txt").write_bytes(EXPORTS[kind])
    assert_are_the_peaks(qsrr.peaks("run.txt").table)
    assert qsrr.score("run.txt")["resolution"][0] == pytest.approx(0.25 / (4 * SIGMA), rel=0.03)


def test_andi_and_the_picture(run):
    with netcdf_file("run.cdf", "w") as file:
        file.createDimension("point_number", len(SIGNAL))
        file.createVariable("ordinate_values", "f", ("point_number",))[:] = SIGNAL
        file.createVariable("actual_sampling_interval", "f", ()).data[()] = 0.3
    assert_are_the_peaks(run("peaks", "run.cdf").table)
    assert Path("qsrr-peaks/peaks.png").stat().st_size > 10_000
    Path("cut.cdf").write_bytes(Path("run.cdf").read_bytes()[:300])
    with pytest.raises(qsrr.QsrrError, match="damaged or incomplete ANDI"):
        qsrr.peaks("cut.cdf")


def test_a_channel_is_chosen_by_name_or_number_or_else_aloud(caplog):
    weak = scouting.trace([5.0], [1], 10, seed=1)[1]
    Path("run.txt").write_text(labsolutions({"Detector A-Ch1": weak, "Detector B-Ch1": SIGNAL}))
    assert_are_the_peaks(qsrr.peaks("run.txt").table)
    assert "Taking the clearest, Detector B-Ch1" in caplog.text
    for channel in (1, "a-ch1"):
        assert qsrr.peaks("run.txt", channel=channel).table["rt_min"].round(1).tolist() == [5.0]
    with pytest.raises(qsrr.QsrrError, match="several channels like 'Ch1'"):
        qsrr.peaks("run.txt", channel="Ch1")


def test_a_chemstation_report_gives_its_own_peaks():
    lines = [
        "Signal 1: DAD1 A, Sig=254,4 Ref=off",
        "Peak RetTime Type  Width     Area      Height     Area  ",
        "  #   [min]        [min]   [mAU*s]     [mAU]        %",
        "----|-------|----|-------|----------|----------|--------|",
        "   1   2.000 BV    0.1000  600.00000   94.00000  33.3333",
        "   2   3.000 VBA   0.2000 1.20000e3    94.00000  66.6667",
        "Totals :                  1800.00000  188.00000",
    ]
    Path("Report.TXT").write_text("\n".join(lines), encoding="utf-16")
    table = qsrr.peaks("Report.TXT").table
    assert table["area"].tolist() == [10, 20]
    assert table["width_min"][0] == pytest.approx(0.1 * 4 / 2.3548, abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_no_peak_is_found_in_a_drift_that_ends_in_a_step(seed):
    rng = np.random.default_rng(seed)
    times = np.sort(rng.choice(np.arange(2, 14, 0.6), 5, replace=False))
    clock, signal = scouting.trace(times, rng.uniform(3, 30, 5), 25, seed=seed)
    signal += np.interp(clock, [0, 3, 18, 18.5, 25], [0, 0, rng.uniform(20, 80), 5, 0])
    found = qsrr.peaks(pd.DataFrame({"time_min": clock, "signal": signal})).table
    assert found["rt_min"].tolist() == pytest.approx(times.tolist(), abs=0.005)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (points("{:.4f},{:.3f}", *scouting.trace([], [], 10, drift=50)).encode(), "no peak stands"),
        (b"Some other instrument\nVersion 3\n", "no export that qsrr knows"),
        (bytes(range(256)) * 9, "no export that qsrr knows"),
    ],
    ids=["blank", "text", "binary"],
)
def test_bad_files_get_one_message(run, content, words):
    Path("run.dat").write_bytes(content)
    result = run("peaks", "run.dat")
    assert result.code == 2 and words in result.err and len(result.err.strip().splitlines()) == 1


def test_a_file_that_was_cut_short_is_named(caplog):
    Path("run.txt").write_bytes(EXPORTS["labsolutions"][:-4000])
    qsrr.peaks("run.txt")
    assert "cut short" in caplog.text


def tracked(table):
    model = qsrr.fit(table, t0=scouting.T0, dwell=scouting.DWELL, experiment=None)
    return pd.DataFrame(model.info["matches"])


def test_files_are_tracked_by_area_through_crossings_and_can_be_corrected(run):
    truth, listed = scouting.runs(), []
    truth["area"] = truth["name"].map(lambda name: scouting.COMPOUNDS[name][-1])
    Path("runs").mkdir()
    for number, (_, own) in enumerate(truth.groupby(["ph", "modifier"])):
        clock, signal = scouting.trace(own["rt_min"], own["area"] * (1 + number / 10), 62)
        Path(f"runs/{number}.arw").write_text(points("{:.4f}\t{:.3f}", clock[::2], signal[::2]))
        listed.append(own.iloc[0, 1:5].to_dict() | {"file": f"{number}.arw"})
    pd.DataFrame(listed).to_csv("runs/list.csv", index=False)
    flags = "--t0", scouting.T0, "--dwell", scouting.DWELL, "--no-tracking"
    assert "plates" in run("fit", "runs/list.csv", *flags, "--out", "m").err
    matches = pd.read_csv("m/matches.csv")
    both = matches.merge(truth, on=["ph", "modifier"]).query("abs(rt_min_x - rt_min_y) < 0.1")
    names = both.groupby("name_x")["name_y"].agg(lambda own: own.mode()[0])
    assert sorted(names) == sorted(scouting.COMPOUNDS)
    assert (both["name_x"].map(names) == both["name_y"]).sum() == len(truth)
    matches.assign(name=matches["name"].map(names)).to_csv("named.csv", index=False)
    assert set(run("fit", "named.csv", *flags, "--out", "n").table["name"]) == set(names)


def test_equal_areas_at_another_ph_are_doubtful_and_in_one_eluent_not():
    for second, is_doubtful in (
        (("acetonitrile", 2.5, 30, 60), False),
        (("acetonitrile", 9.0, 30, 20), True),
    ):
        table = scouting.runs([("acetonitrile", 2.5, 30, 20), second]).query(
            "name.str.contains('acid')"
        )
        assert tracked(table.drop(columns="name").assign(area=50))["doubtful"].any() == is_doubtful


def test_two_compounds_in_one_peak_share_it():
    table = pd.DataFrame(
        {
            "gradient": ["0:5,20:90"] * 3 + ["0:5,60:90"] * 2,
            "rt_min": [8.0, 8.3, 14.0, 15.5, 33.0],
            "area": [30, 70, 10, 100, 10],
        }
    )
    assert tracked(table).query("rt_min == 15.5")["name"].tolist() == ["peak 1", "peak 2"]


def test_fit_says_what_to_do_with_a_lone_chromatogram():
    Path("run.txt").write_bytes(EXPORTS["chromeleon"])
    with pytest.raises(qsrr.QsrrError, match="List it in a table"):
        qsrr.fit("run.txt", experiment=None)


def found_in(signal):
    return qsrr.peaks(pd.DataFrame({"time_min": CLOCK, "signal": signal})).table["rt_min"].tolist()


def test_a_broad_peak_among_narrow_ones_is_found_and_a_plateau_is_not():
    broad = scouting.trace([5.5], [60], 10, sigma=0.35)[1]
    plateau = 40 * np.interp(CLOCK, [8, 8.2, 9.5, 9.7], [0, 1, 1, 0])
    assert found_in(SIGNAL + broad + plateau) == pytest.approx(sorted([*TIMES, 5.5]), abs=0.03)


def test_a_saturated_peak_is_one_peak_and_rounding_makes_none(caplog):
    assert found_in(np.minimum(SIGNAL, 300)) == pytest.approx(TIMES, abs=0.01)
    assert "saturated" in caplog.text
    faint = scouting.trace([5.0], [5], 10)[1]
    assert found_in(((faint + 3 * CLOCK) / 2).round()) == pytest.approx([5.0], abs=0.01)


def test_a_spike_or_a_dip_changes_no_peak():
    signal = SIGNAL - scouting.trace([6.75], [5], 10, seed=1)[1]
    signal[1000] += 50_000
    table = qsrr.peaks(pd.DataFrame({"time_min": CLOCK, "signal": signal})).table
    assert table["height"].tolist() == pytest.approx(np.divide(AREAS, SIGMA * 2.5066), rel=0.08)


def test_one_of_several_signal_columns_is_chosen(caplog):
    table = pd.DataFrame({"time_min": CLOCK, "UV 254": SIGNAL, "UV 210": SIGNAL[::-1]})
    assert qsrr.peaks(table).table["rt_min"][0] == pytest.approx(2, abs=0.01)
    assert "several signals" in caplog.text
    assert qsrr.peaks(table, channel=210).table["rt_min"][0] == pytest.approx(3, abs=0.01)
