"""Folds by compound: at random, or so that a fold's kind of structure is new to the others."""

import numpy as np
from rdkit import Chem
from rdkit.Chem import rdFingerprintGenerator
from rdkit.Chem.Scaffolds import MurckoScaffold
from sklearn.cluster import MiniBatchKMeans

from qsrr.arrays import Ints
from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.learn.sampling import first_rows
from qsrr.structures.mirror_images import twin_groups

SPLITS = ("random", "scaffold", "cluster")
_CLUSTERS_IN_A_FOLD = 2


def assign_folds(structures: list[str], count: int, split: str, seed: int) -> Ints:
    """Each compound's fold, which mirror images share.

    Asking for as many folds as compounds leaves one out at a time.
    """
    if split not in SPLITS:
        raise QsrrError(f"'{split}' is no split; choose from {', '.join(SPLITS)}")
    if count < 2:
        raise QsrrError(f"validation needs at least 2 folds, not {count}")
    twins = twin_groups(structures)
    folds = _folds([structures[row] for row in first_rows(twins)], count, split, seed)
    if (filled := len(set(folds))) < count:
        note(f"Validating in {filled} folds, not {count}: the {split} split has no more groups.")
    return folds[twins]


def _folds(structures: list[str], count: int, split: str, seed: int) -> Ints:
    rng = np.random.default_rng(seed)
    if split == "random":
        return rng.permutation(len(structures)) % count
    groups: Ints
    if split == "scaffold":
        scaffolds = [MurckoScaffold.MurckoScaffoldSmiles(smiles) for smiles in structures]
        groups = np.unique(scaffolds, return_inverse=True)[1]
    else:
        groups = _clusters(structures, count * _CLUSTERS_IN_A_FOLD, seed)
    sizes = np.bincount(groups)
    if (sizes > 0).sum() < 2:
        raise QsrrError(f"all compounds share one {split}; use --split random")
    filled, fold_of_group = np.zeros(count), np.zeros(len(sizes), dtype=int)
    for group in np.lexsort((rng.random(len(sizes)), -sizes)):
        fold_of_group[group] = filled.argmin()
        filled[fold_of_group[group]] += sizes[group]
    return fold_of_group[groups]


def _clusters(structures: list[str], count: int, seed: int) -> Ints:
    generator = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=1024)
    bits = np.array(
        [generator.GetFingerprintAsNumPy(Chem.MolFromSmiles(smiles)) for smiles in structures],
        dtype=np.float32,
    )
    bits /= np.linalg.norm(bits, axis=1, keepdims=True)
    return MiniBatchKMeans(min(count, len(bits)), n_init=3, random_state=seed).fit_predict(bits)
