"""How a method differs from the one under which a model was made."""

import math
import re
from collections.abc import Iterator

from qsrr.method.description import Method
from qsrr.method.eluent import WATER
from qsrr.method.factors import PH, factors_of, numeric_factors
from qsrr.method.mode import a_column
from qsrr.method.strength import solvent_in
from qsrr.tables.columns.headers import ANY_ORGANIC
from qsrr.units import Axis

_SAME_SHARE = 0.05


def known_modifiers(saved: Method, axis: Axis | None) -> list[str]:
    solvent = solvent_in(axis) if axis else ""
    return saved.modifiers or ([] if solvent in ("", WATER, ANY_ORGANIC) else [solvent])


def unknowable(method: Method, saved: Method, axis: Axis | None) -> str:
    """Why `method` is outside the domain of a model made under `saved`; empty if it is not."""
    found = list(_in_chemistry(method, saved, axis))
    found += _in_one_fixed_method(method, saved) if axis is None else []
    if not found:
        return ""
    own, other = (" and ".join(side) for side in zip(*found, strict=True))
    return f"the model knows {own}, not {other}"


def _in_chemistry(method: Method, saved: Method, axis: Axis | None) -> Iterator[tuple[str, str]]:
    """For each difference, what the model knows and what the method has instead."""
    own = known_modifiers(saved, axis)
    if own and method.modifiers and own != method.modifiers:
        yield " with ".join(own), " with ".join(method.modifiers)
    elif len(own) > 1 and method.has_eluents and _blend_differs(method, saved):
        yield f"B of {saved.b}", "this blend"
    if saved.column.phase and method.column.phase not in (None, saved.column.phase):
        yield a_column(saved.column.phase), method.column.phase
    elif saved.likely_mode and method.likely_mode not in (None, saved.likely_mode):
        yield saved.mode_in_words, method.mode_in_words
    for factor in numeric_factors(factors_of([saved])).values():
        known, value = factor.value_in(saved), factor.value_in(method)
        if factor is PH and axis and axis.ceiling == math.inf:  # the concentration sets the pH
            continue
        if factor is PH and value is None:
            yield factor.worded(known), "an unknown pH"
        elif value is not None and abs(value - known) > factor.domain_tolerance:
            yield factor.worded(known), factor.worded(value)


def _blend_differs(method: Method, saved: Method) -> bool:
    def blend(one: Method) -> list[float]:
        amounts = [one.a.share(name) + one.b.share(name) for name in one.modifiers]
        return [amount / sum(amounts) for amount in amounts]

    return any(abs(a - b) > _SAME_SHARE for a, b in zip(blend(method), blend(saved), strict=True))


def _in_one_fixed_method(method: Method, saved: Method) -> Iterator[tuple[str, str]]:
    if method.program != saved.program:
        yield "only its own program" if saved.program else "one fixed method", "this program"
    if saved.has_eluents and (method.a.solvents, method.b.solvents) != (
        saved.a.solvents,
        saved.b.solvents,
    ):
        yield "only its own eluents", "these"
    for name, unit, own, other in (
        ("a flow", "mL/min", saved.flow_ml_min, method.flow_ml_min),
        ("a column", "mL", saved.column.tube_ml, method.column.tube_ml),
        ("a t0", "min", saved.t0_min, method.t0_min),
        ("a dwell time", "min", saved.dwell_time, method.dwell_time),
    ):
        if own is not None and other is not None and not math.isclose(own, other, rel_tol=0.02):
            yield f"{name} of {own:.3g} {unit}", f"{other:.3g}"


def taken_on_trust(given: Method, saved: Method, axis: Axis | None) -> list[str]:
    """The parts of a method that may differ from the model's own without raising a flag."""
    parts = ["mode"] if given.mode and not saved.likely_mode else []
    if given.modifiers and not known_modifiers(saved, axis):
        parts.append("modifier")
    if given.ph is not None and saved.ph is None:
        parts.append("pH")
    elif given.a.solvents and _reagents(given) != _reagents(saved):
        parts.append("additives")
    if given.temperature_c is not None and saved.temperature_c is None:
        parts.append("temperature")
    names = [re.sub(r"\W", "", (one.column.name or "").casefold()) for one in (given, saved)]
    if names[0] and not (names[1] and (names[0] in names[1] or names[1] in names[0])):
        parts.append("make of column")
    return parts


def _reagents(method: Method) -> set[str]:
    return {additive.name for bottle in (method.a, method.b) for additive in bottle.contents()}
