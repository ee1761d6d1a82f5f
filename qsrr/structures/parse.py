"""Turn a SMILES or InChI cell into a molecule, or say why it is none."""

import re

from rdkit import Chem, rdBase
from rdkit.Chem import rdinchi

from qsrr.errors import RowError
from qsrr.structures.generic import POLYMER, generic_part
from qsrr.structures.mistakes import (
    foreign_character,
    impossible_chemistry,
    mistake_with_spaces,
    spelling_mistake,
)

__all__ = ["generic_part", "is_small_smiles", "parse_structure", "read_smiles_quickly"]

MAX_CHARACTERS = 10_000
MAX_HEAVY_ATOMS = 500

_SMALL = re.compile(r"[BCNOPSFIHclrnos0-9=#@()\[\]/\\+-]{1,150}")
_MOST_RINGS_IF_SMALL = 8
_HYDROGEN_ATOM = re.compile(r"\[\d*H")
STEREO_MARK = re.compile(r"[@/\\]")
_REPEAT = re.compile(r"[|,](Sg|LN):")
_WILDCARD = Chem.MolFromSmarts("[#0]")
_SMILES_OPTIONS = Chem.SmilesParserParams()
_SMILES_OPTIONS.parseName = False


def is_small_smiles(text: str) -> bool:
    """Whether it is so short, with so few rings and such usual atoms, that RDKit cannot stall."""
    return bool(_SMALL.fullmatch(text)) and sum(map(str.isdigit, text)) <= 2 * _MOST_RINGS_IF_SMALL


def read_smiles_quickly(smiles: str, needs_stereo: bool = True) -> Chem.Mol | None:
    """Without RDKit's passes for hydrogen atoms and stereochemistry, where they are idle."""
    if _HYDROGEN_ATOM.search(smiles) or (needs_stereo and STEREO_MARK.search(smiles)):
        return Chem.MolFromSmiles(smiles)
    mol = Chem.MolFromSmiles(smiles, sanitize=False)
    return None if mol is None or Chem.SanitizeMol(mol, catchErrors=True) else mol


def parse_structure(text: str) -> Chem.Mol:
    """Read one SMILES or InChI. Raises `RowError` with the reason."""
    text = text.strip()
    if not text:
        raise RowError("no structure")
    if len(text) > MAX_CHARACTERS:
        raise RowError(f"structure is longer than {MAX_CHARACTERS:,} characters")
    # RDKit stops at the first such character and returns what it has read so far.
    if not text.isascii():
        raise RowError(f"structure has a character that is not ASCII: {foreign_character(text)}")
    is_cxsmiles = text.endswith("|") and " |" in text
    with rdBase.BlockLogs():
        if "," in text and not is_cxsmiles:
            text = _components_joined(text)
        if len(text.split()) > 1 and not is_cxsmiles:
            raise RowError(f"structure has a space inside: {mistake_with_spaces(text)}")
        mol = _from_inchi(text) if text.startswith("InChI=") else _from_smiles(text)
    if mol.GetNumHeavyAtoms() > MAX_HEAVY_ATOMS:
        raise RowError(f"structure has more than {MAX_HEAVY_ATOMS} heavy atoms")
    if (is_cxsmiles or "~" in text) and (reason := generic_part(mol)):
        raise RowError(reason)
    if is_cxsmiles and _REPEAT.search(text):  # RDKit drops one whose atom numbers are wrong
        raise RowError(POLYMER)
    if mol.GetNumHeavyAtoms() == 0 or mol.HasSubstructMatch(_WILDCARD):
        raise RowError("structure has a wildcard atom, or no heavy atom")
    return mol


def _components_joined(text: str) -> str:
    """CompTox puts commas between the components of a salt or mixture, where SMILES has dots."""
    parts = [part.strip() for part in text.split(",")]
    are_smiles = all(
        len(part.split()) == 1 and Chem.MolFromSmiles(part, sanitize=False) for part in parts
    )
    return ".".join(parts) if are_smiles else text


def _from_inchi(text: str) -> Chem.Mol:
    if "/z" in text:  # RDKit skips the polymer layer
        raise RowError(POLYMER)
    try:
        mol: Chem.Mol | None = rdinchi.InchiToMol(text)[0]
    except ValueError:
        mol = None
    if mol is None:
        raise RowError("not a valid InChI")
    return mol


def _from_smiles(text: str) -> Chem.Mol:
    mol = Chem.MolFromSmiles(text, _SMILES_OPTIONS)
    if mol is not None:
        return mol
    if " |" in text and Chem.MolFromSmiles(text.split()[0]) is not None:
        raise RowError("the CXSMILES part between bars defines R-groups, or cannot be read")
    unchecked = Chem.MolFromSmiles(text, sanitize=False)
    if unchecked is None:
        raise RowError(f"not a SMILES or InChI: {spelling_mistake(text)}".removesuffix(": "))
    raise RowError(f"impossible structure: {impossible_chemistry(unchecked)}")
