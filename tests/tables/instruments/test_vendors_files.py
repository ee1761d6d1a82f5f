"""The vendors' own files and folders, and those that cannot be read."""

import gzip
import struct
from pathlib import Path

import instrument_files as files
import pytest
from reading_instruments import (
    CLOCK,
    OTHERS,
    SIGNAL,
    TIMES,
    needs_recent_rainbow,
    peaks_in,
    refusal,
    saved,
    times_in,
)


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
