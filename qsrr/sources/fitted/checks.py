"""Test fitted laws against their own runs: replicates, runs that do not fit, and runs left out."""

import zlib
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.elution.laws import LN10
from qsrr.errors import RowError
from qsrr.feedback import note, progress, some_of, warn
from qsrr.sources.fitted.contradictions import (
    Contradiction,
    direction_of_compounds,
    direction_of_programs,
    distances,
    find_contradiction,
    usual_distance,
)
from qsrr.sources.fitted.fitting import CompoundFit, choose_law, directions_of
from qsrr.sources.fitted.least_squares import LawFit, fit_all
from qsrr.tables.retention.measurements import Measurements
from qsrr.units import Axis

_CONFLICT_IN_LOG_K, _CONFLICT_IN_TIME = 0.1, 0.05
_REFITS = 100
_ENOUGH_TO_SHARE = 3


def list_replicates(
    compounds: list[tuple[str, list[Ints]]], measured: Measurements
) -> pd.DataFrame:
    """List the runs that have several rows, and tell the user of those that disagree."""
    records = []
    for name, runs in compounds:
        for rows in (rows for rows in runs if len(rows) > 1):
            in_gradient = bool(measured.gradients[rows[0]])
            values = (measured.times if in_gradient else measured.log_k)[rows]
            allowed = _CONFLICT_IN_TIME * np.median(values) if in_gradient else _CONFLICT_IN_LOG_K
            listed = ", ".join(f"{value:.4g}" for value in values)
            conflicts = bool(np.ptp(values) > allowed)
            records.append((name, _numbers(measured, rows), listed, conflicts))
    if records:
        note(f"{len(records)} run(s) have replicates; the median of each is used.")
    if bad := [f"{name} (rows {rows}: {values})" for name, rows, values, bad in records if bad]:
        warn(f"{measured.table.source}: conflicting replicates: {some_of(bad, 5)}.")
    return pd.DataFrame(records, columns=["compound", "rows", "values", "conflicting"])


def with_contradictions(
    fits: list[CompoundFit], measured: Measurements, law: str | None, axis: Axis
) -> list[CompoundFit]:
    """A compound whose runs contradict each other keeps its law, with a doubt that names them."""
    every = [one.runs for one in fits]
    direction = direction_of_programs({program for runs in every for program in runs.programs})
    direction = direction or direction_of_compounds(every)
    laws = [_every_law(one, law, axis) for one in progress(fits, "Other laws", unit="compounds")]
    usual = usual_distance([distances(*pair) for pair in zip(every, laws, strict=True)])
    checked = []
    for one, own in zip(progress(fits, "Checking runs", unit="compounds"), laws, strict=True):
        misfit = one.chosen and find_contradiction(
            one.runs, own, axis.is_logarithmic, direction, usual
        )
        if misfit:
            doubts = _worded(misfit, one, measured, axis), one.compound.doubt
            compound = replace(one.compound, doubt="; ".join(filter(None, doubts)))
            checked.append(replace(one, compound=compound, misfit=misfit))
        else:
            checked.append(one)
    return checked


def _every_law(one: CompoundFit, law: str | None, axis: Axis) -> list[LawFit]:
    """A run is not to blame where only the law that the user asked for misses it."""
    if law is not None and one.chosen is not None and len(one.runs) > 2:
        with suppress(RowError):
            return list(fit_all(one.runs, axis.is_logarithmic)[1].values())
    return list(one.compared.values())


def _worded(misfit: Contradiction, one: CompoundFit, measured: Measurements, axis: Axis) -> str:
    named = [_run_name(measured, one.rows[run], axis) for run in misfit.runs]
    reason = "no law comes near them all"
    if misfit.is_reversed and one.runs.programs:
        reason = "it elutes earlier in a longer or weaker gradient"
    elif misfit.is_reversed:
        reason = f"retention moves with {axis.name} against the table's direction"
    if len(named) == 1:
        return f"the run {named[0]} does not fit the others: {reason}"
    return f"the runs {some_of(named, 4)} contradict each other: {reason}"


def _run_name(measured: Measurements, rows: Ints, axis: Axis) -> str:
    gradient = measured.gradients[rows[0]]
    name = f"'{gradient}'" if gradient else f"at {axis.name} {measured.strengths[rows[0]]:g}"
    return f"{name} (row {_numbers(measured, rows)})"


def _numbers(measured: Measurements, rows: Ints) -> str:
    return ", ".join(str(measured.table.rows[row]) for row in rows)


def left_out_runs(
    fits: list[CompoundFit], measured: Measurements, law: str | None, axis: Axis
) -> pd.DataFrame:
    """Predict runs from their compound's other runs, choosing the law anew each time.

    The runs at the lowest and highest strength stay in, as leaving them out would test
    extrapolation. Leaving out one of n runs widens the gaps between the rest by (n − 1)/(n − 2);
    `narrowing` is the inverse. A large table is sampled, with a run or more of each compound.
    """
    spare = [one for one in fits if one.chosen is not None and len(one.runs) > 2]
    records = []
    for one in progress(spare, "Leaving runs out", unit="compounds"):
        runs, count = one.runs, len(one.runs)
        inner = np.argsort(runs.strengths_met[:count], kind="stable")[1:-1]
        rng = np.random.default_rng(zlib.crc32(one.compound.name.encode()))
        for run in np.sort(rng.permutation(inner)[: max(1, _REFITS // len(spare))]):
            try:
                predicted = runs.predicted(choose_law(runs.without(run), law, axis)[0].law)[0, run]
            except RowError:
                continue
            if not np.isfinite(predicted):
                continue
            observed, t0 = runs.observed[run], np.median(measured.hold_up_times[one.rows[run]])
            errors = (predicted - observed) / LN10, t0 * (np.exp(predicted) - np.exp(observed))
            name = _run_name(measured, one.rows[run], axis)
            records.append((one.compound.name, name, *errors, (count - 2) / (count - 1)))
    return pd.DataFrame(records, columns=["name", "run", "error_logk", "error_min", "narrowing"])


def with_shared_scatter(fits: list[CompoundFit], left_out: pd.DataFrame) -> list[CompoundFit]:
    """Make no law surer than the table's left-out runs allow; its own few runs flatter it."""
    if len(left_out) < _ENOUGH_TO_SHARE:
        return fits
    errors = LN10 * left_out["error_logk"].abs()  # not narrowed, as noise ignores the gaps
    scatter = errors.median() / np.log(2)  # the mean of an exponential, unmoved by a wild run
    widened = []
    for one in fits:
        if one.chosen and one.compound.group:
            group = replace(one.compound.group, directions=directions_of(one.chosen, scatter))
            widened.append(replace(one, compound=replace(one.compound, group=group)))
        else:
            widened.append(one)
    return widened
