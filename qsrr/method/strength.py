"""Conversion between %B and the variable of a retention model, such as φ or mM of hydroxide."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.additives import reagent_name
from qsrr.method.description import Method
from qsrr.method.eluent import WATER, Eluent
from qsrr.method.mode import HILIC
from qsrr.method.timetable import looks_like_fractions
from qsrr.tables.columns.headers import ANY_ORGANIC, solvent_of, words
from qsrr.units import (
    FRACTION,
    MILLIMOLAR,
    MOLAR,
    PERCENT,
    UNKNOWN,
    Axis,
    ceiling_of,
    describe_unit,
)

SHARES = (FRACTION, PERCENT)


class Line(NamedTuple):
    """y = offset + factor·x"""

    offset: float = 0.0
    factor: float = 1.0

    def __call__(self, x: Floats) -> Floats:
        return x if self == Line() else (self.offset + self.factor * x).round(12)

    def of_program(self, program: Program) -> Program:
        return replace(program, strengths=tuple(self(np.array(program.strengths)).tolist()))

    def inverse(self) -> "Line":
        return Line(-self.offset / self.factor, 1 / self.factor)


def is_percent_b(header: str) -> bool:
    return any(re.fullmatch(r"(solvent|eluent|phi|percent)?b", word) for word in words(header))


def solvent_in(axis: Axis) -> str:
    return axis.solvent or solvent_of(axis.name)


def with_solvent(axis: Axis, method: Method) -> Axis:
    """A bare φ under a reversed-phase method is the share of that method's modifier."""
    if axis.unit not in SHARES or solvent_of(axis.name) or is_percent_b(axis.name):
        return axis
    if not method.modifiers or method.likely_mode == HILIC or axis.solvent == WATER:
        return axis
    return replace(axis, solvent=method.modifiers[0] if len(method.modifiers) == 1 else ANY_ORGANIC)


@dataclass(frozen=True)
class Scale:
    """How %B of one method relates to a model's variable, which `axis` describes.

    `saved` is the method under which the model was made. `direction` is −1 if retention falls as
    the variable rises, and 1 if it rises.
    """

    axis: Axis
    method: Method = Method()
    saved: Method = Method()
    direction: int = -1

    @cached_property
    def of_percent_b(self) -> Line:
        a, b = self._bottles() if self.axis.unit in SHARES else self._concentrations()
        if a == b:
            raise QsrrError(f"[a] and [b] hold the same {self.axis.name}, so %B changes nothing")
        return Line(a, (b - a) / 100)

    def as_percent_b(self, strengths: Floats) -> Floats:
        return self.of_percent_b.inverse()(strengths)

    def within_reach(self, low: float, high: float) -> tuple[float, float]:
        """The part of a range that mixtures of A and B can give."""
        if not self.knows_percent_b:
            return low, high
        weakest, strongest = sorted(self.of_percent_b(np.array([0.0, 100.0])).tolist())
        return max(low, weakest), min(high, strongest)

    def _bottles(self) -> tuple[float, float]:
        """The value of the model's variable in eluent A and in eluent B."""
        axis, method, whole = self.axis, self.method, self.axis.ceiling
        is_known = bool(method.a.solvents or method.b.solvents)
        if not is_known and solvent_in(axis) == WATER:
            raise QsrrError(
                f"the model's {axis.name} is water, and %B does not say whether B is: give the"
                " solvents of [a] and [b] in a --method, or values in the model's own unit"
            )
        if not is_known or (is_percent_b(axis.name) and not self.saved.has_eluents):
            return 0.0, whole
        water = np.array([method.a.share(WATER), method.b.share(WATER)])
        if not method.has_eluents:  # the other bottle is pure: water for A, and organic for B
            water[0 if method.b.solvents else 1] = float(
                water.max() < 0.5 if method.a.solvents else water.max() < 1
            )
        if is_percent_b(axis.name):
            first, last = self.saved.a.share(WATER), self.saved.b.share(WATER)
            shares = (water - first) / (last - first) if last != first else np.array([0.0, 1.0])
        elif solvent := solvent_in(axis):
            shares = water if solvent == WATER else 1 - water
        else:  # retention falls with the strong solvent, which in HILIC is water
            shares = water if (method.likely_mode == HILIC) == (self.direction < 0) else 1 - water
        return float(whole * shares[0]), float(whole * shares[1])

    def _concentrations(self) -> tuple[float, float]:
        a, b = (dict(bottle.contents()) for bottle in (self.method.a, self.method.b))
        names = [name for name in a | b if a.get(name, 0.0) != b.get(name, 0.0)]
        names = [name for name in names if name.endswith(self.reagent or "")]
        amounts = [bottle.get(names[0], 0.0) for bottle in (a, b)] if len(names) == 1 else [None]
        if self.axis.unit not in (MILLIMOLAR, MOLAR) or None in amounts:
            raise QsrrError(
                f"the program is in %B, but the model's {self.axis.name} is in"
                f" {describe_unit(self.axis.unit)}; give its concentration in the additives of [a]"
                " and [b], such as '100 mM KOH', or give --gradient in the model's unit"
            )
        first, last = (
            float(one or 0) / (1000 if self.axis.unit == MOLAR else 1) for one in amounts
        )
        return first, last

    @property
    def reagent(self) -> str | None:
        """The reagent whose concentration is the model's variable, if its name says so."""
        return next(filter(None, map(reagent_name, self.axis.name.split("_"))), None)

    @property
    def knows_percent_b(self) -> bool:
        try:
            return bool(self.of_percent_b.factor)
        except QsrrError:
            return False

    def takes_as_percent_b(self, unit: str) -> bool:
        """Whether values typed with this unit are %B, and not the model's own variable."""
        if is_percent_b(self.axis.name) and self.axis.unit == PERCENT:
            return unit in (PERCENT, UNKNOWN)
        has_bottles = bool(self.method.a.solvents or self.method.b.solvents)
        return unit == PERCENT and (
            self.axis.unit == FRACTION or self.axis.unit == PERCENT and has_bottles
        )

    def line_for(self, header: str, unit: str, source: str) -> Line | None:
        """Converts a table's column to the model's variable; None if it is no share of solvent."""
        axis = self.axis
        if axis.unit not in SHARES or unit not in (*SHARES, ""):
            return None
        whole = ceiling_of(unit or axis.unit)
        if is_percent_b(header):
            return Line(self.of_percent_b.offset, self.of_percent_b.factor * (100 / whole))
        is_rest = _is_complement(header, axis, source)
        if is_percent_b(axis.name):
            if not self.saved.has_eluents:
                return Line() if whole == axis.ceiling else None
            share = Axis(header, unit or axis.unit, 0, whole)
            own = Scale(share, self.saved, self.saved, self.direction).of_percent_b.inverse()
            return Line(*(part * axis.ceiling / 100 for part in own))
        factor = axis.ceiling / whole
        return Line(axis.ceiling, -factor) if is_rest else Line(0.0, factor)

    def on_axis(self, program: Program, line: Line | None = None) -> Program:
        """The program in the model's variable. Without `line`, it is taken to be in %B."""
        converted = (line or self.of_percent_b).of_program(program)
        if min(converted.strengths) < 0:
            raise QsrrError(f"this method goes below {self.axis.name} 0 of the model's own eluents")
        return replace(converted, unit=self.axis.unit)

    def method_with(self, program: Program) -> Method | None:
        """The method for a program in the model's variable; None if %B cannot express it."""
        scale = self
        if not self.knows_percent_b and self.reagent and self.axis.unit in (MILLIMOLAR, MOLAR):
            stock = f"{max(self.axis.high, *program.strengths):g} {self.axis.unit} {self.reagent}"
            bottles = {"a": Eluent({WATER: 100}), "b": Eluent({WATER: 100}, [stock])}
            scale = replace(self, method=replace(self.method, **bottles))  # type: ignore[arg-type]
        if not scale.knows_percent_b or set(program.shapes) != {1}:
            return None
        percent = scale.as_percent_b(np.array(program.strengths)).round(4) + 0.0
        if percent.min() < 0 or percent.max() > 100 or looks_like_fractions(percent.tolist()):
            return None
        points = replace(program, strengths=tuple(percent.tolist()), unit=PERCENT, delay=0.0)
        return replace(scale.method.with_program(points), gradient=None, name=None)


def _is_complement(header: str, axis: Axis, source: str) -> bool:
    """Whether the column gives the rest of the eluent: water, for a model in acetonitrile.

    Another modifier than the model's is an error.
    """
    given, own = solvent_of(header), solvent_in(axis)
    if not given or given == own:
        return False
    if not own:
        if not is_percent_b(axis.name):
            warn(
                f"{source}: '{header}' is taken as the model's {axis.name}. The model does not say"
                f" which solvent that is: check that it is {given}."
            )
        else:
            warn(f"{source}: '{header}' is not the model's {axis.name}; check that B is {given}.")
        return False
    if WATER in (given, own):
        note(f"{source}: '{header}' is {given}, so the model's {own} is the rest.")
        return True
    if ANY_ORGANIC in (given, own):
        return False
    raise QsrrError(
        f"{source}: '{header}' is a share of {given}, and this model knows only {own}; train or fit"
        f" a model on runs in {given}"
    )


def phi_of(axis: Axis, method: Method) -> Line:
    """From a table's own strength to the volume fraction of organic solvent, φ."""
    if not (is_percent_b(axis.name) and method.has_eluents and axis.unit in SHARES):
        return Line(0.0, 1 / min(axis.ceiling, max(axis.high, 100.0)))
    a, b = (1 - bottle.share(WATER) for bottle in (method.a, method.b))
    return Line(a, (b - a) / axis.ceiling)
