"""Relative stereochemistry, read from the graph with no conformer.

An achiral column tells diastereomers apart but not enantiomers, and so do these descriptors.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from rdkit import Chem

from qsrr.describing.sets.base import AllAtOnceSet, Molecule
from qsrr.structures.faces import CIS, HEMIACETAL, TRANS, chain_pairs, face_of

_ACETAL = Chem.MolFromSmarts("[CX4;R](-!@[OX2H0])@[OX2]")
_CARBON_BULK = 2  # a carbon substituent resists the axial position about twice as much as OH
_MEANINGS = {
    "cis_double_bonds": "double bonds marked Z",
    "trans_double_bonds": "double bonds marked E",
    "hemiacetals": "ring centres that open and epimerise in water (reducing ends)",
    "acetals": "ring centres locked by a glycosidic bond",
    **{
        f"{side}_1{gap + 1}{kind}": f"1,{gap + 1}-{side} pairs of {text}ring substituents"
        for gap in (1, 2, 3)
        for side in ("cis", "trans")
        for kind, text in (("", ""), ("_polar", "N, O or S "))
    },
    "axial": "axial substituents in the better chair of each six-membered ring",
    "axial_polar": "axial N, O or S substituents in the better chair",
    "equatorial_polar": "equatorial N, O or S substituents in the better chair",
    "axial_next_to_anomeric": "axial substituents beside an anomeric centre",
    "axial_anomeric": "glycosidic bonds that are axial",
    "diaxial_13": "1,3-diaxial pairs in the better chair",
    "cis_fusions": "cis ring fusions",
    "trans_fusions": "trans ring fusions",
    "syn_12": "syn (threo) neighbours on an open chain",
    "anti_12": "anti (erythro) neighbours on an open chain",
}


class _Substituent(NamedTuple):
    position: int
    atom: int
    face: int
    is_polar: bool
    is_fused: bool


def _ring_substituents(mol: Chem.Mol, ring: tuple[int, ...]) -> Iterator[_Substituent]:
    for position, index in enumerate(ring):
        found = face_of(
            mol.GetAtomWithIdx(index), ring[position - 1], ring[(position + 1) % len(ring)]
        )
        if found is not None:
            face, other = found
            is_fused = mol.GetBondBetweenAtoms(index, other.GetIdx()).IsInRing()
            yield _Substituent(position, index, face, other.GetAtomicNum() in (7, 8, 16), is_fused)


def _count_pairs(substituents: list[_Substituent], size: int) -> Iterator[str]:
    for first, second in combinations(substituents, 2):
        gap = min(second.position - first.position, size - second.position + first.position)
        side = "cis" if first.face == second.face else "trans"
        if gap == 1 and first.is_fused and second.is_fused:
            yield f"{side}_fusions"
        elif gap <= 3:
            yield f"{side}_1{gap + 1}"
            if first.is_polar and second.is_polar:
                yield f"{side}_1{gap + 1}_polar"


def _count_chair(
    substituents: list[_Substituent], ring: tuple[int, ...], anomeric: set[int]
) -> list[str]:
    """Round a chair the axial direction alternates; of the two chairs, take the less strained."""
    chairs = []
    for flip in (1, -1):
        axial = [one for one in substituents if one.face * (-1) ** one.position == flip]
        counted = ["axial"] * len(axial)
        for one in substituents:
            if one.is_polar:
                counted.append("axial_polar" if one in axial else "equatorial_polar")
        for one in axial:
            if one.atom in anomeric:
                counted.append("axial_anomeric")
            elif {ring[one.position - 1], ring[(one.position + 1) % 6]} & anomeric:
                counted.append("axial_next_to_anomeric")
        counted += ["diaxial_13" for a, b in combinations(axial, 2) if a.face == b.face]
        strain = sum(
            1 if one.is_polar else _CARBON_BULK for one in axial if one.atom not in anomeric
        )
        chairs.append((strain + counted.count("diaxial_13"), sorted(counted)))
    return min(chairs)[1]


class RelativeStereo(AllAtOnceSet):
    is_cached = False

    @property
    def meanings(self) -> dict[str, str]:
        return _MEANINGS

    def values(self, molecule: Molecule) -> dict[str, float]:
        mol = molecule.mol
        labile = {match[0] for match in mol.GetSubstructMatches(HEMIACETAL)}
        locked = {match[0] for match in mol.GetSubstructMatches(_ACETAL)}
        counts = Counter(hemiacetals=len(labile), acetals=len(locked))
        if "/" in molecule.smiles or "\\" in molecule.smiles:
            marks = [bond.GetStereo() for bond in mol.GetBonds()]
            counts["cis_double_bonds"] = sum(mark in CIS for mark in marks)
            counts["trans_double_bonds"] = sum(mark in TRANS for mark in marks)
        if "@" in molecule.smiles:
            counts.update("syn_12" if is_syn else "anti_12" for _, is_syn in chain_pairs(mol))
            for ring in mol.GetRingInfo().AtomRings():
                fixed = [one for one in _ring_substituents(mol, ring) if one.atom not in labile]
                counts.update(_count_pairs(fixed, len(ring)))
                if len(ring) == 6:
                    counts.update(_count_chair(fixed, ring, labile | locked))
        return {name: float(counts[name]) for name in _MEANINGS}
