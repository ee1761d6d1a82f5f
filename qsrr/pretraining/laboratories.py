"""RepoRT's systems by laboratory, and the laboratories on which settings are chosen."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from qsrr.pretraining.corpus import HELD_OUT_SYSTEMS

# Acetonitrile and methanol, drugs, pollutants and metabolites; each laboratory goes out whole.
_HELD_OUT = (*HELD_OUT_SYSTEMS, "0048", "0180", "0396", "0399", "0409", "0414", "0420", "0428")
_SHARED_COMPOUNDS = 0.8


def laboratories(data: Path, times: pd.DataFrame) -> "pd.Series[str]":
    """Each system's laboratory, named after its first system.

    Systems belong together if they cite one source; or cite none, and share most compounds.
    """
    sources = pd.read_csv(data / "report/systems.csv", dtype=str, index_col="system")["source"]
    own = times[times["system"].isin(sources.index[sources.isna()])]
    measured = pd.crosstab(own["system"], own["flat"]).reindex(sources.index, fill_value=0)
    has = (measured.to_numpy() > 0).astype(np.float32)
    sizes, is_unnamed = has.sum(axis=1), sources.isna().to_numpy()
    overlap = has @ has.T / np.maximum(np.minimum.outer(sizes, sizes), 1)
    codes = pd.factorize(sources)[0]
    links = np.where(
        np.outer(is_unnamed, is_unnamed), overlap >= _SHARED_COMPOUNDS, codes[:, None] == codes
    )
    groups = connected_components(links, directed=False)[1]
    return sources.index.to_series().groupby(groups).transform("min")


def held_out_systems(laboratory: "pd.Series[str]") -> set[str]:
    return set(laboratory.index[laboratory.isin(laboratory[laboratory.index.isin(_HELD_OUT)])])
