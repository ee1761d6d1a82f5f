"""Find the compounds that an achiral column cannot tell apart."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from rdkit import Chem

from qsrr.arrays import Ints

_STEREO_MARKS = frozenset("@/\\")


def mirror_key(smiles: str) -> str:
    """One text for a compound and its mirror image, and another for each diastereomer.

    >>> mirror_key("C[C@H](N)C(=O)O") == mirror_key("C[C@@H](N)C(=O)O")
    True
    """
    mol = Chem.MolFromSmiles(smiles)
    return min(Chem.CanonSmiles(Chem.MolToSmiles(one)) for one in (mol, _reflected(mol)))


def twin_groups(structures: Sequence[str], names: Sequence[str] = ()) -> Ints:
    """Number standardised SMILES from 0 in order of appearance, with one number for twins.

    Twins are mirror images. A drawing that leaves stereochemistry out is also the twin of a fuller
    one, unless it fits several diastereomers among `structures`, which it must not tie together.
    A row without a structure is the twin only of rows with its name.

    >>> twin_groups(["C[C@H](O)CC", "C/C=C/C", "C[C@@H](O)CC", "C/C=C\\\\C", "CC(O)CC"]).tolist()
    [0, 1, 0, 2, 0]
    """
    labels = _twin_labels(structures)
    keys = [name.casefold() for name in names] or [""] * len(labels)
    drawn = {key: label for key, label in zip(keys, labels, strict=True) if key and label}
    return _numbered(
        [
            label or drawn.get(key) or (f"name {key}" if key else f"row {row}")
            for row, (label, key) in enumerate(zip(labels, keys, strict=True))
        ]
    )


def _twin_labels(structures: Sequence[str]) -> list[str]:
    if all(_STEREO_MARKS.isdisjoint(smiles) for smiles in structures):
        return list(structures)
    isomers = defaultdict(list)
    for row, smiles in enumerate(structures):
        isomers[Chem.CanonSmiles(smiles, useChiral=False)].append(row)
    labels = list(structures)
    for rows in isomers.values():
        if len(rows) > 1:
            keys = [mirror_key(structures[row]) for row in rows]
            fullest = _fullest_drawings(set(keys))
            for row, key in zip(rows, keys, strict=True):
                labels[row] = fullest[key]
    return labels


def _numbered(labels: Sequence[str]) -> Ints:
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels])


def _reflected(mol: Chem.Mol) -> Chem.Mol:
    image = Chem.Mol(mol)
    for atom in image.GetAtoms():
        atom.InvertChirality()
    return image


def _fullest_drawings(keys: set[str]) -> dict[str, str]:
    """For each of some stereoisomers, the only fuller drawing that it fits, or else itself."""
    mols = {key: Chem.MolFromSmiles(key) for key in keys}
    stated = {key: _stated_stereo(mol) for key, mol in mols.items()}
    fuller = {
        key: [other for other in keys if stated[other] > stated[key] and _fits(mol, mols[other])]
        for key, mol in mols.items()
    }
    ends = {key: [other for other in fuller[key] if not fuller[other]] for key in keys}
    return {key: found[0] if len(found) == 1 else key for key, found in ends.items()}


def _stated_stereo(mol: Chem.Mol) -> int:
    centres = sum(atom.GetChiralTag() != Chem.ChiralType.CHI_UNSPECIFIED for atom in mol.GetAtoms())
    return centres + sum(bond.GetStereo() > Chem.BondStereo.STEREOANY for bond in mol.GetBonds())


def _fits(vague: Chem.Mol, full: Chem.Mol) -> bool:
    return any(one.HasSubstructMatch(vague, useChirality=True) for one in (full, _reflected(full)))
