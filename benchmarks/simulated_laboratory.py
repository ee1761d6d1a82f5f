"""Made-up laboratories, whose hold-up time, dwell volume and true retention are known.

Each differs from what `rp` expects in its instrument, in its column, and in every compound.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import qsrr
from qsrr.describing.compounds import read_compounds
from qsrr.elution.gradient import elute
from qsrr.elution.laws import NeueKuss
from qsrr.elution.programs import Programs
from qsrr.pretraining.systems import in_phi
from qsrr.tables.read import read_table

FIRST = qsrr.Method(
    program=[[0, 5], [15, 95], [20, 95]],
    flow_ml_min=0.3,
    temperature_c=40,
    column={"name": "ACQUITY UPLC BEH C18", "length_mm": 100, "diameter_mm": 2.1},
    a={"solvents": "water", "additives": ["0.1 % formic acid"]},
    b={"solvents": "acetonitrile"},
)
SECOND = replace(FIRST, program=[[0, 5], [45, 95], [50, 95]])
_COMPOUNDS = 2000


class Laboratory(NamedTuple):
    t0_min: float
    dwell_min: float
    times: pd.DataFrame
    """`smiles`, and the times under the `first` and the `second` method."""


@cache
def _compounds(data: Path) -> tuple[list[str], np.ndarray]:
    smiles = pd.read_csv(data / "report/retention.csv.gz")["smiles"].drop_duplicates()
    resources = qsrr.Resources(workers=1)
    compounds = read_compounds(
        read_table(list(smiles.sample(_COMPOUNDS, random_state=0))), resources
    )
    matrix = qsrr.load("rp").source.features.compute(compounds, resources)
    is_sound = np.array([not fault for fault in matrix.faults])
    rows = np.flatnonzero(is_sound & ~pd.Series(compounds.smiles).duplicated())
    return [compounds.smiles[row] for row in rows], matrix.values[rows]


def laboratory(data: Path, seed: int, count: int, dwell_ml: float | None = None) -> Laboratory:
    """Unless it is given, the instrument is drawn from the range that `rp` takes to be usual."""
    rng, rp, (smiles, encoded) = (
        np.random.default_rng(seed),
        qsrr.load("rp").source,
        _compounds(data),
    )
    rows, usual = rng.permutation(len(smiles))[:count], rp.under(FIRST).method
    t0 = usual.hold_up_time * np.exp(rng.normal(0, rp.errors.sizes.hold_up))
    dwell = usual.dwell_time * np.exp(rng.normal(0, rp.errors.sizes.dwell))
    dwell = dwell if dwell_ml is None else dwell_ml / FIRST.flow_ml_min
    laws = rp.network.laws(encoded[rows], FIRST)[0]
    selectivity = (encoded[rows] - encoded.mean(axis=0)) @ rng.normal(size=encoded.shape[1])
    heights = rng.normal(0, 0.3) + rng.normal(0, 0.05) * laws.slopes * laws.pivots
    heights += 0.2 * selectivity / selectivity.std() + 0.25 * rng.standard_t(4, count)
    slopes = rng.normal(0, 0.08) + rng.normal(0, 0.08, count)
    true = NeueKuss(laws.moved(np.column_stack([heights, slopes])))
    times = elute(true, Programs.of([in_phi(FIRST), in_phi(SECOND)]), t0, dwell).time
    times += rng.normal(0, 0.02, times.shape)
    table = pd.DataFrame(
        {"smiles": np.array(smiles)[rows], "first": times[:, 0], "second": times[:, 1]}
    )
    return Laboratory(t0, dwell, table[table["first"] < FIRST.program.times[-1] + dwell])
