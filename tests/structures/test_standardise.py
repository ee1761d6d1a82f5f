import pytest
from rdkit import Chem

from qsrr.errors import RowError
from qsrr.structures.standardise import standardise

DRAWN = [
    "CC(=O)Nc1ccc(O)cc1",
    "Nc1nc2[nH]cnc2c(=O)[nH]1",
    "Cn1ccc(N)nc1=O",
    "O=c1cccc[nH]1",
    "NC(=S)Nc1ccccc1",
    "C/C=C/[C@@H](O)[C@H](N)C(=O)O",
    "OC[C@H]1OC(O)[C@H](O)[C@@H](O)[C@@H]1O",
    "O=[N+]([O-])c1ccc(S(N)(=O)=O)cc1",
    "CC[Sn](CC)(CC)CC",
]


@pytest.mark.parametrize("smiles", DRAWN)
def test_usual_drawings_are_kept_however_they_are_spelt(smiles):
    mol = Chem.MolFromSmiles(smiles)
    spellings = list(Chem.MolToRandomSmilesVect(mol, 8, randomSeed=1))
    spellings += [] if "Sn" in smiles else [Chem.MolToInchi(mol)]
    assert {standardise(text).smiles for text in spellings} == {Chem.MolToSmiles(mol)}


@pytest.mark.parametrize(
    ("typed", "parent"),
    [
        ("Oc1ccccn1", "O=c1cccc[nH]1"),
        ("Cc1c[nH]cn1", "Cc1cnc[nH]1"),
        ("CC(O)=CC(C)=O", "CC(=O)CC(C)=O"),
        ("CCCCC(=O)O[Na]", "CCCCC(=O)O"),
        ("[Ca+2].[O-]C(=O)CCCC.[O-]C(=O)CCCC", "CCCCC(=O)O"),
        ("CC(=O)[O-].[NH4+]", "CC(=O)O"),
        ("CNCCc1ccccn1.OC(=O)/C=C\\C(=O)O", "CNCCc1ccccn1"),
        ("C[N+](C)(C)CC(=O)[O-]", "C[N+](C)(C)CC(=O)O.[Cl-]"),
        ("[13CH3][CH2:4]O", "CCO"),
    ],
)
def test_forms_of_one_compound_agree(typed, parent):
    assert standardise(typed).smiles == standardise(parent).smiles


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("C" * 501, "heavy atoms"),
        ("C" * 20_000, "characters"),
        ("CCО", "ASCII"),
        ("InChI=1S/x", "InChI"),
    ],
    ids=["large", "long", "Cyrillic O", "InChI"],
)
def test_refusals_give_their_reason(text, reason):
    with pytest.raises(RowError, match=reason):
        standardise(text)
