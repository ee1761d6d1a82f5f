"""Made-up retention that follows a known rule. None of it is a measurement."""

import numpy as np
import pandas as pd
from rdkit import Chem
from rdkit.Chem import Crippen

_CORES = ["c1ccccc1", "c1ccc(O)cc1", "c1ccc(Cl)cc1", "c1cccnc1", "c1ccc2ccccc2c1", "C1CCCCC1"]
_CHAINS = ["C", "CCC", "CCCCC", "OCC", "CC(=O)", "CCOC(=O)", "NC(=O)", "CCCCO", "N#C", "CCNC(=O)"]
STRUCTURES = [chain + core for chain in _CHAINS for core in _CORES]
LOG_P = np.array([Crippen.MolLogP(Chem.MolFromSmiles(smiles)) for smiles in STRUCTURES])


def true_log_k(log_p, phi):
    return 0.5 + 0.6 * log_p - (2.0 + 0.4 * log_p) * phi


def compounds():
    names = [f"compound {number}" for number in range(len(STRUCTURES))]
    return pd.DataFrame({"name": names, "smiles": STRUCTURES})


def fixed_method(noise=0.1):
    errors = np.random.default_rng(0).normal(0, noise, len(LOG_P))
    return compounds().assign(rt_min=(3 + 2 * LOG_P + errors).round(3))


def at_levels(levels=(0.2, 0.4, 0.6, 0.8), own_levels=False):
    rng = np.random.default_rng(1)
    table = compounds().assign(log_p=LOG_P).merge(pd.DataFrame({"phi": levels}), how="cross")
    table["logk"] = true_log_k(table.pop("log_p"), table["phi"]) + rng.normal(0, 0.02, len(table))
    if own_levels:  # as in a laboratory, only the levels that give a convenient k
        table = table[table["logk"].between(-0.4, 1.2)]
    return table.round(4).reset_index(drop=True)
