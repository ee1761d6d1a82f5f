"""The one standardisation that training and prediction share."""

from dataclasses import dataclass

from rdkit import Chem, rdBase
from rdkit.Chem.MolStandardize import rdMolStandardize

from qsrr.structures.parse import parse_structure
from qsrr.structures.salts import split_analyte
from qsrr.structures.tautomers import canonical_tautomer

_CHARGED = Chem.MolFromSmarts("[!+0]")
_COVALENT_SALT = Chem.MolFromSmarts("[Li,Na,K,Rb,Cs,Mg,Ca,Sr,Ba,Zn,Ag]~[O,S,Cl,Br,I,NX3]")
with rdBase.BlockLogs():
    # `force` also protonates a betaine's acid, so its inner salt and its chloride agree.
    _UNCHARGER = rdMolStandardize.Uncharger(canonicalOrder=True, force=True)


@dataclass(frozen=True)
class Structure:
    """A standardised compound: its canonical SMILES, and what was changed to get there."""

    smiles: str
    changes: tuple[str, ...] = ()


def standardise(text: str) -> Structure:
    """Remove labels, counter-ions and charges, and pick one tautomer. Raises `RowError`.

    >>> standardise("CC(O)=Nc1ccccc1.Cl")
    Structure(smiles='CC(=O)Nc1ccccc1', changes=('removed Cl', 'tautomer respelt'))
    """
    mol = parse_structure(text)
    changes = []
    with rdBase.BlockLogs():
        smiles = Chem.MolToSmiles(mol)
        if "[" in smiles and _clear_labels(mol):
            mol = Chem.RemoveHs(mol)
            smiles = Chem.MolToSmiles(mol)
            changes.append("isotope or atom labels removed")
        if (
            "." in smiles
            or mol.HasSubstructMatch(_CHARGED)
            or mol.HasSubstructMatch(_COVALENT_SALT)
        ):
            mol, removed = _neutral_analyte(mol)
            before, smiles = smiles, Chem.MolToSmiles(mol)
            if removed:
                changes.append("removed " + " ".join(removed))
            if smiles not in before.split("."):
                changes.append("neutralised")
        respelt = Chem.MolToSmiles(_uncharge(canonical_tautomer(mol)))
    if respelt != smiles and not text.lstrip().startswith("InChI="):
        changes.append("tautomer respelt")
    return Structure(respelt, tuple(changes))


def _clear_labels(mol: Chem.Mol) -> bool:
    labelled = [atom for atom in mol.GetAtoms() if atom.GetIsotope() or atom.GetAtomMapNum()]
    for atom in labelled:
        atom.SetIsotope(0)
        atom.SetAtomMapNum(0)
    return bool(labelled)


def _uncharge(mol: Chem.Mol) -> Chem.Mol:
    if not mol.HasSubstructMatch(_CHARGED):
        return mol
    neutral = _UNCHARGER.uncharge(mol)
    return mol if Chem.SanitizeMol(neutral, catchErrors=True) else neutral


def _neutral_analyte(mol: Chem.Mol) -> tuple[Chem.Mol, list[str]]:
    if mol.HasSubstructMatch(_COVALENT_SALT):
        mol = rdMolStandardize.MetalDisconnector().Disconnect(mol)
        Chem.SanitizeMol(mol, catchErrors=True)
    return split_analyte(_uncharge(mol))
