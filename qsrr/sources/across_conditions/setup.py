"""A method beside the runs that a model was fitted to."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from qsrr.elution.programs import Program
from qsrr.method.description import Method
from qsrr.method.differences import unknowable
from qsrr.method.factors import MODIFIER, PH, TEMPERATURE, Factors, factors_of, in_modifier
from qsrr.method.rows import with_strength_header
from qsrr.method.setup import Setup

_SAME, _NEAR = {PH.key: 0.05, TEMPERATURE.key: 0.5}, {PH.key: 0.35, TEMPERATURE.key: 3.0}
_WORDED = {PH.key: "pH {:g}", TEMPERATURE.key: "{:g} °C"}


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
        if method.is_hilic == saved.is_hilic and (method.ph is not None or saved.ph is None):
            as_saved = replace(as_saved, a=saved.a, b=saved.b)
        doubts = unknowable(as_saved, saved, self.axis), self._from_the_prior(method, _NEAR)
        return "; ".join(filter(None, doubts))

    def remark_on(self, method: Method, program: Program) -> str:
        return "" if self._from_the_prior(method, _NEAR) else self._from_the_prior(method, _SAME)

    def _from_the_prior(self, method: Method, slack: dict[str, float]) -> str:
        found = list(self._beyond_the_runs(method, slack))
        return (
            f"the runs did not reach {' or '.join(found)}, so that is predicted from the prior"
            if found
            else ""
        )

    def _beyond_the_runs(self, method: Method, slack: dict[str, float]) -> Iterator[str]:
        for name, own in factors_of([method]).items():
            values = self.measured.get(name)
            if values and name == MODIFIER.key:
                yield from (one for one in own if one not in values)
            elif values and not min(values) - slack[name] <= own[0] <= max(values) + slack[name]:
                yield _WORDED[name].format(own[0])
