"""A method as the universal model runs it: with a usual instrument, where none is described."""

from dataclasses import dataclass, field, replace

import numpy as np

from qsrr.method.description import Method
from qsrr.method.setup import Setup
from qsrr.method.strength import Scale
from qsrr.notes import note, warn
from qsrr.sources.universal.columns import find_column
from qsrr.sources.universal.conditions import (
    ION_PAIRING,
    PHASES,
    UNBUFFERED_PH,
    USUAL_CELSIUS,
    additives,
    blend,
)
from qsrr.sources.universal.network import LawNetwork

_MODIFIERS = ("acetonitrile", "methanol", "2-propanol")
_PH, _CELSIUS, _MOST_PROPANOL, _TRACE = (1.8, 10.6), (20.0, 60.0), 0.6, 0.05
DWELL_IN_T0 = 0.8  # between that of a usual HPLC and a usual UHPLC, with their columns


def unlike_training(method: Method) -> str:
    """What no training method resembles; empty if nothing."""
    shares, celsius = blend(method), method.temperature_c
    found = [name for name, share in shares.items() if name not in _MODIFIERS and share > _TRACE]
    every = {one.name for bottle in (method.a, method.b) for one in bottle.contents()}
    found += [f"ion pairing with {name}" for name in ION_PAIRING if name in every]
    if not shares:
        found.append("an eluent with no organic solvent")
    if shares.get("2-propanol", 0) > _MOST_PROPANOL:
        found.append("mostly 2-propanol")
    if method.is_hilic or method.gains_water:
        found.append("HILIC")
    elif method.column.phase not in (None, *PHASES):
        found.append(f"a {method.column.phase} column")
    if method.ph is None and additives(method):
        found.append("a buffer whose pH is not given")
    elif method.ph is not None and not _PH[0] <= method.ph <= _PH[1]:
        found.append(f"pH {method.ph:g}")
    if celsius is not None and not _CELSIUS[0] <= celsius <= _CELSIUS[1]:
        found.append(f"{celsius:g} °C")
    return f"the model was not trained on {' or '.join(found)}" if found else ""


def with_usual_instrument(method: Method, network: LawNetwork) -> Method:
    dwell_ml, extra_ml = network.usual_volumes(method)
    flow, t0 = method.flow_ml_min, method.hold_up_time
    if t0 and flow and not (method.t0_min or method.column.porosity):
        method = replace(method, t0_min=round(float(t0 + extra_ml / flow), 4))
    if method.dwell_ml is not None or method.dwell_min is not None:
        return method
    if flow and method.column.diameter_mm:
        return replace(method, dwell_ml=round(float(dwell_ml), 3))
    return replace(method, dwell_min=round(DWELL_IN_T0 * t0, 4)) if t0 else method


@dataclass(frozen=True)
class UniversalSetup(Setup):
    """The errors are 90 % bounds on the logarithms; `tested` is a doubt that standards have met."""

    network: LawNetwork = field(kw_only=True)
    assumed_hold_up_error: float = field(kw_only=True)
    timing_error: float = field(kw_only=True)
    assumed_dwell_error: float = field(kw_only=True)
    tested: str = field(kw_only=True)

    knows_any_chemistry = True

    @property
    def stated(self) -> Method:
        return self.given.over(self.saved)

    @property
    def method(self) -> Method:
        return with_usual_instrument(self.stated, self.network)

    @property
    def scale(self) -> Scale:
        """A method that is written out holds no assumption as if it had been measured."""
        return replace(super().scale, method=self.stated)

    def doubt_of(self, method: Method) -> str:
        return "" if (doubt := unlike_training(method)) == self.tested else doubt

    @property
    def doubt(self) -> str:
        return self.doubt_of(self.method)

    @property
    def hold_up_error(self) -> float:
        is_known = self.given.t0_min or self.given.column.porosity
        return float(np.hypot(0 if is_known else self.assumed_hold_up_error, self.timing_error))

    @property
    def dwell_errors(self) -> tuple[float, ...]:
        if self.stated.dwell_time is not None or self.method.dwell_time is None:
            return super().dwell_errors if self.method.dwell_time is None else ()
        bound, usual = self.assumed_dwell_error, self.method.dwell_time
        return usual * float(np.expm1(bound)), usual * float(np.expm1(-bound))

    def tell(self, has_gradients: bool) -> None:
        method, stated, assumed = self.method, self.stated, []
        self._tell_of_times(has_gradients)
        if self.doubt:
            warn(f"Every row is outside the domain: {self.doubt}. `qsrr calibrate` adapts a model.")
        if name := method.column.name:
            known = find_column(name, self.network.columns)
            kind = method.column.phase if method.column.phase in PHASES else "C18"
            taken = f"a usual {kind} column" if known is None else self.network.columns[known]
            note(f"The column '{name}' is taken as {taken}.")
        if not self.given.has_eluents:
            assumed.append(f"A is {method.a}, and B is {method.b}")
        if method.ph is None:
            assumed.append(f"pH {UNBUFFERED_PH:g}")
        if method.temperature_c is None:
            assumed.append(f"{USUAL_CELSIUS:g} °C")
        if method.hold_up_time and not self.given.t0_min:
            origin = "the calibration" if stated.t0_min else "the column's size"
            assumed.append(f"t0 is {method.hold_up_time:.3g} min, from {origin}")
        if has_gradients and self.given.dwell_ml is None and self.given.dwell_min is None:
            origin = "as is usual" if stated.dwell_time is None else "from the calibration"
            assumed.append(f"the dwell time is {method.dwell_time or 0:.3g} min, {origin}")
        if assumed:
            note(f"Assumed, where no column of the input says otherwise: {'; '.join(assumed)}.")
