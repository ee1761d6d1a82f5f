import numpy as np
import pytest
from rdkit import Chem

from qsrr.encoder.stereo import stereo_graph, without_stereo


def atoms(smiles):
    return sorted(stereo_graph(Chem.MolFromSmiles(smiles)).codes.tolist())


def mirrored(smiles):
    return smiles.replace("@@", "!").replace("@", "@@").replace("!", "@")


PAIRS = {
    "maleic and fumaric acid": (r"OC(=O)/C=C\C(=O)O", "OC(=O)/C=C/C(=O)O"),
    "ephedrine and pseudoephedrine": (
        "CN[C@@H](C)[C@H](O)c1ccccc1",
        "CN[C@@H](C)[C@@H](O)c1ccccc1",
    ),
    "across a ring": ("O[C@H]1CC[C@@H](N)CC1", "O[C@H]1CC[C@H](N)CC1"),
    "far apart": ("C[C@H](N)C(=O)N[C@@H](CO)C(=O)O", "C[C@@H](N)C(=O)N[C@@H](CO)C(=O)O"),
}


@pytest.mark.parametrize("pair", PAIRS.values(), ids=PAIRS)
def test_diastereomers_differ_and_neither_mirror_images_nor_spellings_do(pair):
    assert atoms(pair[0]) != atoms(pair[1])
    for smiles in pair:
        spellings = Chem.MolToRandomSmilesVect(Chem.MolFromSmiles(smiles), 6, randomSeed=1)
        for other in (mirrored(smiles), *spellings):
            assert atoms(other) == atoms(smiles)


def test_taking_the_marks_off_gives_the_flat_structure():
    marked = stereo_graph(Chem.MolFromSmiles("C/C=C/[C@H](O)[C@H](N)C"))
    flat = stereo_graph(Chem.MolFromSmiles("CC=CC(O)C(N)C"))
    assert not np.array_equal(marked.codes, flat.codes)
    assert np.array_equal(without_stereo(marked).codes, flat.codes)
