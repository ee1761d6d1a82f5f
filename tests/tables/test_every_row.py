"""Each input row comes out once, predicted or refused, whatever the layout and the chunks."""

import csv
import io
import random
from pathlib import Path

import pandas as pd
import pytest
import synthetic
from rdkit import Chem

import qsrr
from qsrr.tables.read import read_table
from qsrr.workflows import batches

TABLES = Path(__file__).parents[1] / "data" / "tables"
SMILES = [*synthetic.STRUCTURES[::5], "C[C@H](N)C(=O)O", "CC(=O)[O-].[Na+]", "[2H]C([2H])([2H])CO"]
INCHIS = [Chem.MolToInchi(Chem.MolFromSmiles(smiles)) for smiles in SMILES]
BAD = ["C1CC(", "c1ccccc1)O", "", "N/A"]
NAMES = ["{}", "{}", "1,2-diol {}", 'the "{}" one', "é {}", "{}; x", "{}\nsecond line"]
TITLES = ["Results of 3 May", "Operator:{0}AB", "Sample name{0}mix 1", "# exported", "", "{0}{0}"]


def layout(seed):
    """A file's text, and each row's mark and structure."""
    rng = random.Random(seed)
    delimiter, in_inchi = rng.choice(",;\t|"), rng.random() < 0.4
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, "none"])
    structures = [
        rng.choice(BAD if row and rng.random() < 0.15 else INCHIS if in_inchi else SMILES)
        for row in range(rng.choice([1, 2, 3, 7, 12]))
    ]
    marks = [f"mark{row}x" for row in range(len(structures))]
    columns = [
        (rng.choice(["InChI" if in_inchi else "SMILES", "Structure", "mol", ""]), structures),
        (
            rng.choice(["name", "", "n", "Bezeichnung"]),
            [rng.choice(NAMES[:1] if quoting == "none" else NAMES).format(m) for m in marks],
        ),
        (rng.choice(["rt", "", "CCS", "T"]), [str(rng.randrange(10, 99) / 10) for _ in marks]),
    ][: rng.choice([2, 3])]
    rng.shuffle(columns)
    header, rows = (
        [name for name, _ in columns],
        [list(row) for row in zip(*(c for _, c in columns), strict=True)],
    )
    is_named = bool({"InChI", "SMILES", "Structure"} & set(header))
    if index := rng.choice(["", "", "blank", "short" if is_named else ""]):
        rows = [[str(number), *row] for number, row in enumerate(rows, 1)]
        header = header if index == "short" else ["", *header]
    has_header = is_named or rng.random() < 0.5
    text = io.StringIO()
    for title in rng.sample(TITLES, rng.choice([0, 1, 3])) if is_named else []:
        text.write(title.format(delimiter) + "\n")
    for row in [header] * has_header + rows:
        if quoting == "none":
            text.write(delimiter.join(row) + "\n")
        else:
            csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n").writerow(
                row
            )
        text.write("\n" * (rng.random() < 0.1))
    return text.getvalue(), marks, structures


def assert_each_once(frame, marks):
    lines = [" ".join(map(str, row)) for row in frame.to_numpy().tolist()]
    assert [[mark for mark in marks if mark in line] for line in lines] == [[m] for m in marks]


def test_each_row_is_read_once_with_its_own_structure():
    from qsrr.tables.columns.structures import structure_columns

    for seed in range(400):
        text, marks, structures = layout(seed)
        Path("in.txt").write_text(text, encoding="utf-8")
        try:
            table = read_table("in.txt")
            assert_each_once(table.frame, marks)
            assert table.text(structure_columns(table)[0]) == structures
        except (AssertionError, IndexError, qsrr.QsrrError) as error:
            raise AssertionError(f"seed {seed}:\n{text}") from error


def test_each_row_is_predicted_or_refused_once_across_chunks(run, time_model, monkeypatch):
    for seed in range(400, 420):
        text, marks, structures = layout(seed)
        Path("in.txt").write_text(text, encoding="utf-8")
        monkeypatch.setattr(batches, "CHUNK_ROWS", 1 + seed % 5)
        result = run("predict", time_model, "in.txt").table
        assert_each_once(result, marks)
        is_sound = [structure not in BAD for structure in structures]
        assert (
            (result["status"] == "ok").tolist()
            == result["pred_rt_min"].notna().tolist()
            == is_sound
        )


@pytest.mark.parametrize(
    "text",
    [
        'smiles,name\nCCO,"a\nCCC,b\nCCN,c"\n',
        "smiles\nS\nCCO\nCCC\n",
        "name,smiles\n-,-\na,CCO\nb,CC\n",
    ],
    ids=["stray quotes", "a structure like a unit", "a row of dashes"],
)
def test_rows_that_look_like_something_else(text):
    Path("in.csv").write_text(text)
    assert read_table("in.csv").rows == [2, 3, 4]


def test_what_begins_late_in_a_long_table_is_judged_as_the_whole(run, time_model):
    """The first chunks have no times, no InChIs and no decimal comma that settles 1,234."""
    early = "".join(f"early{row};CCO;;\n" for row in range(1100))
    late = f"a;CCO;;1,234\nb;CCc1ccccc1;;1,234\nc;;{INCHIS[0]};7,5\n"
    Path("in.csv").write_text("name;smiles;inchi;rt\n" + early + late)
    printed, whole = (
        run("predict", time_model, "in.csv").table,
        qsrr.load(time_model).predict("in.csv"),
    )
    assert printed["rank"].dropna().tolist() == whole["rank"].dropna().tolist() == [1, 2, 1]
    assert printed["rt_error_min"].equals(whole["rt_error_min"])


def test_candidates_of_a_sirius_table(run, time_model):
    result = run("predict", time_model, TABLES / "sirius_candidates.tsv")
    ranks = result.table.groupby("mappingFeatureId")["rank"].agg(sorted)
    assert ranks[1] == [1, 2, 3]
    assert ranks[2] in ([1, 2], [1, 1])  # the quick model may not tell the two isomers apart
    assert "share 'alignedFeatureId'" in result.err


def test_rows_with_no_feature_compete_by_time_and_mass(time_model):
    table = pd.DataFrame({"smiles": ["CCO", "CCc1ccccc1"] * 2, "featureId": "N/A"})
    table = table.assign(rt=["7", "7.0", "7", "7"], ionMass=[100, 100, 200, 200])
    assert qsrr.load(time_model).predict(table)["rank"].tolist() == [2, 1, 2, 1]


def test_a_feature_typed_once_and_peak_numbers_that_start_again(time_model):
    table = pd.DataFrame({"smiles": ["CCO", "CCc1ccccc1"] * 2, "rt": [7, 7, 2, 2]})
    once, again = {"feature": ["F1", "", "F2", ""]}, {"Peak ID": 1, "Sample": list("AABB")}
    for columns in (once, again):
        assert qsrr.load(time_model).predict(table.assign(**columns))["rank"].tolist() == [
            2,
            1,
            1,
            2,
        ]


def test_placeholders_get_no_error_or_rank_and_seconds_are_noticed(run, time_model):
    result = run("predict", time_model, TABLES / "rt_zero.csv")
    for column in ("rt_error_min", "rt_p_value", "rank"):
        assert result.table[column].isna().tolist() == [True] * 4 + [False] * 10
    assert "look like" not in result.err
    assert "look like seconds" in run("predict", time_model, TABLES / "short_run_seconds.csv").err
