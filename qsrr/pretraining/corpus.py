"""The pretraining corpus: RepoRT and SMRT's training set, less what is held out of them."""

import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from rdkit import Chem
from rdkit.Chem import rdMolDescriptors
from tqdm import tqdm

from qsrr.errors import RowError
from qsrr.files import atomic_file
from qsrr.structures.standardise import standardise

SMRT = "smrt"
# Eight reversed-phase and two HILIC systems with no near twin in RepoRT. No weight has seen
# them, so every setting of the encoder and of the learners above it can be chosen on them.
HELD_OUT_SYSTEMS = ("0009", "0047", "0062", "0208", "0226", "0231", "0397", "0405", "0412", "0427")
PROPERTIES = ("logp", "refractivity", "tpsa", "donors", "rotatable_bonds", "fraction_sp3")
_AT_ONCE = 1000
_HOLD_OUT_ONE_IN = 30
_MOST_SYSTEMS_FOR_HOLD_OUT = 3


@dataclass(frozen=True)
class Corpus:
    """Times (`system`, `smiles`, `flat`, `rt_min`): those to train on, and those held out."""

    train: pd.DataFrame
    held_out: pd.DataFrame
    system_weights: dict[str, float]


def load_corpus(data: Path, work: Path, keeps_stereo: bool = False) -> Corpus:
    """Read and standardise the corpus. The slow part is kept in `work` for the next call.

    Stereoisomers share a `flat` structure, and are held out together.
    """
    smrt = pd.read_csv(data / "smrt/train.csv.gz")
    rows = pd.concat(
        [
            pd.read_csv(data / "report/retention.csv.gz", dtype={"system": str}),
            pd.DataFrame({"system": SMRT, "smiles": smrt["smiles"], "rt_min": smrt["rt_s"] / 60}),
        ]
    )
    rows = standardised(rows, work / "times.csv.gz")
    if not keeps_stereo:
        rows["smiles"] = rows["flat"]
    times = rows.groupby(["system", "smiles", "flat"], as_index=False)[["rt_min"]].median()
    drawn = times["flat"].map(lambda smiles: zlib.crc32(smiles.encode()) % _HOLD_OUT_ONE_IN == 0)
    rare = times.groupby("flat")["system"].transform("nunique") <= _MOST_SYSTEMS_FOR_HOLD_OUT
    held_out = (drawn & rare) | times["system"].isin(HELD_OUT_SYSTEMS)
    return Corpus(times[~held_out], times[held_out], _system_weights(data))


def standardised(rows: pd.DataFrame, cache: Path) -> pd.DataFrame:
    """The rows with standard `smiles`, and the same without stereochemistry as `flat`."""
    texts = list(rows["smiles"].unique())
    if not cache.exists() or set(texts) - set(pd.read_csv(cache)["text"]):
        forms = in_parallel(_both_forms, texts, "Standardising")
        with atomic_file(cache) as scratch:
            pd.DataFrame(forms, columns=["text", "smiles", "flat"]).to_csv(scratch, index=False)
    known = pd.read_csv(cache, index_col="text")
    rows = rows.assign(**{form: rows["smiles"].map(known[form]) for form in known.columns})
    if lost := rows["smiles"].isna().sum():
        print(f"{cache.name}: {lost} rows have no usable structure and are left out")
    return rows.dropna(subset="smiles").reset_index(drop=True)


def in_parallel(function: Callable[[str], Any], structures: list[str], label: str) -> list[Any]:
    if len(structures) <= _AT_ONCE:
        return list(map(function, structures))
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        done = pool.map(function, structures, chunksize=_AT_ONCE)
        return list(tqdm(done, label, len(structures), mininterval=10))


def _both_forms(text: str) -> tuple[str, str | None, str | None]:
    try:
        smiles = standardise(text).smiles
    except RowError:
        return text, None, None
    has_stereo = {"@", "/", "\\"} & set(smiles)
    return text, smiles, Chem.CanonSmiles(smiles, useChiral=0) if has_stereo else smiles


def _system_weights(data: Path) -> dict[str, float]:
    """One laboratory's 97 runs of one mixture should not count 97 times."""
    systems = pd.read_csv(data / "report/systems.csv", dtype={"system": str})
    siblings = systems.groupby(systems["source"].fillna(systems["system"]))["system"]
    return {
        SMRT: 1.0,
        **dict(zip(systems["system"], siblings.transform("size") ** -0.5, strict=True)),
    }


def computed_properties(mol: Chem.Mol) -> NDArray[np.float64]:
    """Side tasks that teach the encoder chemistry where measured times are few."""
    return np.array(
        [
            *rdMolDescriptors.CalcCrippenDescriptors(mol),
            rdMolDescriptors.CalcTPSA(mol),
            rdMolDescriptors.CalcNumHBD(mol),
            rdMolDescriptors.CalcNumRotatableBonds(mol),
            rdMolDescriptors.CalcFractionCSP3(mol),
        ]
    )
