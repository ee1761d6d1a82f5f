"""The learned map from an encoder's last layer and a method to laws."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.laws import NeueKuss
from qsrr.method.additives import estimated_ph
from qsrr.method.column_names import column_key, known_column
from qsrr.method.description import Method
from qsrr.method.eluent import WATER
from qsrr.sources.any_method.conditions import USUAL_PH, Conditions, conditions_of
from qsrr.sources.any_method.equation import Solutes, neue_kuss, traits

NARROW_MM = 3.0
_STEP = 0.05
_PIVOT_LN_K = 1.0
_ADJUSTED_PH = (0.3, 2.0)


class Laws(NamedTuple):
    """Neue–Kuss parameters, with the φ about which each law's errors are reckoned.

    An error has two parts: a change of ln k at that pivot, and a relative change of the slope.
    """

    parameters: Floats
    pivots: Floats

    @classmethod
    def of(cls, parameters: Floats) -> "Laws":
        """The pivot is about where a gradient elutes the compound."""
        ln_kw, s1, s2 = parameters.T
        warped = np.clip((ln_kw - _PIVOT_LN_K) / (s1 - 2 * s2), 0, 1 / (1 + s2))
        return cls(parameters, warped / (1 - s2 * warped))

    @property
    def heights(self) -> Floats:
        return NeueKuss(self.parameters).ln_k(self.pivots)

    @property
    def slopes(self) -> Floats:
        """−d ln k/dφ at the pivots."""
        _, s1, s2 = self.parameters.T
        stretch = 1 + s2 * self.pivots
        return (s1 - 2 * s2 * stretch) / stretch**2

    def moved(self, changes: Floats) -> Floats:
        """The parameters after these changes of height and slope; k still falls up to φ = 1."""
        ln_kw, s1, s2 = self.parameters.T
        steeper = np.maximum(s1 * np.exp(changes[:, 1].clip(-1, 1)), 2 * s2 * (1 + s2))
        warped = self.pivots / (1 + s2 * self.pivots)
        return np.column_stack([ln_kw + changes[:, 0] + (steeper - s1) * warped, steeper, s2])

    def steps(self, changes: Floats) -> Floats:
        """The same to first order, as changes of the parameters."""
        _, s1, s2 = self.parameters.T
        steeper, warped = s1 * changes[..., 1], self.pivots / (1 + s2 * self.pivots)
        return np.stack([changes[..., 0] + steeper * warped, steeper, 0 * steeper], axis=-1)


def with_additives_of_b(method: Method) -> Method:
    """Where only the organic eluent has additives, they are all that sets the pH."""
    own, other = sorted(("a", "b"), key=lambda one: -getattr(method, one).share(WATER))
    aqueous, organic = getattr(method, own), getattr(method, other)
    if aqueous.additives or aqueous.ph is not None or not (organic.additives or organic.ph):
        return method
    return replace(method, **{own: replace(aqueous, additives=organic.additives, ph=organic.ph)})


def chemistry_of(method: Method) -> Conditions:
    """A pH that the listed additives would not give was set with some buffer."""
    method = with_additives_of_b(method)
    name = max(("a", "b"), key=lambda one: getattr(method, one).share(WATER))
    bottle = getattr(method, name)
    if bottle.ph is not None:
        expected = estimated_ph(bottle.contents()) or USUAL_PH
        toward_neutral = (bottle.ph - expected) * (1 if expected < 7 else -1)
        millimolar = 10 * np.interp(toward_neutral, _ADJUSTED_PH, (0, 1)) ** 2
        buffer = f"{millimolar:.4f} mM potassium chloride"  # any salt; the pH is stated
        method = replace(method, **{name: replace(bottle, additives=[*bottle.additives, buffer])})
    return conditions_of(method)


def is_same_chemistry(first: Method, second: Method) -> bool:
    own, other = (np.hstack(chemistry_of(one)) for one in (first, second))
    is_same_column = column_key(first.column.name) == column_key(second.column.name)
    return is_same_column and np.allclose(own, other, atol=0.06)


@dataclass(frozen=True)
class LawNetwork:
    """The formulas are in `equation`. Each linear map has its bias as a last row.

    `spread` turns unit normal numbers into how systems differ: in pH, then in selectivity.
    `volumes` has the usual dwell and extra-column mL, for standard and for narrow columns.
    """

    to_pka: Floats
    to_states: Floats
    members: int
    usual: Floats
    terms: Floats
    selectivity: Floats
    shifts: Floats
    rates: Floats
    columns: list[str]
    of_column: Floats
    spread: Floats
    volumes: Floats

    def solutes(self, hidden: Floats) -> Solutes:
        pka, states = (hidden @ one[:-1] + one[-1] for one in (self.to_pka, self.to_states))
        steps, shape = len(self.rates), (len(hidden), self.members)
        width = states.shape[1] // self.members // (1 + steps)
        return Solutes(pka.reshape(*shape, steps), states.reshape(*shape, 1 + steps, width))

    def laws(self, hidden: Floats, method: Method) -> tuple[Laws, Floats]:
        """Also returns, as (compounds, ways, 2), how each way that systems differ moves them."""
        solutes, (ph, terms) = self.solutes(hidden.astype(float)), chemistry_of(method)
        matrix = self.usual + np.tensordot(terms, self.terms, 1)
        if (column := known_column(method.column.name, self.columns)) is not None:
            matrix = matrix + np.tensordot(self.of_column[column], self.selectivity, 1)
        shifts = self.shifts[:1] + terms[0] * self.shifts[1:]
        z, at_other_ph = (
            traits(np, solutes, np.full(len(hidden), one), shifts, self.rates)
            for one in (ph, ph + _STEP)
        )
        laws = Laws.of(neue_kuss(np, z @ matrix))
        others = [at_other_ph @ matrix, *(z @ (matrix + _STEP * one) for one in self.selectivity)]
        moved = [Laws(neue_kuss(np, free), laws.pivots) for free in others]
        changes = [(one.heights - laws.heights, np.log(one.slopes / laws.slopes)) for one in moved]
        return laws, np.einsum("wpc,vw->cvp", np.array(changes) / _STEP, self.spread)

    def usual_volumes(self, method: Method) -> Floats:
        return self.volumes[int((method.column.diameter_mm or NARROW_MM) < NARROW_MM)].astype(float)
