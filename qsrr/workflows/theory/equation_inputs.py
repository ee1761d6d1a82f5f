"""What a linear equation is fitted to: the table's target, terms and usable rows."""

import re
from dataclasses import dataclass

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.errors import QsrrError, RowError
from qsrr.feedback import counted, note, some_of, warn
from qsrr.sources.koppel_palm.model import PropertySources, TermValues
from qsrr.structures.standardise import standardise
from qsrr.tables.columns.headers import RETENTION, meaning_of, words
from qsrr.tables.columns.times import read_minutes
from qsrr.tables.table import Table
from qsrr.theory.terms import EQUATIONS, TERMS

_LEAST_COVERAGE = 0.7
_ALIASES = {
    "fn2": "f_n2",
    "fe": "f_eps",
    "fε": "f_eps",
    "feps": "f_eps",
    "b": "basicity",
    "et": "et30",
    "dh": "dh_vap",
    "dhvap": "dh_vap",
    "vm": "molar_volume",
}


@dataclass(frozen=True)
class Procedure:
    """Without `terms`, the whole equation goes through the stepwise procedure."""

    terms: list[str] | None = None
    equation: str = "extended"
    exclude: tuple[str, ...] = ()
    stepwise: bool | None = None
    least_r: float = 0.95
    most_outliers: int = 3
    take_log: bool = True
    sources: PropertySources = PropertySources()


def read_target(
    compounds: Compounds, target: str, take_log: bool
) -> tuple[str, bool, Floats, list[str]]:
    """The quantity's name, whether the fit is to its logarithm, the values, and faults."""
    values, faults = compounds.numbers(target)
    meaning = meaning_of(target)
    kind = meaning.kind if meaning and meaning.role == RETENTION else ""
    if kind in ("logk", "ln_k"):
        return "logk", False, values / (np.log(10) if kind == "ln_k" else 1), faults
    quantity = re.sub(r"\W+", "_", target.lower()).strip("_")
    if kind in ("rt_min", "rt_s"):
        quantity, (values, faults) = "rt_min", read_minutes(compounds.table, target, kind)
    if not take_log or re.match(r"(log|lg|ln)", quantity):
        return quantity, False, values, faults
    for row in np.flatnonzero(values <= 0):
        faults[row] = f"{target} is {values[row]:g}, and must be above 0 to take its logarithm"
    logs = np.log10(np.where(values > 0, values, np.nan))
    return ("logk", False, logs, faults) if kind == "k" else (quantity, True, logs, faults)


def choose_terms(compounds: Compounds, procedure: Procedure, target: str) -> list[str]:
    if procedure.terms:
        terms = [_term_named(compounds.table, name) for name in procedure.terms]
        if len(set(terms)) < len(terms) or target in terms:
            raise QsrrError(
                "a term is given twice, or is the target itself, which makes the terms collinear"
            )
        return terms
    terms = []
    for term in EQUATIONS[procedure.equation]:
        known = np.isfinite(TermValues.of(compounds, [term], procedure.sources).matrix()).mean()
        if known >= _LEAST_COVERAGE:
            terms.append(term)
        else:
            note(
                f"The term {term} is left out: {' or '.join(TERMS[term].needs)} is known for"
                f" {known:.0%} of the compounds."
            )
    if not terms:
        raise QsrrError(
            f"{compounds.table.source} has neither structures nor property columns; name columns"
            " with --terms"
        )
    return terms


def _term_named(table: Table, name: str) -> str:
    """A term of the equation by its own name; else a column; else a term by a short name."""
    if name in TERMS:
        return name
    try:
        return table.named(name)
    except QsrrError as error:
        if (short := "".join(words(name))) in _ALIASES:
            return _ALIASES[short]
        raise QsrrError(
            f"'{name}' is not one of the terms {', '.join(TERMS)}; and {error}"
        ) from None


def excluded_rows(compounds: Compounds, entries: tuple[str, ...]) -> set[int]:
    """Names or structures. An entry that matches nothing is tried as a list with commas."""
    names = [name.casefold() for name in compounds.names]

    def matches(entry: str) -> set[int]:
        if rows := {row for row, name in enumerate(names) if name == entry.strip().casefold()}:
            return rows
        try:
            smiles = standardise(entry).smiles
        except RowError:
            return set()
        return {row for row, own in enumerate(compounds.smiles) if own == smiles}

    excluded: set[int] = set()
    for entry in entries:
        for part in [entry] if matches(entry) else re.split(r"(?<!\d),|,(?!\d)", entry):
            if not matches(part):
                close = [
                    own for own in compounds.names if part.strip().casefold() in own.casefold()
                ]
                hint = f"; did you mean {some_of(close, 3)}?" if close else ""
                raise QsrrError(
                    f"--exclude: {compounds.table.source} has no compound '{part}'{hint}"
                )
            excluded |= matches(part)
    return excluded


def usable_rows(table: Table, faults: list[str]) -> Ints:
    """An impossible value is a typing error that would bend the fit unseen, so it stops the run."""
    for row, fault in enumerate(faults):
        if "must be above" in fault:
            raise QsrrError(
                f"{table.where(row)}: {fault}; correct it, or leave the compound out with --exclude"
            )
    if left := [
        f"row {row}: {fault}"
        for row, fault in zip(table.rows, faults, strict=True)
        if fault not in ("", "excluded")
    ]:
        if all(faults):
            raise QsrrError(f"{table.source}: no row is usable; {left[0]}")
        warn(f"{table.source}: {counted(len(left), 'row')} left out ({some_of(left, 4)}).")
    return np.flatnonzero([not fault for fault in faults])
