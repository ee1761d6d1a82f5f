"""The laws by name, the simpler ones first."""

from qsrr.elution.knot_laws import Pchip, Spline
from qsrr.elution.laws import (
    Adsorption,
    Law,
    LinearSolventStrength,
    LogCubic,
    LogQuadratic,
    Mixed,
    NeueKuss,
    Quadratic,
    ScottKucera,
)

_KINDS: tuple[type[Law], ...] = (
    LinearSolventStrength,
    Adsorption,
    ScottKucera,
    Quadratic,
    LogQuadratic,
    Mixed,
    NeueKuss,
    LogCubic,
    Spline,
    Pchip,
)
LAWS = {kind.name: kind for kind in _KINDS}
