"""Rows measured under different conditions are never taken as one method."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic

import qsrr
from qsrr import QsrrError, TableOptions
from qsrr.tables.read import read_table
from qsrr.tables.retention.measurements import read_measurements

TABLES = Path(__file__).parents[1] / "data" / "tables"
PLAIN = pd.read_csv(TABLES / "plain.csv")
QUICK = ("--model", "mlr", "--descriptors", "rdkit", "--cv", 0, "--no-tracking")


def trained(table, **options):
    settings = {"model": "mlr", "descriptors": "rdkit", "cv": 0, "experiment": None}
    return qsrr.train(table, table_options=TableOptions(**options), **settings)


@pytest.mark.parametrize(
    ("name", "column"), [("two_methods.csv", "method"), ("two_methods_no_overlap.csv", "Column")]
)
def test_two_methods_stop_training(run, name, column):
    message = run("train", TABLES / name, *QUICK).error
    assert all(part in message for part in (f"'{column}'", "C18", "HILIC", f"--where {column}="))


def test_where_picks_rows_and_each_pick_keeps_its_own_model(run):
    for value in ("c18", "HILIC"):
        info = run(
            "train", TABLES / "two_methods.csv", *QUICK, "--where", f"Method={value}", "--json"
        ).json
        assert (info["settings"]["compounds"], info["settings"]["where"]) == (14, f"Method={value}")
    c18, hilic = (
        qsrr.load(folder).predict(PLAIN) for folder in sorted(Path().glob("*-model"), reverse=True)
    )
    assert (
        c18["pred_rt_min"].corr(PLAIN["rt_min"])
        > 0.8
        > -0.8
        > hilic["pred_rt_min"].corr(PLAIN["rt_min"])
    )
    assert (
        "has C18, HILIC" in run("train", TABLES / "two_methods.csv", "--where", "method=C8").error
    )
    assert "COLUMN=VALUE" in run("train", TABLES / "two_methods.csv", "--where", "C8").error


def test_where_compares_numbers_and_joins_its_entries():
    table = pd.DataFrame({"pH": ["2,50", "2.5", "7", "9"], "T": [25, 35, 25, 25]})
    assert read_table(table, TableOptions(where={"ph": 2.5})).rows == [1, 2]
    assert read_table(table, TableOptions(where=["ph=2.5", "pH=9", "T=25"])).rows == [1, 4]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("pH", [2.5, 10.5]),
        ("Mobile phase pH", ["2,5", "2,8"]),
        ("modifier", ["ACN", "MeOH"]),
        ("Solvent", ["acetonitrile", "methanol"]),
        ("Column temp (°C)", [25, 35]),
        ("T", [25, 35]),
        ("flow_ml_min", [0.3, 0.5]),
        ("ACN", [30, 50]),
        ("t0_min", [1.0, 0.5]),
        ("dwell_min", [1.0, 0.5]),
        ("anything", ["RP", "HILIC"]),
        ("additive", ["none", "TFA"]),
        *(
            (header, [3, 7])
            for header in ("pH (aq)", "pH_app", "wwpH", "TFA (%)", "Flow (mL min-1)")
        ),
        *((header, [25, 35]) for header in ("Temp ºC", "Column oven temperature", "Oven (°C)")),
        *(
            (header, ["a", "b"])
            for header in ("Analytical column", "Acq. Method File", "LC condition")
        ),
    ],
)
def test_a_condition_that_varies_stops_with_no_compound_repeated(header, values):
    with pytest.raises(QsrrError, match="different conditions") as error:
        trained(PLAIN.assign(**{header: values * 7}))
    assert f"'{header}' is {values[0]}, {values[1]}" in str(error.value)


@pytest.mark.parametrize(
    "columns",
    [
        {"pH": [2.98, 3.01], "temperature": [24.8, 25.3], "modifier": ["ACN", "acn "]},
        {"row": ["A", "B"], "column": [1, 2], "solvent": ["DMSO", "water"], "mode": ["pos", "neg"]},
        {
            "Temp": ["30°C", "30 °C"],
            "note": ["better on HILIC", "tailing"],
            "System": ["CNS", "gut"],
        },
        {"Melting temperature": [1, 90], "logD (pH 7.4)": [1, 2], "Extraction method": ["a", "b"]},
        {"column": ["C18", ""], "class": ["acid", "base"], "Dwell time": [50, 100]},
    ],
)
def test_columns_that_are_no_different_conditions(columns):
    table = PLAIN.assign(**{header: values * 7 for header, values in columns.items()})
    assert trained(table).info["settings"]["compounds"] == 14


def test_any_column_that_explains_the_conflicts_counts(caplog):
    rng = np.random.default_rng(0)
    later = PLAIN.assign(rt_min=PLAIN["rt_min"] + 2)
    both = pd.concat([PLAIN.assign(Tag="x"), later.assign(Tag="y")]).assign(area=rng.random(28))
    with pytest.raises(QsrrError, match="'Tag' is x, y, and 14 repeated"):
        trained(both)
    assert trained(both, pool="tag").info["settings"]["pool"] == "tag"
    both["rt_min"] = [*PLAIN["rt_min"], 9, 9, *PLAIN["rt_min"][2:]]  # two misassigned peaks
    caplog.clear()
    trained(both)
    assert "conflicting replicates" in caplog.text


def test_another_name_for_the_run_is_no_condition():
    table = synthetic.at_levels()
    table = table.assign(method=table["phi"].map("iso {}".format), flow=table["phi"] + 1)
    assert read_measurements(read_table(table)).sound.all()
    with pytest.raises(QsrrError, match="'pH'"):
        read_measurements(read_table(table.assign(pH=table["phi"] * 10)))
    with pytest.raises(QsrrError, match="'method'"):
        read_measurements(read_table(table.assign(method=table["phi"].map("pH {}".format))))
    with pytest.raises(QsrrError, match="'buffer_mm'"):
        read_measurements(read_table(table.assign(buffer_mm=np.arange(len(table)) // 120 + 5)))


@pytest.mark.parametrize("header", ["pH", "day"])
@pytest.mark.parametrize(
    "command",
    [
        ("train", "runs.csv", "--from-scratch", *QUICK),
        ("compare", "runs.csv", *QUICK[:4], "--cv", 2, "--no-tracking"),
        ("calibrate", "rp-c18", "runs.csv", "--no-tracking"),
        ("fit", "runs.csv", "--law", "lss", "--no-tracking"),
        ("apriori", "CCCCCC", "--fit", "runs.csv", "--no-tracking"),
        ("koppel-palm", "one.csv", "--target", "logk", "--terms", "f_n2", "--no-tracking"),
    ],
    ids=lambda command: command[0],
)
def test_no_command_pools(run, command, header):
    first = synthetic.at_levels(levels=(0.4, 0.6)).head(24)
    table = pd.concat(
        [first.assign(**{header: 2.5}), first.assign(**{header: 9}, logk=first["logk"] + 0.6)]
    )
    table.to_csv("runs.csv", index=False)
    table.query("phi == 0.4").to_csv("one.csv", index=False)
    assert f"'{header}' is 2.5, 9" in run(*command).error
    if header == "pH":
        assert run(*command, "--where", "pH=9").code == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("smiles,logk 30% ACN,logk 40% MeOH\nCCO,1,2\n", "acetonitrile, methanol"),
        ("name,smiles,rt\npH 2.5,,\na,CCO,2\npH 9,,\nb,CCC,3\n", "row 4: 'pH 9' begins"),
        ("smiles,rt,area\nCCO,2,9\nsmiles,area,rt\nCCC,8,3\n", "row 3: the header comes again"),
    ],
)
def test_tables_in_parts(text, message):
    Path("parts.csv").write_text(text)
    with pytest.raises(QsrrError, match=message):
        read_measurements(read_table("parts.csv"))


def test_surfaces_and_scores_do_not_pool(run):
    arguments = ("example:response_hilic_runs", "--response", "rs1", "--goal", "max")
    assert "'ph' is" in run("surface", *arguments, "--factors", "acetonitrile,buffer").error
    assert run("surface", *arguments, "--factors", "acetonitrile,buffer", "--pool", "ph").code == 0
    Path("peaks.csv").write_text("pH,rt_min,width_min\n3,1,.1\n3,2,.1\n7,1.1,.1\n7,3,.1\n")
    assert "'pH' is 3, 7" in run("score", "peaks.csv").error
    assert run("score", "peaks.csv", "--where", "pH=3").table["resolution"][0] == 10


def test_prediction_says_that_it_knows_no_ph_and_ranks_each_apart(time_model, caplog):
    table = pd.DataFrame({"smiles": ["CCO", "CCc1ccccc1"] * 2, "pH": [3, 3, 9, 9], "rt": 7})
    assert qsrr.load(time_model).predict(table)["rank"].tolist() == [2, 1, 2, 1]
    assert "'pH' differs between rows (3, 9)" in caplog.text


def test_a_default_name_never_replaces_another_tables_model(run):
    Path("other").mkdir()
    for name in ("pH2.5.csv", "pH2.8.csv", "other/pH2.5.csv", "pH2.5.txt", "./pH2.5.csv"):
        shutil.copy(TABLES / "plain.csv", name)
        with Path(name).open("a") as file:
            file.write(f"{name},CCO,1\n")
        assert run("train", name, *QUICK).code == 0
    assert sorted(path.name for path in Path().glob("*-model")) == [
        "pH2.5-2-model",
        "pH2.5-3-model",
        "pH2.5-model",
        "pH2.8-model",
    ]
