"""A fitted Koppel–Palm equation as a model."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qsrr.arrays import Floats
from qsrr.describing.compounds import NO_STRUCTURE, Compounds
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.capabilities import Capabilities
from qsrr.sources.base import RetentionSource
from qsrr.sources.estimates import Estimates, Values
from qsrr.tables.columns.headers import words
from qsrr.tables.table import Table
from qsrr.theory.properties import ESTIMATED, GIVEN, Property, look_up
from qsrr.theory.terms import HEADERS, LEAST, TERMS, Term

_MISSING = Property(np.nan, "")


def term_of(name: str) -> Term:
    """A term of the equation, or one of the user's own columns."""
    return TERMS.get(name) or Term("a column of your table", (name,))


def property_column(table: Table, name: str) -> str | None:
    if name not in HEADERS:
        return table.named(name)
    found = [h for h in table.columns if re.fullmatch(HEADERS[name], "".join(words(h)))]
    if len(found) > 1 and name not in found:
        raise QsrrError(
            f"{table.source} has several columns for {name} ({', '.join(found)}); keep one"
        )
    return name if name in found else next(iter(found), None)


@dataclass(frozen=True)
class PropertySources:
    """Estimates fill a blank in a column that the user gave only with `estimate_blanks`."""

    use_handbook: bool = False
    estimate_blanks: bool = False

    def gather(self, compounds: Compounds, names: list[str]) -> dict[str, list[Property | str]]:
        """Each compound's value of each property, or why it has none."""
        known = {s: look_up(s, self.use_handbook) for s in set(compounds.smiles) if s}
        return {name: self._gather_one(compounds, name, known) for name in names}

    def _gather_one(
        self, compounds: Compounds, name: str, known: dict[str, dict[str, Property]]
    ) -> list[Property | str]:
        header = property_column(compounds.table, name)
        cells = compounds.table.text(header) if header else [""] * len(compounds.table)
        given, faults = compounds.numbers(header) if header else (np.zeros(0), [])
        results: list[Property | str] = []
        for index, row in enumerate(compounds.rows):
            found = known.get(compounds.smiles[index], {}).get(name)
            if cells[row] and given[index] <= LEAST.get(name, -np.inf):
                results.append(f"{header} is {cells[row]}, and must be above {LEAST[name]:g}")
            elif cells[row]:
                results.append(faults[index] or Property(float(given[index]), GIVEN))
            elif found and (found.source != ESTIMATED or self.estimate_blanks or not header):
                results.append(found)
            else:
                fault = compounds.faults[index]
                results.append(
                    f"no {name}" + (f" ({fault})" if fault not in ("", NO_STRUCTURE) else "")
                )
        return results


@dataclass(frozen=True)
class TermValues:
    """The terms of some compounds, and what their properties' sources and errors are."""

    terms: list[str]
    properties: dict[str, list[Property]]
    faults: list[str]

    @classmethod
    def of(cls, compounds: Compounds, terms: list[str], sources: PropertySources) -> "TermValues":
        names = list(dict.fromkeys(need for term in terms for need in term_of(term).needs))
        found = sources.gather(compounds, names)
        faults = [
            compounds.table.faults[row] or "; ".join(one for one in each if isinstance(one, str))
            for row, *each in zip(compounds.rows, *found.values(), strict=True)
        ]
        kept = {
            n: [_MISSING if isinstance(p, str) else p for p in each] for n, each in found.items()
        }
        return cls(terms, kept, faults)

    def matrix(self, nudged: str = "") -> Floats:
        """A column for each term; the property `nudged` is moved by its own error."""
        values = {
            name: np.array([one.value + one.error * (name == nudged) for one in each])
            for name, each in self.properties.items()
        }
        return np.column_stack([term_of(term).of(values) for term in self.terms])

    def details(self) -> dict[str, list[object]]:
        columns: dict[str, list[object]] = {}
        for name in (name for name in self.properties if name in HEADERS):
            each = self.properties[name]
            columns[f"{name}_used"] = [round(one.value, 4) for one in each]
            columns[f"{name}_source"] = [
                one.source + (f" ± {one.error:.2g}" if one.error else "") for one in each
            ]
        return columns


@dataclass(frozen=True)
class EquationModel(RetentionSource):
    """`scatter` is from leave-one-out errors, with any removed outliers counted."""

    quantity: str
    is_log_of_quantity: bool
    terms: list[str]
    sources: PropertySources
    coefficients: Floats
    unscaled_covariance: Floats
    scatter: float
    errors: ErrorQuantiles
    leverage_limit: float

    @cached_property
    def can(self) -> Capabilities:
        return Capabilities(
            quantity=self.quantity,
            is_log_of_quantity=self.is_log_of_quantity,
            needs_structures=False,
        )

    def estimate(self, compounds: Compounds, resources: Resources) -> Estimates:
        found = TermValues.of(compounds, self.terms, self.sources)
        terms = found.matrix()
        design = np.column_stack([np.ones(len(terms)), terms])
        leverage = ((design @ self.unscaled_covariance) * design).sum(axis=1)
        variance = self.scatter**2 * (1 + leverage)
        for name in found.properties:
            variance += ((found.matrix(nudged=name) - terms) @ self.coefficients[1:]) ** 2
        doubts = [
            "unlike the fitted compounds" if h > self.leverage_limit else "" for h in leverage
        ]
        values = Values(
            self.quantity,
            design @ self.coefficients,
            variance**0.5,
            self.errors,
            self.is_log_of_quantity,
        )
        return Estimates(found.faults, doubts, values=values, details=found.details())
