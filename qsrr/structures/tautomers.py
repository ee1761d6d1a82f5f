"""One spelling for all tautomers of a compound.

Standard InChI gives tautomers with mobile hydrogens one string, so a round trip through it is
canonical, and many times faster than enumerating tautomers. It spells amides as imidic acids,
though, so a few hydrogen shifts then restore the forms that chemists draw.
"""

from collections.abc import Callable
from functools import lru_cache

from rdkit import Chem
from rdkit.Chem import rdinchi

from qsrr.structures.charges import CHARGED, uncharge
from qsrr.structures.dipoles import redraw_dipoles

# In each pattern a hydrogen moves from the first atom to the last.
_ENOL = Chem.MolFromSmarts("[OX2H1]-[CX3;!R]=[CX3;!R]")
_SHIFTS = [
    Chem.MolFromSmarts(pattern)
    for pattern in (
        "[OX2H1,SX2H1]-[C,S,P]=[NX2]",
        "[OX2H1,SX2H1]-c:[nX2+0]",
        "[nH1+0]:c=[NX2]",
        "[nH1+0]:a:a:c=[NX2]",
        "[OX2H1,SX2H1]-c:a:a:[nX2+0;r6]",
        "[nH1+0;r6]:[c;$(c-@a)]:[nX2+0;r5]",  # purines carry theirs on the small ring
        "[nH1+0;r6]:a:[c;$(c-@a)]:[nX2+0;r5]",
        "[NH1;$(N[N+](=O)[O-])]-C=[NX2]",
    )
]
SHIFT_PATTERNS = (_ENOL, *_SHIFTS)
_IMIDIC_ACID = Chem.MolFromSmarts("[OX2H1]-C=[NX2]")
_METAL = Chem.MolFromSmarts("[!#1;!#5;!#6;!#7;!#8;!#9;!#14;!#15;!#16;!#17;!#33;!#34;!#35;!#53]")
_FLIPPED = {Chem.BondType.SINGLE: Chem.BondType.DOUBLE, Chem.BondType.DOUBLE: Chem.BondType.SINGLE}
_Path = tuple[int, ...]


def canonical_tautomer(mol: Chem.Mol) -> Chem.Mol:
    """Return the tautomer that stands for all spellings of `mol`, with its stereochemistry."""
    return _as_drawn(_through_inchi(_shift_all(mol, _ENOL)))


@lru_cache(maxsize=1)  # as with `_from_inchi`, which then returns the very same molecule
def _as_drawn(mol: Chem.Mol) -> Chem.Mol:
    for pattern in _SHIFTS:
        mol = _shift_all(mol, pattern)
    return mol


def with_amides(mol: Chem.Mol) -> Chem.Mol:
    """`mol` itself, if it has no imidic acid."""
    return _shift_all(mol, _IMIDIC_ACID, _settle_amide)


def _through_inchi(mol: Chem.Mol) -> Chem.Mol:
    if mol.HasSubstructMatch(_METAL):  # InChI would cut the bonds to the metal
        return mol
    try:
        inchi = rdinchi.MolToInchi(mol, "-AuxNone")[0]
        restored = _from_inchi(inchi) if inchi else None
    except ValueError:
        return mol
    if restored is None or restored.GetNumAtoms() != mol.GetNumAtoms():
        return mol
    if not restored.HasSubstructMatch(CHARGED):
        return restored
    # InChI does not record where a dipole's charges and hydrogens are, and may guess badly.
    pairs = zip(_oddities(uncharge(restored)), _oddities(mol), strict=True)
    return mol if any(after > before for after, before in pairs) else redraw_dipoles(restored)


@lru_cache(maxsize=1)  # the pass that confirms a spelling asks for the same again
def _from_inchi(inchi: str) -> Chem.Mol | None:
    return rdinchi.InchiToMol(inchi)[0]


def _oddities(mol: Chem.Mol) -> tuple[int, int, int]:
    """The size of the net charge, the number of charged atoms, and the unpaired electrons."""
    unpaired = sum(atom.GetNumRadicalElectrons() for atom in mol.GetAtoms())
    return abs(Chem.GetFormalCharge(mol)), len(mol.GetSubstructMatches(CHARGED)), unpaired


def _sanitise(mol: Chem.Mol, path: _Path) -> bool:
    return not Chem.SanitizeMol(mol, catchErrors=True)


def _settle_amide(mol: Chem.Mol, path: _Path) -> bool:
    """Outside a ring no aromaticity can change, which spares most of sanitising."""
    if mol.GetAtomWithIdx(path[1]).IsInRing():
        return _sanitise(mol, path)
    mol.UpdatePropertyCache(strict=False)
    Chem.SetConjugation(mol)
    Chem.SetHybridization(mol)
    return True


def _shift_all(
    mol: Chem.Mol, pattern: Chem.Mol, settle: Callable[[Chem.Mol, _Path], bool] = _sanitise
) -> Chem.Mol:
    moved: set[int] = set()
    for path in mol.GetSubstructMatches(pattern):
        if path[0] in moved or path[-1] in moved:
            continue
        shifted = _shift_hydrogen(mol, path)
        if settle(shifted, path):
            mol = shifted
            moved.update((path[0], path[-1]))
    return mol


def _shift_hydrogen(mol: Chem.Mol, path: _Path) -> Chem.Mol:
    edited = Chem.Mol(mol)
    for index, change in ((path[0], -1), (path[-1], 1)):
        atom = edited.GetAtomWithIdx(index)
        atom.SetNumExplicitHs(atom.GetTotalNumHs() + change)
        atom.SetNoImplicit(True)
    for begin, end in zip(path, path[1:], strict=False):
        bond = edited.GetBondBetweenAtoms(begin, end)
        if bond.GetBondType() in _FLIPPED:  # aromatic bonds are settled by sanitising
            bond.SetBondType(_FLIPPED[bond.GetBondType()])
            bond.SetStereo(Chem.BondStereo.STEREONONE)
    return edited
