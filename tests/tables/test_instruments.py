"""Instruments' files, written here in their layouts. They must give back what was written."""

import gzip
import re
import struct
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import instrument_files as files
import numpy as np
import pandas as pd
import pytest
from instrument_files import WRITERS, lines, term, trace

import qsrr
from qsrr.tables.instruments.reading import INSTRUMENT_ENDINGS, channels_of, read_chromatogram
from qsrr.tables.table import TableOptions
from qsrr.workflows.chromatograms.peaks import find_peaks

TIMES, OTHERS, HERE = [1.2, 2.6], [1.9], Path()
CLOCK, SIGNAL = trace(TIMES)
OTHER_SIGNAL = trace(OTHERS, last=TIMES[-1])[1]
needs_recent_rainbow = pytest.mark.skipif(
    not find_spec("rainbow.agilent.openlab"), reason="Python 3.14 has an older rainbow"
)


def peaks_in(path, channel=None, **options):
    return find_peaks(read_chromatogram(path, TableOptions(**options), channel), 0.01).peaks


def times_in(path, channel=None, **options):
    return peaks_in(path, channel, **options)["rt_min"].round(2).tolist()


def names_in(path):
    return [one.name for one in channels_of(path, TableOptions())]


def saved(content, name="run.txt"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def refusal(path, channel=None):
    with pytest.raises(qsrr.QsrrError) as caught:
        peaks_in(path, channel)
    assert Path(path).name in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    "kind",
    [pytest.param(one, marks=needs_recent_rainbow if "dx" in one else ()) for one in WRITERS],
)
def test_every_format_gives_its_peaks_and_each_listed_channel(kind):
    times = np.sort(np.random.default_rng(len(kind)).choice(np.arange(1, 5, 0.5), 3, replace=False))
    path = WRITERS[kind](HERE, "run", times.tolist())
    peaks, areas = peaks_in(path), files.areas_of(times)
    assert peaks["rt_min"].tolist() == pytest.approx(times, abs=0.003)
    assert (peaks["area"] / peaks["area"].sum()).tolist() == pytest.approx(
        areas / areas.sum(), 0.03
    )
    for channel in channels_of(path, TableOptions()):
        assert np.allclose(
            read_chromatogram(path, None, channel.name).frame.select_dtypes("number"),
            channel.frame.select_dtypes("number"),
            equal_nan=True,
        )
    assert path.suffixes[0].lower() in (".csv", ".txt", *INSTRUMENT_ENDINGS)


def test_score_and_fit_take_folders_and_samples():
    for stem, times in (("fast", [3.0, 4.0, 5.5]), ("slow", [5.0, 7.5, 11.0])):
        saved(files.agilent_ch(times), f"{stem}.D/DAD1A.ch")
    scores = qsrr.score("*.D")
    assert scores["resolution"].tolist() == pytest.approx([1 / 0.16, 2.5 / 0.16], rel=0.03)
    summary = WRITERS["masslynx_summary"](HERE, "summary", [3.0, 4.0])
    assert qsrr.score(summary, plates=4900)["resolution"][0] == pytest.approx(70 / (2 * 7))
    header = "Compound Method,blank,,mix,\nName,RT,Area,RT,Area\n"
    rows = lines("{},1,1,{},{}", "ABC", [5.0, 7.5, 11.0], files.areas_of(range(3)))
    saved(header + rows, "batch.csv")
    saved('file,channel,gradient\nfast.D,,"0:5,7:95"\nbatch.csv,mix,"0:5,21:95"\n', "runs.csv")
    matches = qsrr.fit("runs.csv", t0=0.5, dwell=0.5, experiment=None).info["matches"]
    paired = pd.DataFrame(matches).groupby("name")["rt_min"].agg(lambda own: sorted(own.round(2)))
    assert sorted(paired) == [[3, 5], [4, 7.5], [5.5, 11]]


def test_a_report_with_names_is_fitted_as_one_run_of_a_method():
    path = WRITERS["gcmssolution_results"](HERE, "run", [5.0, 9.0])
    saved("version = 1\nprogram = [[0, 5], [20, 95]]\nt0_min = 1\ndwell_min = 1\n", "method.toml")
    laws = qsrr.fit(path, method="method.toml", experiment=None).info["laws"]
    assert pd.DataFrame(laws)["name"].tolist() == files.names_of([5.0, 9.0])


# Units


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


# Wavelengths and other channels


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


# Reports

ESTD = """Signal 1: DAD1 A, Sig=254,4 Ref=550,100

RetTime  Type     Area     Amt/Area    Amount   Grp   Name
 [min]          [mAU*s]               [ng/ul]
-------|------|----------|----------|----------|--|------------------
  1.200 BB      294.50000 3.00000e-1   88.30000    Alpha
  1.900 {}          -           -       Beta
  2.600 BB      176.20000 3.00000e-1   52.80000    Gamma, a long name that passes the rule
"""
GCMS = """[MS Quantitative Results]
ID#\tName\tRet.Time\tArea\tHeight
1\tAlpha\t1.200\t4000\t2000
2\tBeta\t{}
3\tGamma\t2.600\t2200\t1000
"""
MASSLYNX = """Quantify Sample Summary Report

Sample Name: mix   Sample ID: 7

\t#\tName\tRT\tArea
1\t1\tAlpha\t1.20\t50
2\t2\tBeta\t{}
3\t3\tGamma\t2.60\t70
"""


@pytest.mark.parametrize(
    "report",
    [
        *(ESTD.format(area) for area in ("            -", "      0.00000")),
        *(GCMS.format(cells) for cells in ("Not Identified\t\t", "0.000\t0\t0", "1.9\t---\t---")),
        MASSLYNX.format("\t"),
    ],
    ids=range(6),
)
def test_a_compound_that_was_not_found_is_left_out_and_named(report, caplog):
    table = read_chromatogram(saved(report), None, None)
    assert table.frame["rt_min"].tolist() == TIMES
    assert [name[:5] for name in table.frame["name"]] == ["Alpha", "Gamma"]
    row = next(row for row, line in enumerate(report.splitlines(), 1) if "Beta" in line)
    assert f"Beta (row {row})" in caplog.text and table.rows == [row - 1, row + 1]


BATCHES = {
    "masshunter, a row for each compound": (
        "Compound Method,,blank,,mix,,mix,\nName,RT,RT,Area,RT,Area,RT,Area\n"
        "Alpha,1.0,,,1.2,50,1.3,50\nGamma,2.0,,,2.6,70,2.7,70\n"
    ),
    "masshunter, edited": (
        ",blank,,mix,,mix,\nName,RT,Area,RT,Area,RT,Area\n"
        "Alpha,,,1.2,50,1.3,50\nGamma,,,2.6,70,2.7,70\nTotal,,,3.8,120,4.0,120\n"
    ),
    "masshunter, a row for each sample": (
        "Sample,,,Alpha Method,Alpha Results,,Qualifier (195.1 -> 110.0) Results,Gamma Results,\n"
        ",Name,Data File,RT,RT,Resp.,RT,RT,Resp.\n!,blank,1.d,1.0,,,,,\n"
        ",mix,2.d,1.0,1.2,50,1.21,2.6,70\n,mix,3.d,1.0,1.3,50,1.31,2.7,70\n"
    ),
    "masslynx": (
        "Quantify Compound Summary Report\n\nCompound 1:  Alpha\n\n,Name,Pred.RT,RT,Area\n"
        "1,blank,1.0,,\n2,mix,1.0,1.2,50\n3,mix,1.0,1.3,50\n\nCompound 2:  Gamma\n\n"
        ",Name,Pred.RT,RT,Area\n1,blank,2.0,,\n2,mix,2.0,2.6,70\n3,mix,2.0,2.7,70\n"
    ),
}


@pytest.mark.parametrize(("kind", "form"), list(product(BATCHES, ["csv", "semicolons", "xlsx"])))
def test_a_sample_of_a_batch_must_be_picked(kind, form):
    text = BATCHES[kind]
    path = saved(re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";")) if form != "csv" else text)
    if form == "xlsx":
        cells = pd.DataFrame([dict(enumerate(line.split(","))) for line in text.splitlines()])
        cells.to_excel(path := "run.xlsx", header=False, index=False)
    assert "3 samples (blank, mix, mix (2))" in refusal(path)
    assert read_chromatogram(path, None, "mix").frame["name"].tolist() == ["Alpha", "Gamma"]
    assert [times_in(path, name) for name in ("MIX", "mix (2)")] == [TIMES, [1.3, 2.7]]
    assert "no peak for blank" in refusal(path, "blank")


# mzML


@pytest.mark.parametrize(("bits", "is_zlib"), list(product([32, 64], [False, True])))
def test_mzml_has_its_chromatograms_as_channels(bits, is_zlib):
    packing = {"bits": bits, "is_zlib": is_zlib}
    listed = [
        files.mzml_chromatogram(
            name, term(accession, ""), 60 * CLOCK, signal, files.SECOND, **packing
        )
        for name, accession, signal in (
            ("SRM SIC Q1=195.1 Q3=138.1", 1001473, 1e3 * OTHER_SIGNAL.round(-1)),
            ("TIC", 1000235, SIGNAL),
            ("Pump 1", 1003019, SIGNAL),
        )
    ]
    listed.append(files.mzml_chromatogram("UV 1", term(1000812, ""), CLOCK, 0 * SIGNAL, **packing))
    content = files.mzml_file(listed, is_indexed=is_zlib).encode()
    path = saved(gzip.compress(content) if bits == 32 else content, "run.mzML")
    assert names_in(path) == ["SRM SIC Q1=195.1 Q3=138.1", "TIC", "UV 1"]
    assert times_in(path) == TIMES and times_in(path, "195.1") == OTHERS


def test_mzml_spectra_give_a_tic_of_survey_scans_and_wavelengths():
    survey = '<referenceableParamGroupRef ref="survey"/>'
    group = f'<referenceableParamGroup id="survey">{term(1000511, "", 1)}</referenceableParamGroup>'
    spectra = [
        spectrum
        for time, total, other in zip(CLOCK, SIGNAL, OTHER_SIGNAL, strict=True)
        for spectrum in (
            files.mzml_spectrum(time, survey + term(1000285, "", total), [], []),
            files.mzml_spectrum(time, term(1000511, "", 2), [50], [1e5 * (time % 0.07)]),
            files.mzml_spectrum(time, "", [210, 254], [0, other], term(1000617, "")),
        )
    ]
    jagged = files.mzml_chromatogram("TIC", files.TIC, CLOCK, OTHER_SIGNAL.round(-1))
    saved(files.mzml_file([jagged], spectra).replace("<run", group + "<run"), "run.mzML")
    assert times_in("run.mzML") == TIMES and times_in("run.mzML", "254") == OTHERS


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("</run>", "", "incomplete mzML"),
        (files.MINUTE, "", "without a unit"),
        (files.MINUTE, 'unitName="day"', "'day'"),
        ('1000574" name="zlib', '1002312" name="MS-Numpress linear prediction', "Numpress"),
        ("chromatogram", "other", "has no chromatogram"),
    ],
)
def test_mzml_that_cannot_be_used_gives_the_cause(old, new, words):
    assert words in refusal(saved(files.mzml(TIMES).replace(old, new), "run.mzML"))


# Vendors' own files


@pytest.mark.parametrize("version", [b"130", b"179", b"181"])
def test_agilent_signals_are_known_by_their_content(version):
    peaks = peaks_in(saved(gzip.compress(files.agilent_ch(TIMES, version=version)), "upload"))
    assert peaks["rt_min"].tolist() == pytest.approx(TIMES, abs=0.002)
    assert peaks["area"].tolist() == pytest.approx(files.areas_of(TIMES), rel=0.02)


def test_an_agilent_signal_that_was_cut_short_is_not_stretched():
    assert "cut short" in refusal(saved(files.agilent_ch(TIMES)[:-804], "run.ch"))


@pytest.mark.parametrize("is_zipped", [False, True])
def test_an_agilent_folder_has_all_its_detectors(is_zipped, caplog):
    members = {
        "mix.D/DAD1A.ch": files.agilent_ch(TIMES),
        "mix.D/DAD1B.CH": files.agilent_ch(OTHERS, "DAD1B, Sig=280,4 Ref=360,100"),
        "mix.D/DAD1C.ch": b"\x03999" + bytes(99),
        "mix.D/DAD1.UV": files.agilent_uv([3.0]),
        "mix.D/MSD1.MS": files.agilent_ms([3.5]),
    }
    if is_zipped:
        path = files.zipped("mix.zip", {k.replace("/", "\\"): v for k, v in members.items()})
    else:
        path = [Path(saved(content, name)).parent for name, content in members.items()][0]
    wanted = {"254": TIMES, "280 nm": OTHERS, "252": [3.0], "TIC": [3.5], "m/z 195.1": [3.5]}
    assert {name: times_in(path, name) for name in wanted} == wanted
    assert "could not read DAD1C.ch" in caplog.text


def test_a_sequence_of_folders_has_a_sample_for_each():
    members = {"a.D/FID1A.ch": files.agilent_ch(TIMES), "b.D/FID1A.ch": files.agilent_ch(OTHERS)}
    path = files.zipped("all.zip", {f"../../day 1/{name}": one for name, one in members.items()})
    assert "2 samples (a, b)" in refusal(path) and times_in(path, "b") == OTHERS


@needs_recent_rainbow
def test_a_masshunter_folder_gives_the_tic_of_its_survey_scans():
    def record(name, **fields):
        elements = "".join(f'<element name="{k}" type="{v}"/>' for k, v in fields.items())
        return f'<complexType name="{name}"><sequence>{elements}</sequence></complexType>'

    fields = {"ScanTime": "xs:double", "MSLevel": "xs:int", "TIC": "xs:double"}
    types = record("ScanRecordType", **fields, SpectrumParamValues="SpectrumParamsType")
    types += record("SpectrumParamsType", PointCount="xs:int")
    saved(f'<schema xmlns="urn:schema">{types}</schema>', "mix.d/AcqData/MSScan.xsd")
    scans = b"".join(
        struct.pack("<didididi", time, 1, total, 0, time, 2, 1e6, 0)
        for time, total in zip(CLOCK, SIGNAL, strict=True)
    )
    saved(bytes(0x58) + struct.pack("<I", 0x5C) + scans, "mix.d/AcqData/MSScan.bin")
    assert times_in("mix.d") == TIMES


OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)
THERMO = b"\x01\xa1" + "Finnigan".encode("utf-16-le") + bytes(600)


@pytest.mark.parametrize(
    ("name", "content", "maker"),
    [
        ("run.raw", THERMO, "Thermo"),
        ("run.bin", THERMO, "Thermo"),
        ("run.lcd", OFFICE, "Shimadzu"),
        ("run.QGD", OFFICE, "Shimadzu"),
        ("run.wiff", OFFICE, "Sciex"),
        ("run.dx", b"PK\x03\x04" + bytes(99), "OpenLab"),
        ("run.ch", b"\x018" + bytes(range(256)), "Agilent"),
        ("run.ch", b"\x03130" + bytes(20), "Agilent"),
        ("run.mzXML", b"<mzXML/>", "mzML"),
        ("run.d/analysis.tdf", b"SQLite", "Bruker"),
        ("run.raw/_FUNC001.DAT", bytes(99), "Waters"),
        ("run.D/RUN.LOG", b"", "Agilent"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_named_with_how_to_export_it(name, content, maker):
    paths = [Path(saved(content, name)).parts[0], files.zipped("run.zip", {name: content})]
    for message in map(refusal, paths):
        assert maker in message and "Export" in message and "damaged" not in message


def test_an_export_is_read_under_a_vendors_ending():
    assert times_in(saved(files.two_columns(TIMES), "run.raw")) == TIMES
