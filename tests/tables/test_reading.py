import gzip
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from rdkit import Chem

from qsrr import QsrrError, TableOptions
from qsrr.tables.read import read_chunks, read_table
from qsrr.tables.retention.measurements import read_measurements
from qsrr.tables.write import write_table

ROWS = [
    ["NA", "CCO", 20, 1.5],
    ["001", "c1ccccc1", 20, 12.25],
    ["1,2-diol é", "OCCO", 40, 2.125],
]
HEADER = ["name", "smiles", "percent_acn", "rt_min"]


def text(header=HEADER, delimiter=",", decimal="."):
    def cell(value):
        value = str(value).replace(".", decimal)
        return f'"{value}"' if delimiter in value else value

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in [header, *ROWS])


def measure(content, name="table.csv", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_measurements(read_table(name, TableOptions(**options)))


def assert_clean(measured):
    assert measured.faults == ["", "", ""]
    assert measured.names == [row[0] for row in ROWS]
    assert measured.structures == [row[1] for row in ROWS]
    assert (measured.strength.kind, measured.strengths.tolist()) == ("%", [20, 20, 40])
    assert measured.times.tolist() == [1.5, 12.25, 2.125]


SAVED_AS = {
    "plain": text(),
    "bom": text().encode("utf-8-sig"),
    "utf-16": text(delimiter="\t").encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-le"),
    "code page": text().encode("cp1252"),
    "semicolons and commas": text(delimiter=";", decimal=","),
    "tabs and commas": text(delimiter="\t", decimal=","),
    "quoted decimal commas": text(decimal=","),
    "sep line": "sep=;\n" + text(delimiter=";"),
    "title and blanks": "Run 5, column A\n\n,,,\n" + text().replace("\n", "\n\n"),
    "line ends": text().replace("\n", "\r\n"),
    "old Mac line ends": text().replace("\n", "\r"),
    "trailing delimiter": text().replace("\n", ",\n"),
    "units row": text(["name", "smiles", "ACN", "RT"]).replace("\n", "\n,,%,min\n", 1),
    "units twice": text().replace("\n", "\n,,%,min\n", 1),
    "headers": text([" Compound Name", "smiles.std", "%ACN", "RT (min)"]),
    "gzip": gzip.compress(text().encode()),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_text_files_as_people_save_them(form):
    assert_clean(measure(SAVED_AS[form]))


def test_workbooks_with_a_notes_sheet_and_a_title():
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.active.append(["Notes on the run"])
    old.add_sheet("Notes").write(0, 0, "Notes on the run")
    new_sheet, old_sheet = new.create_sheet("Data"), old.add_sheet("Data")
    for number, row in enumerate([["Title"], [], HEADER, *ROWS]):
        new_sheet.append(row)
        for column, value in enumerate(row):
            old_sheet.write(number, column, value)
    new.save("new.xlsx")
    old.save("old.xls")
    assert_clean(read_measurements(read_table("new.xlsx")))
    assert_clean(read_measurements(read_table("old.xls")))
    new.copy_worksheet(new_sheet)
    new.save("new.xlsx")
    with pytest.raises(QsrrError, match="--sheet"):
        read_table("new.xlsx")
    assert_clean(read_measurements(read_table("new.xlsx", TableOptions(sheet="data"))))


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("x,CCC,20,n.d.", "'n.d.', not a number"),
        ("1,3-diol,OCCCO,20,3.5", "5 cells under 4 headers"),
        ('"open quote,CCC,20,3.5', "quote"),
        ('x,CCC,20,"1,234"', "decimal or thousands"),
        ("x,CCC,20,-3", "not above zero"),
    ],
)
def test_a_bad_row_costs_only_itself(row, reason):
    lines = text().splitlines()
    measured = measure("\n".join([*lines[:2], row, *lines[2:]]))
    assert reason in measured.faults[1]
    assert measured.table.rows[1] == 3
    assert measured.times[measured.sound].tolist() == [1.5, 12.25, 2.125]


def test_the_clearly_right_column_is_taken():
    measured = measure(
        "Time,InChI,SMILES,InChIKey,Retention Time [s]\n2024-01-02,InChI=1S/CH4/h1H4,C,VNWK,90\n"
    )
    assert (measured.structures, measured.times.tolist()) == (["C"], [1.5])
    assert measure("smiles,Retention times\nC,9\n").times.tolist() == [9]
    assert measure("smiles,conc (mM),rt\nC,1,9\nCC,5,8\n").strength is None
    assert measure("smiles,rt_min,k\nC,9,100\n").log_k.tolist() == [2]
    assert measure("smiles,inchi,rt\n,InChI=1S/CH4/h1H4,2\n").structures == ["InChI=1S/CH4/h1H4"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("smiles,RT,tR\nC,1,2\n", "--retention-column"),
        ("smiles_a,smiles_b,rt\nC,CC,2\n", "--structure-column"),
        ("name,rt\nx,2\n", "no structure column"),
        ("smiles,rt\nC,840\n", "looks like seconds"),
        ("smiles,phi,k\nC,0.2,1\nC,40,1\n", "row 3: 40"),
        ("smiles,percent_b,k\nC,0.2,1\nC,40,1\n", "looks like a fraction"),
        ("smiles,rt_1,rt_2\nC,1,2\n", "--strength-unit"),
        ("", "is empty"),
        ("smiles,rt\n", "no rows"),
        (b"PK\x03\x04broken", "workbook"),
        (gzip.compress(b"smiles,rt\nC,1\n" * 50, mtime=0)[:-12], "gzip"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named(content, message):
    with pytest.raises(QsrrError, match=message):
        measure(content)


@pytest.mark.parametrize(
    "header",
    ["logk_2mM,logk_26mM", "log k (2 mM KOH),log k (26 mM KOH)", "log10 k 2 mM,log10 k 26 mM"],
)
def test_wide_tables(header):
    measured = measure(f"name,smiles,{header}\na,CCO,0.9,0.5\nb,CCC,,0.7\n")
    assert measured.names == ["a", "a", "b"]
    assert (measured.strength.kind, measured.strengths.tolist()) == ("mM", [2, 26, 26])
    assert measured.log_k.tolist() == [0.9, 0.5, 0.7]


def test_stray_bytes_summary_rows_and_unreadable_strengths():
    content = "name,smiles,phi,k\nαβγδ,C,low,1\n".encode() + b"\xe9,C,high,1\nTotal,,,2\n"
    measured = measure(content)
    assert measured.names == ["αβγδ", "é", "Total"]
    assert [fault.split()[-1] for fault in measured.faults] == ["number", "number", "row"]


def test_times_at_or_below_t0():
    rows = "".join(f"C,0.3,{time},1\n" for time in [0.9, *[11] * 20])
    measured = measure("smiles,phi,rt_min,t0_min\n" + rows)
    measured = measured.with_log_k()
    assert "at or below t0" in measured.faults[0]
    assert measured.log_k[1:] == pytest.approx(np.ones(20))
    with pytest.raises(QsrrError, match="row 2.*at or below t0"):
        measure("smiles,phi,rt_min,t0_min\nC,0.3,2,60\nCC,0.3,3,60\n").with_log_k()


def test_an_sdf_with_one_bad_record():
    good = Chem.MolToMolBlock(Chem.MolFromSmiles("C[C@H](N)C(=O)O"))
    blocks = [good, good.replace(" N  ", " ?? ")[:150] + "\nM  END\n", good]
    measured = measure(
        "".join(f"{b}> <RT>\n{i + 1}\n\n$$$$\n" for i, b in enumerate(blocks)), "a.sdf"
    )
    assert measured.sound.tolist() == [True, False, True]
    assert measured.structures[2] == "C[C@H](N)C(=O)O"
    assert measured.times.tolist() == [1, 2, 3]


@pytest.mark.parametrize("name", ["list.smi", "list.txt"])
def test_lists_without_a_header(name):
    Path(name).write_text("CCO ethyl alcohol\nc1ccccc1\n")
    assert read_table(name).frame.to_numpy().tolist() == [
        ["CCO", "ethyl alcohol"],
        ["c1ccccc1", ""],
    ]


def test_chunks_add_up_to_the_table():
    Path("big.csv").write_text("smiles,id\n" + "".join(f"C,{i}\n" for i in range(450)))
    chunks = list(read_chunks("big.csv", None, 200))
    assert [cell for chunk in chunks for cell in chunk.text("id")] == list(map(str, range(450)))
    assert chunks[2].rows[0] == 402


def test_formulas_stay_text_in_spreadsheets():
    frame = pd.DataFrame({"name": ["=CMD()", "001", "-1.5", "@x"]})
    write_table([frame], Path("out.xlsx"))
    cells = [row[0] for row in openpyxl.load_workbook("out.xlsx").active.iter_rows(min_row=2)]
    assert [(cell.value, cell.data_type) for cell in cells[:2]] == [("=CMD()", "s"), ("001", "s")]
    write_table([frame], Path("out.csv"))
    assert Path("out.csv").read_text().split() == ["name", "'=CMD()", "001", "-1.5", "'@x"]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet"])
def test_a_full_disk_leaves_the_earlier_file(name):
    def frames():
        yield pd.DataFrame({"a": [1]})
        raise OSError(28, "No space left on device")

    Path(name).write_text("earlier")
    with pytest.raises(OSError, match="No space"):
        write_table(frames(), Path(name))
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [(name, "earlier")]
