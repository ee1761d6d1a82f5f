"""Chromatograms and spectra in mzML."""

import gzip
from itertools import product

import instrument_files as files
import pytest
from instrument_files import term
from reading_instruments import (
    CLOCK,
    OTHER_SIGNAL,
    OTHERS,
    SIGNAL,
    TIMES,
    names_in,
    refusal,
    saved,
    times_in,
)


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
