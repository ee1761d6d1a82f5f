import re
from itertools import product

import pytest
from rdkit import Chem

from qsrr.structures.mirror_images import mirror_key, twin_groups


@pytest.mark.parametrize(
    ("pattern", "unlike"),
    [
        ("OC(=O)[C?H](O)[C?H](O)C(=O)O", 2),
        ("OC" + "[C?H](O)" * 3 + "CO", 3),
        ("OC" + "[C?H](O)" * 4 + "C=O", 8),
        ("O[C?H]1" + "[C?H](O)" * 4 + "[C?H]1O", 8),
        ("C[C?H]1CC[C?H](O)CC1", 2),
        ("C[C?H]1CCCC[C?H]1C", 2),
        ("C1CC[C?H]2CCCC[C?H]2C1", 2),
        ("C/C=C|[C?H](C)O", 2),
        ("C[S?](=O)c1ccccc1", 1),
    ],
    ids=[
        "tartaric acid: a pair and meso",
        "pentitols: a pair and two meso",
        "aldohexoses: eight pairs",
        "inositols: a pair and seven meso",
        "achiral cis and trans",
        "meso cis and a trans pair",
        "decalins",
        "an E pair and a Z pair",
        "sulfoxide",
    ],
)
def test_stereoisomers_fall_into_their_textbook_groups(pattern, unlike):
    choices = [{"?": ("@", "@@"), "|": ("/", "\\")}.get(letter, letter) for letter in pattern]
    isomers = [Chem.MolFromSmiles("".join(letters)) for letters in product(*choices)]
    spellings = [s for mol in isomers for s in Chem.MolToRandomSmilesVect(mol, 3, randomSeed=1)]
    groups = twin_groups(spellings)
    # The InChIs of mirror images differ in the /m layer alone.
    inchis = [re.sub("/m.", "", Chem.MolToInchi(Chem.MolFromSmiles(s))) for s in spellings]
    assert len(set(groups)) == len(set(zip(groups, inchis, strict=True))) == unlike
    assert len(set(map(mirror_key, spellings))) == unlike


THREONINE, ALLO = "C[C@@H](O)[C@H](N)C(=O)O", "C[C@H](O)[C@H](N)C(=O)O"
FLAT, HALF = "CC(O)C(N)C(=O)O", "CC(O)[C@@H](N)C(=O)O"


@pytest.mark.parametrize(
    ("structures", "groups"),
    [
        (["CC(N)C(=O)O", "CCO", "C[C@H](N)C(=O)O"], [0, 1, 0]),
        (["CCO", "CCN", "CCO"], [0, 1, 0]),
        ([FLAT, HALF, THREONINE], [0, 0, 0]),
        ([FLAT, THREONINE, ALLO], [0, 1, 2]),
        (["CC=CC", "C/C=C/C"], [0, 0]),
        (["CC=CC", "C/C=C/C", "C/C=C\\C"], [0, 1, 2]),
        (["C/C=C/C(C)O", "C/C=C\\[C@H](C)O"], [0, 1]),
    ],
)
def test_a_vague_drawing_joins_the_one_isomer_that_it_fits(structures, groups):
    assert twin_groups(structures).tolist() == groups


@pytest.mark.parametrize("drawn", ["CCO", "C[C@H](O)CC"])
def test_rows_without_a_structure_go_by_their_names(drawn):
    assert twin_groups(["", drawn, "", ""]).tolist() == [0, 1, 2, 3]
    names = ["a", "b", "A", "B", "", ""]
    assert twin_groups(["", drawn, "", "", "", ""], names).tolist() == [0, 1, 0, 1, 2, 3]
