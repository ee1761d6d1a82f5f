"""Fit reversed-phase laws across pH, modifier and temperature, by narrowing a prior."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qsrr.arrays import Bools, Floats, Ints
from qsrr.describing.pool import Resources
from qsrr.feedback import some_of
from qsrr.learn.errors import left_out_sizes
from qsrr.method.factors import MODIFIER, factor_of, factors_of
from qsrr.method.strength import phi_of, with_solvent
from qsrr.runs.record import MeasuredRuns
from qsrr.runs.replicates import list_replicates, replicate_sets
from qsrr.runs.table import RunTable
from qsrr.sources.across_conditions.belief import NOTHING, Observations
from qsrr.sources.across_conditions.column import RUN_LEEWAY, learn_column, left_out_and_spread
from qsrr.sources.across_conditions.conditions import conditions_in, volatile_share
from qsrr.sources.across_conditions.from_structure import expected_of
from qsrr.sources.across_conditions.model import AcrossConditionsModel
from qsrr.sources.across_conditions.narrowing import (
    Narrowed,
    by_programs,
    in_order_of,
    narrow,
    shared_misses,
    through_each,
)
from qsrr.sources.across_conditions.prior import bundled_prior
from qsrr.sources.across_conditions.shapes import law_of
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.fitted.contradictions import BACKWARD, reversed_pairs, worded_outliers
from qsrr.sources.fitted.model import FittedCompound, ramp_slopes
from qsrr.tables.columns.headers import ANY_ORGANIC
from qsrr.workflows.modelling.fit import Fitted
from qsrr.workflows.modelling.scouting_runs import Scouting

_SLOW = 0.4
_MISSED = 0.15
_UNLESS = "unless it is unlike a small molecule"
_MOST_COMPONENTS = 120


@dataclass(frozen=True, kw_only=True)
class FittedAcross(Fitted):
    """`residuals` has a row for each compound and run; `bad_runs` do not fit as a whole."""

    source: AcrossConditionsModel
    residuals: pd.DataFrame
    bad_runs: list[str]
    with_structure: int


def fit_across(scouting: Scouting, rp: AnyMethodModel | None, resources: Resources) -> FittedAcross:
    """`rp` is needed if any compound has a structure."""
    table, peaks, compounds = scouting.table, scouting.runs, scouting.compounds
    keys = list(zip(peaks.owners, np.array(table.run_labels)[peaks.rows], strict=True))
    sets, prior = replicate_sets(peaks, keys, in_gradient=True), bundled_prior()
    measured = peaks.merged(sets)
    labels, owners = _run_names(scouting, measured), measured.owners
    numbers, run_names = pd.factorize(pd.Series(labels))
    runs = scouting.for_prior(peaks.with_times_of_k().merged(sets), numbers)
    expected = _expected(scouting, rp, resources)
    learned = learn_column(prior, runs, expected)
    found = learned.found
    if len(astray := np.unique(owners[_is_missed(runs, found, _fitted_shapes(runs, found))])):
        some, own = runs.of_compounds(astray), [expected[n] for n in astray]
        slowly = narrow(prior, some, own, learned.scatter, _SLOW, learned.shift)
        for number, one in zip(astray, slowly, strict=True):
            found[number] = one
    shapes = _fitted_shapes(runs, found)
    misses, spread = left_out_and_spread(prior, runs, learned)
    rows = [table.row_numbers(peaks.rows[own]) for own in sets]
    about = {"name": [compounds.names[owner] for owner in owners], "run": labels, "rows": rows}
    is_bad = shared_misses(runs, found, RUN_LEEWAY) > 0
    has_minutes = np.isfinite(measured.hold_up_times)
    residuals = pd.DataFrame(about | _residuals(runs, found, shapes, misses, has_minutes))
    residuals["counts_less"] |= is_bad[numbers]
    named = np.array([f"'{run}' (row {own})" for run, own in zip(labels, rows, strict=True)])
    doubts = [
        _doubt(
            named[owners == number],
            one,
            _reversed(table, measured.of_compounds(np.array([number]))),
        )
        for number, one in enumerate(found)
    ]
    for row in np.flatnonzero(_is_missed(runs, found, shapes) & ~is_bad[numbers]):
        if "contradict" not in doubts[owners[row]]:
            miss = abs(residuals["residual_percent"][row])
            doubts[owners[row]] = (
                f"its model misses the run {named[row]} by {miss:.0f} %, and is of no use; check"
                " its times, or give --law lss"
            )
    factors, axis = factors_of(table.used_methods), with_solvent(scouting.axis, table.method)
    each = compounds.names, compounds.smiles, doubts
    model = AcrossConditionsModel(
        replace(axis, solvent=ANY_ORGANIC) if len(factors.get(MODIFIER.key, ())) > 1 else axis,
        table.method,
        [
            FittedCompound(name, smiles, None, doubt=doubt)
            for name, smiles, doubt in zip(*each, strict=True)
        ],
        scouting.levels,
        ramp_slopes(scouting.gradients),
        prior=prior,
        observed=[one.belief.observed for one in found],
        components=[one.belief.likeliest(_MOST_COMPONENTS) for one in found],
        measured=factors,
        to_phi=list(phi_of(scouting.axis, table.method)),
        spread=spread,
        shift=learned.shift,
        volatile=[volatile_share(table.used_methods, ph) for ph in factors.get("ph", ())],
    )
    left_out = residuals.assign(error_min=residuals["left_out_min"] - residuals["measured_min"])
    inner, narrowing = _between_others(runs, shapes)
    return FittedAcross(
        source=model,
        scouting=scouting,
        left_out=left_out[["name", "run", "error_logk", "error_min"]]
        .dropna(subset="error_logk")
        .round({"error_min": 4}),
        errors=left_out_sizes(left_out.iloc[inner].assign(narrowing=narrowing)),
        replicates=list_replicates(table, peaks, sets),
        residuals=residuals,
        bad_runs=list(run_names[is_bad]),
        with_structure=sum(map(bool, expected)),
    )


def _expected(
    scouting: Scouting, rp: AnyMethodModel | None, resources: Resources
) -> list[Observations]:
    if rp is None:
        return [NOTHING] * len(scouting.compounds)
    found = expected_of(rp, scouting.compounds, scouting.table.method, resources)
    # Its errors are not Gaussian, so it must give way as the runs cover more conditions.
    eluents = len(np.unique([conditions_in(one) for one in scouting.table.used_methods], axis=0))
    return [replace(one, covariance=(1 + eluents) ** 2 * one.covariance) for one in found]


def _run_names(scouting: Scouting, runs: MeasuredRuns) -> list[str]:
    """The gradient or strength, with those factors that differ between the runs."""
    table, name = scouting.table, scouting.axis.name
    varied = [
        factor_of(key) for key, each in factors_of(table.used_methods).items() if len(each) > 1
    ]
    said = [[f.worded(x) for f in varied for x in f.values_in(one)] for one in runs.methods]
    return [
        "; ".join([table.gradients[row] or f"{name} {table.strengths[row]:g}", *said[run]])
        for row, run in zip(runs.rows, runs.of_row, strict=True)
    ]


def _fitted_shapes(runs: MeasuredRuns, found: list[Narrowed]) -> Floats:
    each = [one.belief.under(one.belief.observed.conditions[-len(one.slack) :]) for one in found]
    return in_order_of(runs, [one.centre for one in each])


def _is_missed(runs: MeasuredRuns, found: list[Narrowed], shapes: Floats) -> Bools:
    """Retained peaks that count fully, and that their own law still misses by far."""
    misses = np.abs(runs.ln_times(law_of(shapes)) - np.log(runs.times))
    counts = ~in_order_of(runs, [one.is_stray for one in found])
    return counts & (misses > _MISSED) & (runs.k_of(runs.times) > 1)


def _residuals(
    runs: MeasuredRuns, found: list[Narrowed], shapes: Floats, misses: Floats, has_minutes: Floats
) -> dict[str, Floats]:
    """The times as fitted, and as the other runs predict them: with these `misses`."""
    without = through_each(runs, shapes) - np.outer(misses, [1, 0, 0])
    times = np.array(
        [runs.times, *np.exp([runs.ln_times(law_of(one)) for one in (shapes, without)])]
    )
    times[2, np.bincount(runs.owners)[runs.owners] < 2] = np.nan
    log_k = np.log10(np.maximum(runs.k_of(times), 1e-3))
    minutes = np.where(has_minutes, times, np.nan).round(4)
    return {
        **dict(zip(("measured_min", "fitted_min", "left_out_min"), minutes, strict=True)),
        "residual_percent": (100 * (times[1] / times[0] - 1)).round(3),
        "left_out_percent": (100 * (times[2] / times[0] - 1)).round(3),
        "measured_logk": log_k[0],
        "error_logk": (log_k[2] - log_k[0]).round(5),
        "counts_less": in_order_of(runs, [one.is_stray for one in found]),
    }


def _reversed(table: RunTable, runs: MeasuredRuns) -> list[int]:
    """Runs in one eluent whose order no law can give, however little their times differ."""
    chemistries, found = table.methods.of_row[runs.rows], set()
    for own in (np.flatnonzero(chemistries == one) for one in np.unique(chemistries)):
        found |= {int(own[run]) for pair in reversed_pairs(runs.take(own), -1) for run in pair}
    return sorted(found)


def _doubt(named: NDArray[np.str_], found: Narrowed, backward: list[int]) -> str:
    if backward and not found.is_stray[backward].any():
        return worded_outliers(named[backward].tolist(), False, BACKWARD)
    if 1 < len(named) < 6 and (unresolved := (found.odds > 1) & ~found.is_stray).any():
        others = named[unresolved | found.is_stray] if len(named) > 2 else named
        return f"the runs {some_of(others.tolist(), 4)} contradict each other, {_UNLESS}"
    strays = named[found.is_stray].tolist()
    return worded_outliers(strays, True, f", and count{'s' * (len(strays) == 1)} less") * bool(
        strays
    )


def _between_others(runs: MeasuredRuns, shapes: Floats) -> tuple[Ints, Floats]:
    """The runs whose leaving out is no extrapolation in strength; and how it widens the gaps."""
    rows, narrowing = [], []
    # In the order of their measured times, a wrong time would be outermost, and escape the test.
    retained = by_programs(runs, shapes)[0]
    for own in (np.flatnonzero(runs.owners == one) for one in np.unique(runs.owners)):
        is_one_eluent = len(np.unique(runs.inputs[own], axis=0)) == 1
        if len(own) > 2:
            inner = own[np.argsort(retained[own])[1:-1]] if is_one_eluent else own
            rows += inner.tolist()
            narrowing += [(len(own) - 1 - is_one_eluent) / (len(own) - is_one_eluent)] * len(inner)
    return np.array(rows, dtype=int), np.array(narrowing)
