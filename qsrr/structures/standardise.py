"""The one standardisation that training and prediction share."""

from dataclasses import dataclass, field

from rdkit import Chem, rdBase
from rdkit.Chem.MolStandardize import rdMolStandardize

from qsrr.structures.charges import CHARGED, uncharge
from qsrr.structures.dipoles import redraw_dipoles
from qsrr.structures.parse import MAX_HEAVY_ATOMS, parse_structure, read_smiles_quickly
from qsrr.structures.plain import is_plainly_spelt, plain_form
from qsrr.structures.salts import split_analyte
from qsrr.structures.tautomers import canonical_tautomer

_COVALENT_SALT = Chem.MolFromSmarts("[Li,Na,K,Rb,Cs,Mg,Ca,Sr,Ba,Zn,Ag]~[O,S,Cl,Br,I,NX3]")
_MOST_RESPELLINGS = 6
_RESPELT = "tautomer respelt"


@dataclass(frozen=True)
class Structure:
    """A standardised compound: its canonical SMILES, and what was changed to get there."""

    smiles: str
    changes: tuple[str, ...] = ()
    mol: Chem.Mol | None = field(default=None, compare=False, repr=False)
    """That of a plain structure, from which `smiles` was written."""


def standardise(text: str) -> Structure:
    """Remove labels, counter-ions and charges, and pick one tautomer. Raises `RowError`.

    >>> standardise("CC(O)=Nc1ccccc1.Cl")
    Structure(smiles='CC(=O)Nc1ccccc1', changes=('removed Cl', 'tautomer respelt'))
    """
    return quickly_standardised(text) or fully_standardised(text)


def quickly_standardised(text: str) -> Structure | None:
    """The same for a plain structure, several times sooner; None for any other."""
    if len(text) > MAX_HEAVY_ATOMS or not is_plainly_spelt(text):
        return None
    with rdBase.BlockLogs():
        mol = read_smiles_quickly(text)
        if mol is None or (plain := plain_form(mol, text)) is None:
            return None
        return Structure(Chem.MolToSmiles(plain), () if plain is mol else (_RESPELT,), plain)


def written_order(mol: Chem.Mol) -> list[int]:
    """Its atoms, as they come in the SMILES that was last written from it."""
    return list(map(int, mol.GetProp("_smilesAtomOutputOrder").strip("[,]").split(",")))


def fully_standardised(text: str) -> Structure:
    mol = parse_structure(text)
    changes = []
    with rdBase.BlockLogs():
        smiles = Chem.MolToSmiles(mol)
        if "[" in smiles and _clear_labels(mol):
            mol = Chem.RemoveHs(mol)
            smiles = Chem.MolToSmiles(mol)
            changes.append("isotope or atom labels removed")
        if "." in smiles or mol.HasSubstructMatch(CHARGED) or mol.HasSubstructMatch(_COVALENT_SALT):
            mol = redraw_dipoles(mol)
            before = Chem.MolToSmiles(mol)
            if before != smiles:
                changes.append("charges redrawn")
            mol, removed = _neutral_analyte(mol)
            smiles = Chem.MolToSmiles(mol)
            if removed:
                changes.append("removed " + " ".join(removed))
            if smiles not in before.split("."):
                changes.append("neutralised")
        respelt = _settled_tautomer(mol, smiles)
    if respelt != smiles and not text.lstrip().startswith("InChI="):
        changes.append(_RESPELT)
    return Structure(respelt, tuple(changes))


def _clear_labels(mol: Chem.Mol) -> bool:
    labelled = [atom for atom in mol.GetAtoms() if atom.GetIsotope() or atom.GetAtomMapNum()]
    for atom in labelled:
        atom.SetIsotope(0)
        atom.SetAtomMapNum(0)
    return bool(labelled)


def _neutral_analyte(mol: Chem.Mol) -> tuple[Chem.Mol, list[str]]:
    if mol.HasSubstructMatch(_COVALENT_SALT):
        mol = rdMolStandardize.MetalDisconnector().Disconnect(mol)
        Chem.SanitizeMol(mol, catchErrors=True)
    analyte, removed = split_analyte(uncharge(mol))
    return uncharge(analyte), removed  # a permanent counter-ion no longer hides its net charge


def _settled_tautomer(mol: Chem.Mol, smiles: str) -> str:
    """Respell until nothing changes, since one hydrogen shift can open the way for another."""
    spellings = [smiles]
    while len(spellings) <= _MOST_RESPELLINGS:
        smiles = Chem.MolToSmiles(uncharge(canonical_tautomer(mol)))
        if smiles in spellings:
            return min(spellings[spellings.index(smiles) :])
        spellings.append(smiles)
        mol = Chem.MolFromSmiles(smiles)
        if mol is None:
            break
    return smiles
