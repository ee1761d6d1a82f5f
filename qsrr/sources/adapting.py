"""The one way in which any model adapts to measured standards, and chooses them.

`rp` learns from reversed-phase runs whose eluent is known at every moment. Any other model, and
`rp` for any other runs, gets a correction laid over its predictions.
"""

from qsrr.describing.compounds import read_compounds
from qsrr.errors import QsrrError
from qsrr.feedback import warn
from qsrr.method.method_files import method_file_column
from qsrr.method.setup import Setup
from qsrr.runs.given import Given
from qsrr.sources.any_method import calibration as of_rp
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.any_method.standards import describes_runs
from qsrr.sources.base import RetentionSource
from qsrr.sources.calibrated import fitting as by_correction
from qsrr.sources.calibration import Calibration

_MOST_CANDIDATES = 3000


def adapt(base: RetentionSource, given: Given) -> Calibration:
    if given.gradient and method_file_column(given.table):
        warn("--gradient does not apply to the rows whose method file has a program of its own.")
    if isinstance(base, AnyMethodModel) and describes_runs(base, given):
        return of_rp.calibrate(base, given)
    return by_correction.calibrate(base, given)


def choose_standards(
    base: RetentionSource, given: Given, setup: Setup, count: int
) -> tuple[list[int], list[str]]:
    """The positions of the candidates that say most about the others; and each one's fault."""
    candidates = read_compounds(given.table, given.resources)
    if len(candidates) > _MOST_CANDIDATES:
        raise QsrrError(f"give at most {_MOST_CANDIDATES:,} candidates, not {len(candidates):,}")
    if isinstance(base, AnyMethodModel) and not setup.stated.is_other_mode:
        return of_rp.choose(base, candidates, count, setup, given)
    return by_correction.choose(base, candidates, count, given.resources)
