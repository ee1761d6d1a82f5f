"""MetaboLights, mzTab and CompTox tables. Every time in them is made up."""

from pathlib import Path

import pandas as pd
import pytest

from qsrr.describing.compounds import read_compounds
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.tables.read import read_table
from qsrr.tables.table import TableOptions

PARABEN, VANILLIN, PROPYL = "COC(=O)c1ccc(O)cc1", "COc1cc(C=O)ccc1O", "CCCOC(=O)c1ccc(O)cc1"
CAFFEINE = "Cn1c(=O)c2c(ncn2C)n(C)c1=O"
MAF = f"""database_identifier;chemical_formula;smiles;inchi;metabolite_identification;\
mass_to_charge;modifications;charge;retention_time
X:1|X:2;C8H8O3;{PARABEN}|{VANILLIN};;Methylparaben|Vanillin;151.0401;[M-H]-;;11.5
X:3;C10H12O3;{PROPYL};;Propylparaben|E216;239.0925;[M-H]-|[M+OAc]-;;11.5
X:4;C8H8O3;{VANILLIN};;Vanillin;;2TMS;negative;9
"""
MZTAB = f"""COM;made up
MTD;mzTab-version;2.0.0-M
MTD;ms_run[1]-scan_polarity[1];[MS, MS:1000129, negative scan, ]

SMH;SML_ID;SMF_ID_REFS;smiles;inchi;chemical_name;adduct_ions;abundance_assay[1]
SML;1;1 | 2 | 3;{PARABEN}|{VANILLIN};null|null;Methylparaben|Vanillin;[M-H]1-|[M+Cl]1-;5
SML;2;4;null;null;null;null;6
SML;3;5|6;null;null;Caffeine;null;7
SML;4;null;CCO;null;Ethanol;null;null

SFH;SMF_ID;SME_ID_REFS;adduct_ion;isotopomer;exp_mass_to_charge;charge;retention_time_in_seconds
SMF;1;null;[M-H]1-;[MS, MS:1002957, isotopomer MS peak, 13C];152.04;1;612
SMF;2;null;[M+Cl]1-;null;187.02;1;613
SMF;3;null;[M-H]1-;null;151.04;1;612
SMF;4;1|2;null;null;179.07;1;780
SMF;5;3;[M+H]1+;null;195.09;1;200
SMF;6;3;[M+H]1+;null;195.09;1;300
SMF;7;null;null;null;99.9;1;50

SEH;SME_ID;smiles;chemical_name;adduct_ion;rank
SME;1;{PROPYL};Propylparaben;[M-H]1-;1
SME;2;CC(C)OC(=O)c1ccc(O)cc1;Isopropylparaben;[M-H]1-;2
SME;3;{CAFFEINE};Caffeine;[M+H]1+;1
"""


def saved(text, name="table.txt", delimiter="\t"):
    Path(name).write_text(text.replace(";", delimiter))
    return name


def test_a_mafs_candidates_compete_within_their_own_feature(run, time_model):
    table = run("predict", time_model, saved(MAF)).table
    assert table["smiles"].tolist() == [PARABEN, VANILLIN, PROPYL, VANILLIN]
    assert table["database_identifier"].tolist() == ["X:1", "X:2", "X:3", "X:4"]
    assert (sorted(table["rank"][:2]), table["rank"][2:].tolist()) == ([1, 2], [1, 1])


def test_a_mafs_list_has_its_names_and_adducts(run, time_model):
    run("predict", time_model, saved(MAF), "--format", "msdial", "-o", "list.txt")
    ions = pd.read_csv("list.txt", sep="\t")
    assert ions["Name"].tolist() == ["Methylparaben", "Vanillin", "Propylparaben|E216", "Vanillin"]
    assert ions["Adduct"].tolist() == ["[M-H]-", "[M-H]-", "[M+CH3COO]-", "[M-H]-"]
    assert ions["m/z"][3] == pytest.approx(151.0401, abs=1e-4)


def test_lists_of_unequal_length_are_not_matched(caplog):
    text = MAF.replace(";;Methylparaben", ";InChI=1S/CH4/h1H4;Methylparaben")
    assert read_table(saved(text)).text("inchi") == [""] * 4
    assert "row 2: the cells list different numbers" in caplog.text


@pytest.mark.parametrize("delimiter", ["\t", ";"])
def test_mztab_follows_molecules_to_their_features_and_evidence(delimiter, caplog):
    table = read_table(saved(MZTAB, delimiter=delimiter))
    columns = ["name", "feature_id", "precursor_mz", "rt_s", "adduct", "ion_mode"]
    assert table.frame[columns].to_numpy().tolist() == [
        ["Methylparaben", "3", "151.04", "612", "[M-H]1-", "negative"],
        ["Vanillin", "3", "151.04", "612", "[M-H]1-", "negative"],
        ["Propylparaben", "4", "179.07", "780", "[M-H]1-", "negative"],
        ["Isopropylparaben", "4", "179.07", "780", "[M-H]1-", "negative"],
        ["Caffeine", "5", "195.09", "200", "[M+H]1+", "positive"],
        ["Caffeine", "6", "195.09", "300", "[M+H]1+", "positive"],
        ["Ethanol", "row 9", "", "", "", "negative"],
    ]
    assert table.text("smiles")[:3] + table.text("smiles")[5:] == [
        *(PARABEN, VANILLIN, PROPYL, CAFFEINE, "CCO")
    ]
    assert (table.rows, table.text("inchi")) == ([6, 6, 7, 7, 8, 8, 9], [""] * 7)
    assert table.text("abundance_assay[1]") == [*"556677", ""]


def test_mztabs_cells_go_by_their_headers_and_must_fit_them():
    def turned(line):
        first, *cells = line.split(";")
        return ";".join([first, *cells[::-1]]) if first.startswith("S") else line

    usual, lines = read_table(saved(MZTAB)).frame, MZTAB.splitlines()
    table = read_table(saved("\n".join(map(turned, lines))))
    assert table.frame[usual.columns].equals(usual) and not any(table.faults)
    swapped = MZTAB.replace("charge;retention_time_in_seconds", "retention_time_in_seconds;charge")
    assert "'612' where a charge belongs" in read_table(saved(swapped)).faults[0]


def test_mztabs_times_are_seconds(run, time_model):
    table = run("predict", time_model, saved(MZTAB, "a.mztab")).table
    observed = (table["pred_rt_min"] + table["rt_error_min"])[:4]
    assert observed.tolist() == pytest.approx([10.2, 10.2, 13, 13], abs=1e-3)
    assert sorted(table["rank"][:2]) == sorted(table["rank"][2:4]) == [1, 2]


def test_mztab_1_and_files_that_are_not_whole(caplog):
    old = (
        "MTD;mzTab-version;1.0.0\nMTD;colunit-small_molecule;retention_time=[UO, UO:31, minute, ]\n"
        "SMH;identifier;smiles;description;retention_time\nSML;X:1;CCO;Ethanol;3.5|3.51\n"
    )
    frame = read_table(saved(old)).frame
    assert frame[["name", "smiles", "rt_min"]].to_numpy().tolist() == [["Ethanol", "CCO", "3.5"]]
    assert read_table(saved(MZTAB.partition("SFH")[0])).text("rt_s") == [""] * 5
    assert "row 6, 7, 8: refers to a feature" in caplog.text
    with pytest.raises(QsrrError, match="without small molecules"):
        read_table(saved("MTD;mzTab-version;1.0.0\nPRH;accession\nPRT;P1\n"))


@pytest.mark.parametrize("column", [None, "MS_READY_SMILES", "SMILES_MAPPED_DTXSID"])
def test_comptox_joins_components_with_commas(column):
    acid = "OC(=O)c1ccccc1"
    path = saved(
        "SMILES_INDIVIDUAL_COMPONENT;PREFERRED_NAME_DTXSID;SMILES_MAPPED_DTXSID;MS_READY_SMILES\n"
        f"{CAFFEINE};Caffeine;{CAFFEINE};{CAFFEINE}\n"
        f"{CAFFEINE};Caffeine benzoate;{acid}.{CAFFEINE};{CAFFEINE},{acid}\n"
        f"{CAFFEINE};Mixture;{PROPYL}.{CAFFEINE};{CAFFEINE}, {PROPYL}\n"
    )
    found = read_compounds(read_table(path, TableOptions(structure_column=column)), Resources())
    assert found.names == ["Caffeine", "Caffeine benzoate", "Mixture"]
    assert found.smiles == [CAFFEINE, CAFFEINE, "" if column else CAFFEINE]
    assert ("more than one compound" in found.faults[2]) == bool(column)
