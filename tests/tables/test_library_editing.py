"""Edits of a library's table, written back into the library. Every time and peak is made up."""

import gzip
import random
from pathlib import Path

import pytest

from qsrr.errors import QsrrError
from qsrr.tables.read import read_table
from qsrr.tables.spectra.editing import is_library, write_edited_library
from qsrr.tables.table import TableOptions

RECORDS = {
    "msp": "Name: {name}\nSMILES: {smiles}\nRT: {time}\nNum Peaks: 2\n{mz}\t10\n91.05\t100\n\n",
    "mgf": "BEGIN IONS\nTITLE={name}\nSMILES={smiles}\nRTINSECONDS={time}\n{mz} 10\nEND IONS\n\n",
    "mb": "ACCESSION: X{mz}\nCH$NAME: {name}\nCH$SMILES: {smiles}\n"
    "AC$CHROMATOGRAPHY: RETENTION_TIME {time} min\nPK$PEAK: m/z int. rel.int.\n  {mz} 10 999\n//\n",
}


def edited(text, changes=(), removed=(), name="library.txt", options=None):
    path = Path(name)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    table = read_table(path, options)
    frame = table.frame.drop(index=list(removed))
    for position, column, value in changes:
        frame.loc[position, column] = value
    write_edited_library(table, frame, path)
    return path.read_bytes() if isinstance(text, bytes) else path.read_bytes().decode()


@pytest.mark.parametrize("kind", RECORDS)
@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]
)
def test_random_edits_give_the_file_that_would_have_been_written_so(kind, encoding, newline):
    def saved(records):
        text = "".join(RECORDS[kind].format(**one) for one in records)
        return text.replace("\n", newline).encode(encoding)

    column = {"msp": "rt", "mgf": "rt_s", "mb": "rt_min"}[kind]
    for seed in range(8):
        draw = random.Random(seed)
        records = [{"name": f"é{n}", "smiles": "CO", "time": n + 1, "mz": 50 + n} for n in range(6)]
        before, removed, changes = saved(records), draw.sample(range(6), draw.randrange(4)), []
        for position in set(range(6)) - set(removed):
            for key, value in draw.sample([("name", "ö"), ("smiles", "CC=O"), ("time", 7.5)], 2):
                records[position][key] = value
                changes.append((position, column if key == "time" else key, str(value)))
        kept = [one for position, one in enumerate(records) if position not in removed]
        assert edited(before, changes, removed) == saved(kept)


def test_fields_are_added_and_emptied_and_new_records_have_no_peaks():
    text = "# mine\nName: A\nRT: 2\nSMILES: CO\nNum Peaks: 1\n5 1\n\nName: B\nNum Peaks: 1\n6 1"
    changes = [(0, "rt", ""), (1, "rt", "3,5"), (1, "smiles", "CCO"), (2, "name", "C")]
    assert edited(text, changes) == (
        "# mine\nName: A\nSMILES: CO\nNum Peaks: 1\n5 1\n\n"
        "Name: B\nSMILES: CCO\nRT: 3.5\nNum Peaks: 1\n6 1\n\nName: C\nNum Peaks: 0\n"
    )
    text = "CHARGE=1+\nBEGIN IONS\nTITLE=A\nPEPMASS=47.05 1200\nRTINSECONDS=6\n5 1\nEND IONS\n"
    changes = [(0, "precursor_mz", "48.1"), (1, "name", "B"), (1, "rt_s", "2 min")]
    assert edited(text, changes) == (
        text.replace("47.05", "48.1") + "\nBEGIN IONS\nTITLE=B\nRTINSECONDS=120\nEND IONS\n"
    )


def test_values_inside_comments_and_lists_change_in_their_place():
    text = (
        "Name: A\nSynon: a; b\nSynon: c\nSynon: d\nRetention_index: SemiStdNP=981/4/90 StdNP=955\n"
        'Comments: "SMILES=C1CC" "retention time=90 sec"\nNum Peaks: 1\n5 1\n'
    )
    changes = [(0, "smiles", "CCC"), (0, "rt_s", "96"), (0, "synonyms", "a; b; e"), (0, "ri", "99")]
    assert edited(text, changes) == (
        "Name: A\nSynon: a; b\nSynon: e\nRetention_index: SemiStdNP=99/4/90 StdNP=955\n"
        'Comments: "SMILES=CCC" "retention time=96 s"\nNum Peaks: 1\n5 1\n'
    )


def test_records_that_were_not_picked_stay_and_gzip_stays_gzip():
    a, b, c = (f"Name: {name}\nNum Peaks: 1\n5 1\n\n" for name in "ABC")
    packed, options = gzip.compress((a + b + c).encode()), TableOptions(where=["name=B", "name=C"])
    assert gzip.decompress(edited(packed, [], [0], "a.msp.gz", options)).decode() == a + c


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ((0, "rt", "soon"), "row 1: the retention time is 'soon', not a number"),
        ((0, "name", "two\nlines"), "row 1: 'name' has a line break"),
        ((0, "name", "β-pinene"), "cp1252, which has no letter 'β'"),
    ],
)
def test_an_edit_that_cannot_be_written_changes_nothing(change, cause):
    text = "Name: é\nRT: 2\nNum Peaks: 1\n5 1\n".encode("cp1252")
    with pytest.raises(QsrrError, match=cause):
        edited(text, [change], options=TableOptions(encoding="cp1252"))
    assert [path.read_bytes() for path in Path().glob("*library*")] == [text]


def test_a_measured_time_does_not_go_with_the_comment_that_holds_it():
    with pytest.raises(QsrrError, match="the comment holds the record's RT"):
        edited("Name: A\nComment: old RT=4.5\nNum Peaks: 1\n5 1\n", [(0, "comment", "new")])


def test_a_table_that_is_out_of_date_removes_no_second_record():
    path = Path("a.msp")
    path.write_text("".join(f"Name: {name}\nNum Peaks: 1\n5 1\n\n" for name in "ABC"))
    table = read_table(path)
    write_edited_library(table, table.frame[1:], path)
    with pytest.raises(QsrrError, match="changed since it was read"):
        write_edited_library(table, table.frame[1:], path)
    assert read_table(path).text("name") == ["B", "C"]
    Path("a.csv").write_text("name,smiles\nA,CCO\n")
    assert [is_library(one) for one in (table, read_table("a.csv"), read_table("CCO"))] == [1, 0, 0]
