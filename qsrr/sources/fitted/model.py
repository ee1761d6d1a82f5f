"""Laws fitted to the user's own runs, and their use beside predicted ones."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from qsrr.arrays import Ints
from qsrr.describing.compounds import NO_STRUCTURE, Compounds
from qsrr.describing.pool import Resources
from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.method.capabilities import Capabilities
from qsrr.method.description import Method
from qsrr.method.differences import known_modifiers
from qsrr.method.eluent import WATER
from qsrr.method.setup import Setup
from qsrr.method.strength import solvent_in
from qsrr.sources.base import RetentionSource
from qsrr.sources.estimates import Estimates, LawGroup
from qsrr.tables.columns.headers import STRUCTURE
from qsrr.tables.columns.roles import cells_of
from qsrr.units import describe_unit

_UNKNOWN = "not among the fitted compounds"


@dataclass(frozen=True)
class FittedCompound:
    """`fault` says why it has no law; `doubt`, why its law is weak."""

    name: str
    smiles: str
    group: LawGroup | None
    fault: str = ""
    doubt: str = ""


@dataclass(frozen=True)
class FittedModel(RetentionSource):
    compounds: list[FittedCompound]
    levels: list[float]
    slopes: list[float] = field(default_factory=list)
    """Of the gradients that were run."""
    unseen: list[FittedCompound] = field(default_factory=list)
    """Those of the mixture that no run has given a time yet."""

    @cached_property
    def can(self) -> Capabilities:
        groups = [one.group for one in self.compounds if one.group]
        rises = [np.nansum(np.sign(g.law.ln_k(g.high) - g.law.ln_k(g.low))) for g in groups]
        return Capabilities(
            direction=1 if sum(rises) > 0 else -1,
            usual_strengths=self.levels,
            needs_structures=False,
            compounds=[(one.name, one.smiles) for one in self.compounds],
            unseen=[(one.name, one.smiles) for one in self.unseen],
            only_measured=True,
            gradient_slopes=self.slopes,
        )

    def _match(self, name: str, smiles: str, fault: str) -> int | str:
        """By name, unless the structures contradict it; then by structure."""
        every = list(enumerate([*self.compounds, *self.unseen]))
        named = [(n, one) for n, one in every if name and one.name.casefold() == name.casefold()]
        named = [
            (n, one) for n, one in named if not (smiles and one.smiles and smiles != one.smiles)
        ]
        named = [(n, one) for n, one in named if one.name == name] or named
        found = named or [(n, one) for n, one in every if smiles and one.smiles == smiles]
        if len(found) > 1:
            return f"matches several fitted compounds ({', '.join(one.name for _, one in found)})"
        if not found:
            return _UNKNOWN if fault in ("", NO_STRUCTURE) else f"{_UNKNOWN}; {fault}"
        return found[0][1].fault or found[0][0]

    def matched(self, compounds: Compounds) -> tuple[Estimates, dict[int, list[int]]]:
        """Estimates without their laws; and the input's rows for each fitted compound's number."""
        estimates = Estimates([""] * len(compounds), [""] * len(compounds))
        typed = cells_of(compounds.table, STRUCTURE)  # a lone name on the command line lands here
        rows_of, match_of = defaultdict(list), cache(self._match)
        for index, row in enumerate(compounds.rows):
            name = compounds.names[index] or typed[row]
            match = match_of(name, compounds.smiles[index], compounds.faults[index])
            match = compounds.table.faults[row] or match
            if isinstance(match, str):
                estimates.faults[index] = match
            else:
                estimates.doubts[index] = self.compounds[match].doubt
                rows_of[match].append(index)
        return estimates, rows_of

    def estimate_under(
        self, compounds: Compounds, resources: Resources, methods: Sequence[Method], of_row: Ints
    ) -> Estimates:
        estimates, rows_of = self.matched(compounds)
        estimates.groups = [
            replace(group.take(np.zeros(len(rows), dtype=int)), rows=np.array(rows))
            for number, rows in rows_of.items()
            if (group := self.compounds[number].group)
        ]
        return estimates


def ramp_slopes(programs: Iterable[Program]) -> list[float]:
    """The slope of each gradient's longest ramp."""
    slopes = set()
    for program in programs:
        lengths, rises = np.diff(program.times), np.abs(np.diff(program.strengths))
        if (lengths * rises).any():
            longest = (lengths * (rises > 0)).argmax()
            slopes.add(float(rises[longest] / lengths[longest]))
    return sorted(slopes)


@dataclass(frozen=True)
class WithFallback(RetentionSource):
    """Laws from `first` where it has them, and from `second` for the other compounds."""

    first: RetentionSource
    second: RetentionSource

    @classmethod
    def of(cls, first: RetentionSource, second: RetentionSource) -> "WithFallback":
        if first.axis is None or second.axis is None:
            raise QsrrError(
                "--fallback joins two models that follow %B, and one of these is for a fixed method"
            )
        if first.axis.unit != second.axis.unit:
            raise QsrrError(
                f"the model's eluent is in {describe_unit(first.axis.unit)} and the "
                f"fallback's in {describe_unit(second.axis.unit)}; they must agree"
            )
        solvents = solvent_in(first.axis), solvent_in(second.axis)
        if all(solvents) and solvents.count(WATER) == 1:
            raise QsrrError(
                f"one model counts the water and the other does not ({first.axis.name},"
                f" {second.axis.name}); they must agree"
            )
        # An unsaved dwell time means zero, so the fallback's would move the first's compounds.
        method, other = first.method, second.method
        if other.dwell_time is not None and other.dwell_time != (method.dwell_time or 0):
            note(
                f"The fallback's dwell time, {other.dwell_time:g} min, is not used: the model's"
                f" {method.dwell_time or 0:g} holds for every compound, unless you give --dwell."
            )
        if method.hold_up_time is None and other.hold_up_time is not None:
            note(
                f"The model has no t0, so the fallback's {other.hold_up_time:g} min is used,"
                " unless you give --t0."
            )
            method = replace(method, t0_min=other.hold_up_time)
        return cls(first.axis, method, first, second)

    @cached_property
    def can(self) -> Capabilities:
        return replace(self.first.can, only_measured=False)

    def _for_fallback(self, method: Method) -> Method:
        """The first model's strength may be all that names the modifier."""
        if method.name is None and not self.method.a.solvents and method.a.share(WATER) == 1:
            method = replace(method, a=replace(method.a, solvents={}))  # a row named only B
        if not method.modifiers and (own := known_modifiers(method, self.axis)):
            return replace(method, b=replace(method.b, solvents={own[0]: 100}))
        return method

    def under(self, given: Method) -> Setup:
        own, second = self.first.under(given), self.second
        setup = replace(own, saved=self.method)
        method = self._for_fallback(setup.method)
        other = second.under(method)
        doubt = other.doubt_of(method.over(second.method)).replace("the model", "the fallback")
        return replace(setup, fallback_doubt=doubt, fallback=other)

    def estimate_under(
        self, compounds: Compounds, resources: Resources, methods: Sequence[Method], of_row: Ints
    ) -> Estimates:
        estimates = self.first.estimate_under(compounds, resources, methods, of_row)
        methods = [self._for_fallback(one).over(self.second.method) for one in methods]
        sources: list[object] = ["model" if sound else "fallback" for sound in estimates.sound]
        missing = np.flatnonzero(~estimates.sound)
        others = self.second.estimate_under(
            compounds.take(missing), resources, methods, of_row[missing]
        )
        for row, fault, doubt in zip(missing, others.faults, others.doubts, strict=True):
            estimates.faults[row] = estimates.faults[row] if fault == NO_STRUCTURE else fault
            estimates.doubts[row] = doubt
        estimates.groups += [replace(group, rows=missing[group.rows]) for group in others.groups]
        estimates.details = {"law_from": sources}
        return estimates
