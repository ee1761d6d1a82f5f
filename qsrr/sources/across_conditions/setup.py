"""A method beside the runs that a model was fitted to."""

from dataclasses import dataclass, replace

from qsrr.elution.programs import Program
from qsrr.method.description import Method
from qsrr.method.differences import unknowable
from qsrr.method.factors import FACTORS, in_modifier
from qsrr.method.setup import Setup


@dataclass(frozen=True)
class AcrossConditionsSetup(Setup):
    def doubt_of(self, method: Method) -> str:
        saved = self.saved
        as_saved = replace(method, temperature_c=saved.temperature_c)
        if saved.modifiers:
            as_saved = in_modifier(as_saved, saved.modifiers[0])
        is_same_mode = method.is_other_mode == saved.is_other_mode
        if is_same_mode and (method.ph is not None or saved.ph is None):
            as_saved = replace(as_saved, a=saved.a, b=saved.b)
        doubts = unknowable(as_saved, saved, self.axis), self._from_the_prior(method)
        return "; ".join(filter(None, doubts))

    def remark_on(self, method: Method, program: Program) -> str:
        return "" if self._from_the_prior(method) else self._from_the_prior(method, strictly=True)

    def _from_the_prior(self, method: Method, strictly: bool = False) -> str:
        found = " or ".join(
            factor.worded(value)
            for factor in FACTORS
            if factor.key in self.can.factors
            for value in factor.beyond(method, self.can.factors[factor.key], strictly)
        )
        return (
            found
            and f"the runs did not reach {found}, so its effect is what is usual, and not measured"
        )
