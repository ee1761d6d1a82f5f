import pytest
from rdkit import Chem
from rdkit.Chem.Descriptors import ExactMolWt
from rdkit.Chem.rdMolDescriptors import CalcMolFormula
from synthetic import STRUCTURES

from qsrr.errors import RowError
from qsrr.structures.adducts import read_adduct
from qsrr.structures.ions import Analyse, mass_of, read_formula, write_formula


def weight(smiles):
    return ExactMolWt(Chem.MolFromSmiles(smiles))


@pytest.mark.parametrize(
    ("typed", "spelt", "ion", "charge"),
    [
        ("M+H", "[M+H]+", "CC(=O)[OH2+]", 1),
        ("[M - H]-", "[M-H]-", "CC(=O)[O-]", 1),
        ("[M+NH4]+1", "[M+NH4]+", "CC(=O)O.[NH4+]", 1),
        ("[2M+Na]+", "[2M+Na]+", "CC(=O)O.CC(=O)O.[Na+]", 1),
        ("[M-H2O+H]+", "[M-H2O+H]+", "C[C+]=O", 1),
        ("M+FA-H", "[M+FA-H]-", "CC(=O)O.[O-]C=O", 1),
        ("[M+HCOO-]-", "[M+HCOO]-", "CC(=O)O.[O-]C=O", 1),
        ("[(M+NH3)+H]+", "[M+NH3+H]+", "CC(=O)O.[NH4+]", 1),
        ("M+Cl", "[M+Cl]-", "CC(=O)O.[Cl-]", 1),
        ("[M+2H]++", "[M+2H]2+", "CC(=[OH+])[OH2+]", 2),
        ("(M+2H)2+", "[M+2H]2+", "CC(=[OH+])[OH2+]", 2),
        ("(M+H)+[-H2O]", "[M+H-H2O]+", "C[C+]=O", 1),
        *(
            (typed, "[M+CH3COO]-", "CC(=O)O.CC(=O)[O-]", 1)
            for typed in ("[M+OAc]-", "[M+AcO]-", "[M+Ac]-", "M+Ac", "[M+acetate]-", "[M+(OAc)]-")
        ),
        *(
            (typed, "[M+CH3COOH-H]-", "CC(=O)O.CC(=O)[O-]", 1)
            for typed in ("[M+HOAc-H]-", "[M+AcOH-H]-", "[M+Ac-H]-", "M+Ac-H")
        ),
        ("[M+Hac-H]-", "[M+Hac-H]-", "CC(=O)O.CC(=O)[O-]", 1),
        ("[M+FA]-", "[M+HCOO]-", "CC(=O)O.[O-]C=O", 1),
        ("[M+TFA]-", "[M+CF3COO]-", "CC(=O)O.[O-]C(=O)C(F)(F)F", 1),
        ("[M-H+NaOAc]-", "[M-H+C2H3NaO2]-", "CC(=O)[O-].CC(=O)[O-].[Na+]", 1),
        ("[M+MeCN+H]+", "[M+CH3CN+H]+", "CC(=O)O.CC#[NH+]", 1),
        ("[M+Et3N+H]+", "[M+C6H15N+H]+", "CC(=O)O.CC[NH+](CC)CC", 1),
        ("[M+H+(H2O)2]+", "[M+H+2H2O]+", "CC(=O)[OH2+].O.O", 1),
        ("[M+H+2(H2O)]+", "[M+H+2H2O]+", "CC(=O)[OH2+].O.O", 1),
        ("[M+H-(H2O)2]+", "[M+H-2H2O]+", "[C+]#C", 1),
        ("[M+H-(H2O+CO)]+", "[M+H-H2O-CO]+", "[CH3+]", 1),
        ("[M+(CH3)2CO+H]+", "[M+C3H6O+H]+", "CC(=O)O.CC(C)=[OH+]", 1),
        ("[M+(NH4)2]2+", "[M+2NH4]2+", "CC(=O)O.[NH4+].[NH4+]", 2),
    ],
)
def test_an_adduct_weighs_what_its_drawn_ion_does(typed, spelt, ion, charge):
    adduct = read_adduct(typed)
    assert str(adduct) == spelt
    assert adduct.mz(weight("CC(=O)O")) == pytest.approx(weight(ion) / charge, abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        *("", "M", "[M+Xx]+", "[M+H2O]", "protonated", "[M+H]0+", "[M+H-(H2O]+", "[M+H-H20]+"),
        *("[M+Am]+", "[M+U]+", "[M+PrO]-", "[M+AcCl]+", "[M+Ar]+"),
    ],
)
def test_what_is_no_adduct(text):
    with pytest.raises(RowError, match="no adduct"):
        read_adduct(text)


def test_a_mass_number_is_no_count_and_a_lost_ac_is_ambiguous():
    for text in ("[M+37Cl]-", "[M+Cl37]-", "[M+81Br]-", "[M+13C+H]+", "[M-H+Na37Cl]-", "[M+6Li]+"):
        with pytest.raises(RowError, match="mass number"):
            read_adduct(text)
    for text in ("[M+H-Ac]+", "[M-Ac]-", "[M+Ac+H]+"):
        with pytest.raises(RowError, match="acetyl or acetic acid"):
            read_adduct(text)
    assert read_adduct("[M+H-C12H22O11]+").gain == pytest.approx(1.0078 - 342.1162, abs=1e-3)


def test_formulas_and_masses_are_rdkits():
    for smiles in [*STRUCTURES, "BrC(Cl)(F)I", "OS(=O)(=O)O", "C[Si](C)(C)C"]:
        atoms = Analyse()(smiles).atoms
        assert write_formula(atoms) == CalcMolFormula(Chem.MolFromSmiles(smiles))
        assert read_formula(write_formula(atoms)) == atoms
        assert mass_of(atoms) == pytest.approx(weight(smiles), abs=1e-5)


def test_a_labelled_salt_keeps_its_labels_and_loses_its_counter_ion():
    atoms = Analyse()("[2H]C([2H])([2H])[13CH2][NH3+].[Cl-]").atoms
    assert write_formula(atoms) == "C[13C]H4[2H]3N"
    assert mass_of(atoms) == pytest.approx(weight("[2H]C([2H])([2H])[13CH2]N"), abs=1e-5)
