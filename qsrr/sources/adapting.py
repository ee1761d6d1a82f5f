"""The one way in which any model adapts to measured standards, and chooses them.

`rp` learns from reversed-phase runs whose eluent is known at every moment. Any other model, and
`rp` for any other runs, gets a correction laid over its predictions.
"""

from qsrr.describing.compounds import Compounds
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.programs import Gradients
from qsrr.method.setup import Setup
from qsrr.runs.mode import with_mode_of
from qsrr.sources.any_method import calibration as of_rp
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.any_method.standards import describes_runs
from qsrr.sources.base import RetentionSource
from qsrr.sources.calibrated import fitting as by_correction
from qsrr.sources.calibration import Calibration
from qsrr.tables.retention.wide import as_long
from qsrr.tables.table import Table

_MOST_CANDIDATES = 3000


def adapt(
    base: RetentionSource,
    table: Table,
    given: Method,
    gradient: Gradients | None,
    resources: Resources,
) -> Calibration:
    table, given = as_long(table), with_mode_of(table, given)
    if isinstance(base, AnyMethodModel) and describes_runs(base, table, given, gradient):
        return of_rp.calibrate(base, table, given, gradient, resources)
    return by_correction.calibrate(base, table, given, gradient, resources)


def choose_standards(
    base: RetentionSource,
    candidates: Compounds,
    count: int,
    setup: Setup,
    gradient: Gradients | None,
    resources: Resources,
) -> tuple[list[int], list[str]]:
    """The positions of the candidates that say most about the others; and each one's fault."""
    if len(candidates) > _MOST_CANDIDATES:
        raise QsrrError(f"give at most {_MOST_CANDIDATES:,} candidates, not {len(candidates):,}")
    if isinstance(base, AnyMethodModel) and not setup.stated.is_other_mode:
        return of_rp.choose(base, candidates, count, setup, gradient, resources)
    return by_correction.choose(base, candidates, count, resources)
