"""The trial method as the controls of the Develop page, and back."""

from dataclasses import replace
from functools import partial
from typing import Any

from qsrr.app.outcomes import attempt
from qsrr.app.parts.fields import as_text, number, positive_number
from qsrr.app.parts.program import points_of, rows_of
from qsrr.app.state import TRIAL_DRAFT, State
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.factors import FACTORS, FLOW, MODIFIER, NumericFactor
from qsrr.method.rows import follows_flow
from qsrr.workflows.separation.maps import LENGTH
from qsrr.workflows.separation.trial import adjusted, settings_of

PROGRAM = "program"
_NUMBERS = {LENGTH: "Gradient time"} | {
    one.key: one.title.partition(" (")[0] for one in FACTORS if isinstance(one, NumericFactor)
}
_KEYS = [factor.key for factor in FACTORS]


def controls_of(state: State) -> dict[str, Any]:
    """Their texts, and those that are `disabled`."""
    if (method := attempt(state.trial).value) is None:
        return {"disabled": [LENGTH, *_KEYS, PROGRAM]}
    setup = attempt(lambda: state.model().source.under(method)).value
    followed = {*setup.can.factors} if setup else set()
    followed |= {FLOW.key} if attempt(lambda: setup and follows_flow(setup.method)).value else set()
    stated = settings_of(method)
    shown: dict[str, Any] = {name: as_text(stated.get(name)) for name in (LENGTH, *_KEYS)}
    shown[PROGRAM] = rows_of(method)
    refused = {name: text for name, (text, _) in state.get(TRIAL_DRAFT, {}).items()}
    return shown | refused | {"disabled": sorted({*_KEYS} - followed - refused.keys())}


def change_trial(state: State, typed: dict[str, Any]) -> None:
    """Each control that can be taken is taken. The others are kept as they were typed."""
    waiting = {name: text for name, (text, _) in state.get(TRIAL_DRAFT, {}).items()}
    method, refused = state.trial(), dict[str, list[Any]]()
    for name, text in (waiting | typed).items():
        changed = attempt(partial(_changed, method, name, text, state.method()))
        method = changed.value or method
        refused |= {name: [text, changed.error]} if changed.error else {}
    if method != state.trial():
        state.save_trial(method)
    state.set(TRIAL_DRAFT, refused or None)


def _changed(method: Method, name: str, typed: Any, original: Method) -> Method:
    if name == PROGRAM:
        if (points := points_of(typed)) is None:
            raise QsrrError("the program needs at least one point")
        flow = {FLOW.key: points[0][2]} if points[0][2:] else {}
        return replace(adjusted(method, flow, original), program=points)
    if name == MODIFIER.key and not typed:
        a, b = original.a.solvents, original.b.solvents
        return replace(method, a=replace(method.a, solvents=a), b=replace(method.b, solvents=b))
    if name not in _NUMBERS:
        return adjusted(method, {name: typed}, original)
    value = (positive_number if name in (LENGTH, FLOW.key) else number)(typed, _NUMBERS[name])
    if value is None and name in settings_of(method):
        raise QsrrError(f"“{_NUMBERS[name]}” is empty")
    return method if value is None else adjusted(method, {name: value}, original)
