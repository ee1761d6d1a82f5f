"""One structure from a row that spells it in several columns."""

from collections.abc import Mapping
from typing import NamedTuple

from rdkit import Chem, rdBase

from qsrr.errors import RowError
from qsrr.structures.standardise import Structure, standardise

_MISTYPED = ("not a ", "impossible structure", "structure has a space", "structure has a character")


class Reconciled(NamedTuple):
    smiles: str
    changes: tuple[str, ...]
    doubt: str = ""
    mol: Chem.Mol | None = None


def reconcile(cells: Mapping[str, str]) -> Reconciled:
    """The first readable cell, or a later one that adds stereochemistry to the same skeleton.

    A polymer or a mixture is refused although another cell gives one of its parts.

    >>> reconcile({"smiles": "CC=CC", "inchi": "InChI=1S/C4H8/c1-3-4-2/h3-4H,1-2H3/b4-3+"}).smiles
    'C/C=C/C'
    """
    read: dict[str, Structure] = {}
    errors = []
    for header, cell in cells.items():
        try:
            read[header] = standardise(cell)
        except RowError as error:
            if not read and not str(error).startswith(_MISTYPED):
                raise
            errors.append(error)
    if not read:
        raise errors[0]
    chosen, doubt = next(iter(read)), ""
    for header, other in read.items():
        if other.smiles == read[chosen].smiles:
            continue
        (skeleton, stereo), (own_skeleton, own_stereo) = map(_identity, (other, read[chosen]))
        if skeleton != own_skeleton:
            doubt = f"'{chosen}' and '{header}' are different compounds; took '{chosen}'"
        elif stereo > own_stereo:
            chosen = header
        elif stereo == own_stereo > 0:
            doubt = (
                doubt or f"'{chosen}' and '{header}' are different stereoisomers; took '{chosen}'"
            )
    source = () if chosen == next(iter(cells)) else (f"taken from '{chosen}'",)
    taken = read[chosen]
    return Reconciled(taken.smiles, (*source, *taken.changes), doubt, taken.mol)


def _identity(structure: Structure) -> tuple[str, int]:
    """The skeleton, and how many of its centres and double bonds have a stated configuration."""
    with rdBase.BlockLogs():
        mol = Chem.MolFromSmiles(structure.smiles)
        stated = [one for one in Chem.FindPotentialStereo(mol) if str(one.specified) == "Specified"]
        return Chem.MolToInchiKey(mol)[:14] or Chem.MolToSmiles(mol, isomericSmiles=False), len(
            stated
        )
