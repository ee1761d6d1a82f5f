"""A method beside the runs that a model was fitted to."""

from dataclasses import dataclass, field, replace

from qsrr.elution.programs import Program
from qsrr.method.description import Method
from qsrr.method.differences import unknowable
from qsrr.method.factors import FACTORS, MODIFIER, Factors, in_modifier
from qsrr.method.heeded_columns import with_strength_header
from qsrr.method.setup import Setup


@dataclass(frozen=True)
class AcrossConditionsSetup(Setup):
    """`measured` has the values of each factor that the runs state."""

    measured: Factors = field(kw_only=True)

    is_fitted_across = True

    @property
    def followed(self) -> Factors:
        return self.measured

    def with_strength_column(self, header: str, source: str) -> Setup:
        return with_strength_header(self, header, source) if MODIFIER.key in self.measured else self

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
            if factor.key in self.measured
            for value in factor.beyond(method, self.measured[factor.key], strictly)
        )
        return found and f"the runs did not reach {found}, so that is predicted from the prior"
