"""A sample of compounds whose laws may be of several kinds, and how a program separates it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.elution.gradient import elute
from qsrr.elution.laws import Law
from qsrr.elution.peaks import NEVER, Peaks, System, pair_thetas, peaks_of, resolutions
from qsrr.elution.programs import Programs
from qsrr.elution.response import Separation


@dataclass(frozen=True)
class Mixture:
    """One or more scenarios of the same compounds, such as draws from their uncertainty.

    Row i of `laws[j]` fills slot `slots[j][i]`, which is scenario × compounds + compound.
    """

    laws: list[Law]
    slots: list[Ints]
    amounts: Floats

    @classmethod
    def of(cls, parts: Sequence[tuple[Ints, Law]], amounts: Floats) -> "Mixture":
        """Each part gives compounds, and their laws for one scenario after another."""
        alike = defaultdict(list)
        for compounds, law in parts:
            scenarios = np.arange(len(law) // len(compounds))[:, None]
            kind = type(law), repr([getattr(law, part.name) for part in fields(law)[1:]])
            alike[kind].append(((scenarios * len(amounts) + compounds).ravel(), law))
        laws = [
            group[0][1].with_parameters(np.vstack([law.parameters for _, law in group]))
            for group in alike.values()
        ]
        return cls(
            laws, [np.concatenate([s for s, _ in group]) for group in alike.values()], amounts
        )

    def peaks(self, programs: Programs, system: System) -> Peaks:
        """Arrays of shape (programs, scenarios, compounds)."""
        parts = [vars(peaks_of(law, programs, system)).values() for law in self.laws]
        return Peaks(*map(self._in_slots, zip(*parts, strict=True)))

    def times(self, programs: Programs, system: System) -> Floats:
        """The peaks' times alone, which is several times quicker."""
        lag = system.hold_up_time, system.dwell_time
        times = self._in_slots([elute(law, programs, *lag).time.T for law in self.laws])
        return np.nan_to_num(np.minimum(times, NEVER), nan=NEVER)

    def _in_slots(self, parts: Sequence[Any]) -> Any:
        order = np.argsort(np.concatenate(self.slots))
        return np.hstack(parts)[:, order].reshape(len(parts[0]), -1, len(self.amounts))

    def separation(self, peaks: Peaks, system: System, with_thetas: bool = False) -> Separation:
        order = np.argsort(peaks.times, kind="stable")
        times, sigmas = (np.take_along_axis(a, order, axis=-1) for a in (peaks.times, peaks.sigmas))
        pairs = resolutions(times, sigmas, system.tail_ratio)
        thetas, has_valley = np.full_like(pairs, np.nan), pairs > 0.5
        if with_thetas:
            thetas = pair_thetas(times, sigmas, self.amounts[order], system.tail_ratio)
            has_valley = thetas > 0
        seen = 1.0 + has_valley.sum(axis=-1)
        return Separation(pairs, thetas, times[..., 0], times[..., -1], seen, system.hold_up_time)


def pair_resolutions(peaks: Peaks, system: System) -> Floats:
    """Rs of every two compounds, neighbours or not, on two new last axes; infinite with itself."""
    gaps = peaks.times[..., None, :] - peaks.times[..., :, None]
    forward = gaps / (
        2 * (system.tail_ratio * peaks.sigmas[..., :, None] + peaks.sigmas[..., None, :])
    )
    return np.maximum(forward, forward.swapaxes(-1, -2)) + np.diag(np.full(gaps.shape[-1], np.inf))
