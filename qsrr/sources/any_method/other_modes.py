"""What `rp` says under a mode other than reversed phase: the compound may elute at any time."""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from qsrr.arrays import Bools, Floats
from qsrr.elution.laws import Law, NeueKuss
from qsrr.sources.estimates import Interval, LawGroup

_RETENTION_FACTORS = (1e-3, 1e3)


@dataclass(frozen=True)
class OtherModeGroup(LawGroup):
    def interval(self, evaluate: Callable[[Law], Floats], level: float) -> Interval:
        """From unretained to far beyond any run's end, whatever the level."""
        value = evaluate(self.law)
        low, high = (
            evaluate(NeueKuss(np.tile([np.log(k), 0, 0], (len(self.rows), 1))))
            for k in _RETENTION_FACTORS
        )
        return Interval(value, np.minimum(low, value), np.maximum(high, value))


def split_by_mode(group: LawGroup, is_other_mode: Bools) -> list[LawGroup]:
    if not is_other_mode.any():
        return [group]
    usual, other = (group.take(np.flatnonzero(one)) for one in (~is_other_mode, is_other_mode))
    wide = OtherModeGroup(**{one.name: getattr(other, one.name) for one in fields(LawGroup)})
    return [one for one in (usual, wide) if len(one.rows)]
