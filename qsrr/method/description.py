"""`Method`: the description of a chromatographic run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from qsrr.elution.peaks import System
from qsrr.elution.programs import Program, Programs
from qsrr.errors import QsrrError
from qsrr.files import write_text
from qsrr.method import timetable
from qsrr.method.column import Column
from qsrr.method.eluent import WATER, Eluent
from qsrr.method.file import as_toml, read_keys
from qsrr.method.hydraulics import knox_plates
from qsrr.method.keys import check_numbers, known_keys, section
from qsrr.method.mode import HILIC, REVERSED_PHASE, ModeClues, read_mode

USUAL_PLATES = 10_000.0
_NOT_IN_FILES = ("gradient", "name")


@dataclass(frozen=True, kw_only=True)
class Method:
    """Mode, column, eluents, temperature, program, flow and instrument. Any may be left out.

    The keywords are the method file's keys, with a dict for each of its sections. An eluent may
    also be one line, as in ``a="0.1 % formic acid in water"``.

    >>> method = Method(program=[[0, 5], [20, 95]], flow_ml_min=1, dwell_ml=0.8,
    ...                 column={"length_mm": 150, "diameter_mm": 4.6, "particle_um": 5})
    >>> method.transfer(length_mm=50, diameter_mm=2.1, particle_um=1.8, dwell_ml=0.05).table()
       time_min  percent_b  flow_ml_min
    0    0.0000        5.0        0.579
    1    0.0096        5.0        0.579
    2    2.4093       95.0        0.579
    """

    mode: str | None = None
    """``reversed-phase``, ``hilic``, ``ion-exchange`` or ``other``; left out, it is guessed."""
    temperature_c: float | None = None
    flow_ml_min: float | None = None
    dwell_ml: float | None = None
    dwell_min: float | None = None
    t0_min: float | None = None
    injection_delay_min: float | None = None
    program: Any = None
    """The gradient table, given as points of [minutes, %B] and kept as a `Program`."""
    column: Any = field(default_factory=Column)
    a: Any = field(default_factory=Eluent)
    b: Any = field(default_factory=Eluent)
    gradient: str | None = None
    """In place of `program`, a gradient that was typed in a model's own unit, such as mM."""
    name: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if isinstance(self.t0_min, float | int) and not 0 < self.t0_min < math.inf:
            raise QsrrError(f"t0 must be above zero, not {self.t0_min:g} (t0_min)")
        if isinstance(self.dwell_min, float | int) and not 0 <= self.dwell_min < math.inf:
            raise QsrrError(
                f"the dwell time must be zero or more, not {self.dwell_min:g} (dwell_min)"
            )
        limits = {
            "temperature_c": (-20, 200, "°C"),
            "flow_ml_min": timetable.FLOW_LIMITS,
            "dwell_ml": (0, 1000, "mL"),
            **dict.fromkeys(("dwell_min", "t0_min", "injection_delay_min"), (0, math.inf, "min")),
        }
        check_numbers(self, limits)
        if self.mode is not None:
            object.__setattr__(self, "mode", read_mode(self.mode))
        for key, kind in (("column", Column), ("a", Eluent), ("b", Eluent)):
            given = getattr(self, key)
            is_line = kind is Eluent and isinstance(given, str)
            part = section(kind, key, {"solvents": given} if is_line else given)
            object.__setattr__(self, key, part)
        if not isinstance(self.program, Program | None):
            program = timetable.read_points(self.program, self.flow_ml_min)
            object.__setattr__(self, "flow_ml_min", program.flows[0] if program.flows else None)
            is_constant = len(set(program.flows)) <= 1
            object.__setattr__(
                self, "program", replace(program, flows=()) if is_constant else program
            )
        if self.dwell_ml is not None and self.dwell_min is not None:
            raise QsrrError("give dwell_ml or dwell_min, not both")
        if self.injection_delay_min and self.dwell_ml is None and self.dwell_min is None:
            raise QsrrError("injection_delay_min needs dwell_ml or dwell_min")
        if self.injection_delay_min and self._unchecked_dwell_time() < -1e-3:
            raise QsrrError(
                "injection_delay_min is longer than the dwell time; shorten the first hold"
            )

    @classmethod
    def read(cls, path: str | Path) -> "Method":
        """Open a method file."""
        keys = read_keys(path)
        names = [one.name for one in fields(cls) if one.name not in _NOT_IN_FILES]
        try:
            for part in ("column", "a", "b"):
                entries = keys.get(part)
                for key in (
                    (key for key in entries if key in names) if isinstance(entries, dict) else ()
                ):
                    raise QsrrError(
                        f"{key} stands under [{part}]; move it above the first [section]"
                    )
            return cls(
                **known_keys(keys, names), name=Path(str(path).removeprefix("example:")).stem
            )
        except QsrrError as error:
            raise QsrrError(f"{path}: {error}") from None

    def save(self, path: str | Path) -> None:
        """Write a method file."""
        if self.gradient:
            raise QsrrError("a method file takes its program in %B: give program, not gradient")
        write_text(Path(path), as_toml(self.entries()))

    def entries(self) -> dict[str, Any]:
        """The parts that are given, under the keys of the method file."""
        keys = {key: value for key, value in _given(self).items() if key not in _NOT_IN_FILES}
        return keys | ({"program": timetable.as_points(self.program)} if self.program else {})

    def table(self) -> pd.DataFrame:
        """The program as it is typed into the instrument."""
        if self.program is None:
            raise QsrrError("this method has no program")
        flows = self.program.flows or self.flow_ml_min or np.nan
        return pd.DataFrame(
            {
                "time_min": self.program.times,
                "percent_b": self.program.strengths,
                "flow_ml_min": flows,
            }
        )

    def _repr_html_(self) -> str:
        about = {key: str(getattr(self, key)) for key in self.entries() if key != "program"}
        table = self.table().to_html(index=False, na_rep="") if self.program else ""
        return pd.Series(about, dtype=object).to_frame().to_html(header=False) + table

    @property
    def hold_up_time(self) -> float | None:
        """In minutes at the starting flow: as measured, or estimated from the column's size."""
        if self.t0_min or not (self.column.tube_ml and self.flow_ml_min):
            return self.t0_min
        return float(self.column.likely_porosity * self.column.tube_ml / self.flow_ml_min)

    def required_hold_up_time(self) -> float:
        if self.hold_up_time is None:
            raise QsrrError(
                "retention times need the column's hold-up time: give --t0, in minutes; or in the"
                " method t0_min, or flow_ml_min with the column's length_mm and diameter_mm"
            )
        return self.hold_up_time

    @property
    def dwell_time(self) -> float | None:
        """The minutes from injection until the gradient reaches the column, at the first flow."""
        if self.dwell_ml is None and self.dwell_min is None:
            return None
        return max(self._unchecked_dwell_time(), 0.0)

    def _unchecked_dwell_time(self) -> float:
        if self.dwell_ml and not self.flow_ml_min:
            raise QsrrError("dwell_ml needs flow_ml_min; or give dwell_min")
        whole = self.dwell_min or (self.dwell_ml or 0.0) / (self.flow_ml_min or 1.0)
        delay = np.array([self.injection_delay_min or 0.0])
        return whole - float(
            (Programs.of([self.program]).pumped(delay) if self.program else delay)[0]
        )

    @property
    def plates(self) -> float | None:
        return self.column.plates or knox_plates(self.column, self.flow_ml_min)

    def system(self) -> System:
        """The hold-up time, dwell time, plate number and tailing that a simulation needs."""
        plates, tailing = self.plates or USUAL_PLATES, self.column.tailing or 1.0
        return System(self.required_hold_up_time(), self.dwell_time or 0.0, plates, tailing)

    @property
    def has_eluents(self) -> bool:
        return bool(self.a.solvents and self.b.solvents)

    @property
    def modifiers(self) -> list[str]:
        return sorted({*self.a.solvents, *self.b.solvents} - {WATER})

    @property
    def mode_clues(self) -> ModeClues:
        return ModeClues(self.column, self.a, self.b, self.program)

    @cached_property
    def likely_mode(self) -> str | None:
        """The stated mode, or else the guessed one; None if the method tells nothing of it."""
        return self.mode or self.mode_clues.guess().mode

    @property
    def is_other_mode(self) -> bool:
        """Whether the mode is known, and is not reversed phase."""
        return self.likely_mode not in (None, REVERSED_PHASE)

    @property
    def mode_in_words(self) -> str:
        return self.mode_clues.in_words(self.likely_mode or REVERSED_PHASE)

    def with_program(self, program: Program | None) -> "Method":
        """Under another program, or none. HILIC is stated if only the old program showed it."""
        new = replace(self, program=program)
        return replace(new, mode=HILIC) if self.likely_mode == HILIC != new.likely_mode else new

    @property
    def ph(self) -> float | None:
        """The stated pH, or else the one estimated for the eluent with the most water."""
        eluents = sorted((self.a, self.b), key=lambda one: -one.share(WATER))
        return next((one.ph for one in eluents if one.ph is not None), eluents[0].likely_ph)

    def over(self, saved: "Method") -> "Method":
        """This method, with its gaps filled from another.

        A hold-up or dwell time that the other has measured follows the flow and the column's size.
        """
        flow = self.flow_ml_min or saved.flow_ml_min
        slower = saved.flow_ml_min / flow if saved.flow_ml_min and flow else 1.0
        column = _merged_column(self.column, saved.column)
        t0 = self.t0_min
        if t0 is None and saved.t0_min and not (self.column.tube_ml and flow):
            t0 = saved.t0_min * slower * _growth(saved.column, column)
        elif t0 is None and saved.t0_min and saved.column.tube_ml and saved.flow_ml_min:
            t0 = (
                None
                if self.column.porosity
                else saved.t0_min * slower * _growth(saved.column, column)
            )
        has_dwell = self.dwell_ml is not None or self.dwell_min is not None
        has_program = bool(self.program or self.gradient)
        program = saved.program and timetable.stretched(saved.program, 1.0, 1 / slower)
        merged = Method(
            mode=self.mode,
            temperature_c=saved.temperature_c if self.temperature_c is None else self.temperature_c,
            flow_ml_min=flow,
            dwell_ml=(self if has_dwell else saved).dwell_ml,
            dwell_min=self.dwell_min if has_dwell else saved.dwell_min and saved.dwell_min * slower,
            t0_min=t0,
            injection_delay_min=self.injection_delay_min
            if has_program
            else saved.injection_delay_min and saved.injection_delay_min * slower,
            program=self.program if has_program else program,
            column=column,
            a=_merged_eluent(self.a, saved.a),
            b=_merged_eluent(self.b, saved.b),
            gradient=(self if has_program else saved).gradient,
            name=self.name or saved.name,
        )
        return replace(merged, mode=saved.mode) if _keeps_mode(merged, saved) else merged

    def transfer(
        self,
        *,
        length_mm: float | None = None,
        diameter_mm: float | None = None,
        particle_um: float | None = None,
        flow_ml_min: float | None = None,
        dwell_ml: float | None = None,
    ) -> "Method":
        """The same separation on another size of this column, flow or instrument.

        Every part of the program keeps its length in column volumes, and the first hold makes up
        for the dwell volume; where it is too short, the injection is delayed. By default the flow
        keeps the reduced velocity.
        """
        sizes = {"length_mm": length_mm, "diameter_mm": diameter_mm, "particle_um": particle_um}
        sizes = {key: size for key, size in sizes.items() if size is not None}
        column, flow = replace(self.column, **sizes), self.flow_ml_min
        lacking = [key for key in sizes if getattr(self.column, key) is None]
        lacking += [key for key in ("flow_ml_min", "program") if getattr(self, key) is None]
        lacking += ["dwell_ml"] if dwell_ml is not None and self.dwell_time is None else []
        if lacking or flow is None:
            raise QsrrError(f"to transfer this method, it needs its own {' and '.join(lacking)}")
        length, diameter, particle = (
            getattr(column, key) / getattr(self.column, key) if key in sizes else 1.0
            for key in ("length_mm", "diameter_mm", "particle_um")
        )
        usual = flow if diameter**2 == particle else float(f"{flow * diameter**2 / particle:.3g}")
        new = Method(flow_ml_min=usual if flow_ml_min is None else flow_ml_min, dwell_ml=dwell_ml)
        faster = (new.flow_ml_min or flow) / flow
        longer = length * diameter**2 / faster
        if dwell_ml is None and self.dwell_time is not None:
            new = replace(new, dwell_ml=self.dwell_ml or (self.dwell_min or 0.0) * flow)
        program, early = timetable.started_later(
            timetable.stretched(self.program, longer, faster),
            (self.dwell_time or 0.0) * longer - (new.dwell_time or 0.0),
        )
        plates = knox_plates(self.column, flow), knox_plates(column, new.flow_ml_min)
        gain = plates[1] / plates[0] if plates[0] and plates[1] else length / particle
        return replace(
            self,
            flow_ml_min=new.flow_ml_min,
            dwell_ml=new.dwell_ml,
            dwell_min=None,
            t0_min=self.t0_min and float(f"{self.t0_min * longer:.6g}"),
            injection_delay_min=round(float(Programs.of([program]).clock(np.array([early]))[0]), 4)
            or None,
            program=program,
            column=replace(column, plates=column.plates and round(column.plates * gain)),
            name=None,
        )


def _given(part: object) -> dict[str, Any]:
    entries = {one.name: getattr(part, one.name) for one in fields(part)}  # type: ignore[arg-type]
    entries = {
        key: _given(value) if is_dataclass(value) else value for key, value in entries.items()
    }
    return {
        key: value
        for key, value in entries.items()
        if value is not None and not (isinstance(value, Mapping | Sequence) and not value)
    }


def _keeps_mode(merged: Method, saved: Method) -> bool:
    """A stated mode does not pass to another kind of column, or to eluents that contradict it."""
    if merged.mode or not saved.mode or merged.column.phase not in (None, saved.column.phase):
        return False
    return set(merged.mode_clues.against(saved.mode)) <= set(saved.mode_clues.against(saved.mode))


def _growth(old: Column, new: Column) -> float:
    larger = new.tube_ml / old.tube_ml if old.tube_ml and new.tube_ml else 1.0
    return larger * (new.likely_porosity / old.likely_porosity if old.name else 1.0)


def _merged_column(own: Column, saved: Column) -> Column:
    sizes = ("length_mm", "diameter_mm", "particle_um")
    merged = replace(saved, **_given(own))
    is_same = all(getattr(saved, key) in (None, getattr(merged, key)) for key in sizes)
    return merged if is_same else replace(merged, plates=own.plates)


def _merged_eluent(own: Eluent, saved: Eluent) -> Eluent:
    """An eluent whose solvents are given is complete: it inherits no additive and no pH."""
    if own.solvents:
        return own
    return replace(own, solvents=saved.solvents) if own.additives or own.ph is not None else saved
