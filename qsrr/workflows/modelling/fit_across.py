"""Fit reversed-phase laws across pH, modifier and temperature, by narrowing a prior."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qsrr.arrays import Bools, Floats, Ints
from qsrr.describing.pool import Resources
from qsrr.feedback import some_of
from qsrr.learn.errors import left_out_sizes
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.factors import MODIFIER, factors_of
from qsrr.method.strength import with_solvent
from qsrr.sources.across_conditions.belief import NOTHING, Belief, Observations
from qsrr.sources.across_conditions.conditions import conditions_in, volatile_share
from qsrr.sources.across_conditions.from_structure import expected_of
from qsrr.sources.across_conditions.groups import Spread
from qsrr.sources.across_conditions.model import AcrossConditionsModel
from qsrr.sources.across_conditions.narrowing import (
    Narrowed,
    Runs,
    in_order_of,
    narrow,
    shared_misses,
)
from qsrr.sources.across_conditions.prior import LawPrior, bundled_prior
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.fitted.checks import list_replicates
from qsrr.sources.fitted.contradictions import reversed_pairs
from qsrr.sources.fitted.fitting import runs_of
from qsrr.sources.fitted.model import FittedCompound, ramp_slopes
from qsrr.tables.columns.headers import ANY_ORGANIC
from qsrr.workflows.modelling.scouting_runs import ScoutingRuns

_SCATTERS, _SURE_ENOUGH, _JUDGED_BY = (0.1, 0.3, 1.0, 2.0, 4.0, 10.0), 3.0, 15
_SLOW, _MISSED = 0.4, 0.15
_OR = "unless it is unlike a small molecule"
_DRIFT = 0.1  # chosen for the intervals' coverage on the training part of the pH series
_PRIOR_RUNS, _MOST_COMPONENTS = 40, 120


@dataclass(frozen=True)
class Scouted:
    """`residuals` has a row for each compound and run; `bad_runs` do not fit as a whole."""

    source: AcrossConditionsModel
    runs: ScoutingRuns
    residuals: pd.DataFrame
    bad_runs: list[str]
    with_structure: int
    errors: dict[str, float]
    replicates: pd.DataFrame


def fit_across(scouting: ScoutingRuns, rp: AnyMethodModel | None, resources: Resources) -> Scouted:
    """`rp` is needed if any compound has a structure."""
    measured, prior = scouting.measured, bundled_prior()
    sets_of = [scouting.replicate_sets(rows) for rows in scouting.grouped.values()]
    sets = [rows for own in sets_of for rows in own]
    owners = np.arange(len(sets_of)).repeat([len(own) for own in sets_of])
    labels = _run_names(scouting, [rows[0] for rows in sets])
    numbers, run_names = pd.factorize(pd.Series(labels))
    runs, expected = scouting.in_phi(sets, owners, numbers), _expected(scouting, rp, resources)
    found = narrow(prior, runs, expected, scatter := float(prior.scatter[0]))
    if (factor := _likeliest_scatter(prior, found)) != 1:
        found = narrow(prior, runs, expected, scatter := factor * scatter)
    if len(astray := np.unique(owners[_is_missed(runs, found)])):
        some = runs.take(np.flatnonzero(np.isin(owners, astray)))
        some = replace(some, compounds=np.searchsorted(astray, some.compounds))
        for number, one in zip(
            astray, narrow(prior, some, [expected[n] for n in astray], scatter, _SLOW), strict=True
        ):
            found[number] = one
    names = [name for name, _ in scouting.grouped]
    about = {
        "name": [names[owner] for owner in owners],
        "run": labels,
        "rows": [", ".join(str(measured.table.rows[row]) for row in rows) for rows in sets],
    }
    is_bad = shared_misses(runs, found) > 0
    has_minutes = np.isfinite(measured.hold_up_times[[rows[0] for rows in sets]])
    residuals = pd.DataFrame(about | _residuals(runs, found, has_minutes))
    residuals["counts_less"] |= is_bad[numbers]
    doubts = [
        _doubt(residuals[owners == number], one, _reversed(scouting, sets_of[number]))
        for number, one in enumerate(found)
    ]
    for row in np.flatnonzero(_is_missed(runs, found) & ~is_bad[numbers]):
        if "contradict" in doubts[owners[row]]:
            continue
        miss = abs(residuals["residual_percent"][row])
        doubts[owners[row]] = (
            f"its law misses the run '{labels[row]}' (row {about['rows'][row]}) by {miss:.0f} %,"
            " and"
            " is of no use; check its times, or give --law lss"
        )
    factors = factors_of(scouting.used_methods)
    axis = with_solvent(scouting.axis, scouting.saved)
    levels = np.unique(measured.strengths[measured.sound & ~scouting.in_gradient]).tolist()
    errors = ErrorQuantiles(*prior.error_sizes)
    model = AcrossConditionsModel(
        replace(axis, solvent=ANY_ORGANIC) if len(factors.get(MODIFIER.key, ())) > 1 else axis,
        scouting.saved,
        [
            FittedCompound(*key, None, doubt=doubt)
            for key, doubt in zip(scouting.grouped, doubts, strict=True)
        ],
        levels or [axis.low, axis.high],
        ramp_slopes(scouting.programs.values()),
        prior=prior,
        observed=[one.belief.observed for one in found],
        components=[one.belief.likeliest(_MOST_COMPONENTS) for one in found],
        measured=factors,
        to_phi=list(scouting.to_phi),
        spread=Spread(errors, scatter, _widening(found, errors), float(prior.shared[0]), _DRIFT),
        volatile=[volatile_share(scouting.used_methods, ph) for ph in factors.get("ph", ())],
    )
    return Scouted(
        model,
        scouting,
        residuals,
        list(run_names[is_bad]),
        sum(map(bool, expected)),
        _errors(residuals, runs),
        list_replicates(list(zip(names, sets_of, strict=True)), measured),
    )


def _expected(
    scouting: ScoutingRuns, rp: AnyMethodModel | None, resources: Resources
) -> list[Observations]:
    compounds = scouting.compounds
    if rp is None:
        return [NOTHING] * len(scouting.grouped)
    firsts = [
        max(rows, key=lambda row: bool(compounds.smiles[row])) for rows in scouting.grouped.values()
    ]
    found = expected_of(rp, compounds.take(np.array(firsts)), scouting.saved, resources)
    # Its errors are not Gaussian, so it must give way as the runs cover more conditions.
    eluents = len(np.unique([conditions_in(one) for one in scouting.used_methods], axis=0))
    return [replace(one, covariance=(1 + eluents) ** 2 * one.covariance) for one in found]


def _run_names(scouting: ScoutingRuns, rows: list[int]) -> list[str]:
    """The gradient or strength, with those factors that differ between the runs."""
    measured, methods = scouting.measured, scouting.methods
    varied = [name for name, values in factors_of(scouting.used_methods).items() if len(values) > 1]
    forms = {"ph": "pH {:g}", "temperature_c": "{:g} °C", MODIFIER.key: "{}"}
    each = [
        [forms[name].format(value) for name in varied for value in factors_of([one]).get(name, ())]
        for one in methods.methods
    ]
    return [
        "; ".join(
            [
                measured.gradients[row] or f"{scouting.axis.name} {measured.strengths[row]:g}",
                *each[methods.of_row[row]],
            ]
        )
        for row in rows
    ]


def _likeliest_scatter(prior: LawPrior, found: list[Narrowed]) -> float:
    """A factor on the usual scatter, where the runs clearly show another."""
    evidence = np.zeros(len(_SCATTERS))
    for one in [one for one in found if len(one.slack) > 2][:_JUDGED_BY]:
        seen, components = one.belief.observed, one.belief.likeliest(20)
        noise = np.pad(prior.scatter**2 + one.timing, (len(seen) - len(one.slack), 0))
        for place, factor in enumerate(_SCATTERS):
            covariance = seen.covariance + np.diag((factor**2 - 1) * noise)
            evidence[place] += Belief(
                prior, replace(seen, covariance=covariance), components
            ).log_evidence
    evidence[_SCATTERS.index(1.0)] += _SURE_ENOUGH
    return _SCATTERS[int(evidence.argmax())]


def _widening(found: list[Narrowed], errors: ErrorQuantiles) -> float:
    """Runs that predict each other worse than usual widen every interval."""
    scores = [z for one in found if len(one.slack) > 2 for z in one.misses / np.sqrt(one.variances)]
    ratio = np.median(np.abs(scores or [0])) / errors.size_at(0.5)
    return float(max(ratio, 1) ** (len(scores) / (len(scores) + _PRIOR_RUNS)))


def _fitted_shapes(runs: Runs, found: list[Narrowed]) -> Floats:
    each = [one.belief.under(one.belief.observed.conditions[-len(one.slack) :]) for one in found]
    return in_order_of(runs, [one.centre for one in each])


def _is_missed(runs: Runs, found: list[Narrowed]) -> Bools:
    """Retained peaks that count fully, and that their own law still misses by far."""
    misses = np.abs(runs.ln_times(_fitted_shapes(runs, found)) - np.log(runs.times))
    counts = ~in_order_of(runs, [one.is_stray for one in found])
    return counts & (misses > _MISSED) & (runs.times > 2 * runs.hold_up_times)


def _residuals(runs: Runs, found: list[Narrowed], has_minutes: Floats) -> dict[str, Floats]:
    """The times as fitted, and as the compound's other runs predict them."""
    shapes = _fitted_shapes(runs, found)
    misses = in_order_of(runs, [one.misses for one in found])
    without = runs.through_each(shapes) - np.outer(misses, [1, 0, 0])
    times = np.array([runs.times, *np.exp([runs.ln_times(shapes), runs.ln_times(without)])])
    times[2, np.bincount(runs.compounds)[runs.compounds] < 2] = np.nan
    log_k = np.log10(np.maximum(times / runs.hold_up_times - 1, 1e-3))
    minutes = np.where(has_minutes, times, np.nan).round(4)
    return {
        **dict(zip(("measured_min", "fitted_min", "left_out_min"), minutes, strict=True)),
        "residual_percent": (100 * (times[1] / times[0] - 1)).round(3),
        "left_out_percent": (100 * (times[2] / times[0] - 1)).round(3),
        "measured_logk": log_k[0],
        "error_logk": (log_k[2] - log_k[0]).round(5),
        "counts_less": in_order_of(runs, [one.is_stray for one in found]),
    }


def _reversed(scouting: ScoutingRuns, sets: list[Ints]) -> list[int]:
    """Runs in one eluent whose order no law can give, however little their times differ."""
    chemistries = scouting.methods.of_row[[rows[0] for rows in sets]]
    place_of, found = (
        {row: place for place, rows in enumerate(sets) for row in rows.tolist()},
        set(),
    )
    for chemistry in np.flatnonzero(np.bincount(chemistries) > 1):
        own = np.concatenate(
            [rows for rows, one in zip(sets, chemistries, strict=True) if one == chemistry]
        )
        runs, rows_of = runs_of(scouting.measured, own, scouting.programs)
        found |= {place_of[rows_of[run][0]] for pair in reversed_pairs(runs, -1) for run in pair}
    return sorted(found)


def _doubt(own: pd.DataFrame, found: Narrowed, backward: list[int]) -> str:
    named = np.array(
        [f"'{run}' (row {rows})" for run, rows in zip(own["run"], own["rows"], strict=True)]
    )
    if backward and not found.is_stray[backward].any():
        reason = "it elutes earlier in a longer or weaker gradient"
        return f"the runs {some_of(list(named[backward]), 4)} contradict each other: {reason}"
    if len(own) > 1 and (unresolved := (found.odds > 1) & ~found.is_stray).any() and len(own) < 6:
        others = unresolved | found.is_stray if len(own) > 2 else slice(None)
        return f"the runs {some_of(list(named[others]), 4)} contradict each other, {_OR}"
    if not found.is_stray.any():
        return ""
    if found.is_stray.sum() == 1:
        return f"the run {named[found.is_stray][0]} does not fit the others, and counts less"
    return (
        f"the runs {some_of(list(named[found.is_stray]), 3)} do not fit the others, and count less"
    )


def _between_others(runs: Runs) -> tuple[Ints, Floats]:
    """The runs whose leaving out is no extrapolation in strength; and how it widens the gaps."""
    rows, narrowing = [], []
    for own in (np.flatnonzero(runs.compounds == one) for one in np.unique(runs.compounds)):
        is_one_eluent = len(np.unique(runs.conditions[own], axis=0)) == 1
        if len(own) > 2:
            inner = (
                own[np.argsort(runs.times[own] / runs.hold_up_times[own])[1:-1]]
                if is_one_eluent
                else own
            )
            rows += inner.tolist()
            narrowing += [(len(own) - 1 - is_one_eluent) / (len(own) - is_one_eluent)] * len(inner)
    return np.array(rows, dtype=int), np.array(narrowing)


def _errors(residuals: pd.DataFrame, runs: Runs) -> dict[str, float]:
    rows, narrowing = _between_others(runs)
    log_k = residuals["error_logk"].to_numpy()[rows]
    minutes = (residuals["left_out_min"] - residuals["measured_min"]).to_numpy()[rows]
    return left_out_sizes(log_k, minutes, narrowing)
