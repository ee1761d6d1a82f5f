"""From a table of scouting runs to a `FittedModel`."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import NO_STRUCTURE, Compounds
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError, RowError
from qsrr.feedback import note, some_of, warn
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.programs import looks_like_program
from qsrr.sources.estimates import LawGroup
from qsrr.sources.fitted.contradictions import Contradiction
from qsrr.sources.fitted.least_squares import (
    PRIOR_DEGREES,
    USUAL_SCATTER,
    LawFit,
    Runs,
    fit_all,
    fit_law,
)
from qsrr.sources.fitted.model import FittedCompound
from qsrr.sources.run_settings import by_setting
from qsrr.tables.retention.measurements import Measurements, derive_log_k
from qsrr.tables.retention.namesakes import refuse_namesakes
from qsrr.units import FRACTION, PERCENT, Axis

_WEAK_LN_K = 0.5
REVERSED_PHASE = "reversed-phase"
"""In the place of a law's name: the best of those that are usual there."""
_OF_REVERSED_PHASE = ("lss", "quadratic", "neue-kuss", "pchip")


@dataclass(frozen=True)
class CompoundFit:
    """`rows` holds each run's rows of the table."""

    compound: FittedCompound
    runs: Runs
    rows: list[Ints]
    chosen: LawFit | None
    compared: dict[str, LawFit]
    misfit: Contradiction | None = None


def resolve_programs(measured: Measurements, programs: dict[str, Program]) -> dict[str, Program]:
    """The programs that the table's `gradient` cells name or spell out."""
    names = list(dict.fromkeys(name for name in measured.gradients if name))
    used = {name: Program.parse(name) for name in names if looks_like_program(name)}
    used |= {name: programs[name] for name in names if name in programs}
    if names and not used:
        raise QsrrError(
            f"{measured.table.source} names gradients ({some_of(names, 3)}) that no program was "
            "given for; give --gradients FILE, with columns gradient, time_min and the strength"
        )
    unknown = "the gradient '{}' is not in the --gradients file"
    measured.refuse([unknown.format(n) if n and n not in used else "" for n in measured.gradients])
    return used


def axis_of(measured: Measurements, programs: dict[str, Program], name_in_file: str) -> Axis:
    """The unit is the table's, else the program file's; bare programs are fractions or percent."""
    isocratic = measured.strengths[measured.sound & ~np.array(measured.gradients, dtype=bool)]
    every = np.concatenate([isocratic, *(program.strengths for program in programs.values())])
    if measured.strength is None and not all(np.array(measured.gradients)[measured.sound]):
        raise QsrrError(
            f"{measured.table.source} needs an eluent strength (phi, percent_b, koh_mm) or a "
            f"gradient for each run; it has {measured.table.listed_columns()}"
        )
    stated = [program.unit for program in programs.values() if program.unit]
    if measured.strength is not None:
        name, unit = measured.strength_name, measured.strength.kind
    else:
        unit = measured.table.options.strength_unit or next(iter(stated), "")
        unit = unit or (FRACTION if every.max() <= 1 else PERCENT)
        name = name_in_file or {FRACTION: "phi", PERCENT: "percent_b"}.get(unit, "x")
        note(f"The programs' strength is taken as {name} ({unit}); --strength-unit changes that.")
    whole = every[every >= 1] if unit == PERCENT and (every >= 1).any() else every
    known = isocratic if len(isocratic) else whole
    for label, program in programs.items():
        so_far = Axis(name, unit, float(known.min()), float(known.max()))
        so_far.check(np.array(program.strengths), f"the program '{label}'", program.unit)
    return Axis(name, unit, float(every.min()), float(every.max()))


def rows_by_compound(measured: Measurements, compounds: Compounds) -> dict[tuple[str, str], Ints]:
    """Compounds go by name, or by structure where they have none."""
    is_gradient = np.array(measured.gradients, dtype=bool)
    if is_gradient.any() and not np.isfinite(measured.times[is_gradient]).any():
        raise QsrrError(
            f"{measured.table.source}: gradient runs need a time column, such as rt_min"
        )
    derive_log_k(measured)
    measured.refuse_where(
        is_gradient & ~(measured.times > measured.hold_up_times),
        "a gradient run needs a time above its t0",
    )
    measured.refuse_hidden_conditions(compounds.labels)
    rows = defaultdict(list)
    for row in np.flatnonzero(measured.sound).tolist():
        if key := compounds.names[row] or compounds.smiles[row]:
            rows[key].append(row)
        else:
            measured.faults[row] = f"no name, and {compounds.faults[row]}"
    if not rows:
        raise QsrrError(f"no row is usable; {measured.table.where(0)}: {measured.faults[0]}")
    grouped: dict[tuple[str, str], Ints] = {}
    for key, own in rows.items():
        structures = list(
            dict.fromkeys(compounds.smiles[row] for row in own if compounds.smiles[row])
        )
        if len(structures) > 1:
            raise QsrrError(
                f"{measured.table.where(own[-1])}: '{key}' has two different structures"
            )
        if not structures and compounds.faults[own[0]] != NO_STRUCTURE:
            warn(
                f"{measured.table.where(own[0])}: {compounds.faults[own[0]]}; '{key}' goes by name"
                " only."
            )
        grouped[key, "".join(structures)] = np.array(own)
    by_name = {name: own for (name, _), own in grouped.items()}
    refuse_namesakes(measured, by_name, lambda own: by_setting(measured, own))
    return grouped


def runs_of(
    measured: Measurements, rows: Ints, programs: dict[str, Program]
) -> tuple[Runs, list[Ints]]:
    """The distinct runs, and the rows of each.

    Replicates become their median, so that leaving one out leaves out a whole condition.
    """
    names = np.array(measured.gradients, dtype=object)[rows]
    isocratic = rows[names == ""]
    levels = np.unique(measured.strengths[isocratic])
    at_levels = [isocratic[measured.strengths[isocratic] == x] for x in levels]
    ln_k = np.log(10) * np.array([np.median(measured.log_k[own]) for own in at_levels])
    under: dict[Program, list[int]] = defaultdict(list)
    for name in sorted(set(names) - {""}):
        under[programs[name]].extend(rows[names == name])
    sets = [(one, own) for one in under for own in by_setting(measured, np.array(under[one]))]
    if not sets:
        return Runs(levels, ln_k), at_levels
    times, hold_up, dwell = (
        np.array([np.median(values[own]) for _, own in sets])
        for values in (measured.times, measured.hold_up_times, measured.dwell_times)
    )
    runs = Runs(levels, ln_k, [program for program, _ in sets], times, hold_up, dwell)
    return runs, at_levels + [own for _, own in sets]


def choose_law(runs: Runs, law: str | None, axis: Axis) -> tuple[LawFit, dict[str, LawFit]]:
    if law is None:
        return fit_all(runs, axis.is_logarithmic)
    if law == REVERSED_PHASE:
        return fit_all(runs, axis.is_logarithmic, _OF_REVERSED_PHASE)
    chosen = fit_law(law, runs, axis.is_logarithmic)
    return chosen, {law: chosen}


def directions_of(fit: LawFit, least_scatter: float = 0.0) -> Floats:
    """A law's sources of error: its parameters, and the scatter of a new run in ln k."""
    # However smooth one series is, a run on another day differs by the usual scatter.
    scatter = max(fit.scatter, USUAL_SCATTER, least_scatter) * fit.law.shift_direction()
    return np.vstack([fit.directions, scatter])[:, None, :]


def fit_compound(
    name: str, smiles: str, runs: Runs, rows: list[Ints], law: str | None, axis: Axis
) -> CompoundFit:
    try:
        chosen, compared = choose_law(runs, law, axis)
    except RowError as error:
        return CompoundFit(FittedCompound(name, smiles, None, str(error)), runs, rows, None, {})
    met = runs.strengths_met
    group = LawGroup(
        np.zeros(1, dtype=int),
        chosen.law,
        directions_of(chosen),
        ErrorQuantiles.student(chosen.degrees_of_freedom + PRIOR_DEGREES),
        float(met.min()),
        float(met.max()),
    )
    at_runs = group.interval(lambda one: one.ln_k(met[: len(runs), None]), 0.68)
    is_weak = not np.median(at_runs.high - at_runs.low) < 2 * _WEAK_LN_K
    doubt = "the runs determine this law only weakly" if is_weak else ""
    compound = FittedCompound(name, smiles, group, doubt=doubt)
    return CompoundFit(compound, runs, rows, chosen, compared)
