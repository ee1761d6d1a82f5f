"""Checks for likely mistakes in a method, such as a wrong unit or a contradicted mode.

The limits leave room for nano-LC, UHPLC, guard columns and preparative work.
"""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from qsrr.elution.programs import Program
from qsrr.feedback import warn
from qsrr.method.additives import AMOUNT, has_comma_for_thousands
from qsrr.method.description import Method
from qsrr.method.eluent import WATER, Eluent
from qsrr.method.hydraulics import open_tube_velocity, pressure_bar, viscosity
from qsrr.method.keys import PORE_SIZE
from qsrr.tables.retention.measurements import Measurements

_HIGHEST_BAR = 2000.0  # the estimate is high for the finest particles
_SHARE_OF_TUBE = (0.25, 1.5)
_VELOCITY_MM_S = (0.02, 30.0)  # in the empty tube; 1 mL/min through 4.6 mm is 1 mm/s
_LONGEST_DELAY_MIN = 30.0
_CAPILLARY_MM = 1.0
_CAPILLARY_ML_MIN = 0.02
_VOID_IN_T0 = 1.25
_SHORT_BY_NAME = re.compile(r"guard|trap|pre-?col|cartridge|flash|javelin|mercury", re.IGNORECASE)


def implausible(method: Method) -> list[str]:
    """A sentence for each likely mistake, without its full stop."""
    found = [*_of_flow(method), *_of_column(method), *_of_dwell(method), *_of_hold_up(method)]
    found += [*_of_temperature(method), *_of_mode(method)]
    if program := method.program:
        found += _of_times(program, method)
        if max(program.strengths) <= 1 and len(set(program.strengths)) > 1:
            found.append(
                f"The program reaches only {max(program.strengths):g} %B. It is probably in"
                " fractions: write percent, such as 100 for 1"
            )
    for name, bottle in (("A", method.a), ("B", method.b)):
        found += _of_additives(name, bottle, method)
    return found


def warn_of_implausible(method: Method, source: str = "", beyond: Method | None = None) -> None:
    """Skips the warnings already given for `beyond`, a method from which this one is made."""
    told = implausible(beyond) if beyond else []
    for doubt in (one for one in implausible(method) if one not in told):
        warn(f"{source}: {doubt}." if source else f"{doubt}.")


def warn_of_implausible_times(programs: Iterable[Program], method: Method) -> None:
    """For programs that are run in place of the method's own."""
    for doubt in islice((one for each in programs for one in _of_times(each, method)), 1):
        warn(f"{doubt}.")


def _probably(fact: str, unit: str, right: float, own_unit: str) -> str:
    return f"{fact}. It is probably in {unit}: that would be {right:.4g} {own_unit}"


def _of_mode(method: Method) -> Iterator[str]:
    if method.mode and (reasons := list(method.mode_clues.against(method.mode))):
        yield (
            f"The mode is stated as {method.mode_in_words}, but {', and '.join(reasons)}. The"
            " stated mode is used; check that it is right"
        )


def _of_flow(method: Method) -> Iterator[str]:
    flows = np.array((method.program and method.program.flows) or [method.flow_ml_min or 0])
    flow, diameter = float(flows.max()), method.column.diameter_mm
    if flow and diameter:
        velocity = 1000 * float(open_tube_velocity(diameter, flow))
        if not _VELOCITY_MM_S[0] < velocity < _VELOCITY_MM_S[1]:
            causes = {
                1e-3: f"The flow is probably in µL/min: that would be {flow / 1e3:g} mL/min",
                1e-6: f"The flow is probably in nL/min: that would be {flow / 1e6:g} mL/min",
                1e3: f"The flow is probably in L/min: that would be {flow * 1e3:g} mL/min",
                1e6: f"The diameter is probably in µm: that would be {diameter / 1e3:g} mm",
            }
            if 0.1 <= diameter < _CAPILLARY_MM:
                causes[1e-2] = f"The diameter is probably in cm: that would be {diameter * 10:g} mm"
            likeliest = min(causes, key=lambda factor: abs(math.log(velocity * factor / 1.5)))
            yield (
                f"{flow:g} mL/min is far too {'fast' if velocity > 1 else 'slow'} for a column"
                f" {diameter:g} mm across. {causes[likeliest]}"
            )
    elif flow >= 100:
        fact = f"A flow of {flow:g} mL/min needs a very wide column"
        yield _probably(fact, "µL/min", flow / 1e3, "mL/min")
    water = viscosity({"methanol": np.zeros(1)}, method.temperature_c or 20.0)
    bar = None if water is None else pressure_bar(method.column, flows, water)
    if bar is not None and bar.max() > _HIGHEST_BAR:
        yield f"The method needs some {bar.max():.0f} bar; check flow_ml_min and the column"


def _of_column(method: Method) -> Iterator[str]:
    """Guard columns are 5 to 20 mm long too, but their gradients take a few minutes at most."""
    column, program = method.column, method.program
    length, particle = column.length_mm, column.particle_um
    is_short = _SHORT_BY_NAME.search(column.name or "") or _fills_tube(method, method.t0_min)
    if length and length <= 25 and length not in (12.5, 20) and not is_short:
        has_ramp = program and len(set(program.strengths)) > 1
        if program.times[-1] > 5 if has_ramp else length in (15, 25):
            fact = f"A length of {length:g} mm is that of a guard column"
            yield _probably(fact, "cm", 10 * length, "mm")
    if particle and particle >= 60 and (column.diameter_mm or 0) < 10:
        yield f"Particles of {particle:g} µm are too coarse for such a column. {PORE_SIZE}"


def _of_dwell(method: Method) -> Iterator[str]:
    volume, flow, minutes = method.dwell_ml or 0, method.flow_ml_min, method.dwell_min or 0
    is_analytical = flow and flow <= 3
    if volume > min(_LONGEST_DELAY_MIN * flow if flow else 50, 10 if is_analytical else math.inf):
        delay = f" delays the gradient by {volume / flow:.4g} min" if flow else " is very large"
        yield _probably(f"A dwell volume of {volume:g} mL{delay}", "µL", volume / 1e3, "mL")
    if minutes > _LONGEST_DELAY_MIN:
        fact = f"A dwell time of {minutes:g} min is very long"
        yield _probably(fact, "seconds", minutes / 60, "min")


def _fills_tube(method: Method, minutes: float | None) -> bool:
    """Whether the column, with the capillaries around it, holds what flows in this time."""
    tube, flow = method.column.tube_ml, method.flow_ml_min
    if not (tube and flow and minutes):
        return False
    outside_ml = 0.005 if _is_capillary(method) else 0.05
    return _SHARE_OF_TUBE[0] * tube < minutes * flow < _SHARE_OF_TUBE[1] * tube + outside_ml


def _is_capillary(method: Method) -> bool:
    diameter, flow = method.column.diameter_mm, method.flow_ml_min
    return (diameter or math.inf) < _CAPILLARY_MM or (flow or math.inf) < _CAPILLARY_ML_MIN


def _of_hold_up(method: Method) -> Iterator[str]:
    t0, tube, flow = method.t0_min, method.column.tube_ml, method.flow_ml_min
    if t0 and tube and flow:
        fact = f"t0_min at this flow is {t0 * flow / tube:.0%} of the empty column"
        if t0 * flow / tube > 20 and _fills_tube(method, t0 / 60):
            yield _probably(fact, "seconds", t0 / 60, "min")
        elif not _fills_tube(method, t0):
            yield f"{fact}; check both the hold-up time and the flow"
    elif t0 and t0 > _LONGEST_DELAY_MIN:
        yield _probably(f"A hold-up time of {t0:g} min is very long", "seconds", t0 / 60, "min")


def _of_temperature(method: Method) -> Iterator[str]:
    celsius = method.temperature_c
    if celsius and celsius > 90 and (method.a.solvents or method.program):  # or it may be GC
        fact = f"A temperature of {celsius:g} °C is too hot for most columns"
        yield _probably(fact, "°F", (celsius - 32) / 1.8, "°C")


def _of_times(program: Program, method: Method) -> Iterator[str]:
    end, t0 = program.times[-1], method.hold_up_time
    if len(set(program.strengths)) == 1:
        return
    is_long = end >= 300 or bool(t0 and end >= 90 and end / t0 > 600)
    if end > 720 if _is_capillary(method) else is_long:
        yield _probably(f"The program lasts {end:g} min", "seconds", end / 60, "min")
    elif t0 and 0 < end < min(t0, 1):
        fact = f"The program ends after {end:g} min, before the hold-up time"
        yield _probably(fact, "hours", end * 60, "min")


def _of_additives(name: str, bottle: Eluent, method: Method) -> Iterator[str]:
    """Ion exchange and hydrophobic interaction do use molar salts, but only in water."""
    has_organic = any(one.solvents and one.share(WATER) < 0.6 for one in (method.a, method.b))
    for text, (reagent, millimolar) in zip(bottle.additives, bottle.contents(), strict=True):
        amount, fact = AMOUNT.search(text), f"Eluent {name} has {text}"
        if millimolar is None or (amount and amount[2] == "%"):
            continue
        if has_comma_for_thousands(text):
            yield f"{fact}, which is read as {millimolar:g} mM; write it without the comma"
        elif millimolar >= (1000 if has_organic else 4001):
            yield f"{fact}, which is a stock solution's concentration. It is probably in " + (
                "mM" if amount and amount[2].casefold() in ("m", "mol/l", "n") else "µM"
            )
        elif 0 < millimolar < 0.1 and reagent.endswith(("acetate", "formate")):
            yield f"{fact}, too little to buffer. It is probably {1e3 * millimolar:g} mM"
    is_stated = method.a.ph is not None or method.b.ph is not None
    is_aqueous = bottle.share(WATER) >= max(method.a.share(WATER), method.b.share(WATER))
    if (buffer := bottle.buffer_without_ph) and is_aqueous and not is_stated:
        yield (
            f"Eluent {name} has {buffer}, and a buffer's name does not tell its pH. State the pH,"
            " as predictions for acids and bases depend on it"
        )


def warn_of_unretained(measured: Measurements) -> None:
    """Warn if no measured time is later than the hold-up time, which suggests a wrong unit."""
    known = np.isfinite(measured.times) & np.isfinite(measured.hold_up_times)
    times, t0 = measured.times[known], measured.hold_up_times[known]
    if not known.any() or (times > _VOID_IN_T0 * t0).any():
        return
    usual = float(np.median(t0))
    cause = (
        f"t0 is probably in seconds: that would be {usual / 60:.3g} min"
        if usual > 10
        else "Check that the times are in minutes and not in hours, and that t0, or the flow in"
        " mL/min and the column's size in mm, are right"
    )
    warn(
        f"{measured.table.source}: every measured time is at or before the void (t0 is"
        f" {usual:.3g} min), so no compound is retained and the results mean little. {cause}."
    )
