"""A method as one model will run it: its gaps filled, and what was assumed for that."""

from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.capabilities import Capabilities
from qsrr.method.column import POROSITY_ERROR
from qsrr.method.description import Method
from qsrr.method.differences import taken_on_trust, unknowable
from qsrr.method.eluent import WATER
from qsrr.method.factors import MODIFIER, in_modifier
from qsrr.method.mode import HILIC
from qsrr.method.strength import SHARES, Scale, is_percent_b, solvent_in
from qsrr.tables.columns.headers import ANY_ORGANIC, solvent_of
from qsrr.units import Axis

# The largest usual dwell volumes, in mL, of instruments that run narrow and standard columns.
_NARROW_MM, _NARROW_DWELL_ML, _STANDARD_DWELL_ML = 3.0, 0.4, 1.2
MODEL_OWN_RUNS = "Model your own measured runs instead, with `qsrr fit` or `qsrr train`."


@dataclass(frozen=True)
class Setup:
    """`given` is what the user said, `saved` the model's own method, and `method` both together."""

    given: Method
    saved: Method
    axis: Axis | None
    can: Capabilities = Capabilities()
    fallback_doubt: str = ""
    """What a fallback model cannot know of the method."""
    fallback: "Setup | None" = None
    is_from_rows: bool = False
    """Whether `given` has conditions from the input's columns."""

    @property
    def stated(self) -> Method:
        return self.given.over(self.saved)

    @property
    def method(self) -> Method:
        return self.completed(self.stated)

    def completed(self, method: Method) -> Method:
        """With whatever the model assumes of the instrument."""
        return method

    def usual_dwell_times(self, hold_up_times: Floats) -> Floats:
        """For rows whose method gives none."""
        return np.zeros(len(hold_up_times))

    def with_strength_column(self, header: str, source: str) -> "Setup":
        """A header such as ``percent_methanol`` names the modifier, if the model follows that."""
        solvent = solvent_of(header) if MODIFIER.key in self.can.factors else ""
        if solvent in ("", WATER, ANY_ORGANIC) or self.stated.modifiers == [solvent]:
            return self
        if self.given.modifiers:
            raise QsrrError(
                f"{source}: '{header}' is a share of {solvent}, and the method has"
                f" {' with '.join(self.given.modifiers)}"
            )
        return replace(self, saved=in_modifier(self.saved, solvent))

    @property
    def is_described(self) -> bool:
        """Whether it came as a whole method, and not from flags alone."""
        return self.given.name is not None

    @property
    def scale(self) -> Scale:
        if self.axis is None:
            raise QsrrError("this model is for one fixed method, and cannot follow %B")
        return Scale(self.axis, self.stated, self.saved, self.can.direction)

    @property
    def doubt(self) -> str:
        return self.doubt_of(self.method) if self.is_described or self.is_from_rows else ""

    def doubt_of(self, method: Method) -> str:
        """Why rows under a method are outside the model's domain; empty if they are not."""
        return unknowable(method, self.saved, self.axis)

    def remark_on(self, method: Method, program: Program) -> str:
        """What to say of rows under this run that is no doubt; one point is an isocratic run."""
        return ""

    def for_other_programs(self) -> "Setup":
        """A delayed injection belongs to the method's own program, and to no other."""
        given, saved = (replace(one, injection_delay_min=None) for one in (self.given, self.saved))
        return replace(self, given=given, saved=saved)

    def own_program(self) -> tuple[str, Program] | None:
        """The name of the method's program, and the program in the model's strength."""
        method = self.method
        if method.gradient:
            return method.gradient, Program.parse(method.gradient)
        if method.program is None:
            return None
        program = replace(self.scale.on_axis(method.program), delay=method.injection_delay_min or 0)
        return (self.given.name if self.given.program else None) or str(program), program

    @property
    def hold_up_error(self) -> float:
        """The share by which t0 may be off, where it rests on a usual porosity."""
        method = self.method
        is_assumed = method.hold_up_time and not (method.t0_min or method.column.porosity)
        # A model that was made with this same assumption has its error built in.
        is_own = self.saved.hold_up_time and not self.saved.t0_min
        return POROSITY_ERROR if is_assumed and not is_own else 0.0

    @property
    def hold_up_error_in_gradients(self) -> float:
        """Without any part that the model's laws carry along with their own errors."""
        return self.hold_up_error

    @property
    def dwell_error(self) -> float:
        """The minutes by which the program may come late, where no dwell is known."""
        method = self.method
        if not self.is_described or method.dwell_time is not None:
            return 0.0
        if method.flow_ml_min is None:
            return method.hold_up_time or 0.0
        is_narrow = (method.column.diameter_mm or _NARROW_MM) < _NARROW_MM
        return (_NARROW_DWELL_ML if is_narrow else _STANDARD_DWELL_ML) / method.flow_ml_min

    def dwell_errors(self, dwell_times: Floats) -> list[Floats]:
        """The changes of these dwell times that the intervals allow for."""
        return [np.full(len(dwell_times), self.dwell_error)] if self.dwell_error else []

    def tell(self, has_gradients: bool, has_own_t0: bool = False) -> None:
        """Say what was assumed, and what the model cannot know."""
        self._tell_of_times(has_gradients)
        if self.fallback_doubt:
            warn(f"The fallback's rows are outside the domain: {self.fallback_doubt}.")
        if self.fallback and (chemistry := self.fallback.assumed_chemistry()):
            note(f"Assumed for the fallback: {'; '.join(chemistry)}.")
        if not (self.is_described or self.doubt):
            return
        if self.doubt:
            is_same_mode = self.saved.likely_mode in (None, self.method.likely_mode)
            advice = "`qsrr calibrate` adapts a model." if is_same_mode else MODEL_OWN_RUNS
            warn(f"Every row is outside the domain: {self.doubt}. {advice}")
        elif parts := taken_on_trust(self.given, self.saved, self.axis):
            note(f"The model takes no account of the method's {', '.join(parts)}.")
        for assumption in self._assumptions(has_gradients) if self.axis else ():
            note(f"Assumed: {assumption}.")

    def assumed_chemistry(self) -> list[str]:
        return []

    def _tell_of_times(self, has_gradients: bool) -> None:
        if delay := self.method.injection_delay_min:
            note(f"The injection is {delay:g} min into the program, and times count from it.")
        if self.axis and self.given.flow_ml_min and not self.saved.flow_ml_min:
            self._warn_of_unknown_flow(has_gradients)

    def _warn_of_unknown_flow(self, has_gradients: bool) -> None:
        given, saved = self.given, self.saved
        kept = ["t0"] if saved.t0_min and not given.hold_up_time else []
        kept += (
            ["dwell time"] if has_gradients and saved.dwell_min and given.dwell_time is None else []
        )
        if kept:
            warn(
                f"The model's {' and '.join(kept)} cannot follow the flow, as it does not know"
                " its own. If the flow differs, the times are wrong: give t0_min and dwell_ml"
                " in the method."
            )

    def _assumptions(self, has_gradients: bool) -> list[str]:
        given, saved, method, found = self.given, self.saved, self.method, []
        if self.hold_up_error:
            found.append(
                f"t0 is {method.hold_up_time:.3g} min, from a porosity of"
                f" {method.column.likely_porosity:g}; the intervals allow {POROSITY_ERROR:.0%}"
                " either way, until you give t0_min"
            )
        elif method.hold_up_time and not given.hold_up_time:
            found.append(f"t0 is the model's own, {method.hold_up_time:.3g} min")
        if has_gradients and self.dwell_error:
            found.append(
                f"no dwell time; the intervals allow up to {self.dwell_error:.2g} min, until you"
                " give dwell_ml"
            )
        elif has_gradients and given.dwell_ml is None and given.dwell_min is None:
            found.append(f"the dwell time is the model's own, {method.dwell_time or 0:.3g} min")
        if self.axis and self.axis.unit in SHARES and not given.has_eluents:
            if method.has_eluents:
                found.append(f"A is {method.a}, and B is {method.b}")
            elif method.a.solvents or method.b.solvents:
                found.append("the eluent that is not described is one pure solvent")
            elif not is_percent_b(self.axis.name):
                found.append(f"the model's {self.axis.name} is the share of B")
        elif self.axis and is_percent_b(self.axis.name) and not saved.has_eluents:
            found.append("A and B are those that the model was made with")
        if (
            self.axis
            and method.likely_mode == HILIC
            and not (solvent_in(self.axis) or is_percent_b(self.axis.name))
        ):
            found.append("the method is HILIC, in which water is the strong solvent")
        return found
