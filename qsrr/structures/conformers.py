"""A reproducible low-energy 3D structure."""

from rdkit import Chem, rdBase
from rdkit.Chem import rdDistGeom, rdForceFieldHelpers

from qsrr.errors import RowError

# Part of what the 3D descriptors mean: saved models need these to stay as they are.
_SEED = 1848
_CONFORMERS = 10
_FORCE_FIELD_STEPS = 500
_EMBEDDING_ATTEMPTS = 50


def lowest_energy_conformer(smiles: str) -> Chem.Mol:
    """Embed with ETKDG, relax with MMFF94 (or UFF where it lacks an atom), keep the lowest.

    Embedding depends on atom order, so `smiles` must be canonical.
    """
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    options = rdDistGeom.ETKDGv3()
    options.randomSeed = _SEED
    options.maxIterations = _EMBEDDING_ATTEMPTS
    with rdBase.BlockLogs():
        if not rdDistGeom.EmbedMultipleConfs(mol, _CONFORMERS, options):
            options.useRandomCoords = True
            if not rdDistGeom.EmbedMultipleConfs(mol, _CONFORMERS, options):
                raise RowError("no 3D structure fits the stated stereochemistry")
        if rdForceFieldHelpers.MMFFHasAllMoleculeParams(mol):
            relax = rdForceFieldHelpers.MMFFOptimizeMoleculeConfs
        elif rdForceFieldHelpers.UFFHasAllMoleculeParams(mol):
            relax = rdForceFieldHelpers.UFFOptimizeMoleculeConfs
        else:
            return Chem.Mol(mol, confId=0)
        energies = [energy for _, energy in relax(mol, maxIters=_FORCE_FIELD_STEPS)]
    return Chem.Mol(mol, confId=energies.index(min(energies)))
