"""Side tasks that teach the encoder how pH acts: pKa values and log D."""

from pathlib import Path

import numpy as np
import pandas as pd
from rdkit import Chem

from qsrr.pretraining.corpus import standardised

STEPS = (2, 1, 0, -1)
"""For each pKa, the charge of its acid, counted from the standard form of the structure."""
LOG_D_PH = 7.4
# Loose on purpose: only a molecule with no match at all is taken to be unable to ionise.
_MAY_GAIN = Chem.MolFromSmarts("[#7;!$([#7+]);!$(N[C,S,P]=O);!$(N#*)]")
_MAY_LOSE = Chem.MolFromSmarts(
    "[$([OH;!$(O[CX4])]),$([SH]),$([nH]),$([NH,NH2][S,P]=O),$([NH]([#6]=,:[O,S,N])[#6,#7]=,:[O,S,N]),"
    "$([CX4;!H0](C=O)[C,S]=O),$([CX4;!H0][N+]=O)]"
)


def pka_values(data: Path, work: Path) -> pd.DataFrame:
    """A row for each standard structure, and a column for each of `STEPS`."""
    rows = pd.read_csv(data / "properties/pka.csv.gz")
    rows["smiles"] = rows["acid_smiles"].str.split(",").str[0]
    rows = rows[~rows["smiles"].str.contains(".", regex=False)]
    rows = standardised(rows.assign(charge=rows["smiles"].map(_charge)), work / "pka.csv.gz")
    rows["step"] = rows["charge"] - rows["smiles"].map(_charge)
    table = rows.pivot_table(index="smiles", columns="step", values="pka", aggfunc="median")
    return table.reindex(columns=list(STEPS)).dropna(how="all")


def log_d_values(data: Path, work: Path) -> "pd.Series[float]":
    rows = standardised(pd.read_csv(data / "properties/logd.csv.gz"), work / "logd.csv.gz")
    return rows.groupby("smiles")["logd"].median()


def lacks_groups(mol: Chem.Mol) -> list[bool]:
    """For each of `STEPS`, whether the molecule has too few groups to take it."""
    bases, acids = (len(mol.GetSubstructMatches(pattern)) for pattern in (_MAY_GAIN, _MAY_LOSE))
    return [bases < 2, bases < 1, acids < 1, acids < 2]


def _charge(smiles: str) -> float:
    mol = Chem.MolFromSmiles(smiles, sanitize=False)
    return np.nan if mol is None else Chem.GetFormalCharge(mol)
