"""Measurements grouped by compound, ready to learn from."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import Compounds, read_compounds
from qsrr.describing.features import OWN_COLUMNS, FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.tables.columns.conditions import FLOW
from qsrr.tables.columns.headers import DWELL, GRADIENT, HOLD_UP
from qsrr.tables.columns.roles import find_column
from qsrr.tables.retention.measurements import Measurements, derive_log_k
from qsrr.tables.retention.pooling import mixed_rows, varied_conditions
from qsrr.tables.retention.unmeasured import lack_only_their_value
from qsrr.units import Axis

_LARGEST_DRIFT_OF_T0 = 1.25


@dataclass(frozen=True)
class Dataset:
    """One value for each compound and strength; `owners` gives each value's compound."""

    compounds: Compounds
    owners: Ints
    strengths: Floats
    values: Floats
    quantity: str
    axis: Axis | None
    hold_up_time: float | None

    def __len__(self) -> int:
        return len(self.compounds)

    def take(self, compounds: Ints) -> "Dataset":
        position = np.full(len(self), -1)
        position[compounds] = np.arange(len(compounds))
        kept = position[self.owners] >= 0
        return replace(
            self,
            compounds=self.compounds.take(compounds),
            owners=position[self.owners[kept]],
            strengths=self.strengths[kept],
            values=self.values[kept],
        )


def describe_rows(
    measured: Measurements, feature_sets: list[Features], resources: Resources
) -> tuple[Compounds, list[FeatureMatrix]]:
    """Standardise and describe every row; a row that fails is refused in `measured`."""
    compounds = read_compounds(measured.table, resources)
    matrices = [
        features.compute(compounds, resources, fill_cache=True) for features in feature_sets
    ]
    for faults in (compounds.faults, *(matrix.faults for matrix in matrices)):
        measured.refuse(faults)
    for features in feature_sets:
        for header in features.by_set.get(OWN_COLUMNS, {}):
            _check_property_of_compound(measured, compounds, header)
    return compounds, matrices


def _check_property_of_compound(measured: Measurements, compounds: Compounds, header: str) -> None:
    first: dict[str, float] = {}
    values = compounds.numbers(header)[0]
    for row in np.flatnonzero(measured.sound):
        if first.setdefault(compounds.smiles[row], values[row]) != values[row]:
            raise QsrrError(
                f"{measured.table.where(int(row))}: '{header}' differs from an earlier row of the "
                "same compound; a descriptor must have one value for each compound"
            )


def has_levels(measured: Measurements) -> bool:
    """Whether the table varies the eluent strength, so that compounds get laws."""
    gradients = sorted({name for name in measured.gradients if name})
    varies = (
        len(np.unique(measured.strengths[measured.sound & np.isfinite(measured.strengths)])) > 1
    )
    is_isocratic = measured.sound & np.isfinite(measured.strengths)
    has_both = bool(gradients) and not all(np.array(measured.gradients)[is_isocratic])
    column = find_column(measured.table, GRADIENT)
    if column and (len(gradients) > 1 or (gradients and varies) or has_both):
        raise QsrrError(
            f"{measured.table.source} has runs under several methods: '{column.header}' is"
            f" {some_of(gradients)}. This takes isocratic runs or one fixed method: pick one with"
            f' --where "{column.header}={gradients[0]}". `qsrr fit` takes gradient runs'
        )
    return varies


def group_by_compound(
    measured: Measurements, compounds: Compounds, with_levels: bool, as_k: bool = False
) -> tuple[Dataset, pd.DataFrame]:
    """Average replicates. The frame lists them, and says which disagree."""
    if with_levels or as_k:
        derive_log_k(measured)
    rows = np.flatnonzero(measured.sound)
    if len(rows) == 0:
        raise QsrrError(f"no row is usable; {measured.table.where(0)}: {measured.faults[0]}")
    measured.refuse_hidden_conditions(compounds.smiles)
    if measured.quantity == "rt_min":
        _refuse_varied_times(measured, rows.tolist())
    frame = pd.DataFrame(
        {
            "row": rows,
            "smiles": [compounds.smiles[row] for row in rows],
            "strength": measured.strengths[rows] if with_levels else 0.0,
            "value": measured.values[rows],
        }
    )
    # Sorted by structure, so that the order of the rows does not matter.
    groups = frame.groupby(["smiles", "strength"])
    means = groups["value"].median().reset_index()
    firsts = frame.groupby("smiles")["row"].first()
    axis = None
    if with_levels and measured.strength:
        low, high = float(frame["strength"].min()), float(frame["strength"].max())
        axis = Axis(measured.strength_name, measured.strength.kind, low, high)
    dataset = Dataset(
        compounds.take(firsts.to_numpy()),
        firsts.index.get_indexer(pd.Index(means["smiles"])),
        means["strength"].to_numpy(),
        means["value"].to_numpy(),
        measured.quantity,
        axis,
        measured.usual_hold_up_time(),
    )
    repeated = frame[groups["value"].transform("size") > 1]
    return dataset, _replicates(repeated, measured, compounds.labels, measured.tolerance)


def _refuse_varied_times(measured: Measurements, rows: list[int]) -> None:
    """Times that came with another flow, hold-up or dwell time are from another method."""
    table = measured.table
    for varied in varied_conditions(table, rows, measured.used_columns):
        if varied.kind == FLOW:
            raise mixed_rows(table, varied.header, rows)
    pooled = {table.find(name) for name in table.options.pool or ()}
    for role, times in ((HOLD_UP, measured.hold_up_times), (DWELL, measured.dwell_times)):
        known, column = times[rows][np.isfinite(times[rows])], find_column(table, role)
        is_varied = len(known) and known.max() > _LARGEST_DRIFT_OF_T0 * known.min()
        if is_varied and column and column.header not in pooled:
            raise mixed_rows(table, column.header, rows)


def _replicates(
    repeated: pd.DataFrame, measured: Measurements, labels: list[str], tolerance: float
) -> pd.DataFrame:
    records = [
        (
            " / ".join(dict.fromkeys(labels[row] for row in group["row"])),
            ", ".join(str(measured.table.rows[row]) for row in group["row"]),
            ", ".join(f"{value:.4g}" for value in group["value"]),
            bool(np.ptp(group["value"]) > tolerance),
        )
        for _, group in repeated.groupby(["smiles", "strength"])
    ]
    table = pd.DataFrame(records, columns=["compound", "rows", "values", "conflicting"])
    if records:
        note(f"{len(records)} measurement(s) have replicates; the median of each is used.")
    if conflicts := [f"{name} (rows {rows})" for name, rows, _, bad in records if bad]:
        warn(f"{measured.table.source}: conflicting duplicates: {some_of(conflicts, 3)}.")
    return table


def refused_rows(measured: Measurements) -> pd.DataFrame:
    """List the rows that were left out, and tell the user of them."""
    table, rows = measured.table, np.flatnonzero(~measured.sound)
    records = [
        (table.rows[i], measured.names[i], measured.structures[i], measured.faults[i]) for i in rows
    ]
    is_empty = lack_only_their_value(table, measured.faults)[rows]
    empty = [
        f"{measured.names[i]} in row {table.rows[i]}".removeprefix(" in ") for i in rows[is_empty]
    ]
    if reasons := [f"row {table.rows[i]}: {measured.faults[i]}" for i in rows[~is_empty]]:
        warn(
            f"{table.source}: {len(reasons)} of {len(table)} rows refused ({some_of(reasons, 5)})."
        )
    if empty:
        warn(f"{table.source}: there is no measured value to use for {some_of(empty)}.")
    return pd.DataFrame(records, columns=["row", "name", "structure", "reason"])
