"""On which side of a ring or chain a stereocentre's substituent lies."""

from collections.abc import Iterator
from itertools import combinations

from rdkit import Chem
from rdkit.Chem import rdqueries

TURN = {Chem.ChiralType.CHI_TETRAHEDRAL_CW: 1, Chem.ChiralType.CHI_TETRAHEDRAL_CCW: -1}
CIS = (Chem.BondStereo.STEREOZ, Chem.BondStereo.STEREOCIS)
TRANS = (Chem.BondStereo.STEREOE, Chem.BondStereo.STEREOTRANS)
HEMIACETAL = Chem.MolFromSmarts("[CX4;R]([OX2H1])@[OX2,NX3]")
_CHAIN_LINK = Chem.MolFromSmarts("[CX4;!R]-[CX4;!R]")
_BETWEEN_CENTRES = Chem.MolFromSmarts("[CX4H1;!R]([CX4H1;!R])[CX4H1;!R]")
_TAGGED = rdqueries.HasChiralTagQueryAtom()


def tagged_atoms(mol: Chem.Mol) -> list[Chem.Atom]:
    """Those with a stated configuration. RDKit's own iteration over them is slow."""
    found = mol.GetAtomsMatchingQuery(_TAGGED)
    return [found[place] for place in range(len(found))]


def face_of(atom: Chem.Atom, before: int, after: int) -> tuple[int, Chem.Atom] | None:
    """On which side of the path before → atom → after the atom's main substituent lies."""
    turn = TURN.get(atom.GetChiralTag())
    neighbours = [bond.GetOtherAtom(atom) for bond in atom.GetBonds()]
    others = [other for other in neighbours if other.GetIdx() not in (before, after)]
    if turn is None or not others or atom.GetTotalDegree() != 4:
        return None
    others.sort(key=lambda other: (other.GetAtomicNum(), other.GetDegree()), reverse=True)
    stored = [other.GetIdx() for other in neighbours]  # an implicit hydrogen comes last in both
    order = [stored.index(i) for i in (before, after, *(other.GetIdx() for other in others))]
    swaps = sum(first > second for first, second in combinations(order, 2))
    return turn * (-1) ** swaps, others[0]


def _with_symmetric_centres(mol: Chem.Mol) -> Chem.Mol:
    """Mark centres such as arabitol's C3, where either mark gives the same molecule."""
    marked = Chem.Mol(mol)
    stereogenic = {element.centeredOn for element in Chem.FindPotentialStereo(Chem.Mol(mol))}
    for index, *_ in mol.GetSubstructMatches(_BETWEEN_CENTRES):
        atom = marked.GetAtomWithIdx(index)
        if index not in stereogenic and atom.GetChiralTag() not in TURN:
            atom.SetChiralTag(Chem.ChiralType.CHI_TETRAHEDRAL_CW)
    return marked


def chain_pairs(mol: Chem.Mol) -> Iterator[tuple[tuple[int, int], bool]]:
    """Neighbouring centres of an open chain, and whether they are syn."""
    if mol.HasSubstructMatch(_BETWEEN_CENTRES):
        mol = _with_symmetric_centres(mol)
    for pair in mol.GetSubstructMatches(_CHAIN_LINK):
        faces = []
        for index, partner in (pair, pair[::-1]):
            atom = mol.GetAtomWithIdx(index)
            onward = [other for other in atom.GetNeighbors() if other.GetIdx() != partner]
            if len(onward) >= 2:
                chain = max(
                    onward, key=lambda other: (other.GetAtomicNum() == 6, other.GetDegree())
                )
                faces.append(face_of(atom, chain.GetIdx(), partner))
        if len(faces) == 2 and faces[0] and faces[1]:
            yield pair, faces[0][0] == faces[1][0]
