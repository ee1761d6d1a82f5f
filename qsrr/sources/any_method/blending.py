"""A learner trained on the user's own runs, toward which the laws are drawn."""

from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Floats
from qsrr.elution.laws import LN10
from qsrr.elution.programs import Program
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.network import Laws
from qsrr.sources.any_method.posterior import linearised, ln_times_by
from qsrr.sources.estimates import Estimates
from qsrr.sources.learned.model import LearnedModel

_ROUNDS = 8
_LONGEST_STEP = 1.0
# A time that hardly depends on the law, as near t0, must not throw the law far off.
_PRIOR_WIDTHS = np.array([1.0, 0.2])
_TIMING_IN_T0 = 0.03
_SHARE_OF_TIME = 0.003
_TELLING_LOG_K = (-0.7, 2.2)


@dataclass(frozen=True)
class LearnerBlend:
    """`runs` has a row for each run that the learner predicts: one program, or its levels.

    The learner counts for `weight`, and the laws for the rest.
    """

    learner: LearnedModel
    runs: MeasuredRuns
    weight: float

    def changes(self, estimates: Estimates, laws: Laws, instrument: Floats) -> Floats:
        """Of heights and slopes, after which `laws` give their weighted mean with `estimates`."""
        count, each = len(laws.pivots), len(self.runs)
        runs = self.runs.take(np.tile(np.arange(each), count))
        laws = Laws(*(np.repeat(part, each, axis=0) for part in laws))
        own = np.exp(ln_times_by(runs, laws.parameters, instrument))
        hold_up = runs.instrument_times(instrument)[0]
        wanted, widths = self._wanted(estimates, own, hold_up)
        changes = np.zeros((count, 2))
        for done in range(_ROUNDS):
            ln_times, slopes = linearised(runs, laws, np.repeat(changes, each, axis=0), instrument)
            misses = ((np.log(wanted) - ln_times) / widths).reshape(count, each)
            slopes = (slopes[:, :2] / widths[:, None]).reshape(count, each, 2)
            curvature = slopes.transpose(0, 2, 1) @ slopes + np.diag(_PRIOR_WIDTHS**-2)
            pull = np.einsum("crp,cr->cp", slopes, misses) - changes / _PRIOR_WIDTHS**2
            step = np.linalg.solve(curvature, pull[..., None])[..., 0]
            # Shorter steps later on settle a peak that swings across a corner of the program.
            longest = _LONGEST_STEP / (1 + done)
            changes += step * longest / np.maximum(np.abs(step).max(axis=1, keepdims=True), longest)
        return changes

    def _wanted(self, estimates: Estimates, own: Floats, hold_up: Floats) -> tuple[Floats, Floats]:
        """The mean times, and how closely each one's logarithm is to be met."""
        if estimates.values is None:
            levels = [self.runs.programs[one].strengths[0] for one in self.runs.of_row]
            law = estimates.groups[0].law
            other = np.column_stack([law.ln_k(np.array(x)) for x in levels]).ravel() / LN10
        else:
            other = estimates.values.values
        if self.learner.quantity == "rt_min":
            wanted = own + self.weight * (np.maximum(other, hold_up / 2) - own)
            return wanted, np.hypot(_TIMING_IN_T0 * hold_up / wanted, _SHARE_OF_TIME)
        log_k = np.log10(np.maximum(own / hold_up - 1, 1e-9))
        log_k += self.weight * (other - log_k)
        beyond = np.abs(log_k - log_k.clip(*_TELLING_LOG_K))  # where the learner levels off
        return hold_up * (1 + 10**log_k), _TIMING_IN_T0 * np.exp(4 * beyond.clip(max=5))

    @classmethod
    def of(cls, learner: LearnedModel, first_run: MeasuredRuns, weight: float) -> "LearnerBlend":
        if learner.curve is None:
            return cls(learner, first_run, weight)
        programs = [Program.from_points([0], [level]) for level in learner.curve.knots]
        runs = replace(
            first_run.take(np.zeros(len(programs), int)),
            methods=[first_run.methods[first_run.of_row[0]]] * len(programs),
            programs=programs,
            of_row=np.arange(len(programs)),
        )
        return cls(learner, runs, weight)
