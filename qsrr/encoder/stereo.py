"""A graph coding that tells E from Z and diastereomers apart, but not mirror images.

Shipped weights depend on this coding: a change needs a new coding beside it, not an edit.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from rdkit import Chem

from qsrr.encoder.graphs import ATOM_CODES, ATOM_FIELDS, Graph, molecular_graph
from qsrr.structures.faces import CIS, HEMIACETAL, TRANS, TURN, chain_pairs, face_of, tagged_atoms

# Each field adds +1 for a partner on the same side, and −1 for one on the other.
_DOUBLE_BOND, _CHAIN, _DISTANT, _RING_12, _RING_13, _ACROSS_RING = _FIELDS = range(6)
_MOST = 2
_UNMARKED = ATOM_CODES + _MOST + (2 * _MOST + 1) * np.arange(len(_FIELDS))
STEREO_ATOM_CODES = int(_UNMARKED[-1]) + _MOST + 1
_DOUBLE = Chem.MolFromSmarts("*=*")
_HANDS = {"R": 1, "S": -1}


def stereo_graph(mol: Chem.Mol) -> Graph:
    graph = molecular_graph(mol)
    marks = _UNMARKED + np.minimum(np.maximum(_relations(mol), -_MOST), _MOST)  # clip is slow
    return graph._replace(codes=np.hstack([graph.codes, marks.astype(np.uint8)]))


def shows_relations(smiles: str) -> bool:
    """A lone centre has no partner, and so no mark."""
    return smiles.replace("@@", "@").count("@") > 1 or "/" in smiles or "\\" in smiles


def without_stereo(graph: Graph) -> Graph:
    """A graph of either coding in this one, as if the molecule were drawn flat."""
    codes = np.empty((len(graph.codes), ATOM_FIELDS + len(_FIELDS)), np.uint8)
    codes[:, :ATOM_FIELDS], codes[:, ATOM_FIELDS:] = graph.codes[:, :ATOM_FIELDS], _UNMARKED
    return graph._replace(codes=codes)


def _relations(mol: Chem.Mol) -> NDArray[np.int64]:
    sums = np.zeros((mol.GetNumAtoms(), len(_FIELDS)), dtype=np.int64)
    for pair in mol.GetSubstructMatches(_DOUBLE, maxMatches=mol.GetNumBonds()):
        bond = mol.GetBondBetweenAtoms(*pair)
        if (mark := bond.GetStereo()) in CIS + TRANS:
            ends = [bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()]
            sums[ends, _DOUBLE_BOND] = 1 if mark in CIS else -1
    centres = {atom.GetIdx() for atom in tagged_atoms(mol) if atom.GetChiralTag() in TURN}
    if len(centres) < 2:
        return sums
    centres -= {match[0] for match in mol.GetSubstructMatches(HEMIACETAL)}  # they epimerise
    related = set()
    for pair, is_syn in chain_pairs(mol):
        sums[list(pair), _CHAIN] += 1 if is_syn else -1
        related.add(frozenset(pair))
    for ring in mol.GetRingInfo().AtomRings():
        faces = {
            place: found[0]
            for place, index in enumerate(ring)
            if index in centres
            and (
                found := face_of(
                    mol.GetAtomWithIdx(index), ring[place - 1], ring[(place + 1) % len(ring)]
                )
            )
        }
        for first, second in combinations(faces, 2):
            gap = min(second - first, len(ring) - second + first, 3)
            sums[[ring[first], ring[second]], _RING_12 + gap - 1] += faces[first] * faces[second]
            related.add(frozenset((ring[first], ring[second])))
    _add_distant(sums, mol, centres, related)
    return sums


def _add_distant(
    sums: NDArray[np.int64], mol: Chem.Mol, centres: set[int], related: set[frozenset[int]]
) -> None:
    """Like or unlike, by the CIP labels, for the nearest centres that share no ring or bond."""
    labels = {i: mol.GetAtomWithIdx(i).GetPropsAsDict(True, True).get("_CIPCode") for i in centres}
    hands = {index: _HANDS[label] for index, label in labels.items() if label in _HANDS}
    distances = Chem.GetDistanceMatrix(mol)
    for index, hand in hands.items():
        others = [i for i in hands if i != index and frozenset((i, index)) not in related]
        nearest = min((distances[index, other] for other in others), default=0)
        sums[index, _DISTANT] = hand * sum(
            hands[other] for other in others if distances[index, other] == nearest
        )
