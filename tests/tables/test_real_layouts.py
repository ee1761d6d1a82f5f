"""Layouts that laboratories use, in tests/data/tables. Their rows and times are made up."""

import codecs
import csv
import io
from pathlib import Path

import pandas as pd
import pytest
from rdkit import Chem

import qsrr
from qsrr import QsrrError, Resources, TableOptions
from qsrr.describing.compounds import read_compounds
from qsrr.runs.by_compound import has_levels, one_value_each
from qsrr.runs.reading import read_runs
from qsrr.tables.read import read_table
from qsrr.tables.retention.measurements import read_measurements

TABLES = Path(__file__).parents[1] / "data" / "tables"
PLAIN = pd.read_csv(TABLES / "plain.csv")
QUICK = ("--model", "mlr", "--descriptors", "rdkit", "--cv", 0, "--no-tracking")


def key(smiles):
    return Chem.MolToInchiKey(Chem.MolFromSmiles(smiles))


TIMES = dict(zip(PLAIN["smiles"].map(key), PLAIN["rt_min"], strict=True))


def dataset(source, **options):
    table = read_runs(read_table(source, TableOptions(**options)), qsrr.Method(), Resources(1))
    return one_value_each(table, has_levels(table))[1]


def times(source, **options):
    data = dataset(source, **options)
    assert data.axis is None
    return dict(zip(map(key, data.compounds.structures), data.values, strict=True))


def written(text, name="table.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


LIKE_PLAIN = [
    *("plain.csv", "r_write_table.txt", "rt_window.tsv", "skyline.csv", "mzmine_row_rt.csv"),
    *("rt_with_unit_text.csv", "rt_mmss.csv", "excel_mean_sd.csv", "smiles_gaps_inchi_full.csv"),
    *("sdf_empty_block.sdf", "library.msp", "library.mgf"),
]


@pytest.mark.parametrize("name", LIKE_PLAIN)
def test_they_give_the_compounds_and_times_of_the_plain_table(name):
    assert times(TABLES / name) == pytest.approx(TIMES)


@pytest.mark.parametrize(
    "name", [n for n in LIKE_PLAIN if not n.endswith((".sdf", ".msp", ".mgf"))]
)
@pytest.mark.parametrize(
    ("encoding", "delimiter", "case"),
    [("utf-16", "\t", str.upper), ("cp1252", ";", str.lower), ("utf-8-sig", "|", str.title)],
)
def test_and_so_in_any_encoding_separator_and_letter_case(name, encoding, delimiter, case):
    text = (TABLES / name).read_text(encoding="utf-8")
    header, *rows = csv.reader(io.StringIO(text), delimiter="\t" if "\t" in text else ",")
    with codecs.open("saved.txt", "w", encoding) as file:
        csv.writer(file, delimiter=delimiter).writerows([list(map(case, header)), *rows])
    assert times("saved.txt") == pytest.approx(TIMES)


def test_r_writes_spaces_and_row_numbers():
    spaced = (TABLES / "r_write_table.txt").read_text().replace("\t", " ")
    assert times(written(spaced)) == pytest.approx(TIMES)
    assert list(times(written("smiles name rt_min\nCCO ethanol 2\n", "a.smi")).values()) == [2]
    caffeine = key(PLAIN["smiles"][3])
    assert times(TABLES / "r_row_numbers.csv") == pytest.approx(TIMES | {caffeine: 3.05})
    filtered = pd.concat([PLAIN, PLAIN.assign(rt_min=PLAIN["rt_min"] * 1.03)])
    assert dataset(filtered.assign(X=range(90, 6, -3))).axis is None
    assert dataset(filtered.assign(X=[10] * 14 + [20] * 14, t0=0.5)).axis.name == "x"


def test_a_column_of_units():
    assert times(TABLES / "unit_column.csv")[key("Oc1ccccc1")] == pytest.approx(1.2)
    mixed = written("smiles,rt,unit\nCCO,90,s\nCCC,2,min\nCCN,3,scans\nCCF,4,\n")
    measured = read_measurements(read_table(mixed))
    assert measured.times[:2].tolist() == [1.5, 2]
    assert measured.sound.tolist() == [True, True, False, False]
    with pytest.raises(QsrrError, match="another unit"):
        dataset(written("smiles,RT (min),rt_unit\nCCO,90,s\n"))
    assert list(times(written("smiles,rt,amount,unit\nCCO,9,1,mg\n")).values()) == [9]


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [("1:30.6", 1.51), ("0:01:30", 1.5), ("1 min 30 s", 1.5), ("PT90S", 1.5), ("1,5 +/- 0,1", 1.5)],
)
def test_times_as_they_are_typed(cell, minutes):
    assert list(times(written(f"smiles;RT\nCCO;{cell}\n")).values()) == pytest.approx([minutes])


@pytest.mark.parametrize("header", ["RT,Area\n,seconds,mAU*s", "RT [Sek],Area"])
def test_seconds_as_other_programs_spell_them(header):
    assert list(times(written(f"smiles,{header}\nCCO,90,7\n")).values()) == [1.5]


def test_a_typed_time_that_a_spreadsheet_took_for_hours_is_refused():
    with pytest.raises(QsrrError, match="hours or minutes"):
        dataset(written("smiles,RT\nCCO,02:30:00\n"))


@pytest.mark.parametrize(
    "header",
    [
        "RT,Actual RT",
        "Expected RT,RT",
        "Reference RT,Average Rt(min)",
        "RT (Tgt),RT",
        "Explicit Retention Time,Best Retention Time",
        "compound_db_identity:rt,rt",
        "RT left(min),RT (min)",
        "Predicted RT,RT [min]",
        "Library RT,RT (Measured)",
        "Time,RT_C18",
        "Expected RT,Sample RT",
        "Expected RT,RT [min] rep1",
        "RT min (min),Apex",
        "RT ISTD,Apex (min)",
        "Retention time,\n,Expected,Measured",
    ],
)
def test_the_measured_time_is_taken(header):
    first = "12:05" if header.startswith("Time") else 7
    assert list(times(written(f"smiles,{header}\nCCO,{first},5\n")).values()) == [5]


def test_an_expected_time_never_fills_in_for_peaks_that_were_not_found():
    rows = "".join(f"{'C' * n},{n},N/F\n" for n in range(2, 9))
    assert list(times(written(f"smiles,RT,Actual RT\nC,1,1.1\n{rows}")).values()) == [1.1]


def test_the_title_rows_of_an_alignment_table():
    samples = "\t".join(["{}"] * 12)
    titles = [
        "Class\t" + samples.format(*"AB" * 6),
        "Injection order\t" + samples.format(*range(12)),
    ]
    lines = ["\t\t\t" + title for title in titles]
    lines += [
        "Alignment ID\tAverage Rt(min)\tMetabolite name\tSMILES\t" + samples.format(*"abcdefghijkl")
    ]
    lines += [
        f"{n}\t{n + 1}\tUnknown\t{'null' if n else 'CCO'}\t{samples.format(*range(12))}"
        for n in range(9)
    ]
    table = read_table(written("\n".join(lines)))
    assert (len(table), list(times("table.csv").values())) == (9, [1])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            TABLES / "method_columns.csv",
            r"several retention columns \(RT_C18, RT_HILIC\).*--retention-column",
        ),
        (TABLES / "inchikey_only.csv", "Names, CAS numbers and InChIKeys need converting.*PubChem"),
        (PLAIN.rename(columns={"rt_min": "RT/RT(IS)"}), "no retention column"),
        (PLAIN.rename(columns={"rt_min": "tR' (min)"}), "no retention column"),
        (PLAIN.rename(columns={"rt_min": "rt_min_s"}), "no retention column"),
        (PLAIN.assign(logK=[3, 1] * 7), "does not rise with the times"),
        (PLAIN.drop(columns="rt_min").assign(rt_s="1,220"), "decimal or thousands"),
        (PLAIN.rename(columns={"smiles": "mol"}).assign(scaffold_smiles="c1ccccc1"), "--structure"),
        (PLAIN.assign(rt_max=9), "'rt_min' is the start of a window"),
        (PLAIN.assign(rt=PLAIN["rt_min"] + 1), "several retention columns"),
        (PLAIN.rename(columns={"rt_min": "T"}), "no retention column"),
        (PLAIN.rename(columns={"rt_min": "RI"}).assign(RI=1.4), "no retention column"),
    ],
)
def test_what_cannot_be_told_is_asked(source, message):
    with pytest.raises(QsrrError, match=message):
        dataset(source)


def test_the_measured_index_with_its_thousands_marked():
    table = written('smiles,Retention Index,Experimental RI\nCCO,900,"1,220"\nCCC,900,980\n')
    assert sorted(dataset(table).values) == [980, 1220]


def test_a_flag_chooses_among_retention_columns():
    assert times(TABLES / "method_columns.csv", retention_column="rt c18") == TIMES
    both = PLAIN.assign(RI=PLAIN["rt_min"] * 100, K=[39.1, 2] * 7)
    assert (times(both), dataset(both, retention_kind="ri").quantity) == (TIMES, "ri")


def test_a_time_in_seconds_among_minutes_is_named(run, time_model):
    for command in (
        ("train", TABLES / "mixed_units.csv", *QUICK),
        ("calibrate", time_model, TABLES / "mixed_units.csv", "--no-tracking"),
    ):
        result = run(*command)
        assert result.code == 0
        assert "row 7: RT is 270.0, far beyond the others" in result.err
    insisted = (TABLES / "mixed_units.csv").read_text().replace("270.0", "270 min")
    assert max(times(written(insisted)).values()) == 270


def test_in_an_isocratic_run_it_is_named_and_kept(caplog):
    table = pd.read_csv(TABLES / "mixed_units.csv").assign(phi=0.3)
    assert max(times(table).values()) == 270
    assert "row 6 has 270" in caplog.text


def test_row_by_row_the_cell_with_stereochemistry_is_taken(caplog):
    maleic, fumaric = key(r"OC(=O)/C=C\C(=O)O"), key("OC(=O)/C=C/C(=O)O")
    assert times(TABLES / "isomeric_column_sparse.tsv") == TIMES | {maleic: 1.5, fumaric: 2}
    compounds = read_compounds(read_table(TABLES / "pubchem_connectivity_inchi.csv"), Resources(1))
    assert list(map(key, compounds.smiles)) == [fumaric, maleic]
    assert not caplog.text


def test_structure_columns_that_disagree(time_model, caplog):
    table = pd.DataFrame({"smiles": ["CCO", "CCO", ""], "rt": [1, 2, 3]})
    table["inchi"] = [Chem.MolToInchi(Chem.MolFromSmiles(s)) for s in ("CCO", "CCN", "CCN")]
    result = qsrr.load(time_model).predict(table)
    assert result["standard_smiles"].tolist() == ["CCO", "CCO", "CCN"]
    assert result["warning"].str.contains("different compounds").tolist() == [False, True, False]
    dataset(table)
    assert "row 2: 'smiles' and 'inchi' are different compounds" in caplog.text
    parents = qsrr.load(time_model).predict(table.drop(columns="inchi").assign(parent_smiles="CC"))
    assert parents["status"][2] == "no structure"


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("inchi_blank_first_header.csv", 6),
        ("inchi_list.txt", 4),
        ("metfrag_unquoted_inchi.csv", 14),
    ],
)
def test_inchis_are_never_headers_and_keep_their_commas(run, time_model, name, rows):
    result = run("predict", time_model, TABLES / name).table
    assert result["status"].tolist() == ["ok"] * rows
    assert set(result["standard_smiles"].map(key)) <= set(TIMES)


def test_a_repeat_unit_is_not_its_monomer(run, time_model):
    assert "no row is usable" in run("predict", time_model, TABLES / "polymer.csv").error
    polymer = Chem.MolFromSmiles("OCCO |Sg:n:1,2,3::ht|")
    written(Chem.MolToMolBlock(polymer) + "> <SMILES>\nOCCO\n\n$$$$\n", "polymer.sdf")
    written("OCCO |Sg:n:1,2,3::ht| PEG\n", "polymer.smi")
    for name in ("polymer.sdf", "polymer.smi"):
        assert "polymer" in run("predict", time_model, name).error.partition("usable")[2]


def test_a_melting_point_is_no_hold_up_time(run, law_model):
    table = run(
        "predict", law_model, TABLES / "melting_point_Tm.csv", "--at", 0.4, "--t0", 1.2
    ).table
    assert table["pred_rt_min"].tolist() == pytest.approx(
        1.2 * (1 + 10 ** table["pred_logk"]), rel=1e-3
    )
    assert table["Tm"][0] == 170
    model, likely = qsrr.load(law_model), pd.DataFrame({"smiles": ["CCO"], "tM": [2.0]})
    own, flagged = (model.predict(likely, at=0.4, t0=t0)["pred_rt_min"][0] for t0 in (None, 1))
    assert own == pytest.approx(2 * flagged, rel=1e-3)


@pytest.mark.parametrize("name", ["kovats.csv", "kovats_T.csv"])
def test_retention_indices_are_a_quantity_of_their_own(run, name):
    assert (
        run("train", TABLES / name, *QUICK, "--out", "m", "--json").json["settings"]["quantity"]
        == "ri"
    )
    result = run("predict", "m", TABLES / name, "--t0", 1).table
    assert not [column for column in result if "rt" in column.split("_")]
    observed = result.iloc[:, 2 + ("T" in result)]
    assert result["ri_error"].tolist() == pytest.approx(observed - result["pred_ri"], abs=1e-3)
    assert result["pred_ri"].corr(observed) > 0.8
    assert "retention index" in Path("m/report.html").read_text(encoding="utf-8")


def test_indices_are_compared_calibrated_and_ranked(run, time_model):
    source = TABLES / "kovats.csv"
    assert 10 < run("compare", source, *QUICK[:4], "--cv", 3, "--no-tracking").table["mae"][0] < 300
    model = qsrr.calibrate(time_model, source, experiment=None)
    candidates = pd.DataFrame({"smiles": ["CC(=O)Nc1ccc(O)cc1", "c1ccccc1-c1ccccc1"], "RI": 1400})
    assert model.predict(candidates)["rank"].tolist() == [2, 1]
    assert "retention indices" in run("fit", source, "--t0", 1).error
