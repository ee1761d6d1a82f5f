import pytest

from qsrr.structures.adducts import read_adduct
from qsrr.structures.ions import Analyse
from qsrr.tables.formats.compound_lists import stated_ions
from qsrr.tables.read import read_table
from qsrr.workflows.identification.precursors import precursor_of

BENZOIC_ACID, PARAQUAT = "OC(=O)c1ccccc1", "C[n+]1ccc(-c2cc[n+](C)cc2)cc1"


@pytest.mark.parametrize(
    ("header", "cell", "smiles", "default", "adduct"),
    [
        ("Polarity", "-", BENZOIC_ACID, None, "[M-H]-"),
        ("Polarity", "+", BENZOIC_ACID, None, "[M+H]+"),
        ("Precursor Charge", "−1", BENZOIC_ACID, None, "[M-H]-"),
        ("Precursor Charge", "2", BENZOIC_ACID, None, "[M+2H]2+"),
        ("Precursor Charge", "2", PARAQUAT, None, "[M]2+"),
        ("Charge", "2-", BENZOIC_ACID, None, "[M-2H]2-"),
        ("Charge", "0", BENZOIC_ACID, "[M+Na]+", "[M+Na]+"),
        ("Charge", "-1", BENZOIC_ACID, "[M+Na]+", "[M-H]-"),
        ("Charge", "-1", BENZOIC_ACID, "[M+Cl]-", "[M+Cl]-"),
        ("Charge", "1", BENZOIC_ACID, "[M-H]-", "[M-H]-"),
        ("Ion mode", "none", BENZOIC_ACID, None, "[M+H]+"),
    ],
)
def test_a_stated_charge_decides_the_adduct(tmp_path, header, cell, smiles, default, adduct):
    (tmp_path / "in.csv").write_text(f"smiles,{header}\n{smiles},{cell}\n", encoding="utf-8")
    (stated,) = stated_ions(read_table("in.csv"))
    ion, _ = precursor_of(stated, Analyse()(smiles), default and read_adduct(default))
    assert ion.adduct == adduct


@pytest.mark.parametrize(
    "start",
    ["CHARGE=1+\nBEGIN IONS\nCHARGE=1-", "CHARGE=1-\nBEGIN IONS"],
    ids=["own", "the file's"],
)
def test_an_mgf_charge(tmp_path, start):
    (tmp_path / "in.mgf").write_text(f"{start}\nSMILES={BENZOIC_ACID}\n50 1\nEND IONS\n")
    (stated,) = stated_ions(read_table("in.mgf"))
    assert precursor_of(stated, Analyse()(BENZOIC_ACID), None)[0].mz == pytest.approx(
        121.0295, abs=1e-4
    )
