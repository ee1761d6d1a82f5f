"""`MeasuredRuns`: the one record of measured retention, whichever job it was read for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from qsrr.arrays import Bools, Floats, Ints
from qsrr.elution.derivatives import derivatives
from qsrr.elution.gradient import elute, elute_pairs
from qsrr.elution.laws import LN10, Law
from qsrr.elution.programs import Program, Programs
from qsrr.method.description import Method
from qsrr.tables.columns.headers import INDEX
from qsrr.units import Axis

LONGEST_MINUTES = 1e9
NO_PROGRAM = Program((0.0,), (0.0,), (1.0,), "none")
"""That of a method which is not described."""
_STEP = 1e-3
_NUMBERS = ("times", "log_k", "indices", "hold_up_times", "dwell_times")
# Each field that has a value for each peak, and what stands for a value that is not known.
_OF_PEAKS: dict[str, Any] = {
    **dict.fromkeys((*_NUMBERS, "strengths"), np.nan),
    **dict.fromkeys(("structures", "names"), ""),
    **dict.fromkeys(("of_row", "owners", "rows"), 0),
    **dict.fromkeys(("assumes_hold_up", "assumes_dwell"), False),
    "inputs": np.zeros(0),
}


def _optional(**metadata: str) -> Any:
    return field(default=(), metadata=metadata)


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasuredRuns:
    """Measured peaks. Each has a time in minutes, a log k or a retention index, and NaN otherwise.

    `methods` and `programs` describe the distinct runs, and `of_row` says in which each peak was.
    Programs are in the model's strength, and an isocratic run is a program of one point.
    """

    methods: list[Method] = _optional()
    programs: list[Program] = _optional()
    of_row: Ints = _optional()
    structures: list[str] = _optional()
    names: list[str] = _optional()
    owners: Ints = _optional()
    """The number of each peak's compound."""
    rows: Ints = _optional()
    """Each peak's position in the table that it was read from."""
    strengths: Floats = _optional()
    """Of isocratic runs; NaN under a program."""
    times: Floats = _optional()
    log_k: Floats = _optional()
    indices: Floats = _optional()
    hold_up_times: Floats = _optional()
    dwell_times: Floats = _optional()
    assumes_hold_up: Bools = _optional()
    assumes_dwell: Bools = _optional()
    inputs: Floats = _optional(stored_as="hidden")
    """What a model computes once for each peak: its encoded structure, or its conditions."""
    quantity: str = "rt_min"
    """Which of the three `values` gives."""
    axis: Axis | None = None

    def __post_init__(self) -> None:
        for name, unknown in _OF_PEAKS.items():
            if isinstance(getattr(self, name), tuple):
                values = [unknown] * len(self)
                object.__setattr__(
                    self, name, values if isinstance(unknown, str) else np.array(values)
                )

    def __len__(self) -> int:
        return max(len(self.times), len(self.log_k))

    @property
    def values(self) -> Floats:
        return {"rt_min": self.times, "logk": self.log_k, INDEX: self.indices}[self.quantity]

    @cached_property
    def is_isocratic(self) -> Bools:
        return np.isfinite(self.strengths)

    @property
    def has_gradient(self) -> bool:
        """Whether every peak has a time under a known program."""
        return not self.is_isocratic.any() and NO_PROGRAM not in self.programs

    @property
    def has_levels(self) -> bool:
        """Whether the runs are all isocratic, and at several strengths."""
        return bool(np.ptp(self.strengths) > 0)

    def take(self, peaks: Ints) -> "MeasuredRuns":
        every = {name: getattr(self, name) for name in _OF_PEAKS}
        taken: dict[str, Any] = {
            name: [values[peak] for peak in peaks] if isinstance(values, list) else values[peaks]
            for name, values in every.items()
        }
        return replace(self, **taken)

    def followed_by(self, other: "MeasuredRuns") -> "MeasuredRuns":
        """Compounds are numbered anew, by their structures."""
        other, joined = replace(other, of_row=other.of_row + len(self.methods)), {}
        for name in ("methods", "programs", *_OF_PEAKS):
            first, second = getattr(self, name), getattr(other, name)
            joined[name] = first + second if isinstance(first, list) else np.r_[first, second]
        joined["owners"] = pd.factorize(np.array(joined["structures"]))[0]
        return replace(self, **joined)

    def merged(self, replicates: Sequence[Ints]) -> "MeasuredRuns":
        """A peak for each set of replicates, with their medians."""
        sets = np.arange(len(replicates)).repeat([len(peaks) for peaks in replicates])
        numbers = pd.DataFrame({name: getattr(self, name) for name in _NUMBERS})
        medians = numbers.iloc[np.concatenate(replicates)].groupby(sets).median()
        found: dict[str, Any] = {name: medians[name].to_numpy() for name in _NUMBERS}
        return replace(self.take(np.array([peaks[0] for peaks in replicates])), **found)

    @cached_property
    def compounds(self) -> "MeasuredRuns":
        """Each compound's first peak, for its structure, name and row."""
        return self.take(np.unique(self.owners, return_index=True)[1])

    def of_compounds(self, numbers: Ints) -> "MeasuredRuns":
        """The peaks of these compounds, which are numbered anew in the order given."""
        owners = pd.Index(numbers).get_indexer(pd.Index(self.owners))
        return replace(self, owners=owners).take(np.flatnonzero(owners >= 0))

    def with_times_of_k(self) -> "MeasuredRuns":
        """Each isocratic k also as a time, t0·(1 + k); an unknown t0 is the unit of time."""
        t0, has_k = np.nan_to_num(self.hold_up_times, nan=1.0), np.isfinite(self.log_k)
        times = np.where(has_k & self.is_isocratic, t0 * (1 + 10**self.log_k), self.times)
        return replace(self, times=times, hold_up_times=t0)

    @cached_property
    def with_top_held(self) -> "MeasuredRuns":
        """As if each program stayed at its highest strength, and never went back to its start."""
        return replace(self, programs=[one.to_its_top() for one in self.programs])

    @cached_property
    def each_program(self) -> Programs:
        used, places = np.unique(self.of_row, return_inverse=True)
        return Programs.of([self.programs[run] for run in used]).take(places)

    @cached_property
    def _under_programs(self) -> "MeasuredRuns":
        return self.take(np.flatnonzero(~self.is_isocratic))

    @cached_property
    def ln_k(self) -> Floats:
        """As measured; under a program, ln((VR − V0)/V0)."""
        values, others = LN10 * self.log_k, self._under_programs
        values[~self.is_isocratic] = np.log(others.k_of(others.times))
        return values

    def ln_k_by(self, laws: Law) -> Floats:
        """The same as each of `laws` predicts it for every peak, with the shape (laws, peaks)."""
        values, others = np.empty((len(laws), len(self))), self._under_programs
        values[:, self.is_isocratic] = laws.ln_k(self.strengths[self.is_isocratic, None]).T
        if len(others):
            times = elute(laws, others.each_program, others.hold_up_times, others.dwell_times).time
            with np.errstate(all="ignore"):
                values[:, ~self.is_isocratic] = np.log(others.k_of(times))
        return values

    def at_starting_flow(self, times: Floats) -> Floats:
        """Only such times can be compared with t0: a rising flow can bring a peak before it."""
        if not any(program.flows for program in self.programs) or not len(self):
            return times
        return np.apply_along_axis(self.each_program.retention_volumes, -1, times)

    def k_of(self, times: Floats) -> Floats:
        """(VR − V0)/V0 for these times of the peaks."""
        return self.at_starting_flow(times) / self.hold_up_times - 1

    @cached_property
    def strengths_met(self) -> Floats:
        """The strength at which each peak elutes; then that at the start of each gradient."""
        met, others = self.strengths.copy(), self._under_programs
        programs, at_pump = [self.programs[run] for run in others.of_row], others.times
        if programs:
            pumped = others.each_program.retention_volumes(others.times) - others.hold_up_times
            at_pump = others.each_program.clock(np.maximum(pumped - others.dwell_times, 0))
        met[~self.is_isocratic] = [*map(Program.strength_at, programs, at_pump)]
        return np.append(met, [one.strengths[0] for one in programs])

    def instrument_times(self, instrument: Floats) -> tuple[Floats, Floats]:
        """t0 and the dwell time; `instrument` has the logarithms of factors on assumed ones."""
        return (
            self.hold_up_times * np.exp(instrument[0] * self.assumes_hold_up),
            np.nan_to_num(self.dwell_times) * np.exp(instrument[1] * self.assumes_dwell),
        )

    def ln_times(self, laws: Law, instrument: Floats | None = None) -> Floats:
        """ln t of each peak, as its own one of `laws` predicts it."""
        times = self.instrument_times(np.zeros(2) if instrument is None else instrument)
        return np.log(
            np.minimum(elute_pairs(laws, self.each_program, *times).time, LONGEST_MINUTES)
        )

    def ln_time_derivatives(
        self, laws_after: Callable[[Floats], Law], count: int, instrument: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """ln t, and its derivatives by `count` changes of the laws, then by any `instrument`."""

        def ln_times(change: Floats) -> Floats:
            moved = None if instrument is None else instrument + change[count:]
            return self.ln_times(laws_after(change[:count]), moved)

        steps = np.full(count + 2 * (instrument is not None), _STEP)
        return derivatives(lambda changes: [*map(ln_times, changes)], steps)
