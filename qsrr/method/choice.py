"""The method of a command: a method file or a `Method`, combined with flags such as --t0."""

from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.column import Column
from qsrr.method.description import Method
from qsrr.method.plausibility import warn_of_implausible

MethodSource: TypeAlias = Method | str | Path
_POROSITY_OF_FLAGS = 0.65


def choose_method(
    method: MethodSource | None = None,
    *,
    t0: float | None = None,
    dwell: float | None = None,
    dwell_volume: float | None = None,
    flow: float | None = None,
    column: tuple[float, float] | None = None,
    porosity: float | None = None,
    plates: float | None = None,
    tailing: float | None = None,
    has_own_program: bool = False,
    knows_porosity: bool = False,
) -> Method:
    """A flag overrides the file, with a warning. The result has a name only if `method` is given.

    `has_own_program` says that ``--gradient`` or ``--at`` stands in for the file's program, and
    `knows_porosity` that the model has a usual porosity of its own.
    """
    if (column and t0) or (dwell_volume is not None and dwell is not None):
        raise QsrrError("give --t0 or --column, and --dwell or --dwell-volume; not both")
    if method is None and (column or dwell_volume is not None) and not (flow and flow > 0):
        raise QsrrError("--column and --dwell-volume need --flow in mL/min")
    if method is None and column and porosity is None and not knows_porosity:
        porosity = _POROSITY_OF_FLAGS
    length, diameter = column or (None, None)
    flags = Method(
        t0_min=t0,
        dwell_min=dwell,
        dwell_ml=dwell_volume,
        flow_ml_min=flow,
        column=Column(None, length, diameter, None, porosity, plates, tailing),
    )
    if method is None:
        warn_of_implausible(flags)
        return flags
    if not isinstance(method, Method | str | Path):
        raise QsrrError(f"method takes one Method or method file, not {type(method).__name__}")
    described = method if isinstance(method, Method) else Method.read(method)
    tell_guessed_mode(described)
    overruled = _overruled(flags, described)
    if has_own_program and described.program:
        overruled.append("--gradient or --at beats its program")
        described = replace(described.with_program(None), injection_delay_min=None)
    if overruled:
        source = "The method" if isinstance(method, Method) else str(method)
        warn(f"{source}: {'; '.join(overruled)}. Leave out the flag to use the method's own.")
    chosen = replace(flags.over(described), name=described.name or "method")
    warn_of_implausible(chosen)
    return chosen


def tell_guessed_mode(method: Method, source: str = "") -> None:
    guess = method.mode_clues.guess()
    if not method.mode and (guess.mode or method.column.name):
        note(f"The mode{source and ' of ' + source} is {guess}.")


def _overruled(flags: Method, described: Method) -> list[str]:
    dwell = "dwell_min" if described.dwell_ml is None else "dwell_ml"
    pairs = [
        ("--t0", flags.t0_min, "t0_min", described.t0_min),
        ("--dwell", flags.dwell_min, dwell, getattr(described, dwell)),
        ("--dwell-volume", flags.dwell_ml, dwell, getattr(described, dwell)),
        ("--flow", flags.flow_ml_min, "flow_ml_min", described.flow_ml_min),
        *(
            (flag, getattr(flags.column, key), key, getattr(described.column, key))
            for flag, key in (
                *(("--column", key) for key in ("length_mm", "diameter_mm")),
                *((f"--{key}", key) for key in ("porosity", "plates", "tailing")),
            )
        ),
    ]
    found = []
    for flag, value, key, own in pairs:
        is_same_key = not flag.startswith("--dwell") or (flag == "--dwell") == (key == "dwell_min")
        if value is not None and own is not None and not (is_same_key and value == own):
            found.append(f"{flag} {value:g} beats its {key} = {own:g}")
    if flags.t0_min and not described.t0_min and (own := described.hold_up_time):
        found.append(f"--t0 {flags.t0_min:g} beats the t0_min of {own:.3g} that its column gives")
    return found
