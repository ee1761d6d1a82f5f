"""A method as `rp` runs it: with a usual instrument, where none is described."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from qsrr.arrays import Floats
from qsrr.elution.programs import Program
from qsrr.feedback import note, warn
from qsrr.method.column_names import known_column
from qsrr.method.description import Method
from qsrr.method.mode import REVERSED_PHASE, a_column, mode_of_name
from qsrr.method.setup import MODEL_OWN_RUNS, Setup
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.conditions import (
    ION_PAIRING,
    PHASES,
    USUAL_CELSIUS,
    additives,
    blend,
    ph_of,
)
from qsrr.sources.any_method.network import LawNetwork, is_same_chemistry, with_additives_of_b

_MODIFIERS = ("acetonitrile", "methanol", "2-propanol")
_PH = (1.8, 10.6)
_CELSIUS = (20.0, 60.0)
_MOST_PROPANOL = 0.6
_TRACE = 0.05
_NEAR = 0.05  # in hold-up times
ON_THE_PRIOR = (
    "the model was trained under another method, so the change to this one is predicted by rp"
)
_OTHER_PACE = 0.2  # in ln t
DWELL_IN_T0 = 0.8  # between that of a usual HPLC and a usual UHPLC, with their columns


def unlike_training(method: Method) -> str:
    """What no training method resembles; empty if nothing."""
    method = with_additives_of_b(method)
    shares, celsius = blend(method), method.temperature_c
    found = [name for name, share in shares.items() if name not in _MODIFIERS and share > _TRACE]
    every = {one.name for bottle in (method.a, method.b) for one in bottle.contents()}
    found += [f"ion pairing with {name}" for name in ION_PAIRING if name in every]
    if not shares:
        found.append("an eluent with no organic solvent")
    if shares.get("2-propanol", 0) > _MOST_PROPANOL:
        found.append("mostly 2-propanol")
    if method.is_other_mode:
        found.append(method.mode_in_words)
    elif method.column.phase not in (None, *PHASES):
        found.append(a_column(method.column.phase))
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


def _is_same_run(first: Method, own: Program, second: Method, other: Program) -> bool:
    if len(set(own.strengths)) == 1:
        return set(own.strengths) == set(other.strengths)
    points = [
        np.array([one.times, one.strengths]) for one in (own.to_its_top(), other.to_its_top())
    ]
    sizes = [(one.flow_ml_min, one.column.tube_ml) for one in (first, second)]
    is_same_program = points[0].shape == points[1].shape and np.allclose(
        points[0], points[1], atol=1e-3
    )
    return is_same_program and sizes[0] == sizes[1]


@dataclass(frozen=True)
class AnyMethodSetup(Setup):
    """The errors are 90 % bounds on the logarithms; `tested` has doubts that standards have met."""

    network: LawNetwork = field(kw_only=True)
    assumed_hold_up_error: float = field(kw_only=True)
    has_learned_hold_up: bool = field(kw_only=True)
    has_learned_dwell: bool = field(kw_only=True)
    timing_error: float = field(kw_only=True)
    assumed_dwell_error: float = field(kw_only=True)
    tested: frozenset[str] = field(kw_only=True)
    trained_on: MeasuredRuns | None = field(kw_only=True)

    def completed(self, method: Method) -> Method:
        return with_usual_instrument(method, self.network)

    def usual_dwell_times(self, hold_up_times: Floats) -> Floats:
        return DWELL_IN_T0 * np.nan_to_num(hold_up_times)

    def remark_on(self, method: Method, program: Program) -> str:
        if (runs := self.trained_on) is None:
            return ""
        alike = [n for n, one in enumerate(runs.methods) if is_same_chemistry(one, method)]
        if any(_is_same_run(runs.methods[n], runs.programs[n], method, program) for n in alike):
            return ""
        # Runs at quite different paces show a law's slope as well as its height.
        times = pd.Series(np.log(runs.times), runs.structures)[np.isin(runs.of_row, alike)]
        ranges = times.groupby(level=0).agg(np.ptp)
        return "" if len(alike) > 1 and (ranges > _OTHER_PACE).mean() > 0.3 else ON_THE_PRIOR

    def doubt_of(self, method: Method) -> str:
        doubt = unlike_training(method)
        return "" if doubt in self.tested and not method.is_other_mode else doubt

    @property
    def doubt(self) -> str:
        return self.doubt_of(self.method)

    @property
    def hold_up_error(self) -> float:
        is_known = self.given.t0_min or self.given.column.porosity
        return float(np.hypot(0 if is_known else self.assumed_hold_up_error, self.timing_error))

    @property
    def hold_up_error_in_gradients(self) -> float:
        return self.timing_error if self.has_learned_hold_up else self.hold_up_error

    def dwell_errors(self, dwell_times: Floats) -> list[Floats]:
        if self.stated.dwell_ml is not None or self.stated.dwell_min is not None:
            return []
        return [dwell_times * np.expm1(sign * self.assumed_dwell_error) for sign in (1, -1)]

    def assumed_chemistry(self) -> list[str]:
        method, assumed = self.stated, []
        if not self.given.has_eluents:
            assumed.append(f"A is {method.a}, and B is {method.b}")
        if (mixed := with_additives_of_b(method)) is not method:
            assumed.append("the additives of the organic eluent act as if they were in both")
        if mixed.ph is None:
            assumed.append(f"pH {ph_of(mixed):g}")
        if method.temperature_c is None:
            assumed.append(f"{USUAL_CELSIUS:g} °C")
        return assumed

    def _column_as_taken(self) -> str:
        column = self.method.column
        if (known := known_column(column.name, self.network.columns)) is not None:
            return f"is taken as {self.network.columns[known]}"
        if mode_of_name(column.name) != REVERSED_PHASE:
            return "is not one that the model knows, and is assumed to retain as C18 does"
        return f"is taken as a usual {column.phase if column.phase in PHASES else 'C18'} column"

    def _warn_of_learned_times(self, has_gradients: bool) -> None:
        """The laws were fitted together with these, so they only hold together."""
        given, saved, t0 = self.given, self.saved, self.method.hold_up_time or 0.0
        as_learned = replace(given, t0_min=None, dwell_ml=None, dwell_min=None).over(saved)
        for is_learned, name, key, stated, learned in (
            (self.has_learned_hold_up, "hold-up time", "t0_min", given.t0_min, as_learned.t0_min),
            (
                self.has_learned_dwell and has_gradients,
                "dwell time",
                "dwell_ml",
                self.stated.dwell_time,
                as_learned.dwell_time,
            ),
        ):
            if is_learned and stated is not None and learned and abs(stated - learned) > _NEAR * t0:
                warn(
                    f"You give a {name} of {stated:.3g} min, and the model estimated {learned:.3g}"
                    " min from its standards. If this is the instrument that they were run on,"
                    f" calibrate or train again with {key} in the method file. Otherwise the"
                    " difference shifts the predicted times."
                )

    def tell(self, has_gradients: bool, has_own_t0: bool = False) -> None:
        method, stated, assumed = self.method, self.stated, self.assumed_chemistry()
        self._tell_of_times(has_gradients)
        self._warn_of_learned_times(has_gradients)
        if method.is_other_mode:
            warn(
                f"Every row is outside the domain: {self.doubt}. It is for reversed phase only, so"
                " the predicted times, their order and any chance of separation mean nothing here,"
                f" and each interval covers the whole run. {MODEL_OWN_RUNS}"
            )
        elif self.doubt:
            warn(f"Outside the domain until five compounds are measured under it: {self.doubt}.")
        if method.column.name and not method.is_other_mode:
            note(f"The column '{method.column.name}' {self._column_as_taken()}.")
        if method.hold_up_time and not (self.given.t0_min or has_own_t0):
            origin = "the model" if stated.t0_min else "the column's size"
            assumed.append(f"t0 is {method.hold_up_time:.3g} min, from {origin}")
        if has_gradients and self.given.dwell_ml is None and self.given.dwell_min is None:
            origin = "as is usual" if stated.dwell_time is None else "from the model"
            origin = "as the model estimated it" if self.has_learned_dwell else origin
            size = "each row's own" if method.dwell_time is None else f"{method.dwell_time:.3g} min"
            assumed.append(f"the dwell time is {size}, {origin}")
        if assumed:
            note(f"Assumed, where no column of the input says otherwise: {'; '.join(assumed)}.")
