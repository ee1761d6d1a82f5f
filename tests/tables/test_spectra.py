"""Spectral libraries as tables. Every time and peak here is made up."""

import gzip
import random
from pathlib import Path

import pandas as pd
import pytest

from qsrr.tables.read import read_table
from qsrr.tables.retention.measurements import read_measurements

DATA = Path(__file__).parents[1] / "data/tables"


def read(text, name="library.txt"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_table(name)


def rows(text, *columns):
    return read(text).frame[list(columns)].to_numpy().tolist()


@pytest.mark.parametrize("ending", ["msp", "mgf"])
def test_training_takes_the_compounds_and_times_of_the_plain_table(run, ending):
    plain, library = pd.read_csv(DATA / "plain.csv"), DATA / f"library.{ending}"
    measured = read_measurements(read_table(library))
    assert measured.names == plain["name"].tolist()
    assert measured.table.text("smiles") == plain["smiles"].tolist()
    assert measured.times.tolist() == plain["rt_min"].tolist()
    quick = "--descriptors", "rdkit", "--model", "pls", "--cv", 0, "--no-tracking"
    assert "14 compounds" in run("train", library, *quick).err


def with_keys(text, change):
    separator = "=" if "BEGIN IONS" in text else ":"
    parts = (line.partition(separator) for line in text.splitlines(keepends=True))
    return "".join(change(key) + mark + value for key, mark, value in parts)


@pytest.mark.parametrize("ending", ["msp", "mgf"])
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: text.replace("\n", "\r\r\n").encode(),
        lambda text: text.replace("\n\n", "\n").rstrip().encode(),
        lambda text: text.replace("\n", " \t\n").encode(),
        lambda text: ("# exported today\n\n" + text).encode(),
        lambda text: gzip.compress(text.encode()),
        lambda text: with_keys(text, str.lower).encode(),
        lambda text: with_keys(text, str.title).encode(),
    ],
)
def test_however_it_was_saved_or_named(ending, saved):
    text = (DATA / f"library.{ending}").read_text().replace("Phenol", "Phénol")
    expected, table = read(text).frame, read(saved(text), "export.dat")
    assert expected["name"][4] == "Phénol"
    pd.testing.assert_frame_equal(table.frame, expected)
    assert table.rows == list(range(1, 15))
    assert not any(table.faults)


def test_mona_keeps_everything_in_its_comments():
    table = read(
        "Name: Phenol\nSynon: carbolic acid\nSynon: benzenol\nPrecursor_type: [M-H]-\n"
        'Comments: "SMILES=N/A" '
        '"computed SMILES=Oc1ccccc1" "InChI=InChI=1S/C6H6O/c7-6-4-2-1-3-5-6/h1-5,7H" '
        '"retention time=90 sec" "column=Made-up C18" "flow gradient=5/95 at 9 min"\n'
        "Num Peaks: 2\n65 10; 93 100;\n\n"
        'Name: Methanol\nComments: "InChI=1S/CH4O/c1-2/h2H,1H3" "retention time=0.8 min"\n'
        "Num Peaks: 0\n"
    )
    assert table.frame.iloc[0].to_dict() == {
        "name": "Phenol",
        "smiles": "Oc1ccccc1",
        "inchi": "InChI=1S/C6H6O/c7-6-4-2-1-3-5-6/h1-5,7H",
        "rt_min": "1.5",
        "synonyms": "carbolic acid; benzenol",
        "adduct": "[M-H]-",
        "column": "Made-up C18",
        "flow_gradient": "5/95 at 9 min",
    }
    assert table.frame.loc[1, ["inchi", "rt_min"]].tolist() == ["InChI=1S/CH4O/c1-2/h2H,1H3", "0.8"]


def test_nist_golm_and_matchms_dialects():
    nist = (
        "Name: A\nRetention_index: SemiStdNP=981/4/90 StdNP=955/9/30\n"
        'Comment: Spec=Consensus RT=4.5 SMILES="CC=O"\nNum peaks: 2\n(29 999) (44 810)\n'
    )
    assert rows(nist, "ri", "column", "rt", "smiles") == [["981", "SemiStdNP", "4.5", "CC=O"]]
    golm = (
        "Name: A\nSynon: RI: 1100.5\nSynon: METB InChI: InChI=1S/CH4/h1H4\nNum Peaks: 1\n16:999\n"
    )
    assert rows(golm, "ri", "inchi") == [["1100.5", "InChI=1S/CH4/h1H4"]]
    matchms = (
        "SMILES: CCO\nCOMPOUND_NAME: A\nRETENTION_TIME: 2.0\nNUM PEAKS: 1\n47.0\t1.0\n\n"
        "RETENTION_TIME: 3.0\nCOMPOUND_NAME: B\nSMILES: CO\nNUM PEAKS: 1\n33.0\t1.0\n"
    )
    assert rows(matchms, "name", "smiles", "rt") == [["A", "CCO", "2.0"], ["B", "CO", "3.0"]]


def test_gnps_and_mascot_mgf():
    table = read(
        "COM=settings for a search\nCHARGE=2+\nBEGIN IONS\nPEPMASS=47.05 1200\nTITLE=scan=4\n"
        'SMILES=N/A\nINCHI="InChI=1S/CH4/h1H4"\nINCHIAUX=N/A\nRTINSECONDS=-1\n47 1\nEND IONS\n'
        "BEGIN IONS\nNAME=B\nTITLE=scan=5\nRTINMINUTES=2.5\nEND IONS\n"
        "BEGIN IONS\nNAME=C\nRTINSECONDS=30\nEND IONS\n"
    )
    assert table.frame.to_dict("list") == {
        "charge": ["2+"] * 3,
        "name": ["scan=4", "B", "C"],
        "smiles": ["N/A", "", ""],
        "inchi": ["InChI=1S/CH4/h1H4", "", ""],
        "precursor_mz": ["47.05", "", ""],
        "rt_min": ["-1", "2.5", "0.5"],
        "aux_info": ["N/A", "", ""],
        "title": ["", "scan=5", ""],
    }


def test_beside_a_time_without_a_unit_each_cell_keeps_its_own():
    times = ["RETENTIONTIME: 2", "RT: 60 sec", "RTINSECONDS: 30", "RETENTIONTIME: N/A", "RT: 0"]
    text = "".join(f"NAME: A\n{time}\nNum Peaks: 0\n\n" for time in times)
    assert read(text).text("rt") == ["2", "60 sec", "30 s", "N/A", "0"]


MASSBANK = """ACCESSION: MSBNK-Madeup-XX00000{number}
RECORD_TITLE: Phenol; LC-ESI-QTOF; MS2
CH$NAME: Phenol
CH$NAME: Benzenol
CH$SMILES: Oc1ccccc1
CH$IUPAC: InChI=1S/C6H6O/c7-6-4-2-1-3-5-6/h1-5,7H
CH$LINK: CAS 108-95-2
AC$CHROMATOGRAPHY: COLUMN_NAME Made-up C18
AC$CHROMATOGRAPHY: FLOW_GRADIENT 90/10 at 0 min, 5/95 at 9 min
AC$CHROMATOGRAPHY: RETENTION_TIME {time}
AC$CHROMATOGRAPHY: SOLVENT A water
MS$FOCUSED_ION: PRECURSOR_M/Z 93.0346
PK$NUM_PEAK: 1
PK$PEAK: m/z int. rel.int.
  93.0346 100 999
//
"""


def test_massbank_records_alone_or_together():
    first, second = (
        MASSBANK.format(number=1, time="150 s"),
        MASSBANK.format(number=2, time="4 min (in paper: 4.1 min)"),
    )
    assert read(first).frame.iloc[0].to_dict() == {
        "name": "Phenol",
        "smiles": "Oc1ccccc1",
        "inchi": "InChI=1S/C6H6O/c7-6-4-2-1-3-5-6/h1-5,7H",
        "precursor_mz": "93.0346",
        "rt_s": "150",
        "accession": "MSBNK-Madeup-XX000001",
        "record_title": "Phenol; LC-ESI-QTOF; MS2",
        "cas": "108-95-2",
        "column": "Made-up C18",
        "flow_gradient": "90/10 at 0 min, 5/95 at 9 min",
        "solvent_a": "water",
        "synonyms": "Benzenol",
    }
    assert read(first + second).text("rt_min") == ["2.5", "4"]
    cut = read(first[:90] + "\n" + second)
    assert (cut.faults, cut.text("rt_min")) == (
        ["the record stops before its peaks", ""],
        ["", "4"],
    )


@pytest.mark.parametrize("ending", ["msp", "mgf"])
def test_a_broken_record_costs_only_itself(ending):
    records = (DATA / f"library.{ending}").read_text().strip().split("\n\n")
    whole, rng = rows("\n\n".join(records), "name", "smiles", "precursor_mz"), random.Random(0)
    for _ in range(60):
        position = rng.randrange(len(records))
        lines = records[position].splitlines()
        cut = rng.randrange(1, len(lines))
        broken = rng.choice(
            [
                lines[:cut],
                lines[cut:],
                lines[:cut] + lines[cut + 1 :],
                [*lines[:cut], "?!", *lines[cut:]],
            ]
        )
        table = read(
            "\n\n".join([*records[:position], "\n".join(broken), *records[position + 1 :]])
        )
        found = table.frame[["name", "smiles", "precursor_mz"]].to_numpy().tolist()
        sound = [row for row, fault in zip(found, table.faults, strict=True) if not fault]
        others = whole[:position] + whole[position + 1 :]
        assert [row for row in sound if row in others] == others, broken
        assert len(found) <= len(whole)


def test_records_that_ran_together_are_refused():
    text = "BEGIN IONS\nSMILES=CCO\nRTINSECONDS=60\n47 1\nSMILES=CO\n33 1\nEND IONS\n"
    assert read(text).faults == ["the record has two different values of SMILES"]


def test_a_table_whose_cells_hold_spectra_stays_a_table():
    table = read('smiles,spectrum\nCCO,"Name: A\nNum Peaks: 1\n47 1"\n')
    assert table.columns == ["smiles", "spectrum"]
